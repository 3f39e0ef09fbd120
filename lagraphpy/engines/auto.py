"""The choice between SuiteSparse and the fused engine, which must never cost much.

Each template has a *debt*: the seconds that it must spend on SuiteSparse before a kernel is tried.
At first that is the cost of compiling, unless the objects are large or the kernel is in the cache.
A kernel that loses time, because its objects keep being taken from it, runs up a new debt. Nothing
of this outlasts the process.
"""

from __future__ import annotations

import functools
from time import perf_counter
from typing import TYPE_CHECKING

from .._core import internals
from .condition import While
from .registry import NoKernel, Runner, compile_time, prepare
from .statements import Program
from .template import Template

if TYPE_CHECKING:
    from .segments import Segments

COMPILE = 0.03  # seconds: about what a kernel costs to plan and compile
LARGE = 1 << 20  # entries. One pass of SuiteSparse over so many takes a good part of that.
WORTH_LOOKING = 1 << 15  # entries, from which a look into the cache is a small share of the time
# A kernel has lost if handing its objects over takes longer than it does itself, beyond these.
STATEMENT = 15e-6  # seconds: less than python-graphblas needs for any statement
TOLERATED, TOLERATED_EACH = 0.004, 4e-9  # seconds in all, and for each entry of the objects
PENALTY = 20  # the debt for each second lost, so that trying again costs a twentieth at most


class _Account:
    def __init__(self, template: Template, magnitude: int) -> None:
        self.debt: float | None = None
        self.loss = 0.0


_account = functools.lru_cache(maxsize=1024)(_Account)


class Auto(Runner):
    engine = "suitesparse"

    def __init__(self, program: Program) -> None:
        self._program, self._entries = program, _most_entries(program)
        self._account = _account(program.template, self._entries.bit_length() // 4)
        self._plain: Runner | None = None
        self._fused: Segments | None = None
        self._has_kernel = True
        if self._account.debt is None:
            self._account.debt = 0.0 if self._entries >= LARGE or self._is_cached() else COMPILE

    @property
    def source(self) -> str | None:
        return self._fused.source if self._fused and self.engine == "fused" else None

    def run(self, condition: While | None, limit: int) -> int:
        account = self._account
        if not account.debt and (fused := self._kernels()):
            return self._run_fused(fused, condition, limit)
        started = perf_counter()
        self._plain = self._plain or prepare("suitesparse", self._program)
        if account.debt:  # so that a long `repeat` comes back in time
            limit = min(limit, 1 + int(account.debt / STATEMENT))
        rounds = self._plain.run(condition, limit)
        self.engine, self.push_cost = self._plain.engine, self._plain.push_cost
        account.debt = max((account.debt or 0) - (perf_counter() - started), 0.0)
        return rounds

    def _run_fused(self, fused: Segments, condition: While | None, limit: int) -> int:
        account, useful, compiling = self._account, fused.useful_seconds, compile_time.seconds
        started = perf_counter()
        rounds = fused.run(condition, limit)
        useful, compiling = fused.useful_seconds - useful, compile_time.seconds - compiling
        overhead = perf_counter() - started - useful - compiling
        gain = useful + STATEMENT * rounds * len(self._program.template.operations)
        # No single call counts for much, since the process may have lost its core meanwhile.
        tolerated = TOLERATED + TOLERATED_EACH * self._entries
        account.loss = max(account.loss + min(overhead - gain, tolerated / 4), -tolerated)
        if account.loss > tolerated:
            account.debt, account.loss = PENALTY * max(account.loss, overhead), 0.0
        self.engine, self.push_cost = fused.engine, fused.push_cost
        self.fallback_reason = fused.fallback_reason
        return rounds

    def _kernels(self) -> Segments | None:
        if self._fused is None and self._has_kernel:
            try:
                self._fused = prepare("fused", self._program)  # type: ignore[assignment]
            except NoKernel as obstacle:
                self._has_kernel, self.fallback_reason = False, str(obstacle)
        return self._fused

    def _is_cached(self) -> bool:
        fused = self._kernels() if self._entries >= WORTH_LOOKING else None
        return fused is not None and fused.is_compiled()


def _most_entries(program: Program) -> int:
    if program.is_remote:
        return 0
    return max(
        (
            internals.count(program.operand(number))
            for number, operand in enumerate(program.template.operands)
            if operand.kind in ("vector", "matrix") and not operand.temporary
        ),
        default=0,
    )
