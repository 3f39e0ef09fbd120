"""The algorithms under Ctrl-C, and among threads that start together."""

import subprocess
import sys

import pytest

from tests.algorithms.interrupted import algorithms
from tests.support import ROOT


def run(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout.splitlines()


@pytest.mark.skipif(sys.platform != "linux", reason="needs signals, and glibc's checks on free")
def test_every_algorithm_can_be_interrupted_at_any_moment_and_leaves_the_graph_usable():
    lines = [line.split() for line in run("-m", "tests.algorithms.interrupted")]
    names = [function.__name__ for function in algorithms()]
    assert {"bfs", "betweenness", "ktruss"} <= set(names)
    assert [name for name, _, _ in lines] == sorted(names * 2)
    assert all(int(stopped) >= 3 for _, _, stopped in lines)


LOGARITHMS = """
from lagraphpy import Graph, LagraphError, betweenness
from lagraphpy.algorithms._path_counts import Counts

Counts.limit = 0.0
G = Graph.from_edges([(0, 1), (0, 2), (1, 3), (2, 3)])
"""


def test_threads_that_first_need_logarithms_together_register_one_operator():
    race = """
from tests.test_process import together
print(*together([lambda: round(betweenness(G)[0], 9)] * 3))
"""
    assert run("-c", LOGARITHMS + race) == ["0.5 0.5 0.5"]


def test_logarithms_without_numba_s_compiler_are_a_clear_error_that_leaves_nothing_behind():
    attempt = """
from numba import config
config.DISABLE_JIT = True
try:
    betweenness(G)
except LagraphError as error:
    print("NUMBA_DISABLE_JIT" in str(error))
config.DISABLE_JIT = False
print(round(betweenness(G)[0], 9))
"""
    assert run("-c", LOGARITHMS + attempt) == ["True", "0.5"]
