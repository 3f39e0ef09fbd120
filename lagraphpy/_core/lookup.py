"""From many names to their rows, and from some rows to their own labels and edges."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, InputTypeError
from .csr import CSR
from .frames import is_frame, of_frame, vertex_column
from .labels import Labels, name_column
from .masks import is_mask, is_vector, refuse_mask


def rows_of(labels: Labels, vertices: Iterable[Hashable], what: str = "vertices") -> np.ndarray:
    """The row of each vertex in a caller's collection or column, which is called `what`."""
    if isinstance(vertices, str | bytes) or not (is_frame(vertices) or np.iterable(vertices)):
        raise InputTypeError(
            f"{what} must be a collection of vertices: for just one, pass [{vertices!r}]"
        )
    if isinstance(vertices, Mapping) or is_vector(vertices):
        refuse_mask(labels, vertices, what)
    names = vertex_column(vertices)
    refuse_mask(labels, names, what)
    return _rows(labels, names)


def _rows(labels: Labels, names: np.ndarray) -> np.ndarray:
    if names.dtype.kind == "i" and len(labels) and (rows := _guess(labels, names)) is not None:
        rows = rows.clip(0, len(labels) - 1)
        if np.array_equal(labels.take(rows), names):
            return rows
    return np.fromiter(map(labels.index, names), np.int64, len(names))


def pair_rows(labels: Labels, pairs: Any) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the first and of the second vertices of a caller's pairs, or weighted edges."""
    if is_frame(pairs):
        frame = of_frame(pairs)
        names = list(frame.names)
        if (
            not (named := "source" in names and "target" in names)
            and len(names) - frame.levels != 2
        ):
            raise InputError(f"the frame of pairs has the columns {names[:12]}: pass just two")
        places = (names.index("source"), names.index("target")) if named else (0, 1)
        ends = [frame.values(place) for place in places]
    elif isinstance(pairs, np.ndarray) and pairs.ndim == 2 and pairs.shape[1] == 2:
        ends = list(np.asarray(pairs).T)
    else:
        listed = list(pairs) if np.iterable(pairs) else [pairs]
        for pair in listed:
            if not isinstance(pair, tuple | list | np.ndarray) or len(pair) not in (2, 3):
                raise InputTypeError(
                    f"pairs must be a collection of pairs, as in [(u, v)], but it has {pair!r:.60}"
                )
        ends = [name_column(pair[end] for pair in listed) for end in (0, 1)]
    if is_mask(ends[0]):
        refuse_mask(labels, ends[1], "pairs")
    return _rows(labels, ends[0]), _rows(labels, ends[1])


def _guess(labels: Labels, numbers: np.ndarray) -> np.ndarray | None:
    """Where numbers would stand among whole labels, all found at once."""
    known = labels._names
    if isinstance(known, range):
        usual = known.step == 1 and abs(known.start) < 2**62
        return numbers.astype(np.int64) - known.start if usual else None
    return known.searchsorted(numbers) if known.dtype.kind == "i" else None


def labels_at(labels: Labels, rows: np.ndarray) -> Labels:
    """The labels of some distinct rows."""
    names = labels.take(rows)
    if names.dtype == object:
        return Labels(names)
    return Labels.ascending(names) if np.all(names[1:] > names[:-1]) else Labels.of(names)


def edges_from(csr: CSR, rows: np.ndarray) -> CSR:
    """A(rows, :), at a cost that does not depend on the other rows."""
    starts = csr.indptr[rows]
    lengths = csr.indptr[rows + 1] - starts
    indptr = np.concatenate([[0], np.cumsum(lengths)])
    entries = np.repeat(starts - indptr[:-1], lengths)
    entries += np.arange(len(entries))
    return CSR(indptr, csr.indices[entries], None if csr.weights is None else csr.weights[entries])


def edges_where(csr: CSR, kept: np.ndarray) -> CSR:
    """The entries at which `kept` is true."""
    if kept.all():
        return csr
    indptr = np.concatenate([[0], np.cumsum(kept)])[csr.indptr]
    return CSR(indptr, csr.indices[kept], None if csr.weights is None else csr.weights[kept])


def edges_among(csr: CSR, rows: np.ndarray) -> CSR:
    """A(rows, rows) for ascending rows, renumbered from 0, with its weights."""
    if len(rows) == csr.size:
        return csr
    part = edges_from(csr, rows)
    if len(part.indices) * len(rows).bit_length() < csr.size:  # cheaper than a table of all rows
        place = rows.searchsorted(part.indices)
        place[rows.take(place, mode="clip") != part.indices] = -1
    else:
        table = np.full(csr.size, -1)
        table[rows] = np.arange(len(rows))
        place = table[part.indices]
    return edges_where(part._replace(indices=place), place >= 0)
