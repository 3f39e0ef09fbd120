import itertools
from unittest import mock

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from lagraphpy import Graph, LagraphError, VerificationError, bfs, verify
from lagraphpy.verify import _bfs
from lagraphpy.verify._claims import parent_claim
from tests.algorithms.helpers import hub, sizable
from tests.algorithms.shapes import path
from tests.support import graph, nx_graphs
from tests.verify.helpers import breaks, changed

G = graph("10>11 10>12 11>13 12>13 11>12 13>14 14>10 15>14 11>16")
PARENT = {10: 10, 11: 10, 12: 10, 13: 11, 14: 13, 16: 11}
LEVEL = {10: 0, 11: 1, 12: 1, 13: 2, 14: 3, 16: 2}


@pytest.mark.parametrize(
    "changes", [{}, {13: 12}, {10: ...}, {10: None}, {10: -1}, {15: -1}, {15: np.nan}, {14: 13.0}]
)
def test_any_valid_tree_passes(changes):
    verify.bfs(G, 10, changed(PARENT, changes), LEVEL)


@pytest.mark.parametrize("unreached", [..., None, -1, np.nan, np.inf])
def test_the_ways_to_say_unreached(unreached):
    verify.bfs(G, 10, PARENT, changed(LEVEL, {15: unreached}))


@pytest.mark.parametrize(
    ("changes", "vertex", "rule"),
    [
        ({10: 14}, 10, "the source is its own parent"),
        ({16: 12}, 16, "a tree edge is an edge of the graph"),
        ({15: 14}, 15, "a tree edge is an edge of the graph"),  # against the direction
        ({12: 11}, 12, "no edge skips a level"),  # a tree, but not breadth-first
        ({14: ...}, 14, "spans all that the source reaches"),
        ({13: ...}, 14, "parents lead to the source"),
        ({16: 16}, 16, "parents lead to the source"),
        ({13: 14}, 13, "parents lead to the source"),
        ({13: 99}, 13, "a parent is a vertex"),
        ({13: "11"}, 13, "a parent is a vertex"),
        ({13: np.array([11, 12])}, 13, "a parent is a vertex"),
        ({99: 10}, 99, "only vertices have a parent"),
    ],
)
def test_a_corrupted_tree_is_rejected(changes, vertex, rule):
    with breaks(vertex, rule):
        verify.bfs(G, 10, changed(PARENT, changes))


@pytest.mark.parametrize(
    ("changes", "vertex", "rule"),
    [
        ({10: 1}, 10, "the source has level 0"),
        ({10: ...}, 10, "the source has level 0"),
        ({14: 4}, 14, "no edge skips a level"),
        ({14: 2}, 14, "an edge leads down"),
        ({16: 0}, 16, "an edge leads down"),
        ({15: 2}, 15, "an edge leads down"),
        ({16: ...}, 16, "spans all"),
        ({14: 2.5}, 14, "whole number"),
        ({14: 2**32 + 3}, 14, "whole number"),
        ({14: 2**70}, 14, "whole number"),
        ({14: "3"}, 14, "a level is a number"),
        ({11: True}, 11, "a level is a number"),
    ],
)
def test_corrupted_levels_are_rejected_with_or_without_the_tree(changes, vertex, rule):
    with breaks(vertex, rule):
        verify.bfs(G, 10, None, changed(LEVEL, changes))
    with breaks(vertex, ""):
        verify.bfs(G, 10, PARENT, changed(LEVEL, changes))


@given(nx_graphs(), st.data())
def test_a_changed_parent_passes_just_if_it_is_valid(H, data):
    source, vertex, other = (data.draw(st.sampled_from(list(H))) for _ in range(3))
    level = nx.single_source_shortest_path_length(H, source)
    parent = {v: u for u, v in nx.bfs_edges(H, source)}
    verify.bfs(H, source, parent, level)
    parent[vertex] = other
    steps_down = H.has_edge(other, vertex) and level.get(other, -9) + 1 == level.get(vertex)
    if steps_down or vertex == other == source:
        verify.bfs(H, source, parent)
    else:
        with pytest.raises(VerificationError):
            verify.bfs(H, source, parent)


@pytest.mark.parametrize("directed", [False, True])
def test_scipys_arrays_pass_until_one_entry_changes(directed):
    big = sizable("kron", directed, "none")
    A, source = big.to_scipy(), hub(big)
    order, parent = csgraph.breadth_first_order(A, source)
    verify.bfs(big, source, parent, csgraph.dijkstra(A, indices=source))
    parent[order[-1]] = -9999
    with breaks(int(order[-1]), "spans all"):
        verify.bfs(big, source, parent)


def test_lists_series_and_our_own_results_pass():
    verify.bfs(G, 10, [0, 0, 0, 1, 3, None, 1], (0, 1, 1, 2, 3, -1, 2))
    verify.bfs(G, 10, pd.Series(PARENT), pd.Series(changed(LEVEL, {15: None}), dtype="Int64"))
    for searched in (G, Graph(G.to_networkx().subgraph(LEVEL))):  # whose rows differ
        result = bfs(searched, 10)
        verify.bfs(G, 10, result.parent, result.level)


def test_a_check_changes_nothing_that_it_is_given():
    parent = np.array([-1, 0, 0, 1, 3, -1, 1])
    parent.flags.writeable = False
    verify.bfs(G, 10, parent)
    result = bfs(G, 11)
    before = dict(result.parent)
    with pytest.raises(VerificationError):
        verify.bfs(G, 15, result.parent)
    assert dict(result.parent) == before


def test_a_deep_tree_passes():
    verify.bfs(path(4097), 0, np.arange(4097) - 1, np.arange(4097))


@pytest.mark.parametrize(
    ("source", "parent", "error", "message"),
    [
        (9, PARENT, KeyError, "not in the graph"),
        (10, None, ValueError, "nothing to verify"),
        (10, 5, TypeError, "a mapping"),
        (10, np.zeros((7, 1)), TypeError, "flat array"),
        (10, [0, 0], VerificationError, "2 values.*7 vertices"),
        (10, [0, 0, 0, 1, 7, -1, 1], VerificationError, "vertex 14.*row 7 of 7"),
        (10, [0, 0, 0, 1.5, 3, -1, 1], VerificationError, "vertex 13.*row 1.5"),
    ],
)
def test_bad_input_is_named(source, parent, error, message):
    with pytest.raises(error, match=message) as caught:
        verify.bfs(G, source, parent)
    assert isinstance(caught.value, LagraphError)


@given(st.data())
def test_the_loop_for_large_graphs_passes_just_the_trees_that_the_rules_pass(data):
    n = data.draw(st.integers(1, 5))
    vertex = st.integers(0, n - 1)
    edges = data.draw(st.lists(st.tuples(vertex, vertex), min_size=n, max_size=3 * n))
    G, root = Graph.from_edges(edges, directed=True, vertices=range(n)), data.draw(vertex)
    right = csgraph.breadth_first_order(G.to_scipy(), root)[1]
    levels = csgraph.dijkstra(G.to_scipy(), indices=root)
    for v, u in itertools.product(range(n), range(-1, n)):
        parent = np.where(np.arange(n) == v, u, right)
        try:
            verify.bfs(G, root, parent)
            expected = np.minimum(levels, _bfs.UNREACHED)
        except VerificationError:
            expected = None
        with mock.patch.object(_bfs, "LARGE", 0):
            found = _bfs._depths_if_right(G, root, parent_claim(G.labels, parent))
        assert np.array_equal(found, expected)
