"""A program without its data: the same statements, with a number in place of each object."""

from __future__ import annotations

import functools
from collections.abc import Collection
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


class Numbering:
    """Numbers the objects of statements, and their dimensions, in order of appearance.

    Attributes
    ----------
    objects : list
        By number. This is the only reference to them that it holds.
    numbers, dimensions : dict
        The number for each object's `id`, and for each length.
    """

    def __init__(self) -> None:
        self.objects: list[Any] = []
        self.numbers: dict[int, int] = {}
        self.dimensions: dict[int, int] = {}
        self.operations: list[Operation] = []
        self._operands: list[Operand] = []

    def add(self, s: Statement) -> None:
        out = self._number(s.out, s)
        inputs = tuple([self._number(x, s) for x in s.inputs])
        mask = None
        if s.mask is not None:
            mask = Mask(self._number(s.mask.parent, s), s.mask.structure, s.mask.complement)
        self.operations.append(
            Operation(s.kind, out, inputs, s.op, mask, s.accum, s.replace, s.transposed, False)
        )

    def template(self, temporaries: Collection[int]) -> Template:
        """The template of the statements so far, in which these operands are temporaries."""
        operands, operations = self._operands.copy(), self.operations.copy()
        unwritten = set(temporaries)
        for at, operation in enumerate(operations):
            if operation.out in unwritten:
                unwritten.remove(operation.out)
                operations[at] = operation._replace(fresh=True)
                operands[operation.out] = operands[operation.out]._replace(temporary=True)
        return _interned(tuple(operands), tuple(operations))

    def _number(self, thing: Any, statement: Statement) -> int:
        number = self.numbers.get(id(thing))
        if number is None:
            kind = _KINDS.get(type(thing), "stack")
            like = thing
            if kind == "stack":
                like = statement.inputs[0] if statement.kind == "push" else statement.out
            lengths = like.array.shape if kind == "indices" else like.shape
            shape = tuple([self.dimensions.setdefault(n, len(self.dimensions)) for n in lengths])
            number = self.numbers[id(thing)] = len(self.objects)
            self.objects.append(thing)
            self._operands.append(Operand(kind, like.dtype, shape, False))
        return number
