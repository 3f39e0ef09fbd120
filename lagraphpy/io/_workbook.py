"""Excel and OpenDocument workbooks. A sheet is read as the CSV file that it would be saved as."""

from __future__ import annotations

import io
import marshal
import re
import subprocess
import sys
from pathlib import Path

from .._core import headers
from .._core.checks import ensure_fits, memory_limit
from .._core.columns import Picks
from .._core.extras import require
from ..errors import InputError, OutOfMemoryError
from ..graph import Graph
from . import _edgelist, _header, _sheets, _text_matrix
from ._errors import shown
from ._request import Request
from ._source import Source, opened
from ._text import Text
from ._top import look

# The parser's memory, for each byte of the unpacked file.
_LEAST_GROWTH = 4
_MOST_GROWTH = 32  # a number takes 6 bytes in an .xls, and some 130 on its way to a line
# Its memory for empty cells, which take no room in the file.
_EMPTY_BASE = 1 << 28  # four columns of Excel's 2²⁰ rows
_EMPTY_GROWTH = 1000  # a labelled 5,000 × 5,000 matrix with five entries in a row
_EMPTY_MOST = 1 << 31  # what a laptop can spare for a few seconds


def read(source: Source, request: Request) -> Graph:
    sheets = _parsed(source)
    merits = {name: _merit(name, lines, request.picks) for name, (lines, _) in sheets.items()}
    if not merits:
        raise InputError(f"{source.name} has no sheet with anything on it: check the file")
    best, *others = (name for name, merit in merits.items() if merit == max(merits.values()))
    if others:
        source.warn(
            f"the sheet {shown(best)} was read, and not {', '.join(map(shown, others[:5]))}: for "
            "another, save it as CSV, or pass pandas.read_excel(path, sheet_name=...) to Graph"
        )
    source.notes.append(f"the edges are on the sheet {shown(best)}")
    lines, rounded = sheets[best]
    with opened(_as_csv(lines, f"{source.name}, sheet {shown(best)}")) as sheet:
        graph = _edgelist.read(sheet, request, ",")
    source.notes += [note for note in sheet.notes if "separate the columns" not in note]
    source.warnings += sheet.warnings
    if any(cell in graph.labels for cell in rounded):
        source.warn(
            "a spreadsheet keeps 15 digits of a number, so its longer ids may have merged: enter "
            "them again, formatted as text"
        )
    return graph


def _parsed(source: Source) -> dict[str, _sheets.Sheet]:
    calamine = require("python_calamine", "excel", "reading a workbook")
    with source.guard():
        data = source.whole().read()
    size = len(data)
    if source.archive is not None:
        size = sum(member.file_size for member in source.archive.infolist())
    ensure_fits(_LEAST_GROWTH * size, f"reading {source.name}")
    for_empty_cells = min(_EMPTY_BASE + _EMPTY_GROWTH * size, _EMPTY_MOST)
    cap = int(min(_MOST_GROWTH * size + for_empty_cells, memory_limit()))

    child = _run_child(data, cap, Path(calamine.__path__[0]).parent)
    if child is None:
        return _parsed_here(source, data, cap)
    if child.returncode == 0:
        return marshal.loads(child.stdout)
    if child.returncode == _sheets.OVER_CAP or b"memory allocation of" in child.stderr:
        raise _over_cap(source, cap)
    if child.returncode == _sheets.UNREADABLE:
        raise _unreadable(source, child.stdout.decode(errors="replace"))
    last_words = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    raise _unreadable(source, f"its parser ended with status {child.returncode} {last_words}")


def _run_child(data: bytes, cap: int, folder: Path) -> subprocess.CompletedProcess[bytes] | None:
    """Run `_sheets` as a program, or return None if no Python can be started."""
    # In an application that embeds Python, `sys.executable` may be the application.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not is_python or getattr(sys, "frozen", False) or not Path(_sheets.__file__).is_file():
        return None
    try:
        return subprocess.run(
            [sys.executable, "-S", _sheets.__file__, str(folder), str(cap)],
            input=data,
            capture_output=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None


def _parsed_here(source: Source, data: bytes, cap: int) -> dict[str, _sheets.Sheet]:
    """Without a child, the cap is checked only once the parser has made its grid."""
    try:
        return _sheets.parse(data, cap)
    except MemoryError:
        raise _over_cap(source, cap) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic of the parser, which is Rust, is no Exception
        raise _unreadable(source, str(error)) from None


def _over_cap(source: Source, cap: int) -> OutOfMemoryError:
    return OutOfMemoryError(
        f"{source.name}, with its empty cells, needs more than the {cap / 2**20:,.0f} MiB that a "
        "workbook of its size may take, so it is damaged or has a cell far from the rest: delete "
        "that cell (Ctrl+End goes to a sheet's last), or save the sheet with the edges as CSV"
    )


def _unreadable(source: Source, cause: str) -> InputError:
    cause = " ".join(cause.split())[:200]
    return InputError(f"{source.name} cannot be read as a workbook ({cause}): save it as CSV")


def _merit(name: str, lines: list[str], picks: Picks) -> tuple[bool, ...]:
    """How much a sheet looks like the one with the graph."""
    with opened(_as_csv(lines[:60], name)) as sheet:
        top = look(Text(sheet), ",")
    tops = [row.cells for row in top.rows[: _header.MAX_TITLE_ROWS]]
    is_matrix = _text_matrix.find(top._replace(complete=len(lines) <= 60)) is not None
    return (
        any(map(picks.are_among, tops)),
        is_matrix or any(map(headers.names_ends, tops)),
        bool(re.search("edge|link|relation", name, re.I)),
        not any(map(_header.lists_vertices, tops)) and not re.search("node|vert", name, re.I),
        2 * sum(sum(map(bool, cells)) > 1 for cells in tops) > len(tops),
    )


def _as_csv(lines: list[str], name: str) -> io.BytesIO:
    file = io.BytesIO(("\ufeff" + "".join(lines)).encode(errors="replace"))
    file.name = name
    return file
