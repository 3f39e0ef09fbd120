"""What a run leaves behind: its statements, with the values that they read and wrote."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import CodeType
from typing import Any

from graphblas import Scalar

from .._core import internals
from ..engines.statements import Statement
from ._source import is_ours

PRODUCTS = ("vxm", "mxv", "mxm")
Entries = dict[Any, Any]  # by row, by (row, column), or for a scalar by ()
Edge = tuple[int, int]

_SYMBOLS = {"matrix": "A", "transpose": "Aᵀ", "AT": "Aᵀ"}  # as the manual writes our own names


@dataclass(eq=False, slots=True)
class Value:
    """What a vector, a matrix or a scalar held from one write to the next."""

    shape: tuple[int, ...]
    dtype: Any
    name: str | None = None  # where it was written
    count: int | None = None
    entries: Entries | None = None  # kept on a small graph, and for every scalar
    shown: Entries | None = None  # the entries that mean something, if not all do

    @property
    def visible(self) -> Entries:
        return (self.entries or {}) if self.shown is None else self.shown


@dataclass(eq=False, slots=True)
class Operand:
    value: Value
    called: str | None  # where it is read
    transposed: bool = False

    @property
    def name(self) -> str | None:
        return self.called or self.value.name

    @property
    def cells(self) -> Entries:
        """The entries, where the formula has them."""
        entries = self.value.entries or {}
        return {at[::-1]: x for at, x in entries.items()} if self.transposed else entries


@dataclass(eq=False, slots=True)
class Event:
    """One statement as it ran. `kind` is that of a `Statement`, or a C function's verb."""

    kind: str
    op: Any
    inputs: list[Operand]
    before: Value
    after: Value
    mask: Operand | None
    complement: bool
    structural: bool
    accum: Any
    replace: bool
    code: CodeType
    line: int
    index: str = ""  # the part of the output that is written, if not all

    @property
    def operands(self) -> list[Operand]:
        return [*self.inputs, self.mask] if self.mask else self.inputs

    @property
    def keeps(self) -> bool:
        """Whether old entries of the output may outlast the statement."""
        partial = self.accum or self.index or (self.mask and not self.replace)
        return bool(partial) and self.before.name is not None

    def allows(self, at: Any) -> bool:
        """Whether the mask lets a position be written."""
        if self.mask is None:
            return True
        entries = self.mask.value.entries or {}
        return (at in entries and (self.structural or bool(entries[at]))) != self.complement


@dataclass
class Round:
    """One run of a step, or one turn of a loop of plain statements."""

    events: list[Event]
    seconds: float = 0.0
    why: str = ""
    name: str | None = None  # of the step
    doc: str = ""
    engine: str = "suitesparse"
    kernel: str | None = None
    obstacle: str = ""  # why it did not run where it was sent
    looped: bool = False
    kept: list[int] | None = None  # the vertices that are left, if it dropped the others
    groups: tuple[str, Entries] | None = None  # the vertex that stands for each one's group

    @property
    def ours(self) -> bool:
        return is_ours(self.events[0].code)

    @property
    def products(self) -> list[Event]:
        return [event for event in self.events if event.kind in PRODUCTS]


def event_of(
    statement: Statement,
    code: CodeType,
    line: int,
    value_of: Callable[[Any], Value],
    name_of: Callable[[Any], str | None],
) -> Event:
    """A statement that is about to run. Its `after` is still blank."""

    def operand(thing: Any, transposed: bool = False) -> Operand:
        name, value = name_of(thing), value_of(thing)
        if name and is_ours(code):
            name = _SYMBOLS.get(name, name)
        if value.shape or not internals.is_literal(thing):
            value.name = value.name or name
        return Operand(value, name, transposed and thing.ndim == 2)

    index = ""
    if statement.kind == "other":
        statement, index = _spelled_out(statement)
    elif statement.kind == "assign_at":
        value, positions = statement.inputs
        is_array = type(positions) is internals.IndexArray
        index = "I" if is_array else name_of(positions) or "I"
        statement = statement._replace(kind="assign", inputs=(value,))
    elif statement.kind == "extract" and type(statement.inputs[1]) is internals.IndexArray:
        statement = statement._replace(inputs=statement.inputs[:1])
    elif statement.kind == "pop":
        statement = statement._replace(inputs=())
    kind, out, mask = statement.kind, statement.out, statement.mask
    first, second = statement.transposed
    flags = [first, first or second, second] if kind == "union" else [first, second]
    if kind in ("bind1st", "bind2nd"):
        flags = [first or second] * 2
    elif kind == "transpose":
        kind, flags = "assign", [not first]
    inputs = [
        operand(*pair) for pair in zip(statement.inputs, [*flags, False, False], strict=False)
    ]
    before = Value(out.shape, out.dtype, None, 0, {}) if statement.fresh else operand(out).value
    return Event(
        kind, statement.op, inputs, before, Value(out.shape, out.dtype, name_of(out)),
        None if mask is None else operand(internals.owner(mask)),
        mask is not None and mask.complement, mask is not None and mask.structure,
        statement.accum, statement.replace, code, line, index,
    )  # fmt: skip


def _spelled_out(statement: Statement) -> tuple[Statement, str]:
    """The calls that no engine takes apart, and the part of the output that each writes."""
    arguments = statement.call.arguments
    verb = re.sub(r"G[rx]B_((Vector|Matrix|Scalar|Row|Col)_)?", "", statement.call.name)
    verb, everywhere = verb.partition("_")[0], "I, J" if statement.out.ndim == 2 else "I"
    if verb == "dup":
        return statement._replace(kind="assign", fresh=True), ""
    if verb == "reduce":
        _, accum, op, operand, _ = arguments
        inputs = (internals.owner(operand),)
        return statement._replace(kind="reduce", op=op, accum=accum, inputs=inputs), ""
    if verb in ("setElement", "removeElement"):
        inputs = tuple(arguments[1:2]) if verb == "setElement" else ()
        at = (x.value if isinstance(x, Scalar) else x for x in arguments[1 + len(inputs) :])
        return statement._replace(kind="element", inputs=inputs), ", ".join(map(str, at))
    if verb in ("assign", "subassign"):
        inputs = (internals.owner(arguments[3]),)
        return statement._replace(kind="assign", inputs=inputs), everywhere
    if verb == "extract":
        _, mask, accum, operand, *_ = arguments
        inputs = (internals.owner(operand),)
        return statement._replace(kind=verb, mask=mask, accum=accum, inputs=inputs), ""
    inputs = statement.inputs[statement.mask is not None :]
    verb = "outer" if verb == "mxm" else verb
    return statement._replace(kind=verb, inputs=inputs, fresh=verb == "diag"), ""


def filters(events: Sequence[Event], product: Event) -> Iterator[Event]:
    """The product, and the later statements that only narrow its result down or pass it on."""
    narrowed = {product.after}
    yield product
    for event in events[events.index(product) + 1 :]:
        if event.kind in PRODUCTS:
            return
        among = [x.value in narrowed for x in event.inputs if x.value.shape]
        within = all(among) if event.kind in ("add", "union") else any(among)
        if among and within and not event.keeps and event.after.shape == product.after.shape:
            narrowed.add(event.after)
            yield event


def ends(events: Sequence[Event]) -> tuple[Value, Value]:
    """What went into a round, and what came out of it."""
    products = [event for event in events if event.kind in PRODUCTS]
    if products:
        *_, last = filters(events, products[-1])
        return products[0].inputs[products[0].kind == "mxv"].value, last.after
    read = (x.value for event in events for x in event.operands if x.value.shape)
    written = (event.after for event in reversed(events) if event.after.shape)
    return next(read, events[0].before), next(written, events[-1].after)
