"""A step without its data: numbered slots, and operations on them.

Two steps with the same `Shape` run the same kernel.
"""

from __future__ import annotations

import functools
import re
from typing import Any, NamedTuple

import numpy as np
from graphblas import Matrix, Vector

from ..._core import internals
from ..._core.csr import CSR
from ..._core.views import csr_of
from .. import operators
from ..operators import Operator, Semiring
from ..registry import NoKernel, check_dimensions
from ..statements import Program, Statement

CROWDED = 16  # a vector with more than one entry in so many is a poor one to loop over


class Slot(NamedTuple):
    """A scalar, vector or matrix, as far as a kernel depends on it."""

    name: str
    ndim: int
    dtype: np.dtype
    size: int  # a number shared by the vectors of one size
    temporary: bool = False
    full: bool = False  # whether it had every entry when the step was planned
    crowded: bool = False
    truth: bool | None = None  # of a literal True or False, which the plan may rely on


class Mask(NamedTuple):
    slot: int
    structural: bool
    complement: bool


class Op(NamedTuple):
    """A `Statement` on slots. Its products are "push" and "pull", of a vector and a matrix.

    A product, or a reduction, writes to a fresh slot of its own, which a later `assign` reads.
    Without a vector, a product reduces the matrix.
    """

    kind: str
    out: int
    inputs: tuple[Any, ...] = ()
    op: Any = None
    mask: Mask | None = None
    accum: Operator | None = None
    replace: bool = False
    fresh: bool = False
    vector_first: bool = True  # whether the vector is the first argument of ⊗

    def reads(self) -> list[int]:
        """The slots on its right side, and its mask."""
        masks = [] if self.mask is None else [self.mask.slot]
        return [slot for slot in self.inputs if slot is not None] + masks


class Shape(NamedTuple):
    slots: tuple[Slot, ...]
    ops: tuple[Op, ...]


class Lowered:
    """The shape of a program of vector statements, and what fills its slots.

    Attributes
    ----------
    objects : list
        The graphblas object of each slot, or None for a temporary.
    sizes : list of int
        The length that each value of `Slot.size` stands for.
    by_column : dict
        For each matrix's slot, whether its arrays list columns.
    """

    def __init__(self, program: Program, sifting: bool = False) -> None:
        """With `sifting`, a pull that ends early has its rows listed first, by a "sift"."""
        self._program, self._sifting = program, sifting
        self.objects: list[Any] = []
        self.sizes: list[int] = []
        self.by_column: dict[int, bool] = {}
        self._slots: list[Slot] = []
        self._ops: list[Op] = []
        self._numbers: dict[int, int] = {}
        for statement in program.statements:
            self._lower(statement)
        self.shape = Shape(tuple(self._slots), tuple(self._ops))

    def _lower(self, s: Statement) -> None:
        if s.kind in ("other", "mxm", "transpose") or isinstance(s.out, Matrix):
            raise NoKernel(f"it calls {s.call.name}")
        out, inputs = self._slot(s.out), tuple(map(self._slot, s.inputs))
        mask = None
        if s.mask is not None:
            mask = Mask(self._slot(s.mask.parent), s.mask.structure, s.mask.complement)
        accum = None if s.accum is None else _not_positional(operators.operator(s.accum))
        op = Op(s.kind, out, inputs, None, mask, accum, s.replace, s.fresh)

        if s.kind in ("vxm", "mxv", "reduce_rows"):
            op = op._replace(kind="assign", inputs=(self._product(s, op),))
        elif s.kind in ("reduce", "inner"):
            op = op._replace(kind="assign", inputs=(self._reduction(s, inputs),))
        elif s.op is not None:
            part = s.op
            if part.opclass == "Semiring":  # a union uses its ⊕, and an intersection its ⊗
                ring = operators.semiring(part)
                op = op._replace(op=ring.monoid.add if s.kind == "add" else ring.multiply)
            else:
                op = op._replace(op=operators.operator(part))
            _not_positional(op.op)
            if s.kind == "select" and _is_misread(op.op, self._slots[inputs[0]].dtype):
                raise NoKernel("it selects by a number of another type than the vector's")
        self._add(op)

    def _product(self, s: Statement, op: Op) -> int:
        if s.kind == "reduce_rows":
            vector, matrix, by_rows = None, s.inputs[0], not s.transposed[0]
            monoid = operators.monoid(s.op)
            ring = Semiring(monoid, Operator("second", monoid.dtype, monoid.dtype))
        else:
            first = s.kind == "vxm"
            vector, matrix = s.inputs if first else s.inputs[::-1]
            by_rows, ring = s.transposed[first] == first, operators.semiring(s.op)
        # With `by_rows`, each entry of the result comes from one row of the matrix.
        outer, inner = matrix.shape if by_rows else matrix.shape[::-1]
        if s.out.shape[0] != outer or (vector is not None and vector.shape[0] != inner):
            raise NoKernel("its dimensions do not match")
        A = self._slot(matrix)
        kind = "pull" if by_rows != self.by_column[A] else "push"
        inputs = None if vector is None else self._slot(vector), A
        result = self._temporary("product", 1, ring.monoid.dtype, self._slots[op.out].size)
        mask, brief = op.mask, ring.monoid.is_builtin("any", "lor", "land")
        if self._sifting and kind == "pull" and brief and mask and mask.complement:
            rows = self._temporary("wanted", 1, operators.BOOL, self._slots[op.out].size)
            self._ops.append(Op("sift", rows, (None, A), mask=mask, fresh=True))
            mask = Mask(rows, structural=True, complement=False)
        self._ops.append(
            Op(kind, result, inputs, ring, mask, fresh=True, vector_first=s.kind != "mxv")
        )
        return result

    def _reduction(self, s: Statement, inputs: tuple[int, ...]) -> int:
        if any(self._slots[slot].ndim != 1 for slot in inputs):
            raise NoKernel("it reduces a matrix to a scalar")
        if s.kind == "inner":
            monoid, multiply = operators.semiring(s.op)
            terms = self._temporary("terms", 1, multiply.gives, self._slots[inputs[0]].size)
            self._add(Op("mult", terms, inputs, _not_positional(multiply), fresh=True))
            inputs = (terms,)
        else:
            monoid = operators.monoid(s.op)
        result = self._temporary("total", 0, monoid.dtype, -1)
        self._ops.append(Op("reduce", result, inputs, monoid, fresh=True))
        return result

    def _add(self, op: Op) -> None:
        slots = [self._slots[slot] for slot in (op.out, *op.reads())]
        if any(slot.ndim and slot.size != slots[0].size for slot in slots) or any(
            slot.ndim == 2 for slot in slots
        ):
            raise NoKernel("its dimensions do not match")
        self._ops.append(op)

    def _slot(self, thing: Any) -> int:
        if id(thing) in self._numbers:
            return self._numbers[id(thing)]
        number = self._numbers[id(thing)] = len(self._slots)
        dtype, name = operators.plain_type(thing.dtype), self._program.name(thing)
        if thing.ndim:
            check_dimensions(thing)
        size = self._size(thing.shape[0]) if isinstance(thing, Vector) else -1
        if self._program.is_temporary(thing):
            return self._temporary(name or "temporary", thing.ndim, dtype, size)
        slot = Slot(self._name(name or ("c", "v", "M")[thing.ndim]), thing.ndim, dtype, size)
        if isinstance(thing, Matrix):
            self.by_column[number] = is_by_column(thing)
        else:
            entries, room = internals.count(thing), thing.shape[0] if thing.ndim else 1
            slot = slot._replace(full=entries == room, crowded=entries * CROWDED > room)
        if internals.is_literal(thing) and dtype == operators.BOOL:
            slot = slot._replace(truth=bool(thing.value))
        self._slots.append(slot)
        self.objects.append(thing)
        return number

    def _temporary(self, name: str, ndim: int, dtype: np.dtype, size: int) -> int:
        self._slots.append(Slot(self._name(name), ndim, dtype, size, temporary=True))
        self.objects.append(None)
        return len(self._slots) - 1

    def _size(self, size: int) -> int:
        if size not in self.sizes:
            self.sizes.append(size)
        return self.sizes.index(size)

    def _name(self, wanted: str) -> str:
        """A name of ASCII letters and digits that no other slot has."""
        name = stem = _plain_name(wanted)
        taken, number = {slot.name for slot in self._slots}, 1
        while name in taken:
            name = f"{stem}{(number := number + 1)}"
        return name


@functools.lru_cache(maxsize=1024)
def _plain_name(wanted: str) -> str:
    words = re.findall(r"[A-Za-z0-9]+", wanted) or ["v"]
    stem = (words[0] + "".join(word.title() for word in words[1:]))[:32]
    return stem if stem[0].isalpha() else f"v{stem}"


def is_by_column(matrix: Matrix) -> bool:
    """Whether a kernel reads the matrix's columns in place, and not its rows or a copy of them."""
    seen = None if internals.loan_of(matrix) else internals.peek(matrix)
    return seen is not None and seen.by_column and seen.form == "sparse"


def stored_rows(matrix: Matrix, by_column: bool) -> tuple[CSR, Any]:
    """`csr_of` the matrix, or of its transpose if `by_column`, which it must be stored as."""
    if not by_column:
        return csr_of(matrix)
    seen = internals.peek(matrix)
    assert seen is not None
    values = internals.array_at(seen.values, 1 if seen.iso else seen.entries, matrix.dtype.np_type)
    indptr = internals.array_at(seen.indptr, matrix.ncols + 1, np.int64)
    indices = internals.array_at(seen.indices, seen.entries, np.int64)
    return CSR(indptr, indices, None if seen.iso else values), values[0] if seen.iso else 0


def _is_misread(test: Operator, dtype: np.dtype) -> bool:
    """SuiteSparse 9 reads a selection's thunk in the vector's type, without converting it."""
    harmless = dtype == test.takes or (dtype, test.takes) == (np.int32, np.int64)
    return test.function is None and test.name.startswith("value") and not harmless


def _not_positional(op: Operator) -> Operator:
    if op.is_positional:
        raise NoKernel(f"it uses {op.name} outside a product")
    return op
