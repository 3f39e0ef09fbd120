"""Hubs and authorities: a good hub points to good authorities, and the other way round.

Kleinberg's scores satisfy σ·h = A·a and σ·a = Aᵀ·h, for the greatest σ. So (h, a) is the leading
eigenvector of the symmetric matrix [0 A; Aᵀ 0], which Lanczos's method finds by products over
plus.times. That matrix is a graph with a hub and an authority for each vertex, and the scores are
unique if just one of its components has the eigenvalue σ.

If A is symmetric, h and a are both its own leading eigenvector, unless that lies in a bipartite
component. Then either side could be the hubs.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.checks import optional_flag
from .._core.csr import CSR
from .._core.views import matrix_view
from ..errors import InputError
from ..graph import as_graph
from ..results import VertexMap
from ._distances import numbered
from ._links import product_with
from ._perron import confirm, may_nearly_tie, perron, strengths
from .bfs import bfs


@algorithm
def hits(G: Any, *, weighted: bool = True) -> tuple[VertexMap, VertexMap]:
    """Score each vertex as a hub and as an authority.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    weighted : bool
        Whether an edge counts by its weight. A self-loop counts once.

    Returns
    -------
    hubs, authorities : VertexMap
        Each sums to 1, as in NetworkX. In an undirected graph they are equal.

    Raises
    ------
    ValueError
        If there is no edge, the scores are not unique, as in an undirected bipartite graph, or a
        weight is negative, infinite or NaN.
    ConvergenceError
        If the two greatest singular values are too near for the solvers.

    Examples
    --------
    >>> from lagraphpy import Graph, hits
    >>> hubs, authorities = hits(Graph.from_edges([(0, 2), (1, 2), (1, 3)], directed=True))
    >>> round(hubs[1], 3), round(authorities[2], 3), authorities[0]
    (0.618, 0.618, 0.0)
    """
    graph = as_graph(G, weights=bool(optional_flag("weighted", weighted)))
    edges, labels, n = strengths(graph._adjacency, weighted), graph.labels, graph.num_vertices
    if not n:
        return VertexMap(labels, np.zeros(0)), VertexMap(labels, np.zeros(0))
    if not edges.entries:
        raise InputError("the graph has no edge of positive weight, so no hub and no authority")
    both = edges if edges.symmetric else _doubled(edges)
    found = perron(both)
    first, *others = found.leaders.tolist()  # each component's first row is a hub's
    if others:
        raise InputError(
            f"the scores are not unique: {1 + len(others):,} groups of hubs with no authority in "
            f"common, such as those of {labels[first]!r} and {labels[others[0]]!r}, share the "
            f"greatest singular value, {found.value:.6g}. Score a G.subgraph, or use pagerank"
        )
    if edges.symmetric and _is_bipartite(edges, first):
        raise InputError(
            f"the scores are not unique: the component of {labels[first]!r} is bipartite, so "
            "either side could be the hubs. Direct the edges from one side to the other, or use "
            "eigenvector"
        )
    if may_nearly_tie(both, found):
        confirm(found.vector, lambda start: perron(both, start).vector, both.size)
    hubs, authorities = found.vector[:n], found.vector[-n:]
    return VertexMap(labels, hubs / hubs.sum()), VertexMap(labels, authorities / authorities.sum())


def _doubled(edges: Adjacency) -> Adjacency:
    """[0 A; Aᵀ 0]"""
    out, into = edges.csr, edges.in_csr
    both = CSR.stacked([out._replace(indices=out.indices + edges.size), into])
    if out.weights is not None:
        both = both._replace(weights=np.append(out.weights, np.asarray(into.weights)))
    return Adjacency(both, directed=False)


def _is_bipartite(edges: Adjacency, root: int) -> bool:
    """Whether, in the component of `root`, every edge joins an even level to an odd one."""
    level = bfs(numbered(edges.csr.pattern, True), root, parents=False).level
    side = np.where(level._present, 1.0 - 2 * (level._values & 1), 0)
    around = product_with(matrix_view(edges.csr.pattern), np.float64, False)(side, 0 * side)
    return np.array_equal(around, -side * edges.out_degree)
