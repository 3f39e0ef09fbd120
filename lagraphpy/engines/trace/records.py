"""A step's statements without its objects, kept for any function with the same guards.

Tracing takes python-graphblas some 50 µs for each statement. An algorithm defines its steps anew in
every call, so it binds the records of its last call to its new objects.
"""

from __future__ import annotations

from typing import Any

from ..._core import internals
from ..statements import Program, decoded
from ..template import Numbering, template_of
from .guards import Guard, Guards, Unrecordable
from .tape import Abandon, Tape

MOST_KEPT = 512  # records: several times the steps of all our algorithms, and a few megabytes


class Record:
    """What a trace found. It holds none of the objects that the guards reach.

    Attributes
    ----------
    operator_guards : list of Guard
        For the operators that python-graphblas may have looked up by name.
    fits_any_size : bool
        Whether it also serves for other lengths, if the same ones among them are equal.
    """

    def __init__(self, guards: Guards, tape: Tape) -> None:
        numbering = Numbering(map(decoded, tape.calls))
        numbers = numbering.numbers
        temporaries = {numbers[key] for key in tape.made if key in tape.written and key in numbers}
        self._template = template_of(numbering.operands, numbering.operations, temporaries)
        self._calls = [call.with_placeholders(numbers) for call in tape.calls]
        self._dimensions = [(guards.dimensions.get(n), n) for n in numbering.dimensions]

        # Each operand is a temporary, one of the guards' objects, or else a constant.
        self._sources = [
            (numbers[id(thing)], at)
            for at, thing in enumerate(guards.objects)
            if id(thing) in numbers
        ]
        self._names = {number: guards.names[at] for number, at in self._sources}
        self._constants = [
            None if number in temporaries or number in self._names else _constant(thing)
            for number, thing in enumerate(numbering.objects)
        ]
        self._places = []
        for place in tape.places:
            names = {name: numbers[key] for name, key in place.names.items() if key in numbers}
            self._places.append(place._replace(names=names))
            for name, number in names.items():
                self._names[number] = self._names.get(number) or name

        operations = self._template.operations
        operators = {op for x in operations for op in (x.op, x.accum) if op is not None}
        self.operator_guards: list[Guard] = [
            (getattr, *found) for op in operators for found in internals.registrations(op)
        ]
        self.fits_any_size = not (
            guards.reads_dimensions
            or any(source is None for source, _ in self._dimensions)
            or any(operation.kind == "other" for operation in operations)
            or any(x is not None and not _is_scalar(x) for x in self._constants)
        )

    def bind(self, guards: Guards) -> Program:
        """The program of a function whose guards have this record's signature."""
        guards.extend(self.operator_guards)
        operands, objects = self._constants.copy(), guards.objects
        for number, at in self._sources:
            operands[number] = objects[at]
        lengths = list(guards.dimensions)
        dimensions = tuple([n if at is None else lengths[at] for at, n in self._dimensions])
        return Program(self._template, dimensions, operands, self._calls, self._names, self._places)


def _is_scalar(thing: Any) -> bool:
    return getattr(thing, "shape", None) == ()


def _constant(thing: Any) -> Any:
    """An object that the function made and only reads. Several threads may come to read it."""
    if type(thing) is internals.IndexArray:
        return thing
    if internals.is_cast(thing):
        raise Unrecordable("it reads a view of another object")
    return thing.wait()


# By signature, and by dimensions where those matter: a record or a fallback reason, and what the
# signature names by `id`.
_kept: dict[tuple[Any, ...], tuple[Record | str, list[Any]]] = {}


def kept(guards: Guards) -> Record | None:
    """The record that an earlier trace has left for these guards, if there is one.

    Raises `Unrecordable` if it is known that there can be none.
    """
    if guards.fallback_reason:
        raise Unrecordable(guards.fallback_reason)
    if not guards.is_shareable:
        return None
    signature = tuple(guards.signature)
    entry = _kept.get((signature,)) or _kept.get((signature, *guards.dimensions))
    if entry is None:
        return None
    record, _ = entry
    if isinstance(record, str):
        raise Unrecordable(record)
    for _, container, key, value in record.operator_guards:
        if getattr(container, key, None) is not value:
            return None
    return record


def traced(guards: Guards) -> Record:
    """Trace the function, and keep its record. Raises `Unrecordable` if it has none."""
    tape = Tape(guards)
    try:
        with internals.listening(tape):
            if guards.traceable()() is not None:
                raise Abandon("it returns a value")
        record = Record(guards, tape)
    except Abandon as reason:
        _keep(guards, str(reason), any_size=False)
        raise Unrecordable(str(reason)) from None
    except Exception as error:  # it will come again when the function runs
        raise Unrecordable(str(error)) from None
    _keep(guards, record, any_size=record.fits_any_size)
    return record


def _keep(guards: Guards, outcome: Record | str, any_size: bool) -> None:
    # Another thread may have rebound a name during the trace.
    if not guards.is_shareable or not guards.hold():
        return
    if len(_kept) >= MOST_KEPT:
        _kept.clear()
    signature = tuple(guards.signature)
    key = (signature,) if any_size else (signature, *guards.dimensions)
    _kept[key] = outcome, guards.referents
