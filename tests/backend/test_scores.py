"""The backend's centralities, link predictions and searches give what NetworkX gives."""

from functools import partial
from itertools import islice

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from _lagraphpy_networkx.policy import VERSION
from tests.backend.helpers import assert_same, from_3_7, outcome
from tests.backend.test_answers import check, networks, nodes_of
from tests.backend.test_cheap_calls import work
from tests.support import FLOAT_WEIGHTS

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

few = settings(max_examples=15)
WEIGHT = st.sampled_from(["weight", None])


@few
@given(networks(), WEIGHT, st.data())
def test_distances(H, weight, data):
    node, nodes = nodes_of(H), st.lists(nodes_of(H), max_size=3)
    check("closeness_centrality", H, data.draw(st.none() | node), weight, data.draw(st.booleans()))
    check("harmonic_centrality", H, data.draw(st.none() | nodes), weight)
    check("diameter", H)
    cutoff = data.draw(st.sampled_from([None, -1, 0, 7.5]))
    check("multi_source_dijkstra_path_length", H, data.draw(nodes), cutoff, weight)
    check("dijkstra_path_length", H, data.draw(node), data.draw(node), weight)


@few
@given(networks(FLOAT_WEIGHTS), WEIGHT, st.sampled_from([100, 0, 3]), st.data())
def test_the_iterations_take_the_same_steps(H, weight, max_iter, data):
    values = st.fixed_dictionaries(dict.fromkeys(H, st.integers(1, 3)))
    start, beta = data.draw(st.none() | values), data.draw(st.just(2) | values)
    check("eigenvector_centrality", H, max_iter, nstart=start, weight=weight)
    check("katz_centrality", H, 0.03, beta, max_iter, 1e-6, start, data.draw(st.booleans()), weight)


@few
@given(networks(directed=False), st.data())
def test_link_predictions(H, data):
    H.remove_edges_from(list(nx.selfloop_edges(H)))
    pairs = data.draw(st.none() | st.lists(st.tuples(nodes_of(H), nodes_of(H)), max_size=3))
    check("jaccard_coefficient", H, pairs)
    check("adamic_adar_index", H, pairs)


def test_link_predictions_change_over_to_the_algebra_and_lose_nothing():
    H = nx.gnm_random_graph(150, 600, seed=0)

    def scores(count):
        return work(lambda: list(islice(nx.jaccard_coefficient(H, backend="lagraphpy"), count)), [])

    found, _, steps = scores(2000)
    assert steps and not scores(5)[2] and found == list(islice(nx.jaccard_coefficient(H), 2000))


@from_3_7
def test_closeness_from_known_distances_is_declined():
    H = nx.path_graph(3)
    assert nx.closeness_centrality(H, sp=None, backend="lagraphpy") == nx.closeness_centrality(H)
    with pytest.raises(NotImplementedError):
        nx.closeness_centrality(H, sp=dict(nx.shortest_path_length(H)), backend="lagraphpy")


@from_3_7
@pytest.mark.filterwarnings("ignore:invalid value")
@given(networks(FLOAT_WEIGHTS), st.sampled_from([100, 0, 3]), st.booleans(), st.data())
def test_the_power_iteration_of_hits_takes_the_same_steps(H, max_iter, normalized, data):
    start = data.draw(st.none() | st.fixed_dictionaries(dict.fromkeys(H, st.integers(0, 3))))
    arguments = H, max_iter, 1e-6, start, normalized
    found, expected = outcome("hits", *arguments, backend="lagraphpy"), outcome("hits", *arguments)
    if isinstance(expected, tuple):
        for ours, theirs in zip(found, expected, strict=True):
            assert_same(ours, theirs)
    else:
        assert found is expected


def test_hits_by_svd_is_served_only_where_it_is_unique():
    hits = partial(nx.hits, method="svd") if VERSION >= (3, 7) else nx.hits
    H = nx.MultiDiGraph([(0, 1), (0, 1), (0, 2), (3, 2)])
    for found, expected in zip(hits(H, backend="lagraphpy"), hits(H), strict=True):
        assert found == pytest.approx(expected, abs=1e-9)
    with pytest.raises(NotImplementedError):
        hits(nx.path_graph(4), backend="lagraphpy")
