"""How many searches share a matrix, and when their common product pushes or pulls."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from graphblas import Matrix, semiring

from ..._core.adjacency import Adjacency
from ..._core.internals import count
from ..._core.observe import Portion, because, progressed
from ..._core.views import adopt, lent, new_vector
from ...engines.condition import While
from ...graph import Graph

CELLS = 1 << 21  # sources × vertices. A larger batch no longer hides any cost of a call.
FEW = 4  # so many sources go together even on a large graph, to keep the threads busy...
MOST_CELLS = 1 << 23  # ...up to this size, which is about 270 MB for betweenness
MOST_EDGES = 1 << 28  # sources × edges in one product: under a second, for Ctrl-C
MOST_LEVELS = 64  # between two looks at a thin frontier


def batches(graph: Graph, sources: np.ndarray) -> list[np.ndarray]:
    """`sources` in runs of about equal length, each small enough in memory and in time."""
    n = max(graph.num_vertices, 1)
    size = min(
        max(CELLS // n, FEW), MOST_CELLS // n, MOST_EDGES // max(graph._adjacency.entries, 1)
    )
    return np.array_split(sources, -(-len(sources) // max(size, 1))) if len(sources) else []


def portions(graph: Graph, sources: np.ndarray) -> Iterator[tuple[np.ndarray, Portion]]:
    """The `batches`, each with its portion of the progress."""
    runs = batches(graph, sources)
    return ((batch, Portion(done, done + 1, len(runs))) for done, batch in enumerate(runs))


class BatchDirection:
    """Chooses the direction of each level from the edges that leave the whole frontier.

    Attributes
    ----------
    size : int
        The entries of the frontier, when it was last looked at.
    """

    def __init__(
        self, edges: Adjacency, frontier: Matrix, push_cost: int, share: float = 1
    ) -> None:
        """A pushed edge costs `push_cost` pulled ones. The search is this `share` of the work."""
        self._edges, self._frontier = edges, frontier
        self._push_cost, self._cells = push_cost, frontier.nrows * edges.size
        self._unexplored = frontier.nrows * edges.entries
        # So few entries cannot have enough edges for a pull, and need no counting.
        self._thin = (self._unexplored + self._cells) // (push_cost * max(edges.max_degree, 1))
        self.size = self._stretches = self._seen = self._passed = 0
        self._share, self._refused = share, False

    def goes_on(self) -> bool:
        """Whether the frontier may still find something."""
        self.size = size = count(self._frontier)
        self._seen += size
        progressed(self._share * min((self._seen + self._passed) / self._cells, 1))
        return size > 0 and self._seen < self._cells

    def pulls(self) -> bool:
        """Whether the next level is to be pulled."""
        size, cost = self.size, self._push_cost
        if self._refused:
            return False
        if size <= self._thin:
            because(lambda: "the frontier is too thin for a pull to pay")
            return False
        leaving = self._leaving()
        self._unexplored -= leaving
        scanned = self._unexplored + self._cells
        wide = leaving * cost > scanned
        if wide and not self._edges.may_pull():
            self._refused = True
            because(lambda: "a pull needs Aᵀ, which costs more than it saves one batch of searches")
            return False
        because(
            lambda: (
                f"the frontier's edges ({leaving:,}) {'' if wide else 'do not '}exceed "
                f"1/{cost} of the {scanned:,} edges and vertices that a pull scans"
            )
        )
        return wide

    def while_best(self) -> tuple[While, int]:
        """While what, and for how many levels at most, that choice stands without another look."""
        self._stretches += 1
        levels = min(1 + self._stretches // 4, MOST_LEVELS) if self.size <= self._thin else 1
        self._passed += self.size * (levels - 1)  # about so many will go by unseen
        return While(self._frontier, self._thin), levels

    def _leaving(self) -> int:
        with lent(new_vector(np.int64, self._edges.size), self._edges.out_degree) as degree:
            by_source = adopt(semiring.plus_second["INT64"](self._frontier @ degree).new())
        return int(by_source.to_coo(indices=False)[1].sum())
