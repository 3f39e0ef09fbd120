"""The engine does without the driver's buffer fill: Apple's is faulty, and NVIDIA's from 2 GiB."""

from functools import partial

import pytest

from lagraphpy import Graph, generators

from .checks import hub_graph, verify_all


def long_edges():
    """Its distances need 64 bits."""
    return Graph.from_edges([(0, 1, 2**40), (1, 2, 1), (0, 2, 2**41)])


@pytest.mark.parametrize(
    "graph", [hub_graph, long_edges, partial(generators.road, 70)], ids=["hub", "long", "road"]
)
def test_the_algorithms_never_ask_the_driver_to_fill_a_buffer(monkeypatch, graph):
    import pyopencl

    def fill(*arguments, **options):
        pytest.fail("clEnqueueFillBuffer was called")

    # PyOpenCL's `enqueue_fill`, `enqueue_fill_buffer` and `array.zeros` all end in this.
    monkeypatch.setattr(pyopencl._cl, "_enqueue_fill_buffer", fill)
    for engines in verify_all(graph()).values():
        assert set(engines) == {"opencl"}
