"""A program without its data: the same statements, with a number in place of each object."""

from __future__ import annotations

import functools
from collections.abc import Callable, Collection, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from graphblas import Matrix, Scalar, Vector

from .._core import internals

if TYPE_CHECKING:
    from .statements import Statement

_KINDS = {Scalar: "scalar", Vector: "vector", Matrix: "matrix", internals.IndexArray: "indices"}


class Operand(NamedTuple):
    """What is known of an object without seeing it. A stack has its items' type and shape."""

    kind: str  # "scalar", "vector", "matrix", "indices" or "stack"
    dtype: internals.DataType
    shape: tuple[int, ...]  # equal lengths have the same number
    temporary: bool


class Mask(NamedTuple):
    operand: int
    structural: bool
    complement: bool


class Operation(NamedTuple):
    """A `Statement` on numbered operands."""

    kind: str
    out: int
    inputs: tuple[int, ...]
    op: Any
    mask: Mask | None
    accum: Any
    replace: bool
    transposed: tuple[bool, bool]
    fresh: bool

    def reads(self) -> tuple[int, ...]:
        """The operands on its right side, and its mask."""
        return self.inputs if self.mask is None else (*self.inputs, self.mask.operand)

    def keeps_entries(self) -> bool:
        """Whether old entries of the output may outlast it."""
        is_indexed = self.kind in ("other", "assign_at")
        return is_indexed or self.mask is not None or self.accum is not None


class Template:
    """Equal templates are one object for as long as they are in use, so it is a cheap key."""

    def __init__(self, operands: tuple[Operand, ...], operations: tuple[Operation, ...]) -> None:
        self.operands, self.operations = operands, operations


_interned = functools.lru_cache(maxsize=1024)(Template)


def operand_of(thing: Any, statement: Statement, dimensions: dict[int, int]) -> Operand:
    """An object of a statement. Its lengths are numbered in `dimensions`."""
    kind, like = _KINDS.get(type(thing), "stack"), thing
    if kind == "stack":
        like = statement.inputs[0] if statement.kind == "push" else statement.out
    lengths = like.array.shape if kind == "indices" else like.shape
    shape = tuple([dimensions.setdefault(n, len(dimensions)) for n in lengths])
    return Operand(kind, like.dtype, shape, False)


def operation_of(s: Statement, number: Callable[[Any], int]) -> Operation:
    out, inputs, mask = number(s.out), tuple(map(number, s.inputs)), None
    if s.mask is not None:
        mask = Mask(number(s.mask.parent), s.mask.structure, s.mask.complement)
    return Operation(s.kind, out, inputs, s.op, mask, s.accum, s.replace, s.transposed, False)


def template_of(
    operands: Iterable[Operand], operations: Iterable[Operation], temporaries: Collection[int]
) -> Template:
    """The template in which the operands with these numbers are temporaries."""
    marked, unwritten = [], set(temporaries)
    for operation in operations:
        marked.append(operation._replace(fresh=operation.out in unwritten))
        unwritten.discard(operation.out)
    return _interned(
        tuple([x._replace(temporary=k in temporaries) for k, x in enumerate(operands)]),
        tuple(marked),
    )


class Numbering:
    """Numbers the objects of statements, and their dimensions, in order of appearance.

    Attributes
    ----------
    numbers, dimensions : dict
        The number for each object's `id`, and for each length.
    """

    def __init__(self, statements: Iterable[Statement]) -> None:
        self.objects: list[Any] = []
        self.operands: list[Operand] = []
        self.numbers: dict[int, int] = {}
        self.dimensions: dict[int, int] = {}
        self.operations = [operation_of(s, functools.partial(self._number, s)) for s in statements]

    def _number(self, statement: Statement, thing: Any) -> int:
        if id(thing) not in self.numbers:
            self.numbers[id(thing)] = len(self.objects)
            self.objects.append(thing)
            self.operands.append(operand_of(thing, statement, self.dimensions))
        return self.numbers[id(thing)]
