"""Betweenness centrality: Brandes' method, for a batch of sources at a time.

On the way out, a breadth-first search over plus.first counts the shortest paths σ(v) from the
source to each vertex. The share of all shortest paths that pass through u is its dependency,

    δ(u) = Σ σ(u)/σ(v) · (1 + δ(v)),  over the edges from u to a vertex v of the next level.

In terms of the credit c = (1 + δ)/σ, that is c(u) = 1/σ(u) + Σ c(v): on the way back, one product
with Aᵀ a level, masked by that level. Each source has its own row of the matrices, as in LAGraph's
batched form, and the size of a batch bounds the memory.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np
from graphblas import binary, select

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.other_graphs import is_networkx
from .._core.views import take_dense
from ..engines.stack import Stack
from ..engines.step import step
from ..graph import Graph, as_graph
from ..results import VertexMap
from ._batch import diagonal, new_full, new_sparse, one_per_row
from ._path_counts import Counts, LogCounts
from ._sources import source_rows
from ._tuning.batches import portions
from ._tuning.fringe import Fringe
from ._tuning.levels import Levels


@algorithm
def betweenness(G: Any, *, sources: Iterable[Hashable] | None = None) -> VertexMap:
    """Sum, over pairs of other vertices, the share of their shortest paths through each vertex.

    Weights are ignored and the sums are not normalized. In an undirected graph a pair counts once,
    so each of its two ends brings half. Exact betweenness takes one search from each vertex that
    does not lie in a tree hanging off the graph; on a large graph, give some `sources`.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    sources : iterable of vertices, optional
        Count only the paths that start at these. The results for disjoint sets of sources add up.

    Returns
    -------
    VertexMap
        Floats, as NetworkX gives them with `normalized=False`.

    Raises
    ------
    KeyError
        If a source is not in the graph.

    Examples
    --------
    >>> from lagraphpy import Graph, betweenness
    >>> G = Graph.from_edges([("a", "b"), ("a", "c"), ("b", "d"), ("c", "d"), ("d", "e")])
    >>> betweenness(G)
    VertexMap({'a': 0.5, 'b': 1.0, 'c': 1.0, 'd': 3.5, 'e': 0.0})
    >>> betweenness(G, sources=["e"])["d"]
    1.5
    """
    graph = as_graph(G, weights=not is_networkx(G))  # a matrix's weights decide its direction
    if sources is None:
        fringe = Fringe(graph)
        core = fringe.core
        for found in _dependencies(core, np.arange(core.num_vertices), fringe.weight):
            fringe.add(*found)
        score = fringe.unfold()
    else:
        score = np.zeros(graph.num_vertices)
        for _, _, delta in _dependencies(graph, source_rows(graph, sources)):
            score += delta.sum(axis=0)
    return VertexMap(graph.labels, score if graph.directed else score / 2)


def _dependencies(
    graph: Graph, roots: np.ndarray, weight: np.ndarray | None = None
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield each batch of `roots` with its σ and δ."""
    edges, counts = graph._adjacency, Counts(graph.num_vertices)
    for batch, portion in portions(graph, roots[edges.out_degree[roots] > 0]):
        with portion:
            while not (found := brandes(edges, batch, counts, weight)):
                counts = LogCounts()
        yield batch, *found


def brandes(
    edges: Adjacency, roots: np.ndarray, counts: Counts, weight: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray] | None:
    """σ and δ for each root and vertex, or None if there are more paths than `counts` can hold.

    Vertex v stands for `weight[v]` ends of paths.
    """
    k, n, plus, plus_first = len(roots), edges.size, counts.plus, counts.plus_first
    frontier = new_sparse(np.float64, k, n)  # Q: σ of the vertices of one level
    paths = new_full(np.float64, k, n)  # P: σ, or 0 where the search has not been
    credit = new_full(np.float64, k, n, counts.zero)  # C
    onward, own = new_sparse(np.float64, k, n), new_sparse(np.float64, k, n)
    levels = Stack()  # each level's Q, but for the sources'
    ends = None if weight is None else diagonal(counts.encode(weight))

    @step
    def push() -> None:
        """Q⟨¬P, r⟩ = Q plus.first A;  P += Q"""
        frontier(~paths.V, replace=True) << plus_first(frontier @ edges.matrix)
        paths(binary.plus)[:, :] << frontier
        levels.push(frontier)

    @step
    def pull() -> None:
        """Q⟨¬P, r⟩ = P plus.first A;  P += Q"""
        # The visited in-neighbours of an unvisited vertex are all in Q.
        frontier(~paths.V, replace=True) << plus_first(paths @ edges.transpose.T)
        frontier << select.valuegt(frontier, 0.0)
        paths(binary.plus)[:, :] << frontier
        levels.push(frontier)

    @step
    def back() -> None:
        """C⟨s(Q)⟩ = 1/Q + C plus.first Aᵀ"""
        levels.pop(frontier)
        # C is still zero in this level and those before it, so the product sees only the next.
        onward(frontier.S, replace=True) << plus_first(credit @ edges.matrix.T)  # Σ c(v)
        own << counts.reciprocal(frontier)  # 1/σ
        if ends is not None:
            own << counts.scale(own @ ends)
        credit(plus)[:, :] << own
        credit(plus)[:, :] << onward

    frontier << one_per_row(roots, n, counts.unit)
    paths(binary.plus)[:, :] << frontier
    chooser = Levels(edges, frontier, counts)
    while chooser.goes_on():
        advance = pull if chooser.pulls() else push
        advance.repeat(*chooser.while_best())
    sigma = take_dense(paths)
    if sigma.max() > counts.limit:
        return None

    while levels:  # the deepest first
        back.repeat(levels, limit=chooser.levels_back(levels))
    delta = counts.dependency(sigma, take_dense(credit), weight)
    delta[np.arange(k), roots] = 0  # a source does not lie between
    return sigma, delta
