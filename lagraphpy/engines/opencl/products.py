"""Running a step with masked matrix products. Its other statements go to SuiteSparse.

The edges are split over all the devices. Matrices that do not fit go in parts: a block of rows of
the outer and near matrices meets, in turn, each block of rows of the far one.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np
from graphblas import Matrix

from ..._core.csr import CSR
from ..._core.observe import Portion, product_progressed
from ..._core.views import adopt, csr_of, matrix_view, row_blocks, vector_from
from .. import operators
from ..condition import While
from ..products import Band, Product, Work, axis, check_size, grouped, unbuilt_bands
from ..registry import NoKernel, Runner
from ..statements import Program
from ..suitesparse import carry_out
from .devices import MOST_INDEX, Buffer, Device
from .matrices import Rows, resident, uploaded
from .product_kernel import ROLES, ProductKernel, ProductShape
from .routines import routine, turns
from .runner import Kernels

SLICE_STEPS = 1 << 29  # along rows in one launch, so that neither Ctrl-C nor a display waits long
ROW_BYTES = 16  # a row's start, its span, and the edges before it
USABLE = 0.75  # of a device's memory; the rest is for the rounding of buffers and for vectors
SEARCH_TURNS = 32  # the most that one binary search makes

_kernel_of = functools.lru_cache(maxsize=128)(ProductKernel)


class Products(Runner):
    engine = "opencl"

    def __init__(self, program: Program, devices: list[Device]) -> None:
        items = grouped(program)
        bands = unbuilt_bands(program, items)
        self._program, self._devices = program, devices
        self._items = [
            _Product(item, bands, devices) if isinstance(item, Product) else item
            for item in items
            if isinstance(item, Product) or id(item.out) not in bands
        ]

    @property
    def source(self) -> str:
        return "\n".join(x.texts[0].text for x in self._items if isinstance(x, _Product))

    def run(self, condition: While | None, limit: int) -> int:
        self.engine, changed = "opencl", False
        for item in self._items:
            if not isinstance(item, _Product):
                carry_out(item)
                changed |= not self._program.is_temporary(item.out)
                continue
            try:
                with ExitStack() as stack:
                    for device in self._devices:
                        stack.enter_context(device.working())
                    result = item.compute()
            except NoKernel:
                if not changed:
                    raise
                self.engine = "suitesparse"  # it is too late to hand over the whole step
                item.run_on_suitesparse(self._program)
            else:
                item.deliver(result)
            changed = True
        return 1


class _Operand(NamedTuple):
    """A matrix by row, of which only the diagonals from `low` to `high` count."""

    matrix: Matrix
    csr: CSR
    one: Any
    low: float
    high: float
    valued: bool

    def weights(self, extra: int = 0) -> np.ndarray:
        """The running total of the bytes that its rows take, with `extra` for each entry."""
        each = 4 + extra + (self.matrix.dtype.np_type.itemsize if self.valued else 0)
        return self.csr.indptr * each + ROW_BYTES * np.arange(self.csr.size + 1)


class _Product:
    def __init__(self, product: Product, bands: dict[int, Band], devices: list[Device]) -> None:
        self._product, self._devices = product, devices
        (statement, reductions), (M, X, Y) = product, product.operands
        ring = operators.semiring(statement.op)
        self._monoid = ring.monoid
        summed = bool(reductions) and all(
            axis(s) == "all"
            and operators.monoid(s.op) == ring.monoid
            and statement.out.dtype.np_type == ring.monoid.dtype
            for s in reductions
        )
        left, right = (operators.plain_type(x.dtype) for x in (X, Y))
        self._shape = shape = ProductShape(ring, left, right, summed, summed and not product.dot)
        matrices = (X, M, Y) if shape.swapped else (M, X, Y)
        self._bands = [bands.get(id(matrix), (matrix, "", 0)) for matrix in matrices]
        self._unbuilt = [matrix for matrix in matrices if id(matrix) in bands]
        for matrix, _, _ in self._bands:
            check_size(matrix)
        self.texts = [_kernel_of(shape, device.grid) for device in devices]
        self._kernels = list(map(Kernels, self.texts, devices))

    def run_on_suitesparse(self, program: Program) -> None:
        selections = [s for s in program.statements if any(s.out is x for x in self._unbuilt)]
        for statement in (*selections, self._product.statement, *self._product.reductions):
            carry_out(statement)

    def _operands(self) -> Iterator[_Operand]:
        for role, (matrix, side, diagonal) in zip(ROLES, self._bands, strict=True):
            low = diagonal if side == "triu" else -math.inf
            high = diagonal if side == "tril" else math.inf
            if role == "far" and not (self._product.dot or self._shape.swapped):
                matrix, low, high = adopt(matrix.T.new()), -high, -low
            valued = (role, "values") in self.texts[0].parameters["product"]
            yield _Operand(matrix, *csr_of(matrix), low, high, valued)

    def _blocks(self, operands: list[_Operand]) -> list[list[tuple[int, int]]]:
        """The ranges of rows of the outer and near matrices, and those of the far one."""
        outer, near, far = operands
        room = min(min(USABLE * d.memory, 2 * d.largest, 4 * MOST_INDEX) for d in self._devices)
        kept = 0 if self._shape.summed else self._monoid.dtype.itemsize + 1
        entries = {id(x.matrix): len(x.csr.indices) for x in operands}
        if (
            20 * sum(entries.values()) + ROW_BYTES * sum(x.csr.size + 1 for x in operands)
            < room / 2
        ):
            return [[(0, outer.csr.size)], [(0, far.csr.size)]]
        sides = [(outer.csr, outer.weights(kept) + near.weights()), (far.csr, far.weights())]
        # A block may be a row longer than its share.
        return [row_blocks(csr, math.ceil(work[-1] / (0.4 * room)), work) for csr, work in sides]

    def compute(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Some values and whether each exists: parts of the sum, or C at each entry of the mask."""
        outer, near, far = operands = list(self._operands())
        rows, far_rows = self._blocks(operands)
        whole = len(rows) == len(far_rows) == 1
        mask, left = (near, outer) if self._shape.swapped else (outer, near)
        steps = Work(mask.csr, left.csr, far.csr, not self._shape.swapped).steps
        found: list[tuple[np.ndarray, np.ndarray]] = []
        for done, block in enumerate(rows):
            shares = [
                _Share(device, kernels, whole)
                for device, kernels in zip(self._devices, self._kernels, strict=True)
            ]
            entries = int(outer.csr.indptr[block[1]] - outer.csr.indptr[block[0]])
            for share in shares:
                share.take("outer", outer, block)
                share.take("near", near, block)
                share.cut("near")
                share.make_results(self._shape, entries)
            for across, far_block in enumerate(far_rows, done * len(far_rows)):
                with Portion(across, across + 1, len(rows) * len(far_rows)):
                    found += self._meet(shares, far, far_block, steps / len(rows))
            if not self._shape.summed:
                values, flags = shares[0].read("values", "flags", entries, self._monoid.dtype)
                for share in shares[1:]:
                    more, there = share.read("values", "flags", entries, self._monoid.dtype)
                    values[there], flags[there] = more[there], True
                found.append((values, flags))
            del shares, share
        return found

    def _meet(
        self, shares: list[_Share], far: _Operand, block: tuple[int, int], steps: float
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Take the edges that lead into a block of the far matrix. Yields parts of the sum."""
        for share in shares:
            share.cut("outer", *block)
        before = np.concatenate([[0], np.cumsum(shares[0].lengths("outer"))])
        if not (edges := int(before[-1])):
            return
        waves = 1 + int(steps * (block[1] - block[0]) / far.csr.size / SLICE_STEPS / len(shares))
        for share in shares:
            share.take("far", far, block)
            share.cut("far")
            share.given["outer", "before"] = share.device.upload(before, np.int32)
            waves = max(waves, share.waves_needed(edges))
        for wave in range(waves):
            parts = waves * len(shares)
            groups = [
                share.launch(edges, part, parts)
                for part, share in enumerate(shares, wave * len(shares))
            ]
            for share, count in zip(shares, groups, strict=True):
                share.device.finish()
                if self._shape.summed:
                    yield share.read("sums", "seen", count, self._monoid.dtype)
            product_progressed((wave + 1) / waves)
        for share in shares:
            share.drop("far")

    def deliver(self, found: list[tuple[np.ndarray, np.ndarray]]) -> None:
        statement, reductions = self._product
        values = np.concatenate([np.empty(0, self._monoid.dtype), *(v[f] for v, f in found)])
        if self._shape.summed:
            for reduction in reductions:
                reduction.deliver(vector_from(values.copy()).reduce(reduction.op).new())
            return
        mask, flags = csr_of(self._bands[0][0])[0], np.concatenate([f for _, f in found])
        before = np.concatenate([[0], np.cumsum(flags)])
        C = matrix_view(CSR(before[mask.indptr], mask.indices[flags], values), statement.out.ncols)
        if not reductions:
            statement.deliver(C)
            return
        statement.out << C
        for reduction in reductions:
            carry_out(reduction)
        statement.out.clear()


class _Share:
    """What one device has of a product: the arguments of its kernel."""

    def __init__(self, device: Device, kernels: Kernels, whole: bool) -> None:
        self.device, self._kernels, self._whole = device, kernels, whole
        self.given: dict[Any, Buffer | int] = {}
        self._taken: dict[str, tuple[_Operand, tuple[int, int], Rows]] = {}

    def take(self, role: str, operand: _Operand, block: tuple[int, int]) -> None:
        """Bring a block of an operand's rows to the device, unless it is there in another role."""
        matrix, csr, one, _, _, valued = operand
        same = [
            rows
            for other, there, rows in self._taken.values()
            if other.matrix is matrix and there == block and other.valued >= valued
        ]
        if same:
            rows = same[0]
        elif self._whole:
            rows = resident(self.device, matrix, csr, one, valued)
        else:
            dtype = matrix.dtype.np_type if valued else None
            rows = uploaded(self.device, csr.block(*block), one, dtype)
        self._taken[role], (start, stop) = (operand, block, rows), block
        fields = {"first": start, "rows": stop - start, **rows._asdict()}
        fields["spans"] = self.device.empty(8 * (stop - start))
        self.given |= {(role, field): value for field, value in fields.items()}

    def drop(self, role: str) -> None:
        del self._taken[role]
        self.given = {
            key: value
            for key, value in self.given.items()
            if key[0] != role and key != ("outer", "before")
        }

    def cut(self, role: str, least: int = 0, beyond: int = 2**31 - 1) -> None:
        """Find the span of each row that lies in its band, and between these columns."""
        operand, (start, stop), rows = self._taken[role]
        self.device.check_turns(2 * SEARCH_TURNS * turns(self.device, stop - start))
        low, high = (int(min(max(start + x, -(2**31)), 2**31 - 1)) for x in operand[3:5])
        arguments = *rows[:3], low, high, least, beyond, self.given[role, "spans"]
        routine(self.device, "band", stop - start, *arguments)

    def lengths(self, role: str) -> np.ndarray:
        spans = self.device.read(self.given[role, "spans"], 2 * self.given[role, "rows"], np.int32)
        return spans[1::2] - spans[::2]

    def make_results(self, shape: ProductShape, entries: int) -> None:
        count = self.device.grid.groups if shape.summed else entries
        values, flags = ("sums", "seen") if shape.summed else ("values", "flags")
        self.given["C", values] = self.device.filled(shape.semiring.monoid.dtype.type(0), count)
        self.given["C", flags] = self.device.filled(np.uint8(0), count)

    def waves_needed(self, edges: int) -> int:
        """On a device that limits its loops, so many that a group gets only one chunk."""
        if self.device.most_turns == math.inf:
            return 1
        lanes, chunk, long, groups = self.device.grid
        longest = max(int(self.lengths(role).max()) for role in ("near", "far"))
        search = longest.bit_length() + 2
        alone = 3 * (long * search + SEARCH_TURNS) + min(longest, 4 * long * search)
        shared = (longest > long) * lanes * (2 * -(-longest // lanes) * search + SEARCH_TURNS)
        self.device.check_turns(chunk // lanes * (alone + shared))
        return -(-edges // (chunk * groups))

    def launch(self, edges: int, part: int, parts: int) -> int:
        """Start on a part of the edges. Returns the number of groups."""
        self.given |= {"edges": edges, "part": part, "parts": parts}
        groups = self.device.groups_for(-(-edges // parts))
        self._kernels.launch("product", groups, self.given.__getitem__)
        self.device.flush()
        return groups

    def read(
        self, values: str, flags: str, count: int, dtype: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        read = self.device.read
        return read(self.given["C", values], count, dtype), read(
            self.given["C", flags], count, bool
        )
