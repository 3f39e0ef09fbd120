"""The sum x = b + α·bA + α²·bA² + … over all the walks from b, which solves x = b + α·xA."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from graphblas import Scalar, binary, select, semiring

from .._core.adjacency import Adjacency
from .._core.observe import Portion, progressed
from .._core.views import matrix_view, new_vector, put_sparse, sampler, take_dense, vector_from
from ..engines.step import step
from ..errors import ConvergenceError
from ._perron import scaled
from ._residuals import TIE, TRUSTED, amplification
from ._tuning.solvers import System, norm

plus_times = semiring.plus_times["FP64"]

NEGLIGIBLE = 1e-14  # a term that adds a smaller share than this to its vertex goes no further
ROUGH = 1e-4  # the same, for a sum of errors, of which only the size matters
SETTLED = 1e-12  # of a residual against its own score; 1/(1 - αλ) times that is the error
LOOKS, ROUNDS = 8, 16  # after so many looks, so many rounds apart, a solver finishes the sum
MOST_ROUNDS = 10_000  # beyond one for each vertex, if no solver can


def walk_sums(
    edges: Adjacency,
    alpha: float,
    start: np.ndarray,
    converges: Callable[[], bool] = lambda: True,
    negligible: float = NEGLIGIBLE,
) -> np.ndarray:
    """The sum, with inf or NaN where it overflows.

    `converges` is asked if the terms grow or are slow to fade. It raises if the sum is infinite,
    and is false if it cannot tell. Then only the series itself may finish the sum.
    """
    n, A, factor = edges.size, matrix_view(scaled(edges.csr, 1), one=1.0), Scalar.from_value(alpha)
    least = Scalar.from_value(negligible)
    walks = new_vector(np.float64, n, "sparse")  # t: the last term, where it still matters
    score = vector_from(start.copy())  # x

    @step
    def extend() -> None:
        """t = α·(t plus.times A);  x = x + t"""
        longer = (plus_times(walks @ A).new() * factor).new()
        score(binary.plus) << longer
        share = abs(binary.truediv(longer & score).new()).new()
        walks(select.valuegt(share, least).new().S, replace=True) << longer

    put_sparse(walks, np.flatnonzero(start), start[start != 0])
    for look in range(LOOKS):
        extend.repeat(walks, limit=ROUNDS)
        if not walks.nvals:
            return take_dense(score)
        rows, values = sampler(walks)(walks.nvals)
        if np.abs(values).max() > np.abs(start).max():
            converges()
        progressed((look + 1) / LOOKS / 2)

    term = np.zeros(n)
    term[rows] = values
    if not np.isfinite(values).all():
        return take_dense(score)
    if converges():
        so_far = score.to_dense()
        with Portion(0.5, 1), np.errstate(all="ignore"):  # a guess may overflow, and then fails
            if (total := _finished(edges, alpha, so_far, term)) is not None:
                return total
    rounds = extend.repeat(walks, limit=n + MOST_ROUNDS)
    if walks.nvals:
        raise ConvergenceError(
            f"the sum over the walks has not settled after {rounds:,} steps, because they fade too "
            "slowly: katz with a smaller alpha settles sooner"
        )
    return take_dense(score)


def _finished(
    edges: Adjacency, alpha: float, so_far: np.ndarray, term: np.ndarray
) -> np.ndarray | None:
    """The whole sum from its first terms and the last of them, if a solver's guess is proved."""
    incoming = edges.in_csr
    if edges.weighted:  # α·A may be tame where A is not
        incoming, alpha = scaled(incoming, 1 / alpha), 1.0
    system = System(incoming, edges.symmetric)
    for rest in system.solutions(alpha, term):
        total = so_far + (rest - term)
        residual = np.abs(term + alpha * system.times(rest) - rest)
        if edges.symmetric:
            if norm(residual) <= TIE * norm(term):
                return total
        elif np.isfinite(residual).all() and _is_proved(system, alpha, total, residual):
            return total
    return None


def _is_proved(system: System, alpha: float, x: np.ndarray, residual: np.ndarray) -> bool:
    """By one or the other of the two facts in `_residuals.py`."""
    if np.all(residual <= SETTLED * np.abs(x)):
        return True
    incoming = system.incoming
    if incoming.weights is not None:
        incoming = incoming._replace(weights=np.abs(incoming.weights))
    w = amplification(System(incoming, symmetric=False), alpha, np.ones(len(x), bool))
    return w is not None and residual.max() * w.max() <= TRUSTED * np.abs(x).max()


def unit(x: np.ndarray) -> np.ndarray:
    """x with a Euclidean length of 1, unless it is zero."""
    largest = np.abs(x).max(initial=0)
    return x / largest / np.sqrt(((x / largest) ** 2).sum()) if largest else x
