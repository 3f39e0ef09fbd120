"""Other people's algorithms, unchanged, give their plain results under `nonblocking()`."""

import inspect
import math
from collections.abc import Iterator, Mapping

import networkx as nx
import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector

from lagraphpy import engine, nonblocking
from tests.engines.trace.random_programs import counting

graphblas_algorithms = pytest.importorskip("graphblas_algorithms")
algorithms = graphblas_algorithms.algorithms

FUNCTIONS = {name: f for name, f in vars(algorithms).items() if inspect.isfunction(f)}
QUICK = ["pagerank", "hits", "single_source_bellman_ford_path_length", "bfs_layers", "k_truss"]


def graph(directed, seed=1, first=0, acyclic=False):
    G = nx.gnp_random_graph(24, 0.2, seed=seed, directed=directed)
    G = nx.convert_node_labels_to_integers(G, first)
    if acyclic:
        G.remove_edges_from([(u, v) for u, v in G.edges if u > v])
    for u, v, attributes in G.edges(data=True):
        attributes["weight"] = 1.0 + (u * v) % 5
    kind = graphblas_algorithms.DiGraph if directed else graphblas_algorithms.Graph
    return kind.from_networkx(G, weight="weight")


def arguments(function, directed):
    G = graph(directed, acyclic=function is algorithms.lowest_common_ancestor)

    def subset():
        return G.set_to_vector({0, 3, 4, 9})

    makers = {
        "G": lambda: G, "G1": lambda: G, "G2": lambda: graph(directed, 2), "k": lambda: 3,
        "H": lambda: graph(directed, 2), "nbunch1": subset, "nbunch": subset, "S": subset,
        "nodes": lambda: [0, 1, 2], "sources": lambda: [0, 5], "distance": lambda: 2,
        "partition": lambda: [G.set_to_vector(set(range(k, 24, 3))) for k in range(3)],
        **dict.fromkeys(["node", "node1", "idx", "n", "u", "source"], lambda: 1),
        **dict.fromkeys(["node2", "v", "target"], lambda: 7),
    }  # fmt: skip
    parameters = inspect.signature(function).parameters.values()
    found = {p.name: makers[p.name]() for p in parameters if p.default is p.empty}
    if "T" in inspect.signature(function).parameters:
        found["T"] = G.set_to_vector({1, 2, 7})
    if function in (algorithms.union, algorithms.full_join):
        found["H"] = graph(directed, 2, first=24)
    if function is algorithms.katz_centrality:
        found["alpha"] = 0.01
    return found


def flattened(result):
    """The numbers in a result, in a list."""
    if isinstance(result, graphblas_algorithms.Graph):
        return flattened(result.matrix)
    if isinstance(result, Vector | Matrix):
        return [*result.shape, *(x for part in result.to_coo() for x in part.tolist())]
    if isinstance(result, Mapping):
        return flattened(list(result.items()))
    if isinstance(result, tuple | list | Iterator | np.ndarray):
        return [x for item in result for x in (math.inf, *flattened(item))]
    return [result.value if isinstance(result, Scalar) else result]


def outcome(function, directed):
    try:
        return flattened(function(**arguments(function, directed)))
    except Exception as error:  # most are for one kind of graph only
        return type(error)


def compare(name, monkeypatch):
    engines, answered = counting(monkeypatch), False
    for directed in (False, True):
        plain = outcome(FUNCTIONS[name], directed)
        with engine("fused"), nonblocking():
            ours = outcome(FUNCTIONS[name], directed)
        answered |= isinstance(plain, list)
        assert ours == (pytest.approx(plain) if isinstance(plain, list) else plain)
    assert answered
    return engines


@pytest.mark.parametrize("name", QUICK)
def test_an_algorithm_runs_as_kernels(name, monkeypatch):
    assert compare(name, monkeypatch)["fused"]


@pytest.mark.long
@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - set(QUICK)))
def test_every_other_algorithm(name, monkeypatch):
    compare(name, monkeypatch)
