"""Frames, rows, arrays and other libraries' graphs: each gives its graph, or says what to do."""

import collections
import csv
import dataclasses
import io

import igraph
import networkit
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import rustworkx
from scipy import sparse

from lagraphpy import Graph, LagraphError, betweenness, bfs, bfs_levels, pagerank, sssp, tc
from lagraphpy._core import edges as edges_module
from tests.io.samples import contents, edges

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROADS = {("a", "b"): 2, ("b", "c"): 3, ("a", "c"): 9, ("c", "d"): 1}
ROWS = [(u, v, w) for (u, v), w in ROADS.items()]
UNWEIGHTED = dict.fromkeys(ROADS, 1)
MATRIX = nx.to_pandas_adjacency(nx.Graph([(u, v, {"weight": w}) for u, v, w in ROWS]), dtype=int)


def frame(*names):
    return pd.DataFrame(ROWS, columns=names or None)


def test_parallel_edges_are_said_to_be_merged_and_can_be_summed():
    H = nx.MultiDiGraph([(0, 1), (0, 1), (0, 2)])
    with pytest.warns(UserWarning, match='merged.*duplicates="sum"') as said:
        pagerank(H)
    assert said[0].filename == __file__
    assert dict(pagerank(Graph(H, duplicates="sum"))) == pytest.approx(nx.pagerank(H), abs=1e-5)
    assert not Graph(H, duplicates="min").weighted and tc(H) == 0
    with pytest.raises(LagraphError, match=r"\(0, 1\) is repeated"):
        Graph(H, duplicates="error")


@pytest.mark.parametrize(
    "targets",
    [
        pa.array(["a", None, "c"]).dictionary_encode(),
        pa.DictionaryArray.from_arrays([0, 1, 2], ["a", None, "c"]),
        pa.array([1, None, 3]),
        pa.array([1, np.nan, 3]),
    ],
)
def test_a_null_is_no_vertex(targets):
    table = pa.table({"source": ["x", "y", "z"], "target": targets})
    with pytest.raises(LagraphError, match="row 1 has"):
        Graph.from_edges(table)


@pytest.mark.parametrize("kind", [pa.array, lambda x: pa.chunked_array([x]), pl.Series, pd.Series])
@pytest.mark.parametrize("names", [[1, 2], ["p", "q"]])
def test_a_column_is_a_list_of_vertices(kind, names):
    G = Graph(np.array([[0, 1], [0, 0]]), labels=kind(names))
    assert repr(list(G.labels)) == repr(names)
    assert repr(list(Graph.from_edges([], vertices=kind(names)).labels)) == repr(names)
    assert bfs_levels(G, kind(names)) == bfs_levels(G, names)
    assert betweenness(G, sources=kind(names)) == betweenness(G, sources=names)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_of_vertices_gives_its_names(kind):
    names = kind({"name": ["y", "z"]})
    assert Graph.from_edges([("a", "b")], vertices=names).labels == ["a", "b", "y", "z"]
    assert Graph(np.eye(2), labels=names).labels == ["y", "z"]
    with pytest.raises(LagraphError, match="only the one"):
        Graph.from_edges([], vertices=kind({"name": ["y"], "age": [3]}))


@pytest.mark.parametrize(
    "table",
    [
        frame(),
        frame().itertuples(),
        frame().itertuples(index=False),
        frame().to_records(),
        frame().to_numpy(),
        pl.DataFrame(ROWS, orient="row"),
        pl.DataFrame(ROWS, orient="row").lazy(),
        np.array(ROWS, "U1,U1,i4"),
    ],
    ids=lambda table: type(table).__name__,
)
def test_the_third_of_unnamed_columns_is_the_weight(table):
    assert edges(Graph.from_edges(table)) == ROADS


@pytest.mark.parametrize("names", [("u", "v"), ("who", "whom")])
def test_a_row_number_is_no_end(names):
    table = pd.DataFrame({"id": [0, 1, 2], names[0]: [5, 6, 7], names[1]: [6, 7, 5]})
    assert set(edges(Graph.from_edges(table, directed=True))) == {(5, 6), (6, 7), (7, 5)}


def test_the_ends_may_be_in_the_index():
    streets = frame("u", "v", "length").assign(key=0, lanes=2).set_index(["u", "v", "key"])
    assert edges(Graph.from_edges(streets, weight="length")) == ROADS
    assert edges(Graph.from_edges(streets.itertuples(), weight="length")) == ROADS
    with pytest.warns(UserWarning, match="numbers in 'length', 'lanes' went"):
        assert edges(Graph(streets)) == UNWEIGHTED
    assert edges(Graph(frame("p", "q", "weight").groupby(["p", "q"]).sum())) == ROADS
    assert edges(Graph(frame("p", "q", "weight").set_index("p"))) == ROADS
    assert edges(Graph.from_edges(pd.Series(ROADS))) == ROADS


Road = collections.namedtuple("Road", "weight target source")
RoadClass = dataclasses.make_dataclass("RoadClass", Road._fields)
TABLES = {
    "pandas": lambda table: table,
    "categories": lambda table: table.astype({"source": "category", "target": "category"}),
    "nullable": lambda table: table.convert_dtypes(),
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "batch": pa.RecordBatch.from_pandas,
    "batches": lambda table: pa.Table.from_pandas(table).to_reader(),
    "itertuples": lambda table: table.itertuples(),
    "dicts": lambda table: table.to_dict("records"),
    "columns": lambda table: table.to_dict("list"),
    "records": lambda table: table.to_records(),
    "list of records": lambda table: list(table.to_records(index=False)),
    "named tuples": lambda table: [Road(**row) for row in table.to_dict("records")],
    "dataclasses": lambda table: [RoadClass(**row) for row in table.to_dict("records")],
    "csv": lambda table: csv.DictReader(io.StringIO(table.to_csv(index=False))),
}


@pytest.mark.parametrize("kind", TABLES)
def test_rows_as_objects_are_the_frame(kind):
    table = frame("source", "target", "weight")[list(Road._fields)]
    G = Graph.from_edges(TABLES[kind](table), directed=True)
    assert contents(G) == contents(Graph.from_edges(ROWS, directed=True))
    reverse = Graph.from_edges(
        TABLES[kind](table), directed=True, source="target", target="source", weight=False
    )
    assert edges(reverse) == {(v, u): 1 for u, v in ROADS}


def test_a_weight_under_another_name_is_named():
    table = frame("source", "target", "km")
    with pytest.warns(UserWarning, match="weight='km'") as said:
        assert not Graph.from_edges(table).weighted
    assert len(said) == 1
    assert edges(Graph.from_edges(table, weight="km")) == edges(Graph(table, weight=2)) == ROADS
    assert bfs(table, "a").level["d"] == 2


def test_names_that_differ_by_a_blank_are_said():
    with pytest.warns(UserWarning, match="' b' and 'b' are two vertices"):
        Graph(pd.read_csv(io.StringIO("u,v\na, b\nb, c\n")))


def test_a_first_edge_that_became_the_header_is_said():
    with pytest.warns(UserWarning, match="'1' and '2', which may be an edge"):
        Graph(pd.read_csv(io.StringIO("1,2\n2,3\n")))


def test_a_cross_table_is_said_to_be_one():
    frame = pd.crosstab(pd.Series(list("abcabc")), pd.Series(list("uvwxyz")))
    with pytest.warns(UserWarning) as said:
        Graph(frame)
    stacked = eval(str(said[-1].message).rpartition("pass ")[2], {"frame": frame})
    assert set(edges(Graph(stacked))) == set(zip("abcabc", "uvwxyz", strict=True))


def test_a_missing_weight_is_said():
    with pytest.warns(UserWarning, match="missing in row 1"):
        Graph(pl.DataFrame({"u": [1, 2], "v": [2, 3], "weight": [4, None]}))
    links = [{"source": 1, "target": 2, "weight": 5}, {"source": 2, "target": 3}]
    assert edges(Graph.from_edges(links)) == {(1, 2): 5, (2, 3): 1}


@pytest.mark.parametrize(
    "table",
    [
        MATRIX,
        MATRIX[list("dacb")],
        MATRIX.replace(0, np.nan),
        MATRIX.reset_index(),
        MATRIX.astype(str),
        pl.from_pandas(MATRIX),
        pl.from_pandas(MATRIX.reset_index()),
    ],
)
def test_an_adjacency_frame_is_that_graph(table):
    G = Graph(table)
    assert (edges(G), G.labels, G.directed) == (ROADS, list("abcd"), False)
    with pytest.raises(LagraphError, match=r"adjacency matrix.*Graph\(frame\)"):
        Graph.from_edges(table)


def test_three_columns_are_a_matrix_or_three_edges():
    for names in ("abc", range(3)):
        path = nx.to_pandas_adjacency(nx.path_graph(names))
        assert (Graph(path).labels, Graph(path).num_edges) == (list(names), 2)
        with pytest.raises(LagraphError, match="adjacency matrix"):
            Graph.from_edges(path)
    three = pd.DataFrame([(0, 1, 5), (1, 2, 3), (2, 0, 4)])
    assert edges(Graph.from_edges(three)) == {(0, 1): 5, (1, 2): 3, (0, 2): 4}
    assert Graph.from_edges(pd.DataFrame([(k, k + 1, 5, 9) for k in range(4)]), weight=2).weighted
    with pytest.warns(UserWarning, match="from_edges"):
        assert Graph(three).to_scipy().toarray().tolist() == three.to_numpy().tolist()
    with pytest.warns(UserWarning, match=r"Graph\(array\)"):
        Graph.from_edges(path.to_numpy())


def test_two_long_rows_are_the_ends():
    ends = np.array([[0, 1, 2, 3], [1, 2, 3, 4]])
    path = {(0, 1): 1, (1, 2): 1, (2, 3): 1, (3, 4): 1}
    assert edges(Graph.from_edges(ends)) == edges(Graph.from_edges(tuple(ends))) == path
    assert edges(Graph.from_edges(ends[:, 2:])) == {(2, 3): 1, (3, 4): 1}
    assert edges(Graph.from_edges(ends[:, :3])) == {(0, 1): 2, (1, 2): 3}


def test_under_a_mask_zero_is_an_edge():
    A = np.ma.masked_equal([[-1, 0, 9], [-1, -1, 4], [-1, -1, -1]], -1)
    assert edges(Graph(A)) == {(0, 1): 0, (0, 2): 9, (1, 2): 4}


def test_infinity_is_said_to_be_an_edge():
    A = np.array([[0, 1, np.inf], [1, 0, 2], [np.inf, 2, 0]])
    for call in (Graph, tc):
        with pytest.warns(UserWarning, match="bfs and tc count as edges") as said:
            call(A)
    dropped = eval(str(said[0].message).rpartition(" with ")[2], {"numpy": np, "A": A})
    assert edges(Graph(dropped)) == {(0, 1): 1, (1, 2): 2}


@pytest.mark.parametrize("kind", [np.array, sparse.csr_array, pd.DataFrame])
@pytest.mark.parametrize("n", [6, 200])
def test_rounding_that_spoils_a_symmetry_is_said(kind, n):
    A = np.corrcoef(np.random.default_rng(0).random((n, 20)))
    assert not np.array_equal(A, A.T)
    with pytest.warns(UserWarning, match="directed=False"):
        Graph(kind(A))
    assert not Graph(kind(A), directed=False).directed and Graph(kind(A), directed=True).directed
    assert Graph(kind(np.triu(A))).directed and not Graph(kind(A + A.T)).directed


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
@pytest.mark.parametrize("kind", [pd.DataFrame, lambda d: np.column_stack(list(d.values()))])
def test_a_time_is_a_source(unit, kind):
    days = np.array(["2024-01-01", "2024-01-02", "2024-01-03"], f"datetime64[{unit}]")
    G = Graph.from_edges(kind({"before": days[:2], "after": days[1:]}))
    assert bfs(G, days[0]).level[days[2]] == 2
    assert np.datetime64("2024-01-01T00:00:00.000000001") not in G.labels


def of_rustworkx(directed, payload=lambda w: w):
    H = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
    index = dict(zip("xabcd", H.add_nodes_from(list("xabcd")), strict=True))
    H.add_edges_from([(index[u], index[v], payload(w)) for u, v, w in ROWS])
    H.remove_node(index["x"])
    return H


@pytest.mark.parametrize("directed", [False, True])
def test_other_libraries_graphs_keep_names_and_weights(directed):
    for H in (igraph.Graph.TupleList(ROWS, directed, weights=True), of_rustworkx(directed)):
        assert (edges(Graph(H)), Graph(H).directed) == (ROADS, directed)
        assert (sssp(H, "a").distance["d"], tc(H)) == (6, 1)
    K = networkit.Graph(4, weighted=True, directed=directed)
    K.addEdge(1, 3, 2.5)
    K.removeNode(0)
    G = Graph(K)
    assert (edges(G), G.labels, G.directed) == ({(1, 3): 2.5}, [1, 2, 3], directed)
    assert Graph(igraph.Graph(2)).labels == [0, 1]
    assert edges(Graph(rustworkx.generators.path_graph(2))) == {(0, 1): 1}


@pytest.mark.parametrize(
    "H",
    [
        nx.Graph([(u, v, {"km": w}) for u, v, w in ROWS]),
        igraph.Graph.TupleList(ROWS, edge_attrs=["km"]),
        of_rustworkx(False, lambda w: {"km": w}),
    ],
    ids=["networkx", "igraph", "rustworkx"],
)
def test_an_attribute_is_picked_by_name(H):
    with pytest.warns(UserWarning, match="weight='km'"):
        assert edges(Graph(H)) == UNWEIGHTED
    assert (edges(Graph(H, weight="km")), edges(Graph(H, weight=False))) == (ROADS, UNWEIGHTED)
    with pytest.raises(LagraphError, match=r"no weight 'miles'.*'km'"):
        Graph(H, weight="miles")


def test_names_that_repeat_are_not_used():
    with pytest.warns(UserWarning, match="go by their numbers"):
        assert Graph(igraph.Graph(2, vertex_attrs={"name": ["a", "a"]})).labels == [0, 1]


def test_many_names_are_numbered_as_a_few_are(monkeypatch):
    table = pl.DataFrame({"u": ["é", "b", ""], "v": ["b", "a" * 20, "é"]})
    few = contents(Graph.from_edges(table, vertices=["z"]))
    monkeypatch.setattr(edges_module, "MANY_NAMES", 0)
    for kind in (table, table.to_pandas(), table.to_arrow()):
        assert contents(Graph.from_edges(kind, vertices=["z"])) == few
    assert Graph.from_edges(table, vertices=[7]).labels[0] == 7
    with pytest.raises(LagraphError, match="row 0 has None"):
        Graph.from_edges(table.with_columns(v=pl.lit(None, pl.String)))


LINKS = [{"source": u, "target": v, "weight": w} for u, v, w in ROWS]


@pytest.mark.parametrize("build", [Graph, Graph.from_edges])
@pytest.mark.parametrize(
    ("data", "remedy", "expected"),
    [
        ({"nodes": [], "links": LINKS}, "Graph.from_edges(data['links'])", ROADS),
        (ROADS, "Graph.from_edges((u, v, w) for (u, v), w in data.items())", ROADS),
        ({"a": "b"}, "Graph.from_edges(data.items())", {("a", "b"): 1}),
        ({1: [2, 3], 2: [3]}, "Graph(networkx.DiGraph(data))", {(1, 2): 1, (1, 3): 1, (2, 3): 1}),
        ({"p": [1], "q": [3]}, "Graph.from_edges(data, source=0, target=1)", {(1, 3): 1}),
    ],
)
def test_what_is_advised_for_a_dict_works(build, data, remedy, expected):
    with pytest.raises(TypeError) as caught:
        build(data)
    assert remedy in str(caught.value)
    assert edges(eval(remedy, {"Graph": Graph, "networkx": nx, "data": data})) == expected


B = sparse.csr_array([[1, 0, 0, 2]])
WIDE = [(9, 1, 2, 5), (9, 2, 3, 7), (9, 1, 3, 1)]


@pytest.mark.parametrize(
    ("call", "advice", "followed", "count"),
    [
        (lambda: Graph(LINKS), "from_edges", lambda: Graph.from_edges(LINKS), 4),
        (lambda: Graph([[0, 1], [1, 0]]), "numpy.array", lambda: Graph(np.eye(2)[::-1]), 1),
        (lambda: Graph(B), "bmat", lambda: Graph(sparse.bmat([[None, B], [B.T, None]])), 2),
        (lambda: Graph(np.eye(2, 5)), "from_edges", lambda: Graph.from_edges(np.eye(2, 5)), 2),
        (lambda: Graph.from_edges(np.eye(4)), r"Graph\(array", lambda: Graph(np.eye(4)), 4),
        (
            lambda: Graph.from_edges(WIDE),
            "source= and target=",
            lambda: Graph.from_edges(WIDE, source=1, target=2, weight=3),
            3,
        ),
        (
            lambda: Graph.from_edges(igraph.Graph.Ring(3)),
            r"Graph\(data",
            lambda: Graph(igraph.Graph.Ring(3)),
            3,
        ),
    ],
)
def test_other_advice_works(call, advice, followed, count):
    with pytest.raises(LagraphError, match=advice):
        call()
    assert followed().num_edges == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": "from"}, r"no column 'from' for source=.*0 \('u'\)"),
        ({"target": 3}, "no column 3 for target="),
        ({"source": 0, "target": "u"}, "both pick 'u'"),
        ({"source": 1.0}, "source must be"),
        ({"target": False}, "target must be"),
        ({"weight": True}, "weight must be"),
        ({"weight": "u"}, "no weight 'u'"),
        ({"source": "weight", "target": "u", "weight": "v"}, "'b' in row 0 is not a number"),
    ],
)
def test_a_bad_pick_is_named(options, message):
    with pytest.raises(LagraphError, match=message):
        Graph.from_edges(frame("u", "v", "weight"), **options)
