"""Which solver finds a leading eigenvector, or sums a slow series.

Krylov methods come first, and need only our product. On a long, thin graph such as a path they need
about a product for each vertex, and there the matrix is factored instead.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from graphblas import semiring

from ..._core.cache import cached
from ..._core.csr import CSR
from ..._core.lookup import edges_among
from ..._core.observe import progressed
from ..._core.views import matrix_view
from .._lanczos import lanczos
from .._links import product_with
from .band import Band, band_of

TOL = 1e-12  # of the residual, against the eigenvalue or the right side
PATIENCE = 400  # products; by then a factorization would have been cheaper, if the graph is thin
RESTARTS = 30  # of GMRES, which may stall for good


class _GaveUp(Exception):
    """A Krylov method has had its share of products."""


class System:
    """Aᵀ, with float64 weights or none."""

    def __init__(self, incoming: CSR, symmetric: bool) -> None:
        self.incoming, self._symmetric, self._n = incoming, symmetric, incoming.size
        self._matrix, self._weighted = matrix_view(incoming), incoming.weights is not None
        self._product = product_with(self._matrix, np.float64, self._weighted)
        self._spent, self._most = 0, 5000 + 50 * math.isqrt(self._n)  # a mesh's needs grow as √n

    def times(self, x: np.ndarray) -> np.ndarray:
        return self._product(x.ravel(), np.zeros(self._n))

    def among(self, rows: np.ndarray) -> System:
        """The system of the subgraph on ascending rows."""
        return System(edges_among(self.incoming, rows), self._symmetric)

    @property
    def is_exhausted(self) -> bool:
        """Whether the Krylov methods have had their share of products."""
        return self._spent > self._most or (self._spent > PATIENCE and self.band is not None)

    def solutions(self, alpha: float, b: np.ndarray, tol: float = TOL) -> Iterator[np.ndarray]:
        """Guesses at the x of x = b + α·Aᵀ·x, for the caller to check."""
        from scipy.sparse.linalg import cg, gmres

        operator = self._operator(lambda x: x.ravel() - alpha * self.times(x))
        method = cg if self._symmetric else functools.partial(gmres, maxiter=RESTARTS)
        with suppress(_GaveUp):
            with _one_blas_thread():
                x, failed = method(operator, b, rtol=tol)
            if not failed:
                yield x
        if self.band and (solve := self.band.solver(1 / alpha)):
            yield solve(b / alpha)

    def guesses(self, start: np.ndarray) -> Iterator[np.ndarray]:
        """Guesses at the leading eigenvector from a positive start, for the caller to check."""
        if np.ptp(self.times(start) / start) == 0:
            yield start
        yield from self.krylov_guesses(start)
        if self.band and (found := self.band.leading(self.times, start)) is not None:
            yield np.abs(found)

    def krylov_guesses(self, x: np.ndarray) -> Iterator[np.ndarray]:
        method = self._lanczos if self._symmetric else self._arnoldi
        with suppress(_GaveUp):
            for _ in range(3):  # rounding may spoil a first answer
                yield (x := np.abs(method(x / norm(x))))
                if not 0 < norm(x) < math.inf:
                    return

    def _lanczos(self, start: np.ndarray) -> np.ndarray:
        plus_times = (semiring.plus_times if self._weighted else semiring.plus_second)["FP64"]
        return lanczos(self._matrix, plus_times, start, TOL, self._spend)

    def _arnoldi(self, start: np.ndarray) -> np.ndarray:
        from scipy.sparse.linalg import ArpackError, eigs

        if self._n >= 3:  # as ARPACK requires
            with suppress(ArpackError), _one_blas_thread():
                operator = self._operator(self.times)
                return eigs(operator, 1, which="LR", v0=start, tol=TOL, maxiter=self._most)[1][:, 0]
        raise _GaveUp

    def _operator(self, function: Callable[[np.ndarray], np.ndarray]) -> Any:
        from scipy.sparse.linalg import LinearOperator

        def counted(x: np.ndarray) -> np.ndarray:
            self._spend()
            progressed(self._spent / (self._spent + PATIENCE))  # SciPy does not say how far it is
            return function(x)

        return LinearOperator((self._n, self._n), counted, dtype=np.float64)

    def _spend(self) -> None:
        self._spent += 1
        if self.is_exhausted:
            raise _GaveUp

    @cached
    def band(self) -> Band | None:
        return band_of(self.incoming, self._symmetric)


def norm(x: np.ndarray) -> float:
    return math.sqrt((x * x).sum())


def _one_blas_thread() -> Any:
    """Between SciPy's short vector operations, BLAS's idle threads would spin against ours."""
    return _thread_pools().limit(limits=1, user_api="blas")


@functools.cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
