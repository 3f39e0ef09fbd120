"""The rows for communities, spanning forests and strong components."""

from __future__ import annotations

import random
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

import lagraphpy
from lagraphpy.compare._forms import Forms
from lagraphpy.compare._problem import Runner

from .analysis import Row, peer
from .oracles import first_of_each

LEAST_SHARE = 0.99  # of the modularity that igraph reaches


def leiden(forms: Forms) -> Runner:
    graph = forms.igraph
    random.seed(0)
    return peer(lambda: graph.community_leiden("modularity"), lambda found: found.membership)


def plm(forms: Forms) -> Runner:
    graph = forms.networkit
    from networkit.community import PLM

    return peer(lambda: PLM(graph).run(), lambda done: done.getPartition().getVector())


def as_modular(forms: Forms, ours: Any, theirs: Mapping[str, Any]) -> str:
    """igraph scores every answer. Ours must also be connected."""
    group, A = ours.to_numpy(), forms.scipy.tocoo()
    kept = group[A.row] == group[A.col]
    inside = sparse.coo_array((A.data[kept], (A.row[kept], A.col[kept])), A.shape)
    assert csgraph.connected_components(inside, directed=False)[0] == len(np.unique(group))
    score = {
        name: forms.igraph.modularity(np.unique(found, return_inverse=True)[1].tolist())
        for name, found in {"ours": group, **theirs}.items()
    }
    short = "" if score["ours"] >= LEAST_SHARE * score["igraph"] else f", **under {LEAST_SHARE}**"
    return "modularity " + ", ".join(f"{name} {q:.4f}" for name, q in score.items()) + short


def kruskal(forms: Forms) -> Runner:
    """SciPy is spared the mirror image of each edge."""
    A = forms.scipy if forms.graph.directed else sparse.triu(forms.scipy, 1, "csr")
    return peer(lambda: csgraph.minimum_spanning_tree(A), lambda forest: forest)


def as_light(forms: Forms, ours: Any, theirs: Mapping[str, Any]) -> None:
    forest, expected = sparse.triu(ours.to_scipy()), theirs["SciPy"]
    np.testing.assert_array_equal(np.sort(forest.data), np.sort(expected.data))
    trees = csgraph.connected_components(forest, directed=False)[0]
    assert trees == ours.num_vertices - forest.nnz


def pearce(forms: Forms) -> Runner:
    A = forms.scipy
    return peer(lambda: csgraph.connected_components(A, connection="strong")[1], first_of_each)


ROWS = [
    Row(
        "communities",
        1.0,
        lagraphpy.communities,
        {"igraph": leiden, "NetworKit's PLM": plm},
        form=lambda forms: forms.simple,
        check=as_modular,
        shown=("NetworKit's PLM",),
        scale=17,
    ),
    Row(
        "spanning_forest",
        1.0,
        lagraphpy.spanning_forest,
        {"SciPy": kruskal},
        form=lambda forms: forms,
        check=as_light,
    ),
    Row(
        "strongly_connected_components",
        5,
        lagraphpy.strongly_connected_components,
        {"SciPy": pearce},
    ),
]
