"""Whatever befalls the machine code on disk, it costs only time."""

import errno
import importlib.util
import os
import re
import sys
from pathlib import Path

import pytest

import lagraphpy
from lagraphpy._native import cache

SOURCE = """
from lagraphpy._native.compile import cached_jit

@cached_jit()
def scaled(x):
    return {factor} * x
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """The function as a new process would find it, with nothing compiled in memory."""
    monkeypatch.setenv("LAGRAPHPY_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(cache, "_source_digest", cache._source_digest.__wrapped__)
    file = tmp_path / "cached.py"

    def load(factor=3):
        if not file.exists() or file.read_text() != SOURCE.format(factor=factor):
            file.write_text(SOURCE.format(factor=factor))
        spec = importlib.util.spec_from_file_location("cached", file)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "cached", module)
        spec.loader.exec_module(module)
        return module.scaled

    return load


def outcome(function):
    """Its results for two types, and how many came from the disk."""
    return function(2), function(0.5), len(function.stats.cache_hits)


def files():
    return sorted(Path(os.environ["LAGRAPHPY_CACHE"]).iterdir())


@pytest.mark.parametrize("helper", ["_native/team.py", "beside.py"])
def test_code_is_kept_until_a_file_that_it_may_call_changes(fresh, tmp_path, monkeypatch, helper):
    (tmp_path / "_native").mkdir()
    monkeypatch.setattr(cache, "_NATIVE", tmp_path / "_native")
    (tmp_path / helper).write_text("LINE = 8")
    assert [outcome(fresh()), outcome(fresh())] == [(6, 1.5, 0), (6, 1.5, 2)]
    (tmp_path / helper).write_text("LINE = 9")
    assert outcome(fresh()) == (6, 1.5, 0)


def test_an_install_in_which_nothing_can_be_written_works(fresh, tmp_path):
    (tmp_path / "cache").touch()  # a file in the folder's place stops root too
    assert [outcome(fresh()), outcome(fresh())] == [(6, 1.5, 0)] * 2


def one_bit_flipped(content):
    at = content.index(b"scaled")
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda a, b: (b"", b[: len(b) // 2]),
        lambda a, b: (one_bit_flipped(a), bytes(len(b))),
        lambda a, b: (b, a),
    ],
    ids=["cut short", "altered", "swapped"],
)
def test_damaged_files_are_replaced(fresh, damage):
    outcome(fresh())
    saved = files()
    for file, content in zip(saved, damage(*map(Path.read_bytes, saved)), strict=True):
        file.write_bytes(content)
    assert [outcome(fresh()), outcome(fresh())] == [(6, 1.5, 0), (6, 1.5, 2)]


def test_files_that_can_be_neither_read_nor_replaced_are_passed_over(fresh):
    outcome(fresh())
    saved = files()
    for file in saved:
        file.unlink()
        file.mkdir()  # which stops root too
    assert outcome(fresh()) == (6, 1.5, 0)
    assert files() == saved


def test_a_disk_that_fills_during_a_save_leaves_no_older_code_in_use(fresh, monkeypatch):
    outcome(fresh())
    saved = files()

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert fresh(factor=10)(0.5) == 5
    assert files() == saved
    assert outcome(fresh(factor=10)) == (20, 5, 0)


def test_a_process_that_saves_in_the_midst_of_another_s_save_loses_neither(fresh, monkeypatch):
    first, second, replace = fresh(), fresh(), os.replace

    def overtaken(draft, file):
        monkeypatch.setattr(os, "replace", replace)
        second(0.5)
        replace(draft, file)

    monkeypatch.setattr(os, "replace", overtaken)
    first(2)
    assert outcome(fresh()) == (6, 1.5, 2)


def test_nothing_in_the_package_uses_numba_s_own_cache():
    sources = list(Path(lagraphpy.__file__).parent.rglob("*.py"))
    asks = re.compile(r"cache=True(?!\)`)|enable_caching")  # but a docstring may quote it
    assert sources
    assert not [file for file in sources if asks.search(file.read_text(encoding="utf-8"))]
