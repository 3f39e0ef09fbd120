"""On macOS a user's function is never called in a fork, where it could crash through no fault."""

import subprocess
import sys

from tests.support import ROOT

# The platform is changed only while our module loads, since other packages would act on it too.
PROGRAM = """
import importlib.machinery, os, sys

load = importlib.machinery.SourceFileLoader.exec_module

def load_as_on_macos(loader, module):
    real = sys.platform
    if module.__name__ == "lagraphpy.verify._calls":
        sys.platform = "darwin"
    load(loader, module)
    sys.platform = real

def fork():
    raise AssertionError("it forked")

import multiprocessing.connection
importlib.machinery.SourceFileLoader.exec_module, os.fork = load_as_on_macos, fork
from lagraphpy import Graph, compare, verify

def triangles(A):
    return (A @ A @ A).trace() / 6

verify.kernel("tc", triangles, loops=False)
G = Graph.from_edges([(0, 1), (1, 2), (2, 0)])
print(compare.tc(G, methods=[], kernels={"mine": triangles}).rows[0].verified)
"""


def test_verify_and_compare_do_not_fork():
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True, timeout=170
    )
    assert done.stdout.split() == ["True"], done.stderr
