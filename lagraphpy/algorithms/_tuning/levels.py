"""The levels of Brandes' searches: their direction on the way out, and their pace back."""

from __future__ import annotations

from graphblas import Matrix

from ..._core.adjacency import Adjacency
from ..._core.observe import because, progressed
from ...engines.stack import Stack
from .._path_counts import Counts
from .batches import BatchDirection

PUSH_COST = 6  # edges that a pull sums in the time that a push takes for one
REPORTS = 8  # of progress, on the way back


class Levels(BatchDirection):
    def __init__(self, edges: Adjacency, frontier: Matrix, counts: Counts) -> None:
        super().__init__(edges, frontier, PUSH_COST, share=0.5)
        self._depth, self._in_logs = 0, bool(counts.zero)

    def pulls(self) -> bool:
        if self._in_logs:  # a pull would sum the zeros of P
            because(lambda: "the counts outgrew float64: they are logarithms, and + is logaddexp")
            return False
        return super().pulls()

    def levels_back(self, levels: Stack) -> int:
        """How many of the levels that are left to take before the next report of progress."""
        if not self._depth and not self._in_logs:
            because(
                lambda: "a vertex's credit needs that of the next level, so the deepest is first"
            )
        self._depth = self._depth or len(levels)
        progressed(1 - len(levels) / (2 * self._depth))
        return 1 + self._depth // REPORTS
