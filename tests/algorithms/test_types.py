"""The algorithms compute in types that the SuiteSparse at hand has kernels for.

The wheel for Linux on ARM has none for INT32, so .ci/arm runs this file too.
"""

import graphblas as gb
import networkx as nx
import pytest

import lagraphpy as lg

UNDIRECTED = nx.gnm_random_graph(200, 500, seed=0)
DIRECTED = nx.gnm_random_graph(200, 500, seed=0, directed=True)
ACYCLIC = nx.DiGraph(sorted(edge) for edge in UNDIRECTED.edges)
WEIGHTED = nx.Graph((u, v, {"weight": 1 + (u + v) % 9}) for u, v in UNDIRECTED.edges)


@pytest.fixture
def engine_name():
    with lg.engine("suitesparse"):
        yield "suitesparse"


@pytest.fixture
def run(capfd):
    """Call an algorithm, and fail if SuiteSparse says that a product ran on a generic kernel."""

    def run(algorithm, H, *arguments, **options):
        G = lg.Graph(H)
        gb.ss.config["burble"] = True
        try:
            result = algorithm(G, *arguments, **options)
        finally:
            gb.ss.config["burble"] = False
        calls = capfd.readouterr().out.split("[ G")
        products = [call for call in calls if call.startswith(("rB_vxm", "rB_mxv", "rB_mxm"))]
        assert products
        assert [product for product in products if "generic" in product] == []
        return result

    return run


def first_members(parts):
    return {v: min(part) for part in parts for v in part}


@pytest.mark.parametrize("direction", ["push", "pull"])
def test_bfs(run, direction):
    result = run(lg.bfs, UNDIRECTED, 0, direction=direction)
    lg.verify.bfs(UNDIRECTED, 0, result.parent, result.level)


@pytest.mark.parametrize("H", [UNDIRECTED, WEIGHTED], ids=["unweighted", "whole weights"])
def test_sssp(run, H):
    assert dict(run(lg.sssp, H, 0).distance) == nx.single_source_dijkstra_path_length(H, 0)


def test_components(run):
    expected = first_members(nx.weakly_connected_components(DIRECTED))
    assert dict(run(lg.connected_components, DIRECTED)) == expected


def test_strong_components(run):
    expected = first_members(nx.strongly_connected_components(DIRECTED))
    assert dict(run(lg.strongly_connected_components, DIRECTED)) == expected


def test_core_number(run):
    assert dict(run(lg.core_number, UNDIRECTED)) == nx.core_number(UNDIRECTED)


def test_topological_order(run):
    place = run(lg.topological_order, ACYCLIC).index
    assert all(place(u) < place(v) for u, v in ACYCLIC.edges)
