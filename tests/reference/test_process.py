"""The references inside a real process: threads, forks, Ctrl-C, and the cache on disk."""

import ast
import os
import signal
import threading
import time
from collections import deque
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import lagraphpy
from lagraphpy import Graph, bfs, generators, reference, sssp, tc, threads, verify
from lagraphpy._core import thread_pool
from lagraphpy._native import team as _team
from tests.algorithms.helpers import hub, sizable
from tests.algorithms.shapes import path
from tests.support import graph
from tests.test_process import posix, run, together

PACKAGE = Path(lagraphpy.__file__).parent


@pytest.fixture
def started(monkeypatch):
    """For each thread that a team has put to work, the event of its end."""
    found = []

    def submit(function):
        found.append(thread_pool.submit(function))
        return found[-1]

    monkeypatch.setattr(_team, "submit", submit)
    return found


def test_many_threads_query_one_graph_with_cold_caches():
    known = sizable("kron", directed=True)
    source, A = hub(known), known.to_scipy()
    level, distance = bfs(known, source).level, sssp(known, source).distance
    searches = [(reference.bfs, "level", level), (reference.sssp, "distance", distance)]

    def agrees(G, search, field, expected, method):
        found = getattr(search(G, source, method=method), field)
        return np.array_equal(found.to_numpy(-1), expected.to_numpy(-1))

    for _ in range(2):
        G = Graph(A)
        jobs = [
            partial(agrees, G, *search, method)
            for search in searches
            for method in ("auto", *reference._METHODS[search[0].__name__])
        ]
        jobs += [partial(reference.tc, G, method=method) for method in ("marker", "dynamic")]
        ranks, *agreed, marked, merged = together([partial(reference.pagerank, G), *jobs])
        assert all(agreed)
        assert marked == merged == tc(known)
        verify.pagerank(known, ranks)


@pytest.mark.parametrize("method", ["auto", "top_down", "hybrid", "local_queues", "mixed"])
def test_threads_sets_the_size_of_the_team(started, method):
    G = sizable("urand")
    for count in (1, 4):
        with threads(count):
            reference.bfs(G, 0, method=method)
        assert len(started) in (count - 1, count)  # the caller works, or waits for Ctrl-C
        assert all(ended.is_set() for ended in started)
        started.clear()


def test_a_team_that_cannot_start_its_threads_still_gets_the_answer(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    G = sizable("kron")
    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setattr(thread_pool, "_idle", deque())
    monkeypatch.setattr(_team, "BRIEF", 0)
    with threads(3):
        assert reference.tc(G) == tc(G)
        assert reference.bfs(G, hub(G)).level == bfs(G, hub(G)).level


@posix
def test_a_new_process_compiles_nothing_again_and_may_fork_while_it_runs_a_kernel():
    G = generators.rmat(13)
    expected = reference.tc(G) + len(reference.bfs(G, G._adjacency.csr.indices[0]).level)
    compilations, *counts = run("""
import multiprocessing, threading
from numba.core.event import install_recorder
from lagraphpy import generators, reference, threads
G = generators.rmat(13)
def count(number):
    with threads(number):
        return reference.tc(G) + len(reference.bfs(G, G._adjacency.csr.indices[0]).level)
with install_recorder("numba:compile") as recorder:
    first = count(2)
print(len(recorder.buffer), first)
threading.Thread(target=lambda: [count(2) for _ in range(20)]).start()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(*pool.map_async(count, [1, 2]).get(60))
""")
    assert (compilations, counts) == ("0", [str(expected)] * 3)


def endless(name):
    """A call that would take many seconds, and a small one that compiles the same kernels."""
    if name == "tc":
        G = Graph(np.ones((2500, 2500), bool))
        return partial(reference.tc, method="binary_search"), G, np.ones((3, 3))
    if name == "bfs":  # a path, searched bottom-up all the way
        options = {"method": "hybrid", "alpha": np.inf, "beta": np.inf}
        return partial(reference.bfs, source=1, **options), path(200_000), path(3)
    if name == "pagerank":
        return lambda G: reference.pagerank(G, iterations=len(G.labels)), path(200_000), path(3)
    # With one bucket, each round lowers every distance a little.
    v = np.arange(1, 200_000)
    chain, spokes = np.column_stack([v, v + 1, 0 * v]), np.column_stack([0 * v, v, v + 0.5])
    G = Graph.from_edges(np.concatenate([chain, spokes]), directed=True)
    return partial(reference.sssp, source=0, delta=np.inf), G, graph("0>1:0.5")


@posix
@pytest.mark.parametrize("name", ["tc", "bfs", "pagerank", "sssp"])
def test_ctrl_c_reaches_the_caller_and_ends_the_threads(monkeypatch, started, name):
    call, G, small = endless(name)
    call(small)
    run_team, runs = _team.Team.run, []
    alarm = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))

    def run_then_interrupt(team, kernel, *arguments):
        if kernel.__name__ in ("_count", "_search", "_sweep") and not runs:
            runs.append(alarm.start())
        run_team(team, kernel, *arguments)

    monkeypatch.setattr(_team.Team, "run", run_then_interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        spent = time.process_time()
        with pytest.raises(KeyboardInterrupt):
            call(G)
    finally:
        alarm.cancel()
        signal.signal(signal.SIGINT, before)
    assert all(ended.wait(60) for ended in started)
    assert time.process_time() - spent < 5  # of CPU, which load does not stretch; in full, over 30
    assert len(reference.bfs(G, 0).level) > 1


@pytest.mark.parametrize("folder", ["reference", "verify"])
def test_nothing_is_shared_with_the_semiring_functions(folder):
    imports = [
        ast.unparse(node)
        for file in (PACKAGE / folder).glob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert imports
    imports = set(imports) - {"from graphblas import Scalar, Vector"}  # an answer may be either
    assert not [line for line in imports if "algorithms" in line or "graphblas" in line]
