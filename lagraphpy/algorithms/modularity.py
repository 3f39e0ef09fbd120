"""Modularity: the share of the weight that lies inside groups, less the share that chance gives.

Let row v of S mark the group of v. Entry (v, c) of A·S is the weight of v's edges into group c, and
the mask s(S) keeps only the entry of v's own group, so the rest is never worked out.

The measure is Newman and Girvan's, and for directed graphs Leicht and Newman's.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from graphblas import Scalar, monoid, semiring

from .._core.calls import algorithm
from .._core.checks import optional_flag, real_number
from .._core.labels import Labels
from .._core.masks import refuse_mask
from .._core.views import adopt, matrix_view
from ..engines.step import step
from ..errors import InputError, InputTypeError
from ..graph import Graph, as_graph
from ..results import VertexMap
from ._batch import one_per_row

plus_first, plus = semiring.plus_first["FP64"], monoid.plus["FP64"]


@algorithm
def modularity(G: Any, groups: Any, *, resolution: float = 1.0, weighted: bool = True) -> float:
    """Measure how much more of the weight lies inside the groups than chance would put there.

    The value is NetworkX's, for directed graphs and self-loops too. It is at most 1, and 0 for a
    single group.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    groups : mapping from vertex to group, or iterable of sets or lists of vertices
        Every vertex must be in exactly one group.
    resolution : float
        The factor on the share that chance gives.
    weighted : bool
        If not, each edge counts 1.

    Returns
    -------
    float
        It is 0 for a graph without edges.

    Raises
    ------
    ValueError
        If a vertex is in no group or in two, or if the weights are not finite or cancel out.
    KeyError
        If `groups` names a vertex that is not in the graph.

    Examples
    --------
    >>> from lagraphpy import Graph, modularity
    >>> G = Graph.from_edges([("a", "b"), ("x", "y")])
    >>> modularity(G, {"a": 1, "b": 1, "x": 2, "y": 2})
    0.5
    >>> modularity(G, [{"a", "x"}, {"b", "y"}])
    -0.5
    """
    if math.isinf(resolution := real_number("resolution", resolution)):
        raise InputError(f"resolution must be finite, not {resolution}")
    optional_flag("weighted", weighted)
    graph = as_graph(G) if weighted or isinstance(G, Graph) else Graph(G, weight=False)
    return modularity_of(graph, _numbers(groups, graph.labels), resolution, weighted)


def modularity_of(graph: Graph, group: np.ndarray, resolution: float, weighted: bool) -> float:
    """The modularity of groups that are numbered from 0, by row."""
    edges = graph._adjacency
    csr = edges.csr.pattern
    if weighted and edges.csr.weights is not None:
        largest = float(np.abs(np.array(edges.weight_range, float)).max())
        if not largest < math.inf:
            raise InputError("modularity needs finite weights: fix them, or pass weighted=False")
        if not largest:
            return 0.0
        # Scaling by a power of two is exact, and no sum can overflow.
        csr = csr._replace(
            weights=np.ldexp(edges.csr.weights, -math.frexp(largest)[1], dtype=float)
        )
    if not edges.entries:
        return 0.0
    A, S = matrix_view(csr, one=1.0), one_per_row(group, int(group.max()) + 1, 1.0)
    inside = Scalar(float)

    @step
    def tally() -> None:
        """inside = Σ (A plus.first S)⟨s(S)⟩"""
        at_home = plus_first(A @ S).new(mask=S.S)
        inside << at_home.reduce_scalar(plus)

    tally()
    kept = inside.get(0.0)
    leaving = entering = adopt(A.reduce_rowwise(plus).new()).to_dense(0.0)
    if graph.directed:
        entering = adopt(A.reduce_columnwise(plus).new()).to_dense(0.0)
    elif edges.loops:  # every other edge is in A twice
        loops = adopt(A.diag()).to_dense(0.0)
        leaving, entering, kept = leaving + loops, entering + loops, kept + loops.sum()
    if not (total := leaving.sum()):
        raise InputError("the weights add up to 0, so they have no shares: pass weighted=False")
    chance = np.bincount(group, leaving) * np.bincount(group, entering)
    return float(kept / total - resolution * chance.sum() / total**2)


def _numbers(groups: Any, labels: Labels) -> np.ndarray:
    """The number of each row's group."""
    if isinstance(groups, VertexMap) and groups._labels is labels and len(groups) == len(labels):
        return np.unique(groups._values, return_inverse=True)[1]
    number = np.full(len(labels), -1)
    for vertex, group in _pairs(groups, labels):
        if number[row := labels.index(vertex)] not in (-1, group):
            raise InputError(f"vertex {vertex!r} is in two groups: keep it in one")
        number[row] = group
    if len(missing := np.flatnonzero(number < 0)):
        others = f", nor are {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise InputError(
            f"vertex {labels[int(missing[0])]!r} is in no group{others}: give every vertex one"
        )
    return number


def _pairs(groups: Any, labels: Labels) -> Iterable[tuple[Any, int]]:
    """Each vertex that `groups` names, with a number for its group."""
    wanted = "groups must map each vertex to its group, or list the groups as sets of vertices"
    if hasattr(groups, "items"):
        numbers: dict[Any, int] = {}
        for vertex, name in groups.items():
            try:
                number = numbers.setdefault(name, len(numbers))
            except TypeError:
                raise InputTypeError(f"{wanted}, and {name!r} cannot name a group") from None
            if isinstance(name, float) and math.isnan(name):
                raise InputError(f"the group of vertex {vertex!r} is NaN: give every vertex one")
            yield vertex, number
        return
    if not isinstance(groups, Iterable):
        raise InputTypeError(f"{wanted}, not be {groups!r}")
    for number, members in enumerate(groups):
        if isinstance(members, str | bytes) or not isinstance(members, Iterable):
            raise InputTypeError(f"{wanted}, and {members!r} is no such set")
        if isinstance(members, Iterator):
            members = list(members)
        refuse_mask(labels, members, "a group")
        yield from ((vertex, number) for vertex in members)
