"""A head start for connected components: one search from the busiest vertex.

A search reads each edge once, or far fewer if it pulls, where each round of hooking reads all. But
it pays for each level, so it goes deep only while levels are wide and pushes cheap. What it has
reached is one tree all the same.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from graphblas import semiring

from ..._core.adjacency import Adjacency
from ..._core.internals import count, sampler
from ..._core.internals.kernels import FAST_INT
from ..._core.observe import because
from ..._core.views import new_bitmap, new_vector, put_sparse, take_bitmap
from ...engines.step import push_cost, step
from .direction import Direction

LEAST_ENTRIES = 1 << 16  # with fewer, hooking is over before a search is set up
DEPTH = 24  # a small world is covered by then, and in a mesh so few levels cost next to nothing
CHEAP = 4  # pulled edges for a pushed one. Where a push costs more, hooking beats a deep search.
WIDTH = 16  # vertices. Hooking so many takes about as long as a level of a cheap search.
GROWTH = 8  # the levels of a mesh widen: on average, by a vertex in so many levels at least
SHARE = 0.5  # of the edges. With more left to hook, a mask costs more than it saves.

any_pair = semiring.any_pair["BOOL"]


class Giant:
    """The trees that hooking starts from.

    Attributes
    ----------
    roots : ndarray
        The first vertex of each vertex's tree.
    rest : graphblas mask or None
        The rows that may have an edge to another tree; None for all.
    is_all : bool
        Whether there is no such row, so that the trees are the components.
    """

    def __init__(self, edges: Adjacency, two_way: bool) -> None:
        self.roots = np.arange(edges.size, dtype=FAST_INT)
        self.rest: Any = None
        self.is_all = not edges.size
        # On a cluster each level is a round trip, and hooking needs fewer.
        if edges.entries >= LEAST_ENTRIES and not edges.remote:
            self._start_from(edges, *_search(edges, two_way))
        because(lambda: "each tree hooks onto the least root that one of its vertices sees")

    def _start_from(self, edges: Adjacency, reached: np.ndarray, rim: np.ndarray) -> None:
        np.putmask(self.roots, reached, reached.argmax())
        reached[rim] = False
        left = np.flatnonzero(~reached)
        left = left[edges.out_degree[left] > 0]
        self.is_all = not len(left)
        if len(left) and edges.out_degree[left].sum() < SHARE * edges.entries:
            rest = new_vector(bool, edges.size, "sparse")
            put_sparse(rest, left, np.ones(len(left), bool))
            self.rest = rest.S


def _search(edges: Adjacency, two_way: bool) -> tuple[np.ndarray, np.ndarray]:
    """Which vertices the search has reached, and the rows among them that it has not left."""
    A, n = edges.matrix, edges.size
    frontier, giant = new_vector(bool, n, "sparse"), new_bitmap(bool, n)

    @step
    def search() -> None:
        """q⟨¬s(g), r⟩ = q any.pair A;  g⟨s(q)⟩ = q"""
        frontier(~giant.S, replace=True) << any_pair(frontier @ A)
        giant(frontier.S) << frontier

    @step
    def pull() -> None:
        """q⟨¬s(g), r⟩ = A any.pair q;  g⟨s(q)⟩ = q"""
        frontier(~giant.S, replace=True) << any_pair(A @ frontier)
        giant(frontier.S) << frontier

    frontier[int(edges.out_degree.argmax())] = True
    giant(frontier.S) << frontier
    chooser, depth = Direction(edges, frontier, giant, search, "auto" if two_way else "push"), 0
    because(lambda: "one search from the vertex of highest degree may cover most of the edges")
    while count(frontier) and count(giant) < n:
        if depth >= DEPTH and count(giant) < depth * min(depth / GROWTH, WIDTH):
            break
        if depth >= DEPTH and push_cost(search) > CHEAP:
            break
        advance = pull if chooser.pulls() else search
        depth += advance.repeat(chooser.while_best(), limit=max(DEPTH - depth, depth // 2))
    rim = sampler(frontier)(n)[0] if count(giant) < n and count(frontier) else np.empty(0, int)
    return take_bitmap(giant)[1], rim
