"""The moves of `_moves.py` for a directed graph, by Leicht and Newman's modularity.

A vertex is worth w - γ·(k⁺·K⁻ + k⁻·K⁺)/m to a group, where w weighs its arcs to and from the group,
⁺ marks the weight that leaves and ⁻ the weight that enters. So a group has two prices: γ·K⁻/m for a
source, and γ·K⁺/m for a sink. Any other vertex pays a mixture of the two, by its shares (k⁺, k⁻)/k.

Two max.plus products give a vertex its best group at each price, and it takes the better one. No
third group can be worth more than the mixture of those two maxima. Where that leaves it in doubt
whether a vertex should stay, its row of X·A·S is kept, and each group there is priced for it.
"""

from __future__ import annotations

import numpy as np
from graphblas import Matrix

from .._core.csr import CSR
from .._core.views import adopt, lent, lent_rows, matrix_view, new_vector, take_bitmap, take_csr
from ..engines.step import step
from ._batch import new_sparse
from ._moves import WORD, Level, Partition, first, max_plus, plus, plus_first, plus_times
from ._partitions import ONE
from ._tuning.sweeps import batch_size


class DirectedPartition(Partition):
    """A `Partition` that also knows how much of each group's volume is of arcs that leave."""

    crowding = 2  # all of a newcomer's arcs may enter, and all of a vertex's leave

    def __init__(self, level: Level, group: np.ndarray) -> None:
        self._out_degree = np.asarray(level.out_degree)
        self._out_volume = np.bincount(group, self._out_degree, len(group))
        super().__init__(level, group)

    def _prepare(self) -> None:
        n = len(self.group)
        self._source_price, self._sink_price = np.empty(n, np.int64), np.empty(n, np.int64)
        self._reprice(np.arange(n))

        A, size = matrix_view(self._level.edges, one=ONE), batch_size(n)
        X, H, S = (adopt(Matrix(np.int64, rows, n)) for rows in (size, size, n))
        source_price, sink_price = new_vector(np.int64, n), new_vector(np.int64, n)
        as_source, as_sink, own = (new_vector(np.int64, size, "bitmap") for _ in range(3))
        links = new_sparse(np.int64, size, n)

        @step
        def weigh() -> None:
            """T = X·A·S;  T max.plus source_price;  T max.plus sink_price;  T(v, group of v)"""
            rows = plus_times(X @ A).new()
            T = plus_first(rows @ S).new()
            as_source << max_plus(T @ source_price)
            as_sink << max_plus(T @ sink_price)
            at_home = first(T & H).new()
            own << at_home.reduce_rowwise(plus)

        @step
        def tally() -> None:
            """links = X·A·S"""
            rows = plus_times(X @ A).new()
            links << plus_first(rows @ S)

        self._weigh, self._tally, self._matrices, self._T = weigh, tally, (X, H, S), links
        self._vectors, self._results = (source_price, sink_price), (as_source, as_sink, own)

    def _links(
        self, batch: np.ndarray, home: np.ndarray, degree: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count = len(batch)
        with (
            self._lent_batch(self._matrices, batch, home, degree) as scale,
            lent(self._vectors[0], self._source_price),
            lent(self._vectors[1], self._sink_price),
        ):
            self._weigh()
        (as_source, _), (as_sink, _), (own, linked) = map(take_bitmap, self._results)
        as_source, as_sink = as_source[:count], as_sink[:count]
        to_home = own[:count] * linked[:count] / scale

        target, other = as_source & ((1 << self._bits) - 1), as_sink & ((1 << self._bits) - 1)
        to_target = (as_source - self._source_price[target]) / scale
        if not len(split := np.flatnonzero(target != other)):
            return target, to_target, to_home
        rows, other = batch[split], other[split]
        to_other = (as_sink[split] - self._sink_price[other]) / scale[split]
        worth = to_target[split] - self._expected(rows, target[split], member=False)
        other_worth = to_other - self._expected(rows, other, member=False)
        better = other_worth > worth
        target[split[better]], to_target[split[better]] = other[better], to_other[better]

        leaving = self._out_degree[rows]
        most = (leaving * as_source[split] + (degree[split] - leaving) * as_sink[split]) / 2.0**WORD
        stay = to_home[split] - self._expected(rows, home[split], member=True)
        doubtful = split[(np.maximum(worth, other_worth) <= stay) & (stay < most)]
        if len(doubtful):
            target[doubtful], to_target[doubtful] = self._best(batch[doubtful])
        return target, to_target, to_home

    def _best(self, batch: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best group at each vertex's own prices, and the weight of its arcs to and from it."""
        X, _, S = self._matrices
        starts = np.minimum(self._starts[: X.nrows + 1], len(batch))
        with lent_rows(X, CSR(starts, batch)), lent_rows(S, CSR(self._starts, self.group)):
            self._tally()
        links = take_csr(self._T)
        weights, rows = np.asarray(links.weights), links.rows()
        worth = weights - self._expected(batch[rows], links.indices, member=False)
        best = np.lexsort((worth, rows))[links.indptr[1 : len(batch) + 1] - 1]
        return links.indices[best], weights[best]

    def _expected(self, batch: np.ndarray, groups: np.ndarray, *, member: bool) -> np.ndarray:
        degree, out_degree = self._level.degree[batch], self._out_degree[batch]
        volume, out_volume = self.volume[groups], self._out_volume[groups]
        if member:
            volume, out_volume = volume - degree, out_volume - out_degree
        pairs = out_degree * (volume - out_volume) + (degree - out_degree) * out_volume
        return 2 * self._level.tension * pairs

    def _transfer(self, moved: np.ndarray, home: np.ndarray, target: np.ndarray) -> None:
        np.subtract.at(self._out_volume, home, self._out_degree[moved])
        np.add.at(self._out_volume, target, self._out_degree[moved])
        super()._transfer(moved, home, target)

    def _reprice(self, groups: np.ndarray) -> None:
        leaving = self._out_volume[groups]
        self._source_price[groups] = self._prices(groups, 2 * (self.volume[groups] - leaving))
        self._sink_price[groups] = self._prices(groups, 2 * leaving)
