"""Spectral scores of a small matrix in decimals, with over a hundred digits and no overflow."""

import decimal
import functools
from decimal import Decimal
from fractions import Fraction

import numpy as np


def precisely(function):
    @functools.wraps(function)
    def run(A):
        with decimal.localcontext(decimal.Context(120, Emin=-(10**17), Emax=10**17)):
            return function(np.frompyfunc(Decimal, 1, 1)(A))

    return run


@precisely
def radius(A):
    """The limit of the k-th root of |Aᵏ|, by Gelfand's formula."""
    value = Decimal(1)
    for k in range(55):
        if not (size := A.max()):
            return Decimal(0)
        value *= size ** (Decimal(1) / 2**k)
        A = (A / size) @ (A / size)
    return value


@precisely
def eigenvector(A):
    """The power method with A/λ + I, for 2³⁰⁰ steps."""
    M = A / radius(A) + np.eye(len(A), dtype=int)
    for _ in range(300):
        M = M @ M
        M = M / M.max()
    return unit(M.sum(axis=0))


@precisely
def authorities(A):
    x = eigenvector(A.T @ A)
    return x / x.sum()


def katz(A, alpha, beta):
    """Gauss and Jordan's elimination, in fractions."""
    n, exact = len(A), np.frompyfunc(Fraction, 1, 1)
    M = np.c_[np.eye(n, dtype=int) - Fraction(alpha) * exact(A.T), exact(np.array(beta, float))]
    for k in range(n):
        M[k] = M[k] / M[k, k]
        for i in set(range(n)) - {k}:
            M[i] = M[i] - M[i, k] * M[k]
    return unit(M[:, n])


def unit(x):
    x = (x / max(abs(x))).astype(float)
    return x / np.linalg.norm(x)
