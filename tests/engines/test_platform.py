"""What compiled kernels need of the system: its C library, a cache, and address space.

Each test is a process of its own that sees only public behaviour, so it holds for any compiler.
"""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

PRELUDE = """
import numpy as np
from graphblas import Matrix, Vector, semiring, unary
from lagraphpy import Graph, bfs, engine, step, threads

def search_a_grid(side=200):
    at = np.arange(side * side).reshape(side, side)
    edges = [*zip(at[:, :-1].flat, at[:, 1:].flat), *zip(at[:-1].flat, at[1:].flat)]
    G = Graph.from_edges(np.array(edges), directed=False)
    for _ in range(10):
        level = bfs(G, 0).level
        assert all(level[v] == v // side + v % side for v in range(0, side * side, 97))

def rotation(n):
    '''A step that moves two entries along a path, and the vector that holds them.'''
    A = Matrix.from_coo(np.arange(40_000), np.arange(1, 40_001), 1, nrows=n, ncols=n)
    q = Vector.from_coo([0, 10], [7, 8], size=n)
    return step(lambda: q << semiring.min_first(q @ A)), q
"""

# LLVM prefers a symbol that it has been given to the system's, and takes address 0 for none.
HIDE = """
import llvmlite.binding
for name in {names!r}.split():
    llvmlite.binding.add_symbol(name, 0)
"""
CLOCKS = "timespec_get _timespec64_get clock_gettime QueryPerformanceCounter"
WAITS = "sched_yield usleep nanosleep SwitchToThread Sleep"

FUSED = """
advance, q = rotation(50_000)
with engine("fused"), threads(2):
    search_a_grid()
    advance.repeat(q, limit=5)
assert q.to_dict() == {5: 7, 15: 8}
"""

TANH = """
x = Vector.from_dense(np.linspace(0, 1, 1000))
y = x.dup()
with engine("fused"):
    step(lambda: y << unary.tanh(x))()
assert np.allclose(y.to_dense(), np.tanh(x.to_dense()))
"""


def run(script, cache):
    kept = {name: value for name, value in os.environ.items() if name != "LAGRAPHPY_ENGINE"}
    done = subprocess.run(
        [sys.executable, "-X", "faulthandler", "-c", PRELUDE + script],
        env=kept | {"LAGRAPHPY_CACHE": str(cache)},
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=170,
    )
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    """A cache into which another process has compiled its kernels."""
    cache = tmp_path_factory.mktemp("kernels")
    run(FUSED + TANH + "assert advance.engine == 'fused', advance", cache)
    return cache


def test_the_default_engine_searches_a_grid_again_and_again(warm):
    run("search_a_grid()", warm)


def test_a_later_process_finds_all_that_a_kernel_needs_in_the_cache(warm):
    """The default engine compiles nothing for so small a call, so it can only have loaded it."""
    run("advance, q = rotation(50_000)\nadvance()\nassert advance.engine == 'fused', advance", warm)


ENDLESS = """
import signal, threading
n = 50_000
A = Matrix.from_coo(np.arange(n), np.roll(np.arange(n), -1), 1)
q = Vector.from_coo([0, 10], [7, 8], size=n)
advance = step(lambda: q << semiring.min_first(q @ A))
signal.signal(signal.SIGINT, signal.default_int_handler)
with engine("fused"):
    advance()
    try:
        threading.Timer(0.25, signal.raise_signal, [signal.SIGINT]).start()
        advance.repeat(q)  # round and round
    except KeyboardInterrupt:
        assert advance.engine == "fused" and sorted(q.to_coo()[1]) == [7, 8]
    else:
        raise AssertionError("the loop ended by itself")
"""


def test_an_endless_loop_of_a_kernel_hears_ctrl_c(warm):
    run(ENDLESS, warm)


@pytest.mark.parametrize(("names", "cached"), [(CLOCKS, False), (WAITS, True)], ids=["new", "kept"])
def test_a_missing_symbol_costs_neither_the_answer_nor_the_users_numba(
    names, cached, warm, tmp_path
):
    own = "import numba\nassert numba.njit(lambda n: np.arange(n).sum())(4) == 6"
    run(HIDE.format(names=names) + FUSED + own, warm if cached else tmp_path)


def test_a_missing_function_of_mathematics_does_not_cost_the_answer(warm):
    run(HIDE.format(names="tanh") + TANH, warm)


def test_a_reference_that_lacks_a_symbol_says_which(tmp_path):
    script = """
import pytest
from lagraphpy import LagraphError, reference
with pytest.raises(LagraphError, match="needs (sched_yield|SwitchToThread)"):
    reference.bfs(Graph.from_edges([(0, 1)]), 0)
"""
    run(HIDE.format(names=WAITS) + script, tmp_path)


COMMITTED = """
import ctypes, struct
from lagraphpy._core import checks

def committed():
    '''The bytes of this process that Windows has promised to back with memory.'''
    region, at, total = ctypes.create_string_buffer(48), 0, 0
    while ctypes.windll.kernel32.VirtualQuery(ctypes.c_void_p(at), region, 48):
        start, size, state = struct.unpack("Q16xQI12x", region.raw)
        at = start + size
        if state == 0x1000:  # MEM_COMMIT
            total += size
    return total

checks.memory_quota = lambda: 2**31
advance, q = rotation(2**21)
before = committed()
with engine("fused"), threads(64):
    advance()
assert advance.engine == "fused", advance
assert committed() - before < 2**30, committed() - before
assert q.to_dict() == {1: 7, 11: 8}
"""


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows charges for untouched pages")
def test_many_threads_commit_under_half_of_a_small_machines_memory(warm):
    run(COMMITTED, warm)


CRAMPED = """
import resource, psutil
advance, q = rotation(2**24)
limit = psutil.Process().memory_info().vms + 3 * 2**29
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
with engine("fused"), threads(16):
    advance()
assert q.to_dict() == {1: 7, 11: 8}
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_address_space_that_is_refused_does_not_cost_the_answer(warm):
    run(CRAMPED, warm)
