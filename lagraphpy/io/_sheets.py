"""A workbook's sheets as lines of CSV, parsed in a child process under a cap on memory.

The parser, calamine, makes a full grid up to a sheet's farthest cell, follows a damaged file's
chains of sectors without end, and aborts its process when an allocation fails. So this file is also
the child's program, and imports nothing of lagraphpy, which would take a second.

The child watches its own resident memory. A limit on address space would not do: macOS does not
enforce one, and the parser reserves much for a valid file that it never touches.
"""

from __future__ import annotations

import ctypes
import io
import marshal
import os
import re
import sys
import threading
import time
from typing import Any

# The lines of a sheet, and its numbers that have more digits than a spreadsheet keeps.
Sheet = tuple[list[str], set[float]]

# The child's exit statuses. Its output is the sheets, or the cause for which they are unreadable.
OVER_CAP = 73
UNREADABLE = 74

_CELL_BYTES = 40  # 32 in the parser's grid and 8 in Python's copy, also where a cell is empty
_EXACT = 1e15  # a spreadsheet keeps 15 digits
_PERIOD = 0.005  # seconds between two looks at the memory, in which it grows by some megabytes


def parse(data: bytes, cap: int) -> dict[str, Sheet]:
    """Each worksheet that has anything on it. A grid of over `cap` bytes is a `MemoryError`."""
    from python_calamine import CalamineError

    try:
        return _worksheets(data, cap)
    except CalamineError as error:
        if "Cell limit exceeded" in str(error):  # the parser's own, of 10⁸ cells
            raise MemoryError from None
        raise


def _worksheets(data: bytes, cap: int) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for sheet in workbook.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        cells = workbook.get_sheet_by_name(sheet.name)
        last_row, last_column = cells.end or (0, 0)
        if _CELL_BYTES * (last_row + 1) * (last_column + 1) > cap:
            raise MemoryError
        rows: list[list[Any]] = cells.to_python()  # from the first row and column that are used
        if any(map(any, rows)):
            sheets[sheet.name] = _as_lines(rows, *cells.start or (0, 0))
        del cells, rows  # before the next grid is made
    return sheets


def _as_lines(rows: list[list[Any]], first_row: int, first_column: int) -> Sheet:
    margin = "," * first_column
    blank = margin + "," * (len(rows[0]) - 1) + "\n"
    lines = [blank] * first_row
    rounded: set[float] = set()
    for row in rows:
        if row.count("") == len(row):
            lines.append(blank)
        else:
            lines.append(margin + ",".join(map(_field, row)) + "\n")
            rounded.update(cell for cell in row if type(cell) is float and cell >= _EXACT)
    return lines, rounded


def _field(value: object) -> str:
    """A cell on one line, so that the lines are the rows."""
    if value == "":
        return ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 2**63 else repr(value)
    text = re.sub(r"[\r\n\0]+", " ", str(value)).strip()
    return '"' + text.replace('"', '""') + '"' if text else ""


if sys.platform == "win32":

    def _resident_bytes() -> int:
        # PROCESS_MEMORY_COUNTERS: two 32-bit fields, the peak working set, and seven more sizes.
        counters = (ctypes.c_uint64 * 9)()
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.K32GetProcessMemoryInfo(
            this_process, counters, ctypes.sizeof(counters)
        )
        return counters[1]

else:
    import resource

    def _resident_bytes() -> int:
        try:  # Linux's `getrusage` starts from the peak of the parent, however large
            with open("/proc/self/statm", "rb") as file:
                return int(file.read().split()[1]) * resource.getpagesize()
        except OSError:
            unit = 1 if sys.platform == "darwin" else 1024
            return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _watch(limit: int) -> None:
    """End the process once it has `limit` bytes. The parser releases the GIL while it works."""
    while _resident_bytes() <= limit:
        time.sleep(_PERIOD)
    os._exit(OVER_CAP)


def _main(folder: str, cap: int) -> int:
    """Parse standard input with the python-calamine that is in `folder`."""
    sys.path.append(folder)
    if sys.platform != "win32":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # an abort leaves no file behind
    threading.Thread(target=_watch, args=[_resident_bytes() + cap], daemon=True).start()
    try:
        marshal.dump(parse(sys.stdin.buffer.read(), cap), sys.stdout.buffer)
    except MemoryError:
        return OVER_CAP
    except BaseException as error:  # a panic of the parser, which is Rust, is no Exception
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        return UNREADABLE
    return 0


if __name__ == "__main__":
    sys.exit(_main(sys.argv[1], int(sys.argv[2])))
