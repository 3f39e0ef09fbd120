"""`explain` on python-graphblas code that it has never seen."""

import gc
import math
import pickle
import weakref
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, agg, binary, monoid, select, semiring
from graphblas.semiring import any_pair, min_plus
from hypothesis import given, settings

from lagraphpy import Graph, Stack, best_paths, bfs, engine, explain, gather, scatter, sssp, step
from tests.support import nx_graphs
from tests.teach import programs
from tests.teach.graphs import KARATE, SEVEN

A = SEVEN.to_graphblas()


def statements(function, *args):
    return [line for each in explain(function, A, *args).steps for line in each.statements]


@pytest.mark.parametrize(
    ("search", "frontier"), [(programs.levels, "q"), (programs.stepped_levels, "wave")]
)
@settings(max_examples=12)
@given(G=nx_graphs())
def test_each_turn_of_a_search_is_one_of_networkxs_layers(search, frontier, G):
    matrix = Graph(G).to_graphblas()
    layers = list(nx.bfs_layers(Graph(matrix).to_networkx(), [0]))
    explanation = explain(search, matrix, 0)
    assert explanation.result.isequal(search(matrix, 0))
    assert [sorted(s.vectors[f"{frontier} before"]) for s in explanation.steps] == [
        sorted(layer) for layer in layers
    ]
    assert [s.produced for s in explanation.steps] == [*map(len, layers[1:]), 0]


def test_a_step_has_the_codes_own_names_and_lines():
    explanation = explain(programs.levels, A, 0)
    found = explanation.steps[1]
    assert (found.kind, found.formula) == ("push", "q⟨¬s(v), r⟩ = q any.pair A")
    assert (found.semiring, found.mask, found.engine) == ("any.pair", "¬s(v)", "suitesparse")
    assert found.source == ("v(q.S) << depth", "q(~v.S, replace=True) << semiring.any_pair(q @ A)")
    assert found.vectors["v"] == {0: 0, 1: 1, 3: 1}
    assert found.summary.endswith("which leaves vertices 2, 4 and 6 in q.")
    line = programs.levels.__code__.co_firstlineno + 5
    assert f"programs.py:{line}  v(q.S) << depth" in str(explanation)
    assert pickle.loads(pickle.dumps(explanation)).steps == explanation.steps


def test_a_loop_that_rebinds_its_names_is_told_by_name():
    explanation = explain(programs.widest, SEVEN, 0)
    assert explanation.result.to_dict() == best_paths(SEVEN, 0, "max_min", start=math.inf)
    assert {s.formula for s in explanation.steps} == {"wider = max(width ∪ (width max.min roads))"}
    assert "sets width to 2 at vertex 1 and 3 at vertex 3" in explanation.steps[0].summary
    assert explanation.steps[-1].summary.endswith("but width does not change.")


def test_code_without_a_loop_is_one_step():
    (found,) = explain(programs.triangles, Graph(KARATE).to_graphblas()).steps
    assert (found.kind, found.active) == ("dot", 78)
    assert found.statements == ("L = tril(A, -1)", "T⟨s(L)⟩ = L plus.pair Lᵀ", "Σ T")
    assert found.summary.endswith("comes to 45.")


def test_a_turn_with_two_products_has_a_sentence_for_each():
    explanation = explain(programs.independent_set, Graph(KARATE).to_graphblas())
    first = explanation.steps[0]
    assert "max.second" in first.formula and "any.pair" in first.formula
    assert "to members" in first.summary and "out of candidates" in first.summary
    assert set(explanation.steps[-1].vectors["members"]) == set(explanation.result)


def test_turns_that_take_different_branches_stay_apart():
    def alternate(A):
        q = Vector.from_coo([0], True, size=7)
        for turn in range(4):
            if turn % 2:
                q << any_pair(A.T.new() @ q)
            else:
                q << any_pair(q @ A)
            q << select.valueeq(q, True)

    assert [s.kind for s in explain(alternate, A).steps] == ["push", "pull"] * 2


@pytest.mark.parametrize(
    ("search", "formula", "doubt", "cause"),
    [
        (programs.levels_without_mask, "q = q any.pair A", "so q gets vertex 0 again", "no mask"),
        (programs.levels_without_replace, "q⟨¬s(v)⟩ = q any.pair A", "q keeps", "no replace"),
    ],
)
def test_a_mistake_shows_and_its_endless_loop_is_cut_off(
    search, formula, doubt, cause, monkeypatch
):
    monkeypatch.setattr("lagraphpy.teach._trace.PATIENCE", 50)  # docs/teaching.md has the 1,000
    explanation = explain(search, A, 0)
    assert explanation.result is None and 50 < len(explanation.steps) < 60
    assert explanation.steps[1].formula == formula
    assert doubt in explanation.steps[1].summary
    assert cause in explanation.cut_off and "Cut off" in str(explanation)


def test_right_code_raises_no_doubt():
    for explanation in (explain(programs.levels, A, 0), explain(programs.widest, SEVEN, 0)):
        assert not explanation.cut_off
        assert "no mask" not in str(explanation) and "Without replace" not in str(explanation)


def test_an_endless_step_is_cut_off_even_inside_a_try():
    def forever(A):
        q = Vector.from_coo([0], True, size=A.nrows)

        @step
        def advance():
            q << any_pair(q @ A)

        while True:
            try:
                advance.repeat(q)
            except Exception:
                continue

    explanation = explain(forever, Graph(nx.cycle_graph(70)).to_graphblas(), max_steps=30)
    assert repr(explanation) == "<Explanation of forever(G): cut off after 30 steps>"


def test_a_loop_that_only_asks_is_cut_off(monkeypatch):
    def waits(A):
        while A.nvals:
            pass

    monkeypatch.setattr("lagraphpy.teach._trace.IDLE_CALLS", 100)
    assert "made up no step" in explain(waits, A).cut_off


def test_a_deep_search_is_not_cut_off_and_a_functions_own_max_steps_reaches_it(monkeypatch):
    monkeypatch.setattr("lagraphpy.teach._trace.PATIENCE", 50)
    path = Matrix.from_coo(range(99), range(1, 100), True, nrows=100, ncols=100)
    assert len(explain(programs.stepped_levels, path, 0).result.to_dict()) == 100
    assert explain(lambda A, max_steps: max_steps, A, max_steps=3).result == 3


def test_a_fused_step_shows_its_kernel_and_what_the_kernel_never_stores():
    with engine("fused"):
        fused = explain(sssp, SEVEN, 0).steps
    plain = explain(sssp, SEVEN, 0).steps
    assert {(s.engine, "def kernel" in s.kernel) for s in fused} == {("fused", True)}
    assert {(s.engine, s.kernel) for s in plain} == {("suitesparse", None)}
    assert [s.vectors for s in fused] == [s.vectors for s in plain]


def test_a_step_that_cannot_be_recorded_is_still_one_step_and_says_why():
    def reads(A):
        q = Vector.from_coo([0], True, size=7)

        @step
        def advance():
            for _ in range(q.nvals + 1):
                q << any_pair(q @ A)

        advance()

    explanation = explain(reads, A)
    assert [(s.kind, len(s.statements)) for s in explanation.steps] == [("advance", 2)]
    assert "It has no kernel, because it reads q.nvals" in str(explanation)


def test_each_kind_of_statement_has_its_notation():
    def assorted(A):
        d, e, C = Vector.from_dense([1.0] * 7), Vector(float, 7), Matrix(float, 7, 7)
        s, few = Scalar(float), Vector(float, 2)
        e(binary.min) << min_plus(A.T @ d)
        e(d.V, binary.plus) << binary.times(d & e)
        e << d.ewise_union(e, binary.max, 0, 1)
        e << select.valuegt(e, 2)
        e << 1 / e
        e << A.reduce_columnwise(monoid.max)
        s << e.inner(d)
        few << e[[1, 2]]
        e[[3, 4]] = few
        del e[3]
        C << A.T
        C << d.outer(e)
        C[0, 1] = 5
        e.clear()

    assert statements(assorted) == [
        "e min= Aᵀ min.plus d", "e⟨d⟩ += d × e", "e = max(d ∪ e)", "e = e where e > 2", "e = 1 / e",
        "e = max of each column of A", "s = eᵀ plus.times d", "few = e(I)", "e(I) = few",
        "e(3) = ∅", "C = Aᵀ", "C = outer(d, e)", "C(0, 1) = 5", "e = ∅",
    ]  # fmt: skip


def test_objects_are_named_through_attributes_parameters_and_without_source():
    def through(A):
        state = SimpleNamespace(reached=Vector.from_coo([0], True, size=7), links=A)
        del A
        state.reached << any_pair(state.reached @ state.links)

    assert statements(through) == ["reached = reached any.pair links"]
    scope = {"Vector": Vector}
    exec("def typed(M):\n x = Vector.from_dense([1] * 7)\n y = (x @ M).new()", scope)
    (found,) = explain(scope["typed"], A).steps
    assert (found.formula, found.source) == ("y = x plus.times M", ("",))


def test_unusual_objects_and_operators_do_not_stop_it():
    def unusual(A):
        wide = Matrix.from_coo([0, 1], [2, 2**40], [1.5, math.nan], nrows=7, ncols=2**41)
        mean = A.reduce_rowwise(agg.mean).new()
        far = (mean @ wide).new()
        empty = (Vector(float, 0) @ Matrix(float, 0, 0)).new()
        pairs = A.kronecker(A).new()
        ring = semiring.register_anonymous(monoid.max, binary.minus)
        odd = ring(mean @ A).new()
        return far.nvals, empty.nvals, pairs.nvals, odd.diag().nvals

    explanation = explain(unusual, A)
    assert explanation.result == unusual(A)
    assert "odd = mean max.minus A" in explanation.steps[0].formula
    assert explanation._repr_html_()


def test_the_reason_of_an_algorithm_is_not_given_for_the_code_after_it():
    def both(G):
        bfs(G, 0, max_depth=1)
        programs.levels(G.to_graphblas(), 0)

    first, *rest = explain(both, SEVEN).steps
    assert first.why and rest and not any(s.why for s in rest)


def test_a_big_graph_has_counts_and_keeps_no_object_alive():
    made = []

    def search(A):
        made.append(weakref.ref(programs.levels(A, 0)))

    G = Graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)))
    explanation = explain(search, G.to_graphblas())
    assert [s.active for s in explanation.steps] == [*map(len, nx.bfs_layers(G.to_networkx(), 0))]
    assert explanation.steps[1].summary.endswith("which leaves 3 entries in q.")
    gc.collect()
    assert made[0]() is None


def test_a_rectangular_product_is_told_by_one_of_its_entries():
    def between_groups(A):
        member = Matrix.from_coo([0, 0, 0, 1, 1, 1, 1], range(7), 1)
        reach = (member @ A).new()
        return (reach @ member.T).new()

    (found,) = explain(between_groups, A).steps
    assert found.summary.startswith(
        "Row 1 of member and column 2 of A share vertices 3, 5 and 6, so reach(1, 2) = 12."
    )


def test_searches_in_the_rows_of_a_matrix_are_told_by_the_deepest():
    def together(A):
        wave = Matrix.from_coo([0, 1], [2, 0], True, ncols=7)
        seen = wave.dup()
        while wave.nvals:
            wave(~seen.S, replace=True) << any_pair(wave @ A)
            seen(wave.S) << True

    steps = explain(together, A).steps
    assert steps[0].summary.startswith("In the search from vertex 0, the edges out of vertex 0")
    assert set(steps[-1].vectors["seen from 2"]) == {2, 5}


@pytest.mark.parametrize("wrap", [step, lambda function: function], ids=["step", "plain"])
def test_indices_and_stacks_have_their_notation(wrap):
    def algorithm(A):
        f, levels = Vector.from_dense([0, 0, 1, 2, 3, 4, 5]), Stack()
        g, order = f.dup(), np.arange(7)[::-1].copy()

        def forward():
            nonlocal g
            levels.push(f)
            f << gather(f, f)
            scatter(g, f, f, monoid.min)
            scatter(g, f, f)
            g[order] << f[order].new()
            g *= 2

        def back():
            levels.pop(g)
            f << A.dup().reduce_rowwise()

        for function in (forward, forward, back):
            wrap(function)()
        return g.to_dict(), len(levels)

    assert explain(algorithm, A).result == algorithm(A)
    expected = {
        "f = f(f)", "g min= min of f by f", "g(f) = f", "g(I) = f(I)", "g = g × 2",
        "g = top of the stack",
    }  # fmt: skip
    assert expected <= set(statements(algorithm))
