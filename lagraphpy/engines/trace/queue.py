"""Statements that wait until a value is read, and then run as one program."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import get_ident
from time import perf_counter
from types import FrameType
from typing import Any

from graphblas import Matrix, Scalar, Vector

from ..._core import internals
from ..._core.cache import process_lock
from ..._core.calls import current_call
from ..._core.internals import Call
from ..._core.openmp import share_cores
from ..choice import chosen, chosen_by_block
from ..dispatch import Dispatcher
from ..registry import Runner
from ..stack import Stack
from ..statements import Program
from .pace import KERNEL_GAIN, current_pace
from .restatements import DUPLICATIONS, restate_duplication, restate_scalar_update
from .sequences import EMPTY

MOST_WAITING = 48  # statements: more than a turn of most loops, and still quick to compile
SITE_DEPTH = 14  # frames that tell statements apart, of which python-graphblas takes up to 8
_PACED = ("auto", "suitesparse")  # the engines on which quick statements do not wait

_STATEMENT = re.compile(
    r"(G[rx]B_((Vector|Matrix|Scalar|Row|Col)_)?)?(vxm|mxv|mxm|eWise|apply|select|assign|subassign"
    r"|transpose|setElement|clear|reduce|extract$|dup|scatter|push)"
)


@functools.cache
def _role(name: str) -> str:
    if name.endswith("_new"):
        return "creation"
    if name.endswith(("_size", "_nrows", "_ncols")):
        return "dimension"
    return "statement" if _STATEMENT.match(name) else "other"


class Queue(internals.Listener):
    """The waiting statements of one `nonblocking` block. Any thread may have them run.

    Attributes
    ----------
    runner : Runner or None
        The one that ran last, if it `keeps_runner`. That keeps the runner's objects alive.
    """

    def __init__(self, keeps_runner: bool) -> None:
        self.runner: Runner | None = None
        self._keeps_runner = keeps_runner
        self._is_open = True  # a task that was started in the block may outlive it
        self._default_engine = self._engine = chosen()
        self._thread, self._pace = get_ident(), current_pace()
        self._error: Exception | None = None  # that another thread has met
        self._locks: dict[int, Any] = {}
        self._reset()

    def _reset(self) -> None:
        self._sequence, self._operands = EMPTY, internals.Operands(Stack)
        self._sites: set[tuple[int, ...]] = set()
        if self in internals.backlogs:
            internals.backlogs.remove(self)

    def hear(self, name: str, arguments: list[Any]) -> Any:
        is_busy = self._sequence.calls or self._error or self._pace.is_slow
        if is_busy or (chosen_by_block() or self._default_engine) not in _PACED:
            return self.call(Call(name, arguments))
        started = perf_counter()
        result = internals.make_call(name, arguments)
        self._pace.note(perf_counter() - started)
        return result

    def call(self, call: Call) -> Any:
        role = _role(call.name)
        if role == "creation":
            return call.run()
        if role == "dimension":
            is_waiting = id(internals.owner(call.arguments[1])) in self._operands.numbers
            return internals.tell_dimension(call) if is_waiting else call.run()
        if role == "other":
            self.flush()
            return call.run()
        if "Scalar_setElement" in call.name and self._is_new_constant(call.arguments[0]):
            return call.run()
        if self._is_deferring() and self._defer(call):
            return None
        self.flush()
        started = perf_counter()
        result = call.run()
        self._pace.note(perf_counter() - started)
        return result

    def reading(self, thing: Any) -> None:
        if (self._sequence.calls or self._error) and not internals.is_literal(thing):
            self.flush()

    def update_scalar(self, out: Scalar, value: Any, accum: Any) -> bool:
        is_ours = bool(self._sequence.calls) and not internals.has_user_type(value)
        return is_ours and self._is_deferring() and restate_scalar_update(out, value, accum)

    def settle(self, thing: Any, writing: bool) -> None:
        number = self._operands.numbers.get(id(thing))
        is_written = number in self._sequence.written
        if number is None or not (is_written or writing):
            return
        if get_ident() == self._thread:
            self.flush()
            return
        with process_lock(self._locks):
            try:
                self._run()
            except Exception as error:
                self._error = error
                if is_written:
                    raise

    def flush(self) -> None:
        """Run what is waiting."""
        if self._sequence.calls or self._error:
            with process_lock(self._locks):
                error, self._error = self._error, None
                if error is not None:
                    raise error
                self._run()

    def close(self) -> None:
        self._is_open = False
        self.flush()

    def _is_new_constant(self, scalar: Scalar) -> bool:
        """Whether python-graphblas is passing a Python number, in a scalar without a name."""
        return not scalar.name and id(scalar) not in self._operands.numbers

    def _is_deferring(self) -> bool:
        if not self._pace.is_slow and (chosen_by_block() or self._default_engine) in _PACED:
            return False
        # Our algorithms have steps for what gains, and use handles directly between them.
        return self._is_open and current_call() is None and not internals.is_recording()

    def _defer(self, call: Call) -> bool:
        """Make a call wait. False if it must be made now."""
        if call.name in DUPLICATIONS:
            return self._defer_duplication(call)
        internals.watch_handles()
        for backlog in internals.backlogs.copy():
            if backlog is not self:  # the statement may depend on another thread's or task's
                for at, argument in enumerate(call.arguments):
                    backlog.settle(internals.owner(argument), at == 0)
        engine, site = chosen_by_block() or self._default_engine, _site()
        with process_lock(self._locks):
            # A statement that comes again starts the next turn of a loop. Cutting there makes every
            # turn the same template.
            is_full = site in self._sites or len(self._sequence.calls) >= MOST_WAITING
            if is_full or engine != self._engine or self._error:
                self.flush()
            self._engine = engine
            self._sites.add(site)
            return self._is_open and self._append(call)

    def _append(self, call: Call) -> bool:
        before = self._sequence
        try:
            longer = before.followed_by(call, self._operands)
            if longer is not None:
                if self not in internals.backlogs:
                    internals.backlogs.append(self)
                self._sequence = longer
            return longer is not None
        finally:
            if self._sequence is EMPTY:
                self._reset()
            elif self._sequence is before:
                self._operands.truncate(len(before.operands), before.dimensions)

    def _defer_duplication(self, call: Call) -> bool:
        """A copy of a matrix is made at once, since it must be stored as its original is."""
        original = call.arguments[1]
        is_waiting = id(original) in self._operands.numbers
        if not is_waiting or type(original) is Matrix:
            return False
        restate_duplication(call)
        if type(original) is Vector:
            internals.copy_sparsity_control(original, internals.owner(call.arguments[0]))
        return True

    def _run(self) -> None:
        if not self._sequence.calls:
            return
        try:
            internals.catch_up(self._run_program)
        finally:  # only now, so that another thread that needs an object waits for the lock
            self._reset()

    def _run_program(self) -> None:
        share_cores()
        with internals.listening(None):
            dispatcher = Dispatcher(self._program())
            started = perf_counter()
            dispatcher.run(self._engine, None, 1)
        seconds, runner = perf_counter() - started, dispatcher.runner
        is_kernel = runner is not None and runner.engine != "suitesparse"
        if self._keeps_runner:
            self.runner = runner
        self._pace.note(seconds * KERNEL_GAIN if is_kernel else seconds, len(self._sequence.calls))

    def _program(self) -> Program:
        """The waiting statements. What they make and the user has dropped is a temporary."""
        sequence, objects = self._sequence, self._operands.objects
        temporaries = tuple(
            [
                number
                for number, needs_empty in sequence.made.items()
                if internals.is_dropped(objects, number)
                and not (needs_empty and internals.count(objects[number]))
            ]
        )
        operands = [None if k in temporaries else thing for k, thing in enumerate(objects)]
        dimensions = tuple(self._operands.dimensions)
        return Program(sequence.template(temporaries), dimensions, operands, sequence.calls, {})


def _site() -> tuple[int, ...]:
    """The instructions that have led to the current statement."""
    frame: FrameType | None = sys._getframe(3)
    site: list[int] = []
    while frame is not None and len(site) < SITE_DEPTH:
        site.append(frame.f_lasti)
        frame = frame.f_back
    return tuple(site)


@contextmanager
def queueing(keeps_runner: bool = False) -> Iterator[Queue]:
    """A block whose statements go to a new queue, unless a step or `explain` is tracing them."""
    queue, heard = Queue(keeps_runner), internals.listener()
    if type(heard) is Queue:
        heard.flush()
    try:
        with internals.listening(queue if heard is None or type(heard) is Queue else heard):
            yield queue
    finally:
        queue.close()
