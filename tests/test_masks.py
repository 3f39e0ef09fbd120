"""A Boolean mask is never read as the vertices 0 and 1, and True and False can still be labels."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from graphblas import Vector
from hypothesis import given
from hypothesis import strategies as st

import lagraphpy as lg
from lagraphpy import Graph

CLUB = nx.karate_club_graph()
HUBS = [degree > 10 for _, degree in CLUB.degree]

FORMS = {
    "list": list,
    "tuple": tuple,
    "iterator": iter,
    "array": np.array,
    "array of objects": lambda mask: np.array(mask, object),
    "list of NumPy's": lambda mask: list(np.array(mask)),
    "pandas": pd.Series,
    "pandas with a gap": lambda mask: pd.Series([*mask[:-1], None], dtype="boolean"),
    "pandas frame": lambda mask: pd.DataFrame({"hub": mask}),
    "polars": pl.Series,
    "polars frame": lambda mask: pl.DataFrame({"hub": mask}),
    "arrow": pa.array,
    "dict": lambda mask: dict(enumerate(mask)),
    "vector": lambda mask: Vector.from_dense(np.array(mask)),
    "vector expression": lambda mask: Vector.from_dense(np.array(mask, int)) > 0,
}
CALLS = {
    "subgraph": Graph.subgraph,
    "bfs": lambda G, mask: lg.bfs(G, sources=mask),
    "sssp": lambda G, mask: lg.sssp(G, sources=mask),
    "bfs_levels": lg.bfs_levels,
    "betweenness": lambda G, mask: lg.betweenness(G, sources=mask),
    "closeness": lambda G, mask: lg.closeness(G, vertices=mask),
    "harmonic": lambda G, mask: lg.harmonic(G, vertices=mask),
}
OTHER_CALLS = {
    "modularity": lambda G, mask: lg.modularity(G, [mask, range(2, 34)]),
    "similarity": lambda G, mask: lg.similarity(G, list(zip(mask, mask, strict=True))),
    "from_edges": lambda G, mask: Graph.from_edges(G.edges(), vertices=mask),
    "from_edges of texts": lambda G, mask: Graph.from_edges([("a", "b")], vertices=mask),
    "compare": lambda G, mask: lg.compare.bfs(G, sources=mask, methods=["semiring"]),
    "explain": lambda G, mask: lg.explain(lg.bfs, G, sources=mask),
    "verify": lambda G, mask: lg.verify.bfs(G, 0, parent=mask),
    "a source": lg.bfs,
    "a target": lambda G, mask: lg.sssp(G, 0, target=mask),
    "a reference's source": lg.reference.sssp,
    "a verifier's source": lambda G, mask: lg.verify.bfs(G, mask, lg.bfs(G, 0)),
}
BACKEND_CALLS = {
    "triangles": nx.triangles,
    "clustering": nx.clustering,
    "average_clustering": nx.average_clustering,
    "harmonic_centrality": nx.harmonic_centrality,
    "multi_source_dijkstra_path_length": nx.multi_source_dijkstra_path_length,
    "bfs_layers": lambda G, mask, **options: list(nx.bfs_layers(G, mask, **options)),
    "modularity": lambda G, mask, **options: nx.community.modularity(G, [mask], **options),
}


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("form", FORMS)
def test_a_mask_is_refused_by_name(form, call):
    with pytest.raises(TypeError, match=r"(vertices|sources) is a Boolean mask"):
        CALLS[call](Graph(CLUB), FORMS[form](HUBS))


@pytest.mark.parametrize("call", OTHER_CALLS)
@pytest.mark.parametrize("form", ["list", "array", "pandas", "polars"])
def test_a_mask_is_named_wherever_else_a_vertex_is_taken(form, call):
    with pytest.raises(lg.LagraphError, match="is a Boolean mask"):
        OTHER_CALLS[call](Graph(CLUB), FORMS[form](HUBS))


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.parametrize("call", BACKEND_CALLS)
@pytest.mark.parametrize("form", ["list", "array", "pandas"])
def test_the_backend_names_a_mask(form, call):
    for G in (CLUB.copy(), Graph(CLUB)):
        with pytest.raises(nx.NetworkXError, match="is a Boolean mask"):
            BACKEND_CALLS[call](G, FORMS[form](HUBS), backend="lagraphpy")


@given(
    st.lists(st.booleans(), min_size=2, max_size=6),
    st.sampled_from([range(6), range(-3, 3), [0, 1, 5, 9, 10, 70], [1.0, 0.0, *"abcd"], "abcdef"]),
)
def test_the_remedy_that_the_error_gives_selects_the_masked_vertices(flags, names):
    H = nx.path_graph(list(names)[: len(flags)])
    G, mask = Graph(H), np.array(flags)
    with pytest.raises(TypeError, match=r"mask\.index\[mask\].*np\.array\(G\.labels\)\[mask\]"):
        G.subgraph(mask)
    expected = H.subgraph(v for v, flag in zip(H, flags, strict=True) if flag)
    series = pd.Series(flags, G.degree().to_pandas().index)
    for vertices in (np.array(G.labels)[mask], series.index[series]):
        assert nx.utils.graphs_equal(G.subgraph(vertices).to_networkx(), expected)


@pytest.mark.parametrize("form", ["list", "array", "pandas", "polars", "arrow"])
def test_true_and_false_can_be_labels(form):
    G, both = Graph.from_edges([(False, True), (True, "x")]), FORMS[form]([True, False])
    assert G.subgraph(both).edges() == [(False, True)]
    assert lg.bfs(G, sources=both).level == {False: 0, True: 0, "x": 1}
    assert lg.similarity(G, [(True, True), (False, True)]).tolist() == [1, 0]
    assert nx.triangles(G, both if form != "arrow" else [True, False]) == {True: 0, False: 0}
    assert repr(Graph.from_edges([], vertices=both).labels) == "[False, True]"
    pair = Graph.from_edges([(False, True)], vertices=FORMS[form]([True, False, True]))
    assert lg.modularity(pair, [[True], [False]]) == -0.5
    lg.verify.bfs(pair, False, parent={False: False, True: False})


def test_what_is_no_mask_is_read_as_before():
    G = Graph(CLUB)
    assert G.subgraph([]).num_vertices == G.subgraph(np.zeros(0, bool)).num_vertices == 0
    assert G.subgraph([0, 1, 1, 0]).labels == [0, 1]
    assert G.subgraph([True, 5]).labels == [1, 5]
    assert G.subgraph(dict.fromkeys([4, 7], True)).labels == [4, 7]
    assert G.subgraph(Vector.from_coo([4, 7], True, size=34)).labels == [4, 7]
    assert lg.bfs(G, True).level[1] == 0
