"""A topological order: take the vertices that wait for nobody, and tell their successors.

The frontier q holds the vertices whose predecessors have all been taken. Over plus.pair, q·A counts
how many predecessors each other vertex has just lost, and only those vertices can be the next. So
every edge is walked once. A vertex that is never taken waits for another such vertex, and going
back from one to the next must close a cycle.

This is Kahn's method, a whole generation at a time.
"""

from __future__ import annotations

import reprlib
from typing import Any

import numpy as np
from graphblas import Scalar, binary, select, semiring

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.internals.kernels import FAST_INT
from .._core.views import adopt, matrix_view, new_vector, put_sparse, take_dense, vector_from
from ..engines.step import step
from ..errors import InputError
from ..graph import Graph, as_graph

plus_pair, min_first = semiring.plus_pair[FAST_INT], semiring.min_first[FAST_INT]
minus, second, equal = binary.minus[FAST_INT], binary.second[FAST_INT], select.valueeq[FAST_INT]

NEVER = -1  # the generation of a vertex on a cycle, or after one
SHOWN = 12  # vertices of a cycle in the error


@algorithm
def topological_order(G: Any) -> list[Any]:
    """List the vertices so that every edge points from an earlier one to a later one.

    Those without predecessors come first, then those that wait only for them, and so on. Each such
    generation is in the order of `G.labels`.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts

    Returns
    -------
    list

    Raises
    ------
    ValueError
        If the graph has a cycle, which the message shows. A self-loop is one, and so is an
        undirected edge.

    Examples
    --------
    >>> from lagraphpy import Graph, topological_order
    >>> steps = [("wash", "dry"), ("dry", "fold"), ("buy soap", "wash")]
    >>> topological_order(Graph.from_edges(steps, directed=True))
    ['buy soap', 'wash', 'dry', 'fold']
    """
    graph = as_graph(G, weights=False)
    generation = generations(graph._adjacency)
    if np.any(stuck := generation == NEVER):
        raise _cycle_error(graph, _cycle_among(graph._adjacency, np.flatnonzero(stuck)))
    return graph.labels.take(np.argsort(generation, kind="stable")).tolist()


def generations(edges: Adjacency) -> np.ndarray:
    """The most edges on a path to each vertex, or `NEVER`."""
    n, A = edges.size, matrix_view(edges.csr.pattern, one=FAST_INT(1))
    in_degree = adopt(plus_pair(vector_from(np.ones(n, FAST_INT)) @ A).new()).to_dense(0)
    frontier, first = new_vector(FAST_INT, n, "sparse"), np.flatnonzero(in_degree == 0)
    waiting, generation = vector_from(in_degree), vector_from(np.full(n, NEVER, FAST_INT))
    depth, zero, one = Scalar.from_value(0, FAST_INT), FAST_INT(0), FAST_INT(1)

    @step
    def release() -> None:
        """t = q plus.pair A;  waiting -= t;  q = waiting⟨s(t), waiting = 0⟩"""
        generation(frontier.S) << depth
        depth << depth + one
        lost = plus_pair(frontier @ A).new()
        waiting(minus) << lost
        left = second(lost & waiting).new()
        frontier << equal(left, zero)

    put_sparse(frontier, first, np.zeros(len(first), FAST_INT))
    release.repeat(frontier)
    return take_dense(generation)


def _cycle_among(edges: Adjacency, stuck: np.ndarray) -> list[int]:
    """The rows of a cycle in the direction of its edges, from its least row."""
    A, names = matrix_view(edges.csr.pattern, one=FAST_INT(1)), new_vector(FAST_INT, edges.size)
    put_sparse(names, stuck.copy(), stuck)
    before = adopt(min_first(names @ A).new()).to_dense(NEVER)
    row, seen = int(stuck[0]), dict[int, int]()
    while row not in seen:
        seen[row], row = len(seen), before.item(row)
    rows = list(seen)[seen[row] :][::-1]
    start = rows.index(min(rows))
    return rows[start:] + rows[:start]


def _cycle_error(graph: Graph, rows: list[int]) -> InputError:
    names = [reprlib.repr(graph.labels[row]) for row in rows[:SHOWN]]
    if len(rows) > SHOWN:
        names.append(f"... {len(rows) - SHOWN:,} more")
    remedy = (
        "its edges have no direction, so read or build it with directed=True"
        if graph._adjacency.declared is False
        else "strongly_connected_components shows which vertices lie on cycles together"
    )
    return InputError(
        f"the graph has the cycle {' -> '.join([*names, names[0]])}, and so no topological "
        f"order: {remedy}"
    )
