"""What a `Graph` can say of itself: its edges, its degrees, its parts and its picture."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._core.adjacency import Adjacency
from ._core.checks import ensure_fits, explains_memory_errors
from ._core.csr import CSR
from ._core.extras import require
from ._core.labels import Labels
from ._core.lookup import edges_among, labels_at, rows_of
from .results import VertexMap

if TYPE_CHECKING:
    from .graph import Graph


class Questions:
    """The methods of `Graph` that answer in labels."""

    _adjacency: Adjacency
    _labels: Labels

    def __contains__(self, vertex: object) -> bool:
        return vertex in self._labels

    def neighbors(self, vertex: Hashable) -> list[Any]:
        """The vertices that `vertex` has an edge to, in the order of `labels`.

        Examples
        --------
        >>> from lagraphpy import Graph
        >>> Graph.from_edges([("a", "b"), ("b", "c")]).neighbors("b")
        ['a', 'c']
        """
        csr, row = self._adjacency.csr, self._labels.index(vertex)
        return self._labels.take(csr.indices[csr.indptr[row] : csr.indptr[row + 1]]).tolist()

    @explains_memory_errors
    def edges(self) -> list[tuple[Any, ...]]:
        """Each edge once, as (u, v), or as (u, v, weight) if the graph is weighted.

        Examples
        --------
        >>> from lagraphpy import Graph
        >>> Graph.from_edges([("b", "a", 2), ("b", "c", 1)]).edges()
        [('a', 'b', 2), ('b', 'c', 1)]
        """
        columns = self._edge_columns()
        count = len(columns["source"])
        ensure_fits(120 * count, f"a list of {count:,} edges (to_pandas() takes less)")
        return list(zip(*(column.tolist() for column in columns.values()), strict=True))

    @explains_memory_errors
    def to_pandas(self) -> Any:
        """A frame with a row for each edge: source, target and, if the graph has it, weight."""
        return require("pandas", "pandas", "to_pandas()").DataFrame(self._edge_columns())

    def degree(self) -> VertexMap:
        """The number of edge ends at each vertex: arcs in and out, and a self-loop twice.

        Examples
        --------
        >>> from lagraphpy import Graph
        >>> G = Graph.from_edges([("a", "b"), ("b", "c")], directed=True)
        >>> G.degree().top(1), G.in_degree()["a"], G.out_degree()["a"]
        ([('b', 2)], 0, 1)
        """
        edges = self._adjacency
        ends = edges.csr.indices if edges.directed else np.zeros(0, np.int64)
        if not edges.directed and edges.loops:
            ends = edges.csr.indices[edges.csr.indices == edges.csr.rows()]
        return VertexMap(self._labels, edges.out_degree + np.bincount(ends, minlength=edges.size))

    def in_degree(self) -> VertexMap:
        """The number of arcs into each vertex. In an undirected graph it is the `degree`."""
        edges = self._adjacency
        if not edges.directed:
            return self.degree()
        return VertexMap(self._labels, np.bincount(edges.csr.indices, minlength=edges.size))

    def out_degree(self) -> VertexMap:
        """The number of arcs out of each vertex. In an undirected graph it is the `degree`."""
        edges = self._adjacency
        return VertexMap(self._labels, edges.out_degree) if edges.directed else self.degree()

    @explains_memory_errors
    def subgraph(self, vertices: Iterable[Hashable]) -> Graph:
        """A new graph of `vertices`, in the order of `labels`, and of the edges among them.

        Raises
        ------
        KeyError
            If a vertex is not in the graph.
        TypeError
            If `vertices` is a Boolean mask.

        Examples
        --------
        >>> from lagraphpy import Graph
        >>> Graph.from_edges([("a", "b"), ("b", "c"), ("c", "a")]).subgraph(["c", "a"]).edges()
        [('a', 'c')]
        """
        return self._among(np.unique(rows_of(self._labels, vertices)))

    @explains_memory_errors
    def largest_component(self) -> Graph:
        """The connected component with most vertices, or the first of such, ignoring direction.

        Examples
        --------
        >>> from lagraphpy import Graph
        >>> Graph.from_edges([("a", "b"), ("x", "y"), ("y", "z")]).largest_component().labels
        ['x', 'y', 'z']
        """
        from .algorithms.components import connected_components

        root = connected_components(self)._values
        return self._among(np.flatnonzero(root == np.bincount(root, minlength=1).argmax()))

    @explains_memory_errors
    def reverse(self) -> Graph:
        """The graph with every arc turned round.

        Examples
        --------
        >>> from lagraphpy import Graph
        >>> Graph.from_edges([("a", "b")], directed=True).reverse().edges()
        [('b', 'a')]
        """
        return self._like(self._adjacency.in_csr, self._labels)

    def draw(self, values: Mapping[Any, Any] | None = None) -> Any:
        """Draw a graph of up to 1,000 vertices, the same way on every call. It needs matplotlib.

        Parameters
        ----------
        values : VertexMap or mapping, optional
            Numbers set the colour and the size of the vertices. Anything else, such as the result
            of `communities`, gives each group a colour. A vertex without a value is white.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it. A script calls its `savefig(path)`, or `pyplot.show()`.

        Raises
        ------
        ValueError
            If the graph is too large to be read from a drawing. The message says what to do.
        """
        from ._drawing.figure import draw

        return draw(self, values)  # type: ignore[arg-type]

    def _edge_columns(self) -> dict[str, np.ndarray]:
        rows, cols, weights = self._adjacency.edges()
        ends = {"source": self._labels.take(rows), "target": self._labels.take(cols)}
        return ends if weights is None else ends | {"weight": weights}

    def _among(self, rows: np.ndarray) -> Graph:
        """The subgraph on ascending rows."""
        return self._like(edges_among(self._adjacency.csr, rows), labels_at(self._labels, rows))

    def _like(self, csr: CSR, labels: Labels) -> Graph:
        """A graph of some of this one's edges, with the same kind of weights and of direction."""
        from .graph import Graph

        graph = Graph._from_csr(csr, labels, self._adjacency.directed)
        graph._adjacency.float_weights = self._adjacency.float_weights
        return graph
