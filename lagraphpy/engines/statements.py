"""The record of a step, which is all that an engine knows of it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from types import CodeType
from typing import Any, NamedTuple

from graphblas import Matrix, Scalar, Vector

from .._core import internals
from .._core.internals import Call, owner
from .template import Operation, Template


class Statement(NamedTuple):
    """`out⟨mask, replace⟩ accum= kind(op, inputs)`, with python-graphblas's own objects.

    ==========================  ==================================================================
    kind                        inputs
    ==========================  ==================================================================
    vxm, mxv, mxm, inner        the two factors
    add, mult                   two operands, combined over their union or their intersection
    union                       an operand and its default, twice
    apply, assign, transpose    the operand
    bind1st, bind2nd            the two arguments, of which that one is a scalar
    index, select               the operand and the thunk
    fill                        the scalar that goes to every position
    reduce, reduce_rows         the operand
    clear                       none
    extract                     the operand and the index: an array, or a vector of integers
    assign_at                   a vector or a scalar, and the index
    scatter                     the values and the index; `op` combines the values for one position
    push, pop                   the item that goes onto the `Stack`, or the `Stack` that it leaves
    other                       every object that the call names
    ==========================  ==================================================================
    """

    kind: str
    out: Any
    inputs: tuple[Any, ...] = ()
    op: Any = None
    mask: Any = None
    accum: Any = None
    replace: bool = False
    transposed: tuple[bool, bool] = (False, False)  # for each input
    fresh: bool = False  # `out` was made in the step, and is empty up to here
    call: Any = None

    def objects(self) -> list[Any]:
        masks = [] if self.mask is None else [self.mask.parent]
        return [self.out, *self.inputs, *masks]

    def keeps_entries(self) -> bool:
        return Operation.keeps_entries(self)  # type: ignore[arg-type]

    def deliver(self, result: Any) -> None:
        """Finish the statement on SuiteSparse, given the value of its right side."""
        if self.fresh:
            self.out.clear()
        if isinstance(self.out, Scalar):
            self.out(accum=self.accum) << result
        else:
            self.out(mask=self.mask, accum=self.accum, replace=self.replace) << result


class Place(NamedTuple):
    """A line of source, its instruction, and the operand that each local name there stands for."""

    code: CodeType
    line: int
    offset: int
    names: dict[str, int]


class Program:
    """A template, and the objects that it is to run on.

    An engine that generates code needs only `template`, `dimensions` and `operand`. All else is
    made when it is first asked for, and so is a temporary that `operands` has None for.

    Attributes
    ----------
    template : Template
        The statements without their objects. Programs that differ only in those share it.
    dimensions : tuple of int
        The length that each number in the shape of the template's operands stands for.
    places : list of Place
        Where each statement of a step was made.
    """

    def __init__(
        self,
        template: Template,
        dimensions: tuple[int, ...],
        operands: list[Any],
        calls: Sequence[Call],
        names: Mapping[int, str],
        places: Sequence[Place] = (),
    ) -> None:
        self.template, self.dimensions, self.places = template, dimensions, places
        self._operands, self._calls, self._names = operands, calls, names

    def operand(self, number: int) -> Any:
        """The object that a number in the template stands for."""
        thing = self._operands[number]
        if thing is None:
            operand = self.template.operands[number]
            shape = [self.dimensions[k] for k in operand.shape]
            thing = self._operands[number] = internals.temporary(operand.dtype, shape)
        return thing

    def operand_name(self, number: int) -> str | None:
        return self._names.get(number) or None

    @property
    def is_remote(self) -> bool:
        """Whether a matrix of the step lives outside this process."""
        return any(map(internals.home_of, self._operands))

    @cached_property
    def calls(self) -> list[Call]:
        return [call.with_operands(self.operand) for call in self._calls]

    @cached_property
    def statements(self) -> list[Statement]:
        operand, statements = self.operand, []
        for x, call in zip(self.template.operations, self.calls, strict=True):
            out, inputs = operand(x.out), tuple(map(operand, x.inputs))
            mask = None if x.mask is None else call.arguments[1]
            flags = x.replace, x.transposed, x.fresh
            statements.append(Statement(x.kind, out, inputs, x.op, mask, x.accum, *flags, call))
        return statements

    @cached_property
    def collections(self) -> list[Vector | Matrix]:
        operands = enumerate(self.template.operands)
        return [self.operand(k) for k, x in operands if x.kind in ("vector", "matrix")]

    @cached_property
    def temporaries(self) -> list[Any]:
        """The objects that the step makes for itself. Nobody can see them afterwards."""
        return [self.operand(k) for k, x in enumerate(self.template.operands) if x.temporary]

    def is_temporary(self, thing: Any) -> bool:
        return any(thing is made for made in self.temporaries)

    def name(self, thing: Any) -> str | None:
        """What the step's function calls an object."""
        numbers = (k for k, operand in enumerate(self._operands) if operand is thing)
        return next(map(self.operand_name, numbers), None)


_NAMED = (Vector, Matrix, Scalar, internals.Mask, internals.TransposedMatrix)

# The kinds whose arguments are (out, mask, accum, op, inputs…, descriptor), by their C names.
_REGULAR = {
    "vxm": "vxm", "mxv": "mxv", "mxm": "mxm", "eWiseAdd": "add", "eWiseMult": "mult",
    "eWiseUnion": "union", "apply": "apply", "apply_BinaryOp1st": "bind1st",
    "apply_BinaryOp2nd": "bind2nd", "apply_IndexOp": "index", "select": "select",
    "reduce_Monoid": "reduce_rows",
}  # fmt: skip
_VERB = re.compile(
    r"G[rx]B_(?:Vector_|Matrix_|Scalar_)?"
    r"(apply_BinaryOp...|apply_IndexOp|reduce_Monoid_Scalar|reduce_Monoid|[A-Za-z]+)"
)


@cache
def _verb(name: str) -> str:
    found = _VERB.match(name)
    return found[1] if found else ""


def decoded(call: Call) -> Statement:
    """The statement that a C call carries out."""
    if type(call) is internals.PythonCall:
        return _decoded_helper(call)
    out, flags = owner(call.arguments[0]), call.flags
    kind, inputs, op, mask, accum = _parts(call, out)
    if kind == "other":
        named = (owner(x) for x in call.arguments[1:] if isinstance(x, _NAMED))
        inputs = tuple(x for x in named if not internals.is_literal(x))
    if flags is None:
        return Statement(kind, out, inputs, op, mask, accum, call=call)
    transposed = flags.transpose_first, flags.transpose_second
    return Statement(
        kind, out, inputs, op, mask, accum, flags.output_replace, transposed, call=call
    )


def _parts(call: Call, out: Any) -> tuple[str, tuple[Any, ...], Any, Any, Any]:
    """A call's kind, inputs, operator, mask and accumulator."""
    verb, arguments = _verb(call.name), call.arguments
    mask = accum = None
    if verb in _REGULAR:
        _, mask, accum, op, *operands, _ = arguments
        inputs = tuple(map(owner, operands))
        kind = "inner" if verb == "vxm" and isinstance(out, Scalar) else _REGULAR[verb]
        if kind not in ("vxm", "mxv", "mxm") or _are_factors(kind, out, inputs):
            return kind, inputs, op, mask, accum
    elif verb in ("assign", "subassign", "transpose"):
        _, mask, accum, value, *where, _ = arguments
        value = owner(value)
        if all(map(internals.is_everything, where[::2])):
            kind = verb if verb == "transpose" else "assign" if value.ndim else "fill"
            return kind, (value,), None, mask, accum
        if call.name.startswith("GrB_Vector_assign") and (index := internals.index_array(*where)):
            return "assign_at", (value, index), None, mask, accum
    elif verb == "reduce_Monoid_Scalar":
        _, accum, op, operand, _ = arguments
        return "reduce", (owner(operand),), op, None, accum
    elif verb == "clear":
        return "clear", (), None, None, None
    elif verb == "setElement" and isinstance(out, Scalar):
        return "fill", (owner(arguments[1]),), None, None, None
    elif call.name == "GrB_Vector_extract" and (index := internals.index_array(*arguments[4:6])):
        return "extract", (owner(arguments[3]), index), None, arguments[1], arguments[2]
    return "other", (), None, mask, accum


def _decoded_helper(call: Call) -> Statement:
    """A call of `gather`, of `scatter` or of a `Stack`, whose function is named for its kind."""
    out, *inputs = call.arguments
    op = inputs.pop() if call.name == "scatter" else None
    return Statement(call.name, out, tuple(inputs), op, call=call)


def _are_factors(kind: str, out: Any, inputs: tuple[Any, ...]) -> bool:
    """False where python-graphblas has cast a vector to a matrix, as for an outer product."""
    shapes = {"vxm": (1, 1, 2), "mxv": (1, 2, 1), "mxm": (2, 2, 2)}
    return tuple(x.ndim for x in (out, *inputs)) == shapes[kind]
