"""NetworkX's closeness, eigenvector and Katz centrality, hubs and authorities, and diameter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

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
    G: Any, u: Any = None, distance: Any = None, wf_improved: bool = True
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
        raise ValueError("the null graph has no diameter")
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
    G: Any, max_iter: int = 100, tol: float = 1e-8, nstart: Any = None, normalized: bool = True
) -> tuple[dict[Any, float], dict[Any, float]]:
    net = network(G)
    if len(net) and max_iter <= 0:
        raise nx.PowerIterationFailedConvergence(max_iter)
    if len(net) == 1:
        raise NotImplementedError("SciPy's solver refuses a single node")
    try:
        hubs, authorities = _hits.hits(net.weighted("weight", "sum"))
    except (InputError, ConvergenceError) as error:
        raise NotImplementedError("the scores are not unique, or a weight is negative") from error
    return net.named(hubs.to_numpy()), net.named(authorities.to_numpy())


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
    return product_with(matrix_view(scaled(graph._adjacency.in_csr, 1)), np.float64, graph.weighted)


def _iterate(
    advance: Callable[[np.ndarray], np.ndarray], x: np.ndarray, max_iter: int, tol: float
) -> np.ndarray:
    with np.errstate(over="ignore", invalid="ignore"):  # a sum that diverges fails as NetworkX's
        for _ in range(max_iter):
            x, last = advance(x), x
            if np.abs(x - last).sum() < len(x) * tol:
                return x
    raise nx.PowerIterationFailedConvergence(max_iter)
