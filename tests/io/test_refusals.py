"""What the operating system refuses, told by its cause on every system."""

import os
import sys

import pytest

from lagraphpy import Graph, LagraphError, read, write

G = Graph.from_edges([(0, 1), (1, 2)])
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows refuses this")


@pytest.mark.parametrize("use", [read, lambda path: write(G, path)], ids=["read", "write"])
def test_a_folder_is_called_one(tmp_path, use):
    (tmp_path / "g.csv").mkdir()
    with pytest.raises(IsADirectoryError, match=r"is a directory.*name a file in it") as caught:
        use(tmp_path / "g.csv")
    assert isinstance(caught.value, LagraphError)


@on_windows
def test_a_file_that_another_program_has_open_stays_whole(tmp_path):
    (tmp_path / "g.csv").write_text("old")
    with open(tmp_path / "g.csv"), pytest.raises(PermissionError, match="close any program"):
        write(G, tmp_path / "g.csv")
    assert os.listdir(tmp_path) == ["g.csv"] and (tmp_path / "g.csv").read_text() == "old"


@on_windows
@pytest.mark.parametrize("use", [read, lambda path: write(G, path)], ids=["read", "write"])
@pytest.mark.parametrize(("name", "remedy"), [("a?.csv", "allows none of"), ("a\test.csv", 'r"')])
def test_a_name_that_windows_does_not_allow_is_explained(tmp_path, use, name, remedy):
    with pytest.raises(OSError, match=remedy):
        use(tmp_path / name)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("suffix", [".csv", ".mtx.gz", ".parquet", ".graphml", ".txt.zip"])
def test_a_file_that_was_read_is_closed_and_can_be_replaced(tmp_path, suffix):
    path = tmp_path / f"Łódź 東京{suffix}"
    write(Graph.from_edges([(1, 2), (2, 3)]), path)
    write(read(path), path)
    assert read(path).num_edges == 2
    path.unlink()
