import gc
import sys

import pytest

from lagraphpy.io import _table, _text


@pytest.fixture(autouse=True, scope="module")
def frozen_heap():
    """On Python 3.10 each of Arrow's reads scans the heap, which earlier tests have made huge."""
    if sys.version_info < (3, 11):
        gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture(params=["python", "arrow"])
def either_parser(request, monkeypatch):
    """Run a test as a small file is parsed, and again as a big one is."""
    if request.param == "arrow":
        monkeypatch.setattr(_table, "ARROW_BYTES", 0)


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Cut even a small file into many blocks."""
    monkeypatch.setattr(_text, "BLOCK_BYTES", 16)
