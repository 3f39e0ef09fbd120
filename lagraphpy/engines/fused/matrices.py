"""A matrix as a kernel reads it: in place, and once that pays, with indices of half the width."""

from __future__ import annotations

import sys
import weakref
from typing import Any, cast

import numpy as np
from graphblas import Matrix

from ..._core import internals
from ..._core.csr import CSR
from ..plan.lower import stored_rows
from .layout import Frame, address
from .text import FAR_AHEAD

# Narrowing an index takes about 1 ns, and saves a kernel up to a third of its time.
NARROW_AFTER = 2e-9  # seconds that kernels have spent on an array, for each of its indices
LEAST_NARROWED = 1 << 18  # fewer indices stay in the cache as they are
UNCACHED = 1 << 19  # a pull from a shorter vector is a fifth slower for fetching ahead
NEAR = 1 << 11  # the processor fetches ahead by itself where a row's indices lie so close


class _Indices:
    """What the kernels have made of one array of indices, which never changes."""

    def __init__(self, whole: np.ndarray) -> None:
        self.seconds, self.narrow = 0.0, cast("np.ndarray | None", None)
        at = np.arange(1, len(whole), len(whole) // 64)
        self.scattered = np.count_nonzero(np.abs(whole[at] - whole[at - 1]) > NEAR) > len(at) / 3


_known: dict[int, _Indices] = {}


def _about(whole: np.ndarray) -> _Indices:
    if (key := id(whole)) not in _known:
        weakref.finalize(whole, _known.pop, key, None).atexit = False
        _known.setdefault(key, _Indices(whole))
    return _known[key]


def put_rows(frame: Frame, key: Any, csr: CSR, one: Any, dtype: np.dtype) -> None:
    """Fill in the fields that `text.Rows` reads. The indices may be of 32 or 64 bits."""
    indices, wide = csr.indices, csr.indices.itemsize == 8
    low_half = address(indices) + (4 if wide and sys.byteorder == "big" else 0)
    frame.put((key, "columns"), low_half, len(indices) << wide, indices)
    frame.put_array((key, "starts"), csr.indptr)
    frame.put_array((key, "values"), np.array([one], dtype) if csr.weights is None else csr.weights)
    frame.put((key, "wide"), int(wide))
    frame.put((key, "each"), 0 if csr.weights is None else -1)
    frame.put((key, "rows"), csr.size)
    frame.put((key, "cost"), 2 + len(indices) // max(csr.size, 1))


class Operand:
    """Fills in a matrix's fields before each call of a kernel."""

    def __init__(self, matrix: Matrix, key: Any) -> None:
        self._matrix, self._key, self._loan = matrix, key, internals.loan_of(matrix)
        self._about = None
        if self._loan and len(self._loan.whole) >= LEAST_NARROWED:
            self._about = _about(self._loan.whole)
        self._width = 0  # of the indices that the frame has, if those are sure not to change

    def put_in(self, frame: Frame, by_column: bool = False, rows: Any = None) -> None:
        if self._loan and self._loan is not internals.loan_of(self._matrix):  # it has new arrays
            self._loan, self._about, self._width = None, None, 0
        about, loan, key = self._about, self._loan, self._key
        if (
            about
            and loan
            and about.narrow is None
            and about.seconds > NARROW_AFTER * len(loan.whole)
        ):
            about.narrow = loan.whole.astype(np.int32)
        narrow = about.narrow if about else None
        if self._width == (width := 8 if narrow is None else 4):
            return
        csr, one = rows or stored_rows(self._matrix, by_column)
        if narrow is not None and loan:
            csr = csr._replace(indices=narrow[loan.offset : loan.offset + len(csr.indices)])
        put_rows(frame, key, csr, one, self._matrix.dtype.np_type)
        if about and about.scattered:
            frame.put((key, "ahead"), ahead := len(csr.indices) - 3 * FAR_AHEAD)
            frame.put((key, "gathers"), ahead if max(self._matrix.shape) >= UNCACHED else 0)
        self._width = width if loan else 0

    def charge(self, seconds: float) -> None:
        if self._about:
            self._about.seconds += seconds
