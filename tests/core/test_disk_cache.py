"""What the cache of kernels may cost."""

import os

import pytest

from lagraphpy._core import disk_cache


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("LAGRAPHPY_CACHE", str(tmp_path))
    disk_cache.write("a.kernel", b"machine code")
    assert disk_cache.read("a.kernel") == b"machine code"
    return tmp_path


def test_a_damaged_or_misplaced_file_is_ignored(folder):
    whole = (folder / "a.kernel").read_bytes()
    (folder / "b.kernel").write_bytes(whole)
    assert disk_cache.read("b.kernel") is None
    for damaged in (b"", whole[:-1], whole[:40] + b"?" + whole[41:]):
        (folder / "a.kernel").write_bytes(damaged)
        assert disk_cache.read("a.kernel") is None


def test_a_full_or_unusable_folder_costs_nothing(folder, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        disk_cache.write("a.kernel", b"other code")
    assert [file.name for file in folder.iterdir()] == ["a.kernel"]
    assert disk_cache.read("a.kernel") == b"machine code"
    monkeypatch.setenv("LAGRAPHPY_CACHE", str(folder / "a.kernel" / "below a file"))
    disk_cache.write("a.kernel", b"other code")
    assert disk_cache.read("a.kernel") is None


def test_the_oldest_files_go_and_no_others(folder, monkeypatch):
    monkeypatch.setattr(disk_cache, "MOST_FILES", 3)
    (folder / "notes.txt").write_text("mine")
    for age, name in enumerate("bcd"):
        os.utime(folder / "a.kernel", (0, 0))
        disk_cache.write(f"{name}.kernel", bytes(age))
    names = {file.name for file in folder.iterdir()}
    assert len(names) == 3
    assert "notes.txt" in names and "a.kernel" not in names
