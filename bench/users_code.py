"""What `step` and `nonblocking()` gain for a user's own code, and what a small search costs.

`python -m bench.users_code` prints the tables of docs/benchmarks.md, "A user's own code". The ways
take turns on the default engine, after a first run that has filled the cache of kernels. Each
answer must be that of the plain code.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from statistics import median
from typing import Any

import networkx as nx
import numpy as np
from graphblas import Matrix

from lagraphpy import generators, nonblocking, sssp, step
from lagraphpy.compare._problem import Runner

from . import users_programs as programs
from .tables import ratio_text, table
from .timing import Side, take_turns

SOURCES = 8
# Each program's title, its graphs, and whether it has steps.
PROGRAMS: dict[Callable[..., np.ndarray], tuple[str, tuple[str, ...], bool]] = {
    programs.bfs: ("BFS", ("road",), True),
    programs.multi_source_bfs: (f"BFS from {SOURCES} sources", ("road",), True),
    programs.brandes: (f"Brandes from {SOURCES} sources, with a `Stack`", ("road",), True),
    programs.brandes_with_a_list: ("Brandes from one source, with a list", ("road",), True),
    programs.pagerank: ("PageRank", ("road", "kron"), False),
    programs.hits: ("HITS", ("road", "kron"), False),
    programs.bellman_ford: ("Bellman-Ford, with `isequal`", ("road",), False),
    programs.components: ("Components, with index arrays", ("road",), False),
    programs.truss: ("The 3-truss", ("road",), False),
    programs.entry_by_entry: ("A walk, entry by entry", ("road",), False),
    programs.tiny_vectors: ("Vectors of eight entries", ("road",), False),
}


def run(
    program: Callable[..., np.ndarray], A: Matrix, sources: np.ndarray, way: str, _: Any
) -> Any:
    with nonblocking() if way == "nonblocking" else nullcontext():
        return program(A, step if way == "step" else lambda function: function, sources)


def compare(program: Callable[..., np.ndarray], A: Matrix, has_steps: bool) -> list[str]:
    busy = np.flatnonzero(A.reduce_rowwise("count").new().to_dense(0) >= 4)
    call = partial(run, program, A, np.random.default_rng(0).choice(busy, SOURCES, replace=False))
    expected = call("plain", None)

    def check(answer: np.ndarray, _: Any) -> None:
        np.testing.assert_allclose(answer, expected, rtol=1e-9, atol=1e-8)

    ways = ["plain", "nonblocking", "step"] if has_steps else ["plain", "nonblocking"]
    sides = {way: Side(Runner(partial(call, way), lambda answer, _: answer), check) for way in ways}
    times = {way: median(each) for way, each in take_turns(sides, budget=1).items()}
    ratios = [
        times[way] / times["plain"] if way in times else None for way in ("step", "nonblocking")
    ]
    return [f"{times['plain'] * 1e3:,.0f}", *map(ratio_text, ratios)]


def routes(side: int = 32, count: int = 200) -> list[str]:
    """The mean time of a route between random vertices of a town, call after call."""
    G = generators.road(side, weighted=True).largest_component()
    N, pairs = G.to_networkx(), np.random.default_rng(0).choice(list(G.labels), (count, 2)).tolist()
    lengths = [nx.dijkstra_path_length(N, a, b) for a, b in pairs]

    def check(paths: list[list[int]], _: Any) -> None:
        assert [nx.path_weight(N, path, "weight") for path in paths] == lengths

    ways = {
        "ours": lambda _: [sssp(G, a, target=b).path(b) for a, b in pairs],
        "networkx": lambda _: [nx.dijkstra_path(N, a, b) for a, b in pairs],
    }
    sides = {name: Side(Runner(way, lambda paths, _: paths), check) for name, way in ways.items()}
    ours, theirs = (median(each) / count for each in take_turns(sides, budget=1).values())
    return [f"{ours * 1e6:,.0f}", f"{theirs * 1e6:,.0f}", ratio_text(ours / theirs)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.users_code", description=__doc__)
    parser.add_argument("--side", type=int, default=500, help="of the road map")
    parser.add_argument("--scale", type=int, default=18, help="of the Kronecker graph")
    parser.add_argument("--only", nargs="*", help="the names of some of the programs")
    options = parser.parse_args()
    graphs = {"road": generators.road(options.side), "kron": generators.rmat(options.scale)}
    matrices = {name: graph.to_graphblas() for name, graph in graphs.items()}
    rows = [
        [title, name, *compare(program, matrices[name], has_steps)]
        for program, (title, names, has_steps) in PROGRAMS.items()
        for name in names
        if options.only is None or program.__name__ in options.only
    ]
    head = ["Program", "Graph", "Plain, ms", "As steps ÷ plain", "`nonblocking()` ÷ plain"]
    print(table(head, rows), end="\n\n")
    print(table(["A route on `road(32)`, µs", "NetworkX's", "Ratio"], [routes()], 0))


if __name__ == "__main__":
    main()
