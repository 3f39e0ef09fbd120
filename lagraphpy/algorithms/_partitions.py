"""Vertices in groups, as the matrix S whose row v has one entry, in the column of v's group."""

from __future__ import annotations

from typing import Any

import numpy as np
from graphblas import Matrix, select, semiring

from .._core.csr import CSR
from .._core.internals.kernels import FAST_INT
from .._core.views import adopt, blocks_of, matrix_view, take_csr
from ..engines.step import step
from ._batch import diagonal, new_sparse, one_per_row

ONE = np.int64(1)
any_second, any_eq = semiring.any_second[FAST_INT], semiring.any_eq[FAST_INT]


def renumbered(group: np.ndarray, bound: int) -> tuple[np.ndarray, int]:
    """Numbers below `bound` as 0, 1, 2… in the same order, and how many there are."""
    used = np.zeros(bound, bool)
    used[group] = True
    names, number = np.flatnonzero(used), np.empty(bound, np.int64)
    number[names] = np.arange(len(names))
    return number[group], len(names)


def first_members(group: np.ndarray) -> np.ndarray:
    """The first row of each row's group, if no group's number exceeds the last row's."""
    first = np.full(len(group), len(group))
    np.minimum.at(first, group, np.arange(len(group)))
    return first[group]


def contracted(edges: CSR, group: np.ndarray, count: int, merge: str) -> CSR:
    """The graph of the groups. `merge`, "plus" or "min", makes one int64 weight out of many."""
    A, S = matrix_view(edges, one=ONE), one_per_row(group, count, ONE)
    ST = matrix_view(take_csr(adopt(S.T.new()), weights=False), edges.size, ONE)
    by_row, by_column = (getattr(semiring, f"{merge}_{x}")["INT64"] for x in ("second", "first"))
    between = new_sparse(np.int64, count, count)

    @step
    def contract() -> None:
        """A = offdiag(Sᵀ·A·S)"""
        rows = by_row(ST @ A).new()
        merged = by_column(rows @ S).new()
        between << select.offdiag(merged)

    contract()
    return take_csr(between)


def within(edges: CSR, group: np.ndarray) -> CSR:
    """The edges whose two ends lie in one group."""
    names = group.astype(FAST_INT)
    heads = diagonal(names)
    parts = [
        _matching(diagonal(names[start:stop]), A, heads, edges.weights is not None)
        for start, stop, A in blocks_of(edges, one=ONE)
    ]
    weights: list[Any] = [part.weights for part in parts]
    kept = CSR.stacked(parts)
    return kept if edges.weights is None else kept._replace(weights=np.concatenate(weights))


def _matching(tails: Matrix, A: Matrix, heads: Matrix, weights: bool) -> CSR:
    kept = new_sparse(A.dtype, *A.shape)

    @step
    def cut() -> None:
        """A⟨diag(c) any.eq (A any.second diag(c))⟩"""
        beyond = any_second(A @ heads).new()
        same = any_eq(tails @ beyond).new()
        kept(same.V) << A

    cut()
    return take_csr(kept, weights=weights)
