"""The command as a real process: pipes, signals, terminals and imports."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

COMMAND = [sys.executable, "-m", "lagraphpy"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
PATIENCE = 60


@pytest.mark.parametrize("arguments", ["generate rmat 12", "tc -"])
def test_a_closed_pipe_ends_quietly(arguments):
    with subprocess.Popen([*COMMAND, *arguments.split()], **PIPES) as process:
        process.stdout.close()
        process.stdin.write(b"1 2\n")
        process.stdin.close()
        said = process.stderr.read()
        assert process.wait(PATIENCE) == 141
    assert b"Traceback" not in said and b"rror" not in said and b"Exception" not in said


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")
def test_a_terminal_gets_a_bar_and_ctrl_c_keeps_the_old_output(tmp_path):
    import fcntl
    import pty
    import struct
    import termios

    (tmp_path / "g.txt").write_text("1 2\n2 3\n")
    (tmp_path / "out.csv").write_text("old")
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    endless = [*COMMAND, "pagerank", "g.txt", "--iterations", "10000000000", "-o", "out.csv"]
    process = subprocess.Popen(
        endless,
        cwd=tmp_path,
        stderr=theirs,
        preexec_fn=lambda: (signal.signal(signal.SIGINT, signal.SIG_DFL), signal.alarm(PATIENCE)),
    )
    os.close(theirs)
    said = b""
    try:
        while b"pagerank:" not in said:
            said += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # how Linux says that the other side has closed
            while more := os.read(ours, 4096):
                said += more
        assert process.wait(PATIENCE) == 130
    finally:
        process.kill()
        os.close(ours)
    assert b"interrupted" in said and b"Traceback" not in said
    assert sorted(os.listdir(tmp_path)) == ["g.txt", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "old"


CRAMPED = """
import resource, sys, psutil
from lagraphpy.cli import _info, main
limit = psutil.Process().memory_info().vms + int(sys.argv[1]) * 2**20
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
main(["info", "-"])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
@pytest.mark.parametrize(
    ("megabytes", "lines", "status", "message"),
    [(20, 10**6, 1, "error: out of memory"), (100, 30_000, 0, "30,000 edges")],
)
def test_little_address_space_is_enough_or_a_clear_error(megabytes, lines, status, message):
    done = subprocess.run(
        [sys.executable, "-c", CRAMPED, str(megabytes)],
        input="".join(f"{i} {i + 1}\n" for i in range(lines)),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode == status and message in done.stderr, done.stderr


@pytest.mark.parametrize(
    ("lines", "unwanted"),
    [(3, {"pyarrow", "pandas", "scipy.sparse", "networkx", "tqdm", "dask"}), (50_000, {"pandas"})],
)
def test_tc_imports_only_what_pays(lines, unwanted):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "tc", "-"],
        input="".join(f"{i} {(i + 1) % lines}\n" for i in range(lines)),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout == f"{int(lines == 3)}\n"
    assert "numpy" in imported and not imported & unwanted
