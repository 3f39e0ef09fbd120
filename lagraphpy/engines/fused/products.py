"""Running a step with masked matrix products. Its other statements go to SuiteSparse.

A `tril` or `triu` that only those products read is never built: they read part of each row.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from graphblas import Matrix, Vector

from ..._core.csr import CSR
from ..._core.observe import product_progressed
from ..._core.views import adopt, csr_of, matrix_view, new_vector, put_bitmap, put_sparse
from .. import operators
from ..condition import While
from ..plan.lower import CROWDED
from ..products import Band, Product, Work, axis, check_size, grouped, unbuilt_bands
from ..statements import Program, Statement
from ..suitesparse import carry_out
from . import machine_code
from .layout import MOST_PIECES, Frame
from .matrices import Operand, put_rows
from .product_kernel import Factor, ProductKernel, ProductShape, RowKernel
from .runner import Fused, Kernel, seats_for

SLICE_STEPS = 1 << 29  # steps along rows in one call of the kernel: a tenth of a second or two
SUITESPARSE_STEP = 1e-9  # seconds that SuiteSparse takes for one, at the least
PACKED, WORDS_EACH = 16, 4  # a row of so many entries, in at most 4 words each, is read as bits
WORTH_PACKING = 128  # steps for each entry of the mask
WORTH_APART = 64  # steps for each seat and column, from which each seat sums the columns for itself
NEAR = 1 << 15  # rows that lie no farther apart are in the cache together

_kernel_of = functools.lru_cache(maxsize=128)(ProductKernel)

_row_kernel = functools.cache(RowKernel)


class Products(Fused):
    def __init__(self, program: Program) -> None:
        items = grouped(program)
        bands = unbuilt_bands(program, items)
        self._items = [
            _Product(program, item, bands) if isinstance(item, Product) else item
            for item in items
            if isinstance(item, Product) or id(item.out) not in bands
        ]
        self._products = [item for item in self._items if isinstance(item, _Product)]
        self.sources = [product.text for product in self._products]
        self.sources += [_row_kernel()] * any(product.prepares_rows for product in self._products)

    def expected(self) -> float:
        return (
            sum(product.work(product.arrays()).steps for product in self._products)
            * SUITESPARSE_STEP
        )

    def run(self, condition: While | None, limit: int) -> int:
        for source in self.sources:  # first, so that a `NoKernel` finds nothing changed
            machine_code.compiled(source)
        for item in self._items:
            if isinstance(item, _Product):
                item.run(self.call)
            else:
                carry_out(item)
        return 1


def _row_task(call: Callable[..., int], task: str, csr: CSR, fields: dict[Any, Any]) -> None:
    kernel, work = Kernel(_row_kernel()), csr.size + len(csr.indices)
    put_rows(kernel.frame, "A", csr.pattern, 1, np.dtype(np.int64))
    for key, value in fields.items():
        (kernel.frame.put if isinstance(value, int) else kernel.frame.put_array)(key, value)
    call(kernel, seats_for(1, work), [], work, RowKernel.TASKS.index(task))


def _band_copy(call: Callable[..., int], csr: CSR, side: str, offset: int) -> CSR:
    """The pattern of a band, with indices of 32 bits."""
    cuts, starts = np.empty(csr.size, np.int32), np.zeros(csr.size + 1, np.int64)
    _row_task(call, "measure", csr, {("A", "offset"): offset, "cuts": cuts})
    np.cumsum(cuts if side == "tril" else np.diff(csr.indptr) - cuts, out=starts[1:])
    band, upper = np.empty(starts[-1], np.int32), int(side == "triu")
    _row_task(call, "copy", csr, {"cuts": cuts, "starts": starts, "band": band, "upper": upper})
    return CSR(starts, band)


def _pack_rows(call: Callable[..., int], csr: CSR, frame: Frame) -> None:
    """Give the kernel the crowded rows as bits."""
    lengths, starts = np.diff(csr.indptr), np.zeros(csr.size + 1, np.int64)
    rows = np.flatnonzero(lengths >= PACKED)
    words = csr.indices[csr.indptr[rows + 1] - 1] // 64 + 1
    starts[rows + 1] = np.where(words <= WORDS_EACH * lengths[rows], words, 0)
    bits = np.zeros(np.cumsum(starts, out=starts)[-1], np.int64)
    _row_task(call, "pack", csr, {"starts": starts, "bits": bits})
    frame.put("packed", PACKED)
    frame.put_array("bit starts", starts)
    frame.put_array("bits", bits)


class _Product:
    def __init__(self, program: Program, product: Product, bands: dict[int, Band]) -> None:
        self._product = product
        self._bands: dict[str, Band] = {}
        names: dict[int, str] = {}
        for matrix, letter in zip(product.operands, "MXY", strict=True):
            self._bands[names.setdefault(id(matrix), letter)] = bands.get(
                id(matrix), (matrix, "", 0)
            )
            check_size(self._bands[names[id(matrix)]][0])
        self._names = [names[id(matrix)] for matrix in product.operands]
        statement, made = (
            product.statement,
            any(program.is_temporary(m) for m, _, _ in self._bands.values()),
        )
        work = None if made else self.work(self.arrays())
        scattered = work is None or work.spread > NEAR or work.steps_each > WORTH_PACKING
        # Rows that are read at random are worth a compact copy, if it is of their indices alone.
        self._copies = scattered and operators.semiring(statement.op).multiply.name == "pair"
        mask, left, right = (
            Factor(
                name,
                operators.plain_type(matrix.dtype),
                "" if self._copies else self._bands[name][1],
            )
            for name, matrix in zip(self._names, product.operands, strict=True)
        )
        sums = tuple((axis(s), operators.monoid(s.op)) for s in product.reductions)
        ring, dtype = operators.semiring(statement.op), operators.plain_type(statement.out.dtype)
        self.text = _kernel_of(
            ProductShape(mask, left, right, product.dot, scattered, ring, dtype, sums)
        )

        self.prepares_rows = self._copies or self.text.bits

    def arrays(self) -> dict[str, tuple[CSR, Any]]:
        return {name: csr_of(matrix) for name, (matrix, _, _) in self._bands.items()}

    def work(self, arrays: dict[str, tuple[CSR, Any]]) -> Work:
        mask, left, right = (arrays[name][0] for name in self._names)
        return Work(mask, left, right, self._product.dot)

    def run(self, call: Callable[..., int]) -> None:
        shape, arrays, kernel = self.text.shape, self.arrays(), Kernel(self.text)
        frame, operands = kernel.frame, {}
        for name, (matrix, side, diagonal) in self._bands.items():
            frame.put((name, "offset"), offset := diagonal + (side == "tril"))
            if side and self._copies:
                arrays[name] = _band_copy(call, arrays[name][0], side, offset), 1
                put_rows(frame, name, *arrays[name], matrix.dtype.np_type)
            else:
                operands[name] = Operand(matrix, name)
        (M, X, _), mask, work = self._product.operands, arrays["M"][0], self.work(arrays)
        room = (X if shape.dot else M).ncols // (64 if self.text.bits else 1) + 128  # lines apart
        frame.put("packed", 2**62)
        if self.text.bits and work.steps_each > WORTH_PACKING:
            _pack_rows(call, arrays[self._names[2]][0], frame)
        seats = seats_for(room, int(work.steps))
        frame.put("room", room)
        frame.put_array("marks", np.zeros(seats * room, self.text.mark_type))
        if "row flags" in self.text.layout:
            frame.put_array("row values", np.empty(seats * room, shape.semiring.monoid.dtype))
            frame.put_array("row flags", np.zeros(seats * room, bool))
        apart = work.steps > WORTH_APART * seats * M.ncols
        frame.put("apart", M.ncols if apart else 0)
        results = self._results(M, len(mask.indices), seats if apart else 1)
        for number, (values, flags) in enumerate(results):
            frame.put_array((number, "values"), values)
            frame.put_array((number, "flags"), flags)

        slices = 1 + int(work.steps / SLICE_STEPS)
        totals: list[list[np.ndarray]] = [[] for _ in results]
        cuts = work.cuts(slices * MOST_PIECES)
        frame.put("parts", MOST_PIECES)
        for done in range(slices):
            frame.put_array("cuts", cuts[done * MOST_PIECES :])
            for name, operand in operands.items():
                operand.put_in(frame, rows=arrays[name])
            pieces = call(kernel, seats, list(operands.values()), int(work.steps / slices))
            for total, (values, flags), (of, _) in zip(totals, results, shape.sums, strict=False):
                total += [values[:pieces][flags[:pieces]]] * (of == "all")
            product_progressed((done + 1) / slices)
        self._deliver(mask, results, totals)

    def _results(self, M: Matrix, entries: int, copies: int) -> list[tuple[np.ndarray, np.ndarray]]:
        shape, sizes = (
            self.text.shape,
            {"all": MOST_PIECES, "rows": M.nrows, "columns": copies * M.ncols},
        )
        if not shape.sums:
            return [(np.empty(entries, shape.semiring.monoid.dtype), np.zeros(entries, bool))]
        return [(np.full(sizes[of], m.start), np.zeros(sizes[of], bool)) for of, m in shape.sums]

    def _deliver(self, mask: CSR, results: list[Any], totals: list[list[np.ndarray]]) -> None:
        statement, reductions = self._product
        if not reductions:
            values, found = results[0]
            before = np.concatenate([[0], np.cumsum(found)])
            C = CSR(before[mask.indptr], mask.indices[found], values[found])
            statement.deliver(matrix_view(C, statement.out.ncols))
        for reduction, (values, flags), total in zip(reductions, results, totals, strict=False):
            if axis(reduction) == "all":
                parts = np.concatenate(total)
                found = adopt(Vector.from_coo(np.arange(len(parts)), parts, size=len(parts)))
                reduction.deliver(found.reduce(reduction.op).new())
            else:
                reduction.deliver(_merged(values, flags, reduction))


def _merged(values: np.ndarray, flags: np.ndarray, reduction: Statement) -> Vector:
    """The result of a reduction to a vector, from one or more parts that lie end to end."""
    if (parts := len(values) // reduction.out.size) == 1:
        return _vector(values, flags)
    total, *others = (
        _vector(part.copy(), found.copy())
        for part, found in zip(np.split(values, parts), np.split(flags, parts), strict=True)
    )
    for other in others:
        total(reduction.op) << other
    return total


def _vector(values: np.ndarray, flags: np.ndarray) -> Vector:
    """The flagged values: as a list if they are few, which spares SuiteSparse a pass over all."""
    vector, count = new_vector(values.dtype, len(values)), int(np.count_nonzero(flags))
    if count * CROWDED < len(values):
        put_sparse(vector, rows := np.flatnonzero(flags), values[rows])
    else:
        put_bitmap(vector, values, flags, count)
    return vector
