"""Direct solves on a long, thin graph.

In the order of a search's levels, the matrix is a narrow band, and its LU factors stay inside it.
For a σ above the greatest eigenvalue, σI - Aᵀ needs no pivoting, and its inverse has no negative
entry. That is also how a trial σ is known to be above.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._core.adjacency import Adjacency
from ..._core.csr import CSR
from ..._core.observe import observing
from .._distances import numbered
from ..bfs import bfs
from ..components import component_roots

Solve = Callable[[np.ndarray], np.ndarray]

WORK, WORK_PER_ENTRY = 1e9, 256  # the most multiplications for a factorization: a second or so
SHIFTS, SOLVES = 80, 6  # halving alone finds the eigenvalue within so many; solves with each
NEAR, STILL = 1e-12, 1e-10  # the shift from the eigenvalue, and the vector's move, at the end


def band_of(incoming: CSR, symmetric: bool) -> Band | None:
    """None unless the levels are narrow enough."""
    edges = Adjacency(incoming.pattern, not symmetric).undirected_csr
    with observing(None):
        root = component_roots(edges).astype(np.int64)
        level = bfs(numbered(edges, True), sources=np.unique(root), parents=False).level._values
    place = root * edges.size + level
    widths = np.unique(place, return_counts=True)[1].astype(float)
    if (widths**3).sum() > WORK + WORK_PER_ENTRY * len(edges.indices):
        return None
    return Band(incoming, np.argsort(place, kind="stable"))


class Band:
    def __init__(self, incoming: CSR, order: np.ndarray) -> None:
        from scipy import sparse

        indptr, indices, weights = incoming
        values = np.ones(len(indices)) if weights is None else weights
        matrix = sparse.csr_array((values, indices, indptr), (len(order),) * 2)[order][:, order]
        self._matrix, self._order = matrix.tocsc(), order
        self._identity = sparse.eye_array(len(order), format="csc")

    def reweighted(self, incoming: CSR) -> Band:
        """The band of the same edges with other weights."""
        return Band(incoming, self._order)

    def solver(self, shift: float) -> Solve | None:
        """The function b ↦ (σI - Aᵀ)⁻¹·b, unless that matrix is singular."""
        from scipy.sparse.linalg import splu

        M = shift * self._identity - self._matrix
        M.indices, M.indptr = M.indices.astype(np.int32), M.indptr.astype(np.int32)
        try:
            factors = splu(M, "NATURAL", diag_pivot_thresh=0, panel_size=1, relax=1)
        except RuntimeError:
            return None

        def solve(b: np.ndarray) -> np.ndarray:
            x = np.empty(len(b))
            x[self._order] = factors.solve(b[self._order])
            return x

        return solve

    def leading(self, times: Solve, start: np.ndarray) -> np.ndarray | None:
        """The leading eigenvector, by inverse iteration with a shift that falls to its value."""
        x, ones = start, np.ones(len(self._order))
        sums = times(ones)
        low, high = sums.min(), sums.max() * (1 + NEAR)  # the eigenvalue lies between
        shift = high
        for _ in range(SHIFTS):
            solve = self.solver(shift)
            if solve is None or not np.all(((trial := solve(ones)) > 0) & (trial < np.inf)):
                low, shift = shift, (shift + high) / 2
                continue
            for _ in range(SOLVES):
                x, before = solve(x), x
                x /= x.max()
            high, image, square = shift, times(x), (x * x).sum()
            value = (x * image).sum() / square
            if high - value <= 4 * NEAR * value and np.abs(x - before).max() <= STILL:
                return x
            error = np.sqrt(((image - value * x) ** 2).sum() / square)
            shift, middle = value + max(error, NEAR * value), (low + high) / 2
            shift = shift if low < shift < high * (1 - NEAR) else middle
        return x if x is not start else None
