"""A program without its data: the same statements, with a number in place of each object."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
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


class Template:
    """Equal templates are one object for as long as they are in use, so it is a cheap key."""

    def __init__(self, operands: tuple[Operand, ...], operations: tuple[Operation, ...]) -> None:
        self.operands, self.operations = operands, operations


_interned = functools.lru_cache(maxsize=1024)(Template)


class Numbered(NamedTuple):
    template: Template
    objects: list[Any]
    dimensions: tuple[int, ...]


def numbered(statements: Sequence[Statement], temporaries: Iterable[Any]) -> Numbered:
    """Number the objects of some statements, and their dimensions, in order of appearance."""
    temporary = set(map(id, temporaries))
    numbers: dict[int, int] = {}
    dimensions: dict[int, int] = {}
    objects: list[Any] = []
    operands: list[Operand] = []

    def number(thing: Any, statement: Statement) -> int:
        if id(thing) not in numbers:
            kind = _KINDS.get(type(thing), "stack")
            like = thing
            if kind == "stack":
                like = statement.inputs[0] if statement.kind == "push" else statement.out
            lengths = like.array.shape if kind == "indices" else like.shape
            shape = tuple([dimensions.setdefault(n, len(dimensions)) for n in lengths])
            numbers[id(thing)] = len(objects)
            objects.append(thing)
            operands.append(Operand(kind, like.dtype, shape, id(thing) in temporary))
        return numbers[id(thing)]

    operations = []
    for s in statements:
        out, inputs = number(s.out, s), tuple([number(x, s) for x in s.inputs])
        mask = None
        if s.mask is not None:
            mask = Mask(number(s.mask.parent, s), s.mask.structure, s.mask.complement)
        operations.append(
            Operation(s.kind, out, inputs, s.op, mask, s.accum, s.replace, s.transposed, s.fresh)
        )
    return Numbered(_interned(tuple(operands), tuple(operations)), objects, tuple(dimensions))
