"""What each round of SSSP relaxes: all that is pending, the nearest part of it, or every edge."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from graphblas import Scalar, Vector

from ..._core.internals import count, sampler, setter
from ..._core.observe import because
from ..._core.views import glance
from ...engines.condition import While
from ...engines.step import Step, push_cost
from ...graph import Graph
from .._goal import Goal
from .._lengths import Lengths
from .._path_tree import NegativeCycleWatch
from .sweep import Sweep

# A round costs a pass over the pending vertices, whatever it relaxes, and relaxing a vertex too
# early means doing it again. The balance lies at a share of the pending ones, not at a distance,
# so delta follows a quantile (Dong, Gu, Sun and Zhang's ρ-stepping) and needs no scale of weights.
SHARE = 0.65  # where a vertex has three edges; with more, a relaxation is dearer and less is taken
SHARE_POWER = 0.55
ROUND_EDGES = 80  # times `push_cost`: so many edges cost about as much as starting a round
PASS_EDGES = 2  # a round's passes over one pending vertex cost as much as pushing so many edges
CLING = 4  # splitting, once begun, goes on down to so many times fewer
BRAKE = 2  # while the pending set grows g-fold a round, most of it is far from final: take 1/g²
STEADY = 2.0  # a pending set that changes by less than this factor may go twice as long unwatched
MOST_ROUNDS = 128  # with one delta
SMALL = 1 << 12  # edges. Bellman-Ford relaxes so many in the time that a few choices take.
SAMPLE = 256
# Weights of many magnitudes make most relaxations vain. The share is then cut, by up to THRIFTIEST.
WASTEFUL, FRUGAL = 2.5, 1.5  # relaxations for each vertex that is reached
THRIFTIEST, JUDGED_ROUNDS, REACHED_SAMPLE = 32, 8, 4096


class Schedule:
    """Chooses the next rounds, and sets their `width`.

    Attributes
    ----------
    while_best : While
    rounds : int or None
        For how long the choice stands.
    rounds_run : int
        For the caller to set: how many rounds came of the last choice.
    """

    def __init__(
        self,
        graph: Graph,
        lengths: Lengths,
        roots: np.ndarray,
        distance: Vector,
        pending: Vector,
        width: Scalar,
        delta: float | None,
        goal: Goal,
    ) -> None:
        self._edges, self._lengths, self._delta, self._goal = graph._adjacency, lengths, delta, goal
        self._distance, self._pending, self._sample = distance, pending, sampler(pending)
        self._set_width, self._size, self._stretch = setter(width), 0, 1
        self._sweep = Sweep(self._edges, lengths, distance, pending)
        self._cycles = NegativeCycleWatch(graph, lengths, graph.labels[roots[0]], distance)
        self.while_best, self._splitting = While(pending), False
        self.rounds: int | None = None
        self.rounds_run = 0
        self._thrift, self._taken, self._relaxed, self._rounds, self._reached = 1, 0.0, 0.0, 0, 0.0

    def choose(self, *pushes: Step) -> str | None:
        """ "all", "nearest" or "pull"; None when the search is over."""
        size, lengths = count(self._pending), self._lengths
        if not size:
            return None
        if self._goal and self.rounds_run and self._goal.is_passed(self._distance, self._pending):
            return None
        if lengths.negative:  # no distance is final early, and Bellman-Ford's bound needs them all
            if self._cycles.ends_search(self._pending):
                return None
            because(lambda: "with negative weights, every pending vertex is relaxed (Bellman-Ford)")
            self.rounds = self._cycles.unwatched_rounds()
            return "all"
        if lengths.huge:
            return self._within_range(size)

        if self._delta is None and self._edges.entries <= SMALL and not self._edges.remote:
            because(lambda: "the graph is too small to be worth a choice: all pending are relaxed")
            self.rounds = MOST_ROUNDS
            return "all"

        self._sweep.push_cost = push_cost(*pushes)
        self._judge()
        growth, self._size = (size / max(self._size, 1)) ** (1 / self._stretch), size
        steady = 1 / STEADY < growth**self._stretch < STEADY
        self.rounds = self._stretch = min(2 * self._stretch, MOST_ROUNDS) if steady else 1
        rows, values = self._sample(SAMPLE)
        degrees = self._edges.out_degree[rows] * (size / len(rows))
        leaving = degrees.sum()
        few = ROUND_EDGES * self._sweep.push_cost
        self._splitting = leaving > few / (CLING if self._splitting else 1)
        if self._delta is None and not self._splitting:
            because(
                lambda: "the pending vertices are too few to be worth splitting: all are relaxed"
            )
            self._stay_below(few)
            self.rounds = self.rounds if self._goal else None
            return "all"

        # Of all, since a few stragglers that the sample misses may lie far below the rest.
        nearest, width = self._sample(size)[1].min().item(), self._delta
        if width is None:
            usual = SHARE / self._thrift / max(leaving / size / 3, 1) ** SHARE_POWER
            share = max(usual / max(growth, 1) ** BRAKE, min(few / leaving, 1 - 1e-9))
            self._taken = size * share
            width = np.sort(values).item(int(len(values) * share)) - nearest
        work = int(degrees[values - nearest <= width].sum()) + PASS_EDGES * size
        if not self._goal and self._sweep.pays(work):
            return "pull"
        self._stay_below(min(self._sweep.least, math.inf if self._delta else 3 * leaving))
        if width == math.inf:
            because(lambda: "delta is infinite, so every pending vertex is relaxed")
            return "all"
        self._use(min(width, lengths.widest()))
        return "nearest"

    def sweep(self, pull: Callable[..., None]) -> None:
        """Take `pull` over each block of Aᵀ in turn, until little falls."""
        self._sweep.run(pull)

    def _judge(self) -> None:
        """Take a smaller share while vertices are relaxed again and again, else a larger."""
        self._relaxed += self._taken * self.rounds_run
        self._rounds, self._taken = self._rounds + self.rounds_run * bool(self._taken), 0.0
        n = self._edges.size
        if self._rounds < JUDGED_ROUNDS or self._relaxed < 64 * n / REACHED_SAMPLE:
            return
        if (some := glance(self._distance, REACHED_SAMPLE)) is None:
            return
        reached = n * np.count_nonzero(some < self._lengths.infinity) / len(some)
        if self._relaxed > WASTEFUL * (reached - self._reached):
            self._thrift = min(2 * self._thrift, THRIFTIEST)
        elif self._relaxed < FRUGAL * (reached - self._reached):
            self._thrift = max(self._thrift // 2, 1)
        self._relaxed, self._rounds, self._reached = 0.0, 0, reached

    def _stay_below(self, edges: float) -> None:
        self.while_best = While(
            self._pending, edges, self._edges.out_degree, self._edges.max_degree
        )

    def _use(self, width: Any) -> None:
        self._set_width(width := width if self._lengths.dtype.kind == "f" else int(width))
        because(lambda: f"the pending vertices within delta={width:g} of the nearest are relaxed")

    def _within_range(self, size: int) -> str:
        """One round, which relaxes no vertex whose distance has left the 64-bit range."""
        nearest = self._sample(size)[1].min().item()
        self._lengths.check_reach(nearest)
        self._use(min(self._delta or math.inf, self._lengths.greatest - nearest))
        self.rounds = 1
        return "nearest"
