"""A run of vector statements as operations on numbered slots. Equal signatures share a kernel.

A matrix of a few frontiers counts as one long vector, with its rows end to end. So the statements
on such matrices need no rules of their own.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from .. import operators
from ..operators import BOOL, INT64, Operator, Semiring
from ..registry import NoKernel
from ..template import Operation, Template

Shape = tuple[int, ...]  # as in a template, where equal lengths have the same number


class Facts(NamedTuple):
    """What is true of an object when a kernel is chosen for it."""

    full: bool = False  # it has every entry
    dense: bool = False  # it has so many that a loop over its entries would gain nothing
    truth: bool | None = None  # of a literal True or False
    by_column: bool = False  # of a matrix: its arrays list columns


class Slot(NamedTuple):
    """An object, as far as a kernel depends on it."""

    kind: str  # "scalar", "vector", "matrix" (which is only read, row by row) or "stack"
    dtype: np.dtype
    shape: Shape
    temporary: bool = False
    facts: Facts = Facts()
    role: str = ""  # what to call it, if the step has no name for it


class Mask(NamedTuple):
    slot: int
    structural: bool
    complement: bool


class Op(NamedTuple):
    """An `Operation` on slots. Besides the element-wise kinds, there are these.

    ================  ==============================================================================
    push, pull        A product of a vector and a matrix. Without a vector, it reduces the matrix.
    scatter           Each entry of a vector goes to the index that another holds.
    collapse          Each entry of a matrix of frontiers goes to its row's or its column's index.
    gather            A vector's entry at the index that another holds.
    outside           An entry wherever a vector holds no index into the shape `op`.
    candidates        An entry for each row of a matrix that has entries, and that the mask allows.
    reduce            To a scalar.
    save, restore     To and from the top of a stack.
    guard             Give up, unless the slot `out` is "present", "absent" or "has room".
    ================  ==============================================================================

    The first four, and `reduce`, write to a fresh slot of their own, which a later `assign` reads.

    Attributes
    ----------
    vector_first : bool
        Whether the vector is the first argument of ⊗.
    axes : (int, int)
        Which axis of a matrix of frontiers has the vertices, in the operand and in the result.
    statement : int
        Of a guard: the statement from which SuiteSparse must take over. The guard's `inputs` are
        the temporaries that it will need.
    """

    kind: str
    out: int
    inputs: tuple[Any, ...] = ()
    op: Any = None
    mask: Mask | None = None
    accum: Operator | None = None
    replace: bool = False
    fresh: bool = False
    vector_first: bool = True
    axes: tuple[int, int] = (0, 0)
    statement: int = 0

    def reads(self) -> list[int]:
        """The slots on its right side, and its mask."""
        masks = [] if self.mask is None else [self.mask.slot]
        return [slot for slot in self.inputs if slot is not None] + masks


PUSHES = ("push", "scatter", "collapse")
# Which inputs of each kind are scalars that must not be empty.
NEEDED_SCALARS = {"bind1st": [0], "bind2nd": [1], "index": [1], "select": [1], "union": [1, 3]}
_ELEMENT_WISE = ("add", "mult", "apply", "assign", "fill", "clear", *NEEDED_SCALARS)


class Signature(NamedTuple):
    slots: tuple[Slot, ...]
    ops: tuple[Op, ...]


class Translation:
    """The signature of some of a template's statements. Raises `NoKernel` if there is none.

    Parameters
    ----------
    frontiers : set of shapes
        The matrices of these shapes count as vectors, unless they are multiplied by.
    local : set of int
        The temporaries that no other statement of the template uses.
    facts : mapping
        For any of the operands.
    compact_pulls : bool
        Whether a pull that ends early gets its rows as a list, so that it can fetch them ahead.
    as_far_as_possible : bool
        Stop at the first statement that has no kernel, and raise nothing.

    Attributes
    ----------
    translated : int
    reason : str
        How many statements it took, and why it took no more.
    operands : list
        The template's operand in each slot, or None for a slot that the translation has added.
    """

    def __init__(
        self,
        template: Template,
        statements: Iterable[int],
        frontiers: Set[Shape],
        local: Set[int] = frozenset(),
        facts: Mapping[int, Facts] | None = None,
        compact_pulls: bool = False,
        as_far_as_possible: bool = False,
    ) -> None:
        self._template, self._frontiers, self._local = template, frontiers, local
        self._facts, self._compact_pulls = facts or {}, compact_pulls
        self.operands: list[int | None] = []
        self._slots: list[Slot] = []
        self._ops: list[Op] = []
        self._statements = list(statements)
        self.translated, self.reason = 0, ""
        try:
            for number in self._statements:
                self._translate(template.operations[number])
                self.translated += 1
        except NoKernel as obstacle:
            if not as_far_as_possible:
                raise
            self.reason = str(obstacle)
        self.signature = Signature(tuple(self._slots), tuple(self._ops))

    def _translate(self, s: Operation) -> None:
        if s.kind == "other":
            raise NoKernel("it has a statement that only SuiteSparse knows")
        if s.kind in ("push", "pop"):
            self._on_stack(s)
            return
        mask = None
        if s.mask is not None:
            mask = Mask(self._slot(s.mask.operand), s.mask.structural, s.mask.complement)
        accum = None if s.accum is None else _not_positional(operators.operator(s.accum))
        op = Op("assign", self._slot(s.out), (), None, mask, accum, s.replace, s.fresh)

        if s.kind in ("vxm", "mxv", "mxm"):
            op = op._replace(inputs=(self._product(s, op),))
        elif s.kind == "reduce_rows":
            op = op._replace(inputs=(self._row_sums(s, op),))
        elif s.kind in ("reduce", "inner"):
            op = op._replace(inputs=(self._reduction(s),))
        elif s.kind in ("extract", "assign_at", "scatter"):
            op = self._indexed(s, op)
        elif s.kind in _ELEMENT_WISE and not any(s.transposed):
            op = self._element_wise(s, op)
        else:
            raise NoKernel("it transposes a matrix")
        self._add(op)

    def _element_wise(self, s: Operation, op: Op) -> Op:
        inputs = tuple(map(self._slot, s.inputs))
        for at in NEEDED_SCALARS.get(s.kind, ()):
            self._guard(inputs[at], "present")
        f = None if s.op is None else element_wise_operator(s)
        return op._replace(kind=s.kind, inputs=inputs, op=f)

    # Products.

    def _product(self, s: Operation, op: Op) -> int:
        first = s.kind == "vxm"
        if s.kind == "mxm":
            first = self._template.operands[s.inputs[0]].shape in self._frontiers
        side = 0 if first else 1
        vector, axes = self._slot(s.inputs[side]), (0, 0)
        if s.kind == "mxm":
            result_axis = 1 - side
            axes = result_axis ^ s.transposed[side], result_axis
        # By rows, each entry of the result comes from one row of the matrix.
        by_rows = s.transposed[1 - side] == first
        product = Op("", 0, (vector,), operators.semiring(s.op), vector_first=first, axes=axes)
        return self._with_matrix(product, s.inputs[1 - side], by_rows, op)

    def _row_sums(self, s: Operation, op: Op) -> int:
        monoid = operators.monoid(s.op)
        if self._template.operands[s.inputs[0]].shape not in self._frontiers:
            product = Op("", 0, (None,), _taking("second", monoid))
            return self._with_matrix(product, s.inputs[0], not s.transposed[0], op)
        frontiers, axis = self._slot(s.inputs[0]), int(s.transposed[0])
        shape = self._slots[op.out].shape
        _check_shapes(shape, self._slots[frontiers].shape[axis : axis + 1])
        result, ring = self._temporary("sums", monoid.dtype, shape), _taking("first", monoid)
        self._ops.append(Op("collapse", result, (frontiers,), ring, fresh=True, axes=(axis, 0)))
        return result

    def _with_matrix(self, product: Op, operand: int, by_rows: bool, op: Op) -> int:
        """Finish a product, whose result `op` is to write. Returns the result's slot."""
        matrix, (vector,), shape = self._slot(operand, "matrix"), product.inputs, self._shape(op)
        outer, inner = self._slots[matrix].shape[:: 1 if by_rows else -1]
        if vector is None:
            _check_shapes(shape, (outer,))
        else:
            given, (axis, result_axis) = self._slots[vector].shape, product.axes
            _check_shapes((given[axis], shape[result_axis]), (inner, outer))
            _check_shapes(_without(given, axis), _without(shape, result_axis))
        kind = "pull" if by_rows != self._slots[matrix].facts.by_column else "push"
        result = self._temporary("product", product.op.monoid.dtype, shape)
        mask, ends_early = op.mask, product.op.monoid.is_builtin("any", "lor", "land")
        if self._compact_pulls and kind == "pull" and ends_early and mask and mask.complement:
            rows = self._temporary("candidates", BOOL, shape)
            self._ops.append(
                Op("candidates", rows, (None, matrix), mask=mask, fresh=True, axes=product.axes)
            )
            mask = Mask(rows, structural=True, complement=False)
        inputs = vector, matrix
        self._ops.append(
            product._replace(kind=kind, out=result, inputs=inputs, mask=mask, fresh=True)
        )
        return result

    def _reduction(self, s: Operation) -> int:
        inputs = tuple(map(self._slot, s.inputs))
        if s.kind == "reduce":
            return self._reduce(inputs[0], operators.monoid(s.op))
        monoid, multiply = operators.semiring(s.op)
        terms = self._temporary("terms", multiply.gives, self._slots[inputs[0]].shape)
        self._add(Op("mult", terms, inputs, _not_positional(multiply), fresh=True))
        return self._reduce(terms, monoid)

    def _reduce(self, vector: int, monoid: operators.Monoid) -> int:
        result = self._temporary("reduction", monoid.dtype, ())
        self._ops.append(Op("reduce", result, (vector,), monoid, fresh=True))
        return result

    # Indexed statements and stacks.

    def _indexed(self, s: Operation, op: Op) -> Op:
        source, index = map(self._slot, s.inputs)
        about, shape, indexed = self._slots[source], self._shape(op), self._slots[index].shape
        self._check_index(index, about.shape if s.kind == "extract" else shape)
        if s.kind == "extract":
            _check_shapes(shape, indexed)
            return op._replace(inputs=(self._gather(source, index),))
        if about.kind != "scalar":
            _check_shapes(about.shape, indexed)
        if s.kind == "scatter":
            ring = _taking("first", operators.monoid(s.op))
            return op._replace(inputs=(self._scatter(source, index, ring, shape),))
        # Of an index that repeats, the last counts.
        latest = Semiring(operators.builtin_monoid("max", INT64), Operator("firstj", INT64, INT64))
        pushed = self._scatter(index, index, latest, shape)
        winner = self._temporary("winner", INT64, shape)  # a push's own slot lasts for one loop
        self._ops.append(Op("assign", winner, (pushed,), fresh=True))
        if about.kind != "scalar":
            source = self._gather(source, winner)
        return op._replace(kind="assign_at", inputs=(source, winner))

    def _gather(self, source: int, index: int) -> int:
        result = self._temporary("gathered", self._slots[source].dtype, self._slots[index].shape)
        self._ops.append(Op("gather", result, (source, index), fresh=True))
        return result

    def _scatter(self, source: int, index: int, ring: Semiring, shape: Shape) -> int:
        result = self._temporary("scattered", ring.monoid.dtype, shape)
        self._ops.append(Op("scatter", result, (source, index), ring, fresh=True))
        return result

    def _check_index(self, index: int, shape: Shape) -> None:
        """Leave an index that is absent, negative or too large to python-graphblas."""
        wrong = self._temporary("outside", BOOL, self._slots[index].shape)
        self._ops.append(Op("outside", wrong, (index,), shape, fresh=True))
        self._guard(self._reduce(wrong, operators.builtin_monoid("lor", BOOL)), "absent")

    def _on_stack(self, s: Operation) -> None:
        out, source = self._slot(s.out), self._slot(s.inputs[0])
        if self._slots[out][1:3] != self._slots[source][1:3]:
            raise NoKernel("its stack has items of several types or shapes")
        if s.kind == "push":
            self._guard(out, "has room")
        else:
            self._guard(source, "present")
        kind = "save" if s.kind == "push" else "restore"
        self._ops.append(Op(kind, out, (source,), fresh=s.fresh))

    def _guard(self, slot: int, expected: str) -> None:
        operations = [self._template.operations[number] for number in self._statements]
        written = {s.out for s in operations[: self.translated]} & self._local
        live = written & {x for s in operations[self.translated :] for x in (s.out, *s.reads())}
        inputs = tuple(map(self.operands.index, sorted(live)))
        self._ops.append(Op("guard", slot, inputs, expected, statement=self.translated))

    # Slots.

    def _shape(self, op: Op) -> Shape:
        return self._slots[op.out].shape

    def _add(self, op: Op) -> None:
        for slot in op.reads():
            if self._slots[slot].kind != "scalar":
                _check_shapes(self._slots[slot].shape, self._shape(op))
        self._ops.append(op)

    def _slot(self, number: int, kind: str | None = None) -> int:
        operand = self._template.operands[number]
        if kind is None:
            kind = operand.kind if operand.kind in ("scalar", "stack") else "vector"
            if len(operand.shape) == 2 and operand.shape not in self._frontiers:
                raise NoKernel("it works on a matrix that is not a few frontiers")
        if number not in self.operands:
            dtype, facts = operators.plain_type(operand.dtype), self._facts.get(number, Facts())
            self._slots.append(Slot(kind, dtype, operand.shape, number in self._local, facts))
            self.operands.append(number)
        slot = self.operands.index(number)
        if self._slots[slot].kind != kind:
            raise NoKernel("it multiplies by a matrix that it also takes as frontiers")
        return slot

    def _temporary(self, role: str, dtype: np.dtype, shape: Shape) -> int:
        kind = "vector" if shape else "scalar"
        self._slots.append(Slot(kind, dtype, shape, temporary=True, role=role))
        self.operands.append(None)
        return len(self._slots) - 1


def element_wise_operator(s: Operation) -> Operator:
    if s.op.opclass == "Semiring":  # a union uses its ⊕, and an intersection its ⊗
        ring = operators.semiring(s.op)
        f = ring.monoid.add if s.kind == "add" else ring.multiply
    else:
        f = operators.operator(s.op)
    return _not_positional(f)


def _taking(side: str, monoid: operators.Monoid) -> Semiring:
    return Semiring(monoid, Operator(side, monoid.dtype, monoid.dtype))


def _without(shape: Shape, axis: int) -> Shape:
    return shape[:axis] + shape[axis + 1 :]


def _check_shapes(a: Shape, b: Shape) -> None:
    if a != b:
        raise NoKernel("its dimensions do not match")


def _not_positional(op: Operator) -> Operator:
    if op.is_positional:
        raise NoKernel(f"it uses {op.name} outside a product")
    return op
