"""A graph's edges on a cluster, as the algorithms read them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from graphblas import Matrix

from .._core.any_adjacency import AnyAdjacency, Convert, RowBlock, Selector
from .._core.cache import cached
from .._core.csr import CSR
from .._core.internals import stand_in
from .._core.internals.kernels import FAST_INT
from .._core.views import adopt, matrix_view, take_csr
from ..errors import InputError
from ._blocks import Block, Vectors, converted
from ._partition import Partition
from ._product import Blocks


class Sides:
    """The blocks of A, and those of Aᵀ once they have been asked for."""

    def __init__(self, outgoing: Partition, incoming: Partition | None) -> None:
        self.outgoing = outgoing
        if incoming is not None:
            self.incoming = incoming

    @cached
    def incoming(self) -> Partition:
        return self.outgoing.reshuffled(transpose=True)

    def at_hand(self, side: str) -> Partition | None:
        return vars(self).get(side)

    def free(self) -> None:
        for side in filter(None, map(self.at_hand, ("outgoing", "incoming"))):
            side.blocks.clear()


class RemoteAdjacency(AnyAdjacency):
    """Its matrices are stand-ins, whose products go to the blocks.

    The blocks keep their weights as they were read, and `converts` are applied at each use.
    """

    remote = True

    def __init__(
        self,
        sides: Sides,
        telling_weights: np.ndarray | None,
        converts: tuple[Convert | None, ...] = (),
    ) -> None:
        self.sides, self._weights, self._converts = sides, telling_weights, converts
        self.out_degree = sides.outgoing.degree

    @property
    def size(self) -> int:
        return len(self.out_degree)

    @property
    def entries(self) -> int:
        return int(self.sides.outgoing.entries.sum())

    @property
    def directed(self) -> bool:
        return not self.symmetric

    @property
    def symmetric(self) -> bool:
        return self.sides.at_hand("incoming") is self.sides.outgoing

    @property
    def has_transpose(self) -> bool:
        return self.sides.at_hand("incoming") is not None

    @property
    def telling_weights(self) -> np.ndarray | None:
        return converted(self._weights, self._converts)

    @cached
    def matrix(self) -> Matrix:
        return self._stand_in(self.sides.outgoing, other="incoming")

    @cached
    def transpose(self) -> Matrix:
        return self._stand_in(self.sides.incoming, other="outgoing")

    @cached
    def in_degree(self) -> np.ndarray:
        return self.sides.incoming.degree

    def _stand_in(self, rows: Partition, other: str) -> Matrix:
        dtype = FAST_INT if (weights := self.telling_weights) is None else weights.dtype
        home = Blocks(rows, partial(self.sides.at_hand, other), self._converts)
        return stand_in(dtype, self.size, self.size, home)

    def may_pull(self) -> bool:
        """Only if Aᵀ is at hand. It takes a shuffle, which costs more than many searches."""
        return self.has_transpose

    def incoming_blocks(self, count: int) -> Iterable[RowBlock]:
        """All of Aᵀ as one, since its blocks work at the same time."""
        return [(0, self.size, self.transpose)]

    def incoming_rows(self, rows: np.ndarray) -> Matrix:
        AT = self.sides.incoming
        answers = AT.step(_some_rows, rows, rows=rows, converts=self._converts)
        parts = [part for _, part in sorted(answers, key=lambda answer: answer[0].start)]
        indptr = np.concatenate([[0], np.cumsum(AT.degree[rows])])
        indices = np.concatenate([indptr[:0], *(part.indices for part in parts)])
        weights = np.concatenate([p.weights for p in parts]) if parts and self.weighted else None
        return matrix_view(CSR(indptr, indices, weights), self.size, one=FAST_INT(1))

    def weights_at(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        order, weights = tails.argsort(), np.empty(len(tails), self.matrix.dtype.np_type)
        sent = {"tails": tails[order], "heads": heads[order], "converts": self._converts}
        for _, (span, found) in self.sides.outgoing.step(_weights_at, tails[order], **sent):
            weights[order[span]] = found
        return weights

    def reweighted(
        self, convert: Convert | None, divisor: np.ndarray | None = None
    ) -> RemoteAdjacency:
        if not self.weighted:
            return self
        sides = self.sides
        if divisor is not None:
            kept = sides.outgoing.cluster.durable(divisor)
            A = sides.outgoing.derived(_divided, kept, True)
            sides = Sides(A, sides.incoming.derived(_divided, kept, False))
        return RemoteAdjacency(sides, self._weights, (*self._converts, convert))

    def selected(self, keep: Selector, *arguments: Any) -> RemoteAdjacency:
        A = self.sides.outgoing
        if not A.blocks:  # only a result of `sssp` can still ask
            raise InputError(
                "the parents are found on the cluster: read .parent before closing the graph"
            )
        A.cluster.roll_call()
        arrays = {id(x): x for x in arguments if isinstance(x, np.ndarray)}
        kept = {key: A.cluster.durable(array) for key, array in arrays.items()}
        # In a list, since Dask 2024.8 would take a tuple that starts with a function for a task.
        converts = list(self._converts)
        blocks = A.map(_selected, converts, keep, *(kept.get(id(x), x) for x in arguments))
        return RemoteAdjacency(Sides(Partition(A.cluster, blocks, A.cuts), None), None)


# On the workers.


def _some_rows(block: Block, sent: Vectors) -> CSR:
    rows = sent.rows[block.among(sent.rows)] - block.start
    return take_csr(adopt(block.matrix(sent.converts)[rows, :].new()))


def _weights_at(block: Block, sent: Vectors) -> tuple[slice, np.ndarray]:
    own, csr = block.among(sent.tails), block.weighing(sent.converts)
    return own, csr.weights_at(sent.tails[own] - block.start, sent.heads[own])


def _divided(block: Block, divisor: np.ndarray, by_row: bool) -> Block:
    """Divide each weight by the divisor of its tail, which is its row or its column."""
    return replace(block, weights=block.weights / divisor[block.ends()[0 if by_row else 1]])


def _selected(
    block: Block, converts: list[Convert | None], keep: Selector, *arguments: Any
) -> Block:
    if not len(block.indices):
        return replace(block, weights=None)
    rows = block.start, block.stop, block.matrix(tuple(converts))
    return Block(block.start, block.ncols, *keep([rows], *arguments))
