"""What the residual of an answer proves about its error, however the graph is scaled.

If A is not symmetric, a residual that is short beside x proves nothing: an error in a small score
grows along heavy arcs, and a vector can look like an eigenvector for a λ that is none. Two facts
hold for every matrix without negative entries.

1. If each score satisfies its own equation to a share ε of itself, x is the exact answer for
   weights that differ by that share (Oettli and Prager). For a positive eigenvector, λ is then the
   greatest eigenvalue to that share too (Collatz and Wielandt).
2. If a positive w has w - α·wA ≥ 1, then α·λ < 1, and a residual of at most r leaves an error of at
   most r·w in the solution of x = b + α·xA.
"""

from __future__ import annotations

import numpy as np

from ._tuning.solvers import System

TIE = 1e-9  # eigenvalues that differ by a smaller share than this cannot be told apart
TRUSTED = 1e-8  # the most that is proved of an error, as a share of a weight or the greatest score
LARGE = 1e-2  # a score of this share of the greatest stands well clear of a solver's noise
TINY = 1e-280  # a smaller score may have lost terms to underflow
TERMS = 256  # of the series for w, before a solver is asked


def amplification(system: System, alpha: float, among: np.ndarray) -> np.ndarray | None:
    """A w with w - α·wA ≥ 1 in the subgraph where `among` is true, and 0 elsewhere, or None."""
    factor = alpha * among
    term, total = 1.0 * among, 0.0 * among
    for _ in range(TERMS):
        total += term
        term = factor * system.times(term)  # total - α·total·A = 1 - term
        if (greatest := term.max()) <= 0.5:
            return 2 * total
        if not greatest < 1 / TINY:
            return None
    rows = np.flatnonzero(among)
    part = system.among(rows)
    for w in part.solutions(alpha * (1 + TIE / 10), np.ones(len(rows)), tol=0.1 / len(rows) ** 0.5):
        if np.all((w > 0) & (w - alpha * part.times(w) >= 0.5)):
            total[rows] = 2 * w
            return total
    return None


def eigenvector_error(
    system: System, value: float, x: np.ndarray, image: np.ndarray
) -> np.ndarray | None:
    """A bound on the error of each score, or None if `value` is not proved to be the greatest.

    `image` is x·A, and no arc joins two strong components. The bound is 0 for the scores that the
    first fact covers. Given those, the rest solve a linear system, which the second fact covers.
    That also proves that each component where x is 0 has a smaller eigenvalue.
    """
    residual = np.abs(image / value - x)
    settled = (residual <= TIE * x) & (x > TINY)
    if settled.all():
        return np.zeros(len(x))
    if not settled[x > TINY].all():
        settled &= x >= LARGE * x.max()
    if not settled.any() or (w := amplification(system, (1 + TIE / 2) / value, ~settled)) is None:
        return None
    error = max(residual[~settled].max(), TINY) * w
    inflow = system.times(error) / value
    return error if np.all(inflow[settled] <= TRUSTED * x[settled]) else None
