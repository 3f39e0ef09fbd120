"""Running a row-wise product. SuiteSparse then finishes each statement that has a result."""

from __future__ import annotations

import functools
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
from ..facts import check_not_hypersparse, slot_names
from ..partition import Segment
from ..products import Work
from ..registry import NoKernel
from ..row_results import deliver, within_mask
from ..segments import KernelRunner
from ..statements import Program
from . import stores
from .frame import MOST_CHUNKS, address
from .kernel import Kernel, compiled, is_compiled, threads_for
from .matrices import MatrixArgument, put_rows

if TYPE_CHECKING:
    from .instructions import Function

SLICE_STEPS = 1 << 29  # steps along rows in one call of the kernel: a tenth of a second or two
TERM_STEPS = 4  # a term of a product without a mask costs as much as so many
PACKED, WORDS_EACH = 16, 4  # a row of so many entries, in at most 4 words each, is read as bits
WORTH_PACKING = 128  # steps for each entry of the mask
WORTH_COPIES = 64  # steps for each thread and column, from which each sums the columns for itself
NEAR = 1 << 15  # rows that lie no farther apart are in the cache together
SPARE = 4  # drafts may have space for so many times the entries of the factors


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


def _build_utility(*key: Any) -> tuple[list[Function], None]:
    from .row_utilities import functions

    return functions(*key), None


@functools.lru_cache(maxsize=256)
def _translation(segment: Segment) -> RowTranslation:
    return RowTranslation(segment.template, segment.statements, segment.bands)


class RowProducts(KernelRunner):
    engine, push_cost = "fused", 2.5

    def __init__(self, program: Program, segment: Segment) -> None:
        translated = _translation(segment)
        self._program, self._operands = program, translated.operands
        self._signature = self._as_run = translated.signature
        self._product = self._signature.ops[0]
        self._objects: dict[int, Any] = {}
        self._diagonals: dict[int, Scalar] = {}
        for slot, number in enumerate(translated.operands):
            if number in segment.bands:
                self._diagonals[slot] = program.operand(segment.bands[number].diagonal)
                number = segment.bands[number].source
            if number is not None:
                self._objects[slot] = program.operand(number)
        self._matrices = [slot for slot, thing in self._objects.items() if thing.ndim == 2]
        self._kernels: dict[Any, tuple[Kernel, dict[int, MatrixArgument]]] = {}
        self._private: dict[tuple[str, int], np.ndarray] = {}
        self._longest = np.empty(0), 0

    def is_compiled(self) -> bool:
        return is_compiled(_Call(self).key)

    @property
    def source(self) -> str:
        from ..compiler import python, row_loops

        kinds = [slot.kind for slot in self._signature.slots]
        names = slot_names(self._program, self._operands, kinds)
        return python.render(row_loops.lower(self._as_run), names)

    def run(self, condition: While | None, limit: int) -> int:
        call = _Call(self)
        self._as_run = call.key[0]
        for op, result in call.results():
            deliver(self._program.statements[op.statement], result)
        return 1

    def kernel(self, key: tuple[RowSignature, Choices]) -> tuple[Kernel, dict[int, MatrixArgument]]:
        if key not in self._kernels:
            arguments = {slot: MatrixArgument(self._objects[slot], slot) for slot in self._matrices}
            self._kernels[key] = Kernel(compiled(key, functools.partial(_build, *key))), arguments
        return self._kernels[key]

    def private(self, field: str, dtype: np.dtype, threads: int, length: int) -> np.ndarray:
        """Each thread's own array, some cache lines apart. A kernel leaves its marks cleared."""
        old = self._private.get((field, threads))
        if old is None or old.dtype != dtype or old.shape[1] != length + 128:
            self._private[field, threads] = np.zeros((threads, length + 128), dtype)
        return self._private[field, threads]

    def longest_row(self, rows: CSR) -> int:
        """It is kept for as long as the rows have the same starts, and those cannot be written."""
        if rows.indptr is not self._longest[0] or rows.indptr.flags.writeable:
            self._longest = rows.indptr, int(np.diff(rows.indptr).max())
        return self._longest[1]


class _Call:
    """One run: the arrays of the matrices as they are now, and the kernel that suits them."""

    def __init__(self, runner: RowProducts) -> None:
        self._runner, self._objects, signature = runner, runner._objects, runner._signature
        self._ops, self._slots = signature.ops, signature.slots
        self._product = product = signature.ops[0]
        for slot, thing in self._objects.items():
            if thing.ndim == 2:
                check_not_hypersparse(thing)
            elif internals.count(thing) < max(thing.shape, default=1):
                raise NoKernel("it combines a product with a scalar or a vector that is not full")
        if not all(map(internals.count, runner._diagonals.values())):
            raise NoKernel("it selects by an empty Scalar")
        self._rows = {slot: csr_of(self._objects[slot]) for slot in runner._matrices}
        self._bands = dict(signature.bands)
        self._third = next((op.inputs[1] for op in self._ops if op.kind == "distribute"), None)
        self._ncols = self._length(self._slots[product.out].shape[1])
        self._copies_bands, self._longest = False, 1
        if product.mask is None:
            self._steps, choices = self._unmasked(), Choices(scattered=True)
            if self._third is not None:
                Z = self._rows[self._third][0]
                self._longest = runner.longest_row(Z)
                is_single = self._longest == 1 and len(Z.indices) == Z.size
                signature = signature._replace(single=is_single and self._third not in self._bands)
        else:
            work = self._work()
            self._steps = int(work.steps)
            scattered = work.spread > NEAR or work.steps_each > WORTH_PACKING
            counts = product.op.multiply.name == "pair" and product.op.monoid.is_builtin("plus")
            choices = Choices(scattered, packed=counts and work.steps_each > WORTH_PACKING)
            # Rows that are read at random are worth a compact copy, if it is of their indices alone.
            self._copies_bands = (
                scattered and counts and all(op.kind in RESULTS for op in self._ops[1:])
            )
            if self._copies_bands:
                signature = signature._replace(bands=())
        self._width = max(max(self._objects[slot].ncols for slot in self._rows), self._ncols)
        self._threads = threads_for(self._width, self._steps)
        sums_columns = any(op.kind == "columns" for op in self._ops)
        worth_copies = self._steps > WORTH_COPIES * self._threads * self._ncols
        self.key = signature, choices._replace(privatized=sums_columns and worth_copies)

    def _length(self, dimension: int) -> int:
        return self._runner._program.dimensions[dimension]

    def _work(self) -> Work:
        assert self._product.mask is not None
        slots = self._product.mask.slot, *self._product.inputs
        mask, left, right = (self._rows[slot][0] for slot in slots)
        return Work(mask, left, right, self._product.kind == "dot")

    def _unmasked(self) -> int:
        terms = len(self._rows[self._product.inputs[0]][0].indices)
        for slot in (self._product.inputs[1], self._third):
            if slot is not None:
                factor = self._rows[slot][0]
                terms += terms * len(factor.indices) // factor.size
        return TERM_STEPS * terms

    # The kernels.

    def _utility(
        self, key: tuple[Any, ...], matrices: list[CSR], count: int, work: int, **arguments: Any
    ) -> None:
        kernel = Kernel(compiled(key, functools.partial(_build_utility, *key)))
        for owner, csr in zip("AB", matrices, strict=False):
            put_rows(kernel.frame, owner, csr.pattern, 1, np.dtype(np.int64))
        kernel.put({"count": count, "cost": 1 + work // count, **arguments})
        kernel.call(self._threads)
        self._runner.useful_seconds += kernel.seconds

    def _band(self, slot: int, diagonal: int) -> CSR:
        """The pattern of a band, with indices of 32 bits."""
        csr, upper = self._rows[slot][0], int(self._bands[slot] == "triu")
        indptr, size = np.zeros(csr.size + 1, np.int64), (csr.size, csr.size + len(csr.indices))
        self._utility(
            ("band lengths",), [csr], *size, indptr=indptr, diagonal=diagonal, upper=upper
        )
        band = np.empty(np.cumsum(indptr, out=indptr)[-1], np.int32)
        self._utility(("band indices",), [csr], *size, indptr=indptr, band=band, upper=upper)
        return CSR(indptr, band)

    def _packed_rows(self) -> dict[str, Any]:
        """The crowded rows of Y as bits."""
        csr = self._rows[self._product.inputs[1]][0]
        lengths, starts = np.diff(csr.indptr), np.zeros(csr.size + 1, np.int64)
        rows = np.flatnonzero(lengths >= PACKED)
        words = csr.indices[csr.indptr[rows + 1] - 1] // 64 + 1
        starts[rows + 1] = np.where(words <= WORDS_EACH * lengths[rows], words, 0)
        bits = np.zeros(np.cumsum(starts, out=starts)[-1], np.int64)
        packed = {"packed_starts": starts, "packed": bits}
        self._utility(("pack",), [csr], csr.size, len(csr.indices), **packed)
        return packed | {"least_packed": PACKED}

    def results(self) -> list[tuple[Op, Any]]:
        """The right side of each statement that has a result. No object is changed."""
        (kernel, matrices), (_, choices) = self._runner.kernel(self.key), self.key
        matrices = dict(matrices)
        for slot, side in self._bands.items():
            wanted = max(min(int(self._runner._diagonals[slot].value), 2**40), -(2**40))
            kernel.frame.put((slot, "diagonal"), diagonal := wanted + (side == "tril"))
            if self._copies_bands:
                self._rows[slot] = self._band(slot, diagonal), 1
                put_rows(kernel.frame, slot, *self._rows[slot], self._slots[slot].dtype)
                del matrices[slot]
        self._put_operands(kernel)
        if ("", "packed") in kernel.frame.layout:
            kernel.put(self._packed_rows())

        slices, X = 1 + self._steps // SLICE_STEPS, self._rows[self._product.inputs[0]][0]
        if self._product.mask is not None:
            cuts = self._work().cuts(slices * MOST_CHUNKS)
        else:
            blocks = row_blocks(X, min(slices * MOST_CHUNKS, X.size))
            cuts = np.array([0, *(stop for _, stop in blocks)])
        count, copies = len(cuts) - 1, self._threads if choices.privatized else 1
        kernel.put(
            {"cuts": cuts, "block_cost": 1 + self._steps // count, "copies": copies, "stripe": 1}
        )
        outputs = {op: self._output(op, cuts, copies) for op in self._ops if op.kind in RESULTS}
        for op, arrays in outputs.items():
            for field, array in arrays.items():
                kernel.frame.put_array((op.out, field), array)
        for done in range(slices):
            for slot, matrix in matrices.items():
                matrix.put_in(kernel.frame, self._rows[slot])
            bounds = count * done // slices, count * (done + 1) // slices
            kernel.put({"first_block": bounds[0], "last_block": bounds[1]})
            kernel.call(self._threads)
            self._runner.useful_seconds += kernel.seconds
            for matrix in matrices.values():
                matrix.charge(kernel.seconds / len(matrices))
            product_progressed((done + 1) / slices)
        for key in [key for key in kernel.frame.kept if key[0] not in matrices]:
            if not key[1].startswith("partial_sums"):
                del kernel.frame.kept[key]
        return [(op, self._finished(op, arrays, cuts)) for op, arrays in outputs.items()]

    def _put_operands(self, kernel: Kernel) -> None:
        frame = kernel.frame
        for number, length in enumerate(self._runner._program.dimensions):
            frame.put(("", f"n{number}"), length)
        for slot, thing in self._objects.items():
            if thing.ndim == 0:
                internals.Cell(thing, address(cell := np.empty(1, thing.dtype.np_type))).load()
                frame.put_array((slot, "values"), cell)
            elif thing.ndim == 1:
                values, keep = stores.full_values(thing, written=False)
                frame.put((slot, "values"), values, thing.size, keep)
        for field, dtype in kernel.code.interface:
            length = self._width // 64 if field == "marked_bits" else self._width
            frame.put_array(("", field), self._runner.private(field, dtype, self._threads, length))

    # The results.

    def _output(self, op: Op, cuts: np.ndarray, copies: int) -> dict[str, np.ndarray]:
        dtype, mask = self._slots[op.out].dtype, self._product.mask
        if op.kind == "keep" and mask is None:
            return self._draft(dtype, cuts)
        if op.kind == "keep" and mask is not None:
            size = len(self._rows[mask.slot][0].indices)
        else:
            size = max(map(self._length, self._slots[op.out].shape), default=1)
        if op.kind in ("rows", "keep"):
            return {"values": np.empty(size, dtype), "flags": np.zeros(size, bool)}
        size *= copies if op.kind == "columns" else 1
        return {"values": np.full(size, op.op.start), "flags": np.zeros(size, bool)}

    def _draft(self, dtype: np.dtype, cuts: np.ndarray) -> dict[str, np.ndarray]:
        X, Y = (self._rows[slot][0] for slot in self._product.inputs)
        terms = np.empty(len(cuts) - 1, np.int64)
        self._utility(("count terms",), [X, Y], len(terms), len(X.indices), cuts=cuts, terms=terms)
        capacity = int(terms.sum()) * self._longest
        if capacity > SPARE * sum(len(csr.indices) + MOST_CHUNKS for csr, _ in self._rows.values()):
            raise NoKernel("its product may be far larger than its factors")
        return {
            "offsets": (np.cumsum(terms) - terms) * self._longest,
            "ends": np.empty(X.size, np.int64),
            "columns": np.empty(capacity, np.int32),
            "values": np.empty(capacity, dtype),
        }

    def _finished(self, op: Op, arrays: dict[str, np.ndarray], cuts: np.ndarray) -> Any:
        """A scalar, the values and flags of a vector, or the rows of a matrix."""
        values, mask = arrays["values"], self._product.mask
        if op.kind == "all":
            return Scalar.from_value(values[0] if arrays["flags"][0] else None, values.dtype)
        if op.kind != "keep":
            size = self._length(self._slots[op.out].shape[0])
            return tuple(
                x if len(x) == size else x[:size].copy() for x in (values, arrays["flags"])
            )
        if mask is None:
            return self._joined(arrays, cuts)
        return within_mask(self._rows[mask.slot][0], values, arrays["flags"])

    def _joined(self, draft: dict[str, np.ndarray], cuts: np.ndarray) -> CSR:
        offsets, ends, dtype = draft["offsets"], draft["ends"], draft["values"].dtype
        lengths = ends[cuts[1:] - 1] - offsets
        entries, width = (
            int(lengths.sum()),
            self._length(self._slots[self._ops[-1].inputs[0]].shape[1]),
        )
        C = CSR(
            np.zeros(len(ends) + 1, np.int64), np.empty(entries, np.int64), np.empty(entries, dtype)
        )
        private = functools.partial(self._runner.private, threads=self._threads)
        self._utility(
            ("join", dtype), [], len(offsets), entries + len(ends),
            cuts=cuts, offsets=offsets, ends=ends, targets=np.cumsum(lengths) - lengths,
            draft_columns=draft["columns"], draft_values=draft["values"],
            indptr=C.indptr, columns=C.indices, values=C.weights, high_words=(width >> 12) + 1,
            places=private("places", np.dtype(np.int32), length=width),
            low=private("low", np.dtype(np.int64), length=width >> 6),
            high=private("high", np.dtype(np.int64), length=width >> 12),
        )  # fmt: skip
        return C
