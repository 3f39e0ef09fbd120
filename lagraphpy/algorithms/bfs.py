"""Breadth-first search: one masked product a level, pushed or pulled.

The frontier q is a sparse vector. Multiplying it by A over the any.secondi semiring gives each
neighbour the index of some vertex of q that points to it, which is its parent. The mask ¬s(p)
leaves out the vertices that have a parent already.

The product can be taken from either side. A push walks the edges out of the frontier. A pull has
each unvisited vertex scan the edges into it, and the `any` monoid ends that scan at the first hit,
so a wide frontier costs far less than its edges. That is Beamer's direction-optimizing search,
which Yang, Buluç and Owens restated with masks.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from graphblas import Scalar, semiring

from .._core.calls import algorithm
from .._core.checks import one_of, optional_flag, whole_number
from .._core.internals.kernels import FAST_INT
from .._core.views import new_bitmap, new_sparse_vector, take_bitmap, take_dense, vector_from
from ..engines.step import step
from ..graph import as_graph
from ..results import BFSResult, VertexMap
from ._sources import starting_rows
from ._tuning.direction import Direction

any_secondi = semiring.ss.any_secondi[FAST_INT]


@algorithm
def bfs(
    G: Any,
    source: Hashable = None,
    *,
    sources: Iterable[Hashable] | None = None,
    direction: str = "auto",
    max_depth: int | None = None,
    parents: bool = True,
) -> BFSResult:
    """Search breadth-first from `source`, along out-edges.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    source : vertex
    sources : iterable of vertices, optional
        In place of `source`: each vertex is then reached from the nearest of these.
    direction : {"auto", "push", "pull"}
        "auto" chooses at each level. The levels are the same either way.
    max_depth : int, optional
        Leave out the vertices that are more than this many edges away.
    parents : bool
        Whether to keep the tree.

    Returns
    -------
    BFSResult
        `.level`, `.parent` and `.path(v)`. A source has level 0 and is its own parent. Where
        several parents are valid, any one may be returned.

    Raises
    ------
    KeyError
        If a source is not in the graph.

    Examples
    --------
    >>> from lagraphpy import Graph, bfs
    >>> r = bfs(Graph.from_edges([("a", "b"), ("b", "c"), ("x", "y")]), "a")
    >>> r.level
    VertexMap({'a': 0, 'b': 1, 'c': 2})
    >>> r.path("c")
    ['a', 'b', 'c']
    """
    graph = as_graph(G, weights=False)
    one_of("direction", direction, ("auto", "push", "pull"))
    optional_flag("parents", parents)
    edges, roots, n = graph._adjacency, starting_rows(graph, source, sources), graph.num_vertices
    levels_left = n if max_depth is None else whole_number("max_depth", max_depth)

    frontier = new_sparse_vector(FAST_INT, n, roots, roots)  # q(v): the parent of v, just found
    parent = new_bitmap(FAST_INT, n, roots, roots)  # p: its structure s(p) is the visited set
    level = vector_from(np.zeros(n, np.int32))
    depth, one = Scalar.from_value(0, "INT32"), np.int32(1)

    def visit() -> None:
        depth << depth + one
        parent(frontier.S) << frontier
        level(frontier.S) << depth

    @step
    def push() -> None:
        """q⟨¬s(p), r⟩ = q any.secondi A"""
        frontier(~parent.S, replace=True) << any_secondi(frontier @ edges.matrix)
        visit()

    @step
    def pull() -> None:
        """q⟨¬s(p), r⟩ = Aᵀ any.secondi q"""
        frontier(~parent.S, replace=True) << any_secondi(edges.transpose @ frontier)
        visit()

    # Go on in one direction for as long as it is the cheaper, and then choose again.
    chooser = Direction(edges, frontier, parent, push, direction)
    while levels_left and frontier.nvals and parent.nvals < n:
        advance = pull if chooser.pulls() else push
        levels_left -= advance.repeat(chooser.while_best(), limit=levels_left)

    tree, visited = take_bitmap(parent)  # as arrays: the values, and where there are any
    return BFSResult(
        VertexMap(graph.labels, take_dense(level), visited),
        VertexMap(graph.labels, tree, visited, of_vertices=True) if parents else None,
    )
