"""Following a run: it hears each step and each plain statement, and sorts them into rounds."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from types import FrameType
from typing import Any

from .._core import internals
from .._core.calls import current_call
from .._core.observe import Observer, observer, observing
from ..engines.statements import Program, decoded
from . import _source
from ._events import Event, Round, event_of
from ._values import Rehearsal, Values

KEPT_STEPS = 500  # later steps keep only their counts, so that a slow PageRank stays small
PATIENCE = 1000  # steps in a row whose counts have all been seen before
MOST_STEPS = 100_000
IDLE_CALLS = 100_000  # that make up no step, beyond a few for each vertex and edge

_STATEMENT = re.compile(
    r"G[rx]B_((Vector|Matrix|Scalar|Row|Col)_)?(vxm|mxv|mxm|eWise|apply|select|assign|subassign"
    r"|transpose|kronecker|setElement|removeElement|clear|reduce|extract$|dup|diag)"
)
_HELPERS = ("extract", "assign_at", "scatter", "pop")  # of `gather`, `scatter` and `Stack`
# The methods of python-graphblas whose statements only serve to read or to build an object.
_CHORES = re.compile(r"isequal|isclose|_?_repr|to_|from_|get$|__contains__|__iter__")


class CutOff(BaseException):
    """Ends a run that shows no sign of ending. No `except Exception` of the user's stops it."""


class Tracer(Observer, internals.Listener):
    """Its clock stands still while it takes notes."""

    every_round = True

    def __init__(self, n: int, entries: int, max_steps: int | None, *, detailed: bool) -> None:
        self.rounds: list[Round] = []
        self.seconds = 0.0
        self._n, self._values = n, Values(n, detailed)
        self._limit = _Limit(max_steps, IDLE_CALLS + 4 * (n + entries))
        self._booked = 0.0  # the seconds that earlier rounds have
        self._call: object = None  # the algorithm that the reason and the subgraph belong to
        self._why = ""
        self._kernels: dict[str | None, str | None] = {}
        self._rehearsal: Rehearsal | None = None
        self._plain_steps: list[Any] = []  # those now running that could not be recorded
        self._turn = _Turn()
        self._unsettled: tuple[Event, Any, list[tuple[FrameType, int]]] | None = None

    def run(self, function: Callable[[], Any]) -> Any:
        self._top, self._resumed = sys._getframe(), perf_counter()
        try:
            with observing(self), internals.listening(self):
                return function()
        finally:
            with self._paused():
                self._close()
            del self._top

    def reason(self, why: Callable[[], str]) -> None:
        with self._paused():
            self._follow_call()
            self._why = why()

    def vertices(self, rows: Any) -> None:
        self._follow_call()
        if self._values.detailed:
            fewer = len(rows) < (len(self._values.rows) or self._n)
            self._values.rows = rows.tolist()
            if fewer and self.rounds and not self.rounds[-1].products:
                self.rounds[-1].kept = self._values.rows

    def groups(self, name: str, rows: Callable[[], Any]) -> None:
        if self._values.detailed and self.rounds and not self._values.rows:
            with self._paused():
                if len(found := rows().tolist()) == self._n:  # else it is of another graph
                    self.rounds[-1].groups = name, dict(enumerate(found))

    def starting(self, step: Any, program: Program | None) -> None:
        with self._paused():
            self._close()
            self._follow_call()
            self._limit.check()
            if program is None:
                self._plain_steps.append(step)
            else:
                self._rehearsal = Rehearsal(program, self._values)

    def finished(self, step: Any, program: Program | None, rounds: int) -> None:
        with self._paused():
            if program is None:
                self._close()
                self._plain_steps.pop()
            elif self._rehearsal and (events := self._rehearsal.finish()):
                self._add(Round(events, why=self._why), step, self.seconds)
            self._limit.tick()

    def call(self, call: internals.Call) -> Any:
        if observer() is not self:
            return call.run()
        self._limit.tick()
        if not _STATEMENT.match(call.name) and call.name not in _HELPERS:
            return call.run()
        with self._paused():
            inner, frames = _source.stack(sys._getframe(), self._top)
            event = self._hear(call, inner, frames)
        result = call.run()
        if event is not None:
            out = internals.owner(call.arguments[0])
            # Counting finishes SuiteSparse's pending work, which belongs to the statement's time.
            counted = event.kind != "element" or self._values.detailed
            if counted and out.ndim:
                internals.count(out)
            with self._paused():
                if counted:
                    self._values.measure(event.after, out)
                self._values.remember(event.after, out)
                self._unsettled = event, out, [(frame, frame.f_lasti) for frame in frames]
                self._turn.ended = self.seconds
        return result

    def _hear(
        self, call: internals.Call, inner: list[FrameType], frames: list[FrameType]
    ) -> Event | None:
        if not frames or not _source.is_algorithm(code := frames[0].f_code):
            return None
        tuning = _source.is_tuning(code) and not self._plain_steps
        if tuning or _CHORES.match(inner[-1].f_code.co_name):
            return None
        statement, line = decoded(call), frames[0].f_lineno
        stops = [(frame, frame.f_lasti) for frame in frames]
        names: dict[int, str | None] = {}

        def name_of(thing: Any) -> str | None:
            if id(thing) not in names:
                names[id(thing)] = _source.name_of(thing, stops)
            return names[id(thing)]

        if "Scalar_" in call.name and not statement.out.ndim and not name_of(statement.out):
            return None  # how python-graphblas passes a Python number
        self._settle()
        self._follow_call()
        position, turn = _Position(inner, frames), self._turn
        if "Element" in call.name and turn.events and position.site == turn.last.site:
            event = turn.events[-1]  # a loop that fills a vector is one statement
            event.index = "i" if statement.out.ndim == 1 else "i, j"
            return event
        if not self._plain_steps and turn.is_over_at(position):
            self._close()
        if not self._turn.events:
            self._limit.check()
        out = statement.out
        if out.ndim and not re.search("dup|diag", call.name) and not name_of(out):
            statement = statement._replace(fresh=not internals.count(out))
        event = event_of(statement, code, line, self._values.of, name_of)
        self._turn.add(event, position, self._why)
        return event

    def _settle(self) -> None:
        """Look again at the last output: `x = (...).new()` binds it only after the call."""
        if self._unsettled:
            (event, out, stops), self._unsettled = self._unsettled, None
            event.after.name = event.after.name or _source.name_of(out, stops, new=True)
            if internals.is_literal(out):
                self._values.measure(event.after, out)

    def _close(self) -> None:
        self._settle()
        turn, self._turn = self._turn, _Turn()
        if turn.events:
            found = Round(turn.events, why=turn.why, looped=bool(turn.last.loops))
            self._add(found, self._plain_steps[-1] if self._plain_steps else None, turn.ended)

    def _add(self, found: Round, step: Any, ended: float) -> None:
        if step is not None:
            found.name, found.engine = (
                getattr(step, "__name__", "step"),
                step.engine or found.engine,
            )
            found.doc = inspect.cleandoc(step.__doc__ or "").partition("\n")[0]
            found.kernel = self._kernels.setdefault(kernel := step.kernel, kernel)
            found.obstacle = repr(step).partition(" because ")[2][:-1]
        found.seconds, self._booked = max(ended - self._booked, 0), max(ended, self._booked)
        self.rounds.append(found)
        self._limit.count(found)
        if len(self.rounds) > KEPT_STEPS:
            self._values.detailed = False

    def _follow_call(self) -> None:
        if (call := current_call()) is not self._call:
            self._call, self._why, self._values.rows = call, "", []

    @contextmanager
    def _paused(self) -> Iterator[None]:
        self.seconds += perf_counter() - self._resumed
        try:
            with internals.listening(None):
                yield
        finally:
            self._resumed = perf_counter()


class _Position:
    """Where a C call comes from: the instruction that each frame is at, outermost first."""

    def __init__(self, inner: list[FrameType], frames: list[FrameType]) -> None:
        self.path = [(frame.f_code, frame.f_lasti) for frame in reversed(frames)]
        self.site = (*self.path, *(frame.f_lasti for frame in inner))
        loops = ((code, _source.loop_at(code, offset)) for code, offset in self.path)
        self.loops = [loop for loop in loops if loop[1] is not None]


class _Turn:
    """The plain statements of one turn of a loop, or those between two loops."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self._sites: set[Any] = set()
        self.ended = 0.0

    def add(self, event: Event, position: _Position, why: str) -> None:
        self.events.append(event)
        self._sites.add(position.site)
        self.last, self.why = position, why

    def is_over_at(self, position: _Position) -> bool:
        if not self.events:
            return False
        if position.site in self._sites or position.loops != self.last.loops:
            return True
        for old, new in zip(self.last.path, position.path, strict=False):
            if old != new:
                return old[0] is new[0] and new[1] < old[1] and bool(position.loops)
        return False


class _Limit:
    """Decides when a user's loop has gone on for too long. The package's own loops always end."""

    def __init__(self, max_steps: int | None, idle_calls: int) -> None:
        self._most, self._idle_calls = max_steps, idle_calls
        self._seen: set[int] = set()
        self._steps = self._stale = self._idle = 0

    def count(self, found: Round) -> None:
        self._idle = 0
        if not found.ours and (found.name or found.looped or found.products):
            counts = hash(tuple((event.line, event.after.count) for event in found.events))
            self._steps += 1
            self._stale = self._stale + 1 if counts in self._seen else 0
            self._seen.add(counts)

    def check(self) -> None:
        """Call before a step."""
        if self._steps >= (MOST_STEPS if self._most is None else self._most):
            raise CutOff("that is the most allowed")
        if self._most is None and self._stale >= PATIENCE:
            raise CutOff(f"the last {PATIENCE:,} only repeated the sizes of earlier ones")

    def tick(self) -> None:
        self._idle += 1
        if self._idle > self._idle_calls and self._most is None and current_call() is None:
            raise CutOff(f"{self._idle_calls:,} calls of GraphBLAS followed, and made up no step")
