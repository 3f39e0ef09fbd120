"""What a script pays: BFS, SSSP, PageRank and TC once each, in a new process.

`python -m bench.first_runs --baseline FOLDER` prints docs/benchmarks.md's "First runs".
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from .processes import THIS_CHECKOUT
from .tables import ratio_text, table
from .workloads import FULL_SCALE, GRAPHS, REAL, Workload

# It prints the seconds of each pass over the four. Importing and loading are left out.
SCRIPT = """
import copy, json, pickle, sys, time
import lagraphpy as lg

def one_pass(G, source):
    started = time.perf_counter()
    tree, distances = lg.bfs(G, source), lg.sssp(G, source)
    ranks = lg.pagerank(G, weighted=False)
    triangles = None if G.directed else lg.tc(G)
    return time.perf_counter() - started, tree, distances, ranks, triangles

passes, checked, jobs = json.loads(sys.argv[1])
seconds = [0] * passes
for path, source in jobs:
    with open(path, "rb") as file:
        G = copy.deepcopy(pickle.load(file))  # onto huge pages
    for done in range(passes):
        taken, tree, distances, ranks, triangles = one_pass(G, source)
        seconds[done] += taken
    if checked:
        lg.verify.bfs(G, source, tree.parent, tree.level)
        lg.verify.sssp(G, source, distances.distance)
        lg.verify.pagerank(G, ranks, weighted=False)
        if triangles is not None:
            lg.verify.tc(G, triangles)
print(json.dumps(seconds))
"""
WARM_UP, STEADY = 2, 3  # passes in a process before its steady state, and in it


def script(
    workloads: list[Workload],
    cache: str,
    engine: str = "auto",
    passes: int = 1,
    checkout: Path = THIS_CHECKOUT,
    checked: bool = False,
) -> list[float]:
    jobs = [(str(w.pickled("sssp")), w.starts("sssp")[0]) for w in workloads]
    settings = {"LAGRAPHPY_CACHE": cache, "LAGRAPHPY_ENGINE": engine, "PYTHONPATH": str(checkout)}
    command = [sys.executable, "-c", SCRIPT, json.dumps([passes, checked, jobs])]
    return json.loads(subprocess.check_output(command, env=os.environ | settings, cwd=checkout))


def runs_of(workload: Workload, trials: int) -> dict[str, float]:
    """Median seconds of a first run, a second run, the steady state, and a run on SuiteSparse."""
    times: dict[str, list[float]] = {"first": [], "second": [], "steady": [], "suitesparse": []}
    for trial in range(trials):
        with tempfile.TemporaryDirectory() as cache:
            times["first"] += script([workload], cache, checked=not trial)
            second, *later = script([workload], cache, passes=WARM_UP + STEADY)
            times["second"].append(second)
            times["steady"] += later[-STEADY:]
            if not trial or times["suitesparse"][0] < 2:
                times["suitesparse"] += script([workload], cache, "suitesparse")
    return {name: median(each) for name, each in times.items()}


def compiling(checkout: Path, scale: int) -> float:
    """What a first pass on `fused` takes beyond a later one, over a deep and a shallow graph."""
    workloads = [Workload.load(name, scale) for name in ("road", "kron")]
    with tempfile.TemporaryDirectory() as cache:
        first, *_, later = script(workloads, cache, "fused", 3, checkout)
    return first - later


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.first_runs", description=__doc__)
    parser.add_argument("--scale", type=int, default=FULL_SCALE)
    parser.add_argument("--graphs", nargs="+", choices=[*GRAPHS, *REAL], default=[*GRAPHS, *REAL])
    parser.add_argument("--cache", type=Path, help="a folder for the graphs")
    parser.add_argument("--baseline", type=Path, help="another checkout, to compare compiling with")
    parser.add_argument("--trials", type=int, default=3)
    options = parser.parse_args()
    found = [
        runs_of(Workload.load(name, options.scale, options.cache), options.trials)
        for name in options.graphs
    ]
    rows = [["Steady state, ms", *(f"{times['steady'] * 1e3:,.0f}" for times in found)]]
    for title, top, bottom in (
        ("First run ÷ steady state", "first", "steady"),
        ("Second run ÷ steady state", "second", "steady"),
        ("First run ÷ a run on `suitesparse`", "first", "suitesparse"),
    ):
        rows.append([title, *(ratio_text(times[top] / times[bottom]) for times in found)])
    print(table(["", *options.graphs], rows, 1))
    if options.baseline:
        scale = min(options.scale, 16)
        ours, theirs = (compiling(x.resolve(), scale) for x in (THIS_CHECKOUT, options.baseline))
        row = [f"{ours:.2f}", f"{theirs:.1f}", f"1/{theirs / ours:.0f}"]
        print("\n" + table(["Compiling, seconds", "The baseline's", "Ratio"], [row], 0))


if __name__ == "__main__":
    main()
