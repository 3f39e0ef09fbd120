import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

from lagraphpy import Graph, communities, engine, generators, modularity, threads
from lagraphpy.algorithms._directed_moves import DirectedPartition
from lagraphpy.algorithms._tuning.sweeps import compatible
from lagraphpy.algorithms.communities import _ground_level
from tests.algorithms.helpers import entries_read
from tests.algorithms.shapes import from_columns, path, star
from tests.support import FLOAT_WEIGHTS, WHOLE_WEIGHTS, data_graph, graph, nx_graphs


def sets(groups):
    return [{v for v in groups if groups[v] == name} for name in set(groups.values())]


def are_connected(G, groups):
    group, A = groups.vector.to_dense(), G.to_scipy().tocoo()
    kept = group[A.row] == group[A.col]
    inside = sparse.coo_array((np.ones(kept.sum()), (A.row[kept], A.col[kept])), A.shape)
    return csgraph.connected_components(inside, directed=False)[0] == len(np.unique(group))


@settings(max_examples=40)
@given(
    st.sampled_from([None, WHOLE_WEIGHTS, FLOAT_WEIGHTS]).flatmap(
        lambda weights: nx_graphs(weights, directed=False)
    ),
    st.sampled_from([0.5, 1, 3]),
)
def test_communities_are_connected_and_no_two_would_gain_by_merging(H, resolution):
    found = communities(H, resolution=resolution)
    parts, order = sets(found), list(H).index
    for part in parts:
        assert nx.is_connected(H.subgraph(part))
        assert {found[v] for v in part} == {min(part, key=order)}
    volume = [nx.volume(H, p, "weight") for p in parts]
    total = sum(volume)
    for i, part in enumerate(parts):
        for j in range(i):
            link = nx.cut_size(H, part, parts[j], "weight")
            assert link * total <= resolution * volume[i] * volume[j] * (1 + 1e-6)


def test_the_karate_club_gets_its_proven_optimum():
    G = data_graph("mtx/karate.mtx")
    assert modularity(G, communities(G)) == pytest.approx(0.4198, abs=1e-4)


@pytest.mark.parametrize(
    "name", ["snap/ca-GrQc.txt.gz", "wild/marvel-unimodal-edges.csv.gz", "road/rome99.gr.gz"]
)
def test_the_modularity_is_that_of_igraphs_leiden(name):
    igraph = pytest.importorskip("igraph")
    G = Graph(data_graph(name), directed=False)
    u, v, weights = G._adjacency.edges()
    random.seed(0)
    theirs = igraph.Graph(G.num_vertices, np.c_[u, v]).community_leiden("modularity", weights)
    found = communities(G)
    assert are_connected(G, found)
    assert modularity(G, found) >= 0.99 * modularity(
        G, dict(zip(G.labels, theirs.membership, strict=True))
    )


def test_a_seed_gives_one_answer_on_any_number_of_threads():
    A = generators.rmat(11, weighted=True).to_scipy() / 7
    with threads(1):
        alone = communities(A, seed=5)
    with threads(4):
        assert communities(A, seed=5) == alone
    assert communities(A, seed=6) != alone


def test_the_resolution_runs_from_components_to_single_vertices():
    H = nx.disjoint_union(nx.ring_of_cliques(6, 4), nx.path_graph(2))
    counts = [len(sets(communities(H, resolution=r))) for r in (0, 1, 1e3, 1e308)]
    assert counts == [2, 7, 26, 26]


@pytest.mark.parametrize("scale", [1, 1e-300, 1e300, 2**58])
def test_weights_decide_at_any_scale(scale):
    square = Graph.from_edges([(0, 1, scale), (1, 2, 9 * scale), (2, 3, scale), (3, 0, 9 * scale)])
    assert communities(square) == {0: 0, 1: 1, 2: 1, 3: 0}


def test_weights_can_be_ignored_and_must_otherwise_be_strengths():
    for weight, fault in (("-1", "negative"), ("inf", "infinite"), ("nan", "NaN")):
        G = graph(f"0-1:{weight} 2-3:2")
        with pytest.raises(ValueError, match=f"{fault} weights.*weighted=False"):
            communities(G)
        assert communities(G, weighted=False) == {0: 0, 1: 0, 2: 2, 3: 2}


def test_both_of_two_opposite_arcs_count():
    G = graph("0>1:50 1>0:1 2>3:50 3>2:1 1>2:3 3>0:3")
    assert communities(G) == {0: 0, 1: 0, 2: 2, 3: 2}
    assert modularity(G, communities(G)) == pytest.approx(4 / 9)


def assert_no_merger_gains(H, found, resolution, weight):
    """By NetworkX's modularity, which follows direction."""
    parts = sets(found)
    assert all(nx.is_weakly_connected(H.subgraph(part)) for part in parts)
    score = nx.community.modularity(H, parts, weight, resolution)
    for one, other in itertools.combinations(parts, 2):
        merged = [one | other, *(part for part in parts if part not in (one, other))]
        assert nx.community.modularity(H, merged, weight, resolution) <= score + 1e-9
    assert resolution > 1 or score >= -1e-9


@given(
    st.sampled_from([None, WHOLE_WEIGHTS, FLOAT_WEIGHTS, st.sampled_from([1, 50])]).flatmap(
        lambda weights: nx_graphs(weights, directed=True)
    ),
    st.sampled_from([0.5, 1, 3, 40]),
    st.sampled_from(["weight", None]),
)
def test_no_two_communities_of_a_directed_graph_would_gain_by_merging(H, resolution, weight):
    assume(H.size(weight))
    found = communities(H, resolution=resolution, weighted=bool(weight))
    assert_no_merger_gains(H, found, resolution, weight)


@pytest.mark.parametrize("resolution", [1, 4])
def test_a_directed_move_is_found_whenever_there_is_one(resolution):
    rng, n = np.random.default_rng(0), 60
    A = (rng.random((n, n)) < np.outer(rng.random(n), rng.random(n))) * (1 - np.eye(n))
    B = A - resolution * np.outer(A.sum(axis=1), A.sum(axis=0)) / A.sum()
    B = (B + B.T) * (1 - np.eye(n))
    level = _ground_level(Graph(A), True, resolution)
    partition = DirectedPartition(level, rng.integers(0, 20, n))
    for v in np.tile(np.flatnonzero(level.degree), 3):
        worth = np.bincount(partition.group, B[v], n)
        home = partition.group[v]
        gain = partition.move(np.array([v]))[2]
        assert gain == pytest.approx(worth[partition.group[v]] - worth[home])
        assert (gain > 1e-9) == (worth.max() > worth[home] + 1e-9)


def test_direction_decides_where_the_sum_of_the_arcs_would_not():
    G = graph("0>1:3 0>4:4 1>4:4 2>0:3 2>3:1 2>4:3 4>3:1")
    H = G.to_networkx()
    partitions = [sets(dict(enumerate(names))) for names in itertools.product(range(3), repeat=5)]
    best = max(nx.community.modularity(H, parts) for parts in partitions)
    undirected = max(partitions, key=lambda p: nx.community.modularity(H.to_undirected(), p))
    assert modularity(G, communities(G)) == pytest.approx(best)
    assert modularity(G, undirected) < best - 0.04


def test_a_self_loop_of_a_directed_graph_counts_once():
    G = graph("0>1:3 1>0:3 0>0:2 1>1:2")
    assert communities(G) == {0: 0, 1: 0}
    assert communities(graph("0-1:3 0-0:2 1-1:2")) == {0: 0, 1: 1}


def test_a_public_directed_graph_gets_the_modularity_of_networkxs_louvain():
    G = data_graph("snap/email-Eu-core.txt.gz")
    theirs = nx.community.louvain_communities(G.to_networkx(), seed=0)
    found = communities(G)
    assert are_connected(G, found)
    assert modularity(G, found) >= 0.995 * modularity(G, theirs)


def test_a_seed_gives_a_directed_graph_one_answer_on_every_engine():
    A = sparse.triu(generators.rmat(8, weighted=True).to_scipy() / 7)
    with engine("suitesparse"), threads(1):
        alone = communities(A, seed=5)
    with engine("fused"):
        assert communities(A, seed=5) == alone


def test_without_weight_between_them_vertices_stay_alone():
    assert communities(Graph.from_edges([])) == {}
    assert communities(graph("0-0 1-1", vertices=[2])) == {0: 0, 1: 1, 2: 2}
    assert communities(graph("0-1:0 1-2:0")) == {0: 0, 1: 1, 2: 2}
    assert communities(graph("0-1:0 1-2:3")) == {0: 0, 1: 1, 2: 1}


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"resolution": -1}, ValueError),
        ({"resolution": math.inf}, ValueError),
        ({"seed": -1}, ValueError),
        ({"seed": 1.5}, TypeError),
        ({"weighted": "no"}, TypeError),
    ],
)
def test_bad_arguments_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        communities(graph("0-1"), **options)


N = 3000
V = np.arange(N)
SHAPES = {
    "path": (lambda: path(N), 0.99 * (1 - 2 / math.sqrt(N))),
    "star": (lambda: star(N, 7), 0),
    "pairs": (lambda: from_columns((V[::2], V[1::2])), 0.999),
    "triangles": (
        lambda: from_columns((V[:-1], V[1:]), (V[::3], V[2::3])),
        0.99 * (1 - 2 / math.sqrt(4 * N / 3)),
    ),
    "bipartite": (lambda: from_columns(*((V[3:], hub) for hub in range(3))), 0),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_hard_shapes_take_few_products(shape):
    make, least = SHAPES[shape]
    found, rounds, entries = entries_read(communities, G := make(), rows="X", of="A")
    assert are_connected(G, found)
    assert modularity(G, found) >= least - 1e-9
    assert rounds < N / 3 and entries < 30 * G._adjacency.entries


def test_moves_yield_to_earlier_ones_that_spoil_them():
    def allowed(moves, volume, tension=0.0):
        home, target = np.array(moves).T
        ones = np.ones(len(moves))
        return compatible(home, target, ones, ones, np.array(volume, float), tension).tolist()

    assert allowed([(0, 1), (1, 0)], [1, 1]) == [True, False]  # two lone vertices do not swap
    assert allowed([(0, 1), (1, 2)], [1, 1, 1]) == [True, False]  # one that was joined stays
    assert allowed([(1, 2), (0, 1)], [1, 1, 1]) == [True, False]  # one that left is not joined
    assert allowed([(0, 1), (1, 0)], [99, 99]) == [True, True]
    assert allowed([(0, 3), (1, 3), (2, 3)], [1] * 4, tension=0.6) == [True, True, False]
