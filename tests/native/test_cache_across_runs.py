"""One program after another uses the references, and their cache of machine code comes to harm."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import lagraphpy
from tests.test_process import posix

PLAIN = [(0, 1), (0, 2), (1, 2), (2, 0)]
WEIGHTED = [(0, 1, 0.5), (0, 2, 0.25), (1, 2, 2.5), (2, 0, 1.5)]

PROGRAM = """
import json, resource, sys
from lagraphpy import Graph, reference
edges, disk_is_full = json.loads(sys.argv[1])
if disk_is_full:  # there is no room for machine code
    resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))
ranks = reference.pagerank(Graph.from_edges(map(tuple, edges), directed=True), tol=1e-10)
print(json.dumps([ranks[v] for v in range(3)]))
"""


def expected(edges):
    G = nx.DiGraph([(u, v, {"weight": w[0] if w else 1}) for u, v, *w in edges])
    return pytest.approx(list(nx.pagerank(G, tol=1e-10, max_iter=1000).values()))


def ranks(folder, edges, disk_is_full=False):
    """The ranks from a new process, or how that ended. It imports from `folder`."""
    done = subprocess.run(
        [sys.executable, "-B", "-c", PROGRAM, json.dumps([edges, disk_is_full])],
        cwd=folder,
        env=os.environ | {"LAGRAPHPY_CACHE": str(folder / "cache")},
        capture_output=True,
        text=True,
    )
    return (done.returncode, done.stderr[-200:]) if done.returncode else json.loads(done.stdout)


@posix
def test_an_upgrade_a_full_disk_and_files_cut_short_cost_only_time(tmp_path):
    shutil.copytree(Path(lagraphpy.__file__).parent, tmp_path / "lagraphpy")
    assert ranks(tmp_path, PLAIN) == expected(PLAIN)
    with open(tmp_path / "lagraphpy" / "reference" / "_pagerank.py", "a") as source:
        source.write("# A later version.\n")
    # A program that a failed save stops would get one kernel further each time, and there are two.
    during = [ranks(tmp_path, WEIGHTED, disk_is_full=True) for _ in range(2)]
    assert ranks(tmp_path, WEIGHTED) == expected(WEIGHTED)
    assert during == [expected(WEIGHTED)] * 2

    for file in (saved := list((tmp_path / "cache").rglob("*.kernel"))):
        os.truncate(file, file.stat().st_size // 2)
    assert saved
    assert ranks(tmp_path, WEIGHTED) == expected(WEIGHTED)
