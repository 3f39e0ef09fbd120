"""The searches whose caller may stop early: each costs in proportion to what has been taken.

The algebra works on the whole graph, which must first be converted. So these start as NetworkX
does, and change over once the work so far is a fair share of that price.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from _lagraphpy_networkx.policy import LEAST_NODES, SHARE
from _lagraphpy_networkx.trials import WIDE

from ..algorithms._tuning.batches import CELLS
from ..algorithms.bfs import bfs
from ._graphs import Converted, Network, network
from ._paths import (
    depth_limit,
    levels_from,
    nearest_first,
    not_in_graph,
    runs,
    single_source_shortest_path_length,
)

LEAST_REACH = 1 / 32  # of the nodes: about what a cell of a row costs, against an entry of a dict
WIDE_NODES = WIDE // 4  # the nodes of a wide level, in a graph sparse enough to be deep


def bfs_layers(G: Any, sources: Any) -> Iterator[list[Any]]:
    net = network(G)
    sources = [sources] if sources in net else list(dict.fromkeys(net.unmasked(sources, "sources")))
    for node in sources:
        if node not in net:
            raise not_in_graph(node)
    walk = _Walk(net, sources)
    yield from walk
    if not walk.finished:
        yield from islice(_layers(net, sources), walk.layers, None)


def has_path(G: Any, source: Any, target: Any) -> bool:
    net = network(G)
    for role, node in ("Source", source), ("Target", target):
        if node not in net:
            raise nx.NodeNotFound(f"{role} {node} is not in G")
    net.require_mirrored()  # NetworkX searches from both ends
    walk = _Walk(net, [source])
    if any(target in walk.found for _ in walk) or walk.finished:
        return target in walk.found
    start, end = (net.vertex(row) for row in net.bunch([source, target]).tolist())
    return end in bfs(net.pattern, start, parents=False).level


def all_pairs_shortest_path_length(G: Any, cutoff: Any = None) -> Iterator[tuple[Any, Any]]:
    net = network(G)
    if depth_limit(cutoff) is not None:
        for node in net.nodes():
            yield node, single_source_shortest_path_length(net, node, cutoff)
        return
    n, done = len(net), 0
    if isinstance(net, Converted) and n >= LEAST_NODES:
        done = yield from _first_rows(net, n)
    while done < n:  # no batch is larger than all that came before it
        rows = np.arange(done, min(2 * done + 1, n))
        done += len(rows)
        for node, level in zip(net.nodes(rows), levels_from(net, rows), strict=True):
            yield node, net.named(level._values, nearest_first(level))


class _Walk:
    """The first layers of a search, node by node, for as long as that is the cheaper way."""

    def __init__(self, net: Network, sources: list[Any]) -> None:
        self._net, self._sources = net, sources
        self.found, self.layers, self.finished = set(sources), 0, False

    def __iter__(self) -> Iterator[list[Any]]:
        net, found, layer, work = self._net, self.found, self._sources, 0
        n = net.most_nodes
        while layer:
            self.layers += 1
            yield list(layer)
            around = list(map(net.neighbours, layer))
            width = sum(map(len, around))
            work += (len(layer) + width) * net.step_cost
            far = width >= WIDE and work >= SHARE * n  # only then is `size` worth counting
            if n < LEAST_NODES or (far and work >= SHARE * net.size and not net.has_chains):
                return
            layer = []
            for neighbours in around:
                for node in neighbours:
                    if node not in found:
                        found.add(node)
                        layer.append(node)
        self.finished = True


def _layers(net: Network, sources: list[Any]) -> Iterator[list[Any]]:
    """All the layers, by the algebra."""
    roots = map(net.vertex, net.bunch(sources).tolist())
    level = bfs(net.pattern, sources=roots, parents=False).level
    rows = nearest_first(level)
    return runs(net.nodes(rows), level._values[rows])


def _first_rows(net: Converted, n: int) -> Generator[tuple[Any, Any], None, int]:
    """NetworkX's own rows, until they show that batches would be faster. Returns their number."""
    reached = levels = 0
    for done, node in enumerate(net.source, 1):
        row = nx.single_source_shortest_path_length(net.source, node, backend="networkx")
        reached, levels = reached + len(row), levels + 1 + next(reversed(row.values()))
        yield node, row
        batch = min(done, max(CELLS // n, 1))
        far, wide = reached >= LEAST_REACH * n * done, reached * batch >= WIDE_NODES * levels
        if far and wide and reached >= SHARE * n and reached >= SHARE * net.size:
            return done
    return n
