"""The engine that defines what a step means: one SuiteSparse call for each statement.

Working out `w(mask) << semiring(v @ A)` takes python-graphblas some 25 µs, which is more than
SuiteSparse needs for a thin frontier. Here each call is worked out once.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

from ..._core import internals
from ..._core.internals import Call
from ..condition import While
from ..products import Product, grouped
from ..registry import SLICE, Runner
from ..statements import Program, Statement
from .blocks import reduce_in_blocks


class Calls(Runner):
    engine = "suitesparse"

    def __init__(self, program: Program) -> None:
        self._vectors = program.collections
        self._actions: list[tuple[Callable[[], Any], Call]] = []
        if not (program.temporaries or program.is_remote):
            self._actions = [(call.bound(), call) for call in program.calls]
            return
        for item in grouped(program):
            if isinstance(item, Product) and item.reductions:
                self._actions.append((partial(reduce_in_blocks, item), item.statement.call))
            else:
                self._actions += bound(item.statement if isinstance(item, Product) else item)

    def run(self, condition: While | None, limit: int) -> int:
        for vector in self._vectors:
            internals.release(vector)
        actions, rounds = self._actions, 0
        if condition is not None:
            size, light = internals.counter(condition.frontier), condition.surely_light
            deadline = perf_counter() + SLICE
        while True:
            for action, call in actions:
                if status := action():
                    call.check(status)
            rounds += 1
            if condition is None or rounds == limit or perf_counter() > deadline:
                return rounds
            if not (0 < (entries := size()) <= light or condition.holds(entries)):
                return rounds


def bound(statement: Statement) -> list[tuple[Callable[[], Any], Call]]:
    """The actions that carry out one statement, each with the call that explains its status."""
    for home in filter(None, map(internals.home_of, statement.inputs)):
        return [(partial(home.multiply, statement), statement.call)]
    calls = [statement.call]
    overwrites = statement.kind != "other" and statement.mask is None and statement.accum is None
    if statement.fresh and not overwrites:  # it still has the entries of the last round
        calls.insert(0, Call(f"GrB_{type(statement.out).__name__}_clear", [statement.out]))
    return [(call.bound(), call) for call in calls]


def carry_out(statement: Statement) -> None:
    """Run one statement now, for an engine that has no kernel for it."""
    for action, call in bound(statement):
        if status := action():
            call.check(status)


def prepare(program: Program) -> Runner:
    return Calls(program)
