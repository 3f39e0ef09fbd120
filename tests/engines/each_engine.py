"""A short check of each engine, which .ci/arm runs because an emulator is too slow for the rest.

Its name keeps it out of `make test`, whose other tests cover all of this.
"""

import pytest

import lagraphpy as lg
from lagraphpy._core.observe import observing
from tests.engines.opencl.checks import Engines, hub_graph


@pytest.fixture(params=["suitesparse", "fused", "opencl"])
def G(request):
    """A weighted graph, for a test whose steps must all run on one engine."""
    with lg.engine(request.param), observing(engines := Engines()):
        yield hub_graph()
    assert set(engines.ran) == {request.param}


def test_bfs(G):
    result = lg.bfs(G, 0)
    lg.verify.bfs(G, 0, result.parent, result.level)


def test_sssp(G):
    lg.verify.sssp(G, 0, lg.sssp(G, 0).distance)


def test_pagerank(G):
    lg.verify.pagerank(G, lg.pagerank(G))


def test_tc(G):
    lg.verify.tc(G, lg.tc(G))
