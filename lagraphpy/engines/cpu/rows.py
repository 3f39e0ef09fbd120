"""Running a row-wise product. SuiteSparse then finishes each statement that has a result."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from graphblas import Scalar

from ..._core import internals
from ..._core.csr import CSR
from ..._core.observe import product_progressed
from ..._core.views import csr_of, row_blocks
from ..compiler.row_signature import RESULTS, RowSignature, RowTranslation
from ..compiler.signature import Op
from ..condition import While
from ..facts import slot_names
from ..operands import RowOperands
from ..partition import Segment
from ..products import Work
from ..row_results import deliver
from ..segments import KernelRunner
from ..statements import Program
from . import stores
from .frame import MOST_CHUNKS, address
from .kernel import Kernel, compiled, is_compiled, threads_for
from .matrices import MatrixArgument, put_rows
from .row_arrays import Draft, RowArrays

if TYPE_CHECKING:
    from .instructions import Function

SLICE_STEPS = 1 << 29  # steps along rows in one call of the kernel: a tenth of a second or two
TERM_STEPS = 4  # a term of a product without a mask costs as much as so many
WORTH_PACKING = 128  # steps for each entry of the mask
WORTH_COPIES = 64  # steps for each thread and column, from which each sums the columns for itself
NEAR = 1 << 15  # rows that lie no farther apart are in the cache together
SPARE = 4  # drafts may have space for so many times the entries of the factors

Matrices = dict[int, tuple[CSR, Any]]  # each slot's rows, and their iso value


class Choices(NamedTuple):
    """What the schedule does, of that which pays only on some matrices."""

    scattered: bool  # the rows of Y that one row needs are long, or lie far apart
    packed: bool = False
    privatized: bool = False


def _build(signature: RowSignature, choices: Choices) -> tuple[list[Function], list[Any]]:
    from ..compiler import ir, prefetch, row_loops
    from . import intersections, schedule

    block = row_loops.lower(signature)
    if choices.scattered:
        block = ir.rewrite(block, prefetch.inner_rows)
    meet = functools.partial(
        intersections.mark_and_scan, bits=choices.scattered, packed=choices.packed
    )
    block = ir.rewrite(block, meet)
    if choices.privatized:
        block = ir.rewrite(block, schedule.privatize)
    stored = {s.array for s in ir.walk(block) if type(s) is ir.Store}
    return schedule.functions(block), [(x.field, x.dtype) for x in stored if x.private]


@functools.lru_cache(maxsize=256)
def _translation(segment: Segment) -> RowTranslation:
    return RowTranslation(segment.template, segment.statements, segment.bands)


class _Plan(NamedTuple):
    """The kernel that suits the matrices as they are now."""

    signature: RowSignature
    choices: Choices
    steps: int  # about how many entries of rows it will read
    threads: int


class RowProducts(KernelRunner):
    engine, push_cost = "fused", 2.5

    def __init__(self, program: Program, segment: Segment) -> None:
        translated = _translation(segment)
        self._program, self._operands = program, translated.operands
        self._signature = self._last_signature = translated.signature
        self._slots, self._ops, self._product = *self._signature[:2], self._signature.ops[0]
        self._third = next((op.inputs[1] for op in self._ops if op.kind == "distribute"), None)
        self._given = RowOperands(program, segment.bands, translated.operands)
        self._objects = self._given.objects
        self._matrices = [slot for slot, thing in self._objects.items() if thing.ndim == 2]
        self._width = max(self._objects[slot].ncols for slot in self._matrices)
        self._width = max(self._width, self._shape(self._product.out)[1])
        self._arrays, self._kernel_seconds = RowArrays(), 0.0
        self._longest = np.empty(0), 0

    def is_compiled(self) -> bool:
        return is_compiled(self._plan(self._read())[:2])

    @property
    def source(self) -> str:
        from ..compiler import python, row_loops

        names = slot_names(self._program, self._operands, self._slots)
        return python.render(row_loops.lower(self._last_signature), names)

    def run(self, condition: While | None, limit: int) -> int:
        for op, result in self._results():
            deliver(self._program.statements[op.statement], result)
        self.useful_seconds = self._kernel_seconds + self._arrays.seconds
        return 1

    def _shape(self, slot: int) -> list[int]:
        return [self._program.dimensions[k] for k in self._slots[slot].shape]

    def _read(self) -> Matrices:
        """The arrays of the matrices, which must be dropped before any of those changes."""
        self._given.check()
        return {slot: csr_of(self._objects[slot]) for slot in self._matrices}

    # Choosing a kernel.

    def _plan(self, matrices: Matrices) -> _Plan:
        signature, (monoid, times) = self._signature, self._product.op
        if self._product.mask is None:
            steps, choices = TERM_STEPS * self._terms(matrices), Choices(scattered=True)
            if self._third is not None and self._third not in dict(signature.bands):
                Z = matrices[self._third][0]
                single = self._longest_row(Z) == 1 and len(Z.indices) == Z.size
                signature = signature._replace(single=single)
        else:
            work = self._work(matrices)
            steps, long_rows = int(work.steps), work.steps_each > WORTH_PACKING
            counts = times.name == "pair" and monoid.is_builtin("plus")
            choices = Choices(long_rows or work.spread > NEAR, packed=counts and long_rows)
            # Rows that are read at random are worth a compact copy of their indices alone.
            if choices.scattered and counts and all(op.kind in RESULTS for op in self._ops[1:]):
                signature = signature._replace(bands=())
        threads = threads_for(self._width, steps)
        if any(op.kind == "columns" for op in self._ops):
            choices = choices._replace(privatized=steps > WORTH_COPIES * threads * self._width)
        return _Plan(signature, choices, steps, threads)

    def _work(self, matrices: Matrices) -> Work:
        assert self._product.mask is not None
        mask, left, right = (
            matrices[k][0] for k in (self._product.mask.slot, *self._product.inputs)
        )
        return Work(mask, left, right, self._product.kind == "dot")

    def _terms(self, matrices: Matrices) -> int:
        """About how many a product without a mask has."""
        X, Y = self._product.inputs
        terms = len(matrices[X][0].indices)
        for slot in (Y, self._third):
            if slot is not None:
                terms += terms * len(matrices[slot][0].indices) // matrices[slot][0].size
        return terms

    def _longest_row(self, rows: CSR) -> int:
        """It is kept for as long as the rows have the same starts, and those cannot be written."""
        if rows.indptr is not self._longest[0] or rows.indptr.flags.writeable:
            self._longest = rows.indptr, int(np.diff(rows.indptr).max())
        return self._longest[1]

    # Running it.

    def _results(self) -> list[tuple[Op, Any]]:
        """The right side of each statement that has a result. No object is changed."""
        matrices = self._read()
        signature, choices, steps, threads = self._plan(matrices)
        self._last_signature, self._arrays.threads = signature, threads
        kernel = Kernel(
            compiled((signature, choices), functools.partial(_build, signature, choices))
        )
        in_place = self._put_matrices(kernel, matrices, copy_bands=not signature.bands)
        self._put_others(kernel)

        slices = 1 + steps // SLICE_STEPS
        cuts = self._cuts(matrices, slices * MOST_CHUNKS)
        blocks, copies = len(cuts) - 1, threads if choices.privatized else 1
        kernel.put({"cuts": cuts, "block_cost": 1 + steps // blocks, "copies": copies, "stripe": 1})
        outputs = {
            op: self._output(op, matrices, cuts, copies) for op in self._ops if op.kind in RESULTS
        }
        for op, arrays in outputs.items():
            for field, array in arrays.items():
                kernel.frame.put_array((op.out, field), array)
        for done in range(slices):
            for slot, matrix in in_place.items():
                matrix.put_in(kernel.frame, matrices[slot])
            first, last = blocks * done // slices, blocks * (done + 1) // slices
            kernel.put({"first_block": first, "last_block": last})
            kernel.call(threads)
            self._kernel_seconds += kernel.seconds
            for matrix in in_place.values():
                matrix.charge(kernel.seconds / len(in_place))
            product_progressed((done + 1) / slices)
        return [(op, self._finished(op, arrays, matrices, cuts)) for op, arrays in outputs.items()]

    def _put_matrices(
        self, kernel: Kernel, matrices: Matrices, copy_bands: bool
    ) -> dict[int, MatrixArgument]:
        """Put in what is derived from the matrices. Returns those that are read in place."""
        in_place = {slot: MatrixArgument(self._objects[slot], slot) for slot in self._matrices}
        for slot, side in self._signature.bands:
            diagonal = self._given.diagonal(slot, side)
            kernel.frame.put((slot, "diagonal"), diagonal)
            if copy_bands:
                matrices[slot] = self._arrays.band(matrices[slot][0], side, diagonal), 1
                put_rows(kernel.frame, slot, *matrices[slot], self._slots[slot].dtype)
                del in_place[slot]
        if ("", "packed") in kernel.frame.layout:
            kernel.put(self._arrays.packed_rows(matrices[self._product.inputs[1]][0]))
        return in_place

    def _put_others(self, kernel: Kernel) -> None:
        frame = kernel.frame
        for number, length in enumerate(self._program.dimensions):
            frame.put(("", f"n{number}"), length)
        for slot, thing in self._objects.items():
            if thing.ndim == 0:
                internals.Cell(thing, address(cell := np.empty(1, thing.dtype.np_type))).load()
                frame.put_array((slot, "values"), cell)
            elif thing.ndim == 1:
                values, keep = stores.full_values(thing, written=False)
                frame.put((slot, "values"), values, thing.shape[0], keep)
        for field, dtype in kernel.code.interface:
            length = self._width // 64 if field == "marked_bits" else self._width
            frame.put_array(("", field), self._arrays.private(field, dtype, length))

    def _cuts(self, matrices: Matrices, blocks: int) -> np.ndarray:
        """The rows at which about so many blocks of equal work start, and then their number."""
        if self._product.mask is not None:
            return self._work(matrices).cuts(blocks)
        X = matrices[self._product.inputs[0]][0]
        return np.array([0, *(stop for _, stop in row_blocks(X, min(blocks, X.size)))])

    def _output(self, op: Op, matrices: Matrices, cuts: np.ndarray, copies: int) -> Draft:
        dtype, mask = self._slots[op.out].dtype, self._product.mask
        size = math.prod(self._shape(op.out))
        if op.kind in ("all", "columns"):
            size *= copies if op.kind == "columns" else 1
            return {"values": np.full(size, op.op.start), "flags": np.zeros(size, bool)}
        if op.kind == "keep" and mask is None:
            X, Y = (matrices[slot][0] for slot in self._product.inputs)
            each = 1 if self._third is None else self._longest_row(matrices[self._third][0])
            most = SPARE * sum(len(csr.indices) + MOST_CHUNKS for csr, _ in matrices.values())
            return self._arrays.draft(X, Y, cuts, dtype, each, most)
        if op.kind == "keep" and mask is not None:
            size = len(matrices[mask.slot][0].indices)
        return {"values": np.empty(size, dtype), "flags": np.zeros(size, bool)}

    def _finished(self, op: Op, arrays: Draft, matrices: Matrices, cuts: np.ndarray) -> Any:
        """A scalar, the values and flags of a vector, or the rows of a matrix."""
        values, mask, shape = arrays["values"], self._product.mask, self._shape(op.out)
        if op.kind == "all":
            return Scalar.from_value(values[0] if arrays["flags"][0] else None, values.dtype)
        if op.kind != "keep":
            has_copies = len(values) > shape[0]
            return tuple(
                x[: shape[0]].copy() if has_copies else x for x in (values, arrays["flags"])
            )
        if mask is None:
            return self._arrays.joined(arrays, cuts, shape[1])
        return self._arrays.compacted(matrices[mask.slot][0], values, arrays["flags"], cuts)
