"""Where each shell of the peeling starts, found without a look at most vertices that have gone."""

from __future__ import annotations

import numpy as np
from graphblas import Scalar, Vector

from ..._core.csr import CSR
from ..._core.internals import setter
from ..._core.internals.kernels import FAST_INT
from ..._core.observe import because, progressed
from ..._core.views import matrix_view, put_dense, put_sparse, take_dense

SCAN = 16  # reading so many degrees in a row takes about as long as picking out one


class Shells:
    """A graph's `matrix` in the narrowest `dtype` that holds its degrees, and their least."""

    def __init__(self, edges: CSR) -> None:
        self.dtype = np.dtype(FAST_INT if edges.size < 2**30 else np.int64)
        if edges.weights is not None:
            edges = edges._replace(weights=edges.weights.astype(self.dtype))
        self._edges, self.matrix = edges, matrix_view(edges, one=self.dtype.type(1))
        self._rows: np.ndarray | None = None  # once few vertices are left, a list that has them all

    def degrees(self) -> np.ndarray:
        starts, weights = self._edges.indptr, self._edges.weights
        if weights is not None:
            starts = np.concatenate([[0], np.cumsum(weights, dtype=np.int64)])[starts]
        return np.subtract(starts[1:], starts[:-1], dtype=self.dtype, casting="unsafe")

    def rise(self, degree: Vector, k: Scalar, frontier: Vector) -> bool:
        """Raise k to the least degree above it, and list the vertices that have it; False if none.

        A vertex is looked at once for each k up to its degree: no more often than it has edges.
        """
        values, last = take_dense(degree), k.get(0)
        left = values if self._rows is None else values[self._rows]
        if not (size := np.count_nonzero(stay := left > last)):
            progressed(1)
            return False
        if size * (SCAN if self._rows is None else 2) < len(left):
            kept = np.flatnonzero(stay)
            left, self._rows = left[kept], kept if self._rows is None else self._rows[kept]
        # Without their signs, the differences of the vertices that have gone wrap round to the top.
        least = int((left - (last + 1)).view(f"u{left.itemsize}").min()) + last + 1
        first = np.flatnonzero(left == least)
        put_sparse(frontier, first if self._rows is None else self._rows[first], left[first])
        put_dense(degree, values)
        setter(k)(least)
        progressed(1 - size / len(values))
        because(lambda: f"they have at most k = {least:,} neighbours left")
        return True
