"""A diagonal scaling under which a leading eigenvector is near 1 everywhere.

D·A·D⁻¹ has the eigenvalues of A, and the eigenvector x·D⁻¹. If D is near x, a solver's noise is
small beside every score, and the scores may differ by more than floats can hold. D holds powers of
two, so the scaling is exact.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._core.csr import CSR
from .band import NEAR, Band
from .solvers import System

FACTORIZATIONS = 200  # pairs of them; each can widen the range of the scores by `RANGE`
SOLVES = 6  # with each factorization
ROUNDS, STEPS = 12, 256  # of the power method without a band; a Krylov method follows each round
BEYOND = 5000  # a power of two that takes any float to zero or infinity
RANGE = 1e150  # of a vector that can still be multiplied and solved with


class Scaled(NamedTuple):
    """The system of 2⁻ᵖᵒʷᵉʳ·D·A·D⁻¹, where D = diag(2^exponent), and a vector in its terms."""

    system: System
    x: np.ndarray
    exponent: np.ndarray | None  # None if D is the identity
    power: int

    def unscaled(
        self, x: np.ndarray, error: np.ndarray, part: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """x·D and error·D, with the greatest of x between 1 and 2 in each part."""
        if self.exponent is None:
            return x, error
        sizes = np.where(x > 0, self.exponent + np.frexp(x)[1], self.exponent.min() - BEYOND)
        powers = self.exponent + 1 - greatest_in_part(sizes, part)
        return times_power_of_two(x, powers), times_power_of_two(error, powers)


class Scaling:
    """The search for D, on arcs that each lie inside a strong component."""

    def __init__(self, incoming: CSR, part: np.ndarray) -> None:
        weights = np.ones(len(incoming.indices)) if incoming.weights is None else incoming.weights
        self._mantissa, self._power = np.frexp(weights.astype(np.float64))
        self._incoming, self._heads, self._part = incoming, incoming.rows(), part

    def guesses(self, start: np.ndarray, band: Band | None) -> Iterator[Scaled]:
        """Ever better guesses at the leading eigenvector."""
        scaled = self._scaled(start, None)
        return self._inverse_iteration(scaled, band) if band else self._power_method(scaled)

    def _scaled(self, x: np.ndarray, exponent: np.ndarray | None) -> Scaled:
        """Move the powers of two out of a positive x and into D."""
        x, gained = np.frexp(x)
        total = gained.astype(np.int64)
        if exponent is not None:
            total += exponent
        powers = self._power + total[self._incoming.indices] - total[self._heads]
        weights = times_power_of_two(self._mantissa, powers - powers.max())
        system = System(self._incoming._replace(weights=weights), symmetric=False)
        return Scaled(system, x, total, int(powers.max()))

    def _inverse_iteration(self, scaled: Scaled, band: Band) -> Iterator[Scaled]:
        """Noda's iteration, whose shift is Collatz and Wielandt's upper bound on λ.

        On a long cycle that bound falls slowly, so every other shift tries a step below it.
        """
        drop = 1.0  # of that step, in bits
        for _ in range(FACTORIZATIONS):
            x = self._solved(scaled, band, _upper_bound(scaled.system, scaled.x) * 2**-drop)
            if x is None:
                drop /= 4
            else:
                scaled, drop = self._scaled(x, scaled.exponent), min(2 * drop, np.log2(RANGE))
            bound = _upper_bound(scaled.system, scaled.x)
            if (x := self._solved(scaled, band, bound * (1 + NEAR))) is None:
                return
            if _upper_bound(scaled.system, x) >= bound * (1 - NEAR):
                yield scaled._replace(x=x)
            scaled = self._scaled(x, scaled.exponent)

    def _solved(self, scaled: Scaled, band: Band, shift: float) -> np.ndarray | None:
        """Some steps of inverse iteration. None if the shift is below λ, or the first overflows."""
        if not (solve := band.reweighted(scaled.system.incoming).solver(shift)):
            return None
        x, found = scaled.x, None
        for _ in range(SOLVES):
            x = solve(x)
            if not np.all((x > 0) & (x < np.inf)):
                break
            found = x = np.maximum(x / greatest_in_part(x, self._part), RANGE**-2)
            if x.min() < 1 / RANGE:
                break
        return found

    def _power_method(self, scaled: Scaled) -> Iterator[Scaled]:
        """x ← √(x ∘ x·A), which needs no estimate of λ and does not swing on a periodic graph."""
        for _ in range(ROUNDS):
            x = scaled.x
            for _ in range(STEPS):
                x = np.sqrt(x * np.maximum(scaled.system.times(x), 1 / RANGE))
                x /= greatest_in_part(x, self._part)
                if x.min() < RANGE**-0.25:
                    scaled = self._scaled(x, scaled.exponent)
                    x = scaled.x
            yield (scaled := self._scaled(x, scaled.exponent))
            for x in scaled.system.krylov_guesses(scaled.x):
                yield scaled._replace(x=x)
            if scaled.system.is_exhausted:
                return


def _upper_bound(system: System, x: np.ndarray) -> float:
    return float((system.times(x) / x).max())


def greatest_in_part(values: np.ndarray, part: np.ndarray) -> np.ndarray:
    """For each row, the greatest of the values in its part."""
    if part.min() == part.max():
        return np.broadcast_to(values.max(), len(values))
    greatest = np.full(part.max() + 1, values.min())
    np.maximum.at(greatest, part, values)
    return greatest[part]


def times_power_of_two(values: np.ndarray | float, powers: np.ndarray | int) -> np.ndarray:
    return np.ldexp(values, np.clip(powers, -BEYOND, BEYOND).astype(np.int32))
