"""The arrays that a row-wise product needs beside its matrices, made by `row_utilities`."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.csr import CSR
from ..operators import INT32, INT64
from ..registry import NoKernel
from .kernel import Kernel, compiled
from .matrices import put_rows

if TYPE_CHECKING:
    from .instructions import Function

PACKED, WORDS_EACH = 16, 4  # a row of so many entries, in at most 4 words each, is read as bits
PADDING = 128  # items between two threads' private arrays, which then share no cache line

Draft = dict[str, np.ndarray]  # by the fields that `row_loops` gives them


def _build(*key: Any) -> tuple[list[Function], None]:
    from .row_utilities import functions

    return functions(*key), None


def _empty_rows(nrows: int, entries: int, dtype: np.dtype) -> CSR:
    return CSR(np.zeros(nrows + 1, INT64), np.empty(entries, INT64), np.empty(entries, dtype))


class RowArrays:
    """Attributes
    ----------
    threads : int
        For the caller to set.
    seconds : float
        The time that its kernels have taken.
    """

    def __init__(self) -> None:
        self.threads, self.seconds = 1, 0.0
        self._private: dict[str, np.ndarray] = {}

    def private(self, field: str, dtype: np.dtype, length: int) -> np.ndarray:
        """An array for each thread. It starts as zeros, and a kernel leaves its marks so."""
        shape, old = (self.threads, length + PADDING), self._private.get(field)
        if old is None or (old.dtype, old.shape) != (dtype, shape):
            self._private[field] = np.zeros(shape, dtype)
        return self._private[field]

    def band(self, csr: CSR, side: str, diagonal: int) -> CSR:
        """The pattern of a "tril" or a "triu", with indices of 32 bits."""
        indptr, work = np.zeros(csr.size + 1, INT64), csr.size + len(csr.indices)
        given: dict[str, Any] = {"indptr": indptr, "upper": int(side == "triu")}
        self._run(("band lengths",), [csr], csr.size, work, given | {"diagonal": diagonal})
        band = np.empty(np.cumsum(indptr, out=indptr)[-1], INT32)
        self._run(("band indices",), [csr], csr.size, work, given | {"band": band})
        return CSR(indptr, band)

    def packed_rows(self, csr: CSR) -> dict[str, Any]:
        """The crowded rows as bits, by the names of the arguments that `intersections` reads."""
        lengths, starts = np.diff(csr.indptr), np.zeros(csr.size + 1, INT64)
        rows = np.flatnonzero(lengths >= PACKED)
        words = csr.indices[csr.indptr[rows + 1] - 1] // 64 + 1
        starts[rows + 1] = np.where(words <= WORDS_EACH * lengths[rows], words, 0)
        bits = np.zeros(np.cumsum(starts, out=starts)[-1], INT64)
        packed = {"packed_starts": starts, "packed": bits, "least_packed": PACKED}
        self._run(("pack",), [csr], csr.size, len(csr.indices), packed)
        return packed

    def draft(
        self, X: CSR, Y: CSR, cuts: np.ndarray, dtype: np.dtype, each: int, most: int
    ) -> Draft:
        """Space for `each` entries for every term of X·Y, if that is no more than `most`."""
        terms = np.empty(len(cuts) - 1, INT64)
        given = {"cuts": cuts, "terms": terms}
        self._run(("count terms",), [X, Y], len(terms), len(X.indices), given)
        if (capacity := int(terms.sum()) * each) > most:
            raise NoKernel("its product may be far larger than its factors")
        return {
            "offsets": (np.cumsum(terms) - terms) * each,
            "ends": np.empty(X.size, INT64),
            "columns": np.empty(capacity, INT32),
            "values": np.empty(capacity, dtype),
        }

    def compacted(self, mask: CSR, values: np.ndarray, found: np.ndarray, cuts: np.ndarray) -> CSR:
        """The rows of a result that has a value and a flag for each entry of the mask."""
        lengths = np.empty(len(cuts) - 1, INT64)
        given: dict[str, Any] = {"cuts": cuts, "found": found, "lengths": lengths, "given": values}
        self._run(("count found",), [mask], len(lengths), len(found), given)
        C = _empty_rows(mask.size, int(lengths.sum()), values.dtype)
        given |= {"targets": np.cumsum(lengths) - lengths, "indptr": C.indptr}
        given |= {"columns": C.indices, "values": C.weights}
        self._run(("compact", values.dtype), [mask], len(lengths), mask.size + len(found), given)
        return C

    def joined(self, draft: Draft, cuts: np.ndarray, ncols: int) -> CSR:
        """A filled draft as sorted rows."""
        offsets, ends, dtype = draft["offsets"], draft["ends"], draft["values"].dtype
        lengths = ends[cuts[1:] - 1] - offsets
        entries = int(lengths.sum())
        C = _empty_rows(len(ends), entries, dtype)
        given = {
            "cuts": cuts,
            "offsets": offsets,
            "ends": ends,
            "draft_columns": draft["columns"],
            "draft_values": draft["values"],
            "targets": np.cumsum(lengths) - lengths,
            "indptr": C.indptr,
            "columns": C.indices,
            "values": C.weights,
            "places": self.private("places", INT32, ncols),
            "low": self.private("low", INT64, ncols >> 6),
            "high": self.private("high", INT64, ncols >> 12),
            "high_words": (ncols >> 12) + 1,
        }
        self._run(("join", dtype), [], len(offsets), entries + len(ends), given)
        return C

    def _run(
        self,
        key: tuple[Any, ...],
        matrices: list[CSR],
        count: int,
        work: int,
        given: dict[str, Any],
    ) -> None:
        kernel = Kernel(compiled(key, functools.partial(_build, *key)))
        for owner, csr in zip("AB", matrices, strict=False):
            put_rows(kernel.frame, owner, csr.pattern, 1, INT64)
        kernel.put({"count": count, "cost": 1 + work // count, **given})
        kernel.call(self.threads)
        self.seconds += kernel.seconds
