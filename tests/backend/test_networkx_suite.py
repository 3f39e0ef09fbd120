"""NetworkX's own test modules for the served functions, run through the backend."""

import json
import os
import subprocess
import sys

import pytest

from tests.backend.helpers import SERVED
from tests.support import ROOT

MODULES = [
    "centrality.tests.test_betweenness_centrality",
    "centrality.tests.test_closeness_centrality",
    "centrality.tests.test_eigenvector_centrality",
    "centrality.tests.test_harmonic_centrality",
    "centrality.tests.test_katz_centrality",
    *["community.tests.test_leiden"] * ("leiden_communities" in SERVED),
    "community.tests.test_quality",
    "components.tests.test_connected",
    "components.tests.test_strongly_connected",
    "link_analysis.tests.test_hits",
    "tests.test_distance_measures",
    "tests.test_link_prediction",
    "components.tests.test_weakly_connected",
    "link_analysis.tests.test_pagerank",
    "shortest_paths.tests.test_generic",
    "shortest_paths.tests.test_unweighted",
    "shortest_paths.tests.test_weighted",
    "tests.test_cluster",
    "tests.test_core",
    "tests.test_dag",
    "traversal.tests.test_bfs",
    "tree.tests.test_mst",
]

# The tests of those modules that are not run, each with its reason.
SKIPPED = {
    "test_use_bounds_on_off_consistency": "500 cases, mostly of other functions: minutes",
    "test_max_level": "it needs leiden_partitions, which is not served",
    "test_partition_iterator": "the same",
    "test_random_spanning_tree_additive_large": "NetworkX itself skips it as slow",
    "test_random_spanning_tree_multiplicative_large": "the same",
}

# Where the backend declines a call, the test gets NetworkX's own answer. These are all the reasons.
DECLINED = {
    "average_clustering: NetworkX defines it differently on directed graphs",
    "average_clustering: only the unweighted form is implemented",
    "betweenness_centrality: NetworkX 3.4 scales a sample differently",
    "betweenness_centrality: only the unweighted form is implemented",
    "clustering: NetworkX defines it differently on directed graphs",
    "clustering: only the unweighted form is implemented",
    "closeness_centrality: the distances are known already",
    "diameter: a weight function is Python code",
    "diameter: only the unweighted form is implemented",
    "dijkstra_path_length: a weight function is Python code",
    "harmonic_centrality: only the sum over all sources is implemented",
    "hits: the scores are not unique, or a weight is negative",
    'leiden_communities: only metric="modularity" is implemented',
    "multi_source_dijkstra_path_length: a weight is negative",
    "multi_source_dijkstra_path_length: a weight function is Python code",
    "single_source_dijkstra_path_length: a weight function is Python code",
    "single_source_dijkstra_path_length: a weight is negative",
    *(
        f"{kind}_spanning_{form}: only Kruskal's way of breaking ties is implemented"
        for kind in ("maximum", "minimum")
        for form in ("edges", "tree")
    ),
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("networkx")
    environment = os.environ | {
        "NETWORKX_TEST_BACKEND": "lagraphpy",
        "NETWORKX_FALLBACK_TO_NX": "1",
        "LAGRAPHPY_RECORD": str(folder / "record.json"),
        "PYTHONPATH": str(ROOT),
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.backend.networkx_plugin"]
    command += ["-k", " and ".join(f"not {name}" for name in SKIPPED), "--pyargs"]
    command += [f"networkx.algorithms.{module}" for module in MODULES]
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-2000:]
    return json.loads((folder / "record.json").read_text())


def test_all_of_them_pass_and_none_is_skipped_unlisted(run):
    assert len(run["outcomes"]) > 300
    assert {name: how for name, how in run["outcomes"].items() if how != "passed"} == {}


def test_every_served_function_ran_steps_of_our_algorithms(run):
    assert set(run["served"]) == set(run["steps"]) == SERVED


def test_calls_are_declined_only_for_the_listed_reasons(run):
    assert set(run["declined"]) <= DECLINED
