"""The steady state of the engine "opencl" beside that of another checkout.

Run as `python -m bench.opencl_against OTHER_CHECKOUT --scale 18` on an idle machine. Each checkout
has a process of its own, and the two take turns. A time is the least of the rounds, after two calls
that build the kernels and upload the graph.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter, process_time

GRAPHS = ("kron", "urand", "road")
PROBLEMS = ("bfs", "sssp", "pagerank", "tc")
WARM_UP = 2
HEAD = "| Graph | Problem | Other | This | Ratio | Other's CPU time | This one's | Ratio |"


def serve(name: str, scale: int) -> None:
    """Run each problem that the input names, and print its elapsed and its CPU seconds."""
    import lagraphpy
    from lagraphpy import generators

    if name == "road":
        graph = generators.road(round(2 ** (scale / 2)), weighted=True)
    else:
        graph = (generators.rmat if name == "kron" else generators.uniform)(scale, weighted=True)
    source = int(graph.to_scipy().indices[0])
    for problem in map(str.strip, sys.stdin):
        arguments = [graph, source] if problem in ("bfs", "sssp") else [graph]
        with lagraphpy.engine("opencl"):
            clock, cpu = perf_counter(), process_time()
            getattr(lagraphpy, problem)(*arguments)
            print(json.dumps([perf_counter() - clock, process_time() - cpu]), flush=True)


def server(checkout: Path, name: str, scale: int) -> subprocess.Popen[str]:
    code = f"import runpy; runpy.run_path({__file__!r})['serve']({name!r}, {scale})"
    return subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(process: subprocess.Popen[str], problem: str) -> list[float]:
    print(problem, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.opencl_against", description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--scale", type=int, default=18)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--graphs", nargs="+", choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--problems", nargs="+", choices=PROBLEMS, default=PROBLEMS)
    options = parser.parse_args()
    print(HEAD, "| --- " * (HEAD.count("|") - 1) + "|", sep="\n")
    for name in options.graphs:
        with (
            server(options.other, name, options.scale) as other,
            server(Path(__file__).parents[1], name, options.scale) as this,
        ):
            for problem in options.problems:
                calls = range(WARM_UP + options.rounds)
                times = [(ask(other, problem), ask(this, problem)) for _ in calls][WARM_UP:]
                cells = [name, problem]
                for kind in (0, 1):
                    old, new = (min(pair[side][kind] for pair in times) for side in (0, 1))
                    cells += [f"{old * 1e3:,.1f} ms", f"{new * 1e3:,.1f} ms", f"{new / old:.2f}"]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
