"""A matrix as a kernel reads it: in place, and once that pays, with indices of half the width."""

from __future__ import annotations

import weakref
from typing import Any

import numpy as np
from graphblas import Matrix

from ..._core import internals
from ..._core.csr import CSR
from ..compiler.interface import FAR_AHEAD
from ..facts import is_scattered, stored_rows
from .frame import Frame, address

# Narrowing an index takes about 1 ns, and saves a kernel up to a third of its time.
NARROW_AFTER = 2e-9  # seconds that kernels have spent on an array, for each of its indices
LEAST_NARROWED = 1 << 18  # fewer indices stay in the cache as they are
UNCACHED = 1 << 19  # a pull from a shorter vector is a fifth slower for fetching ahead


class _Indices:
    """What the kernels have made of one array of indices, which never changes."""

    def __init__(self, whole: np.ndarray) -> None:
        self.seconds, self.scattered = 0.0, is_scattered(whole)
        self.narrow: np.ndarray | None = None


_known: dict[int, _Indices] = {}


def _about(whole: np.ndarray) -> _Indices:
    if (key := id(whole)) not in _known:
        weakref.finalize(whole, _known.pop, key, None).atexit = False
        _known.setdefault(key, _Indices(whole))
    return _known[key]


def put_rows(frame: Frame, owner: int | str, csr: CSR, iso_value: Any, dtype: np.dtype) -> None:
    """Fill in the arguments of an `ir.Rows`. The indices may be of 32 or 64 bits."""
    indices, wide = csr.indices, csr.indices.itemsize == 8
    frame.put((owner, "indices"), address(indices), len(indices) << wide, indices)
    frame.put_array((owner, "indptr"), csr.indptr)
    if (owner, "data") in frame.layout:
        data = np.array([iso_value], dtype) if csr.weights is None else csr.weights
        frame.put_array((owner, "data"), data)
        frame.put((owner, "varies"), 0 if csr.weights is None else -1)
    frame.put((owner, "wide"), int(wide))
    frame.put((owner, "nrows"), csr.size)
    frame.put((owner, "entries"), len(indices))
    frame.put((owner, "row_cost"), 2 + len(indices) // max(csr.size, 1))


class MatrixArgument:
    """Fills in a matrix's arguments before each call of a kernel."""

    def __init__(self, matrix: Matrix, slot: int, by_column: bool = False) -> None:
        self._matrix, self._slot, self._by_column = matrix, slot, by_column
        self._about: _Indices | None = None
        self._unchanged: Any = None  # the loan and the narrow indices that the frame already has

    def put_in(self, frame: Frame, rows: tuple[CSR, Any] | None = None) -> None:
        matrix, slot, narrow = self._matrix, self._slot, None
        loan = internals.loan_of(matrix)
        self._about = about = (
            _about(loan.whole) if loan and len(loan.whole) >= LEAST_NARROWED else None
        )
        if loan and about:
            if about.narrow is None and about.seconds > NARROW_AFTER * len(loan.whole):
                about.narrow = loan.whole.astype(np.int32)
            narrow = about.narrow
        if loan and self._unchanged == (loan, narrow is None):
            return
        csr, iso_value = rows or stored_rows(matrix, self._by_column)
        if loan and narrow is not None:
            csr = csr._replace(indices=narrow[loan.offset : loan.offset + len(csr.indices)])
        put_rows(frame, slot, csr, iso_value, matrix.dtype.np_type)
        scattered = about.scattered if about else is_scattered(csr.indices)
        misses = scattered and max(matrix.shape) >= UNCACHED
        frame.put((slot, "scattered"), int(scattered))
        frame.put((slot, "gathers"), len(csr.indices) - 3 * FAR_AHEAD if misses else 0)
        self._unchanged = loan, narrow is None

    def charge(self, seconds: float) -> None:
        if self._about:
            self._about.seconds += seconds
