"""The guards on memory know the machine's, on every system."""

import psutil
import pytest

from lagraphpy._core import checks
from lagraphpy.errors import OutOfMemoryError


def test_the_limit_is_the_physical_memory_outside_a_container(monkeypatch):
    monkeypatch.setattr(checks, "memory_quota", lambda: float("inf"))
    assert checks.memory_limit() == pytest.approx(psutil.virtual_memory().total, rel=0.01)


def test_a_size_beyond_any_machine_is_refused_beforehand():
    with pytest.raises(OutOfMemoryError, match=r"a graph needs about .* but there are only"):
        checks.ensure_fits(2**50, "a graph")
