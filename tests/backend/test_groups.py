"""Communities, strong components, orders and spanning trees through the backend."""

import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from _lagraphpy_networkx.policy import HAS_LEIDEN
from lagraphpy import Graph
from tests.backend.helpers import from_3_7, outcome
from tests.backend.test_answers import check, few, networks
from tests.backend.test_cheap_calls import assert_stays_cheap, counting, work

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")


@few
@given(networks(directed=True), st.booleans())
def test_strong_components_and_orders(H, acyclic):
    if acyclic:
        H.remove_edges_from([(u, v) for u, v in H.edges() if repr(u) >= repr(v)])
    for name in ("number_strongly_connected_components", "is_strongly_connected"):
        check(name, H)
    for name in ("strongly_connected_components", "topological_generations", "topological_sort"):
        check(name, H)
    parts = nx.strongly_connected_components(H, backend="lagraphpy")
    place = {v: number for number, part in enumerate(parts) for v in part}
    assert all(place[u] >= place[v] for u, v in H.edges())
    if check("is_directed_acyclic_graph", H):
        order = list(nx.topological_sort(H, backend="lagraphpy")).index
        assert all(order(u) < order(v) for u, v in H.edges())


@few
@given(networks(st.sampled_from([-1, 0, 1, 1.5, math.inf, math.nan]), directed=False), st.data())
def test_spanning_trees_have_the_very_edges_of_networkxs(H, data):
    keys, with_data, ignore_nan = (data.draw(st.booleans()) for _ in range(3))
    weight = data.draw(st.sampled_from(["weight", "weight", None]))
    for kind in ("minimum", "maximum"):
        for name, args in {
            f"{kind}_spanning_tree": (weight, "kruskal", ignore_nan),
            f"{kind}_spanning_edges": ("kruskal", weight, keys, with_data, ignore_nan),
        }.items():
            assert outcome(name, H, *args, backend="lagraphpy") == outcome(name, H, *args)


def test_our_own_graph_has_a_spanning_tree_and_a_directed_one_has_none():
    check("minimum_spanning_tree", nx.karate_club_graph())
    assert check("maximum_spanning_tree", nx.DiGraph([(0, 1)])) is nx.NetworkXNotImplemented


@few
@given(networks(st.integers(-1, 5)), st.randoms())
def test_modularity(H, random):
    parts = [set(), set(), set()]
    for v in H:
        random.choice(parts).add(v)
    for weight in ("weight", None):
        check("modularity", H, parts, weight, 0.7)
    check("modularity", H, parts[1:])
    check("modularity", H, [*parts, parts[0], {"no such node"}])


@pytest.mark.parametrize("weights", [[], [0, 0], [1, -1]])
def test_the_modularity_of_edges_that_weigh_nothing_is_that_of_networkx(weights):
    H = nx.empty_graph(3)
    H.add_weighted_edges_from((v, v + 1, weight) for v, weight in enumerate(weights))
    check("modularity", H, [{0}, {1, 2}])


@from_3_7
def test_leiden_is_served_for_modularity_and_for_no_other_metric():
    H, leiden = nx.ring_of_cliques(4, 4), nx.community.leiden_communities
    cliques = [set(range(start, start + 4)) for start in range(0, 16, 4)]
    assert leiden(H, metric="modularity", seed=1, backend="lagraphpy") == cliques
    assert leiden(Graph(H), metric="modularity", seed=1) == cliques
    for options in ({}, {"metric": "cpm"}, {"metric": "modularity", "theta": 1}):
        for G in (H, Graph(H)):
            with pytest.raises(NotImplementedError):
                leiden(G, **options, backend="lagraphpy")


@from_3_7
def test_the_priority_leaves_a_small_graph_to_the_leiden_of_networkx():
    def steps(H):
        return work(lambda: nx.community.leiden_communities(H, metric="modularity"), ["lagraphpy"])[
            2
        ]

    assert steps(nx.ring_of_cliques(250, 10)) and not steps(nx.ring_of_cliques(4, 4))


@pytest.mark.skipif(
    HAS_LEIDEN or not hasattr(nx.community, "leiden_communities"),
    reason="only NetworkX 3.5 and 3.6 leave Leiden to the backends",
)
def test_leiden_is_served_however_small_the_graph():
    H = nx.ring_of_cliques(4, 4)
    cliques = [set(range(start, start + 4)) for start in range(0, 16, 4)]
    assert work(lambda: nx.community.leiden_communities(H), ["lagraphpy"])[0] == cliques
    assert nx.community.leiden_communities(Graph(H), seed=1) == cliques


def test_the_priority_takes_only_calls_that_read_the_whole_graph():
    edges = nx.gnm_random_graph(2000, 12_000, seed=0).edges
    G, D = counting(nx.Graph, edges), counting(nx.DiGraph, edges)
    assert work(lambda: nx.minimum_spanning_tree(G), ["lagraphpy"])[2]
    assert work(lambda: nx.number_strongly_connected_components(D), ["lagraphpy"])[2]
    assert_stays_cheap(lambda: nx.minimum_spanning_tree(D))
    assert_stays_cheap(lambda: nx.community.modularity(G, [set(G)]))
    path = counting(nx.DiGraph, ((v, v + step) for v in range(6000) for step in (1, 2)))
    assert_stays_cheap(lambda: nx.number_strongly_connected_components(path))
