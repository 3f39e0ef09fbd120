"""Handing the results of a row-wise product to the statements that they belong to."""

from __future__ import annotations

from typing import Any

import numpy as np
from graphblas import Scalar

from .._core import internals
from .._core.csr import CSR
from .._core.views import matrix_view, new_vector, put_bitmap, put_sparse
from .facts import DENSE, is_by_column
from .statements import Statement


def within_mask(mask: CSR, values: np.ndarray, found: np.ndarray) -> CSR:
    """The rows of a result that has a value and a flag for each entry of the mask."""
    before = np.concatenate([[0], np.cumsum(found)])
    return CSR(before[mask.indptr], mask.indices[found].astype(np.int64, copy=False), values[found])


def deliver(s: Statement, result: Any) -> None:
    """Finish a statement. An output that is only overwritten takes over the result's arrays."""
    if isinstance(result, Scalar):
        s.deliver(result)
        return
    values: Any = result.weights if isinstance(result, CSR) else result[0]
    overwrites = s.accum is None and s.out.dtype.np_type == values.dtype
    # A product has entries only where its own mask has.
    overwrites &= s.mask is None or (s.kind == "mxm" and (s.fresh or s.replace))
    if isinstance(result, CSR):
        if overwrites and len(values) and not is_by_column(s.out):
            internals.give(s.out, "CSR", result.indptr, result.indices, values)
        else:
            s.deliver(matrix_view(result, s.out.ncols))
        return
    vector, flags = s.out if overwrites else new_vector(values.dtype, len(values)), result[1]
    if (count := int(np.count_nonzero(flags))) * DENSE < len(values):
        put_sparse(vector, rows := np.flatnonzero(flags), values[rows])
    else:
        put_bitmap(vector, values, flags, count)
    if not overwrites:
        s.deliver(vector)
