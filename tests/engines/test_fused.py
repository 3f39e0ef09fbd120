"""Users' own algorithms on compiled kernels, and what the planner makes of a step."""

import concurrent.futures
import math

import networkx as nx
import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, binary, monoid, select, semiring, unary
from scipy.sparse import csgraph

from lagraphpy import Graph, best_paths, bfs, engine, generators, step, tc
from lagraphpy._core.observe import Observer, observing
from lagraphpy.engines import facts
from lagraphpy.engines.cpu import matrices
from tests.algorithms.helpers import hub, sizable
from tests.engines.random_steps import users


@pytest.fixture(autouse=True)
def fused():
    with engine("fused"):
        yield


def users_levels(A, source):
    q, level = Vector.from_coo([source], True, size=A.nrows), Vector(int, A.nrows)
    depth = Scalar.from_value(0)

    @step
    def advance():
        level(q.S) << depth
        q(~level.S, replace=True) << semiring.any_pair[bool](q @ A)
        depth << depth + 1

    advance.repeat(q)
    assert advance.engine == "fused"
    return level.to_dense(-1)


def scipy_levels(G, source):
    found = csgraph.shortest_path(G.to_scipy(), indices=source, unweighted=True)
    return np.where(found < np.inf, found, -1)


@pytest.mark.parametrize("shape", ["road", "kron"])
def test_a_users_search_from_python_threads_that_share_the_matrix(shape):
    G = sizable(shape, directed=True)
    A, sources = G.to_graphblas(), [hub(G), *range(0, 4000, 800)]

    def search(source):
        with engine("fused"):
            return users_levels(A, source)

    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        for source, found in zip(sources, pool.map(search, sources), strict=True):
            np.testing.assert_array_equal(found, scipy_levels(G, source))


def test_a_users_widest_paths():
    G = generators.road(40, weighted=True)
    A, n = G.to_graphblas(), G.num_vertices
    width, q = Vector.from_scalar(0, n), Vector.from_coo([hub(G)], 999, size=n)
    width(q.S) << q

    @step
    def widen():
        offers = semiring.max_min(q @ A).new()
        q(offers > width, replace=True) << offers
        width(q.S) << q

    widen.repeat(q)
    tree = nx.maximum_spanning_tree(G.to_networkx())
    for v, route in nx.single_source_shortest_path(tree, hub(G)).items():
        narrowest = min((tree[a][b]["weight"] for a, b in nx.utils.pairwise(route)), default=999)
        assert width[v].value == narrowest
    assert widen.engine == "fused"
    assert "if width_values[i] < term:" in widen.kernel  # the filter has moved into the push


def test_a_users_own_semiring():
    A = Matrix.from_coo([0, 0, 1, 2], [1, 2, 3, 3], [5, 1, 2, 9], nrows=4, ncols=4)
    q, ring = Vector.from_coo([0], [3], size=4), users()["max_gap"]
    advance = step(lambda: q << ring(q @ A))
    assert (advance.repeat(q, limit=2), q.to_dict(), advance.engine) == (2, {3: 10}, "fused")


def test_casts_and_divisions_at_the_ends_of_a_range():
    floats = Vector.from_dense([math.nan, math.inf, -1e30, -2.7, 300.5, 0.0])
    whole = Vector.from_dense([-(2**63), -7, 7, 0, 5, -5])
    by = Vector.from_dense([-1, 2, -2, 0, 0, 0])

    large = Vector.from_dense([2**53 + 1, 2**64 - 1, 0, 9, 7, 7], dtype="UINT64")
    small = Vector.from_dense([1, 3, 0, 0, 2, 8], dtype="UINT64")

    def statements(narrow, truth, quotient, unsigned, least):
        unsigned << binary.cdiv(large & small)
        narrow << floats
        truth << unary.identity(floats)
        quotient << binary.cdiv(whole & by)
        least << floats.reduce(monoid.min)

    def outputs():
        return (
            Vector("INT8", 6),
            Vector(bool, 6),
            Vector(int, 6),
            Vector("UINT64", 6),
            Scalar(float),
        )

    ours, plain = outputs(), outputs()
    statements(*plain)
    (stepped := step(lambda: statements(*ours)))()
    assert [a.isequal(b) for a, b in zip(ours, plain, strict=True)] == [True] * 5
    assert stepped.engine == "fused"


def test_a_matrix_stored_by_column_is_read_in_place(checked):
    G = generators.road(6)
    A = G.to_graphblas()
    A.ss.config["sparsity_control"], A.ss.config["format"] = "sparse", "by_col"
    np.testing.assert_array_equal(users_levels(A, hub(G)), scipy_levels(G, hub(G)))


def test_the_indices_are_narrowed_once_and_die_with_the_graph(monkeypatch):
    monkeypatch.setattr(matrices, "LEAST_NARROWED", 64)
    monkeypatch.setattr(matrices, "NARROW_AFTER", 0)
    G = Graph(sizable("road"))
    G = Graph(G.to_scipy())
    for _ in range(3):
        np.testing.assert_array_equal(bfs(G, hub(G)).level.to_numpy(-1), scipy_levels(G, hub(G)))
    key = id(G._adjacency.csr.indices)
    assert matrices._known[key].narrow.dtype == np.int32
    del G
    assert key not in matrices._known


@pytest.mark.parametrize("narrow", [False, True])
@pytest.mark.parametrize("ring", ["plus_times", "min_plus", "times_plus", "lxor_gt"])
def test_a_pull_sums_rows_of_every_length_and_looks_ahead_within_the_matrix(
    checked, monkeypatch, ring, narrow
):
    limits = {"LEAST_NARROWED": 64, "NARROW_AFTER": -1 if narrow else 1, "UNCACHED": 0}
    for name, value in limits.items():
        monkeypatch.setattr(matrices, name, value)
    monkeypatch.setattr(facts, "CACHED", 64)
    monkeypatch.setattr(facts, "NEAR", 0)
    rng, n = np.random.default_rng(0), 24
    dense = rng.permuted(np.tril(rng.integers(1, 4, (n, n)), -1), axis=1)  # row i has i entries
    edges = Graph(dense, directed=True)._adjacency
    A, x, over = edges.matrix, Vector.from_dense(rng.integers(-3, 4, n)), getattr(semiring, ring)
    expected = over(A @ x).new()
    y = Vector(expected.dtype, n)
    (pull := step(lambda: y << over(A @ x)))()
    assert pull.engine == "fused"
    assert y.isequal(expected)
    assert (matrices._known[id(edges.csr.indices)].narrow is not None) == narrow


def test_a_masked_product_that_is_only_summed_is_never_stored(checked):
    A, total = Graph(nx.karate_club_graph()).to_graphblas(), Scalar(int)

    @step
    def count():
        L = select.tril(A, -1).new()
        total << semiring.plus_pair(L @ L.T).new(mask=L.S).reduce_scalar()

    class Watch(Observer):
        def finished(self, step, program, rounds):
            self.program = program

    with observing(watch := Watch()):
        count()
    assert (total.value, count.engine) == (45, "fused")
    assert [made.nvals for made in watch.program.temporaries] == [0, 0]


def test_best_paths_runs_a_built_in_semiring_fused():
    G = generators.road(30, weighted=True)
    found = best_paths(G, hub(G), "min_plus", start=0).to_numpy(np.inf)
    np.testing.assert_array_equal(found, csgraph.dijkstra(G.to_scipy(), indices=hub(G)))


def test_rows_of_many_words_of_bits_are_counted_in_lanes_and_to_their_ends():
    lower = np.tril(np.random.default_rng(0).random((1200, 1200)) < 0.5, -1).astype(float)
    assert tc(Graph(lower + lower.T)) == (lower @ lower.T * lower).sum()
