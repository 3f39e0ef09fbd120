"""Eigenvector centrality: the x with x·A = λx, for the greatest λ.

A vertex is central if central vertices point to it (Bonacich). The solvers need only products
over plus.times: Lanczos's method for a symmetric matrix, and otherwise ARPACK's. Their answer is
checked, and if it fails, the matrix is scaled and solved again.

The scores start in the strong component with the greatest λ, and flow from there along the arcs.
If several components have that λ, one that leads to another must score 0, or the other's scores
would be infinite. The answer is unique if just one is left.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.checks import optional_flag
from .._core.labels import Labels
from .._core.lookup import edges_among, edges_where
from .._core.observe import Portion, observing, renumbered
from ..errors import InputError
from ..graph import as_graph
from ..results import VertexMap
from ._distances import numbered
from ._perron import Perron, confirm, is_weakly_chained, may_nearly_tie, near_tie, perron, strengths
from ._residuals import TINY, TRUSTED
from ._walks import ROUGH, unit, walk_sums
from .bfs import bfs


@algorithm
def eigenvector(G: Any, *, weighted: bool = True) -> VertexMap:
    """Score each vertex in proportion to the sum of the scores of those that point to it.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    weighted : bool
        Whether an edge counts by its weight. A self-loop counts once.

    Returns
    -------
    VertexMap
        Scores whose squares sum to 1, as in NetworkX. They are 0 wherever no path leads from the
        component with the greatest eigenvalue.

    Raises
    ------
    ValueError
        If there is no cycle, two components tie for the greatest eigenvalue, or a weight is
        negative, infinite or NaN.
    ConvergenceError
        If the two greatest eigenvalues are too near for the solvers, or no answer passes the check.

    Examples
    --------
    >>> from lagraphpy import Graph, eigenvector
    >>> scores = eigenvector(Graph.from_edges([("a", "b"), ("b", "c")]))
    >>> [round(score, 4) for score in scores.values()]
    [0.5, 0.7071, 0.5]
    """
    graph = as_graph(G, weights=bool(optional_flag("weighted", weighted)))
    edges, labels = strengths(graph._adjacency, weighted), graph.labels
    if edges.size < 2:
        return VertexMap(labels, np.ones(edges.size))
    scores, found = _scores(edges, labels)
    if may_nearly_tie(edges, found):
        confirm(scores, lambda start: _scores(edges, labels, start)[0], edges.size)
    return VertexMap(labels, scores)


def _scores(
    edges: Adjacency, labels: Labels, start: np.ndarray | None = None
) -> tuple[np.ndarray, Perron]:
    with Portion(0, 1 if edges.symmetric else 0.6):
        found = perron(edges, start)
    if not found.value:
        raise InputError(
            f"the graph has no {'cycle' if edges.entries else 'edge of positive weight'}, so every "
            "eigenvalue is 0 and no scores stand out: use katz or pagerank"
        )
    leaders = found.leaders if edges.symmetric else _last_leaders(edges, found)
    if len(leaders) > 1:
        raise InputError(
            f"the scores are not unique: {len(leaders):,} {'' if edges.symmetric else 'strong '}"
            f"components, such as those of {labels[leaders[0]]!r} and {labels[leaders[1]]!r}, "
            f"share the greatest eigenvalue, {found.value:.6g}. Score one of them, as in "
            "G.largest_component() or G.subgraph(vertices), or use katz or pagerank"
        )
    if edges.symmetric:
        return unit(found.vector), found
    if len(found.leaders) > 1 and is_weakly_chained(edges, found):
        raise near_tie()
    leader = int(leaders[0])
    if (scores := _downstream(edges, found, leader)) is None:
        with observing(None):
            scores = _downstream(edges, perron(edges, start, rescale=True), leader)
    if scores is None:
        raise InputError(
            "the scores differ by more than floats can hold, because paths weigh far more than "
            "cycles: pass weighted=False, or use pagerank"
        )
    return unit(np.abs(scores)), found


def _last_leaders(edges: Adjacency, found: Perron) -> np.ndarray:
    """The leading components from which no path leads to another."""
    if len(found.leaders) == 1:
        return found.leaders
    tails, heads, part = edges.csr.rows(), edges.csr.indices, found.part
    entering = tails[np.isin(part, found.leaders)[heads] & (part[tails] != part[heads])]
    if not len(entering):
        return found.leaders
    upstream = bfs(numbered(edges.in_csr.pattern, False), sources=entering, parents=False).level
    return found.leaders[~upstream._present[found.leaders]]


def _downstream(edges: Adjacency, found: Perron, leader: int) -> np.ndarray | None:
    """Extend one component's eigenvector by x = x·A / λ, to all that it reaches.

    Its errors flow along the same arcs. None if they grow too large, or the scores overflow.
    """
    reached = bfs(numbered(edges.csr.pattern, False), leader, parents=False).level._present
    rows, scores = np.flatnonzero(reached), np.zeros(edges.size)
    within, part = edges_among(edges.csr, rows), found.part[rows]
    onward = Adjacency(edges_where(within, part[within.indices] != leader), directed=True)
    alpha, inside = 1 / found.value, part == leader
    renumbered(rows)
    with Portion(0.6, 1):
        x = walk_sums(onward, alpha, found.vector[rows] * inside)
    if not np.isfinite(x).all():
        return None
    error = found.error[rows] * inside + TINY * (x < TINY)
    if onward.entries and error.any():
        with observing(None):
            error = walk_sums(onward, alpha, error, negligible=ROUGH)
    scores[rows] = x
    return scores if error.max() <= TRUSTED * x.max() else None
