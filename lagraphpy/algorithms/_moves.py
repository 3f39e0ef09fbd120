"""Moving vertices between groups so that the modularity rises, a batch at a time.

A vertex of degree k is worth w - γ·k·K/2m to a group of volume K to which its edges weigh w. Let
X pick the rows of a batch and divide each by its k. Then T = X·A·S holds w/k for each vertex and
each group next to it, and the best group is a max.plus product of T with the prices -γ·K/2m.

All of these are whole numbers in fixed point, so no sum depends on the order of its terms, and
thus on the threads or the engine. The low bits of a price name its group, and survive the max.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from graphblas import Matrix, binary, monoid, semiring

from .._core.csr import CSR
from .._core.views import adopt, lent, lent_rows, matrix_view, new_vector, take_bitmap
from ..engines.step import step
from ._partitions import ONE
from ._tuning.sweeps import batch_size, compatible

plus_times, plus_first = semiring.plus_times["INT64"], semiring.plus_first["INT64"]
max_plus, first, plus = semiring.max_plus["INT64"], binary.first["INT64"], monoid.plus["INT64"]

WORD = 61  # bits for a fraction and a group's name, so that the sum of two fits in an int64
ROUNDING = 1e-12  # of a vertex's degree: a smaller gain is a tie


def name_bits(n: int) -> int:
    """The low bits that name one of n groups. With 9 or more, the rest fit in a float exactly."""
    return max(n.bit_length(), 9)


class Level(NamedTuple):
    """A graph whose vertices may each stand for many. Its weights and degrees are whole."""

    edges: CSR  # without self-loops; of a directed graph, A + Aᵀ
    degree: np.ndarray  # floats, which count the edges inside a vertex from both ends
    tension: float  # γ/2m
    out_degree: np.ndarray | None = None  # the part of the degree that leaves, if direction counts

    def modularity(self) -> float:
        """2m times the modularity, if each vertex is a community."""
        weights = self.edges.weights
        between = len(self.edges.indices) if weights is None else int(weights.sum())
        if self.out_degree is None:
            pairs = np.square(self.degree)
        else:
            pairs = 4 * self.out_degree * (self.degree - self.out_degree)
        return float(self.degree.sum() - between - self.tension * pairs.sum())

    def merged(self, edges: CSR, piece: np.ndarray) -> Level:
        """The level whose vertices are the pieces of this one, with these edges between them."""
        out_degree = None if self.out_degree is None else np.bincount(piece, self.out_degree)
        return Level(edges, np.bincount(piece, self.degree), self.tension, out_degree)


class Partition:
    """The groups of a level's vertices, as they change.

    Attributes
    ----------
    group : array
        The group of each vertex, a number below that of the vertices.
    volume : array
        The total degree of each group.
    """

    crowding = 1  # the most by which a unit of volume raises a group's price, in units of γ/2m

    def __init__(self, level: Level, group: np.ndarray) -> None:
        n, self._level, self.group = level.edges.size, level, group
        self.volume, self._bits = np.bincount(group, level.degree, n), name_bits(n)
        self._unit = 2.0 ** (WORD - self._bits)
        self._starts = CSR(np.arange(n + 1), group[:0]).frozen().indptr
        self._prepare()

    def _prepare(self) -> None:
        """Set the prices, and make the step that weighs a batch."""
        level, n = self._level, len(self.group)
        self._price = self._prices(np.arange(n), self.volume)

        A, size = matrix_view(level.edges, one=ONE), batch_size(n)
        X, H, S = (adopt(Matrix(np.int64, rows, n)) for rows in (size, size, n))
        price = new_vector(np.int64, n)
        best, own = (new_vector(np.int64, size, "bitmap") for _ in range(2))

        @step
        def weigh() -> None:
            """T = X·A·S;  best = T max.plus price;  own = T(v, group of v)"""
            rows = plus_times(X @ A).new()
            T = plus_first(rows @ S).new()
            best << max_plus(T @ price)
            at_home = first(T & H).new()
            own << at_home.reduce_rowwise(plus)

        self._weigh, self._inputs, self._outputs = weigh, (X, H, S, price), (best, own)

    def move(self, batch: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """Move each of these vertices, which must have edges, to the group where it is worth most.

        Returns those that moved, those that had to yield to another's move, and the sum of gains.
        """
        volume, tension = self.volume, self.crowding * self._level.tension
        home, degree = self.group[batch], self._level.degree[batch]
        target, to_target, to_home = self._links(batch, home, degree)
        stay = to_home - self._expected(batch, home, member=True)
        go = np.where(target == home, 0, to_target - self._expected(batch, target, member=False))
        gain = np.maximum(go, 0) - stay  # alone, a vertex is worth 0
        keen = np.flatnonzero(gain > ROUNDING * degree)
        if not len(keen):
            return keen, keen, 0.0
        batch, home, target, degree, gain = (x[keen] for x in (batch, home, target, degree, gain))
        if len(leaving := np.flatnonzero(go[keen] <= 0)):
            target[leaving] = np.resize(np.flatnonzero(volume == 0)[: len(leaving)], len(leaving))

        free = compatible(home, target, degree, gain / degree, volume, tension)
        moved = batch[free]
        self._transfer(moved, home[free], target[free])
        return moved, batch[~free], float(gain[free].sum())

    def _expected(self, batch: np.ndarray, groups: np.ndarray, *, member: bool) -> np.ndarray:
        """The weight that chance puts between each vertex and the others of a group."""
        degree, volume = self._level.degree[batch], self.volume[groups]
        if member:
            volume = volume - degree
        return self._level.tension * degree * volume

    def _transfer(self, moved: np.ndarray, home: np.ndarray, target: np.ndarray) -> None:
        degree = self._level.degree[moved]
        self.group[moved] = target
        np.subtract.at(self.volume, home, degree)
        np.add.at(self.volume, target, degree)
        self._reprice(np.concatenate([home, target]))

    def _reprice(self, groups: np.ndarray) -> None:
        self._price[groups] = self._prices(groups, self.volume[groups])

    def _links(
        self, batch: np.ndarray, home: np.ndarray, degree: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The best group next to each vertex, and the weight of its edges to that and to home."""
        (X, H, S, price), count = self._inputs, len(batch)
        with self._lent_batch((X, H, S), batch, home, degree) as scale, lent(price, self._price):
            self._weigh()
        (best, _), (own, linked) = map(take_bitmap, self._outputs)
        target = best[:count] & ((1 << self._bits) - 1)
        to_target = best[:count] - self._price[target]
        return target, to_target / scale, own[:count] * linked[:count] / scale

    @contextmanager
    def _lent_batch(
        self, matrices: tuple[Matrix, ...], batch: np.ndarray, home: np.ndarray, degree: np.ndarray
    ) -> Iterator[np.ndarray]:
        """Fill X, H and S for a batch, and yield the scale of each of its vertices."""
        X, H, S = matrices
        scale = (self._unit / degree).astype(np.int64) << self._bits
        starts = np.minimum(self._starts[: X.nrows + 1], len(batch))
        with (
            lent_rows(X, CSR(starts, batch, scale)),
            lent_rows(H, CSR(starts, home)),
            lent_rows(S, CSR(self._starts, self.group)),
        ):
            yield scale

    def _prices(self, groups: np.ndarray, volume: np.ndarray) -> np.ndarray:
        """At a price of 1, nobody gains by joining, so none need be higher."""
        share = np.minimum(self._level.tension * volume, 1)
        return groups - ((share * self._unit).astype(np.int64) << self._bits)
