"""A product of two matrices, and the statements that can follow it row by row.

Row i of X·Y needs only row i of X. So if the product is a temporary, each of its entries can go
straight to the statements that select, change, multiply or reduce it, and it need never be stored.
A temporary that is handed on in this way is a *stream*.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .. import operators
from ..operators import Monoid, Semiring
from ..registry import NoKernel
from ..template import Operation, Template
from .signature import Mask, Op, Slot, element_wise_operator

_ONE_OPERAND = ("apply", "bind1st", "bind2nd", "index", "select")


class Band(NamedTuple):
    """A `tril` or `triu` that is never built: a product reads part of each row of its source."""

    side: str
    source: int
    diagonal: int  # the operand that says which
    statement: int


class RowSignature(NamedTuple):
    """Its first operation is the product. Besides the element-wise kinds, there are these.

    ======================  ========================================================================
    saxpy, dot              X·Y and X·Yᵀ, of the slots X and Y. A dot product has a mask.
    distribute              The product times a matrix Z, term by term before any is summed.
    scale                   A stream's entries, each combined with a full vector's at `axes[0]`.
    all, rows, columns      A stream reduced to a scalar, or to one sum for each row or column.
    keep                    A stream, stored.
    ======================  ========================================================================

    The last four leave the right side of their `statement`, which SuiteSparse then finishes.

    Attributes
    ----------
    bands : tuple of (int, str)
        The slots that stand for the "tril" or "triu" of a matrix.
    single : bool
        Whether Z has just one entry in each row.
    """

    slots: tuple[Slot, ...]
    ops: tuple[Op, ...]
    bands: tuple[tuple[int, str], ...] = ()
    single: bool = False


RESULTS = ("all", "rows", "columns", "keep")


class RowTranslation:
    """The signature of a run of statements that starts with a product, or else `NoKernel`.

    Attributes
    ----------
    operands : list
        The template's operand in each slot, or None for a stream or a result.
    streams : dict
        The slot of each temporary that is not stored.
    """

    def __init__(
        self, template: Template, statements: range, bands: Mapping[int, Band] | None = None
    ) -> None:
        self._template, self._statements = template, statements
        self.operands: list[int | None] = []
        self.streams: dict[int, int] = {}
        self._slots: list[Slot] = []
        self._ops: list[Op] = []
        self._written: set[int] = set()
        self._unstored: set[int] = set()
        for self._at in statements:
            s = template.operations[self._at]
            if self._at == statements.start:
                self._product(s)
            else:
                self._follow(s)
            self._written.add(s.out)
        self._check_whole()
        sides = [
            (self.operands.index(number), band.side)
            for number, band in sorted((bands or {}).items())
        ]
        self.signature = RowSignature(tuple(self._slots), tuple(self._ops), tuple(sides))

    def _product(self, s: Operation) -> None:
        masked, dot = s.mask is not None, s.transposed[1]
        _require(s.kind == "mxm" and not s.transposed[0] and (masked or not dot))
        mask = None
        if s.mask is not None:
            _require(s.mask.structural and not s.mask.complement)
            mask = Mask(self._stored(s.mask.operand), True, False)
        X, Y = map(self._stored, s.inputs)
        (nrows, inner), right = self._slots[X].shape, self._slots[Y].shape[:: -1 if dot else 1]
        ring = operators.semiring(s.op)
        _require(inner == right[0])
        stream = self._stream(ring.monoid.dtype, (nrows, right[1]))
        self._ops.append(Op("dot" if dot else "saxpy", stream, (X, Y), ring, mask))
        self._hand_on(s._replace(mask=None), stream)

    def _follow(self, s: Operation) -> None:
        inputs = [x for x in s.inputs if x in self.streams]
        _require(len(inputs) == 1 and (s.mask is None or s.mask.operand not in self._unstored))
        stream = self.streams[inputs[0]]
        if s.kind == "reduce":
            self._result("all", stream, operators.monoid(s.op), s)
        elif s.kind == "reduce_rows":
            self._result(
                "columns" if s.transposed[0] else "rows", stream, operators.monoid(s.op), s
            )
        elif s.kind in ("mxv", "vxm"):
            self._times_vector(s, stream)
        elif s.kind == "mxm":
            self._distribute(s, stream)
        else:
            _require(s.kind in (*_ONE_OPERAND, "mult") and not any(s.transposed))
            self._element_wise(s, stream)

    def _element_wise(self, s: Operation, stream: int) -> None:
        inputs = tuple(stream if x in self.streams else self._stored(x) for x in s.inputs)
        about = self._slots[stream]
        _require(all(self._slots[slot].shape in ((), about.shape) for slot in inputs))
        f = element_wise_operator(s)
        result = self._stream(about.dtype if s.kind == "select" else f.gives, about.shape)
        self._ops.append(Op(s.kind, result, inputs, f))
        self._hand_on(s, result)

    def _times_vector(self, s: Operation, stream: int) -> None:
        first = s.kind == "vxm"
        vector, (monoid, times) = self._stored(s.inputs[not first]), operators.semiring(s.op)
        axis, shape = int(s.transposed[first] == first), self._slots[stream].shape
        _require(not times.is_positional and self._slots[vector].shape == (shape[axis],))
        terms = self._stream(monoid.dtype, shape)
        self._ops.append(
            Op("scale", terms, (stream, vector), times, vector_first=first, axes=(axis, 0))
        )
        self._result("rows" if axis else "columns", terms, monoid, s)

    def _distribute(self, s: Operation, stream: int) -> None:
        product, ring = self._ops[0], operators.semiring(s.op)
        _require(len(self._ops) == 1 and product.mask is None and s.inputs[0] in self.streams)
        _require(s.mask is None and not any(s.transposed) and _distributes(product.op, ring))
        Z, (nrows, inner) = self._stored(s.inputs[1]), self._slots[stream].shape
        _require(self._slots[Z].shape[0] == inner)
        result = self._stream(ring.monoid.dtype, (nrows, self._slots[Z].shape[1]))
        self._ops.append(Op("distribute", result, (stream, Z), ring))
        del self.streams[s.inputs[0]]  # its terms are never summed, so nothing else can read it
        self._hand_on(s, result)

    def _hand_on(self, s: Operation, stream: int) -> None:
        """Make a right side the stream of the statement's output, or else keep it."""
        out, operations = self._template.operands[s.out], self._template.operations
        _require(out.shape == self._slots[stream].shape)
        writes = sum(other.out == s.out for other in operations)
        escapes = any(s.out in other.reads() for other in operations[self._statements.stop :])
        if not s.fresh or s.mask is not None or s.accum is not None or writes > 1 or escapes:
            self._result("keep", stream, None, s)
            return
        if (dtype := operators.plain_type(out.dtype)) != self._slots[stream].dtype:
            self._ops.append(Op("assign", converted := self._stream(dtype, out.shape), (stream,)))
            stream = converted
        self.streams[s.out] = stream
        self._unstored.add(s.out)

    def _result(self, kind: str, stream: int, monoid: Monoid | None, s: Operation) -> None:
        about = self._slots[stream]
        shape = {"all": (), "rows": about.shape[:1], "columns": about.shape[1:]}
        _require(self._template.operands[s.out].shape == shape.get(kind, about.shape))
        dtype = about.dtype if monoid is None else monoid.dtype
        result = self._add_slot(Slot("result", dtype, shape.get(kind, about.shape)), None)
        self._ops.append(Op(kind, result, (stream,), monoid, statement=self._at))

    def _check_whole(self) -> None:
        kinds = [op.kind for op in self._ops]
        _require(any(kind in RESULTS for kind in kinds) and kinds.count("keep") <= 1)
        # SuiteSparse is as good at a product that has no mask and is only stored.
        _require(self._ops[0].mask is not None or len(self._statements) > 1)

    def _stored(self, number: int) -> int:
        _require(number not in self._written)
        if number in self.operands:
            return self.operands.index(number)
        operand = self._template.operands[number]
        slot = Slot(operand.kind, operators.plain_type(operand.dtype), operand.shape)
        return self._add_slot(slot, number)

    def _stream(self, dtype: np.dtype, shape: tuple[int, ...]) -> int:
        return self._add_slot(Slot("stream", dtype, shape, temporary=True), None)

    def _add_slot(self, slot: Slot, operand: int | None) -> int:
        self._slots.append(slot)
        self.operands.append(operand)
        return len(self._slots) - 1


def _distributes(first: Semiring, second: Semiring) -> bool:
    """Whether (a ⊕ b) ⊗ z is exactly (a ⊗ z) ⊕ (b ⊗ z), so that X·Y need not be summed first."""
    plus, times = first.monoid, second.multiply
    if plus != second.monoid or times.function or times.takes != plus.dtype:
        return False
    whole_sums = plus.is_builtin("plus") and plus.dtype.kind in "iu"
    return times.name == "first" or (times.name == "times" and whole_sums)


def _require(condition: bool) -> None:
    if not condition:
        raise NoKernel("it has a product of matrices that cannot be taken row by row")
