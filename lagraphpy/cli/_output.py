"""What the commands print and write: summaries, notes, the progress bar, values and graphs."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import click
import numpy as np
from click.core import ParameterSource

from .._core.encoding import for_stdout
from .._core.labels import Labels
from .._core.observe import Observer, observing
from ..graph import Graph
from ..io._write import created, plan, suffix_of, writable_suffix
from ..io._write_text import SPREADSHEETS
from ..results import VertexMap
from ._table import GRAPHS, defused, strict, table

_GRAPH = "lagraphpy.graph"  # the key of the graph that was read, in the command's context
_BAR_DELAY = 0.3  # seconds; a run that is over sooner shows no bar

# Messages name the library's arguments. Here they name the option as well.
_OPTIONS = {
    r"weight=False": "--no-weight",
    r"weight=(\d+)": r"--weight \1",
    r"weight=(?!\w)": "--weight",
    r"weighted=False": "--no-weight",
    r"(?<=diameter of )\S+( \S+)?largest_component\(\)": "--largest-component",
    r"directed=True": "--directed",
    r"directed=False": "--undirected",
    r'(format|duplicates)="(\w+)"': r"--\1 \2",
}


def note(message: str) -> None:
    """Tell standard error something, on one line."""
    for argument, option in _OPTIONS.items():
        message = re.sub(argument, rf"\g<0> ({option})", message)
    click.echo(printable(re.sub(r"\s*\n\s*", " ", message)), err=True)


def warn(message: str) -> None:
    note(f"warning: {message}")


def show(text: str, fields: Mapping[str, Any], as_json: bool) -> None:
    """Print a summary on standard output: the text, or the fields as one JSON object."""
    if as_json:
        text = json.dumps(strict(fields), default=str)
    click.echo(for_stdout(text))


def report(
    text: str,
    fields: Mapping[str, Any],
    as_json: bool,
    output: str | None,
    columns: Mapping[str, VertexMap],
) -> None:
    """Write the vertices' values if asked, and print the summary unless they went there."""
    if output is not None:
        rows, suffix = _chosen_rows(next(iter(columns.values()))), suffix_of(output)
        if suffix in GRAPHS:
            graph = click.get_current_context().meta[_GRAPH]
            write_graph(graph if rows is None else _among(graph, rows), output, columns)
        else:
            _save(table(columns, rows, suffix), output)
    if output != "-":
        show(text, fields, as_json)


def remember(graph: Graph) -> None:
    """Keep the graph that the command read, for an --output that holds the edges too."""
    click.get_current_context().meta[_GRAPH] = graph


def write_graph(graph: Graph, output: str, values: Mapping[str, VertexMap] | None = None) -> None:
    """Write a graph as `write` would, or for "-" as an edge list on standard output."""
    suffix = writable_suffix(output)
    pieces, losses = plan(graph, suffix, values, defused if suffix in SPREADSHEETS else str)
    for loss in losses:
        warn(loss)
    _save(pieces, output)


def _save(pieces: Iterable[bytes], output: str) -> None:
    with nullcontext(sys.stdout.buffer) if output == "-" else created(output) as file:
        for piece in pieces:
            file.write(piece)
    if output != "-":
        note(f"wrote {output}")


def _chosen_rows(scores: VertexMap) -> np.ndarray | None:
    """The rows of the highest scores, if the user gave --top."""
    context = click.get_current_context()
    if context.get_parameter_source("top") in (None, ParameterSource.DEFAULT):
        return None
    best = scores.top(context.params["top"])
    return np.array([scores._labels.index(vertex) for vertex, _ in best], np.int64)


def _among(graph: Graph, rows: np.ndarray) -> Graph:
    """The graph on some rows, in their order."""
    place = np.full(graph.num_vertices, -1)
    place[rows] = np.arange(len(rows))
    sources, targets, weights = graph._adjacency.edges()
    kept = (place[sources] >= 0) & (place[targets] >= 0)
    ends = place[sources[kept]], place[targets[kept]]
    labels, weights = Labels.of(graph.labels.take(rows)), None if weights is None else weights[kept]
    return Graph._from_rows(labels, *ends, weights, directed=graph.directed)


def printable(value: Any) -> str:
    """A label as text that cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def aligned(rows: Sequence[Sequence[Any]]) -> str:
    """Rows of labels and numbers in columns."""
    cells = [[f"{x:.6g}" if isinstance(x, float) else printable(x) for x in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


@contextmanager
def progress(name: str) -> Iterator[None]:
    """Show the steps of the algorithms in this block as a bar, if standard error is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    from tqdm import tqdm

    bar = tqdm(desc=name, unit=" steps", leave=False, delay=_BAR_DELAY, miniters=0)
    with bar, observing(_Bar(bar)):
        yield


class _Bar(Observer):
    """Counts the rounds, until the algorithm tells what share of its work is done."""

    def __init__(self, bar: Any) -> None:
        self._bar = bar

    def finished(self, step: Any, program: Any, rounds: int) -> None:
        self._bar.update(rounds if self._bar.total is None else 0)

    def progress(self, share: float) -> None:
        self._bar.total, self._bar.bar_format = 1, "{l_bar}{bar}| {elapsed}"
        self._bar.update(min(max(share, 0), 1) - self._bar.n)
