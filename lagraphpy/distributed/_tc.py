"""Triangle counting: the sum of L·Lᵀ masked by L, a pair of blocks at a time.

The workers shuffle the edges into blocks of L, with the hubs first where that pays. The entries of
block I whose columns are the rows of block J then need only those two blocks. The worker of I
fetches J, and answers with one number.
"""

from __future__ import annotations

import numpy as np
from graphblas import Matrix, semiring

from .._core.calls import algorithm
from .._core.checks import one_of
from .._core.csr import CSR
from .._core.internals.kernels import FAST_INT
from .._core.observe import progressed
from .._core.views import BLOCK_ENTRIES, adopt, matrix_view, row_blocks, take_csr, vector_from
from ..algorithms._tuning.triangle_plan import SCATTER_ROW, ordering_pays, seldom_overlap
from ..algorithms.tc import plus_pair
from ._blocks import Block, Vectors
from ._cluster import Job
from ._graph import DistributedGraph, ready
from ._partition import Partition
from ._shuffle import Entries

BLOCKS_EACH = 4  # of L for each thread at least, because equal entries are far from equal work
VISITORS = 4  # fetched blocks that each block meets in a row, so that a spilled one is read less


@algorithm
def tc(D: DistributedGraph, *, method: str = "auto") -> int:
    """Count the triangles, as `lagraphpy.tc` does. Every worker fetches most of the edges once.

    Raises
    ------
    RuntimeError
        If workers keep dying.

    Examples
    --------
    >>> from pathlib import Path
    >>> from lagraphpy import distributed
    >>> _ = Path("edges.txt").write_text("0 1\\n1 2\\n2 0\\n2 3\\n3 0\\n")
    >>> with distributed.read("edges.txt") as D:
    ...     distributed.tc(D)
    2
    """
    one_of("method", method, ("auto", "dot", "saxpy"))
    ready(D)
    place = _hubs_first(D)
    L = _lower(D, place)
    if method == "auto" and place is not None:
        method = "dot"
    filled = np.flatnonzero(L.entries).tolist()
    pairs = [(i, j) for i in filled for j in range(i + 1) if L.entries[j]]
    pairs.sort(key=lambda pair: (pair[1] // VISITORS, -pair[0]))
    jobs = [Job(i, (L.blocks[i], L.blocks[j])) for i, j in pairs]

    triangles = 0
    answers = L.cluster.step(_count, jobs, Vectors(method=method))
    for done, (_, count) in enumerate(answers, 1):
        triangles += count
        progressed(done / len(jobs))
    return triangles


def _hubs_first(graph: DistributedGraph) -> np.ndarray | None:
    """Each vertex's place in the order of falling degree, or None if that order would not pay."""
    degree = graph._adjacency.out_degree.astype(np.int64)
    if graph.directed and len(degree):
        everyone = vector_from(np.ones(len(degree), bool))
        incoming = semiring.plus_pair[FAST_INT](everyone @ graph._adjacency.matrix)
        degree += adopt(incoming.new()).to_dense(0)
    entries = int(degree.sum())
    seen = float(np.square(degree, dtype=np.float64).sum()) / max(entries, 1)
    if not ordering_pays(entries, entries / max(len(degree), 1), seen):
        return None
    place = np.empty(len(degree), np.int32)
    place[np.argsort(-degree, kind="stable")] = np.arange(len(degree), dtype=np.int32)
    return place


def _lower(graph: DistributedGraph, place: np.ndarray | None) -> Partition:
    """L = tril(A ∪ Aᵀ), with the vertices in their places."""
    cluster, A = graph._cluster, graph._outgoing
    parts = A.map(_downward, None if place is None else cluster.durable(place), graph.directed)
    count = max(cluster.crew.block_count(8 * graph.num_edges), BLOCKS_EACH * cluster.crew.threads)
    if graph.num_edges < BLOCK_ENTRIES:  # more pairs would only be more round trips
        count = len(A.blocks)
    return Partition.of(cluster, parts, graph.num_vertices, count)


# On the workers.


def _downward(block: Block, place: np.ndarray | None, directed: bool) -> Entries:
    """Each edge from its later end to its earlier one. An undirected edge is here both ways."""
    rows, cols = block.ends()
    if place is not None:
        rows, cols = np.repeat(place[block.rows], np.diff(block.indptr)), place.take(cols)
    if directed:
        rows, cols = np.maximum(rows, cols), np.minimum(rows, cols)
    below = np.flatnonzero(rows > cols)
    return Entries.of(block.ncols, rows.take(below), cols.take(below))


def _count(own: Block, other: Block, sent: Vectors) -> int:
    """The triangles on the edges from `own` rows to `other` rows."""
    between = take_csr(adopt(own.pattern[:, other.start : other.stop].new()), weights=False)
    if not len(between.indices):
        return 0
    method = _choose(own.csr, between, other.csr) if sent.method == "auto" else sent.method
    triangles, L = 0, other.pattern
    # As on one machine, a dot product gains from a C that stays in the cache.
    count = 1 + 4 * len(between.indices) // BLOCK_ENTRIES if method == "dot" else 1
    for start, stop in row_blocks(between, count):
        rows = matrix_view(own.csr.block(start, stop), own.ncols)  # L(I, :)
        edges = matrix_view(between.block(start, stop), L.nrows)  # L(I, J)
        mask, left, right = (edges, rows, L.T) if method == "dot" else (rows, edges, L)
        C = adopt(Matrix(np.int64, *mask.shape))
        C(mask.S) << plus_pair(left @ right)
        triangles += C.reduce_scalar(allow_empty=False).new().value
    return triangles


def _choose(own: CSR, between: CSR, other: CSR) -> str:
    long_rows = len(own.indices) >= max(SCATTER_ROW * own.size, BLOCK_ENTRIES // 8)
    return "saxpy" if long_rows and seldom_overlap(own, between, other) else "dot"
