"""Katz centrality: the walks that end at a vertex, each counted as α to the power of its length.

The walks of one more edge are one more product over plus.times, as `_walks` shows. Their sum solves
x = β + α·x·A, and is finite only if α is below 1/λ, for A's greatest eigenvalue λ. That is worked
out only if the terms are slow to fade.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.checks import optional_flag, real_number
from .._core.labels import Labels
from .._core.lookup import edges_from, rows_of
from .._core.observe import observing
from ..errors import ConvergenceError, InputError
from ..graph import as_graph
from ..results import VertexMap
from ._perron import perron, scaled, strengths
from ._residuals import TIE, TINY, TRUSTED
from ._walks import ROUGH, unit, walk_sums


@algorithm
def katz(
    G: Any, *, alpha: float = 0.1, beta: float | Mapping[Any, float] = 1.0, weighted: bool = True
) -> VertexMap:
    """Score each vertex by the walks that lead to it, the longer ones counting for less.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    alpha : float
        What each edge of a walk multiplies it by. It must be below 1/λ, for the greatest
        eigenvalue λ of the adjacency matrix.
    beta : float, or a mapping with a float for every vertex
        What a walk counts for at its start.
    weighted : bool
        Whether an edge also multiplies a walk by its weight. A self-loop counts once.

    Returns
    -------
    VertexMap
        Scores whose squares sum to 1, as in NetworkX.

    Raises
    ------
    ValueError
        If `alpha` is too large, with the bound in the message, or a weight is infinite or NaN.
    ConvergenceError
        If `alpha` is too near that bound for the solvers.

    Examples
    --------
    >>> from lagraphpy import Graph, katz
    >>> scores = katz(Graph.from_edges([("a", "b"), ("b", "c")], directed=True), alpha=0.5)
    >>> [round(score, 3) for score in scores.values()]
    [0.398, 0.597, 0.697]
    """
    graph = as_graph(G, weights=bool(optional_flag("weighted", weighted)))
    if not 0 <= (alpha := real_number("alpha", alpha)) < math.inf:
        raise InputError(f"alpha must be finite and not negative, not {alpha}")
    edges, start = strengths(graph._adjacency, weighted, signed=True), _start(graph.labels, beta)

    converges = functools.cache(lambda: _converges(edges, alpha))
    scores = walk_sums(edges, alpha, unit(start), converges)
    if not np.isfinite(scores).all():
        converges()
        raise InputError(f"with alpha={alpha:g} the scores are too large for floats: lower it")
    if _underflow_matters(edges, alpha, scores, converges):
        raise InputError(
            "the scores differ by more than floats can hold, because walks fade and then grow "
            "again: give every vertex a beta, or pass weighted=False"
        )
    return VertexMap(graph.labels, unit(scores))


def _start(labels: Labels, beta: Any) -> np.ndarray:
    start = np.full(len(labels), np.nan)
    if hasattr(beta, "keys"):
        start[rows_of(labels, beta.keys())] = [real_number("beta", x) for _, x in beta.items()]
    else:
        start[:] = real_number("beta", beta)
    if not np.isfinite(start).all():
        vertex = labels[int(np.isfinite(start).argmin())]
        raise InputError(f"beta must be a finite number at every vertex, and is not at {vertex!r}")
    return start


def _underflow_matters(
    edges: Adjacency, alpha: float, scores: np.ndarray, converges: Callable[[], bool]
) -> bool:
    """Whether what may have underflowed, next to the scores that have not, could grow to count."""
    if not (tiny := np.abs(scores) < TINY).any():
        return False
    lost = np.zeros(edges.size)
    lost[edges_from(edges.csr, np.flatnonzero(scores)).indices] = TINY
    if not (lost := lost * tiny).any():
        return False
    with observing(None):
        error = walk_sums(edges, alpha, lost, converges, ROUGH)
    return not np.abs(error).max() <= TRUSTED * np.abs(scores).max()


def _converges(edges: Adjacency, alpha: float) -> bool:
    """True if α is below 1/λ, and false if λ cannot be found. Any other α is an error."""
    if signed := edges.weighted and edges.weight_range[0] < 0:
        sizes = np.abs(np.asarray(scaled(edges.csr, 1).weights))
        edges = Adjacency(edges.csr._replace(weights=sizes), not edges.symmetric)
    try:
        with observing(None):
            value = perron(edges).value
    except ConvergenceError:
        return False
    if alpha * value >= 1 - TIE:
        raise InputError(
            f"with alpha={alpha:g} the sum over the walks does not settle: alpha must be below "
            f"1/λ = {1 / value:.6g}, where λ is the greatest eigenvalue"
            f"{' of the weights without their signs' * signed}. Try alpha={0.85 / value:.2g}"
        )
    return True
