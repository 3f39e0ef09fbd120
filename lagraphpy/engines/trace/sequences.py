"""The sequences of statements that queues have held, in a prefix tree.

A loop makes the same sequence in every turn. Each statement is decoded and checked only in the
first, and in the others costs one look-up.
"""

from __future__ import annotations

from typing import Any

from ..._core import internals
from ..._core.internals import Call, Operands
from ..statements import decoded
from ..template import Operand, Operation, Template, operand_of, operation_of, template_of
from .conformance import conforms

MOST_SEQUENCES = 4096  # a few megabytes
# The inputs that SuiteSparse refuses if they are empty scalars.
_NEEDS_VALUE = {"bind1st": (0,), "union": (1, 3), "bind2nd": (1,), "index": (1,), "select": (1,)}


class Sequence:
    """Statements on numbered operands. It holds no object.

    Attributes
    ----------
    calls : tuple of Call
        With placeholders.
    written : set of int
    made : dict
        The vectors and matrices that could be temporaries, since they are written before they are
        read. For each, whether that is so only if it starts empty.
    """

    count = 0  # of those in the tree

    def __init__(
        self,
        operands: tuple[Operand, ...] = (),
        operations: tuple[Operation, ...] = (),
        calls: tuple[Call, ...] = (),
        needs_value: tuple[int, ...] = (),
    ) -> None:
        self.operands, self.operations, self.calls = operands, operations, calls
        self.dimensions = len({k for operand in operands for k in operand.shape})
        self.written = {operation.out for operation in operations}
        self.made = _made(operands, operations)
        self._needs_value = needs_value  # the scalars that the last statement is the first to use
        self._is_indexed = any(operand.kind == "indices" for operand in operands)
        self._longer: dict[Any, Sequence | None] = {}
        self._templates: dict[tuple[int, ...], Template] = {}

    def followed_by(self, call: Call, operands: Operands) -> Sequence | None:
        """This sequence and a call, whose objects are added. None if the call may not wait."""
        description = operands.describe(call)
        if description is None:
            return None
        try:
            longer = self._longer[description]
        except KeyError:
            longer = self._longer[description] = self._extended(call, description, operands)
        if longer is None or (longer._is_indexed and not _is_in_bounds(call)):
            return None
        for number in longer._needs_value:
            if not internals.catch_up(internals.count, operands.objects[number]):
                return None
        return longer

    def template(self, temporaries: tuple[int, ...]) -> Template:
        if temporaries not in self._templates:
            self._templates[temporaries] = template_of(self.operands, self.operations, temporaries)
        return self._templates[temporaries]

    def _extended(
        self, call: Call, description: tuple[Any, ...], operands: Operands
    ) -> Sequence | None:
        Sequence.count += 1
        if Sequence.count > MOST_SEQUENCES:
            Sequence.count = 0
            EMPTY._longer.clear()
        statement, described = decoded(call), internals.described_call(call, description)
        if not conforms(statement):
            return None
        numbers = call.numbers_in(described)
        operation = operation_of(statement, lambda thing: numbers[id(thing)])
        known = len(self.operands)
        new = [operand_of(x, statement, operands.dimensions) for x in operands.objects[known:]]
        needs_value = [
            operation.inputs[at]
            for at in _NEEDS_VALUE.get(operation.kind, ())
            if operation.inputs[at] >= known and not internals.is_literal(statement.inputs[at])
        ]
        return Sequence(
            (*self.operands, *new),
            (*self.operations, operation),
            (*self.calls, described),
            tuple(needs_value),
        )


def _is_in_bounds(call: Call) -> bool:
    """Whether an index array, if the call has one, lies within the vector."""
    s = decoded(call)
    if s.kind not in ("extract", "assign_at") or type(s.inputs[1]) is not internals.IndexArray:
        return True
    indexed, indices = s.inputs[0] if s.kind == "extract" else s.out, s.inputs[1].array
    return not indices.size or int(indices.max()) < indexed.shape[0]


def _made(operands: tuple[Operand, ...], operations: tuple[Operation, ...]) -> dict[int, bool]:
    # A cast refers to its object until a garbage collection, and a template must not depend on when
    # that comes. Every scalar is cast, and so is the right side of an inner product.
    excluded = {x.inputs[1] for x in operations if x.kind == "inner"}
    made = {}
    for operation in operations:
        excluded.update(operation.reads())
        if operation.out not in excluded and operands[operation.out].kind in ("vector", "matrix"):
            made[operation.out] = operation.keeps_entries()
        excluded.add(operation.out)
    return made


EMPTY = Sequence()
