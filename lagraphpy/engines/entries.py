"""The entries of a vector, or of a matrix with its rows end to end, as arrays and back."""

from __future__ import annotations

import numpy as np
from graphblas import Matrix, Vector

from .._core import internals
from .._core.views import put_sparse


def entries_of(thing: Matrix | Vector) -> tuple[np.ndarray, np.ndarray]:
    """Its indices and its values, or its one value. They may be SuiteSparse's own arrays."""
    if type(thing) is Matrix:
        rows, columns, values = thing.to_coo(sort=False)
        return (rows * np.uint64(thing.ncols) + columns).view(np.int64), values
    seen = internals.peek(thing)
    if seen and seen.form == "sparse":
        values = internals.array_at(
            seen.values, 1 if seen.iso else seen.entries, thing.dtype.np_type
        )
        return internals.array_at(seen.indices, seen.entries, np.int64), values
    indices, values = thing.to_coo(sort=False)
    return indices.view(np.int64), values


def put_entries(out: Matrix | Vector, indices: np.ndarray, values: np.ndarray) -> None:
    """Make distinct `indices`, in any order, the entries of `out`. Both arrays are used up."""
    if type(out) is Vector:
        put_sparse(out, indices, values)
        return
    out.clear()
    if len(indices):
        order, (nrows, ncols) = indices.argsort(), out.shape
        indices = indices[order].astype(np.int64, copy=False)
        indptr = indices.searchsorted(np.arange(nrows + 1) * ncols).astype(np.int64)
        values = values[order].astype(out.dtype.np_type, copy=False)
        internals.give(out, "CSR", indptr, indices % ncols, values)
