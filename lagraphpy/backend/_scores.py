"""NetworkX's closeness, eigenvector and Katz centrality, hubs and authorities, and diameter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from _lagraphpy_networkx.policy import HITS_METHOD, VERSION

from .._core.csr import CSR
from .._core.views import matrix_view
from ..algorithms import diameter as _diameter
from ..algorithms import hits as _hits
from ..algorithms._distances import distance_sums
from ..algorithms._links import product_with
from ..algorithms._perron import scaled
from ..algorithms._walks import unit
from ..algorithms.closeness import closeness
from ..algorithms.harmonic import harmonic
from ..errors import ConvergenceError, InputError
from ..graph import Graph
from ._graphs import Network, network
from ._paths import fitting, not_negative, require_finite


def closeness_centrality(
    G: Any, u: Any = None, distance: Any = None, wf_improved: bool = True, *, sp: Any = None
) -> Any:
    net = network(G)
    if u is not None and u not in net:
        raise nx.NodeNotFound(f"Source {u} is not in G")
    graph, rows = _with_lengths(net, distance), None if u is None else net.bunch([u])
    vertices = None if rows is None else map(net.vertex, rows.tolist())
    if wf_improved:
        scores = fitting(lambda: closeness(graph, vertices=vertices, weighted=True)._values)
    else:
        sums = fitting(lambda: distance_sums(graph, vertices, True, lambda length: length))
        scores = np.divide(sums.others, sums.total, out=np.zeros(len(net)), where=sums.total > 0)
    return net.named(scores) if rows is None else scores[rows].item()


def harmonic_centrality(
    G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Any, float]:
    net = network(G)
    graph = _with_lengths(net, distance)
    rows = None
    if nbunch is not None:
        rows = net.bunch([nbunch] if nbunch in net else net.unmasked(nbunch, "nbunch"))
    vertices = None if rows is None else map(net.vertex, rows.tolist())
    scores = fitting(lambda: harmonic(graph, vertices=vertices, weighted=True)._values)
    return net.named(np.where(scores == 0, 0, scores.astype(object)), rows)  # an int 0


def diameter(G: Any, e: Any = None, usebounds: bool = False, weight: Any = None) -> int:
    net = network(G)
    if not len(net):
        refusal = nx.NetworkXPointlessConcept if VERSION >= (3, 7) else ValueError
        raise refusal("the null graph has no diameter")
    try:
        return _diameter.diameter(net.pattern)
    except InputError:
        what = "digraph is not strongly" if net.is_directed() else "graph is not"
        raise nx.NetworkXError(f"Found infinite path length because the {what} connected") from None


def eigenvector_centrality(
    G: Any, max_iter: int = 100, tol: float = 1e-6, nstart: Any = None, weight: Any = None
) -> dict[Any, float]:
    """NetworkX's power steps with A + I, to its tolerance, so the very same scores."""
    net = network(G)
    if not len(net):
        raise nx.NetworkXPointlessConcept("cannot compute centrality for the null graph")
    if nstart is not None and not any(nstart.values()):
        raise nx.NetworkXError("initial vector cannot have all zero values")
    x, add_product = _vector(net, nstart, 1), _product(net, weight or None)
    if not x.sum():
        raise ZeroDivisionError("the initial vector sums to zero")
    x = _iterate(lambda x: unit(add_product(x, x.copy())), x / x.sum(), max_iter, tol)
    return net.named(x)


def katz_centrality(
    G: Any,
    alpha: float = 0.1,
    beta: Any = 1.0,
    max_iter: int = 1000,
    tol: float = 1e-6,
    nstart: Any = None,
    normalized: bool = True,
    weight: Any = None,
) -> dict[Any, float]:
    """NetworkX's steps, to its tolerance."""
    net = network(G)
    if not (n := len(net)):
        return {}
    try:
        b = np.full(n, float(beta))
    except (TypeError, ValueError, AttributeError):
        if set(beta) != set(net.nodes()):
            raise nx.NetworkXError("beta dictionary must have a value for every node") from None
        b = np.array([beta[node] for node in net.nodes()], np.float64)
    x, add_product = _vector(net, nstart, 0), _product(net, weight)
    x = _iterate(lambda x: float(alpha) * add_product(x, np.zeros(n)) + b, x, max_iter, tol)
    return net.named(unit(x) if normalized else x)


def hits(
    G: Any,
    max_iter: int = 100,
    tol: float = 1e-8,
    nstart: Any = None,
    normalized: bool = True,
    *,
    method: str = HITS_METHOD,
) -> tuple[dict[Any, float], dict[Any, float]]:
    if method not in ("power_iteration", "svd"):
        raise ValueError(f"method not supported: {method}")
    net = network(G)
    if not len(net):
        return {}, {}
    if method == "svd":
        hubs, authorities = _hits_by_svd(net, max_iter)
    else:
        hubs, authorities = _hits_by_power_steps(net, max_iter, tol, nstart, normalized)
    return net.named(hubs), net.named(authorities)


def _hits_by_power_steps(
    net: Network, max_iter: int, tol: float, nstart: Any, normalized: bool
) -> tuple[np.ndarray, np.ndarray]:
    """NetworkX's steps a = Aᵀh and h = Aa, to its tolerance, so the very same scores."""
    require_finite(graph := net.weighted("weight", "sum"))
    hubs, n = _vector(net, nstart, 1), len(net)
    if not hubs.sum():
        raise nx.NetworkXError("nstart values must not sum to zero")
    hubs /= hubs.sum()
    add_from_tails = _product_with(graph._adjacency.in_csr)
    add_from_heads = _product_with(graph._adjacency.csr)
    with np.errstate(all="ignore"):  # without edges the scores are NaN, and fail as NetworkX's
        for _ in range(max_iter):
            authorities = add_from_tails(hubs, np.zeros(n))
            hubs, last = add_from_heads(authorities, np.zeros(n)), hubs
            hubs /= hubs.max()
            if np.abs(hubs - last).sum() < tol:
                if normalized:
                    return hubs / hubs.sum(), authorities / authorities.sum()
                return hubs, authorities / authorities.max()
    raise nx.PowerIterationFailedConvergence(max_iter)


def _hits_by_svd(net: Network, max_iter: int) -> tuple[np.ndarray, np.ndarray]:
    if max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    if len(net) == 1:
        raise NotImplementedError("SciPy's solver refuses a single node")
    try:
        hubs, authorities = _hits.hits(net.weighted("weight", "sum"))
    except (InputError, ConvergenceError) as error:
        raise NotImplementedError("the scores are not unique, or a weight is negative") from error
    return hubs.to_numpy(), authorities.to_numpy()


def _with_lengths(net: Network, distance: Any) -> Graph:
    net.require_mirrored()
    require_finite(graph := not_negative(net, distance))
    if graph.directed and not net.is_directed():
        raise NotImplementedError("the view shows another weight from each end of an edge")
    return graph


def _vector(net: Network, values: Any, default: float) -> np.ndarray:
    if values is None:
        return np.full(len(net), float(default))
    if set(values) != set(net.nodes()):
        raise NotImplementedError("nstart does not have a value for just the graph's nodes")
    return np.array([values[node] for node in net.nodes()], np.float64)


def _product(net: Network, weight: Any) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    graph = net.weighted(weight, "min")
    require_finite(graph)
    return _product_with(graph._adjacency.in_csr)


def _product_with(rows: CSR) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    return product_with(matrix_view(scaled(rows, 1)), np.float64, rows.weights is not None)


def _iterate(
    advance: Callable[[np.ndarray], np.ndarray], x: np.ndarray, max_iter: int, tol: float
) -> np.ndarray:
    with np.errstate(over="ignore", invalid="ignore"):  # a sum that diverges fails as NetworkX's
        for _ in range(max_iter):
            x, last = advance(x), x
            if np.abs(x - last).sum() < len(x) * tol:
                return x
    raise nx.PowerIterationFailedConvergence(max_iter)
