import functools

import pytest

from lagraphpy.engines.cpu import jit, kernel, row_arrays, rows, vectors
from tests.engines.interpreter import interpreting


def eager_threads(monkeypatch):
    """Share even the smallest loop among three threads, and take the paths of large matrices."""
    for name, value in {"THIN_WORK": 0, "WIDE_WORK": 30, "WAKE": 0}.items():
        monkeypatch.setattr(kernel, name, value)
    for name, value in {"NEAR": 2, "WORTH_PACKING": 24, "WORTH_COPIES": 8}.items():
        monkeypatch.setattr(rows, name, value)
    monkeypatch.setattr(row_arrays, "PACKED", 3)
    monkeypatch.setattr(kernel, "thread_count", lambda: 3)


def forget_kernels(monkeypatch):
    """Go on as a new process would, until the test ends."""
    monkeypatch.setattr(jit, "_found", {})
    monkeypatch.setattr(kernel, "_shared", {})
    fresh = functools.cache(vectors._Variant)
    monkeypatch.setattr(vectors, "_variant", fresh)


@pytest.fixture
def threaded(monkeypatch):
    eager_threads(monkeypatch)


@pytest.fixture
def checked(monkeypatch, threaded):
    """Kernels that check every index, as they do under NUMBA_BOUNDSCHECK=1."""
    monkeypatch.setattr(jit.SETTINGS, "BOUNDSCHECK", 1)
    forget_kernels(monkeypatch)


@pytest.fixture
def interpreted(monkeypatch):
    interpreting(monkeypatch)


@pytest.fixture(autouse=True)
def engine_name():
    """These tests choose their own engines."""
