"""The threads that run a kernel, and how they share out its work.

A kernel of one parallel loop draws its pieces with `next_piece`. One of many phases reads::

    while True:
        lane = join(team, me)
        if lane < 0:
            return
        ...                                  # one lane's share of the current phase
        if last_out(team, me):
            ...                              # alone: plan the next phase
            next_phase(team, me, ALL)

That is a barrier that waits for the work instead of the threads. Each takes the lane of its own
number first, and then any that is still free, so a thread that has lost its core holds up nobody
unless it was in a lane. Thread 0 runs the first phase alone.
"""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._core.thread_pool import submit
from .._core.threads import thread_count
from .compile import lowered, machine_code, routine
from .machine import compare_and_swap, fetch_add, give_way, load, nap, pause, store

GRAIN = 1 << 17  # edge visits that pay for waking a thread, which takes up to 0.1 ms
BRIEF = 1 << 26  # edge visits that the caller may make itself: Ctrl-C then waits under a second
VERTEX_COST = 8  # a visit to a vertex misses the cache where one to an edge mostly does not
SPINS, YIELDS = 256, 2048  # an idle thread spins for microseconds, yields for 1 ms, then sleeps

LINE = 16  # int64s that keep two threads' counters out of one pair of cache lines
_SIZE, _STOP, _EPOCH, _DONE, _DRAWN, _SEATS = 0, 1, LINE, 2 * LINE, 3 * LINE, 4 * LINE
_TAKEN, _SEEN, _ALONE = 0, 8, 9  # in each seat: the last epoch of its lane, and of its thread
_NO_PIECE = 1 << 40

FINISH, ALONE, ALL = 0, 1, 2


class Team:
    """As many threads as `threads()` allows and about `work` edge visits can keep busy.

    `worst` bounds the visits where they may be many more than `work`.
    """

    def __init__(self, work: float, *, worst: float = 0, serial: bool = False) -> None:
        self.size = 1 if serial else int(max(1, min(thread_count(), work // GRAIN)))
        self._brief = max(work, worst) <= BRIEF

    def tallies(self) -> np.ndarray:
        """Zeroed counters: those of lane k start at `k * LINE`."""
        return np.zeros(self.size * LINE, np.int64)

    def run(self, function: Any, *arguments: Any) -> None:
        """Call the kernel `function(team, me, *arguments)` on each thread, and wait for all."""
        shared = np.zeros(_SEATS + self.size * LINE, np.int64)
        shared[_SIZE], shared[_SEATS + _ALONE] = self.size, 1
        team, arguments = lowered(shared), tuple(map(lowered, arguments))
        code = machine_code(function, (team, 0, *arguments))
        # Python hears Ctrl-C only between bytecodes, so a long kernel's caller just waits.
        helpers = []
        try:
            with suppress(RuntimeError):  # the system has no more threads: fewer take every lane
                for me in range(self._brief, self.size):
                    helpers.append(submit(partial(code, team, me, *arguments)))
            if self._brief or not helpers:
                code(team, 0, *arguments)
            for helper in helpers:
                while not helper.wait(0.1):  # the signal may have gone to another thread
                    pass
        except BaseException:
            shared[_STOP] = 1  # each thread holds its arrays until it has seen this
            raise


@routine
def stopped(team: Any) -> bool:
    """Whether the kernel must return now, whatever state that leaves."""
    return load(team, _STOP) != 0


@routine
def stop(team: Any) -> None:
    store(team, _STOP, 1)


@routine
def team_size(team: Any) -> int:
    return team[_SIZE]


@routine
def open_lanes(team: Any, me: int) -> int:
    """The number of lanes in the current phase."""
    return 1 if team[_SEATS + me * LINE + _ALONE] else team[_SIZE]


@routine
def next_piece(team: Any) -> int:
    """0, 1, 2… in each phase, each to one thread; after a stop, more than there can be."""
    return _NO_PIECE if stopped(team) else fetch_add(team, _DRAWN, 1)


@routine
def join(team: Any, me: int) -> int:
    """Wait for a lane that nobody has taken, and take it; -1 when the kernel is to return."""
    seat, size, waits = _SEATS + me * LINE, team[_SIZE], 0
    while not stopped(team):
        if team[seat + _ALONE]:
            return 0
        epoch = load(team, _EPOCH)
        if epoch != team[seat + _SEEN]:
            for offset in range(size):
                lane = me + offset - (size if me + offset >= size else 0)
                taken = _SEATS + lane * LINE + _TAKEN
                if load(team, taken) < epoch and compare_and_swap(team, taken, epoch - 1, epoch):
                    return lane
            team[seat + _SEEN] = epoch
        waits += 1
        if waits < SPINS:
            pause()
        elif waits < SPINS + YIELDS:
            give_way()
        else:
            nap()
    return -1


@routine
def last_out(team: Any, me: int) -> bool:
    """Leave a lane. True if that ended the phase: the caller must then call `next_phase`."""
    alone = team[_SEATS + me * LINE + _ALONE] != 0
    return (alone or (fetch_add(team, _DONE, 1) + 1) % team[_SIZE] == 0) and not stopped(team)


@routine
def next_phase(team: Any, me: int, who: int) -> None:
    """Open a phase to `ALL` the lanes, or to this thread `ALONE`; or `FINISH` the kernel."""
    alone = who == ALONE or team[_SIZE] == 1
    team[_DRAWN], team[_SEATS + me * LINE + _ALONE] = 0, alone
    if who == FINISH:
        stop(team)
    elif not alone:
        store(team, _EPOCH, team[_EPOCH] + 1)
