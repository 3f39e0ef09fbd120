"""The choice between SuiteSparse and the fused engine, which must never cost much.

A step starts on SuiteSparse. It moves to a kernel that is in the cache as soon as it is large or
has run for a moment. It has one compiled when the time that it has gone without one comes to what
compiling costs. Time within the current call counts for little, so that a lone call is never much
delayed. Time in earlier processes counts for much, since a script that has been run twice will be
run again.
"""

from __future__ import annotations

from collections import defaultdict
from time import perf_counter
from types import SimpleNamespace
from typing import Any

from .._core import internals
from .._core.calls import current_call
from . import cache
from .condition import While
from .registry import NoKernel, Runner, prepare
from .statements import Program

LARGE = 1 << 15  # entries of a matrix, or the length of a vector
HUGE = 1 << 22  # so many, and a single round takes long enough to pay for a look
MOMENT = 0.02  # seconds on SuiteSparse after which a smaller step counts as large
# Planning a step, to look for its kernel, takes some 3 ms, and 10 more the first time. While the
# cache is empty, that is kept to a small share of the time on SuiteSparse.
LOOK_FIRST, LOOK_SHARE = 0.05, 0.1
COMPILE_FIRST, COMPILE_LINE = 1.5, 0.008  # seconds to start Numba, and for each line of a kernel
THIS_CALL, EARLIER_PROCESS = 0.25, 4  # what a second on SuiteSparse counts for, against 1 otherwise
NOTED = 0.02  # seconds that are worth writing down for later processes
# The fused engine is left if handing objects over takes this many times its kernels' own time...
WASTE = 3
ALLOWANCE, ALLOWANCE_EACH = 0.05, 60e-6  # ...beyond these seconds, in all and for each call


class _Account:
    """The seconds that the steps with one kernel have spent on SuiteSparse."""

    def __init__(self) -> None:
        self.call: object = None
        self.this_call = self.earlier_calls = self.noted = 0.0
        self.earlier_processes: float | None = None

    def add(self, call: object, seconds: float) -> None:
        if call is not self.call:
            self.call, self.earlier_calls, self.this_call = call, self.total, 0.0
        self.this_call += seconds

    @property
    def total(self) -> float:
        return self.earlier_calls + self.this_call


# The seconds that looking for kernels may still take, and whether it has found any.
_looking = SimpleNamespace(allowed=-LOOK_FIRST * LOOK_SHARE, found=False)
_accounts: dict[str, _Account] = defaultdict(_Account)


class Auto(Runner):
    def __init__(self, program: Program, scratch: dict[Any, Any]) -> None:
        self._program, self._scratch = program, scratch
        self._plain: Runner | None = None
        self._fused: Any = None
        self._moved = self._given_up = False
        extent = max(map(_extent, program.collections), default=0)
        self._large, self._heavy = extent >= LARGE, extent >= HUGE
        self._me = scratch.setdefault("call", object())  # a user's step is a call of its own
        self._unbooked = scratch.setdefault("unbooked", [0.0])
        self._seconds, self._calls = 0.0, 0

    @property
    def source(self) -> str | None:
        return self._fused.source if self.engine == "fused" else None

    def run(self, condition: While | None, limit: int) -> int:
        self._consider()
        started = perf_counter()
        if self._moved:
            try:
                rounds, self.engine = self._fused.run(condition, limit), "fused"
                self.push_cost = self._fused.push_cost
                self._review(perf_counter() - started)
                return rounds
            except NoKernel:
                self._moved, self._given_up = False, True
        self._plain = self._plain or prepare("suitesparse", self._program, self._scratch)
        rounds, self.engine = self._plain.run(condition, limit), "suitesparse"
        self.push_cost = self._plain.push_cost
        self.miss(perf_counter() - started)
        return rounds

    def miss(self, seconds: float) -> None:
        """Count these seconds as if the step had spent them on SuiteSparse."""
        self._unbooked[0] += seconds
        self._large |= self._unbooked[0] > MOMENT
        if self._large and not (self._moved or self._given_up):
            _looking.allowed += LOOK_SHARE * seconds
            if self._looked():
                self._book()

    def _looked(self) -> bool:
        """Plan the step and look for its kernel, if there is time. True if it is missing."""
        if self._fused is None:
            if not (_looking.found or _looking.allowed >= 0 or self._heavy or cache.has_kernels()):
                return False
            started = perf_counter()
            from .fused import machine_code

            try:
                fused: Any = prepare("fused", self._program, self._scratch)
            except NoKernel:
                self._given_up = True
                return False
            ready, fused.may_compile = all(map(machine_code.is_ready, fused.sources)), False
            self._key, self._lines = machine_code.key_of(fused.source), fused.source.count("\n")
            self._kept = not any(source.users for source in fused.sources)
            self._expected = 0.0 if ready else fused.expected()
            _looking.found |= ready
            self._fused, self._moved = fused, ready  # last, since Ctrl-C may come before
            _looking.allowed -= 0 if self._moved else perf_counter() - started
        return not self._moved

    def _consider(self) -> None:
        """Move if the kernel is at hand, or has been missed for long enough."""
        if self._moved or self._given_up or not self._large or not self._looked():
            return
        from .fused import machine_code

        self._book()
        account = _accounts[self._key]
        credit = THIS_CALL * (account.this_call + self._expected) + account.earlier_calls
        credit += EARLIER_PROCESS * (account.earlier_processes or 0)
        cost = COMPILE_LINE * self._lines + (0 if machine_code.has_compiled() else COMPILE_FIRST)
        self._moved = credit >= cost

    def _book(self) -> None:
        account = _accounts[self._key]
        if account.earlier_processes is None:
            account.earlier_processes = cache.seconds_spent(self._key) if self._kept else 0
        account.add(current_call() or self._me, self._unbooked[0])
        self._unbooked[0] = 0.0
        if self._kept and account.total - account.noted > max(NOTED, account.noted / 8):
            account.noted = account.total
            cache.note_spent(self._key, account.earlier_processes + account.total)

    def _review(self, seconds: float) -> None:
        """Go back if the caller keeps taking the vectors away between short calls."""
        if self._calls:  # the first has the compiling in it
            self._seconds += seconds
        self._calls += 1
        if self._seconds > WASTE * self._fused.inside + ALLOWANCE + ALLOWANCE_EACH * self._calls:
            self._moved, self._given_up = False, True


def _extent(collection: Any) -> int:
    if collection.ndim == 1:
        return collection.shape[0]
    if loan := internals.loan_of(collection):
        return len(loan.arrays[1])
    return 0 if internals.home_of(collection) else internals.count(collection)
