"""The five algorithms give one machine's answers, however the rows are cut."""

import numpy as np
import pytest

import lagraphpy
from lagraphpy import ConvergenceError, LagraphError, NegativeCycleError, distributed, generators
from lagraphpy._core.observe import observing
from tests.support import data_graph, data_path, index

from .helpers import Rounds, assert_is_path_tree, assert_same_answer, assert_same_graph, hub, lines

ALGORITHMS = "bfs", "sssp", "pagerank", "tc", "connected_components"


def checked_steps(name, D, G, **options):
    """Check an answer, and return the kinds of step that the cluster took."""
    kinds = set()
    assert_same_answer(name, D, G, kinds.add, **options)
    return kinds


@pytest.mark.parametrize(
    ("name", "blocks", "some_empty"),
    [
        ("snap/email-Enron.txt.gz", 2, False),  # large enough for PageRank's head start
        ("snap/as20000102_adj.tsv.gz", 1, False),
        ("snap/graphchallenge_A_adj.tsv", 8, True),  # more blocks than vertices
        ("snap/email-Eu-core.txt.gz", 5, False),  # directed, with self-loops
        ("snap/p2p-Gnutella04.txt.gz", 3, False),  # directed, with many sinks
        ("wild/gap-4.wel", 4, True),  # directed and weighted, with repeats
    ],
)
def test_public_graphs(spread, name, blocks, some_empty):
    G = data_graph(name)
    D = spread(data_path(name), blocks=blocks, directed=G.directed)
    assert len(D._outgoing.blocks) == blocks
    assert (D._outgoing.entries == 0).any() == some_empty
    assert_same_graph(D, G)
    answers = {algorithm: assert_same_answer(algorithm, D, G) for algorithm in ALGORITHMS}
    if G.num_vertices > 10_000:  # one directed graph and one undirected
        assert_same_answer("pagerank", D, G, tol=1e-6)
    assert answers["tc"] == int(index()[name]["triangles"])
    assert len(set(answers["connected_components"].values())) == int(index()[name]["components"])


@pytest.mark.parametrize("directed", [False, True])
def test_a_large_weighted_graph_takes_the_fast_paths(both, directed):
    u, v, w = generators.rmat(13, edge_factor=24, weighted=True)._adjacency.edges()
    flip = np.random.default_rng(0).random(len(u)) < 0.5
    edges = np.column_stack([np.where(flip, v, u), np.where(flip, u, v), w]).tolist()
    D, G = both(lines(edges), directed=directed)
    for options in ({}, {"weighted": False, "personalization": {hub(G): 1}}):
        assert checked_steps("pagerank", D, G, tol=1e-6, **options) >= {"multiply", "power"}
    assert checked_steps("bfs", D, G) == {"push", "pull"}
    assert checked_steps("sssp", D, G) == {"push_all", "pull"}
    assert checked_steps("connected_components", D, G) == {"hook"}


@pytest.mark.parametrize("directed", [False, True])
def test_options_mean_the_same(both, directed):
    edges = np.random.default_rng(1).integers(0, [25, 25, 4], (90, 3)).tolist()
    D, G = both(lines(edges), directed=directed)
    for direction in ("push", "pull"):
        assert_same_answer("bfs", D, G, direction=direction)
    near = distributed.bfs(D, hub(G), max_depth=1, parents=False)
    assert (near.level, near.parent) == (lagraphpy.bfs(G, hub(G), max_depth=1).level, None)
    assert_is_path_tree(G, hub(G), assert_same_answer("sssp", D, G, delta=2))
    assert_same_answer("sssp", D, G, cutoff=1)
    assert_same_answer("sssp", D, G, target=3)
    several = distributed.bfs(D, sources=[1, 2]).level
    assert several == lagraphpy.bfs(G, sources=[1, 2]).level
    assert_same_answer("tc", D, G, method="saxpy")
    assert_same_answer("pagerank", D, G, iterations=2, damping=0.5)
    with pytest.raises(ConvergenceError) as failure:
        distributed.pagerank(D, max_iter=2)
    assert sum(failure.value.ranks.values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "distances"),
    [
        ("0 1 0\n1 0 0\n1 2 4\n0 2 9\n", [0, 0, 4]),
        ("0 1 2000000000\n1 2 2000000000\n", [0, 2000000000, 4000000000]),
        (f"0 1 {2**62}\n1 2 5\n", [0, 2**62, 2**62 + 5]),
        ("0 1 2\n0 2 5\n2 1 -4\n1 3 1\n", [0, 1, 5, 2]),
        ("0 1 4\n2 2 -1\n", [0, 4]),
        ("0 1 0.5\n1 2 inf\n", [0, 0.5]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*looks like timestamps")
def test_awkward_weights(both, text, distances):
    D, G = both(text, directed=True)
    result = distributed.sssp(D, 0)
    assert list(result.distance.values()) == distances
    assert_is_path_tree(G, 0, result)


def test_a_negative_cycle_is_found_long_before_round_n(both):
    D, _ = both("0 1 1\n1 2 -3\n2 1 2\n" + lines((k, k, 1) for k in range(3, 500)), directed=True)
    rounds = []
    with observing(Rounds(rounds.append)), pytest.raises(NegativeCycleError):
        distributed.sssp(D, 0)
    assert 0 < len(rounds) < 40


@pytest.mark.parametrize(
    ("text", "calls"),
    [
        (f"0 1 {2**62}\n1 2 {2**62}\n", [("sssp", 0)]),
        (f"0 1 {-(2**62)}\n1 2 {-(2**62)}\n2 3 -1\n", [("sssp", 0), ("pagerank",)]),
        ("0 1 5\n1 2 nan\n2 0 1\n", [("sssp", 0), ("pagerank",), ("bfs", 7), ("bfs", "0")]),
    ],
)
def test_errors_are_one_machines(both, text, calls):
    D, G = both(text, directed=True)
    for name, *arguments in calls:
        with pytest.raises(LagraphError) as expected:
            getattr(lagraphpy, name)(G, *arguments)
        with pytest.raises(type(expected.value)) as found:
            getattr(distributed, name)(D, *arguments)
        assert str(found.value) == str(expected.value)


def test_ranks_with_weights_whose_sum_overflows(both):
    D, G = both("0 1 1e308\n0 2 1.5e308\n1 2 1e-320\n2 0 0\n", directed=True)
    assert distributed.pagerank(D, iterations=3) == pytest.approx(
        dict(lagraphpy.pagerank(G, iterations=3)), rel=1e-12
    )


@pytest.mark.filterwarnings("ignore:.*no edges")
@pytest.mark.parametrize("text", ["", "5 5\n"])
def test_graphs_with_next_to_nothing(both, text):
    D, G = both(text, directed=True)
    assert_same_graph(D, G)
    for name in ALGORITHMS if text else ALGORITHMS[2:]:
        assert_same_answer(name, D, G)


def test_a_graph_in_memory_is_sent_to_the_right_function(client):
    with pytest.raises(TypeError, match=r"distributed\.read"):
        distributed.tc(generators.rmat(4))


@pytest.mark.parametrize("search", [distributed.bfs, distributed.sssp])
def test_a_mask_is_not_taken_for_the_sources_0_and_1(both, search):
    D, _ = both("0 1\n1 2\n")
    with pytest.raises(TypeError, match="sources is a Boolean mask"):
        search(D, sources=np.array([False, False, True]))
