"""When "auto" compiles."""

import functools

import numpy as np
import pytest
from graphblas import Vector

from lagraphpy import engine, step
from lagraphpy.engines import auto
from lagraphpy.engines.cpu import jit
from lagraphpy.engines.segments import Segments
from tests.engines.conftest import forget_kernels


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """An empty cache, and a clock on which each call of a step takes a second."""

    def start():
        monkeypatch.setattr(auto, "_account", functools.cache(auto._Account))
        forget_kernels(monkeypatch)

    clock = iter(range(10**9))
    monkeypatch.setenv("LAGRAPHPY_CACHE", str(tmp_path))
    monkeypatch.setattr(auto, "perf_counter", lambda: next(clock))
    for name, value in {
        "COMPILE": 5,
        "TOLERATED": 1e9,
        "LARGE": 1000,
        "WORTH_LOOKING": 100,
    }.items():
        monkeypatch.setattr(auto, name, value)
    start()
    with engine("auto"):
        yield start


def calls_on_suitesparse(calls, entries):
    v, engines = Vector.from_dense(np.zeros(entries, int)), []
    grow = step(lambda: v << v + 1)
    for _ in range(calls):
        grow()
        engines.append(grow.engine)
    assert v[0].value == calls
    return engines.count("suitesparse")


def test_a_small_step_moves_once_it_has_cost_a_compilation(new_process):
    assert [calls_on_suitesparse(2, 200) for _ in range(4)] == [2, 2, 1, 0]


def test_a_large_step_is_compiled_at_once(new_process):
    assert calls_on_suitesparse(2, 1000) == 0


def test_a_later_process_uses_the_kernel_at_once_and_compiles_nothing(new_process, monkeypatch):
    assert calls_on_suitesparse(8, 200) == 5
    new_process()
    monkeypatch.delattr(jit, "_compile")
    assert calls_on_suitesparse(2, 200) == 0


def test_a_tiny_step_does_not_even_look_for_its_kernel(new_process):
    assert calls_on_suitesparse(8, 200) == 5
    new_process()
    assert calls_on_suitesparse(2, 10) == 2


def test_nothing_but_kernels_outlasts_a_process(new_process, tmp_path):
    for _ in range(4):
        new_process()
        assert calls_on_suitesparse(4, 200) == 4
    assert list(tmp_path.iterdir()) == []


def test_a_kernel_that_loses_time_is_left_for_twenty_times_as_long(new_process, monkeypatch):
    monkeypatch.setattr(auto, "TOLERATED", 0.5)
    monkeypatch.setattr(auto, "compile_time", type("Nothing", (), {"seconds": 0}))
    monkeypatch.setattr(Segments, "useful_seconds", 0.0)
    # Five calls in a row lose a second each, and twenty on SuiteSparse follow.
    assert calls_on_suitesparse(55, 1000) == 40
