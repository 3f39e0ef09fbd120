"""Looking at the objects of a run, and at what a step's engine never stores."""

from __future__ import annotations

import weakref
from contextlib import ExitStack
from functools import partial
from typing import Any

from graphblas import Matrix, Vector

from .._core import internals
from ..engines.statements import Place, Program
from ._events import Event, Value, ends, event_of
from ._source import nearest

SMALL = 64  # vertices: the most whose matrix can still be read on a projector


class Values:
    """The latest `Value` of each object. It keeps no object alive.

    Attributes
    ----------
    detailed : bool
        Whether entries are copied, or only counted.
    rows : list of int
        The vertices of the subgraph in use, if there is one.
    """

    def __init__(self, n: int, detailed: bool) -> None:
        self.detailed, self._n = detailed, n
        self.rows: list[int] = []
        self._latest: dict[int, tuple[weakref.ref, Value]] = {}

    def of(self, thing: Any) -> Value:
        """What an object holds now. Its arrays may have been changed behind any statement."""
        now = Value(thing.shape, thing.dtype)
        self.measure(now, thing)
        reference, known = self._latest.get(id(thing), (None, now))
        if reference and reference() is thing and _alike(known, now):
            return known
        self.remember(now, thing)
        return now

    def remember(self, value: Value, thing: Any) -> None:
        latest, key = self._latest, id(thing)
        latest[key] = weakref.ref(thing, lambda _: latest.pop(key, None)), value

    def measure(self, value: Value, thing: Any) -> None:
        if not thing.ndim:
            number = thing.value
            value.entries = {} if number is None else {(): number}
            value.count = len(value.entries)
        elif not internals.home_of(thing):
            value.count = internals.count(thing)
            if self.detailed and value.count <= SMALL**2:
                self._copy(value, thing)

    def _copy(self, value: Value, thing: Any) -> None:
        *axes, numbers = (part.tolist() for part in thing.to_coo())
        part = [0 < len(self.rows) == size != self._n for size in thing.shape]
        axes = [[self.rows[i] for i in at] if p else at for at, p in zip(axes, part, strict=True)]
        value.shape = tuple(self._n if p else k for k, p in zip(thing.shape, part, strict=True))
        places = axes[0] if thing.ndim == 1 else zip(*axes, strict=True)
        value.entries = dict(zip(places, numbers, strict=True))


def _alike(a: Value, b: Value) -> bool:
    return (a.shape, a.count, a.entries) == (b.shape, b.count, b.entries)


def _name_at(program: Program, place: Place, thing: Any) -> str | None:
    names = [name for name, number in place.names.items() if program.operand(number) is thing]
    return nearest(names, place.code, place.offset) if names else program.name(thing)


class Rehearsal:
    """The events of a recorded step that is about to run.

    An engine need not store what passes between two statements. To show it, the statements first
    run on SuiteSparse, on copies: all of them on a small graph, and otherwise only as many as the
    counts need. A stack is used as it is, and then put back. What the step leaves behind is read
    from the real objects.
    """

    def __init__(self, program: Program, values: Values) -> None:
        self._values, self.events = values, []
        current: dict[int, Value] = {}
        self._left: dict[int, tuple[Value, Any]] = {}

        def value_of(thing: Any) -> Value:
            if id(thing) not in current:
                current[id(thing)] = values.of(thing)
            return current[id(thing)]

        for statement, place in zip(program.statements, program.places, strict=True):
            if statement.kind == "push":  # it changes no vector or matrix
                continue
            name_of = partial(_name_at, program, place)
            event = event_of(statement, place.code, place.line, value_of, name_of)
            self.events.append(event)
            current[id(statement.out)] = event.after
            if not program.is_temporary(statement.out):
                self._left[id(statement.out)] = event.after, statement.out
        if self.events and not program.is_remote:
            self._run(program, len(self.events) if values.detailed else self._needed())

    def finish(self) -> list[Event]:
        for value, thing in self._left.values():
            self._values.measure(value, thing)
            self._values.remember(value, thing)
        return self.events

    def _needed(self) -> int:
        unseen = set(ends(self.events)) - {value for value, _ in self._left.values()}
        return max((k + 1 for k, e in enumerate(self.events) if e.after in unseen), default=0)

    def _run(self, program: Program, count: int) -> None:
        copies: dict[int, Any] = {}
        events = self.events[:count]
        with ExitStack() as undo:
            for statement in program.statements:
                if not events:
                    break
                for thing in statement.objects():
                    if type(thing) in (Vector, Matrix):
                        internals.release(thing)
                if statement.kind == "push":
                    statement.call.on(copies).run()
                    undo.callback(statement.out.pop, _copy(statement.inputs[0], clear=True))
                    continue
                if id(out := statement.out) not in copies:
                    copies[id(out)] = _copy(out, clear=statement.fresh)
                statement.call.on(copies).run()
                if statement.kind == "pop":
                    undo.callback(statement.inputs[0].push, _copy(copies[id(out)], clear=False))
                self._values.measure(events.pop(0).after, copies[id(out)])


def _copy(thing: Any, clear: bool) -> Any:
    copy = thing.dup(clear=clear)
    return internals.adopt(copy) if copy.ndim else copy
