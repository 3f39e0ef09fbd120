"""The outcome of a comparison, as data and as text."""

from __future__ import annotations

import math
import os
import platform
from collections.abc import Collection
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any

from .._core.encoding import for_print
from ._plot import plot
from ._published import PublishedRow
from ._rows import Row, figure, highlights


@dataclass(frozen=True, repr=False)
class Report:
    """What `compare.bfs`, `sssp`, `pagerank` and `tc` return. Print it for a table.

    Attributes
    ----------
    agree : bool
        Whether every answer passed its verifier, and matched any published triangle count.
    rows : list of Row
        `method`, `threads`, `seconds`, `mteps`, `ratio`, `speedup`, `verified`, `error`, `note`.
    disagreements : list of str
    left_out : dict
        Why each method that did not run was left out.
    published : list of PublishedRow
        Results for this graph on other hardware.
    """

    algorithm: str
    graph: str
    vertices: int
    edges: int
    hardware: str
    sources: list[Any]
    triangles: int | None
    rows: list[Row]
    disagreements: list[str]
    left_out: dict[str, str]
    published: list[PublishedRow]
    remarks: list[str]

    @property
    def agree(self) -> bool:
        return not self.disagreements

    def to_dict(self) -> dict[str, Any]:
        """The report as plain data, ready for `json.dumps`."""
        sources = [s if isinstance(s, int | float | str) else str(s) for s in self.sources]
        return {"agree": self.agree, **asdict(self), "sources": sources}

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw the times, and after a sweep the speed-ups, and return the matplotlib figure.

        With a `path`, it is saved there in the format of the extension. It needs the `plot` extra.
        """
        title = f"{self.algorithm} on {self.graph} ({self.edges:,} edges)\n{self.hardware}"
        return plot("DISAGREEMENT: " * (not self.agree) + title, self.rows, self.published, path)

    def __str__(self) -> str:
        sources = f", {_counted(len(self.sources), 'source')}" if self.sources else ""
        lines = [
            f"{self.algorithm} on {self.graph}: {self.vertices:,} vertices, "
            f"{self.edges:,} edges{sources}",
            f"This machine: {self.hardware}",
            "",
            *self._measured(),
            *(f"Left out {name}: {why}" for name, why in self.left_out.items()),
        ]
        if self.published:
            lines += ["", "Published results, on OTHER HARDWARE: not a like-for-like comparison."]
        for _, rows in groupby(self.published, lambda row: row.report):
            lines += ["", *self._beside(list(rows))]
        return for_print("\n".join([*lines, "", *self.remarks, *self._verdict()]))

    __repr__ = __str__

    def _measured(self) -> list[str]:
        sweep = any(row.speedup for row in self.rows)
        head = ["method", "threads", "ms", "MTEPS", "ratio", "speed-up" * sweep, "answer", ""]
        cells = [
            [
                row.method,
                str(row.threads),
                figure(row.seconds, 1e3),
                figure(row.mteps),
                figure(row.ratio),
                figure(row.speedup) * sweep,
                "ok" if row.verified else "WRONG" if row.seconds else "FAILED",
                row.note,
            ]
            for row in self.rows
        ]
        return _table([head, *cells], right=range(1, 6))

    def _beside(self, rows: list[PublishedRow]) -> list[str]:
        """One report's rows, then our fastest semiring and reference runs in its TEPS."""
        first = rows[0]
        teps = f"TEPS count {first.teps_counts}" if first.teps_counts else "it gives no TEPS"
        cells = [["graph", "method", "threads", "ms", "MTEPS", "hardware", ""]]
        for row in highlights(rows):
            times = figure(row.seconds, 1e3), figure(row.mteps)
            cells.append(
                [row.graph, row.method, str(row.threads or "-"), *times, row.hardware, row.note]
            )
        for family in ("semiring", "reference"):
            ours = [
                row for row in self.rows if row.verified and row.method.partition(":")[0] == family
            ]
            if best := min(ours, key=lambda row: row.seconds or math.inf, default=None):
                mteps = best.mteps if first.teps_counts else None
                if first.report == "Xu" and best.seconds:
                    lines = self.edges if first.stand_in else first.edges or 0
                    mteps = lines / best.seconds / 1e6
                times = figure(best.seconds, 1e3), figure(mteps)
                graph = "stand-in" if first.stand_in else first.graph
                cells.append([graph, best.method, str(best.threads), *times, "this machine", ""])
        return [first.credit, f"({first.setup}; {teps})", *_table(cells, right=range(2, 5))]

    def _verdict(self) -> list[str]:
        if not self.agree:
            return [f"DISAGREEMENT: {line}" for line in self.disagreements]
        if self.triangles is None:
            return ["All answers agree, and each was verified."]
        confirmed = any(row.triangles is not None and not row.stand_in for row in self.published)
        count = _counted(self.triangles, "triangle") + ", as published" * confirmed
        return [f"All answers agree, and each was verified: {count}."]


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def this_machine() -> str:
    try:
        with open("/proc/cpuinfo") as file:
            name = next(line for line in file if line.startswith("model name")).partition(":")[2]
    except (OSError, StopIteration):
        name = platform.processor() or platform.machine()
    return f"{name.strip()}, {_counted(cores(), 'core')}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _table(rows: list[list[str]], right: Collection[int]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if at in right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
            if width
        ).rstrip()
        for row in rows
    ]
