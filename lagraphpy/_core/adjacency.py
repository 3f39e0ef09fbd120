"""A graph's edges as the rest of the package reads them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from graphblas import Matrix, binary, select

from .any_adjacency import AnyAdjacency, Convert, RowBlock, Selector
from .cache import cached
from .csr import CSR
from .internals.kernels import FAST_INT
from .views import adopt, blocks_of, matrix_view, take_csr
from .weights import as_weights, narrowed

_CHEAP_TRANSPOSE = 4096  # entries; transposing so few takes no longer than setting up a search


class Adjacency(AnyAdjacency):
    """The matrix of a graph, its transpose and its degrees, each worked out once when first read.

    This is `graph._adjacency`, the one interface between a `Graph` and the other folders. The
    matrices are views of the arrays: never write to one.

    Attributes
    ----------
    csr : CSR
        The edges, with their weights in the narrowest safe type.
    declared : bool or None
        Whether the graph is directed; None for a matrix that has not been checked for symmetry.
    float_weights : bool
        Whole weights are kept as integers, but handed back as they came.
    origin : str or None
        The file or the generator that the edges came from.
    """

    origin: str | None = None
    _pull_refused = False

    def __init__(self, csr: CSR, directed: bool | None) -> None:
        """Take over `csr`, which must be symmetric if `directed` is False."""
        weights = None if csr.weights is None else as_weights(csr.weights)
        self.float_weights = weights is not None and weights.dtype.kind == "f"
        weights = None if weights is None else narrowed(weights, csr.size)
        self.csr, self.declared = csr._replace(weights=weights).frozen(), directed

    @property
    def size(self) -> int:
        return self.csr.size

    @property
    def directed(self) -> bool:
        return not self.symmetric if self.declared is None else self.declared

    @property
    def telling_weights(self) -> np.ndarray | None:
        return self.csr.weights

    def given_weights(self) -> np.ndarray | None:
        """The weights as 64-bit floats or integers, whichever kind they were given as."""
        weights = self.csr.weights
        if weights is None or weights.dtype == np.uint64:
            return weights
        return weights.astype(np.float64 if self.float_weights else np.int64, copy=False)

    def edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """Every edge once, by row number."""
        rows, cols, weights = self.csr.rows(), self.csr.indices, self.given_weights()
        if self.directed:
            return rows, cols, weights
        once = rows <= cols
        return rows[once], cols[once], None if weights is None else weights[once]

    @property
    def entries(self) -> int:
        return len(self.csr.indices)

    @cached
    def matrix(self) -> Matrix:
        return matrix_view(self.csr, one=FAST_INT(1))

    @cached
    def transpose(self) -> Matrix:
        return self.matrix if self.symmetric else matrix_view(self.in_csr, one=FAST_INT(1))

    @cached
    def in_csr(self) -> CSR:
        """The arrays of Aᵀ: the very arrays of A if it is symmetric."""
        csr = self.csr
        if self.declared is False:
            return csr
        reverse = take_csr(adopt(self.matrix.T.new()), weights=self.weighted)
        same = (
            np.array_equal(csr.indptr, reverse.indptr)
            and np.array_equal(csr.indices, reverse.indices)
            and (
                csr.weights is None
                or np.array_equal(csr.weights, np.asarray(reverse.weights), equal_nan=True)
            )
        )
        return csr if same else reverse.frozen()

    @property
    def symmetric(self) -> bool:
        return self.in_csr is self.csr

    @property
    def has_transpose(self) -> bool:
        return self.declared is False or "in_csr" in vars(self)

    def may_pull(self) -> bool:
        """A large transpose costs more than it saves one search: the first goes without."""
        allowed = self.has_transpose or self.entries <= _CHEAP_TRANSPOSE or self._pull_refused
        self._pull_refused = True
        return allowed

    @cached
    def out_degree(self) -> np.ndarray:
        degree = np.diff(self.csr.indptr)
        degree.flags.writeable = False
        return degree

    @cached
    def in_degree(self) -> np.ndarray:
        return np.diff(self.in_csr.indptr)

    @cached
    def loops(self) -> int:
        return adopt(select.diag(matrix_view(self.csr.pattern)).new()).nvals

    @cached
    def undirected_csr(self) -> CSR:
        """The pattern of A ∪ Aᵀ, self-loops included."""
        if self.symmetric:
            return self.csr.pattern
        A, AT = matrix_view(self.csr.pattern), matrix_view(self.in_csr.pattern)
        return take_csr(adopt(binary.any(A | AT).new()), weights=False).frozen()

    @cached
    def simple_csr(self) -> CSR:
        """The pattern of the undirected simple graph: A ∪ Aᵀ without self-loops."""
        if not self.loops:
            return self.undirected_csr
        proper = select.offdiag(matrix_view(self.undirected_csr)).new()
        return take_csr(adopt(proper), weights=False).frozen()

    def incoming_blocks(self, count: int) -> Iterable[RowBlock]:
        return blocks_of(self.in_csr, count, one=FAST_INT(1))

    def incoming_rows(self, rows: np.ndarray) -> Matrix:
        return adopt(self.transpose[rows, :].new())

    def weights_at(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        return self.csr.weights_at(tails, heads)

    def reweighted(self, convert: Convert | None, divisor: np.ndarray | None = None) -> Adjacency:
        return _Reweighted(self, convert, divisor) if self.weighted else self

    def selected(self, keep: Selector, *arguments: Any) -> Adjacency:
        return Adjacency(keep(blocks_of(self.csr, one=FAST_INT(1)), *arguments), directed=True)


class _Reweighted(Adjacency):
    """It shares the pattern, and works out the weights of A and of Aᵀ only if they are read."""

    def __init__(
        self, original: Adjacency, convert: Convert | None, divisor: np.ndarray | None
    ) -> None:
        self._original, self._convert, self._divisor = original, convert, divisor
        self.declared = original.declared if divisor is None else True
        self.float_weights = original.float_weights

    @cached
    def csr(self) -> CSR:  # type: ignore[override]
        return self._converted(self._original.csr, by_row=True)

    @cached
    def in_csr(self) -> CSR:
        return self.csr if self.symmetric else self._converted(self._original.in_csr, by_row=False)

    @property
    def symmetric(self) -> bool:
        return self._divisor is None and self._original.symmetric

    @property
    def size(self) -> int:
        return self._original.size

    @property
    def entries(self) -> int:
        return self._original.entries

    @cached
    def out_degree(self) -> np.ndarray:
        return self._original.out_degree

    def _converted(self, csr: CSR, by_row: bool) -> CSR:
        if self._convert is None:
            return csr.pattern
        weights = np.asarray(csr.weights)
        if self._divisor is not None:
            weights = weights / self._divisor[csr.rows() if by_row else csr.indices]
        return csr._replace(weights=self._convert(weights))
