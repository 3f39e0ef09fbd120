"""Users' algorithms with matrices of frontiers, indices and stacks, against NetworkX and SciPy."""

import networkx as nx
import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, binary, monoid, semiring, unary
from scipy.sparse import csgraph

from lagraphpy import Stack, engine, gather, generators, scatter, step
from lagraphpy.engines.cpu import stacks


@pytest.fixture(params=["fused", "suitesparse"])
def name(request, checked):
    with engine(request.param):
        yield request.param


@pytest.mark.parametrize("in_columns", [False, True])
def test_several_searches_in_one_matrix(name, in_columns):
    G, sources = generators.road(12), [3, 70, 140]
    A = G.to_graphblas()
    Q = Matrix.from_coo(range(3), sources, True, nrows=3, ncols=A.nrows)
    Q = Q.T.new() if in_columns else Q
    level, depth = Matrix(int, *Q.shape), Scalar.from_value(0)

    @step
    def advance():
        level(Q.S) << depth
        Q(~level.S, replace=True) << semiring.any_pair[bool](A.T @ Q if in_columns else Q @ A)
        depth << depth + 1

    advance.repeat(Q)
    expected = csgraph.shortest_path(G.to_scipy(), indices=sources, unweighted=True)
    found = level.to_dense(np.inf, float)
    np.testing.assert_array_equal(found.T if in_columns else found, expected)
    assert repr(advance) == f"<step advance, last run on {name}>"


@pytest.mark.parametrize("spare_items", [2, 1000])
def test_brandes_keeps_its_levels_on_a_stack(name, monkeypatch, spare_items):
    monkeypatch.setattr(stacks, "SPARE_ITEMS", spare_items)
    G = generators.road(9)
    A, n, source = G.to_graphblas(), G.num_vertices, 40
    q = Vector.from_coo([source], 1.0, size=n)
    paths, credit, levels = q.dup(), Vector(float, n), Stack()

    @step
    def forward():
        levels.push(q)
        q(~paths.S, replace=True) << semiring.plus_first(q @ A)
        paths(q.S) << q

    @step
    def backward():
        levels.pop(q)
        onward = semiring.plus_second(A @ credit).new(mask=q.S)
        credit(binary.plus) << binary.plus(onward | unary.minv(q).new())

    assert forward.repeat(q) == len(levels) == backward.repeat(levels)
    expected = nx.betweenness_centrality_subset(G.to_networkx(), [source], range(n))
    found = {v: x / 2 for v, x in (credit * paths - 1).new().to_dict().items() if v != source}
    assert found == pytest.approx({v: expected[v] for v in found})
    assert (forward.engine, backward.engine, len(levels)) == (name, name, 0)


def test_a_stack_goes_between_a_kernel_and_plain_code(name):
    v, stack = Vector.from_coo([1], [0], size=40), Stack()
    stack.push(v)

    @step
    def count():
        v << v + 1
        stack.push(v)

    count.repeat(v, limit=3)
    v << v * 10
    stack.push(v)
    count()
    popped = []
    while stack:
        stack.pop(v)
        popped.append(v.to_dict())
    assert popped == [{1: x} for x in (31, 30, 3, 2, 1, 0)]


def test_components_by_hooking_and_shortcutting(name):
    G = generators.geometric(7)
    A, n = G.to_graphblas(), G.num_vertices
    f, changed = Vector.from_dense(np.arange(n)), Vector.from_coo([0], True, size=n)

    @step
    def hook():
        old = f.dup()
        scatter(f, old, semiring.min_second(A @ f).new(), monoid.min)
        f << gather(f, f)
        changed << binary.ne(f & old).select("==", True)

    hook.repeat(changed)
    _, expected = csgraph.connected_components(G.to_scipy())
    first = np.unique(expected, return_index=True)[1]
    np.testing.assert_array_equal(f.to_dense(), first[expected])
    assert repr(hook) == f"<step hook, last run on {name}>"


def test_an_index_that_a_kernel_refuses_is_left_to_python_graphblas(name):
    v, index = Vector.from_dense([10, 20, 30]), Vector.from_dense([1, 2, 1])
    out, rounds = Vector(int, 3), Scalar.from_value(0)

    @step
    def look_up():
        index << index - 1
        out << gather(v, index)
        rounds << rounds + 1

    assert look_up.repeat(index, limit=2) == 2
    assert (out.to_dense().tolist(), rounds.value) == ([30, 10, 30], 2)  # -1 counts from the end
    with pytest.raises(IndexError):
        look_up.repeat(index)
    assert (index.to_dense().tolist(), rounds.value) == ([-4, -3, -4], 4)


def test_a_statement_without_a_kernel_runs_between_its_neighbours_kernels(checked):
    def statements(v, w):
        v << v + 1
        w[1:3] << v[2:4].new()
        v(binary.plus) << w * 2

    ours, plain = ((Vector.from_dense(np.arange(5)), Vector(int, 5)) for _ in range(2))
    mixed = step(lambda: statements(*ours))
    with engine("fused"):
        mixed.repeat(ours[0], limit=3)
    for _ in range(3):
        statements(*plain)
    assert [a.isequal(b) for a, b in zip(ours, plain, strict=True)] == [True, True]
    assert (mixed.engine, mixed.kernel.count("def kernel")) == ("fused", 2)
    assert "only SuiteSparse knows" in repr(mixed)
