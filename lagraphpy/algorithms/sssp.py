"""Single-source shortest paths: min.plus products that keep only what improved.

Over the min.plus semiring, q·A is the best offer that the vertices of q can make to each of their
neighbours. A vertex whose distance falls becomes pending, because it has better offers to make in
turn; every other offer is filtered out. The search ends when nothing is pending.

Each round takes only the pending vertices within delta of the nearest, as in Meyer and Sanders'
delta-stepping, so that few are relaxed before their distance is final. Such a round touches only
sparse vectors. When the frontier is wide, one pull over all of Aᵀ is cheaper than its push: the
filter and the change of direction are those of the Spla library, which credits GraphBLAST.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from graphblas import Matrix, Scalar, Vector, binary, monoid, select, semiring

from .._core.arguments import check_delta
from .._core.calls import algorithm
from .._core.views import new_sparse_vector, take_dense, vector_from
from ..engines.step import step
from ..graph import as_graph
from ..results import SSSPResult, VertexMap
from ._goal import Goal
from ._lengths import Lengths
from ._path_tree import PathTree
from ._sources import starting_rows
from ._tuning.schedule import Schedule

min_plus = semiring.min_plus


@algorithm
def sssp(
    G: Any,
    source: Hashable = None,
    *,
    sources: Iterable[Hashable] | None = None,
    target: Hashable = None,
    cutoff: float | None = None,
    delta: float | None = None,
) -> SSSPResult:
    """Find the shortest paths from `source`, along out-edges.

    An unweighted edge weighs 1, and an infinite weight is no path. Whole weights give exact
    integers; others are summed in float64. Negative weights are allowed.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    source : vertex
    sources : iterable of vertices, optional
        In place of `source`: each vertex is then reached from the nearest of these.
    target : vertex, optional
        Stop once its distance is final. Only the vertices that are no farther are returned.
    cutoff : float, optional
        Stop at this distance. Only the vertices that are no farther are returned. With negative
        weights no distance is final early, so `target` and `cutoff` leave out nothing.
    delta : float, optional
        Each round relaxes the pending vertices within `delta` of the nearest. It affects only the
        speed, and by default is adjusted as the search goes. Negative weights make it infinite.

    Returns
    -------
    SSSPResult
        `.distance`, `.parent` and `.path(v)`. The parents are found when they are first read.

    Raises
    ------
    NegativeCycleError
        If the source reaches a cycle of negative weight. An undirected negative edge is one.
    OverflowError
        If a distance does not fit in 64 bits.
    ValueError
        If a weight is NaN or minus infinity.
    KeyError
        If a source or the target is not in the graph.

    Examples
    --------
    >>> from lagraphpy import Graph, sssp
    >>> r = sssp(Graph.from_edges([("a", "b", 1), ("b", "c", 2), ("a", "c", 9)]), "a")
    >>> r.distance["c"], r.path("c")
    (3, ['a', 'b', 'c'])
    """
    graph, delta = as_graph(G), check_delta(delta)
    roots, lengths = starting_rows(graph, source, sources), Lengths(graph._adjacency)
    A, dtype, goal = lengths.matrix, lengths.dtype, Goal(graph, lengths, target, cutoff)

    distance = vector_from(lengths.start(roots))  # d: "infinite" wherever nothing has arrived
    pending = new_sparse_vector(dtype, graph.num_vertices, roots, 0)  # the distances that fell
    width = Scalar(dtype)  # delta, which the schedule sets

    def relax(frontier: Vector) -> Vector:
        """Offer q min.plus A to the neighbours, and keep the offers that improve."""
        offers = min_plus(frontier @ A).new()
        better = select.valueeq(binary.lt(offers & distance), True).new()
        distance(binary.min) << offers
        return binary.second[dtype](better & distance).new()

    @step
    def push_all() -> None:
        """A round of Bellman-Ford."""
        pending << relax(pending)

    @step
    def push_nearest() -> None:
        """A round of delta-stepping."""
        limit = (pending.reduce(monoid.min) + width).new()
        frontier = select.valuele(pending, limit).new()
        pending << select.valuegt(pending, limit)
        pending << binary.min(pending | relax(frontier))

    def pull(rows: Matrix, own: Vector, everyone: Vector) -> None:
        """d(I) = d(I) min (Aᵀ(I, :) min.plus d), for a block I of the vertices"""
        own(binary.min) << min_plus(rows @ everyone)

    # The schedule says which kind of round is best, and for how long, until nothing is pending.
    schedule = Schedule(graph, lengths, roots, distance, pending, width, delta, goal)
    while choice := schedule.choose(push_all, push_nearest):
        if choice == "pull":
            schedule.sweep(pull)  # block after block; what fell last is then pending
        else:
            push = push_nearest if choice == "nearest" else push_all
            schedule.rounds_run = push.repeat(schedule.while_best, limit=schedule.rounds)

    found = goal.trim(take_dense(distance))  # without what lies beyond a target or a cutoff
    tree = PathTree(graph, lengths, roots, found)
    distances = VertexMap(graph.labels, *lengths.finish(found, goal.met))
    return SSSPResult(distances, tree.parents, _walk_back=tree.walk_back)
