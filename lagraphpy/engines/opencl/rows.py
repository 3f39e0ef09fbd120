"""Running a masked product. SuiteSparse then finishes each statement that has a result.

The rows are split over all the devices. Matrices that do not fit go in parts: a block of rows of
the others meets, in turn, each block of rows of Y.
"""

from __future__ import annotations

import functools
import math
from contextlib import ExitStack, suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from graphblas import Matrix, Scalar

from ..._core import internals
from ..._core.csr import CSR
from ..._core.observe import Portion, product_progressed
from ..._core.views import adopt, csr_of, row_blocks
from ..compiler import row_loops
from ..compiler.ir import FLAG
from ..compiler.row_signature import RESULTS, RowSignature, RowTranslation
from ..compiler.signature import Op, Slot
from ..condition import While
from ..facts import slot_names
from ..operands import RowOperands
from ..partition import Segment
from ..products import Work
from ..registry import NoKernel
from ..row_results import deliver, within_mask
from ..segments import KernelRunner
from ..statements import Program
from ..suitesparse import carry_out
from . import schedule
from .devices import MOST_INDEX, Device
from .kernels import Code, Kernels, target_of
from .matrices import Upload, resident, uploaded
from .stores import Store, store_for

SLICE_STEPS = 1 << 29  # along rows in one launch, so that neither Ctrl-C nor a display waits long
USABLE = 0.75  # of a device's memory; the rest is for the rounding of buffers and for sums
SEARCH_TURNS = 32  # the most that one binary search makes
CHUNK = 32  # rows that a core takes at a time: few, since the long ones often lie together

Span = tuple[int, int]  # of rows


@functools.lru_cache(maxsize=256)
def _translation(segment: Segment, fused: bool) -> RowTranslation:
    """Of all the statements, or else of the product alone, on bands that have been built."""
    if fused:
        return RowTranslation(segment.template, segment.statements, segment.bands)
    return RowTranslation(segment.template, segment.statements[:1])


@functools.lru_cache(maxsize=256)
def _as_intersections(signature: RowSignature) -> RowSignature:
    """Give Y a last slot of its own. If entries of X·Y must be formed, that slot holds Yᵀ."""
    product, *others = signature.ops
    (X, Y), own, bands = product.inputs, len(signature.slots), dict(signature.bands)
    about, side = signature.slots[Y], bands.get(Y)
    if product.kind == "saxpy" and not row_loops.sums_terms(signature):
        product, about = product._replace(kind="dot"), about._replace(shape=about.shape[::-1])
        side = side and ("triu" if side == "tril" else "tril")
    if side:
        bands[own] = side
    ops = product._replace(inputs=(X, own)), *others
    return RowSignature((*signature.slots, about), ops, tuple(bands.items()))


@functools.lru_cache(maxsize=128)
def _code(signature: RowSignature, target: schedule.Target, in_parts: bool) -> Code:
    scheduled = schedule.of_rows(row_loops.lower(signature), signature, target, in_parts)
    return Code(scheduled, target, len(signature.slots))


class RowProducts(KernelRunner):
    engine = "opencl"

    def __init__(self, program: Program, segment: Segment, devices: list[Device]) -> None:
        if _translation(segment, True).signature.ops[0].mask is None:
            raise NoKernel("it has a product of matrices without a mask")
        self._program, self._segment, self._devices = program, segment, devices
        self._last: tuple[Code, list[int | None], tuple[Slot, ...]] | None = None

    def is_compiled(self) -> bool:
        return self._last is not None

    @property
    def source(self) -> str | None:
        if self._last is None:
            return None
        code, operands, slots = self._last
        return code.named(slot_names(self._program, operands, slots)).text

    def run(self, condition: While | None, limit: int) -> int:
        """If the statements that follow the product cannot share its kernel, they run after it."""
        segment, statements, call = self._segment, self._program.statements, None
        with suppress(NoKernel):
            call = _Call(self._program, segment, self._devices, fused=True)
        later: range | tuple[()] = ()
        if call is None or (len(segment.statements) > 1 and not call.suits_devices()):
            for band in segment.bands.values():
                carry_out(statements[band.statement])
            call = _Call(self._program, segment, self._devices, fused=False)
            later = segment.statements[1:]
        with ExitStack() as stack:
            for device in self._devices:
                stack.enter_context(device.working())
            results = call.results()
        self._last = call.codes[0], call.operands, call.signature.slots
        for op, result in results:
            deliver(statements[op.statement], result)
        for number in later:
            carry_out(statements[number])
        return 1


class _Matrix(NamedTuple):
    matrix: Matrix
    csr: CSR
    iso_value: Any


class _Call:
    """One run: the objects as they are now, their blocks, and the code for each device."""

    def __init__(
        self, program: Program, segment: Segment, devices: list[Device], fused: bool
    ) -> None:
        translated = _translation(segment, fused)
        self.signature = signature = _as_intersections(translated.signature)
        self.devices, self.dimensions, given = devices, program.dimensions, translated.signature
        self.operands = [*translated.operands, translated.operands[given.ops[0].inputs[1]]]
        product = signature.ops[0]
        assert product.mask is not None
        self.mask, (X, self.Y), self.dot = product.mask.slot, product.inputs, product.kind == "dot"
        self.outer: int = self.mask if self.dot else X
        self.near: int = X if self.dot else self.mask
        # The bands of a product that runs alone have been built.
        operands = RowOperands(program, segment.bands if fused else {}, self.operands)
        operands.check()
        used = {slot for op in signature.ops for slot in op.reads()} & operands.objects.keys()
        objects = {slot: operands.objects[slot] for slot in sorted(used)}
        if transposed := product.kind != given.ops[0].kind:
            objects[self.Y] = adopt(objects[self.Y].T.new())
        self.diagonals = {
            slot: operands.diagonal(slot, side, transposed and slot == self.Y)
            for slot, side in signature.bands
        }
        self.others = {slot: thing for slot, thing in objects.items() if thing.ndim < 2}
        distinct = {id(thing): thing for thing in objects.values() if thing.ndim == 2}
        read = {key: _Matrix(matrix, *csr_of(matrix)) for key, matrix in distinct.items()}
        self.matrices = {slot: read[id(x)] for slot, x in objects.items() if x.ndim == 2}
        self._outputs = [op for op in signature.ops if op.kind in RESULTS]
        self._blocks, self._blocks_of_Y = self._cut()
        self.in_parts = len(self._blocks) + len(self._blocks_of_Y) > 2
        self.codes = [_code(signature, target_of(device), self.in_parts) for device in devices]

    def _cut(self) -> tuple[list[Span], list[Span]]:
        """The blocks of rows of the other matrices, and those of Y."""
        room = min(min(USABLE * d.memory, 2 * d.largest, 4 * MOST_INDEX) for d in self.devices)
        outer, Y = self.matrices[self.outer].csr, self.matrices[self.Y].csr
        distinct = {id(x.matrix): x.csr for x in self.matrices.values()}.values()
        if sum(21 * len(csr.indices) + 24 * (csr.size + 1) for csr in distinct) < room / 2:
            return [(0, outer.size)], [(0, Y.size)]  # whatever their types and their results
        keys = _code(self.signature, target_of(self.devices[0]), True).keys

        def size(slot: int) -> np.ndarray:
            """The running total of the bytes that a matrix's rows take."""
            each = 4 + (self.signature.slots[slot].dtype.itemsize if (slot, "data") in keys else 0)
            for op in self._outputs:
                if op.kind == "keep" and slot == self.mask:
                    each += self.signature.slots[op.out].dtype.itemsize + 1
            indptr = self.matrices[slot].csr.indptr
            return indptr * each + 4 * np.arange(len(indptr))

        def blocks(csr: CSR, sizes: Any) -> list[Span]:  # one may be a row longer than its share
            return row_blocks(csr, math.ceil(sizes[-1] / (0.4 * room)), sizes)

        return blocks(outer, sum(map(size, self.matrices.keys() - {self.Y}))), blocks(
            Y, size(self.Y)
        )

    def suits_devices(self) -> bool:
        """A vector is on one device, and whole."""
        slots = [*self.others, *(op.out for op in self._outputs)]
        has_vectors = any(len(self.signature.slots[slot].shape) == 1 for slot in slots)
        if has_vectors and (self.in_parts or len(self.devices) > 1):
            return False
        return not any(map(Code.lack, self.codes, self.devices))

    def results(self) -> list[tuple[Op, Any]]:
        """The right side of each statement that has a result. No object is changed."""
        slots = self.mask, self.signature.ops[0].inputs[0], self.Y
        mask, X, Y = (self.matrices[slot].csr for slot in slots)
        work = Work(mask, X, Y, self.dot)
        totals = {op: (op.op.start, False) for op in self._outputs if op.kind == "all"}
        found: dict[Op, list[Any]] = {op: [] for op in self._outputs if op.kind != "all"}
        shares = [_Share(self, *pair) for pair in zip(self.devices, self.codes, strict=True)]
        pairs = len(self._blocks) * len(self._blocks_of_Y)
        for number, block in enumerate(self._blocks):
            for share in shares:
                share.start_block(block, list(found))
            for done, rows_of_Y in enumerate(self._blocks_of_Y, number * len(self._blocks_of_Y)):
                for share in shares:
                    share.take([self.Y], rows_of_Y)
                with Portion(done, done + 1, pairs):
                    self._meet(shares, work, block, totals)
            for op, parts in found.items():
                values, flags = shares[0].read(op)
                for more, there in (share.read(op) for share in shares[1:]):
                    values[there], flags[there] = more[there], True
                parts.append((values, flags))

        def finished(op: Op) -> Any:
            if op.kind == "all":
                total, is_found = totals[op]
                return Scalar.from_value(total if is_found else None, op.op.dtype)
            values, flags = map(np.concatenate, zip(*found[op], strict=True))
            return within_mask(mask, values, flags) if op.kind == "keep" else (values, flags)

        return [(op, finished(op)) for op in self._outputs]

    def _meet(self, shares: list[_Share], work: Work, block: Span, totals: dict[Op, Any]) -> None:
        """Take a block's rows in waves, in each of which all devices work at once."""
        waves = 1 + int(work.steps / SLICE_STEPS / len(shares) / len(self._blocks_of_Y))
        cuts = work.cuts(waves * len(shares)).clip(*block)
        if len(self._blocks) > 1:  # the sample of the work is too coarse for one block
            cuts = np.linspace(
                *block, (waves // len(self._blocks) + 1) * len(shares) + 1, dtype=int
            )
        spans = list(pairwise(cuts.tolist()))
        for first in range(0, len(spans), len(shares)):
            for share, span in zip(shares, spans[first:], strict=False):
                share.start(span, totals)
            for share in shares:
                share.finish(totals)
            product_progressed((first + len(shares)) / len(spans))

    def longest(self, slot: int) -> int:
        """The most entries that a row has within its band."""
        csr, side = self.matrices[slot].csr, dict(self.signature.bands).get(slot)
        rows = csr.rows()
        if side is not None:
            rows = rows[(csr.indices < rows + self.diagonals[slot]) == (side == "tril")]
        return int(np.bincount(rows).max(initial=0))


class _Share:
    """What one device has of a product."""

    def __init__(self, call: _Call, device: Device, code: Code) -> None:
        self._call, self._device, self._code = call, device, code
        self._kernels, self._owners = Kernels(code, device), dict[int, Any]()
        self._kernels.owners, arguments = self._owners, self._kernels.arguments
        self._launched, self._block = False, (0, 0)
        arguments |= {(slot, "diagonal"): x for slot, x in call.diagonals.items()}
        for slot, thing in call.others.items():
            if thing.ndim == 1:
                self._owners[slot] = store_for(device, thing, written=False)
            else:
                value = np.empty(1, thing.dtype.np_type)
                internals.Cell(thing, value.ctypes.data).load()
                arguments[slot, "values"] = device.upload(value)
        for op in call.signature.ops:
            if op.kind == "all":
                arguments |= {(op.out, field): device.empty(8) for field in ("values", "flags")}
        if device.most_turns < math.inf:
            self._check_turns(sorted(map(call.longest, (call.near, call.Y))))

    def _check_turns(self, longest: list[int]) -> None:
        """A lane gets one edge in each launch, and may help with those of all the others."""
        (lanes, _, long, _), search = self._device.grid, longest[1].bit_length() + 2
        alone = 3 * long * search + min(longest[1], 4 * long * search)
        shared = lanes * (2 * -(-longest[0] // lanes) * search + SEARCH_TURNS)
        searches = (3 + 2 * len(self._call.matrices)) * SEARCH_TURNS
        self._device.check_turns(alone + searches + (shared if longest[0] > long else 0))

    def take(self, slots: list[int], block: Span) -> None:
        """Bring a block of rows of these matrices to the device, in the place of their last."""
        for slot in slots:
            self._owners.pop(slot, None)
        for slot in slots:
            (matrix, csr, iso_value), valued = self._call.matrices[slot], self._has_data(slot)
            if self._call.in_parts:
                dtype = matrix.dtype.np_type if valued else None
                upload = uploaded(self._device, csr.block(*block), iso_value, dtype)
                self._owners[slot] = upload._replace(first_row=block[0])
            else:
                self._owners[slot] = resident(self._device, matrix, csr, iso_value, valued)

    def _has_data(self, slot: int) -> bool:
        """Slots with the same matrix share one upload."""
        matrices = self._call.matrices
        same = [other for other in matrices if matrices[other] is matrices[slot]]
        return any(
            (x, "data") in self._code.keys for x in ([slot] if self._call.in_parts else same)
        )

    def start_block(self, block: Span, outputs: list[Op]) -> None:
        call, device, self._block = self._call, self._device, block
        for slot in (call.Y, *(op.out for op in outputs)):
            self._owners.pop(slot, None)
        self.take([slot for slot in call.matrices if slot != call.Y], block)
        for op in outputs:
            about = call.signature.slots[op.out]
            if op.kind == "keep":
                store = Store.empty(device, about.dtype, self._owners[call.mask].entries)
            else:
                store = Store.of_cells(device, op.op.start, call.dimensions[about.shape[0]])
            self._owners[op.out] = store

    def start(self, rows: Span, totals: dict[Op, Any]) -> None:
        """Launch the loop over some rows. All but the last of several launches are waited for."""
        grid, (start, stop), loop = self._device.grid, rows, self._code.schedule.kernels[0]
        if grid.lanes > 1:
            indptr = self._call.matrices[self._call.outer].csr.indptr
            start, stop = (int(indptr[row] - indptr[self._block[0]]) for row in rows)
        most = grid.lanes * grid.groups if self._device.most_turns < math.inf else MOST_INDEX
        outer: Upload = self._owners[self._call.outer]
        for first in range(start, stop, most):
            self.finish(totals)
            self._kernels.arguments |= {("", "start"): first, ("", "stop"): min(first + most, stop)}
            self._launched = self._kernels.launch(loop, 1 + outer.longest, CHUNK)
            self._device.flush()

    def finish(self, totals: dict[Op, Any]) -> None:
        """Wait for the launch, and add its part to the sums of the whole product."""
        if not self._launched:
            return
        device, kernels, (loop, *serial) = self._device, self._kernels, self._code.schedule.kernels
        self._launched = False
        kernels.count(loop)
        buffers = {op: [kernels.arguments[op.out, x] for x in ("values", "flags")] for op in totals}
        for op, (total, found) in buffers.items():
            device.write(total, np.array(totals[op][:1], op.op.dtype))
            device.write(found, np.array(totals[op][1:], FLAG))
        for kernel in serial:
            kernels.launch(kernel)
        device.finish()
        for op, (total, found) in buffers.items():
            totals[op] = device.read(total, 1, op.op.dtype)[0], device.read(found, 1, bool)[0]

    def read(self, op: Op) -> tuple[np.ndarray, np.ndarray]:
        """The values and the flags of a vector, or of the block's entries of the mask."""
        store = self._owners[op.out]
        if op.kind == "keep":
            values = self._device.read(store.values, store.size, store.dtype)
            return values, self._device.read(store.flags, store.size, bool)
        return store.read_cells()
