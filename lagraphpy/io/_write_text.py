"""Writing Matrix Market and edge lists. Each writer adds what its file cannot hold to `losses`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from .._core.evidence import is_number
from ..errors import InputError
from ..graph import Graph
from . import _cells
from ._errors import shown

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")
SPREADSHEETS = (".csv", ".tsv")
BATCH = 1 << 16  # lines formatted at a time

_UNWRITABLE = re.compile("[\0\n\r\ud800-\udfff]")
_WORDS = re.compile(r'[^\s"#%,;|{\ufeff]+( [^\s"#%,;|{]+)*')


def matrix_market(graph: Graph, losses: list[str]) -> Iterator[str]:
    rows, cols, weights = graph._adjacency.edges()
    n = graph.num_vertices
    if graph.labels != range(1, n + 1):
        losses.append(
            f"Matrix Market cannot hold the labels {graph.labels!r}: the vertices are numbered "
            f"1 to {n:,} in that order; GraphML (.graphml) would keep the names"
        )
    field = "pattern" if weights is None else "real" if weights.dtype.kind == "f" else "integer"
    symmetry = "general" if graph.directed else "symmetric"
    head = f"%%MatrixMarket matrix coordinate {field} {symmetry}\n{n} {n} {len(rows)}\n"
    ends = (rows, cols) if graph.directed else (cols, rows)  # the lower triangle
    line = "%s %s\n" if weights is None else "%s %s %s\n"
    return chain([head], lines(line, np.arange(1, n + 1), ends, weights))


def edge_list(
    graph: Graph, suffix: str, rename: Callable[[Any], str], losses: list[str]
) -> Iterator[str]:
    rows, cols, weights = graph._adjacency.edges()
    names, used = np.asarray(graph.labels), vertices_with_edges(graph, rows, cols, losses)
    numbered = names.dtype != object or all(type(name) is int for name in names[used])
    if not numbered:
        labels = names[used].tolist()
        names[used] = _quoted_names(labels, list(map(rename, labels)), suffix, losses)
    columns = ["Source", "Target"] + ["Weight"] * (weights is not None)
    while not numbered and columns[0] in graph.labels:
        columns[0] += "_"  # or an edge from Source to Target would be skipped as the header again
    delimiter = (
        "," if suffix == ".csv" else " " if numbered and suffix not in (".tsv", ".tab") else "\t"
    )
    head, tail = "", ""
    if suffix == ".csv" and len(rows):
        columns += ["Type"] * graph.directed  # as Gephi has it; a spreadsheet knows no comments
        head, tail = ",".join(columns) + "\n", ",Directed" * graph.directed
    elif graph.directed or not (numbered and len(rows) and suffix in (".el", ".wel")):
        # GAP reads .el and .wel, but no comments.
        head = f"# {'Directed' if graph.directed else 'Undirected'} graph\n"
        head += f"# Nodes: {np.count_nonzero(used)} Edges: {len(rows)}\n"
        head += "# " * numbered + delimiter.join(columns) + "\n"
    line = delimiter.join(["%s"] * (2 + (weights is not None))) + tail + "\n"
    return chain([head], lines(line, names, (rows, cols), weights))


def vertices_with_edges(
    graph: Graph, rows: np.ndarray, cols: np.ndarray, losses: list[str]
) -> np.ndarray:
    used = np.zeros(graph.num_vertices, bool)
    used[rows] = used[cols] = True
    if isolated := int(np.count_nonzero(~used)):
        losses.append(
            f"an edge list cannot hold isolated vertices, so {isolated:,} "
            f"{'is' if isolated == 1 else 'are'} left out: .graphml or .mtx would keep them"
        )
    return used


def check_round_trip(labels: list[Any], back: list[Any], losses: list[str]) -> None:
    """Refuse labels that would be read `back` as one, and note any that would change its type."""
    if len(set(back)) < len(back):
        raise InputError("two vertices have the same name as text, such as 1 and '1': relabel one")
    for label, name in zip(labels, back, strict=True):
        if type(label) is not type(name):
            losses.append(f"a file holds only text, so {label!r} will be read back as {name!r}")
            break


def _quoted_names(labels: list[Any], texts: list[str], suffix: str, losses: list[str]) -> list[str]:
    for text in texts:
        if not text or _UNWRITABLE.search(text):
            raise InputError(f"the name {shown(text)} cannot be a cell of a line: relabel it")
    try:
        _cells.check_names(texts)
    except _cells.BadCell as bad:
        raise InputError(
            f"the name {shown(bad.text)} would be read as damage: relabel it"
        ) from None
    check_round_trip(labels, _cells.vertex_names(texts), losses)
    formula = next((text for text in texts if text.startswith(FORMULA_STARTS)), None)
    if formula and suffix in SPREADSHEETS:
        losses.append(f"a spreadsheet may run the name {shown(formula)}: import it there as text")
    return [text if _is_plain(text) else '"' + text.replace('"', '""') + '"' for text in texts]


def _is_plain(name: str) -> bool:
    """Whether a name needs no quotes. Numbers with spaces between would be read as columns."""
    return bool(_WORDS.fullmatch(name)) and not (" " in name and all(map(is_number, name.split())))


def lines(
    line: str, names: np.ndarray, ends: Sequence[np.ndarray], *others: np.ndarray | None
) -> Iterator[str]:
    """`line` for each edge, filled with the names of its ends and its entry in each other array."""
    for start in range(0, len(ends[0]), BATCH):
        batch = slice(start, start + BATCH)
        columns = [names[end[batch]] for end in ends]
        columns += [other[batch] for other in others if other is not None]
        cells = np.empty((len(columns[0]), len(columns)), object)
        for position, column in enumerate(columns):
            cells[:, position] = column
        yield line * len(cells) % tuple(cells.ravel().tolist())
