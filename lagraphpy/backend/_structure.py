"""NetworkX's components, triangles, cores and trusses."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from ..algorithms import triangles as _triangles
from ..algorithms._subgraphs import both_ways
from ..algorithms.components import component_roots
from ..algorithms.core_number import peel_cores
from ..algorithms.ktruss import ktruss
from ..algorithms.tc import tc
from ._graphs import Converted, Network, View, network
from ._paths import runs


def connected_components(G: Any) -> Iterator[set[Any]]:
    return _components(_mirrored(G))  # NetworkX takes no refusal from inside a generator


def number_connected_components(G: Any) -> int:
    root = _roots(_mirrored(G))
    return int(np.count_nonzero(root == np.arange(len(root))))


def is_connected(G: Any) -> bool:
    net = _mirrored(G)
    if not len(net):
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return number_connected_components(net) == 1


def node_connected_component(G: Any, n: Any) -> set[Any]:
    net = _mirrored(G)
    hash(n)  # NetworkX's TypeError for a list
    if (row := net.row(n)) is None:
        raise KeyError(n)
    root = _roots(net)
    return set(net.nodes(np.flatnonzero(root == root[row])))


def triangles(G: Any, nodes: Any = None) -> Any:
    net = _mirrored(G)
    if nodes is not None:
        _refuse_multigraph(net)
    return _for_nodes(net, _triangles.triangles(net.pattern).to_numpy(), nodes)


def clustering(G: Any, nodes: Any = None, weight: Any = None) -> Any:
    net = _mirrored(G)
    _refuse_multigraph(net)
    shares = _triangles.clustering(net.pattern).to_numpy()
    return _for_nodes(net, np.where(shares == 0, 0, shares.astype(object)), nodes)  # an int 0


def average_clustering(
    G: Any, nodes: Any = None, weight: Any = None, count_zeros: bool = True
) -> float:
    shares = [share for share in clustering(G, nodes).values() if share or count_zeros]
    return float(sum(shares) / len(shares))


def transitivity(G: Any) -> float:
    net = _mirrored(G)
    _refuse_multigraph(net)
    closed, degree = 6 * tc(net.pattern), np.diff(net.pattern._adjacency.simple_csr.indptr)
    return closed / int((degree * (degree - 1)).sum()) if closed else 0


def core_number(G: Any) -> dict[Any, int]:
    net = _mirrored(G)
    _refuse_loops(net)
    graph = net.pattern  # in a directed graph, NetworkX's degree counts the arcs in and out
    twice = graph.directed and graph._adjacency.symmetric
    return net.named(peel_cores(both_ways(graph)) * (2 if twice else 1))


def k_truss(G: Any, k: Any) -> Any:
    net = network(G)
    if isinstance(net, View):  # as NetworkX does, which also settles which direction's data count
        net = Converted(net.source.copy())
    _refuse_loops(net)
    return net.subgraph(ktruss(net.pattern, math.ceil(min(k, len(net) + 1)) if k > 0 else 0))


def _mirrored(G: Any) -> Network:
    net = network(G)
    net.require_mirrored()
    return net


def _components(net: Network) -> Iterator[set[Any]]:
    root = _roots(net)
    rows = np.argsort(root, kind="stable")
    yield from map(set, runs(net.nodes(rows), root[rows]))


def _roots(net: Network) -> np.ndarray:
    return component_roots(net.pattern._adjacency.undirected_csr)


def _for_nodes(net: Network, values: np.ndarray, nodes: Any) -> Any:
    """One node's value, or a dict for several or for all."""
    if nodes is None:
        return net.named(values)
    if (row := net.row(nodes)) is not None:
        return values.item(row)
    return net.named(values, net.bunch(net.unmasked(nodes, "nodes")))


def _refuse_multigraph(net: Network) -> None:
    if net.is_multigraph():
        raise nx.NetworkXNotImplemented("not implemented for multigraph type")


def _refuse_loops(net: Network) -> None:
    if net.pattern._adjacency.loops:
        raise nx.NetworkXNotImplemented(
            "Input graph has self loops: drop them with G.remove_edges_from(nx.selfloop_edges(G))"
        )
