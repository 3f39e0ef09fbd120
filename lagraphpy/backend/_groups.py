"""NetworkX's communities, strong components, topological orders and spanning trees."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from networkx.algorithms.community.quality import NotAPartition

from _lagraphpy_networkx.policy import HAS_LEIDEN, LEIDEN_METRIC, LEIDEN_THETA, VERSION

from .._core.adjacency import Adjacency
from .._core.labels import Labels
from ..algorithms._partitions import contracted, renumbered
from ..algorithms.communities import communities as leiden
from ..algorithms.modularity import modularity_of
from ..algorithms.spanning_forest import spanning_forest
from ..algorithms.strong_components import strong_roots
from ..algorithms.topological_order import NEVER, generations
from ..errors import InputError
from ..graph import Graph
from ._graphs import Converted, Network, View, _exact, network
from ._paths import runs
from ._structure import _mirrored


def leiden_communities(
    G: Any,
    weight: Any = "weight",
    resolution: Any = 1,
    max_level: Any = None,
    seed: Any = None,
    *,
    metric: str = LEIDEN_METRIC,
    theta: float = LEIDEN_THETA,
) -> list[set[Any]]:
    graph = (net := _mirrored(G)).weighted(weight, "sum")
    number = (seed or random).randrange(2**32)  # NetworkX has made a generator of the seed
    try:
        community = leiden(graph, resolution=resolution, seed=number)
    except InputError as error:
        if HAS_LEIDEN:  # which takes any weights and any resolution
            raise NotImplementedError(str(error)) from error
        raise
    return list(_sets(net, community._values))


def modularity(G: Any, communities: Any, weight: Any = "weight", resolution: Any = 1) -> float:
    net, ignores = _mirrored(G), weight is None and not G.is_multigraph()
    if isinstance(net, View) and _ends_may_differ(net, weight):
        raise NotImplementedError("the view may weigh an edge differently from its two ends")
    graph = net.pattern if ignores else net.weighted(weight, "sum")
    if not ignores and not all(map(math.isfinite, graph._adjacency.weight_range)):
        raise NotImplementedError("a weight is not finite")
    parts = list(communities)  # only now, since NetworkX needs all of them after a refusal
    rows = [net.row(node) for part in parts for node in net.unmasked(part, "a community")]
    if not len(net) == len(rows) == len(set(rows) - {None}):
        raise NotAPartition(net.source, parts)
    group = np.empty(len(net), np.int64)
    group[np.array(rows, np.int64)] = np.arange(len(parts)).repeat(list(map(len, parts)))
    if not graph.num_edges or (not ignores and graph._adjacency.weight_range == (0, 0)):
        return _weightless_modularity()
    try:
        return modularity_of(graph, group, resolution, not ignores)
    except InputError:
        return _weightless_modularity()


def _weightless_modularity() -> int:
    """NetworkX's answer where the weights of the edges sum to zero."""
    if VERSION < (3, 7):
        raise ZeroDivisionError("the weights of the edges sum to zero") from None
    return 0


def strongly_connected_components(G: Any) -> Iterator[set[Any]]:
    """As in NetworkX, a component comes after all those that it has a path to."""
    edges = (net := _mirrored(G)).pattern._adjacency
    component, count = renumbered(strong_roots(edges), len(net))
    if count < 2:
        return _sets(net, component)
    depth = generations(Adjacency(contracted(edges.csr.pattern, component, count, "min"), True))
    return _sets(net, (count - depth[component].astype(np.int64)) * count + component)


def number_strongly_connected_components(G: Any) -> int:
    root = strong_roots(_mirrored(G).pattern._adjacency)
    return int(np.count_nonzero(root == np.arange(len(root))))


def is_strongly_connected(G: Any) -> bool:
    if not len(net := _mirrored(G)):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return number_strongly_connected_components(net) == 1


def is_directed_acyclic_graph(G: Any) -> bool:
    return bool(G.is_directed()) and NEVER not in generations(_mirrored(G).pattern._adjacency)


def topological_generations(G: Any) -> Iterator[list[Any]]:
    return _generations(_mirrored(G))  # NetworkX takes no refusal from inside a generator


def topological_sort(G: Any) -> Iterator[Any]:
    return (node for nodes in topological_generations(G) for node in nodes)


def minimum_spanning_edges(
    G: Any,
    algorithm: str = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    return _kruskal(_plain(G), False, weight, keys, data, ignore_nan)


def maximum_spanning_edges(
    G: Any,
    algorithm: str = "kruskal",
    weight: Any = "weight",
    keys: bool = True,
    data: bool = True,
    ignore_nan: bool = False,
) -> Iterator[tuple[Any, ...]]:
    return _kruskal(_plain(G), True, weight, keys, data, ignore_nan)


def minimum_spanning_tree(
    G: Any, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(_plain(G), False, weight, ignore_nan)


def maximum_spanning_tree(
    G: Any, weight: Any = "weight", algorithm: str = "kruskal", ignore_nan: bool = False
) -> Any:
    return _tree(_plain(G), True, weight, ignore_nan)


def _ends_may_differ(view: View, weight: Any) -> bool:
    if view.is_multigraph():  # filtered, it counts some edges that it does not list
        return True
    return not view.is_directed() and view.weighted(weight, "min").directed


def _sets(net: Network, keys: np.ndarray) -> Iterator[set[Any]]:
    rows = np.argsort(keys, kind="stable")
    return map(set, runs(net.nodes(rows), keys[rows]))


def _generations(net: Network) -> Iterator[list[Any]]:
    if not net.is_directed():
        raise nx.NetworkXError("Topological sort not defined on undirected graphs.")
    depth = generations(net.pattern._adjacency)
    rows = np.argsort(depth, kind="stable")[np.count_nonzero(depth == NEVER) :]
    size = net.most_nodes
    for nodes in runs(net.nodes(rows), depth[rows]):
        if net.most_nodes != size:  # these are the errors that NetworkX comes to
            if net.most_nodes > size or not all(node in net for node in nodes):
                raise RuntimeError("Graph changed during iteration")
            break
        yield nodes
    if len(rows) < len(depth) or net.most_nodes != size:
        raise nx.NetworkXUnfeasible("Graph contains a cycle or graph changed during iteration")


def _plain(G: Any) -> Any:
    """The NetworkX graph itself: its order of edges decides the ties."""
    if G.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for directed type")
    net = network(G)
    return net.source if isinstance(net, Converted) else net.source.to_networkx()


def _tree(H: Any, maximum: bool, weight: Any, ignore_nan: bool) -> Any:
    tree = H.__class__()
    tree.graph.update(H.graph)
    tree.add_nodes_from(H.nodes.items())
    tree.add_edges_from(_kruskal(H, maximum, weight, True, True, ignore_nan))
    return tree


def _kruskal(
    H: Any, maximum: bool, weight: Any, keys: bool, data: bool, ignore_nan: bool
) -> Iterator[tuple[Any, ...]]:
    """The very edges that Kruskal's method takes, in its order: each weighs its place in that."""
    edges = list(H.edges(data=True, **({"keys": True} if H.is_multigraph() else {})))
    weights = _exact([edge[-1].get(weight, 1) for edge in edges])

    def taken() -> Iterator[tuple[Any, ...]]:
        known = np.flatnonzero(weights == weights)
        if len(known) < len(edges) and not ignore_nan:
            raise ValueError(
                f"NaN found as an edge weight. Edge {edges[np.isnan(weights).argmax()]}"
            )
        way = -1 if maximum else 1  # turned twice, equal weights stay in their order
        order = known[::way][np.argsort(weights[known[::way]], kind="stable")][::way]
        row = {node: number for number, node in enumerate(H)}
        u, v = (np.fromiter((row[e[end]] for e in edges), np.int64)[order] for end in (0, 1))
        places = np.arange(len(order)) + 2  # a graph whose weights are all 1 would keep none
        graph = Graph._from_rows(Labels(range(len(row))), u, v, places, directed=False)
        found = spanning_forest(graph)._adjacency.edges()[2]
        for number in [] if found is None else order[np.sort(found) - 2].tolist():
            edge = edges[number]
            yield edge[:2] + (edge[2:-1] if keys else ()) + (edge[-1:] if data else ())

    return taken()
