"""Asking NetworkX and the backend the same question."""

from collections.abc import Iterator

import networkx as nx
import pytest

from _lagraphpy_networkx import NOTES
from _lagraphpy_networkx.policy import VERSION


def function_named(name):
    return getattr(nx, name, None) or getattr(nx.community, name, None)


SERVED = set(filter(function_named, NOTES))  # NetworkX 3.4 has no leiden_communities

from_3_7 = pytest.mark.skipif(VERSION < (3, 7), reason="new in NetworkX 3.7")


def outcome(name, G, *args, **options):
    try:
        result = function_named(name)(G, *args, **options)
        if isinstance(result, nx.Graph):
            edges = {frozenset((u, v)): data for u, v, data in result.edges(data=True)}
            return type(result), result.graph, list(result.nodes(data=True)), edges
        if name == "strongly_connected_components":
            return set(map(frozenset, result))
        if name == "topological_sort":
            return set(result)
        if name in ("bfs_layers", "topological_generations"):
            return [set(layer) for layer in result]
        return list(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, ZeroDivisionError, KeyError, ValueError) as error:
        return type(error)


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, dict):
        assert found == pytest.approx(expected, rel=1e-10, abs=1e-14, nan_ok=True)
        assert all(type(found[v]) is type(expected[v]) for v in expected)
    else:
        assert found == (pytest.approx(expected) if type(expected) is float else expected)
