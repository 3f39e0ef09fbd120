"""The kinds of graph that NetworkX hands to the backend, behind one interface.

The algorithms see vertices 0…n-1 in the order of the nodes, and their results are named here.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from _lagraphpy_networkx import trials

from .._core.csr import from_pairs
from .._core.labels import Labels
from .._core.masks import BOOLEAN, is_mask, mask_message
from .._core.weights import as_weights
from ..graph import Graph


class Network:
    """A lagraphpy `Graph` as NetworkX's functions see it: any weights are called "weight"."""

    __networkx_backend__ = "lagraphpy"
    step_cost = 16  # of a step of a walk by `neighbours`, against one through NetworkX's dicts

    def __init__(self, source: Any) -> None:
        self.source = source

    def is_directed(self) -> bool:
        return bool(self.source.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.source.is_multigraph())

    def __len__(self) -> int:
        return int(self.source.num_vertices)

    def __contains__(self, node: object) -> bool:
        return self.row(node) is not None

    def row(self, node: Any) -> int | None:
        """The row of `node`, or None if it is no node."""
        return self.source.labels.find(node)

    def nodes(self, rows: np.ndarray | None = None) -> list[Any]:
        """The nodes in `rows`, or all of them."""
        return list(self.source.labels) if rows is None else self.source.labels.take(rows).tolist()

    def named(self, values: np.ndarray, rows: np.ndarray | None = None) -> dict[Any, Any]:
        """A dict from node to its value, for `rows` in their order, or for all."""
        picked = values if rows is None else values[rows]
        return dict(zip(self.nodes(rows), picked.tolist(), strict=True))

    def unmasked(self, nodes: Any, what: str) -> Any:
        """`nodes`, unless they are a mask, which NetworkX reads as the nodes 0 and 1."""
        if isinstance(nodes, Iterator):
            nodes = list(nodes)
        if is_mask(nodes):
            rows = self.bunch([False, True])
            if not any(isinstance(node, BOOLEAN) for node in self.nodes(rows)):
                raise nx.NetworkXError(mask_message(what))
        return nodes

    def bunch(self, nodes: Iterable[Any]) -> np.ndarray:
        """The rows of those of `nodes` that are in the graph, as `nbunch_iter` finds them."""
        try:
            rows = [self.row(node) for node in dict.fromkeys(nodes)]
        except TypeError:
            raise nx.NetworkXError(f"{nodes!r} is not a node or a sequence of nodes.") from None
        return np.array([row for row in rows if row is not None], np.int64)

    @property
    def pattern(self) -> Graph:
        """The graph, for an algorithm that reads no weights."""
        return self.source

    def weighted(self, weight: Hashable, duplicates: str) -> Graph:
        """The graph with the attribute `weight`, or else 1, on each edge."""
        graph = self.source
        if graph.weighted and weight == "weight":
            return graph
        if not graph.weighted and not graph._adjacency.float_weights:
            return graph  # its edges weigh the int 1 already
        return Graph._from_csr(graph._adjacency.csr.pattern, graph.labels, graph.directed)

    def subgraph(self, part: Graph) -> Any:
        """A NetworkX graph of the vertices and edges of `part`, with all their attributes."""
        result = part.to_networkx()
        if self.source.weighted and part.num_edges:
            rows, (u, v, _) = self.bunch(part.labels), part._adjacency.edges()
            weights = self.source.to_scipy()[rows[u], rows[v]].tolist()
            ends = self.nodes(rows[u]), self.nodes(rows[v])
            result.add_weighted_edges_from(zip(*ends, weights, strict=True))
        return result

    def vertex(self, row: int) -> Any:
        """What the graphs from `pattern` and `weighted` call a row."""
        return self.source.labels[row]

    def require_mirrored(self) -> None:
        """Decline a graph in which an edge can be seen from one of its ends only."""

    def neighbours(self, node: Any) -> Collection[Any]:
        """The nodes that `node` points to, without any work on the rest of the graph."""
        csr, row = self.source._adjacency.csr, self.source.labels.index(node)
        return self.nodes(csr.indices[csr.indptr[row] : csr.indptr[row + 1]])

    @property
    def most_nodes(self) -> int:
        """A bound on the number of nodes that takes no counting."""
        return len(self)

    @property
    def size(self) -> int:
        """The nodes and the entries together."""
        return len(self) + len(self.source._adjacency.csr.indices)

    @property
    def has_chains(self) -> bool:
        """Whether a walk is known to beat a product for each level."""
        return False


class Converted(Network):
    """A NetworkX graph, converted when first needed. NetworkX drops it if the graph changes."""

    step_cost = 1

    def __init__(self, source: Any) -> None:
        super().__init__(source)
        self.graphs: dict[tuple[Hashable, str], Graph] = {}

    def __len__(self) -> int:
        return len(self.source)

    def __contains__(self, node: object) -> bool:
        return node in self.source

    def row(self, node: Any) -> int | None:
        return self._rows[node] if node in self.source else None

    def nodes(self, rows: np.ndarray | None = None) -> list[Any]:
        return list(self._rows) if rows is None else self._nodes[rows].tolist()

    @property
    def pattern(self) -> Graph:
        return next(iter(self.graphs.values())) if self.graphs else self.weighted(None, "min")

    def weighted(self, weight: Hashable, duplicates: str) -> Graph:
        key = weight, duplicates if self.is_multigraph() else "min"
        if key not in self.graphs:
            try:
                self.graphs[key] = self._convert(*key)
            except OverflowError as error:
                raise NotImplementedError("the weights do not fit in 64 bits") from error
        return self.graphs[key]

    def subgraph(self, part: Graph) -> Any:
        source, rows, (u, v, _) = self.source, np.asarray(part.labels), part._adjacency.edges()
        result, adjacency = source.__class__(), dict(source.adjacency())
        result.graph.update(source.graph)
        result.add_nodes_from((node, source.nodes[node]) for node in self.nodes(rows))
        ends = zip(self.nodes(rows[u]), self.nodes(rows[v]), strict=True)
        result.add_edges_from((a, b, adjacency[a][b]) for a, b in ends)
        return result

    def vertex(self, row: int) -> Any:
        return row

    def neighbours(self, node: Any) -> Collection[Any]:
        return self.source._adj[node]

    @cached_property
    def size(self) -> int:
        return len(self) + trials.entries(self.source)

    @cached_property
    def has_chains(self) -> bool:
        return trials.has_chains(self.source)

    @cached_property
    def _rows(self) -> dict[Any, int]:
        return {node: row for row, node in enumerate(self.source)}

    @cached_property
    def _nodes(self) -> np.ndarray:
        return np.fromiter(self._rows, object, len(self._rows))

    def _convert(self, weight: Hashable, duplicates: str) -> Graph:
        around = list(map(dict(self.source.adjacency()).__getitem__, self._rows))
        return self._from_dicts(around, weight, duplicates, self.is_directed())

    def _from_dicts(
        self, around: list[Any], weight: Hashable, duplicates: str, directed: bool | None
    ) -> Graph:
        """Read each node's dict of neighbours whole, several times faster than `G.edges`."""
        n, row_of = len(around), self._rows.__getitem__
        rows = np.repeat(np.arange(n), np.fromiter(map(len, around), np.int64, n))
        cols = np.fromiter(map(row_of, chain.from_iterable(around)), np.int64, len(rows))
        data: Any = chain.from_iterable(neighbours.values() for neighbours in around)
        if self.is_multigraph() and (weight is not None or duplicates == "sum"):
            bundles = list(data)
            counts = np.fromiter(map(len, bundles), np.int64, len(bundles))
            rows, cols = rows.repeat(counts), cols.repeat(counts)
            data = chain.from_iterable(bundle.values() for bundle in bundles)
        weights = None if weight is None else _exact([edge.get(weight, 1) for edge in data])
        csr = from_pairs(n, rows, cols, weights, duplicates=duplicates)
        return Graph._from_csr(csr, Labels(range(n)), directed)


class View(Converted):
    """A view of a NetworkX graph, for the length of one call.

    An undirected view need not be symmetric: over a directed graph each end of an edge shows its
    own arc's data, and a filter may hide an edge from one end only. NetworkX's searches then follow
    what each node shows, and its PageRank takes each edge from the end that comes first.
    """

    def weighted(self, weight: Hashable, duplicates: str) -> Graph:
        if duplicates == "min" or self.is_directed():
            return super().weighted(weight, duplicates)
        source = self.source
        plain = (nx.MultiGraph if self.is_multigraph() else nx.Graph)()
        plain.add_nodes_from(self._rows)
        plain.add_edges_from(source.edges(data=True))
        return Converted(plain).weighted(weight, duplicates)

    def require_mirrored(self) -> None:
        if self._has_one_sided_edge:
            raise NotImplementedError("the view's filter hides an edge from one of its ends only")

    @property
    def most_nodes(self) -> int:
        return len([*self._layers()][-1])

    @cached_property
    def _has_one_sided_edge(self) -> bool:
        if all(
            G.is_directed() or getattr(G, "_EDGE_OK", nx.filters.no_filter) is nx.filters.no_filter
            for G in self._layers()
        ):
            return False
        G = self.source
        into = G._pred if G.is_directed() else G._adj
        return {(u, v) for u in G for v in G._adj[u]} != {(u, v) for v in G for u in into[v]}

    def _layers(self) -> Iterator[Any]:
        """The view, what it shows, and so on down to a real graph."""
        G = self.source
        while trials.is_view(G):
            yield G
            G = G._graph
        yield G

    def _convert(self, weight: Hashable, duplicates: str) -> Graph:
        # Copy each node's neighbours: a filtered multigraph counts some that it does not list.
        around = [dict(self.source._adj[node].items()) for node in self._rows]
        return self._from_dicts(around, weight, duplicates, self.is_directed() or None)


class _View(Network):
    """What NetworkX caches for a view. It keeps this even when the graph beneath changes."""


def _exact(values: list[Any]) -> np.ndarray:
    """Weights as an array, if arithmetic on that gives what Python's would."""
    kinds = set(map(type, values))
    for kind in kinds:
        if not issubclass(kind, int | float | np.integer):
            raise NotImplementedError(f"a weight of type {kind.__name__} has no exact 64-bit form")
    weights = as_weights(values)
    if weights.dtype.kind == "f" and not all(issubclass(kind, float) for kind in kinds):
        whole = [abs(int(value)) for value in values if not isinstance(value, float)]
        if sum(whole) > 2**53:
            raise NotImplementedError("the weights mix floats with ints too large for a float")
    return weights


def network(G: Any) -> Network:
    """Whatever graph NetworkX passed, behind the common interface."""
    if isinstance(G, Network):
        return View(G.source) if isinstance(G, _View) else G
    return Network(G) if isinstance(G, Graph) else network(convert_from_nx(G))


def convert_from_nx(G: Any, *args: Any, **wanted: Any) -> Network:
    """Wrap a NetworkX graph. Each function reads just the attribute that it needs."""
    if trials.is_view(G):
        return _View(G)
    kept = trials.conversion(G)  # NetworkX asks again for each set of attributes
    return Converted(G) if kept is None else kept


def convert_to_nx(obj: Any, *, name: str | None = None) -> Any:
    """A graph of this backend as a NetworkX graph; any other result as it is."""
    obj = obj.source if isinstance(obj, Network) else obj
    return obj.to_networkx() if isinstance(obj, Graph) else obj
