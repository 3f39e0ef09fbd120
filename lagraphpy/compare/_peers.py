"""Adapters for SciPy, NetworkX, igraph and NetworKit, each made to mean what we mean.

NetworkX is always told to use its own backend, so that it cannot hand the work back to us.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._core.threads import thread_count
from ..algorithms._links import is_wild
from ._forms import Forms
from ._problem import LeftOut, Problem, Runner, Tree

NETWORKX_EDGES = 500_000  # a call takes it about a second there, and the graph 200 MB
SCIPY_WEDGES = 500_000_000  # about ten seconds of unmasked L·L
SCIPY_RELAXATIONS = 10**9  # its Bellman-Ford always makes n passes over the edges
_BLOCK_WEDGES = 10_000_000  # bounds the entries of L·L that are held at once
_STEPS = 10**9  # a step limit that never binds: the power method converges for damping < 1


def _too_slow(p: Problem, size: float, limit: int, unit: str) -> None:
    if size > limit and not p.patient:
        raise LeftOut(f"too slow above {limit:,} {unit}; name it to run it anyway")


def _reachable_tol(p: Problem) -> None:
    weights = p.graph._adjacency.csr.weights
    if weights is not None and is_wild(weights, *p.graph._adjacency.weight_range):
        raise LeftOut("weights this large or small can overflow its sums")
    if p.tol < 1e-14:
        raise LeftOut("rounding could keep its power method from ever reaching this tol")


def fits_float64(p: Problem) -> None:
    """Leave out a search that sums in float64, if that could round its distances."""
    weights, (low, high) = p.graph._adjacency.csr.weights, p.graph._adjacency.weight_range
    whole = weights is not None and weights.dtype.kind != "f"
    if whole and max(high, -low) * p.graph.num_vertices > 2**53:
        raise LeftOut("it sums in float64, which could round these whole distances")


def _lengths(p: Problem) -> tuple[Forms, bool]:
    """The graph for a peer's shortest paths, and whether it has a negative weight."""
    fits_float64(p)
    return p.usable, p.graph._adjacency.weight_range[0] < 0


def _dense(p: Problem, values: Mapping[int, Any], missing: float) -> np.ndarray:
    dense = np.full(p.graph.num_vertices, missing)
    dense[list(values)] = list(values.values())
    return dense


def _wedges(p: Problem) -> np.ndarray:
    """The pairs of neighbours of each vertex."""
    degree = p.graph._adjacency.out_degree
    return degree * (degree - 1) // 2


# SciPy. A symmetric matrix is searched as directed, which spares csgraph a transpose.


def scipy_bfs(p: Problem) -> Runner:
    from scipy.sparse.csgraph import breadth_first_order

    A = p.forms.scipy
    return Runner(
        lambda row: breadth_first_order(A, row),
        lambda output, row: Tree(None, p.parents(output[1], row)),
    )


def scipy_sssp(p: Problem) -> Runner:
    from scipy.sparse.csgraph import bellman_ford, dijkstra

    forms, negative = _lengths(p)
    if negative:
        work = p.graph.num_vertices * p.graph._adjacency.entries
        _too_slow(p, work, SCIPY_RELAXATIONS, "vertices × edges with negative weights")
    A, search = forms.scipy, bellman_ford if negative else dijkstra
    return Runner(lambda row: search(A, indices=row), lambda output, _: p.distances(output))


def scipy_pagerank(p: Problem) -> Runner:
    A, n, d = p.forms.scipy, p.graph.num_vertices, p.damping
    AT, out_weight = A.T.tocsr() if p.graph.directed else A, A.sum(axis=1)

    def run(_: None) -> np.ndarray:
        scale = np.divide(d, out_weight, out=np.zeros(n), where=out_weight > 0)
        rank, change = np.full(n, 1 / n), np.inf
        while change >= p.tol:
            new = AT @ (rank * scale)
            new += (1 - new.sum()) / n
            rank, change = new, d * np.abs(new - rank).sum()
        return rank

    _reachable_tol(p)
    return Runner(run, lambda output, _: p.values(output))


def scipy_tc(p: Problem) -> Runner:
    from scipy import sparse

    A, degree = p.forms.scipy, p.graph._adjacency.out_degree

    def oriented() -> Any:
        order = np.argsort(-degree, kind="stable")
        return sparse.tril(A[order][:, order], format="csr")

    def run(_: None) -> int:
        L = oriented()
        blocks = np.array_split(np.arange(len(degree)), wedges // _BLOCK_WEDGES + 1)
        return sum(int((L[rows] @ L).multiply(L[rows]).sum()) for rows in blocks)

    rank = np.argsort(np.argsort(-degree, kind="stable")).astype(np.int32)
    heads = A.indices[rank[A.indices] < rank.repeat(degree)]
    inward = np.bincount(heads, minlength=len(degree))
    wedges = int(inward @ (degree - inward))
    _too_slow(p, wedges, SCIPY_WEDGES, "paths of two edges, as its product has no mask")
    return Runner(run)


# NetworkX


def _networkx(p: Problem, forms: Forms) -> tuple[Any, Any]:
    _too_slow(p, max(p.graph.num_edges, p.graph.num_vertices), NETWORKX_EDGES, "edges or vertices")
    import networkx

    return networkx, forms.networkx


def networkx_bfs(p: Problem) -> Runner:
    nx, G = _networkx(p, p.forms)
    return Runner(
        lambda row: {v: u for u, v in nx.bfs_edges(G, row, backend="networkx")},
        lambda output, row: Tree(None, p.parents(_dense(p, output, -1), row)),
    )


def networkx_sssp(p: Problem) -> Runner:
    forms, negative = _lengths(p)
    nx, G = _networkx(p, forms)
    if negative and any(weight < 0 for *_, weight in nx.selfloop_edges(G, "weight", default=1)):
        raise LeftOut("it refuses a negative self-loop, even one that the source cannot reach")
    search = getattr(nx, f"single_source_{'bellman_ford' if negative else 'dijkstra'}_path_length")
    return Runner(
        lambda row: search(G, row, backend="networkx"),
        lambda output, _: p.distances(_dense(p, output, np.inf)),
    )


def networkx_pagerank(p: Problem) -> Runner:
    nx, G = _networkx(p, p.usable)
    tol = p.tol / len(G)  # it multiplies its tolerance by n
    _reachable_tol(p)
    return Runner(
        lambda _: nx.pagerank(G, p.damping, tol=tol, max_iter=_STEPS, backend="networkx"),
        lambda output, _: p.values(_dense(p, output, np.nan)),
    )


def networkx_tc(p: Problem) -> Runner:
    nx, G = _networkx(p, p.forms)
    return Runner(lambda _: sum(nx.triangles(G, backend="networkx").values()) // 3)


# igraph


def igraph_bfs(p: Problem) -> Runner:
    def answer(output: Any, row: int) -> Tree:
        order, starts, parents = output
        level = np.full(p.graph.num_vertices, np.inf)
        level[order] = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        return Tree(p.distances(level), p.parents(parents, row))

    return Runner(p.forms.igraph.bfs, answer)


def igraph_sssp(p: Problem) -> Runner:
    forms, negative = _lengths(p)
    G, weights = forms.igraph, forms.edge_weights
    algorithm = "bellman_ford" if negative else "dijkstra"
    return Runner(
        lambda row: G.distances(row, weights=weights, algorithm=algorithm),
        lambda output, _: p.distances(output[0]),
    )


def igraph_pagerank(p: Problem) -> Runner:
    if p.tol < 1e-9:
        raise LeftOut("its tolerance is fixed, and looser than this tol")
    loops = p.graph._adjacency.loops  # an undirected one would count twice
    forms = p.usable.arcs if loops else p.usable
    G, weights = forms.igraph, forms.edge_weights
    return Runner(
        lambda _: G.pagerank(damping=p.damping, weights=weights), lambda output, _: p.values(output)
    )


def igraph_tc(p: Problem) -> Runner:
    G, wedges = p.forms.igraph, int(_wedges(p).sum())
    return Runner(lambda _: round(G.transitivity_undirected(mode="zero") * wedges / 3))


# NetworKit


def networkit_module() -> Any:
    """NetworKit, set to as many threads as we may use."""
    import networkit

    networkit.setNumberOfThreads(thread_count())
    return networkit


def networkit_bfs(p: Problem) -> Runner:
    nk, G = networkit_module(), p.forms.networkit
    return Runner(
        lambda row: nk.distance.BFS(G, row, storePaths=False).run(),
        lambda search, _: Tree(p.distances(search.getDistances(asarray=True)), None),
    )


def networkit_sssp(p: Problem) -> Runner:
    forms, negative = _lengths(p)
    if negative:
        raise LeftOut("it has no search for negative weights")
    nk, G = networkit_module(), forms.networkit
    return Runner(
        lambda row: nk.distance.Dijkstra(G, row, storePaths=False).run(),
        lambda search, _: p.distances(search.getDistances(asarray=True)),
    )


def networkit_pagerank(p: Problem) -> Runner:
    _reachable_tol(p)
    nk, G, graph = networkit_module(), p.usable.networkit, p.usable.graph
    # In an undirected graph it lets the rank of isolated vertices leak. Scaling the result up to a
    # sum of 1 gives our ranks, and scales the error up as well.
    kept = 1 if graph.directed else 1 - p.damping * np.mean(graph._adjacency.out_degree == 0)
    sinks = nk.centrality.SinkHandling.DistributeSinks

    def run(_: None) -> Any:
        ranks = nk.centrality.PageRank(G, p.damping, p.tol * kept, distributeSinks=sinks)
        ranks.norm = nk.centrality.Norm.L1_NORM
        return ranks.run()

    def answer(ranks: Any, _: None) -> Any:
        return p.values(np.divide(ranks.scores(), kept))

    return Runner(run, answer)


def networkit_tc(p: Problem) -> Runner:
    nk, G, wedges = networkit_module(), p.forms.networkit, _wedges(p)
    return Runner(
        lambda _: nk.centrality.LocalClusteringCoefficient(G, turbo=True).run(),
        lambda share, _: int(np.rint(wedges * share.scores()).astype(np.int64).sum()) // 3,
    )
