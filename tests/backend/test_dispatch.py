"""How NetworkX finds the backend, and when it hands a call over."""

import inspect
import math
import os
import re
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import pytest
from networkx.utils.backends import _load_backend

from _lagraphpy_networkx import NOTES
from _lagraphpy_networkx.policy import PARAMETERS, VERSION
from lagraphpy import Graph, backend
from lagraphpy._core.observe import observing
from tests.algorithms.helpers import Log
from tests.backend.helpers import SERVED, function_named
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

ADDED_IN_3_7 = {
    "closeness_centrality": ("sp",),
    "hits": ("method",),
    "leiden_communities": ("metric", "theta"),
}


def ran_here(function, *args, **options):
    """Whether lagraphpy takes a step of a call for which it has priority."""
    priority = nx.config.backend_priority(algos=["lagraphpy"])
    with priority, observing(log := Log()):
        function(*args, **options)
    return bool(log.kinds)


LOADS = """
import sys, networkx as nx
heavy = lambda: sorted({"lagraphpy", "numpy", "graphblas", "numba", "scipy"} & set(sys.modules))
assert "lagraphpy" in nx.pagerank.backends and "lagraphpy" in nx.pagerank.__doc__
print([name for name in sys.modules if "lagraphpy" in name])
nx.config.backend_priority.algos = ["lagraphpy"]
G = nx.gnm_random_graph(3000, 30_000, seed=0)
nx.has_path(G, 0, 1), next(nx.bfs_layers(G, 0)), nx.shortest_path(G, 0, 1), nx.is_connected(G)
expected = nx.core_number(G)
print(heavy())
nx.config.warnings_to_ignore.add("cache")
assert all(nx.core_number(G) == expected for _ in range(14))
print("lagraphpy" in heavy())
"""


def test_lagraphpy_is_imported_only_once_the_calls_repay_it(tmp_path):
    # The entry points as pyproject.toml has them now, whenever the package was installed.
    project = (ROOT / "pyproject.toml").read_text()
    points = re.findall(r'entry-points\."(networkx.*)"]\n(.*) = "(.*)"', project)
    (info := tmp_path / "lagraphpy-0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: lagraphpy\nVersion: 0\n")
    (info / "entry_points.txt").write_text("".join("[{}]\n{} = {}\n".format(*p) for p in points))
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", LOADS],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.stdout, done.stderr) == ("['_lagraphpy_networkx']\n[]\nTrue\n", "")


def test_the_announced_functions_exist_with_the_signatures_of_networkx():
    assert set(backend.__all__) - set(NOTES) == {
        "can_run",
        "should_run",
        "convert_from_nx",
        "convert_to_nx",
    }
    for name in SERVED:
        ours = inspect.signature(getattr(backend, name)).parameters.values()
        theirs = inspect.signature(function_named(name)).parameters.values()
        theirs = [(p.name, p.default) for p in theirs if not p.name.startswith("backend")]
        added = ADDED_IN_3_7.get(name, ()) if VERSION < (3, 7) else ()
        assert [(p.name, p.default) for p in ours if p.name not in added] == theirs
        assert [p.name for p in ours] == ["G", *PARAMETERS[name]]


def test_our_graph_falls_back_to_networkx_only_when_that_is_allowed():
    G = Graph.from_edges([("a", "b"), ("b", "c")])
    with pytest.raises(NotImplementedError, match="lagraphpy"):
        nx.radius(G)
    with nx.config(fallback_to_nx=True):
        assert nx.radius(G) == 1


@pytest.mark.parametrize(
    ("name", "kind", "options"),
    [
        ("single_source_dijkstra_path_length", nx.Graph, {"source": 0, "weight": lambda *e: 1}),
        ("betweenness_centrality", nx.Graph, {"weight": "weight"}),
        ("clustering", nx.Graph, {"weight": "weight"}),
        ("clustering", nx.DiGraph, {}),
        ("transitivity", nx.DiGraph, {}),
        ("has_path", nx.Graph, {"source": 0, "target": None}),
        ("pagerank", nx.Graph, {"no_such_argument": 1}),
    ],
)
def test_can_run_declines_what_would_not_be_exact(name, kind, options):
    H = nx.path_graph(3, kind)
    assert isinstance(backend.can_run(name, (H,), options), str)
    with pytest.raises(NotImplementedError):
        getattr(nx, name)(H, **options, backend="lagraphpy")


@pytest.mark.parametrize(
    "weights",
    [(1, -1), (1, math.inf), (1, None), (1, Fraction(1, 3)), (1, 2**70), (2**62, 2**62),
     (2**60 + 1, 0.5), (1e308, 1e308)],
)  # fmt: skip
def test_weights_without_an_exact_answer_are_left_to_networkx(weights, monkeypatch):
    H = nx.DiGraph([(v, v + 1, {"weight": weight}) for v, weight in enumerate(weights)])
    expected = nx.single_source_dijkstra_path_length(H, 0)
    with pytest.raises(NotImplementedError):
        nx.single_source_dijkstra_path_length(H, 0, backend="lagraphpy")
    monkeypatch.setattr(_load_backend("lagraphpy"), "should_run", lambda *call: True)
    with nx.config.backend_priority(algos=["lagraphpy"]):
        assert nx.single_source_dijkstra_path_length(H, 0) == expected


def test_pagerank_leaves_negative_weights_to_networkx():
    with pytest.raises(NotImplementedError):
        nx.pagerank(nx.DiGraph([(0, 1, {"weight": -1})]), backend="lagraphpy")


def test_should_run_declines_where_conversion_would_eat_the_gain():
    H = nx.gnm_random_graph(3000, 30_000, seed=0)
    assert not ran_here(nx.triangles, nx.karate_club_graph())
    assert not ran_here(nx.core_number, nx.path_graph(40_000))
    assert not ran_here(nx.triangles, H, 0)
    assert not ran_here(nx.descendants, H, 0)
    assert ran_here(nx.triangles, H)
    assert ran_here(nx.descendants, H, 0)  # now that the graph is converted
    assert not ran_here(nx.has_path, H, 0, 1)
    assert not ran_here(nx.single_source_shortest_path_length, H, 0, cutoff=1)
    assert ran_here(nx.has_path, Graph(nx.karate_club_graph()), 0, 1)


def test_dijkstra_on_a_middling_graph_waits_until_its_weights_are_converted():
    H, lengths = nx.gnm_random_graph(2000, 12_000, seed=0), nx.single_source_dijkstra_path_length
    assert ran_here(nx.triangles, H)
    assert not ran_here(lengths, H, 0)
    lengths(H, 0, backend="lagraphpy")
    assert ran_here(lengths, H, 0)
    assert not ran_here(lengths, H, 0, weight="length")


def test_should_run_declines_a_search_that_stays_narrow():
    H = nx.ladder_graph(4000)
    assert ran_here(nx.triangles, H)
    assert not ran_here(nx.descendants, H, 0)
    assert not ran_here(nx.core_number, H)
    assert not ran_here(nx.betweenness_centrality, H, k=1, seed=0)
    assert ran_here(nx.core_number, nx.grid_2d_graph(100, 100))  # narrow only at first
    D = nx.complete_bipartite_graph(40, 300)
    D = nx.DiGraph(list(D.edges))
    D.add_edges_from([("top", v) for v in range(40)] + [("above", "top")])
    assert ran_here(nx.pagerank, D)
    assert ran_here(nx.descendants, D, "top") and not ran_here(nx.ancestors, D, "top")
    assert not ran_here(nx.descendants, D, 0)  # one wide level, but a twentieth of the graph
    assert ran_here(lambda: list(nx.bfs_layers(D, [0, 1, 2])))


def test_should_run_declines_all_pairs_in_a_graph_of_small_pieces():
    def all_pairs(H):
        return dict(nx.all_pairs_shortest_path_length(H))

    assert ran_here(all_pairs, nx.cycle_graph(120))
    assert not ran_here(all_pairs, nx.cycle_graph(20))
    assert not ran_here(all_pairs, nx.caveman_graph(200, 4))
