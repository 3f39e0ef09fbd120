"""Communities by Leiden's method: move, refine and contract, until nothing merges.

Vertices move to the neighbouring community in which they raise the modularity most. Each community
is then rebuilt from its lone vertices, which merge into pieces along its own edges only. The pieces
become the vertices of a smaller graph, Sᵀ·A·S, and start there in the community that they came
from. So a whole piece can move next, and a community that has come apart is never fused.

The pieces of the last level are the answer. Each has grown along edges, and so is connected.

This is Traag, Waltman and van Eck's method, with the greedy refinement of Sahu's GVE-Leiden. The
product that finds the moves is in `_moves.py`, and for a directed graph in `_directed_moves.py`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from graphblas import binary, select, semiring

from .._core.calls import algorithm
from .._core.checks import optional_flag, real_number, whole_number
from .._core.observe import because, grouped, progressed
from .._core.views import adopt, matrix_view, new_vector, put_sparse, take_bitmap, take_csr
from ..engines.step import step
from ..errors import InputError
from ..graph import Graph, as_graph
from ..results import VertexMap
from ._directed_moves import DirectedPartition
from ._moves import WORD, Level, Partition, name_bits
from ._partitions import ONE, contracted, first_members, renumbered, within
from ._tuning.sweeps import batches

plus_second = semiring.plus_second["INT64"]

# With these, R-MAT graphs, whose communities are the faintest, get igraph's modularity.
MOST_PASSES = 5  # over all the levels; each starts from the last one's communities
WORTH_A_PASS = 0.01  # a pass that adds less than this share of the modularity is the last
SETTLED = 1e-3  # a sweep that adds less than this share of the gains so far is a level's last
MOST_SWEEPS = 32  # of one level; what is left to gain then is left to the next
UNREST = 0.03  # a vertex looks again if this share of its degree leads to vertices that moved


@algorithm
def communities(
    G: Any, *, resolution: float = 1.0, seed: int = 0, weighted: bool = True
) -> VertexMap:
    """Find communities of high modularity, by Leiden's method. Each of them is connected.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
        In a directed graph the modularity follows direction, as in `modularity`, and a community
        is connected if direction is ignored.
    resolution : float
        A greater one gives more and smaller communities.
    seed : int
        It decides the order of the moves. One seed gives one answer, on any number of threads and
        on every engine.
    weighted : bool
        Whether an edge's weight is the strength of its tie. If not, each edge counts 1.

    Returns
    -------
    VertexMap
        For each vertex, the first vertex of its community in `G.labels`.

    Raises
    ------
    ValueError
        If a weight or the resolution is negative, infinite or NaN.

    Examples
    --------
    >>> from lagraphpy import Graph, communities
    >>> G = Graph.from_edges([(u, v) for u, v in "ab bc ca cx xy yz zx".split()])
    >>> communities(G)
    VertexMap({'a': 'a', 'b': 'a', 'c': 'a', 'x': 'x', 'y': 'x', 'z': 'x'})
    """
    if not 0 <= (resolution := real_number("resolution", resolution)) < math.inf:
        raise InputError(f"resolution must be finite and not negative, not {resolution}")
    random = np.random.default_rng(whole_number("seed", seed))
    weighted = bool(optional_flag("weighted", weighted))
    graph = as_graph(G, weights=weighted)
    ground = _ground_level(graph, weighted, resolution)

    community, score, gained = np.arange(graph.num_vertices), 0.0, 0.0
    for done in range(MOST_PASSES if len(ground.edges.indices) else 0):
        level, holder = ground, np.arange(graph.num_vertices)  # a vertex's row on this level
        while len(level.edges.indices):
            gained = _move(level, community, gained, random)
            piece, count = renumbered(_refine(level, community, random), len(community))
            if count == len(piece):
                break
            origin = np.empty(count, np.int64)
            origin[piece] = community
            community, holder = renumbered(origin, len(piece))[0], piece[holder]
            grouped("community", lambda: first_members(community[holder]))  # noqa: B023
            because(lambda: "each piece becomes one vertex of the next level")
            level = level.merged(contracted(level.edges, piece, count, "plus"), piece)
            left = len(level.edges.indices) / len(ground.edges.indices)
            progressed(1 - (1 + left) / 2 ** (done + 1))
        community, before, score = holder, score, level.modularity()
        if done and score - before <= WORTH_A_PASS * abs(score):
            break
    progressed(1.0)
    return VertexMap(graph.labels, first_members(community), of_vertices=True)


def _move(level: Level, community: np.ndarray, gained: float, random: np.random.Generator) -> float:
    """Improve `community` in place, sweep after sweep. Returns `gained` with the new gains."""
    n, A = level.edges.size, matrix_view(level.edges, one=ONE)
    partition, waiting = _partition(level, community), _linked(level)
    moved, stirred = new_vector(np.int64, n, "sparse"), new_vector(np.int64, n)

    @step
    def stir() -> None:
        """stirred = moved plus.second A"""
        stirred << plus_second(moved @ A)

    for _ in range(MOST_SWEEPS):
        if not len(waiting):
            break
        because(lambda: "each vertex looks for the community in which it is worth most")
        went, yielded, gains = zip(*map(partition.move, batches(waiting, n, random)), strict=True)
        gained += sum(gains)
        if sum(gains) <= SETTLED * gained:
            break
        because(lambda: "only the neighbours of those that moved need to look again")
        rows = np.concatenate(went)
        put_sparse(moved, rows, np.ones(len(rows), np.int64))
        stir()
        weight, again = take_bitmap(stirred)
        again &= weight > UNREST * level.degree
        again[np.concatenate(yielded)] = True
        waiting = np.flatnonzero(again)
    return gained


def _refine(level: Level, community: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Split the communities into connected pieces: each vertex that is still alone joins one."""
    because(lambda: "pieces grow along the edges inside a community only")
    inner, n = level._replace(edges=within(level.edges, community)), level.edges.size
    pieces, waiting = _partition(inner, np.arange(n)), _linked(inner)
    because(lambda: "each lone vertex looks for the best piece of its own community")
    while len(waiting):
        yielded = [waiting[:0]]
        for batch in batches(waiting, n, random):
            alone = batch[pieces.volume[batch] == level.degree[batch]]
            if len(alone):
                yielded.append(pieces.move(alone)[1])
        waiting = np.sort(np.concatenate(yielded))
    return pieces.group


def _linked(level: Level) -> np.ndarray:
    return np.flatnonzero((np.diff(level.edges.indptr) > 0) & (level.degree > 0))


def _partition(level: Level, group: np.ndarray) -> Partition:
    return Partition(level, group) if level.out_degree is None else DirectedPartition(level, group)


def _ground_level(graph: Graph, weighted: bool, resolution: float) -> Level:
    """The graph with whole weights, in which two opposite arcs add up to one edge."""
    adjacency = graph._adjacency
    edges = adjacency.csr.pattern
    if weighted and adjacency.weighted:
        low, high = adjacency.weight_range
        if not 0 <= low <= high < math.inf:
            fault = "NaN" if math.isnan(low) else "negative" if low < 0 else "infinite"
            raise InputError(
                f"communities cannot use {fault} weights: fix them, or pass weighted=False"
            )
        edges = edges._replace(weights=_whole(np.asarray(adjacency.csr.weights), edges.size))
    A, out_degree = matrix_view(edges, one=ONE), None
    if not adjacency.symmetric:
        out_degree = adopt(A.reduce_rowwise().new()).to_dense(0, float)
        edges = take_csr(adopt(binary.plus(A | A.T).new()))
        A = matrix_view(edges)
    degree = adopt(A.reduce_rowwise().new()).to_dense(0, float)
    if adjacency.loops:
        if not graph.directed:  # every other edge is in A twice
            degree = degree + adopt(A.diag()).to_dense(0, float)
        edges = take_csr(adopt(select.offdiag(A).new()), weights=edges.weights is not None)
    tension = min(resolution / max(degree.sum(), 1), 1)  # at 1, no whole degrees gain by merging
    return Level(edges, degree, tension, out_degree)


def _whole(weights: np.ndarray, n: int) -> np.ndarray:
    """Weights as int64, scaled and rounded up unless they are whole and fit the fixed point."""
    room = 2.0 ** (WORD - name_bits(n) - 4)  # for their sum; a self-loop counts twice
    if weights.dtype.kind != "f" and weights.sum(dtype=float) <= room:
        return weights.astype(np.int64, copy=False)
    shares = weights / (weights.max() or 1)
    shares *= room / max(shares.sum(), 1)
    return np.maximum(np.ceil(shares, out=shares), weights > 0).astype(np.int64)
