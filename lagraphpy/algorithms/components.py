"""Connected components: trees that hook onto their least neighbour, until one is left in each.

Every vertex knows the root f(v) of its tree, and begins as a tree of its own. Over min.second,
A·f is the least root next to each vertex. Each root hooks onto the least that any of its vertices
sees, and f = f(f), repeated, points every vertex at its new root. A tree that neither hooks nor is
hooked onto sees a lesser root in the next round, so two rounds at least halve the number of trees,
however long the paths are.

This is Shiloach and Vishkin's method, with the product of Zhang, Azad and Hu's FastSV. On a large
graph, one breadth-first search first makes a single tree of the giant component.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from graphblas import binary, semiring, unary

from .._core.adjacency import Adjacency
from .._core.calls import algorithm
from .._core.csr import CSR
from .._core.internals.kernels import FAST_INT
from .._core.observe import grouped
from .._core.views import lent, new_vector, put_dense, take_dense
from ..engines.step import step
from ..graph import as_graph
from ..results import VertexMap
from ._tuning.giant import Giant

min_first, min_second = semiring.min_first[FAST_INT], semiring.min_second[FAST_INT]

BLOCK = 1 << 14  # vertices whose parents stay in the cache


@algorithm
def connected_components(G: Any) -> VertexMap:
    """Find the connected components; in a directed graph, the weak ones.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts

    Returns
    -------
    VertexMap
        For each vertex, the first vertex of its component in `G.labels`.

    Examples
    --------
    >>> from lagraphpy import Graph, connected_components
    >>> component = connected_components(Graph.from_edges([("a", "b"), ("c", "b"), ("x", "y")]))
    >>> component
    VertexMap({'a': 'a', 'b': 'a', 'c': 'a', 'x': 'x', 'y': 'x'})
    >>> len(set(component.values()))
    2
    """
    graph = as_graph(G, weights=False)
    return VertexMap(graph.labels, hook_trees(graph._adjacency), of_vertices=True)


def hook_trees(edges: Adjacency) -> np.ndarray:
    """The first row of each row's weak component. It reads the edges only through products."""
    A, two_way = edges.matrix, edges.has_transpose and edges.symmetric
    giant = Giant(edges, two_way)
    root, rest = giant.roots, giant.rest  # f, and a mask of the rows that may lead to another tree
    f, least = new_vector(FAST_INT, edges.size), new_vector(FAST_INT, edges.size)

    @step
    def hook() -> None:
        """t = f min (A min.second f);  f(f) min= t;  f = f(f)"""
        least(binary.min, mask=rest) << min_second(A @ f)
        if not two_way:  # the head of an edge must see its tail too
            tails = f if rest is None else f.apply(unary.identity).new(mask=rest)
            least(binary.min) << min_first(tails @ A)

    while not giant.is_all:
        put_dense(least, root.copy())
        with lent(f, root):
            hook()
        seen = take_dense(least)
        border = np.flatnonzero(seen < root)
        if not len(border):
            grouped("component", root.copy)
            break
        np.minimum.at(root, root[border], seen[border])  # each root takes the least in its tree
        root = shortcut(root)
        grouped("component", root.copy)
    return root


def component_roots(edges: CSR) -> np.ndarray:
    """The first row of each row's component, in a symmetric matrix."""
    return hook_trees(Adjacency(edges.pattern, directed=False))


def shortcut(parent: np.ndarray) -> np.ndarray:
    """Repeat f = f(f), which halves the height of each tree, until all point at their roots.

    No vertex comes before its parent. So a block of vertices that are in the cache can be finished
    before the next, which then needs only one jump once it has left itself.
    """
    for start in range(0, len(parent), BLOCK):
        block = parent[start : start + BLOCK]
        while not np.array_equal(above := parent.take(block, mode="wrap"), block):
            block[:] = above
    return parent
