"""What the algorithms return: a value per vertex, and the trees of BFS and SSSP."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Hashable, ItemsView, Iterator, Mapping, ValuesView
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
from graphblas import Vector

from ._core.cache import cached
from ._core.checks import whole_number
from ._core.extras import require
from ._core.labels import Labels
from .errors import InputError, InputTypeError, UnknownVertexError

_BATCH = 1 << 16  # values turned into Python objects at a time


class VertexMap(Mapping):
    """A read-only mapping from vertex to value, in which an unreached vertex is absent.

    It is a view of arrays, and builds no dict. Algorithms return it; there is no need to build one.

    Examples
    --------
    >>> from lagraphpy import Graph, bfs
    >>> level = bfs(Graph.from_edges([("a", "b"), ("b", "c")], vertices=["z"]), "a").level
    >>> level["c"], "z" in level
    (2, False)
    >>> level.to_numpy(missing=-1)
    array([ 0,  1,  2, -1])
    >>> level.top(2)
    [('c', 2), ('b', 1)]
    """

    def __init__(
        self,
        labels: Labels,
        values: np.ndarray,
        present: np.ndarray | None = None,
        *,
        of_vertices: bool = False,
    ) -> None:
        # One value for each row, which counts only where `present` is true. With `of_vertices`,
        # the values are rows themselves, and are shown as labels.
        self._labels, self._values, self._of_vertices = labels, values, of_vertices
        self._present = np.ones(len(values), bool) if present is None else present

    @property
    def vector(self) -> Vector:
        """A new `graphblas.Vector` in the order of `G.labels`.

        Where the values are vertices, as parents are, it holds their row numbers.
        """
        rows = np.flatnonzero(self._present)
        return Vector.from_coo(rows, _widened(self._values[rows]), size=len(self._labels))

    def to_numpy(self, missing: Any = math.nan) -> np.ndarray:
        """A new array in the order of `G.labels`, with `missing` for each absent vertex.

        If a vertex is absent, the array has a type that holds `missing` too: floats for NaN, or
        Python objects where floats would round a value.
        """
        rows = np.flatnonzero(self._present)
        values = self._at(rows)
        if len(rows) == len(self._labels):
            return values
        dtype = np.asarray(missing).dtype
        numeric = dtype.kind in "biuf" and values.dtype.kind in "biuf"
        dtype = np.result_type(values, dtype) if numeric else np.dtype(object)
        if dtype.kind == "f" and values.dtype.kind in "iu" and np.any(np.abs(values) > 2**53):
            dtype = np.dtype(object)
        result = np.empty(len(self._labels), dtype)
        result.fill(missing)
        result[rows] = values
        return result

    def to_pandas(self) -> Any:
        """A `pandas.Series` of the present vertices, indexed by label."""
        pandas = require("pandas", "pandas", "to_pandas()")
        rows = np.flatnonzero(self._present)
        return pandas.Series(self._at(rows), index=_index(pandas, self._labels.take(rows)))

    def groups(self) -> list[list[Any]]:
        """The vertices that share each value, the largest group first.

        Each group is in the order of `G.labels`, and so are groups of equal size.

        Examples
        --------
        >>> from lagraphpy import Graph, connected_components
        >>> connected_components(Graph.from_edges([("a", "b"), ("x", "y"), ("y", "z")])).groups()
        [['x', 'y', 'z'], ['a', 'b']]
        """
        rows = np.flatnonzero(self._present)
        _, first, group, sizes = np.unique(self._values[rows], True, True, True)
        vertices = self._labels.take(rows[np.lexsort((first[group], -sizes[group]))]).tolist()
        ends = np.cumsum(np.sort(sizes)[::-1]).tolist()
        return [vertices[start:stop] for start, stop in pairwise([0, *ends])]

    def top(self, k: int = 10) -> list[tuple[Any, Any]]:
        """The `k` (vertex, value) pairs of greatest value; ties go in the order of `G.labels`."""
        k = whole_number("k", k)
        if self._of_vertices:
            raise InputError("top() ranks numbers, and these values are vertices")
        rows = np.flatnonzero(self._present)
        values = self._values[rows]
        if 0 < k < len(rows):
            contenders = ~(values < np.partition(values, -k)[-k])
            rows, values = rows[contenders], values[contenders]
        rows = rows[np.lexsort((-rows, values))[::-1][:k]]
        return list(zip(self._labels.take(rows).tolist(), self._at(rows).tolist(), strict=True))

    def __getitem__(self, vertex: Hashable) -> Any:
        value = self._values.item(self._row(vertex))
        return self._labels[value] if self._of_vertices else value

    def __contains__(self, vertex: object) -> bool:
        row = self._labels.find(vertex)
        return row is not None and bool(self._present[row])

    def get(self, vertex: Hashable, default: Any = None) -> Any:
        """The value of `vertex`, or `default` if it is absent."""
        return self[vertex] if vertex in self else default  # noqa: SIM401

    def __len__(self) -> int:
        return int(np.count_nonzero(self._present))

    def __iter__(self) -> Iterator[Any]:
        return self._stream(self._labels.take)

    def values(self) -> ValuesView:
        return _Values(self)

    def items(self) -> ItemsView:
        return _Items(self)

    def __repr__(self) -> str:
        shown = [f"{reprlib.repr(k)}: {reprlib.repr(v)}" for k, v in islice(self.items(), 6)]
        if len(self) > len(shown):
            shown.append(f"... {len(self) - len(shown):,} more")
        return f"VertexMap({{{', '.join(shown)}}})"

    def __getstate__(self) -> dict[str, Any]:
        values = self._values.copy()
        values[~self._present] = 0  # an absent vertex's slot is uninitialized memory
        return {**vars(self), "_values": values}

    def _row(self, vertex: Hashable) -> int:
        row = self._labels.index(vertex)
        if not self._present[row]:
            raise UnknownVertexError(
                f"vertex {vertex!r} was not reached: test with `in`, or use .get(vertex)"
            )
        return row

    def _at(self, rows: np.ndarray) -> np.ndarray:
        values = self._values[rows]
        return self._labels.take(values) if self._of_vertices else _widened(values)

    def _stream(self, pick: Callable[[np.ndarray], np.ndarray]) -> Iterator[Any]:
        for start in range(0, len(self._present), _BATCH):
            yield from pick(np.flatnonzero(self._present[start : start + _BATCH]) + start).tolist()


class _Values(ValuesView):
    _mapping: VertexMap

    def __iter__(self) -> Iterator[Any]:
        return self._mapping._stream(self._mapping._at)


class _Items(ItemsView):
    _mapping: VertexMap

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return zip(self._mapping, self._mapping.values(), strict=True)


def table(**columns: Mapping[Any, Any]) -> Any:
    """Put results side by side, in a pandas frame with a row for each vertex.

    Parameters
    ----------
    **columns : VertexMap, or any mapping from vertex to value
        They are matched by vertex, so they may come from different graphs. Where a vertex has no
        value, its cell is NaN or None.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> from lagraphpy import Graph, bfs, table
    >>> G = Graph.from_edges([("a", "b"), ("b", "c")])
    >>> table(degree=G.degree(), level=bfs(G, "a").level)
            degree  level
    vertex
    a            1      0
    b            2      1
    c            1      2
    """
    pandas = require("pandas", "pandas", "table()")
    for name, column in columns.items():
        if not hasattr(column, "keys"):
            raise InputTypeError(
                f"{name}= must map vertices to values, as pagerank(G) or bfs(G, v).level does, and "
                f"not be a {type(column).__name__}"
            )
    known = [c._labels if isinstance(c, VertexMap) else list(c.keys()) for c in columns.values()]
    if known and all(names == known[0] for names in known):
        labels = Labels.of(known[0])
    else:
        labels = Labels.of(dict.fromkeys(chain.from_iterable(known)))
    index = _index(pandas, np.asarray(labels))
    return pandas.DataFrame({name: _cells(c, labels) for name, c in columns.items()}, index=index)


def _cells(column: Mapping[Any, Any], labels: Labels) -> Any:
    """A value for each of `labels`. Vertices, and integers that floats would round, stay whole."""
    are_vertices = isinstance(column, VertexMap) and column._of_vertices
    if isinstance(column, VertexMap) and column._labels == labels:
        return column.to_numpy(None if are_vertices else math.nan)
    cells = [column.get(vertex) for vertex in labels]
    exact = are_vertices or any(type(x) is int and abs(x) > 2**53 for x in cells)
    return np.fromiter(cells, object, len(cells)) if exact else cells


def _index(pandas: Any, vertices: np.ndarray) -> Any:
    return pandas.Index(vertices, name="vertex", tupleize_cols=False)


def _widened(values: np.ndarray) -> np.ndarray:
    """Narrow integers are the algorithms' business; a caller's arithmetic gets int64."""
    narrow = values.dtype.kind in "iu" and values.dtype.itemsize < 8
    return values.astype(np.int64) if narrow else values


def _path(parent: VertexMap, vertex: Hashable) -> list[Any]:
    rows = [parent._row(vertex)]
    while (previous := parent._values.item(rows[-1])) != rows[-1]:
        rows.append(previous)
    return parent._labels.take(np.array(rows[::-1])).tolist()


class BFSResult:
    """A breadth-first search tree.

    Attributes
    ----------
    level : VertexMap
        The number of edges from the source to each reached vertex.
    parent : VertexMap or None
        The vertex before each on such a path; the source is its own. None with `parents=False`.
    """

    def __init__(self, level: VertexMap, parent: VertexMap | None) -> None:
        self.level, self.parent = level, parent

    def path(self, vertex: Hashable) -> list[Any]:
        """A path of fewest edges from the source to `vertex`; a `KeyError` if there is none."""
        if self.parent is None:
            raise InputError("this search kept no parents: run it with parents=True for paths")
        return _path(self.parent, vertex)

    def __repr__(self) -> str:
        depth = self.level.top(1)[0][1]
        return f"<BFSResult: {len(self.level):,} vertices reached, depth {depth:,}>"


class SSSPResult:
    """Shortest paths from one source.

    Attributes
    ----------
    distance : VertexMap
        The least total weight of a path from the source to each reached vertex.
    parent : VertexMap
        The vertex before each on such a path; the source is its own. Found when first read.
    """

    _walk_back: Callable[[int], list[int] | None] | None = None

    def __init__(
        self,
        distance: VertexMap,
        find_parent: Callable[[], VertexMap],
        *,
        _walk_back: Callable[[int], list[int] | None] | None = None,
    ) -> None:
        self.distance, self._find_parent, self._walk_back = distance, find_parent, _walk_back

    @cached
    def parent(self) -> VertexMap:
        parent = self._find_parent()
        del self._find_parent, self._walk_back  # they hold the graph
        return parent

    def path(self, vertex: Hashable) -> list[Any]:
        """A shortest path from the source to `vertex`; a `KeyError` if there is none."""
        walk_back = self._walk_back
        if walk_back and (rows := walk_back(self.distance._row(vertex))):
            return self.distance._labels.take(np.array(rows[::-1])).tolist()
        return _path(self.parent, vertex)

    def __getstate__(self) -> dict[str, Any]:
        return {"distance": self.distance, "parent": self.parent}

    def __repr__(self) -> str:
        farthest = self.distance.top(1)[0][1]
        return f"<SSSPResult: {len(self.distance):,} vertices reached, farthest {farthest:,}>"
