"""A workbook takes memory in proportion to its size, however it is damaged."""

import random
import struct
import subprocess
import sys

import pytest

from lagraphpy import LagraphError
from lagraphpy.io import _sheets
from tests.io.samples import edges, parse, parse_doubtful
from tests.io.workbooks import ods, xls, xlsb, xlsx

pytest.importorskip("python_calamine")

CELLS = {(0, 0): 1, (0, 1): 2, (1, 0): 2, (1, 1): 3}
EDGES = {(1, 2): 1, (2, 3): 1}
each_kind = pytest.mark.parametrize("kind", [xls, xlsx, xlsb, ods])


@each_kind
def test_each_kind_is_read(kind):
    assert edges(parse(kind(CELLS))) == EDGES


@each_kind
def test_empty_rows_and_columns_before_the_cells_keep_their_places(kind):
    moved = {(row + 3, column + 2): x for (row, column), x in CELLS.items()}
    assert edges(parse(kind(moved), source=2, target=3)) == EDGES
    with pytest.raises(LagraphError, match="line 6: a vertex is missing"):
        parse(kind(moved | {(5, 2): 4}), source=2, target=3)


def circular_xls():
    data = bytearray(xls(CELLS))
    struct.pack_into("<I", data, 512 + 4, 1)  # the directory's sector follows itself
    return bytes(data)


FAR = {(40_000, 1_000): 4}  # 1.2 GiB in the parser alone
GREEDY = {
    "far.xls": xls(CELLS | FAR),
    "far.xlsx": xlsx(CELLS | FAR),
    "far.xlsb": xlsb(CELLS | FAR),
    "far.ods": ods(CELLS | FAR),
    "farthest.xls": xls(CELLS | {(65_535, 65_535): 4}),
    "farthest.xlsb": xlsb(CELLS | {(2**20 - 1, 2**14 - 1): 4}),
    "alone.xlsb": xlsb({(2**20 - 1, 2**14 - 1): 4}),
    "dimensions.xls": xls(CELLS, dimensions=(2**32 - 1, 255)),
    "circular.xls": circular_xls(),
}
# The limit on address space spares the machine if the cap fails. The peaks are in KiB.
READ_ALL = """
import resource, sys
import psutil
from lagraphpy import LagraphError, read
def peak(who):
    return resource.getrusage(who).ru_maxrss
room = psutil.Process().memory_info().vms + 2**31
resource.setrlimit(resource.RLIMIT_AS, (room, room))
before = peak(resource.RUSAGE_SELF)
for path in sys.argv[1:]:
    try:
        print(read(path).num_edges, "edges")
    except LagraphError as error:
        print(error)
print(peak(resource.RUSAGE_SELF) - before, peak(resource.RUSAGE_CHILDREN) - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs rlimits, and peaks in KiB")
def test_a_small_file_that_asks_for_gigabytes_does_not_get_them(tmp_path):
    for name, data in GREEDY.items():
        (tmp_path / name).write_bytes(data)
    paths = [str(tmp_path / name) for name in GREEDY]
    done = subprocess.run([sys.executable, "-c", READ_ALL, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    *answers, peaks = done.stdout.splitlines()
    for path, answer in zip(paths, answers, strict=True):
        if "far." in path or "alone." in path:
            assert answer.startswith(f"{path}, with its empty cells, needs more than")
        elif "dimensions." in path:  # a parser may ignore them
            assert answer.startswith((path, "2 edges"))
        else:
            assert answer.startswith(path)
    own, child = map(int, peaks.split())
    assert own < 100 * 1024
    assert child < 700 * 1024


def test_a_far_cell_is_a_memory_error_that_names_the_remedy():
    with pytest.raises(MemoryError, match="damaged or has a cell far from the rest: delete"):
        parse(xls(CELLS | {(65_535, 255): 4}))


@pytest.mark.parametrize("cell", ['<c r="XFD1048576" s="0"></c>', '<c r="XFD1048576" s="0"/>'])
def test_a_far_cell_with_only_a_style_takes_nothing(cell):
    assert edges(parse(xlsx(CELLS, f'<row r="1048576">{cell}</row>'))) == EDGES


def test_an_xls_may_declare_all_its_cells_and_use_few():
    assert edges(parse(xls(CELLS, dimensions=(65_536, 256)))) == EDGES


def test_a_large_sparse_sheet_is_allowed_more_empty_cells_than_a_small_file():
    size = 2_700  # its grid is over the cap of a small file
    cells = {(v, column): v + column for v in range(size) for column in (0, 1)}
    assert parse_doubtful(xlsx(cells | {(0, size): 1}), source=0, target=1)[0].num_edges == size


@each_kind
def test_any_damage_is_our_error(kind):
    data, rng = kind(CELLS), random.Random(0)
    for at in rng.sample([at for at, byte in enumerate(data) if 0 < byte < 255], 12):
        try:
            G = parse_doubtful(data[:at] + rng.randbytes(1) + data[at + 1 :])[0]
        except LagraphError as error:
            assert "graph.txt" in str(error)
        else:
            assert G.num_edges <= 2


def test_a_parser_that_dies_is_our_error(monkeypatch, tmp_path):
    (program := tmp_path / "dies.py").write_text("raise SystemExit('the stack overflowed')")
    monkeypatch.setattr(_sheets, "__file__", str(program))
    with pytest.raises(LagraphError, match="parser ended with status 1 the stack overflowed"):
        parse(xls(CELLS))


@pytest.mark.parametrize("executable", [None, "qgis", "no-such-folder/python"])
def test_where_no_python_can_be_started_the_parser_runs_in_this_process(monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert edges(parse(xls(CELLS))) == EDGES
    with pytest.raises(LagraphError, match="cannot be read as a workbook"):
        parse(xls(CELLS)[:600])
    with pytest.raises(MemoryError, match="empty cells"):
        parse(xls({(65_535, 255): 4}))
