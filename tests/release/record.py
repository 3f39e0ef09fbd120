"""Record a release: `python -m tests.release.record FOLDER`, with that release imported.

A release's folder is written once. When the code's layout changes, the code migrates.
"""

import copyreg
import datetime
import importlib
import json
import math
import pickle
import pkgutil
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import click
import networkx as nx
import numpy as np

import lagraphpy as lg
from lagraphpy import Graph

from . import surface
from .contents import contents

ALIASES = ["components", "pr", "k-truss", "core_number", "scc"]
RETURNED = [  # classes that are not exported, but whose objects a user is given
    "Graph.labels",
    "lagraphpy.distributed._graph:DistributedGraph",
    "lagraphpy.engines.step:Step",
]
LABELS = {
    "rows": range(4),
    "from one": range(1, 5),
    "stepped": range(9, -3, -3),
    "sparse": [-5, 0, 7, 10**12],
    "unordered": [3, 1, 2, 0],
    "huge": [0, 2**63, 2**64, 2**70],
    "text": ["a", "", "007", "é😀"],
    "bytes": [b"a", b"b", b"", b"\xff"],
    "floats": [0.5, -1.0, 1e300, math.inf],
    "tuples": [(0, 0), (0, 1), (1, "a"), ()],
    "dates": [datetime.date(2020, 1, day) for day in (1, 2, 3, 4)],
    "times": np.arange(4).astype("datetime64[s]"),
    "mixed": [True, "1", Fraction(1, 3), frozenset([Decimal(2)])],
}
WEIGHTS = {
    "small": [2, 3, 0, 7],
    "wide": [2**40, 2**53 + 1, 1, 2],
    "unsigned": np.array([2**63 + 1, 1, 2, 3], np.uint64),
    "negative": [-2, 3, 5, -1],
    "whole floats": [2.0, 3.0, 4.0, 5.0],
    "float ones": [1.0] * 4,
    "floats": [0.1, 2.5, 1e-300, 3.0],
    "float32": np.array([0.1, 2.5, 3, 4], np.float32),
    "not finite": [math.inf, 1.0, 2.0, -math.inf],
    "booleans": [True, False, True, True],
}
EDGES = [(0, 1), (1, 2), (2, 0), (2, 3)]


def names():
    """The path of each exported name, also in the public module that defines it."""
    exported = [getattr(lg, name) for name in lg.__all__]
    found = [m.name for m in pkgutil.walk_packages(lg.__path__, "lagraphpy.")]
    for name in ["lagraphpy", *found]:
        if "._" in name or name.endswith("conftest"):
            continue
        module = importlib.import_module(name)
        own = [
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", "") == name
            and (name == "lagraphpy.errors" or any(value is other for other in exported))
        ]
        yield from (f"{name}:{key}" for key in getattr(module, "__all__", own))
    yield from RETURNED


def interface(path):
    found = surface.describe(surface.find(path))
    if path.endswith("Explanation") or path in RETURNED:  # built from private parts
        del found["members"]["__init__"]
    return found


def commands(words=""):
    command = surface.subcommand(words)
    yield words, surface.options(command)
    if isinstance(command, click.Group):
        for name in command.list_commands(click.Context(command)) + ([] if words else ALIASES):
            yield from commands(f"{words} {name}".strip())


def graphs():
    base = Graph.from_edges(EDGES)
    for name, labels in LABELS.items():
        yield f"labels, {name}", Graph(base, labels=labels)
    for name, weights in WEIGHTS.items():
        edges = [(*edge, weight) for edge, weight in zip(EDGES, weights, strict=True)]
        yield f"weights, {name}", Graph.from_edges(edges, directed=True)
    yield "no vertices", Graph.from_edges([])
    yield "loop and lone vertex", Graph.from_edges([(0, 0, 2), (0, 1, 3)], vertices=[5])
    yield "matrix, symmetric", Graph(np.array([[0, 2], [2, 0]]))
    yield "matrix, not symmetric", Graph(np.array([[0, 2], [3, 0]]))
    yield "directed, symmetric", Graph(np.array([[0, 2], [2, 0]]), directed=True)
    yield "generated", lg.generators.rmat(3, weighted=True)


def results():
    edges = [("a", "b", 2), ("b", "c", 3), ("c", "a", 9), ("c", "d", 1)]
    G = Graph.from_edges(edges, vertices=["z"])
    yield "labels", G.labels
    yield "bfs", lg.bfs(G, "a")
    yield "bfs without parents", lg.bfs(G, "a", parents=False)
    yield "sssp", lg.sssp(G, "a")
    yield "sssp of floats", lg.sssp(Graph.from_edges([(0, 7, 0.5), (7, 10**12, 0.25)]), 0)
    yield "bfs_levels", lg.bfs_levels(G, ["a", "z"])
    yield "best_paths", lg.best_paths(G, "a", "max_min", start=math.inf)
    yield "ktruss", lg.ktruss(G, 3)
    for function in (
        lg.betweenness,
        lg.closeness,
        lg.clustering,
        lg.communities,
        lg.connected_components,
        lg.core_number,
        lg.eigenvector,
        lg.harmonic,
        lg.label_propagation,
        lg.pagerank,
        lg.spanning_forest,
        lg.strongly_connected_components,
        lg.triangles,
        Graph.degree,
        Graph.largest_component,
    ):
        yield function.__name__, function(G)
    yield "bfs from several sources", lg.bfs(G, sources=["a", "z"])
    yield "sssp from several sources", lg.sssp(G, sources=["a", "d"])
    yield "sssp to a target", lg.sssp(G, "a", target="c")
    yield "closeness of some", lg.closeness(G, vertices=["b"])
    yield "katz", lg.katz(G, alpha=0.01)
    yield "hits", list(lg.hits(G))
    yield "similar_to", lg.similar_to(G, "d")
    yield "subgraph", G.subgraph(["c", "a"])
    yield "reverse", Graph.from_edges(edges, directed=True).reverse()
    yield "reference.bfs", lg.reference.bfs(G, "a")
    yield "reference.sssp", lg.reference.sssp(G, "a")
    yield "report", lg.compare.bfs(G, sources=["a"], methods=["semiring"], threads=1)
    yield "published", lg.compare.published("tc", "facebook_combined")[:1]
    yield "step", lg.explain(lg.bfs, G, "a").steps[0]
    yield "explanation of bfs", lg.explain(lg.bfs, G, "a")
    yield "explanation of tc", lg.explain(lg.tc, G)
    yield "explanation of communities", lg.explain(lg.communities, G)
    H = nx.complete_graph(4)
    nx.pagerank(H, backend="lagraphpy")
    yield "NetworkX graph with its conversion", H
    yield "error with ranks", lg.ConvergenceError("too slow", lg.pagerank(G))


def errors():
    for module in ("errors", "io._errors", "distributed._crew"):
        for name, kind in vars(importlib.import_module(f"lagraphpy.{module}")).items():
            if isinstance(kind, type) and issubclass(kind, lg.LagraphError | Warning):
                yield name, kind(2, "the cause") if issubclass(kind, OSError) else kind("the cause")


def write_json(path, entries):
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main(folder):
    folder.mkdir()
    write_json(folder / "names.json", ((path, interface(path)) for path in names()))
    write_json(folder / "commands.json", commands())
    values = dict([*graphs(), *results(), *errors()])
    for value in values.values():  # Dask has registered its own way to pickle errors
        copyreg.dispatch_table.pop(type(value), None)
    # Each has a pickle of its own, so that one which no longer opens fails only its own test.
    pickles = {name: [pickle.dumps(value, p) for p in (2, 5)] for name, value in values.items()}
    (folder / "pickles.pickle").write_bytes(pickle.dumps(pickles, 4))
    write_json(folder / "contents.json", ((name, contents(v)) for name, v in values.items()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
