"""NetworkX's searches and path lengths."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from .._core.lookup import rows_of
from ..algorithms._tuning.batches import batches
from ..algorithms.bfs import bfs
from ..algorithms.bfs_levels import bfs_levels
from ..algorithms.sssp import sssp
from ..errors import NegativeCycleError
from ..graph import Graph
from ..results import VertexMap
from ._graphs import Network, network


def single_source_shortest_path_length(G: Any, source: Any, cutoff: Any = None) -> dict[Any, int]:
    net = network(G)
    root = _vertex(net, source, nx.NodeNotFound(f"Source {source} is not in G"))
    level = bfs(net.pattern, root, max_depth=depth_limit(cutoff), parents=False).level
    return net.named(level._values, nearest_first(level))


def descendants(G: Any, source: Any) -> set[Any]:
    net = network(G)
    return _reached(net, net.pattern, source)


def ancestors(G: Any, source: Any) -> set[Any]:
    net = network(G)
    if not net.is_directed():
        return descendants(net, source)
    net.require_mirrored()
    graph = net.pattern
    reverse = Graph._from_csr(graph._adjacency.in_csr.pattern, graph.labels, graph.directed)
    return _reached(net, reverse, source)


def single_source_dijkstra_path_length(
    G: Any, source: Any, cutoff: Any = None, weight: Any = "weight"
) -> dict[Any, Any]:
    net = network(G)
    hash(source)  # NetworkX's TypeError for a list
    root = _vertex(net, source, nx.NodeNotFound(f"Node {source} not found in graph"))
    return _dijkstra(net, [root], cutoff, weight)


def multi_source_dijkstra_path_length(
    G: Any, sources: Any, cutoff: Any = None, weight: Any = "weight"
) -> dict[Any, Any]:
    net = network(G)
    if not (sources := net.unmasked(sources, "sources")):
        raise ValueError("sources must not be empty")
    roots = [_vertex(net, s, nx.NodeNotFound(f"Node {s} not found in graph")) for s in sources]
    return _dijkstra(net, roots, cutoff, weight)


def dijkstra_path_length(G: Any, source: Any, target: Any, weight: Any = "weight") -> Any:
    net = network(G)
    root = _vertex(net, source, nx.NodeNotFound(f"Node {source} not found in graph"))
    if source == target:
        return 0
    no_path = nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    end, graph = _vertex(net, target, no_path), not_negative(net, weight)
    distance = _distances(graph, [root], target=end)
    if end not in distance:
        raise no_path
    return float(distance[end]) if graph._adjacency.float_weights else distance[end]


def _dijkstra(net: Network, roots: list[Hashable], cutoff: Any, weight: Any) -> dict[Any, Any]:
    """NetworkX keeps the sources whatever the cutoff, and drops what it finds to be above it."""
    stop = cutoff if isinstance(cutoff, int | float) and 0 <= cutoff < 2**63 else None
    graph = not_negative(net, weight)
    lengths, kept = _lengths(net, graph, roots, cutoff=stop), len(set(roots))
    if cutoff is stop:
        return lengths
    return {v: d for place, (v, d) in enumerate(lengths.items()) if place < kept or not d > cutoff}


def not_negative(net: Network, weight: Any) -> Graph:
    graph = net.weighted(weight, "min")
    if graph._adjacency.weight_range[0] < 0:
        raise NotImplementedError("a weight is negative")
    return graph


def single_source_bellman_ford_path_length(
    G: Any, source: Any, weight: Any = "weight"
) -> dict[Any, Any]:
    net = network(G)
    hash(source)  # NetworkX's TypeError for a list
    root = _vertex(net, source, nx.NodeNotFound(f"Source {source} not in G"))
    try:
        return _lengths(net, net.weighted(weight, "min"), [root])
    except NegativeCycleError:
        raise nx.NetworkXUnbounded("Negative cycle detected.") from None


def levels_from(net: Network, rows: np.ndarray) -> Iterator[VertexMap]:
    """The levels from each of `rows`, a batch in memory at a time."""
    for batch in batches(net.pattern, rows):
        yield from bfs_levels(net.pattern, map(net.vertex, batch.tolist())).values()


def runs(nodes: list[Any], keys: np.ndarray) -> Iterator[list[Any]]:
    """`nodes` cut wherever their keys change."""
    starts = np.flatnonzero(np.diff(keys, prepend=-1)).tolist()
    return (nodes[start:stop] for start, stop in pairwise([*starts, len(nodes)]))


def require_finite(graph: Graph) -> None:
    if not all(
        math.isfinite(end * float(graph.num_vertices)) for end in graph._adjacency.weight_range
    ):
        raise NotImplementedError("a weight or a sum of weights is not finite")


def fitting(search: Callable[[], Any]) -> Any:
    """The search's answer. One that overflows is left to NetworkX, whose integers do not."""
    try:
        return search()
    except OverflowError as error:
        raise NotImplementedError("a distance does not fit in 64 bits") from error


def _distances(graph: Graph, roots: list[Hashable], **goal: Any) -> VertexMap:
    require_finite(graph)
    return fitting(lambda: sssp(graph, sources=roots, **goal).distance)


def _lengths(net: Network, graph: Graph, roots: list[Hashable], **goal: Any) -> dict[Any, Any]:
    """Distances, the sources first and then the nearest, as ints or floats like the weights."""
    distance = _distances(graph, roots, **goal)
    starts, rows = rows_of(graph.labels, roots), nearest_first(distance)
    if graph._adjacency.weight_range[0] < 0 and _rounding_decided(graph, roots[0], distance):
        raise NotImplementedError("only rounding makes a cycle negative")
    values = (
        distance._values.astype(np.float64) if graph._adjacency.float_weights else distance._values
    )
    return dict.fromkeys(net.nodes(starts), 0) | net.named(values, rows[~np.isin(rows, starts)])


def _rounding_decided(graph: Graph, root: Hashable, distance: VertexMap) -> bool:
    """Whether a trip round a cycle lowers a distance: `sssp` allows a little, and NetworkX none.

    If none does, no edge improves on the distances, and each is the exact sum along some path.
    """
    csr = graph._adjacency.csr
    if csr.weights is None or csr.weights.dtype.kind != "f":
        return False
    rows, lengths = csr.rows(), distance.to_numpy(missing=math.inf)
    offers, held = lengths[rows] + csr.weights, lengths[csr.indices]
    if distance[root] < 0 or np.any(offers < held):
        return True
    exact = offers == held
    tight = Graph._from_rows(graph.labels, rows[exact], csr.indices[exact], directed=True)
    return len(bfs(tight, root, direction="push", parents=False).level) < len(distance)


def _reached(net: Network, graph: Graph, source: Any) -> set[Any]:
    hash(source)  # NetworkX's TypeError for a list
    level = bfs(graph, _vertex(net, source, not_in_graph(source)), parents=False).level
    return set(net.nodes(np.flatnonzero(level._present & (level._values > 0))))


def nearest_first(distance: VertexMap) -> np.ndarray:
    rows = np.flatnonzero(distance._present)
    return rows[np.argsort(distance._values[rows], kind="stable")]


def depth_limit(cutoff: Any) -> int | None:
    """NetworkX goes one level deeper for as long as the cutoff exceeds the last."""
    if cutoff is None or cutoff == math.inf:
        return None
    return math.ceil(cutoff) if cutoff > 0 else 0


def _vertex(net: Network, node: Any, missing: Exception) -> Hashable:
    row = net.row(node)
    if row is None:
        raise missing
    return net.vertex(row)


def not_in_graph(node: Any) -> Exception:
    return nx.NetworkXError(f"The node {node} is not in the graph.")
