import pytest

from lagraphpy import engine
from lagraphpy.engines.trace import queue, records


@pytest.fixture(params=["suitesparse", "fused"])
def name(request):
    with engine(request.param):
        yield request.param


@pytest.fixture
def traces(monkeypatch):
    """A list that gains an item for each function that is traced."""
    seen, traced = [], records.traced
    monkeypatch.setattr(records, "_kept", {})
    monkeypatch.setattr(records, "traced", lambda guards: seen.append(None) or traced(guards))
    with engine("suitesparse"):
        yield seen


@pytest.fixture
def programs(monkeypatch):
    """The templates that queues run. Every statement waits, however quick it is."""
    seen, run = [], queue.Dispatcher.run

    def noted(dispatcher, *arguments):
        seen.append(dispatcher.program.template)
        return run(dispatcher, *arguments)

    monkeypatch.setattr(queue, "_PACED", ())
    monkeypatch.setattr(queue.Dispatcher, "run", noted)
    return seen
