"""A triangle count of its own, to set against a program's."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from .._core.checks import explains_memory_errors, jit_disabled
from .._core.threads import thread_count
from .._native.compile import cached_jit
from ..errors import VerificationError
from ..graph import Graph, as_graph
from ._claims import count_claim, edge_blocks

SMALL_PATHS = 1 << 22  # so few two-edge paths take SciPy less time than Numba takes to start
BATCH_PATHS = 1 << 25  # about 50 ms of work, after which Ctrl-C is heard

_counts: WeakKeyDictionary[Graph, int] = WeakKeyDictionary()  # a Graph never changes


@explains_memory_errors
def tc(G: Any, count: Any) -> None:
    """Check a count of the triangles, ignoring direction, weights and self-loops.

    There is no cheaper certificate than counting again, so a `Graph` is counted once, and later
    checks reuse the number.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    count : int or graphblas.Scalar
        An empty scalar, as the sum of no entries is, counts as 0.

    Raises
    ------
    VerificationError
        Giving both counts.

    Examples
    --------
    >>> from lagraphpy import Graph, verify
    >>> verify.tc(Graph.from_edges([(0, 1), (1, 2), (2, 0), (2, 2)]), 1)
    """
    count = count_claim(count)
    graph = as_graph(G, weights=False)
    if (triangles := _counts.get(graph)) is None:
        triangles = _counts[graph] = _count(_uphill(graph))
    if count != triangles:
        noun = "triangle" if triangles == 1 else "triangles"
        raise VerificationError(f"the count is {count:,}, but the graph has {triangles:,} {noun}")


def _uphill(graph: Graph) -> Any:
    """Each pair of neighbours once, pointing to the one of greater degree, or else number.

    It reads only the stored edges, and none of the matrices that the algorithms derive from them.
    """
    csr, n = graph._adjacency.csr.pattern, graph.num_vertices
    degree = np.diff(csr.indptr) + np.bincount(csr.indices, minlength=n)
    height = np.empty(n, np.int32)
    height[degree.argsort(kind="stable")] = np.arange(n)
    lows, highs = [np.empty(0, np.int32)], [np.empty(0, np.int32)]
    for tails, heads, _ in edge_blocks(csr):
        once = tails < heads if graph._adjacency.declared is False else tails != heads
        a, b = height[tails[once]], height[heads[once]]
        lows.append(np.minimum(a, b))
        highs.append(np.maximum(a, b))
    ends = np.concatenate(lows), np.concatenate(highs)
    # `tocsr` merges repeats, which the constructor of a CSR array does not in SciPy 1.13.0.
    return sparse.coo_array((np.ones(len(ends[0]), bool), ends), shape=(n, n)).tocsr()


def _count(U: Any) -> int:
    """The paths u → v → w that an edge u → w closes."""
    indptr, indices = U.indptr.astype(np.int64), U.indices.astype(np.uint32)
    paths = np.concatenate([[0], np.cumsum(np.diff(indptr)[indices])])[indptr]
    if paths[-1] <= SMALL_PATHS:
        return _closed_by_scipy(U.astype(np.int64), 0, U.shape[0])
    cuts = [*paths.searchsorted(np.arange(0, paths[-1], BATCH_PATHS)).tolist(), U.shape[0]]
    if jit_disabled():
        return sum(map(partial(_closed_by_scipy, U.astype(np.int64)), cuts, cuts[1:]))
    with ThreadPoolExecutor(thread_count()) as pool:
        return sum(pool.map(lambda *rows: _closed(indptr, indices, *rows), cuts, cuts[1:]))


def _closed_by_scipy(U: Any, start: int, stop: int) -> int:
    rows = U[start:stop]
    return int((rows @ U).multiply(rows).sum())


@cached_jit(nogil=True)
def _closed(indptr: np.ndarray, indices: np.ndarray, start: int, stop: int) -> int:
    adjacent = np.zeros(len(indptr), np.uint8)
    closed = 0
    for u in range(start, stop):
        row = indices[indptr[u] : indptr[u + 1]]
        for w in row:
            adjacent[w] = 1
        for v in row:
            for e in range(indptr[v], indptr[v + 1]):
                closed += adjacent[indices[np.uint64(e)]]
        for w in row:
            adjacent[w] = 0
    return closed
