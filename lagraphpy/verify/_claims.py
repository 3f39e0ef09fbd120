"""What a program claims about each vertex, as arrays in the order of the graph's rows."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from graphblas import Scalar, Vector

from .._core.csr import CSR
from .._core.labels import Labels, is_missing, plain
from .._core.masks import refuse_mask
from .._core.views import row_blocks
from ..errors import InputTypeError, VerificationError
from ..results import VertexMap

ALGORITHMS = ("bfs", "sssp", "pagerank", "tc")
SEARCHES = ("bfs", "sssp")  # those that start from a source
BLOCK_ENTRIES = 1 << 17  # edges looked at together: their temporary arrays stay in the cache


class Claim(NamedTuple):
    """A value for each row. It is 0 wherever `present` is false."""

    values: np.ndarray
    present: np.ndarray


def broken(labels: Labels, row: Any, rule: str, detail: str) -> VerificationError:
    """The error for a vertex that breaks a rule."""
    return VerificationError(f'vertex {name(labels, row)} breaks the rule "{rule}": {detail}')


def name(labels: Labels, row: Any) -> str:
    return reprlib.repr(labels[int(row)])


def first(faulty: np.ndarray) -> int | None:
    """The first position that is true, if any is."""
    return int(faulty.argmax()) if faulty.any() else None


def edge_blocks(csr: CSR) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The tails, heads and weights of all edges, some rows at a time."""
    for start, stop in row_blocks(csr, 1 + len(csr.indices) // BLOCK_ENTRIES):
        block = csr.block(start, stop)
        tails = np.repeat(np.arange(start, stop), np.diff(block.indptr))
        weights = block.weights
        yield tails, block.indices, np.broadcast_to(1, len(tails)) if weights is None else weights


def number_claim(labels: Labels, given: Any, what: str) -> Claim:
    """Read a number for each vertex. None, NaN and infinity mean that it has none.

    Integers stay exact: the values are int64 or Python integers if all are whole, else float64.
    """
    if isinstance(given, VertexMap) and not given._of_vertices and _same(given._labels, labels):
        values, present = given._values, given._present
    elif hasattr(given, "items"):
        values, present = np.full(len(labels), None), np.ones(len(labels), bool)
        for row, value in _by_row(labels, given, what):
            values[row] = value
    else:
        values, present = _array(labels, given, what)
    if values.dtype.kind not in "iuf":
        values, present = _from_objects(labels, np.ma.array(values, mask=~present).tolist(), what)
    if values.dtype.kind == "f":
        present = present & (values < np.inf)
        return Claim(np.where(present, values, 0).astype(np.float64, copy=False), present)
    values = np.where(present, values, 0)
    fits = not len(values) or -(2**63) <= int(values.min()) <= int(values.max()) < 2**63
    return Claim(values.astype(np.int64 if fits else object, copy=False), present)


def parent_claim(labels: Labels, given: Any) -> Claim:
    """Read a parent for each vertex, as a row. None or a stray negative number means none."""
    n = len(labels)
    if not isinstance(given, VertexMap):
        refuse_mask(labels, given, "parent")
    if isinstance(given, VertexMap) and given._of_vertices and _same(given._labels, labels):
        rows, present = given._values, given._present
    elif hasattr(given, "items"):
        rows = np.full(n, -1)
        for row, parent in _by_row(labels, given, "parent"):
            if (found := labels.find(parent)) is not None:
                rows[row] = found
            elif not (_is_blank(parent) or (isinstance(parent, numbers.Real) and parent < 0)):
                raise broken(labels, row, "a parent is a vertex", f"its parent is {parent!r}")
        present = rows >= 0
    else:
        rows, present = number_claim(labels, given, "parent")
        present = present & (rows >= 0)
    stray = (rows < 0) | (rows >= n) | (rows.dtype.kind == "f" and rows != np.floor(rows))
    if (v := first(present & stray)) is not None:
        raise broken(labels, v, "a parent is a vertex", f"its parent is row {rows[v]} of {n:,}")
    return Claim(np.where(present, rows, 0).astype(np.int64, copy=False), present.copy())


def count_claim(given: Any) -> Any:
    """Read a count, as a Python number."""
    if isinstance(given, Scalar):
        given = given.get(0)
    elif isinstance(given, np.ndarray) and not given.ndim:
        given = given.item()
    if isinstance(given, bool) or not isinstance(given, numbers.Real):
        raise InputTypeError(f"count must be a number, not {reprlib.repr(given)}")
    return plain(given)


def _is_blank(value: Any) -> bool:
    return not isinstance(value, np.ndarray) and is_missing(value)


def _same(ours: Labels, theirs: Labels) -> bool:
    a, b = ours._names, theirs._names
    return a == b if isinstance(a, range) and isinstance(b, range) else ours == theirs


def _by_row(labels: Labels, given: Any, what: str) -> Iterator[tuple[int, Any]]:
    row_of = {label: row for row, label in enumerate(labels)}
    for vertex, value in given.items():
        if (row := row_of.get(vertex)) is None:
            raise VerificationError(
                f'vertex {reprlib.repr(plain(vertex))} breaks the rule "only vertices have a '
                f'{what}": it is not in the graph, whose vertices are {labels!r}'
            )
        yield row, value


def _array(labels: Labels, given: Any, what: str) -> Claim:
    """Values by row. A vector's missing entries and a masked array's masked ones are absent."""
    if isinstance(given, Vector):
        _check_length(labels, given.size, "vector")
        rows, found = given.to_coo()
        values, present = np.zeros(given.size, found.dtype), np.zeros(given.size, bool)
        values[rows], present[rows] = found, True
        return Claim(values, present)
    kind = type(given).__name__
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        given = np.fromiter(given, object, len(given))
    elif hasattr(given, "__array__"):
        given = np.asanyarray(given)
        kind += f" of shape {given.shape}"
    if not isinstance(given, np.ndarray) or given.ndim != 1:
        raise InputTypeError(
            f"expected a mapping from vertex to {what}, or a flat array or a graphblas.Vector in "
            f"the order of G.labels, not {kind}"
        )
    _check_length(labels, len(given), "array")
    return Claim(np.ma.getdata(given), ~np.ma.getmaskarray(given))


def _check_length(labels: Labels, length: int, noun: str) -> None:
    if length != len(labels):
        raise VerificationError(
            f"the {noun} has {length:,} value{'s' * (length != 1)}, but the graph has "
            f"{len(labels):,} {'vertex' if len(labels) == 1 else 'vertices'}"
        )


def _from_objects(labels: Labels, items: list[Any], what: str) -> tuple[np.ndarray, np.ndarray]:
    present, whole = np.ones(len(items), bool), True
    for row, item in enumerate(items):
        if type(item) is int:
            continue
        if type(item) is not float and item is not None:
            item = items[row] = None if _is_blank(item) else plain(item)
            if isinstance(item, bool) or not isinstance(item, numbers.Real | None):
                raise broken(labels, row, f"a {what} is a number", f"it has {reprlib.repr(item)}")
        if item is None or item != item or item == math.inf:
            items[row], present[row] = 0, False
        else:
            whole = whole and type(item) is int
    return np.array(items, object if whole else np.float64), present
