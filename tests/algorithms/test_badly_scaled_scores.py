"""Eigenvector, Katz and HITS scores are right or refused, however widely the weights range."""

from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from lagraphpy import ConvergenceError, Graph, eigenvector, hits, katz
from lagraphpy.algorithms._tuning import scaling, solvers
from tests.algorithms import precise
from tests.support import graph


def assert_close(scores, expected):
    assert scores.to_numpy() == pytest.approx(expected, abs=2e-6 * max(expected))


def cycle(weights):
    """A one-way cycle, and its eigenvector: λ is the geometric mean of the weights."""
    v, steps = np.arange(len(weights)), np.log(weights) - np.log(weights).mean()
    logs = np.cumsum(steps) - steps
    return sparse.csr_array((weights, (v, np.roll(v, -1)))), precise.unit(np.exp(logs - logs.max()))


def regular(n, rng):
    """Three arcs into and out of each vertex, so λ is 3 and all scores are equal."""
    heads = np.concatenate([rng.permutation(n) for _ in range(3)])
    return sparse.csr_array((np.ones(3 * n), (np.tile(np.arange(n), 3), heads)))


HALF_HEAVY = np.repeat([1000.0, 1.0], 15)


@pytest.mark.parametrize(("n", "weight"), [(30, 1000.0), (100, 2.0), (700, 1000.0), (2, 1e300)])
def test_a_cycle_with_a_heavy_half(n, weight):
    A, expected = cycle(np.repeat([weight, 1 / weight if n == 2 else 1], n // 2))
    assert_close(eigenvector(Graph(A, directed=True)), expected)


@pytest.mark.parametrize("alpha", [0.02, 0.0316])
def test_katz_takes_every_alpha_below_the_true_bound(alpha):
    A = cycle(HALF_HEAVY)[0]
    assert_close(katz(A, alpha=alpha), precise.katz(A.toarray(), alpha, np.ones(30)))
    with pytest.raises(ValueError, match=r"1/λ = 0\.0316228"):
        katz(A, alpha=0.0317)


@pytest.mark.parametrize("loop", [31, 32])
def test_a_badly_scaled_component_leads_only_if_its_eigenvalue_does(loop):
    A, expected = cycle(HALF_HEAVY)
    scores = eigenvector(sparse.block_diag([A, sparse.csr_array([[loop]])]))
    assert_close(scores, np.r_[expected, 0] if loop**2 < 1000 else np.eye(31)[30])


def test_a_graph_without_weights_can_be_badly_scaled_too():
    sizes = np.repeat([8, 1], [40, 80])  # a cycle of layers, each joined wholly to the next
    layer = np.repeat(np.arange(len(sizes)), sizes)
    A = (layer[:, None] + 1) % len(sizes) == layer
    assert_close(eigenvector(A), precise.unit(cycle(sizes.astype(float))[1][layer]))


def test_a_tiny_score_that_a_heavy_arc_makes_the_greatest():
    A = np.zeros((42, 42))
    A[:10, :10] = 1
    A[np.arange(9, 40), np.arange(10, 41)] = A[40, 0] = 1
    A[40, 41] = 1e32
    expected = np.r_[np.ones(10), 0.1 ** np.arange(1, 32), 1]
    assert_close(eigenvector(A), precise.unit(expected))


def test_a_score_that_underflows_and_would_grow_again_is_refused():
    G = graph("0>0:1 0>1:1e-200 1>2:1e-200 2>3:1e250 3>4:1e250")
    with pytest.raises(ValueError, match="more than floats can hold"):
        eigenvector(G)
    with pytest.raises(ValueError, match="more than floats can hold"):
        katz(G, alpha=0.5, beta={0: 1, 1: 0, 2: 0, 3: 0, 4: 0})


@pytest.mark.parametrize("digits", [10, 100])
def test_a_graph_too_wide_to_factor(digits, monkeypatch):
    monkeypatch.setattr(solvers, "band_of", lambda *_: None)
    rng = np.random.default_rng(0)
    d = 10 ** rng.uniform(-digits, digits, 300)
    A = sparse.diags_array(1 / d) @ regular(300, rng) @ sparse.diags_array(d)
    assert_close(eigenvector(A), precise.unit(d))
    with pytest.raises(ValueError, match=r"1/λ = 0\.333333"):
        katz(A, alpha=0.34)


def test_a_guess_that_fails_its_check_is_never_the_answer(monkeypatch):
    monkeypatch.setattr(scaling.Scaling, "guesses", Mock(return_value=[]))
    monkeypatch.setattr(solvers, "band_of", lambda *_: None)
    A = cycle(HALF_HEAVY)[0]
    with pytest.raises(ConvergenceError, match="has not settled"):
        eigenvector(A)
    assert_close(katz(A, alpha=0.02), precise.katz(A.toarray(), 0.02, np.ones(30)))


@pytest.mark.parametrize("function", [eigenvector, hits])
@pytest.mark.parametrize(
    "edges",
    [
        "0-0:1e15 1-1:1e15 2-2:1e15 0-1:1 1-2:1",
        "0>0:1e15 1>1:1e15 2>2:1e15 0>1:1 1>0:4 1>2:1",
    ],
)
def test_scores_that_rounding_would_decide_are_right_or_refused(function, edges):
    G = graph(edges)
    A = G.to_scipy().toarray()
    try:
        scores = function(G)
    except ConvergenceError as error:
        assert "very light edges" in str(error)
    else:
        if function is hits:
            assert_close(scores[1], precise.authorities(A))
        else:
            assert_close(scores, precise.eigenvector(A))


def test_a_light_arc_between_equal_components_still_picks_the_last():
    assert_close(eigenvector(graph("0>0:1000000 1>1:1000000 0>1:1")), [0, 1])


@st.composite
def matrices(draw, digits=(3, 30, 140)):
    """A cycle through some of the vertices and a few more arcs, with weights of any size."""
    n, most = draw(st.integers(2, 7)), draw(st.sampled_from(digits))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    pattern = rng.random((n, n)) < 0.2
    v = np.arange(draw(st.integers(1, n)))
    pattern[v, np.roll(v, -1)] = True
    return pattern * 10 ** rng.uniform(-most, most, (n, n))


@settings(max_examples=40)
@given(matrices())
def test_eigenvector_is_that_of_precise_arithmetic(A):
    assert_close(eigenvector(Graph(A, directed=True)), precise.eigenvector(A))


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(1, 15), st.integers(-9, 9)), min_size=2, max_size=5))
def test_a_cycle_with_stretches_of_any_weight(stretches):
    lengths, digits = zip(*stretches, strict=True)
    A, expected = cycle(np.repeat(10.0 ** np.array(digits), lengths))
    assert_close(eigenvector(Graph(A, directed=True)), expected)


@settings(max_examples=30)
@given(matrices(digits=(3, 30)), st.sampled_from([0.5, 0.9999]), st.booleans())
def test_katz_is_that_of_exact_arithmetic_up_to_the_true_bound(A, share, from_one):
    G, bound = Graph(A, directed=True), 1 / float(precise.radius(A))
    beta = np.eye(len(A))[0] if from_one else np.ones(len(A))
    scores = katz(G, alpha=share * bound, beta=dict(enumerate(beta)))
    assert_close(scores, precise.katz(A, share * bound, beta))
    with pytest.raises(ValueError, match="must be below 1/λ") as caught:
        katz(G, alpha=1.001 * bound)
    assert float(str(caught.value).split(" = ")[1].split(",")[0]) / bound == pytest.approx(1, 1e-5)


@settings(max_examples=30)
@given(matrices(), st.sampled_from([1e3, 1e6, 1e15]))
def test_hits_with_equal_heavy_weights_are_precise_or_refused(A, heavy):
    A = (A > 0) + heavy * np.eye(len(A))
    try:
        authorities = hits(Graph(A, directed=True))[1]
    except (ConvergenceError, ValueError):
        first, second = np.linalg.svd(A, compute_uv=False)[:2]
        assert first - second < 1e-5 * first
    else:
        assert_close(authorities, precise.authorities(A))
