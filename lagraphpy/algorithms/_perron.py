"""The greatest eigenvalue of a matrix without negative entries, and the parts that have it.

By Perron and Frobenius, each strong component has one positive eigenvector of its own, and the
greatest of their eigenvalues is the matrix's. Without the edges between them, one solve from a
positive start finds all the components that have it, however many there are.

No solver is taken on trust: each guess is checked, as `_residuals.py` shows.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._core.adjacency import Adjacency
from .._core.csr import CSR
from .._core.lookup import edges_among, edges_where
from .._core.observe import Portion, observing, renumbered
from ..errors import ConvergenceError, InputError
from ._residuals import LARGE, TIE, TINY, TRUSTED, eigenvector_error
from ._tuning.scaling import Scaled, Scaling, greatest_in_part, times_power_of_two
from ._tuning.solvers import System, norm
from .strong_components import strong_roots

LEAST_VALUE = 1e-20  # of λ against the greatest weight; below it, underflow could go unseen
LIGHT = (
    1e-3  # of an edge against λ: a few such in a row couple two parts below a solver's tolerance
)
NEARLY = 0.9  # of λ: what a part keeps without its light edges, if it nearly ties
AGREED = 1e-6  # of the greatest score: two solves that differ by more have not found the answer
ROUNDING = 1e-14  # of λ: two eigenvalues that come out equal may differ by so much

Found = tuple[float, np.ndarray, np.ndarray]  # an eigenvalue, its vector, and that vector's error


class Perron(NamedTuple):
    value: float  # 0 if there is no cycle
    vector: np.ndarray  # in each leading part, a left eigenvector of that part; elsewhere 0
    error: np.ndarray  # a bound for the scores that are too small to be accurate; elsewhere 0
    part: np.ndarray  # the first row of each row's strong component
    leaders: np.ndarray  # the first rows of the parts that have the value


def strengths(edges: Adjacency, weighted: Any, *, signed: bool = False) -> Adjacency:
    """The edges that count: all of them as 1, or else those whose weight is not zero."""
    if not edges.weighted:
        return edges
    directed = edges.declared is not False
    if not weighted:
        return Adjacency(edges.csr.pattern, directed)
    low, high = edges.weight_range
    if not (-np.inf < low <= high < np.inf and (signed or low >= 0)):
        raise InputError(
            f"a weight is {low if high < np.inf else high}, and these scores need weights that are "
            f"finite{'' if signed else ' and not negative'}: mend it, or pass weighted=False"
        )
    if low > 0:
        return edges
    return Adjacency(edges_where(edges.csr, np.asarray(edges.csr.weights) != 0), directed)


def perron(edges: Adjacency, start: np.ndarray | None = None, *, rescale: bool = False) -> Perron:
    """For edges of positive weight. With `rescale`, small scores are as accurate as large ones."""
    with Portion(0, 0.1):
        n, part, inner = edges.size, strong_roots(edges), edges.in_csr
    rows: np.ndarray | slice = slice(None)
    if not edges.symmetric:
        inner = _inside(inner, part)
        inner = edges_among(inner, rows := np.flatnonzero(np.diff(inner.indptr)))
        renumbered(rows)
    vector, error = np.zeros(n), np.zeros(n)
    if not len(inner.indices):
        return Perron(0.0, vector, error, part, np.zeros(0, np.int64))
    start = np.ones(inner.size) if start is None else start[rows]
    with Portion(0.1, 1), np.errstate(all="ignore"):  # a guess may overflow, and then fails
        if edges.symmetric:
            found = _symmetric(inner, part, start)
        else:
            found = _unsymmetric(inner, part[rows], start, rescale)
    if found is None:
        raise ConvergenceError(
            "the leading eigenvector has not settled, because the next eigenvalue is too near or "
            "the scores differ too widely: pagerank, or katz with a small alpha, always settles"
        )
    value, vector[rows], error[rows] = found
    return Perron(value, vector, error, part, np.flatnonzero(np.bincount(part, vector)))


def _inside(edges: CSR, part: np.ndarray) -> CSR:
    return edges_where(edges, part[edges.rows()] == part[edges.indices])


def _symmetric(incoming: CSR, part: np.ndarray, start: np.ndarray) -> Found | None:
    """Here a short residual is proof of an eigenvalue, and a positive start finds the greatest."""
    system, power = _normalized(incoming, symmetric=True)
    for x in system.guesses(start):
        x = x / norm(x)
        image = system.times(x)
        value = float((x * image).sum())
        if norm(image - value * x) <= TIE * value:
            mass, pull = np.bincount(part, x * x), np.bincount(part, x * image)
            leads = (mass > 1e-200) & (np.abs(pull - value * mass) <= TIE * value * mass)
            leads[mass.argmax()] = True
            return float(times_power_of_two(value, power)), x * leads[part], np.zeros(len(x))
    return None


def _unsymmetric(incoming: CSR, part: np.ndarray, start: np.ndarray, rescale: bool) -> Found | None:
    """The first guess whose error is proved to be small: as the graph is scaled, or else anew."""
    system, power = _normalized(incoming, symmetric=False)
    if not rescale:
        for x in system.guesses(start):
            if found := _proved(Scaled(system, x, None, power), part):
                return found
    for guess in Scaling(incoming, part).guesses(start, system.band):
        if (found := _proved(guess, part)) and not (rescale and _is_rough(found)):
            return found
    return None


def _proved(guess: Scaled, part: np.ndarray) -> Found | None:
    """A guess in the graph's own scale, with each leading part's greatest score near 1, or None."""
    peak = greatest_in_part(guess.x, part)
    x = guess.x / np.maximum(peak, TINY)
    image = guess.system.times(x)
    quotient = (np.bincount(part, x * image) / np.maximum(np.bincount(part, x * x), TINY))[part]
    value = float(quotient.max(where=peak >= LARGE * peak.max(), initial=0))  # the rest is noise
    if not LEAST_VALUE < value < np.inf:
        return None
    leads = np.abs(quotient - value) <= TIE * value
    x, image = x * leads, image * leads
    if (error := eigenvector_error(guess.system, value, x, image)) is None:
        return None
    x, error = guess.unscaled(x, error * leads, part)
    if not error.max() <= TRUSTED:
        return None
    return float(times_power_of_two(value, guess.power)), x, error


def _is_rough(found: Found) -> bool:
    _, x, error = found
    return bool(np.any(error > TRUSTED * x + TINY))


def _normalized(incoming: CSR, symmetric: bool) -> tuple[System, int]:
    """The system with its weights divided by a power of two, to below 2, and that power."""
    power = 0 if incoming.weights is None else math.frexp(incoming.weights.max())[1] - 1
    return System(scaled(incoming, 2.0**power), symmetric), power


def may_nearly_tie(edges: Adjacency, found: Perron) -> bool:
    """Whether, without its light edges, the graph falls into two parts that have about λ.

    Then the light edges decide between the parts, and their say may be lost in rounding.
    """
    if not edges.weighted:
        return False
    light = LIGHT * min(found.value, float(edges.weight_range[1]))
    if edges.weight_range[0] >= light:
        return False
    heavy = edges_where(edges.csr, np.asarray(edges.csr.weights) >= light)
    if not len(heavy.indices):
        return True
    with observing(None), np.errstate(all="ignore"):
        part = strong_roots(Adjacency(heavy.pattern, not edges.symmetric))
        if np.count_nonzero(np.bincount(part) > 1) < 2 and not edges.loops:
            return False
        return bool(np.count_nonzero(_quotients(heavy, part, found) > NEARLY) > 1)


def is_weakly_chained(edges: Adjacency, found: Perron) -> bool:
    """Whether an arc between parts is so light that the leaders' slight differences outweigh it."""
    csr, part = edges.csr, found.part
    if csr.weights is None:
        return False
    with observing(None), np.errstate(all="ignore"):
        spread = np.ptp(_quotients(csr, part, found)[found.leaders]) + ROUNDING
    lightest = csr.weights[part[csr.rows()] != part[csr.indices]].min()
    return bool(AGREED * lightest < spread * found.value)


def _quotients(edges: CSR, part: np.ndarray, found: Perron) -> np.ndarray:
    """The Rayleigh quotient of the eigenvector within each part, as a share of λ."""
    system, x = System(scaled(_inside(edges, part), found.value), symmetric=False), found.vector
    return np.bincount(part, x * system.times(x)) / np.maximum(np.bincount(part, x * x), TINY)


def confirm(scores: np.ndarray, solve: Callable[[np.ndarray], np.ndarray], n: int) -> None:
    """Raise unless `solve` comes to the same scores from another start, of n entries."""
    with observing(None):
        again = solve(np.random.default_rng(0).uniform(0.5, 1.5, n))
    if not np.abs(again - scores).max() <= AGREED * scores.max():
        raise near_tie()


def near_tie() -> ConvergenceError:
    return ConvergenceError(
        "rounding would decide the scores: only very light edges join parts of the graph whose "
        "eigenvalues are nearly equal. Score a G.subgraph, pass weighted=False, or use pagerank"
    )


def scaled(edges: CSR, scale: float) -> CSR:
    """The edges with their weights, if they have any, as floats divided by `scale`."""
    weights = edges.weights
    return edges if weights is None else edges._replace(weights=weights.astype(np.float64) / scale)
