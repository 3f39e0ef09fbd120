"""The immutable `Graph`: an adjacency matrix, its labels, and what is derived from them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, cast

import numpy as np
from graphblas import Matrix

from ._core import convert, frames, other_graphs
from ._core.adjacency import Adjacency
from ._core.any_adjacency import AnyAdjacency
from ._core.checks import explains_memory_errors, one_of, optional_flag
from ._core.columns import Picks
from ._core.csr import CSR, DUPLICATES, from_pairs
from ._core.doubts import warn
from ._core.edges import edges_in, of_frame
from ._core.extras import require
from ._core.labels import Labels, row_names
from ._core.masks import is_mask, mask_message, refuse_mask
from ._core.views import matrix_view
from ._core.weights import as_weights
from ._questions import Questions
from .errors import InputError, InputTypeError


class Graph(Questions):
    """A directed or undirected graph that never changes.

    It copies what it is given. Its transpose, degrees and the like are worked out when first
    needed and then kept, so build one `Graph` to run several algorithms.

    Parameters
    ----------
    data : matrix, data frame, or a graph of lagraphpy, NetworkX, igraph, NetworKit or rustworkx
        In a `graphblas.Matrix`, a SciPy sparse matrix or a square NumPy array, entry (u, v) is the
        weight of the edge from u to v. A stored zero is an edge, except in a dense array without
        a mask or a BSR block. A square frame whose index matches its columns is such a matrix, and
        any other is a table of edges, as in `from_edges`.
    directed : bool, optional
        By default a matrix is directed unless it is symmetric. False adds the reverse of each
        edge, and keeps the lesser weight where the two differ.
    labels : sequence, optional
        A name for each row. By default 0…n-1, or the names that `data` has.
    source, target : str or int, optional
        The columns of the two ends in a table of edges, by name or by position from 0.
    weight : str, int or False, optional
        The attribute or the column that holds the weights, or False for none. By default the one
        called weight.
    duplicates : {"min", "max", "sum", "error"}, optional
        What becomes of parallel edges. By default the lightest is kept, and if they are those of
        a multigraph, a warning says so.

    Raises
    ------
    ValueError
        If the matrix is not square or is complex, or the labels do not match its rows.
    TypeError
        If `data` is none of the above.

    Examples
    --------
    >>> import numpy as np
    >>> G = Graph(np.array([[0, 2], [2, 0]]), labels=["a", "b"])
    >>> G
    <Graph: undirected, weighted, 2 vertices, 1 edge>
    >>> G.labels
    ['a', 'b']
    """

    _adjacency: Adjacency  # all that the other folders read
    _labels: Labels

    @explains_memory_errors
    def __init__(
        self,
        data: Any,
        *,
        directed: bool | None = None,
        labels: Iterable[Hashable] | None = None,
        source: str | int | None = None,
        target: str | int | None = None,
        weight: Hashable = None,
        duplicates: str | None = None,
    ) -> None:
        directed = optional_flag("directed", directed)
        rule = "min" if duplicates is None else one_of("duplicates", duplicates, DUPLICATES)
        ignores_values = False
        if frames.is_frame(data):
            data = Graph._from_frame(data, Picks.checked(source, target, weight), directed, rule)
        elif source is not None or target is not None:
            raise InputError(
                f"source= and target= pick columns of a data frame, not of a {type(data).__name__}"
            )
        elif other_graphs.is_graph(data):
            data = Graph._from_other(data, weight, duplicates)
        elif not (ignores_values := weight is False) and weight is not None:
            raise InputError(
                f"a {type(data).__name__} has no weight {weight!r}: leave weight= out, or pass "
                "weight=False to ignore its values"
            )
        if isinstance(data, Graph):
            csr = data._adjacency.csr._replace(weights=data._adjacency.given_weights())
            names, was_directed = data._labels, data._adjacency.declared
        else:
            csr = convert.matrix_to_csr(data, copy=True)
            names, was_directed = Labels(range(csr.size)), None
        if ignores_values:
            csr = csr.pattern
        if labels is not None:
            labels = frames.vertex_column(labels) if frames.is_frame(labels) else labels
            names = row_names(labels, csr.size)
        if directed is False and was_directed is not False:
            weights = None if csr.weights is None else as_weights(csr.weights)
            csr = from_pairs(
                csr.size,
                csr.rows(),
                csr.indices,
                weights,
                mirror=True,
                duplicates=rule,
                labels=names,
            )
        elif (
            directed is None and was_directed is None and (doubt := convert.doubt_of_symmetry(csr))
        ):
            warn(doubt)
        self._fill(csr, names, was_directed if directed is None else directed)

    @classmethod
    @explains_memory_errors
    def from_edges(
        cls,
        edges: Any,
        *,
        directed: bool | None = False,
        vertices: Iterable[Hashable] | None = None,
        duplicates: str = "min",
        source: str | int | None = None,
        target: str | int | None = None,
        weight: str | int | bool | None = None,
    ) -> Graph:
        """Build a graph from a list of edges. Its labels are the vertices' names, sorted.

        Parameters
        ----------
        edges : pairs, triples, an array of either, or a table
            A table is a pandas, Polars or Arrow frame, a record array, or a list of dicts or named
            tuples. Its columns mean what they would in a file, as docs/tables.md describes, and a
            `UserWarning` says where they are in doubt. A 2 × m array is m edges if m is over 3.
        directed : bool or None
            None follows Gephi's Type column, if a table has one.
        vertices : iterable, optional
            More vertices, which need have no edge.
        duplicates : {"min", "max", "sum", "error"}
            What becomes of a repeated edge. Under "sum", an unweighted edge weighs its count.
        source, target : str or int, optional
            The columns of the two ends, by name or by position from 0.
        weight : str, int or False, optional
            The column of the weights, or False for none. By default the one called weight, or the
            third if none has a name and the ends are not picked.

        Examples
        --------
        >>> Graph.from_edges([("a", "b"), ("b", "c")], vertices=["z"]).labels
        ['a', 'b', 'c', 'z']
        >>> calls = [{"day": 5, "by": "Ann", "with": "Bo", "minutes": 12}]
        >>> Graph.from_edges(calls, source="by", target="with", weight="minutes")
        <Graph: undirected, weighted, 2 vertices, 1 edge>
        """
        extra = frames.vertex_column(() if vertices is None else vertices)
        picks = Picks.checked(source, target, weight)
        found = edges_in(edges, picks, extra, optional_flag("directed", directed))
        if is_mask(extra):
            _refuse_mask_as_vertices(found.labels, extra)
        return cls._from_rows(*found[:4], directed=found.directed, duplicates=duplicates)

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return self._adjacency.size

    @property
    def num_edges(self) -> int:
        """The number of edges. An undirected edge counts once, and so does a self-loop."""
        return (
            self._adjacency.entries
            if self.directed
            else (self._adjacency.entries + self._adjacency.loops) // 2
        )

    @property
    def directed(self) -> bool:
        """Whether the edges have a direction."""
        return self._adjacency.directed

    @property
    def weighted(self) -> bool:
        """Whether any edge weighs other than 1."""
        return self._adjacency.weighted

    @property
    def labels(self) -> Labels:
        """The vertices' names in the order of the matrix's rows, as a read-only sequence."""
        return self._labels

    def to_graphblas(self) -> Matrix:
        """A copy of the adjacency matrix, with rows in the order of `labels`."""
        return matrix_view(
            self._adjacency.csr._replace(weights=self._adjacency.given_weights()), one=1
        ).dup()

    def to_scipy(self) -> Any:
        """A copy of the adjacency matrix as a `csr_array`, with rows in the order of `labels`."""
        from scipy import sparse

        csr, weights = self._adjacency.csr, self._adjacency.given_weights()
        values = (
            np.ones(self._adjacency.entries, np.int64) if weights is None else np.array(weights)
        )
        index = np.int32 if max(self._adjacency.entries, csr.size) < 2**31 else np.int64
        parts = values, csr.indices.astype(index), csr.indptr.astype(index)
        return sparse.csr_array(parts, shape=(csr.size, csr.size))

    def to_networkx(self) -> Any:
        """A copy as a NetworkX `Graph` or `DiGraph`, with any weights in the attribute "weight"."""
        networkx = require("networkx", "networkx", "to_networkx()")
        graph = networkx.DiGraph() if self.directed else networkx.Graph()
        graph.add_nodes_from(self._labels)
        rows, cols, weights = self._adjacency.edges()
        ends = self._labels.take(rows).tolist(), self._labels.take(cols).tolist()
        if weights is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
        return graph

    def __repr__(self) -> str:
        n, m = self.num_vertices, self.num_edges
        return (
            f"<Graph: {'' if self.directed else 'un'}directed, "
            f"{'weighted, ' if self.weighted else ''}"
            f"{n:,} {'vertex' if n == 1 else 'vertices'}, {m:,} {'edge' if m == 1 else 'edges'}>"
        )

    # NetworkX hands a call on this graph to the backend, after asking what kind of graph it is.

    __networkx_backend__ = "lagraphpy"

    def is_directed(self) -> bool:
        """`directed`, under the name that NetworkX asks for."""
        return self.directed

    def is_multigraph(self) -> bool:
        """False: repeated edges are merged. NetworkX asks this."""
        return False

    # A pickle holds plain arrays under these keys and no cache. Later releases must read them.

    def __getstate__(self) -> dict[str, Any]:
        return {
            "indptr": self._adjacency.csr.indptr,
            "indices": self._adjacency.csr.indices,
            "weights": self._adjacency.given_weights(),
            "labels": self._labels,
            "directed": self._adjacency.declared,
            "origin": self._adjacency.origin,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        csr = CSR(state["indptr"], state["indices"], state["weights"])
        self._fill(csr, state["labels"], state["directed"])
        self._adjacency.origin = state["origin"]

    # Construction inside the package.

    def _fill(self, csr: CSR, labels: Labels, directed: bool | None) -> None:
        self._adjacency, self._labels = Adjacency(csr, directed), labels

    @classmethod
    def _from_csr(cls, csr: CSR, labels: Labels, directed: bool | None) -> Graph:
        """Take over `csr`, which must be symmetric if `directed` is False."""
        graph = cls.__new__(cls)
        graph._fill(csr, labels, directed)
        return graph

    @classmethod
    def _over(cls, edges: AnyAdjacency, labels: Labels) -> Graph:
        """A graph for the algorithms that read no more of its edges than `AnyAdjacency` has."""
        graph = cls.__new__(cls)
        graph._adjacency, graph._labels = cast(Adjacency, edges), labels
        return graph

    @classmethod
    def _from_rows(
        cls,
        labels: Labels,
        rows: np.ndarray,
        cols: np.ndarray,
        weights: np.ndarray | None = None,
        *,
        directed: bool | None,
        duplicates: str = "min",
    ) -> Graph:
        """Build from edges given by row number. False mirrors them; None asks the matrix."""
        n, mirror = len(labels), directed is False
        csr = from_pairs(
            n, rows, cols, weights, mirror=mirror, duplicates=duplicates, labels=labels
        )
        return cls._from_csr(csr, labels, directed)

    @classmethod
    def _from_other(cls, other: Any, weight: Any, duplicates: str | None) -> Graph:
        """Build from another library's graph."""
        labels, rows, cols, weights, directed = other_graphs.edges_of(other, weight)
        rule = duplicates or "min"
        graph = cls._from_rows(labels, rows, cols, weights, directed=directed, duplicates=rule)
        if duplicates is None and other_graphs.may_repeat(other) and graph.num_edges < len(rows):
            warn(
                f"{len(rows) - graph.num_edges:,} repeated edges were merged, and the lightest was "
                'kept: add them up with Graph(data, duplicates="sum"), or confirm that with '
                'duplicates="min"'
            )
        return graph

    @classmethod
    def _from_frame(cls, data: Any, picks: Picks, directed: bool | None, duplicates: str) -> Graph:
        """Build from a frame that is an adjacency matrix, or else a table of edges."""
        frame = frames.of_frame(data)
        if picks.has_ends or picks.weight or not (matrix := frames.adjacency(data, frame)):
            found = of_frame(frame, picks, warn, directed)
            return cls._from_rows(*found[:4], directed=found.directed, duplicates=duplicates)
        if len(matrix[0]) == 3 and not frames.adjacency(data, frame, surely=True):
            warn(
                "the frame was taken for an adjacency matrix, because its index matches its "
                "columns: if it lists edges, use Graph.from_edges(frame), and otherwise "
                "Graph(frame.to_numpy())"
            )
        csr = convert.matrix_to_csr(matrix[0], copy=True)
        labels = row_names(range(csr.size) if matrix[1] is None else matrix[1], csr.size)
        return cls._from_csr(csr.pattern if picks.weight is False else csr, labels, None)


def _refuse_mask_as_vertices(labels: Labels, extra: np.ndarray) -> None:
    """True and False may be new vertices, unless they merge with 1 and 0 or repeat among others."""
    refuse_mask(labels, extra, "vertices")
    if len(extra) > 2 and not is_mask(labels):
        raise InputTypeError(mask_message("vertices"))


def as_graph(data: Any, *, weights: bool = True) -> Graph:
    """`data` as a `Graph` for the length of one call.

    With `weights=False` the weights are not even read, and the caller's index arrays are used in
    place where they can be. Such a graph must not outlive the call, nor be asked its direction.
    """
    if isinstance(data, Graph):
        return data
    if weights:
        return Graph(data)
    if other_graphs.is_graph(data):
        return Graph._from_other(data, False, "min")
    if frames.is_frame(data):
        return Graph(data, weight=False)
    csr = convert.matrix_to_csr(data, copy=False)
    return Graph._from_csr(csr.pattern, Labels(range(csr.size)), None)
