"""Every engine leaves each object as plain python-graphblas would."""

import collections

import pytest

from tests.engines.random_steps import Step, check


def engines_that_ran(cases, name, examples, steady=False):
    outcomes = (check(case, k, name, steady=steady) for case in cases for k in range(examples))
    return collections.Counter(outcomes)


def test_on_suitesparse():
    assert engines_that_ran(map(Step.of_any_kind, range(120)), "suitesparse", 1)["suitesparse"] > 80


def test_vector_statements(checked):
    ran = engines_that_ran((Step(seed, matrices=False) for seed in range(90)), "fused", 3, True)
    assert ran["fused"] > 200
    assert ran["suitesparse"] < 15


def test_vectors_that_turn_full_or_empty_between_calls(checked):
    assert engines_that_ran(map(Step, range(1000, 1025)), "fused", 2)["fused"] > 35


def test_products_of_matrices(checked):
    cases = (Step(seed, matrices=True) for seed in range(40))
    assert engines_that_ran(cases, "fused", 3, True)["fused"] > 70


@pytest.mark.parametrize("frontiers", ["rows", "columns"])
def test_matrices_of_frontiers(checked, frontiers):
    cases = (Step(seed, frontiers=frontiers) for seed in range(20))
    assert engines_that_ran(cases, "fused", 3, True)["fused"] > 35


def test_indexed_statements_and_stacks(checked):
    cases = (Step(seed, indexed=True, matrices=False) for seed in range(35))
    assert engines_that_ran(cases, "fused", 3, True)["fused"] > 60


def test_the_python_rendering_runs_and_agrees(interpreted):
    cases = map(Step.of_any_kind, range(2000, 2040))
    assert engines_that_ran(cases, "fused", 2, True)["fused"] > 50
