"""What distances say about edges: the shortest-path tree, and whether a cycle is negative."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from graphblas import Matrix, Vector, binary, select, semiring

from .._core.adjacency import Adjacency
from .._core.any_adjacency import AnyAdjacency, RowBlock
from .._core.arguments import distance_overflow, negative_cycle
from .._core.calls import algorithm
from .._core.csr import CSR
from .._core.internals.kernels import FAST_INT
from .._core.observe import observing
from .._core.views import adopt, matrix_view, take_bitmap, take_csr, vector_from
from ..errors import NegativeCycleError
from ..graph import Graph
from ..results import VertexMap
from ._lengths import Lengths
from .bfs import bfs

FIRST_CYCLE_CHECK = 32  # rounds. A check reads every edge, so the gaps between checks then double.
# Paths are walked back until that has taken about as long as finding every parent would.
WALKS, WALK_COST = 2000, 8  # edges that may always be read; a parent costs an eighth of one an edge
ROUNDING = 1e-12  # a sum of floats that is this small beside its terms counts as zero


class PathTree:
    """Parents for final distances.

    An edge (u, v) is tight if d(u) + A(u, v) = d(v). Where every edge lengthens a path, a vertex's
    parent is the first vertex with a tight edge to it. Otherwise tight edges may form cycles, and
    a breadth-first search over them gives a tree.
    """

    def __init__(
        self, graph: Graph, lengths: Lengths, roots: np.ndarray, distance: np.ndarray
    ) -> None:
        self._graph, self._lengths, self._roots, self._distance = graph, lengths, roots, distance
        self._edges_left = WALKS + lengths.edges.entries // WALK_COST

    @cached_property
    def _is_increasing(self) -> bool:
        lengths, distance = self._lengths, self._distance
        if lengths.dtype.kind != "f":
            return lengths.low > 0 and not lengths.huge
        return lengths.low > np.spacing(distance[distance < np.inf].max())

    @algorithm
    def parents(self) -> VertexMap:
        graph, lengths, roots, distance = self._graph, self._lengths, self._roots, self._distance
        if not self._is_increasing:
            return _searched_tree(graph, lengths, roots, distance)
        tight = lengths.edges.selected(edges_within, distance, distance, lengths.infinity)
        parent, found = _first_tails(tight)
        parent[roots], found[roots] = roots, True
        return VertexMap(graph.labels, parent, found, of_vertices=True)

    def walk_back(self, row: int) -> list[int] | None:
        """The rows from a reached one back to its source. None if all the parents come cheaper."""
        edges = self._lengths.edges
        if not isinstance(edges, Adjacency) or self._edges_left < 0:  # it may lie on a cluster
            return None
        if not (self._is_increasing and edges.may_pull()):
            return None
        csr, distance, rows = edges.in_csr, self._distance.data, [row]
        indptr, tails = csr.indptr.data, csr.indices.data
        weights = None if csr.weights is None else csr.weights.data
        while distance[row]:
            entry = indptr[row]
            while distance[tails[entry]] + (weights[entry] if weights else 1) != distance[row]:
                entry += 1
            self._edges_left -= entry + 1 - indptr[row]
            rows.append(row := tails[entry])
        return rows


def _first_tails(edges: AnyAdjacency) -> tuple[np.ndarray, np.ndarray]:
    """The first vertex with an edge to each, and whether there is one."""
    everyone = vector_from(np.ones(edges.size, bool))
    return take_bitmap(adopt(semiring.ss.min_secondi[FAST_INT](everyone @ edges.matrix).new()))


def _searched_tree(
    graph: Graph, lengths: Lengths, roots: np.ndarray, distance: np.ndarray
) -> VertexMap:
    # Over negative edges, one source may lie nearer to another than to itself.
    own = roots[distance[roots] == 0] if len(roots) > 1 else roots
    sources = graph.labels.take(own if len(own) else roots).tolist()
    slack = 0.0
    if lengths.negative and lengths.dtype.kind == "f":
        # Rounding can shave a little off a trip round a zero-weight cycle, after which the edge
        # into that cycle is tight only to within the rounding.
        largest = max(-lengths.low, np.abs(distance[distance < np.inf]).max())
        slack = largest * np.finfo(float).eps
    while True:
        bound = distance + slack if slack else distance
        tight = lengths.edges.selected(edges_within, distance, bound, lengths.infinity)
        with observing(None):
            parent = bfs(Graph._over(tight, graph.labels), sources=sources, direction="push").parent
        assert parent is not None
        if not slack or len(parent) == np.count_nonzero(distance < lengths.infinity):
            return parent
        slack *= 16


def edges_within(
    blocks: Iterable[RowBlock], distance: np.ndarray, bound: np.ndarray, infinity: Any
) -> CSR:
    """The pattern of the edges (u, v) between reached vertices with d(u) + A(u, v) ≤ bound(v)."""
    reached = distance < infinity
    ends = _diagonal(bound, reached)
    pieces = []
    for start, stop, rows in blocks:
        starts = _diagonal(distance[start:stop], reached[start:stop])
        offers = adopt(semiring.min_plus(starts @ rows).new())  # d(u) + A(u, v)
        bounds = adopt(semiring.min_second(offers @ ends).new())  # bound(v)
        kept = adopt(binary.le(offers & bounds).new())
        kept << select.valueeq(kept, True)
        pieces.append(take_csr(kept, weights=False))
    return CSR.stacked(pieces)


def _diagonal(values: np.ndarray, present: np.ndarray) -> Matrix:
    indptr = np.concatenate([[0], np.cumsum(present)])
    return matrix_view(CSR(indptr, np.flatnonzero(present), values[present]))


class NegativeCycleWatch:
    """Ends a search with negative weights that would never end, or would wrap around."""

    def __init__(self, graph: Graph, lengths: Lengths, source: Hashable, distance: Vector) -> None:
        self._graph, self._lengths, self._source, self._distance = graph, lengths, source, distance
        self._rounds, self._next_check, self._reached = 0, FIRST_CYCLE_CHECK, 0

    def unwatched_rounds(self) -> int:
        """How many rounds may now run, which are then taken to have run."""
        last = min(self._next_check, self._graph.num_vertices + 1)
        rounds = 1 if self._lengths.huge else max(last - self._rounds, 1)
        self._rounds += rounds - 1
        return rounds

    def ends_search(self, frontier: Vector) -> bool:
        """Call before a round. Round k finds every shortest path of k edges.

        It raises if there is a negative cycle, and is true if only rounding still lowers the
        distances, as it can for ever round a cycle of floats that sum to zero.
        """
        self._rounds += 1
        overdue = self._rounds > self._graph.num_vertices
        wraps = self._lengths.huge and self._would_wrap(frontier)
        if not (overdue or wraps or self._rounds == self._next_check):
            return False
        self._next_check *= 2
        distance = take_bitmap(adopt(self._distance.dup()))[0]
        if distance.min() == -np.inf:
            raise distance_overflow()
        best, parent, found = self._best_edges(distance)
        parent, falling = np.where(found, parent, np.arange(len(found))), found & (best < distance)
        far, size = _walk_back(parent, np.abs(distance))
        if self._has_cycle(parent, far[falling[far]]):
            raise self._error()
        before, self._reached = self._reached, int((distance < self._lengths.infinity).sum())
        if self._lengths.dtype.kind == "f" and (overdue or self._reached == before):
            falls = distance[falling] - best[falling]
            if np.all(falls <= ROUNDING * size[falling]):
                return True
        if overdue or wraps:
            raise self._error() if overdue else distance_overflow()
        return False

    def _has_cycle(self, parent: np.ndarray, suspects: np.ndarray) -> bool:
        """Whether the best edges, followed backwards from a suspect, close a negative cycle.

        Each edge of such a cycle offers at most the distance of its end; if one offers less, the
        weights sum to less than zero. That usually shows long before round n.
        """
        if not len(suspects):
            return False
        cycle = [int(suspects.min())]
        while parent[cycle[-1]] != cycle[0]:
            cycle.append(int(parent[cycle[-1]]))
        weights = self._lengths.edges.weights_at(parent[cycle], np.array(cycle)).tolist()
        rounding = sum(map(abs, weights)) * ROUNDING if self._lengths.dtype.kind == "f" else 0
        return bool(sum(weights) < -rounding)

    def _best_edges(self, distance: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The best offer to each vertex, the vertex that makes it, and whether there is one."""
        lengths, n = self._lengths, len(distance)
        rows = np.flatnonzero(distance < lengths.infinity)
        reached = adopt(Vector.from_coo(rows, distance[rows], size=n))
        best, offered = take_bitmap(adopt(semiring.min_plus(reached @ lengths.matrix).new()))
        bound = np.where(offered, best, distance)
        edges = lengths.edges.selected(edges_within, distance, bound, lengths.infinity)
        return best, *_first_tails(edges)

    def _would_wrap(self, frontier: Vector) -> bool:
        rows, values = frontier.to_coo()
        lightest, heaviest = (values.astype(object) + ends[rows] for ends in self._extremes)
        return bool(lightest.min() < -(2**63) or heaviest.max() >= self._lengths.infinity)

    @cached_property
    def _extremes(self) -> list[np.ndarray]:
        """The least and the greatest weight out of each vertex, as Python integers."""
        return [self._lengths.edges.of_each_row(end).astype(object) for end in ("min", "max")]

    def _error(self) -> NegativeCycleError:
        return negative_cycle(self._source, self._graph.directed)


def _walk_back(parent: np.ndarray, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where n steps back lead, which is on a cycle or at an end, and the greatest size met."""
    for _ in range(len(parent).bit_length()):
        parent, size = parent[parent], np.maximum(size, size[parent])
    return parent, size
