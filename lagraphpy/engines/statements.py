"""The record of a step, which is all that an engine knows of it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from types import CodeType
from typing import Any, NamedTuple

from graphblas import Matrix, Scalar, Vector

from .._core import internals
from .._core.internals import Call, owner
from .template import Numbered, Template, numbered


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

    def deliver(self, result: Any) -> None:
        """Finish the statement on SuiteSparse, given the value of its right side."""
        if self.fresh:
            self.out.clear()
        if isinstance(self.out, Scalar):
            self.out(accum=self.accum) << result
        else:
            self.out(mask=self.mask, accum=self.accum, replace=self.replace) << result


class Place(NamedTuple):
    """A line of source, its instruction, and the `id` of each local name's object there."""

    code: CodeType
    line: int
    offset: int
    names: dict[str, int]


class Program:
    """A step's calls, and the statements that they are.

    An engine that generates code needs only `template`, `dimensions` and `operand`.

    Attributes
    ----------
    calls : list of Call
    temporaries : list
        The objects that the step makes for itself. Nobody can see them afterwards.
    places : list of Place
        Where each call was made.
    """

    def __init__(
        self,
        calls: list[Call],
        temporaries: list[Any],
        names: dict[int, str],
        places: Sequence[Place] = (),
    ) -> None:
        self.places = places
        self.calls, self.temporaries, self._names = calls, temporaries, names

    @cached_property
    def collections(self) -> list[Vector | Matrix]:
        found = (owner(x) for call in self.calls for x in call.arguments if isinstance(x, _NAMED))
        return list({id(x): x for x in found if x.ndim}.values())

    @cached_property
    def statements(self) -> list[Statement]:
        unwritten, statements = set(map(id, self.temporaries)), []
        for statement in map(decoded, self.calls):
            statements.append(statement._replace(fresh=id(statement.out) in unwritten))
            unwritten.discard(id(statement.out))
        return statements

    @cached_property
    def _numbered(self) -> Numbered:
        return numbered(self.statements, self.temporaries)

    @property
    def template(self) -> Template:
        """The statements without their objects. Programs that differ only in those share it."""
        return self._numbered.template

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The length that each number in the shape of the template's operands stands for."""
        return self._numbered.dimensions

    def operand(self, number: int) -> Any:
        """The object that a number in the template stands for."""
        return self._numbered.objects[number]

    def operand_name(self, number: int) -> str | None:
        return self.name(self.operand(number))

    def is_temporary(self, thing: Any) -> bool:
        return any(thing is made for made in self.temporaries)

    def name(self, thing: Any) -> str | None:
        """What the step's function calls an object."""
        return self._names.get(id(thing)) or None

    @cached_property
    def is_remote(self) -> bool:
        """Whether a matrix of the step lives outside this process."""
        return any(map(internals.home_of, self.collections))


_NAMED = (Vector, Matrix, internals.Mask, internals.TransposedMatrix)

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


def decoded(call: Call) -> Statement:
    """The statement that a C call carries out."""
    if type(call) is internals.PythonCall:
        return _decoded_helper(call)
    found = _VERB.match(call.name)
    verb, arguments, flags = found[1] if found else "", call.arguments, call.flags
    out = owner(arguments[0])
    plain = Statement("other", out, call=call)
    if flags is not None:
        transposed = flags.transpose_first, flags.transpose_second
        plain = plain._replace(replace=flags.output_replace, transposed=transposed)
    if verb == "clear":
        return plain._replace(kind="clear")
    if verb == "setElement" and isinstance(out, Scalar):
        return plain._replace(kind="fill", inputs=(owner(arguments[1]),))
    if verb == "reduce_Monoid_Scalar":
        _, accum, op, operand, _ = arguments
        return plain._replace(kind="reduce", inputs=(owner(operand),), op=op, accum=accum)
    if verb in _REGULAR:
        _, mask, accum, op, *operands, _ = arguments
        inputs = tuple(map(owner, operands))
        kind = "inner" if verb == "vxm" and isinstance(out, Scalar) else _REGULAR[verb]
        plain = plain._replace(mask=mask, accum=accum)
        if kind not in ("vxm", "mxv", "mxm") or _are_factors(kind, out, inputs):
            return plain._replace(kind=kind, inputs=inputs, op=op)
    if verb in ("assign", "subassign", "transpose"):
        _, mask, accum, value, *where, _ = arguments
        plain, value = plain._replace(mask=mask, accum=accum), owner(value)
        if all(map(internals.is_everything, where[::2])):
            kind = verb if verb == "transpose" else "assign" if value.ndim else "fill"
            return plain._replace(kind=kind, inputs=(value,))
        if call.name.startswith("GrB_Vector_assign") and (index := internals.index_array(*where)):
            return plain._replace(kind="assign_at", inputs=(value, index))
    if call.name == "GrB_Vector_extract":
        _, mask, accum, value, indices, length, _ = arguments
        if index := internals.index_array(indices, length):
            inputs = owner(value), index
            return plain._replace(kind="extract", inputs=inputs, mask=mask, accum=accum)
    named = (owner(x) for x in arguments[1:] if isinstance(x, (*_NAMED, Scalar)))
    return plain._replace(inputs=tuple(x for x in named if not internals.is_literal(x)))


def _decoded_helper(call: Call) -> Statement:
    """A call of `gather`, of `scatter` or of a `Stack`, whose function is named for its kind."""
    out, *inputs = call.arguments
    op = inputs.pop() if call.name == "scatter" else None
    return Statement(call.name, out, tuple(inputs), op, call=call)


def _are_factors(kind: str, out: Any, inputs: tuple[Any, ...]) -> bool:
    """False where python-graphblas has cast a vector to a matrix, as for an outer product."""
    shapes = {"vxm": (1, 1, 2), "mxv": (1, 2, 1), "mxm": (2, 2, 2)}
    return tuple(x.ndim for x in (out, *inputs)) == shapes[kind]
