"""Moving arrays between NumPy and GraphBLAS without copying them.

A `Graph` keeps its edges once, in NumPy arrays. Its GraphBLAS matrices are views of those arrays,
so a pattern, a block of rows or a Numba reference costs no second copy.

python-graphblas objects refer to themselves, and so are freed only when the cycle collector gets
to them. What is made or `adopt`ed here is freed as soon as its last reference goes.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from graphblas import Matrix, Vector

from .csr import CSR
from .internals import Loan, array_at, give, keeper_of, loan_of, peek, take
from .internals import adopt as adopt
from .internals import sampler as sampler
from .internals import store_as as store_as

BLOCK_ENTRIES = 1 << 21  # big enough to keep the threads busy, and to hide the cost of a call


def new_vector(dtype: Any, size: int, storage: str | None = None) -> Vector:
    """An empty work vector; `storage` pins it as "sparse" or "bitmap"."""
    vector = adopt(Vector(dtype, size))
    if storage:
        store_as(vector, storage)
    return vector


def new_sparse_vector(dtype: Any, size: int, rows: np.ndarray, values: Any) -> Vector:
    """A work vector with `values` in distinct `rows`."""
    vector = new_vector(dtype, size)
    put_sparse(vector, rows.copy(), np.broadcast_to(values, rows.shape))
    return vector


def new_bitmap(dtype: Any, size: int, rows: Any = (), values: Any = 0) -> Vector:
    """A bitmap vector with `values` in distinct `rows`. NumPy allocates it, in huge pages."""
    vector, present = new_vector(dtype, size), np.zeros(size, bool)
    everywhere = np.empty(size, vector.dtype.np_type)
    if len(rows):
        everywhere[rows], present[rows] = values, True
    put_bitmap(vector, everywhere, present, len(rows))
    store_as(vector, "bitmap")
    return vector


def matrix_view(csr: CSR, ncols: int | None = None, one: Any = True) -> Matrix:
    """A matrix that reads `csr` in place. Use it only as an input or a mask, never as an output.

    It is square unless `ncols` is given. Without weights, every entry has the value `one`. The
    arrays must not change while they live, because engines keep what they derive from them.
    """
    values = np.array([one]) if csr.weights is None else csr.weights
    matrix = adopt(Matrix(values.dtype, csr.size, csr.size if ncols is None else ncols))
    if len(csr.indices):
        arrays = [np.ascontiguousarray(array) for array in (csr.indptr, csr.indices, values)]
        Loan(matrix, "CSR", arrays, iso=csr.weights is None)
    return matrix


def rows_view(csr: CSR, start: int, stop: int, ncols: int | None = None, one: Any = True) -> Matrix:
    """The `matrix_view` of some rows, which shares with the whole what engines derive from it."""
    matrix = matrix_view(csr.block(start, stop), csr.size if ncols is None else ncols, one)
    if loan := loan_of(matrix):
        loan.whole, loan.offset = csr.indices, int(csr.indptr[start])
    return matrix


def csr_of(matrix: Matrix) -> tuple[CSR, Any]:
    """A matrix's entries by row, and their one value if they have no weights.

    The arrays are SuiteSparse's own where it stores the matrix that way: drop them before the
    matrix changes.
    """
    dtype = matrix.dtype.np_type
    if loan := loan_of(matrix):
        (indptr, indices, values), iso = loan.arrays, loan.iso
    elif (seen := peek(matrix)) and seen.form == "sparse" and not seen.by_column and seen.entries:
        indptr, iso = array_at(seen.indptr, matrix.nrows + 1, np.int64), seen.iso
        indices = array_at(seen.indices, seen.entries, np.int64)
        values = array_at(seen.values, 1 if iso else seen.entries, dtype)
    else:
        return take_csr(adopt(matrix.dup())), dtype.type(1)
    return CSR(indptr, indices, None if iso else values), values[0]


def row_blocks(csr: CSR, count: int, work: np.ndarray | None = None) -> list[tuple[int, int]]:
    """Cut the rows into at most `count` ranges of about equal entries, or equal `work`.

    `work`, like `indptr`, is a running total that starts at 0.
    """
    work = csr.indptr if work is None else work
    inner = work.searchsorted(np.linspace(0, work[-1], count + 1)[1:-1].astype(work.dtype))
    cuts = sorted({0, *inner.tolist(), csr.size})
    return list(pairwise(cuts))


def blocks_of(
    csr: CSR, count: int | None = None, one: Any = True
) -> Iterator[tuple[int, int, Matrix]]:
    """Yield (start, stop, a view of the rows from start to stop), in about `count` blocks.

    Working on one at a time bounds the memory and the time of an operation.
    """
    for start, stop in row_blocks(csr, count or 1 + len(csr.indices) // BLOCK_ENTRIES):
        yield start, stop, rows_view(csr, start, stop, one=one)


def take_csr(matrix: Matrix, *, weights: bool = True) -> CSR:
    """Empty `matrix`, and return its entries."""
    parts = matrix.ss.unpack("csr", sort=True)
    indices, values = parts["col_indices"].view(np.int64), parts["values"]
    if weights and parts.get("is_iso"):
        values = np.repeat(values[:1], len(indices))
    return CSR(parts["indptr"].view(np.int64), indices, values if weights else None)


def vector_from(values: np.ndarray) -> Vector:
    """A full vector that takes over `values`, which the caller must not use again."""
    vector = new_vector(values.dtype, len(values))
    put_dense(vector, values)
    return vector


def _owned(values: np.ndarray, dtype: Any) -> np.ndarray:
    flags = values.flags
    ready = flags.owndata and flags.writeable and flags.c_contiguous and values.dtype == dtype
    return values if ready else np.array(values, dtype, order="C")


def put_dense(collection: Vector | Matrix, values: np.ndarray) -> None:
    """Make `values`, which the caller must not use again, the contents of `collection`."""
    if values.size:
        form = "Full" if collection.ndim == 1 else "FullR"
        give(collection, form, _owned(values, collection.dtype.np_type))


def take_dense(collection: Vector | Matrix) -> np.ndarray:
    """Empty a vector or matrix that has every entry, and return its values."""
    if 0 in collection.shape:
        return np.empty(collection.shape, collection.dtype.np_type)
    if collection.ndim == 1:
        return take(collection, "Full")[0]
    return take(collection, "FullR")[0].reshape(collection.shape)


def glance(vector: Vector, k: int) -> np.ndarray | None:
    """About k values from all over a full vector; None where looking would mean moving it."""
    seen = None if keeper_of(vector) else peek(vector)
    if seen is None or seen.form != "full" or seen.iso:
        return None
    spread = np.arange(min(k, seen.entries)) * 2654435761 % seen.entries  # in step with no grid
    return array_at(seen.values, seen.entries, vector.dtype.np_type)[spread]


def entry_of(vector: Vector, index: int) -> Any:
    """`vector.get(index)`, which of a full vector takes a tenth of the time."""
    seen = None if keeper_of(vector) else peek(vector)
    if seen is None or seen.form != "full" or seen.iso:
        return vector.get(index)
    return array_at(seen.values, seen.entries, vector.dtype.np_type).item(index)


class lent:
    """Let an empty `vector` read `values` in place, as an input only, for the length of a block."""

    def __init__(self, vector: Vector, values: np.ndarray) -> None:
        self._vector, self._values = vector, np.ascontiguousarray(values, vector.dtype.np_type)

    def __enter__(self) -> Vector:
        if len(self._values):
            Loan(self._vector, "Full", [self._values])
        return self._vector

    def __exit__(self, *error: object) -> None:
        if loan := loan_of(self._vector):
            loan.end(self._vector)


class lent_rows:
    """`lent` for a matrix. Between two blocks, the indices and the weights may change."""

    def __init__(self, matrix: Matrix, csr: CSR) -> None:
        self._matrix, self._csr = matrix, csr

    def __enter__(self) -> Matrix:
        indptr, indices, weights = self._csr
        values = np.ones(1, self._matrix.dtype.np_type) if weights is None else weights
        if len(indices):  # to an engine a new view is a new array, of which it has kept nothing
            Loan(self._matrix, "CSR", [indptr, indices.view(), values], iso=weights is None)
        return self._matrix

    def __exit__(self, *error: object) -> None:
        if loan := loan_of(self._matrix):
            loan.end(self._matrix)


def put_sparse(vector: Vector, indices: np.ndarray, values: np.ndarray) -> None:
    """Make distinct `indices`, in any order, the entries of `vector`. Both arrays are used up."""
    if len(indices):
        arrays = _owned(indices, np.int64), _owned(values, vector.dtype.np_type)
        give(vector, "CSC", *arrays, entries=len(indices))
    else:
        vector.clear()


def put_bitmap(out: Vector | Matrix, values: np.ndarray, present: np.ndarray, count: int) -> None:
    """The reverse of `take_bitmap`, for arrays that own their memory and `count` entries."""
    if len(values):
        give(out, "Bitmap" if out.ndim == 1 else "BitmapR", present, values, entries=count)


def take_bitmap(collection: Vector | Matrix) -> tuple[np.ndarray, np.ndarray]:
    """Empty an object, and return its values and which of them are present, row after row."""
    if 0 in collection.shape:
        return np.empty(0, collection.dtype.np_type), np.empty(0, bool)
    present, values = take(collection, "Bitmap" if collection.ndim == 1 else "BitmapR")
    return values, present
