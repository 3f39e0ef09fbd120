"""How a command is split, found, started and ended, which differs on Windows."""

import sys

import psutil
import pytest
from click.testing import CliRunner

from lagraphpy.cli import main

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is how Windows runs programs")


def complaint(command, *options):
    """What `lagraphpy verify` says of a program that gives no answer."""
    result = CliRunner().invoke(main, ["verify", "tc", "--command", command, *options])
    assert result.exit_code == 3, result.output
    return result.stdout


def script(folder, text):
    folder.mkdir(exist_ok=True)
    (folder / "kernel.py").write_text(text)
    return folder / "kernel.py"


@pytest.mark.parametrize(("folder", "quote"), [("new", ""), ("my #1", '"'), ("my files", "'")])
def test_a_path_reaches_the_program_as_it_was_typed(tmp_path, folder, quote):
    path = script(tmp_path / folder, "raise SystemExit(42)")
    assert "status 42" in complaint(f'"{sys.executable}" -S {quote}{path}{quote}')


@pytest.mark.skipif(sys.platform == "win32", reason="a backslash is part of a path there")
def test_a_backslash_escapes_a_space(tmp_path):
    path = str(script(tmp_path / "my files", "raise SystemExit(42)")).replace(" ", "\\ ")
    assert "status 42" in complaint(f'"{sys.executable}" -S {path}')


@on_windows
def test_a_path_needs_no_exe(tmp_path):
    path = script(tmp_path, "raise SystemExit(42)")
    assert "status 42" in complaint(f"'{sys.executable.removesuffix('.exe')}' -S '{path}'")


@on_windows
@pytest.mark.parametrize("command", ["kernel", "./kernel.bat", r".\kernel.bat"])
def test_a_batch_file_is_a_program(tmp_path, monkeypatch, command):
    (tmp_path / "kernel.bat").write_text("@exit 42\n")
    monkeypatch.chdir(tmp_path)
    assert "status 42" in complaint(command)


@on_windows
def test_a_crash_has_a_name(tmp_path):
    path = script(tmp_path, "import os\nos._exit(0xC0000005 - 2**32)")
    assert "crashed with an access violation" in complaint(f"'{sys.executable}' -S '{path}'")


LEAVES_A_CHILD = """
import subprocess, sys
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(100)"])
with open(__file__ + ".children", "a") as file:
    print(child.pid, file=file)
raise SystemExit(42)
"""


def test_what_a_program_started_ends_with_it(tmp_path):
    path = script(tmp_path, LEAVES_A_CHILD)
    assert "status 42" in complaint(f"'{sys.executable}' -S '{path}'")
    children = [int(pid) for pid in path.with_suffix(".py.children").read_text().split()]
    assert children and all(map(has_ended, children))


def has_ended(pid):
    """Whether a process is gone, or goes in a moment. Nobody need collect an orphan's status."""
    for _ in range(200):
        try:
            process = psutil.Process(pid)
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
            process.wait(0.05)
        except psutil.NoSuchProcess:
            return True
        except psutil.TimeoutExpired:
            continue
    return False
