"""The levels of Brandes' searches: their direction on the way out, and their order back."""

from __future__ import annotations

from graphblas import Matrix

from ..._core.adjacency import Adjacency
from ..._core.observe import because, progressed
from ...engines.stack import Stack
from .._path_counts import Counts
from .batches import BatchDirection

PUSH_COST = 6  # edges that a pull sums in the time that a push takes for one


class Levels:
    """Keeps a copy of each `frontier`, and later puts them back, the last first."""

    def __init__(self, edges: Adjacency, frontier: Matrix, counts: Counts) -> None:
        self._kept, self._depth, self._in_logs = Stack(), 0, bool(counts.zero)
        self._frontier = frontier
        self._direction = BatchDirection(edges, frontier, PUSH_COST, share=0.5)

    def keep(self) -> bool:
        """Keep the frontier, and tell whether another level may follow."""
        goes_on = self._direction.goes_on()
        if self._direction.size:
            self._kept.push(self._frontier)
            self._depth += 1
        return goes_on

    def pulls(self) -> bool:
        if self._in_logs:  # a pull would sum the zeros of P
            because(lambda: "the counts outgrew float64: they are logarithms, and + is logaddexp")
            return False
        return self._direction.pulls()

    def restore(self) -> bool:
        """Make the deepest level that is left the frontier. False if only the sources are left."""
        if len(self._kept) == self._depth and not self._in_logs:
            because(
                lambda: "a vertex's credit needs that of the next level, so the deepest is first"
            )
        progressed(1 - (len(self._kept) - 1) / (2 * self._depth))
        if len(self._kept) == 1:
            return False
        self._kept.pop(self._frontier)
        return True
