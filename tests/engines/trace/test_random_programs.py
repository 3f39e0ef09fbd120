"""A program under `nonblocking()` reads the values and meets the errors of its plain run."""

import pytest

from tests.engines.trace.random_programs import Program, check, counting


@pytest.mark.parametrize(("name", "programs"), [("suitesparse", 150), ("fused", 25)])
def test_random_programs(checked, monkeypatch, name, programs):
    engines = counting(monkeypatch)
    agreed = sum(check(Program(seed), 0, name) for seed in range(programs))
    assert agreed > 0.8 * programs
    assert engines[name] > programs
