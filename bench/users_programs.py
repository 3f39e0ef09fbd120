"""Algorithms as a user would write them in python-graphblas.

Each takes a matrix and a `mark`, which is `step` or else does nothing, and returns an array.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from graphblas import Matrix, Scalar, Vector, binary, monoid, select, semiring, unary

from lagraphpy import Stack

Mark = Callable[[Callable[[], None]], Any]


def repeat(function: Any, frontier: Any) -> None:
    if hasattr(function, "repeat"):
        function.repeat(frontier)
    while len(frontier) if isinstance(frontier, Stack) else frontier.nvals:
        function()


def bfs(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    return _levels(A, mark, Vector.from_coo(sources[:1], True, size=A.nrows))


def multi_source_bfs(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    return _levels(A, mark, Matrix.from_coo(range(len(sources)), sources, True, ncols=A.nrows))


def _levels(A: Matrix, mark: Mark, frontier: Vector | Matrix) -> np.ndarray:
    level, depth = type(frontier)(int, *frontier.shape), Scalar.from_value(0)

    @mark
    def advance() -> None:
        level(frontier.S) << depth
        frontier(~level.S, replace=True) << semiring.any_pair[bool](frontier @ A)
        depth << depth + 1

    repeat(advance, frontier)
    return level.to_dense(-1)


def brandes(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    frontier = Matrix.from_coo(range(len(sources)), sources, 1.0, ncols=A.nrows)
    paths, credit, levels = frontier.dup(), Matrix(float, *frontier.shape), Stack()

    @mark
    def forward() -> None:
        levels.push(frontier)
        frontier(~paths.S, replace=True) << semiring.plus_first(frontier @ A)
        paths(frontier.S) << frontier

    @mark
    def backward() -> None:
        levels.pop(frontier)
        onward = semiring.plus_first(credit @ A.T).new(mask=frontier.S)
        credit(frontier.S) << binary.plus(onward | unary.minv(frontier).new())

    repeat(forward, frontier)
    repeat(backward, levels)
    return (credit * paths).new().reduce_columnwise().new().to_dense(0)


def brandes_with_a_list(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    frontier = Vector.from_coo(sources[:1], 1.0, size=A.nrows)
    paths, credit, levels = frontier.dup(), Vector(float, A.nrows), []

    @mark
    def forward() -> None:
        levels.append(frontier.dup())
        frontier(~paths.S, replace=True) << semiring.plus_first(frontier @ A)
        paths(frontier.S) << frontier

    @mark
    def backward() -> None:
        onward = semiring.plus_second(A @ credit).new(mask=level.S)
        credit(level.S) << binary.plus(onward | unary.minv(level).new())

    repeat(forward, frontier)
    for level in reversed(levels):  # noqa: B007 (`backward` reads it)
        backward()
    return (credit * paths).new().to_dense(0)


def pagerank(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    n, degree = A.nrows, A.reduce_rowwise("count").new(float)
    rank = Vector.from_scalar(1 / n, n)
    for _ in range(30):
        shares = (0.85 * rank / degree).new()
        new = Vector.from_scalar(0.15 / n, n)
        new(binary.plus) << semiring.plus_second(A.T @ shares)
        change, rank = abs(binary.minus(new & rank)).reduce().value, new
        if change < 1e-9:
            break
    return rank.to_dense()


def hits(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    hubs = Vector.from_scalar(1 / A.nrows, A.nrows)
    for _ in range(20):
        authorities = semiring.plus_first(hubs @ A).new()
        new = semiring.plus_second(A @ authorities).new()
        new *= 1 / new.reduce(monoid.max).value
        change, hubs = abs(binary.minus(new & hubs)).reduce().value, new
        if change < 1e-8:
            break
    return hubs.to_dense(0)


def bellman_ford(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    distance = Vector.from_coo(sources[:1], 0.0, size=A.nrows)
    for _ in range(200):
        before = distance.dup()
        distance(binary.min) << semiring.min_plus(distance @ A)
        if distance.isequal(before):
            break
    return distance.to_dense(-1)


def components(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    """Hooking, and shortcutting by an array of indices."""
    parent = Vector.from_dense(np.arange(A.nrows))
    for _ in range(40):
        parent(binary.min) << semiring.min_second(A @ parent)
        parent << parent[parent.to_dense()]
    return parent.to_dense()


def truss(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    C = A.dup(int)
    for _ in range(10):
        C(C.S, replace=True) << semiring.plus_pair(C @ C)
        C = select.valuege(C, 1).new()
    return C.reduce_rowwise().new().to_dense(0)


def entry_by_entry(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    """A walk that writes one entry, and reads one, in each round."""
    visits, vertex = Vector.from_dense(np.zeros(A.nrows, int)), int(sources[0])
    for done in range(2000):
        here = Vector.from_coo([vertex], 1, size=A.nrows)
        around = semiring.plus_pair(here @ A).new()
        visits(binary.plus) << around
        visits[vertex] = 0
        vertex = int(around.to_coo()[0][done % around.nvals])
    return visits.to_dense()


def tiny_vectors(A: Matrix, mark: Mark, sources: np.ndarray) -> np.ndarray:
    v, total = Vector.from_dense(np.arange(8.0)), 0.0
    for _ in range(2000):
        v = (v * 0.5 + 1).new()
        total += v.reduce().value
    return np.array([total])
