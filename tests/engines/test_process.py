"""The fused engine in a process of its own: the cache on disk, Ctrl-C, forks and exit."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

SEARCH = """
import os, signal, sys, threading, time
from graphblas import Matrix, Vector, semiring
import lagraphpy
from lagraphpy import bfs, engine, generators, step

def compiled():
    return "lagraphpy.engines.cpu.llvm" in sys.modules

n = 40_000
A = Matrix.from_coo(range(n), [*range(1, n), 0], 1)
q = Vector.from_coo(range(0, n, 2), range(n // 2), size=n)
advance = step(lambda: q << semiring.min_first(q @ A))
"""

FIRST = """
small = generators.road(20)
lagraphpy.pagerank(small), lagraphpy.tc(small), lagraphpy.sssp(small, 210), bfs(small, 210)
assert "lagraphpy.engines.cpu" not in sys.modules
advance()
assert advance.engine == "suitesparse" and not compiled()
with engine("fused"):
    advance()
assert compiled()
"""

LATER = """
advance()
assert advance.engine == "fused" and not compiled()

for name in ("fused", "suitesparse"):
    sent = []
    def interrupt():
        sent.append(time.process_time())
        os.kill(os.getpid(), signal.SIGINT)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.25, interrupt).start()
    try:
        with engine(name):
            advance.repeat(q)  # round and round
    except KeyboardInterrupt:
        assert time.process_time() - sent[0] < 1
    assert sorted(q.to_coo()[1]) == list(range(n // 2))

with engine("fused"):
    advance()
    if not (child := os.fork()):
        advance.repeat(q, limit=5)
        os._exit(q.nvals != n // 2)
    assert os.waitpid(child, 0)[1] == 0
    advance()  # and the helpers are still in the machine code as Python ends
"""


def run(script, folder, **settings):
    kept = {k: v for k, v in os.environ.items() if k != "LAGRAPHPY_ENGINE"}
    done = subprocess.run(
        [sys.executable, "-c", SEARCH + script],
        env=kept | {"LAGRAPHPY_CACHE": str(folder), **settings},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and signals")
def test_a_later_process_finds_the_kernel_and_survives_ctrl_c_and_a_fork(tmp_path):
    run(FIRST, tmp_path)
    run(LATER, tmp_path)


def test_without_a_compiler_steps_run_on_suitesparse(tmp_path):
    script = "advance()\nassert 'NUMBA_DISABLE_JIT' in repr(advance) and q[1].value == 0"
    run(script, tmp_path, NUMBA_DISABLE_JIT="1", LAGRAPHPY_ENGINE="fused")
