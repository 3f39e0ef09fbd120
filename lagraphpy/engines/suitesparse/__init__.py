"""The engine that defines what a step means: one SuiteSparse call for each statement.

Working out `w(mask) << semiring(v @ A)` takes python-graphblas some 25 µs, which is more than
SuiteSparse needs for a thin frontier. Here each call is worked out once.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from time import perf_counter
from typing import Any

from ..._core import internals
from ..._core.internals import Call
from ..condition import While
from ..products import Product, grouped
from ..registry import SLICE, Runner
from ..stack import Stack, depth
from ..statements import Program, Statement
from .blocks import reduce_in_blocks


class Calls(Runner):
    engine = "suitesparse"

    def __init__(self, program: Program, numbers: Sequence[int] | None = None) -> None:
        """`numbers` are those of the statements to run, if not all."""
        self._actions: list[tuple[Callable[[], Any], Call]] = []
        operations, operands = program.template.operations, program.template.operands
        numbers = range(len(operations)) if numbers is None else numbers
        used = {x for k in numbers for x in (operations[k].out, *operations[k].reads())}
        self._collections = [
            program.operand(x) for x in used if operands[x].kind in ("vector", "matrix")
        ]
        if not (program.is_remote or any(x.kind == "mxm" and x.fresh for x in operations)):
            for number in numbers:
                operation, call = operations[number], program.calls[number]
                if operation.fresh and operation.keeps_entries():
                    self._actions.append(_clearing(program.operand(operation.out)))
                self._actions.append((call.bound(), call))
            return
        for item in grouped(program, numbers):
            if isinstance(item, Product) and item.reductions:
                self._actions.append((partial(reduce_in_blocks, item), item.statement.call))
            else:
                self._actions += bound(item.statement if isinstance(item, Product) else item)

    def release(self) -> None:
        """Bring back the objects that another engine holds."""
        for collection in self._collections:
            internals.release(collection)

    def run(self, condition: While | None, limit: int) -> int:
        self.release()
        actions, rounds = self._actions, 0
        if condition is not None:
            size, light = _counter(condition.frontier), condition.surely_light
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
    action = statement.call.bound(), statement.call
    if statement.fresh and statement.keeps_entries():
        return [_clearing(statement.out), action]
    return [action]


def _clearing(thing: Any) -> tuple[Callable[[], Any], Call]:
    call = Call(f"GrB_{type(thing).__name__}_clear", [thing])
    return call.bound(), call


def _counter(frontier: Any) -> Callable[[], int]:
    return partial(depth, frontier) if type(frontier) is Stack else internals.counter(frontier)


def carry_out(statement: Statement) -> None:
    """Run one statement now, for an engine that has no kernel for it."""
    for action, call in bound(statement):
        if status := action():
            call.check(status)


def prepare(program: Program) -> Runner:
    return Calls(program)
