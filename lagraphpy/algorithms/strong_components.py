"""Strong components: spread the least label along the edges, then against them, in turn.

The vertices stand in a random order, and each starts with its place as its label. Over min.first,
q·A offers the labels of the frontier q to its neighbours, until each vertex has the least label
that can reach it. Those with one label form a part, whose leader reaches all of it, and no strong
component lies in two parts. Spreading against the edges then gives the leader's label to just
those that reach it too: its component. The same pass splits the rest into parts with new leaders.

No edge is ever cut. Labels only fall along a pass, so with the parts put in the reverse order of
their labels, no label of the next pass can improve on one in another part.

This is Orzan's colouring, with the random pivots of Fleischer, Hendrickson and Pınar. Thanks to
them a label changes about log n times in a pass, and a chain of cycles takes about log n passes.
"""

from __future__ import annotations

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
from graphblas import Vector, binary, semiring

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.csr import CSR
from .._core.internals.kernels import FAST_INT
from .._core.observe import because, grouped, progressed
from .._core.views import matrix_view, new_vector, put_dense, put_sparse, take_dense
from ..engines.step import Step, step
from ..graph import as_graph
from ..results import VertexMap
from ._partitions import first_members
from .components import component_roots

min_first, less = semiring.min_first[FAST_INT], binary.lt[FAST_INT]

DONE = -1  # the label of a vertex whose component is known: no offer is less


@algorithm
def strongly_connected_components(G: Any) -> VertexMap:
    """Find the largest groups in which every vertex has a path to every other.

    In an undirected graph they are the connected components.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts

    Returns
    -------
    VertexMap
        For each vertex, the first vertex of its component in `G.labels`.

    Examples
    --------
    >>> from lagraphpy import Graph, strongly_connected_components
    >>> G = Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c")], directed=True)
    >>> strongly_connected_components(G)
    VertexMap({'a': 'a', 'b': 'a', 'c': 'c'})
    """
    graph = as_graph(G, weights=False)
    return VertexMap(graph.labels, strong_roots(graph._adjacency), of_vertices=True)


def strong_roots(edges: Adjacency) -> np.ndarray:
    """The first row of each row's strong component."""
    if edges.symmetric:
        return component_roots(edges.csr.pattern)
    n, leader = edges.size, np.arange(edges.size)
    frontier, label = new_vector(FAST_INT, n, "sparse"), new_vector(FAST_INT, n)
    order = _first_order(edges)  # the vertices that are not done
    leads = np.arange(len(order)) == 0  # by place in the order
    steps = [_spreading(csr, frontier, label) for csr in (edges.csr, edges.in_csr)]

    for passes, spread in enumerate(cycle(steps)):
        if not len(order):
            break
        place, labels = np.arange(len(order), dtype=FAST_INT), np.full(n, DONE, FAST_INT)
        labels[order] = found = place
        way = "against" if passes % 2 else "along"
        for starts, who in ((leads, "the leaders"), (~leads, "those that no leader has reached")):
            because(lambda: f"{who} spread their labels {way} the edges")  # noqa: B023
            first = np.flatnonzero(starts & (found == place))
            put_sparse(frontier, order[first], place[first])
            put_dense(label, labels)
            spread.repeat(frontier)
            found = (labels := take_dense(label))[order]

        done = leads[found] & (passes > 0)  # the very first leader had no part that it reached
        leader[order[done]] = order[found[done]]
        rest = np.flatnonzero(~done)
        rest = np.sort((n - found[rest].astype(np.int64)) << 32 | rest) & 0xFFFFFFFF
        order, leads = order[rest], found[rest] == rest
        grouped("component", partial(first_members, leader))
        progressed(1 - len(order) / n)
    return first_members(leader)


def _spreading(edges: CSR, frontier: Vector, label: Vector) -> Step:
    A = matrix_view(edges.pattern, one=FAST_INT(1))

    @step
    def spread() -> None:
        """t = q min.first A;  q = t⟨t < label⟩;  label⟨s(q)⟩ = q"""
        offers = min_first(frontier @ A).new()
        better = less(offers & label).new()
        frontier(better.V, replace=True) << offers
        label(frontier.S) << frontier

    return spread


def _first_order(edges: Adjacency) -> np.ndarray:
    """The vertices with edges both in and out, shuffled, after the likeliest to be in a giant."""
    through = edges.out_degree * np.diff(edges.in_csr.indptr)
    order = np.random.default_rng(0).permutation(np.flatnonzero(through))
    if len(order):
        hub = through[order].argmax()
        order[[0, hub]] = order[[hub, 0]]
    return order
