import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from lagraphpy import Graph, LagraphError, generators, tc
from lagraphpy._core.observe import observing
from lagraphpy.algorithms._tuning import triangle_plan
from tests.algorithms.helpers import Log, sizable
from tests.support import SNAP, WHOLE_WEIGHTS, data_graph, graph, index, nx_graphs

METHODS = ["auto", "dot", "saxpy"]


@pytest.mark.parametrize("method", METHODS)
@given(nx_graphs(weights=WHOLE_WEIGHTS))
def test_count_matches_networkx(method, H):
    assert tc(H, method=method) == sum(nx.triangles(nx.Graph(H)).values()) // 3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", SNAP)
def test_real_graphs_give_their_known_counts(name, method):
    assert tc(data_graph(name), method=method) == int(index()[name]["triangles"])


@pytest.mark.parametrize("shape", ["kron", "road"])
def test_blocks_add_up_to_the_whole(shape, monkeypatch):
    monkeypatch.setattr("lagraphpy.engines.suitesparse.blocks.BLOCK_STEPS", 1 << 18)
    monkeypatch.setattr("lagraphpy.engines.cpu.rows.SLICE_STEPS", 1 << 18)
    G = sizable(shape, directed=True)
    L = sparse.tril(G.to_scipy() + G.to_scipy().T, -1, "csr").astype(bool).astype(int)
    log, shares = Log(), []
    log.progress = shares.append
    with observing(log):
        assert tc(G) == (L @ L).multiply(L).sum()
    assert len(shares) > 5


def test_the_plan_follows_the_shape_of_the_graph():
    def plan(G):
        chosen = triangle_plan.TrianglePlan(G._adjacency, "auto")
        return chosen.order is not None, chosen.method

    assert plan(sizable("kron")) == (True, "dot")
    assert plan(generators.uniform(15)) == (False, "saxpy")
    assert plan(sizable("road")) == (False, "dot")


@pytest.mark.parametrize(
    "edges",
    [
        "0-1 1-2 0-2 0-0 2-3 3-3",
        "0-1 1-0 0-1 1-2 2-0",
        "0>1 1>2 2>0",
        "0>1:nan 1>2:1 0>2:5",
        "0-1:0 1-2:0 0-2:0",
    ],
)
def test_loops_repeats_direction_and_weights_are_ignored(edges):
    count = tc(graph(edges))
    assert (count, type(count)) == (1, int)


def test_edgeless_and_empty_graphs_have_none():
    assert tc(np.zeros((3, 3))) == tc(Graph.from_edges([])) == 0


def test_an_unknown_method_is_named():
    with pytest.raises(LagraphError, match="'dot'"):
        tc(graph("0-1"), method="fast")
