"""What is written is read back, and what cannot be is said."""

import os
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pyarrow import parquet

from lagraphpy import Graph, LagraphError, bfs, pagerank, read, write
from lagraphpy.io import _write_text
from tests.io.samples import contents, edges
from tests.support import graph

TRICKY = ["source", "target", "#x", "% sym", "NA", "a,b", 'q"', " pad ", "1 2", "{}", "p", "007"]
LETTERS = st.characters(codec="utf-8", exclude_characters="\0\n\r")
NAMES = st.one_of(st.sampled_from(TRICKY), st.text(LETTERS, min_size=1, max_size=4))
WEIGHTS = [None, st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**64 - 1), st.floats()]


@st.composite
def graphs(draw, vertices):
    end = st.sampled_from(draw(st.lists(vertices, min_size=1, max_size=6)))
    weight = draw(st.sampled_from(WEIGHTS))
    edge = st.tuples(end, end) if weight is None else st.tuples(end, end, weight)
    return Graph.from_edges(draw(st.lists(edge, max_size=12)), directed=draw(st.booleans()))


def round_trip(G, path):
    """The graph as it is read back, and the warnings of the write. The read may have none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        write(G, path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", ".*look alike")
        return read(path), " ".join(str(warning.message) for warning in caught)


@settings(max_examples=60)
@given(
    G=st.one_of(graphs(st.integers(-(2**70), 2**70)), graphs(st.integers(0, 9)), graphs(NAMES)),
    suffix=st.sampled_from([".txt", ".csv", ".tsv", ".wel", ""]),
)
def test_an_edge_list_is_read_back(G, suffix, tmp_path, either_parser):
    back, said = round_trip(G, tmp_path / f"g{suffix}")
    if "read back as" in said:  # the names all spell integers
        G = Graph(G, labels=[int(float(name)) for name in G.labels])
        assert contents(back)[2] == contents(G)[2]
    else:
        assert contents(back) == contents(G)


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".tsv"])
def test_names_that_are_numbers_with_spaces_between_are_read_back(suffix, tmp_path):
    G = Graph.from_edges([("1 2", "3 4.5")])
    assert contents(round_trip(G, tmp_path / f"g{suffix}")[0]) == contents(G)


@settings(max_examples=30)
@given(
    G=st.one_of(graphs(st.integers(-(2**62), 2**62)), graphs(NAMES)).filter(lambda G: G.num_edges)
)
def test_parquet_is_read_back(G, tmp_path):
    assume(not np.isnan(G.to_scipy().data).any())  # the next test has those
    back, said = round_trip(G, tmp_path / "g.parquet")
    assert contents(back) == contents(G) and not said


def test_a_nan_in_parquet_is_read_back_as_a_missing_weight(tmp_path):
    write(G := graph("0>1:nan 1>2:2.5"), path := tmp_path / "g.parquet")
    with pytest.warns(UserWarning, match="missing in row 0, so that edge weighs NaN"):
        assert contents(read(path)) == contents(G)
    write(graph("0>1:nan"), path)
    with pytest.warns(UserWarning, match="'weight' is empty"):
        assert not read(path).weighted


XML_NAMES = st.one_of(
    st.sampled_from(TRICKY), st.text("<>&\"' \t\n\r%sé]7", min_size=1, max_size=4)
)


@settings(max_examples=60)
@given(
    G=st.one_of(graphs(st.integers(-(2**70), 2**70)), graphs(XML_NAMES)),
    suffix=st.sampled_from([".graphml", ".gexf"]),
)
def test_xml_is_read_back_with_its_isolated_vertices(G, suffix, tmp_path):
    G = Graph.from_edges(
        [(u, v, w)[: 2 + G.weighted] for (u, v), w in edges(G).items()],
        directed=G.directed,
        vertices=["alone" if G.num_vertices and isinstance(G.labels[0], str) else 2**80],
    )
    back, said = round_trip(G, tmp_path / f"g{suffix}")
    assert contents(back) == contents(G) and not said


TOWNS = Graph.from_edges([("a<", "b", 0.5), ("b", "c", np.inf)], directed=True)
VALUES = {
    "rank": pagerank(TOWNS, weighted=False),
    "level": bfs(TOWNS, "b").level,
    "kind & size": {"a<": '"big"', "elsewhere": "small"},
    "capital": {"a<": np.True_, "b": False, "c": None},
}
ATTRIBUTES = {
    v: {name: of[v] for name, of in VALUES.items() if of.get(v) is not None} for v in TOWNS.labels
}


@pytest.mark.parametrize(
    ("suffix", "reader"), [(".graphml", nx.read_graphml), (".gexf", nx.read_gexf)]
)
def test_networkx_finds_the_values_as_attributes(suffix, reader, tmp_path):
    write(TOWNS, tmp_path / f"g{suffix}", values=VALUES)
    theirs = reader(tmp_path / f"g{suffix}")
    found = {v: {k: x for k, x in data.items() if k != "label"} for v, data in theirs.nodes.items()}
    assert found == ATTRIBUTES and type(found["c"]["level"]) is int
    assert list(theirs.edges(data="weight")) == [("a<", "b", 0.5), ("b", "c", np.inf)]


def test_igraph_finds_the_values_of_a_frame(tmp_path):
    frame = pd.DataFrame({name: VALUES[name].to_pandas() for name in ("rank", "level")})
    write(TOWNS, tmp_path / "g.graphml", values=frame.iloc[::-1])
    theirs = igraph.Graph.Read_GraphML(str(tmp_path / "g.graphml"))
    assert theirs.vs["rank"] == list(VALUES["rank"].values())
    assert np.array_equal(theirs.vs["level"], [np.nan, 0, 1], equal_nan=True)


def test_parquet_has_the_values_beside_each_edge(tmp_path):
    write(TOWNS, tmp_path / "g.parquet", values={"level": VALUES["level"]})
    table = parquet.read_table(tmp_path / "g.parquet")
    assert table.to_pydict() == {
        "source": ["a<", "b"],
        "target": ["b", "c"],
        "weight": [0.5, np.inf],
        "source_level": [None, 0],
        "target_level": [0, 1],
    }
    assert contents(read(tmp_path / "g.parquet")) == contents(TOWNS)


@pytest.mark.parametrize(
    ("values", "name", "message"),
    [
        (VALUES, "g.csv", "no place for values.*graphml"),
        (VALUES["rank"], "g.gexf", r'values=\{"rank": ranks\}'),
        ({"rank": [1, 2, 3]}, "g.gexf", "mappings from vertex to value"),
        (pd.DataFrame({"rank": [1, 2, 3]}), "g.graphml", "set_index"),
        (pd.DataFrame({"rank": [1, 2]}, index=["b", "b"]), "g.graphml", "list a vertex twice"),
    ],
)
def test_values_that_would_be_lost_are_refused(values, name, message, tmp_path):
    with pytest.raises(LagraphError, match=message):
        write(TOWNS, tmp_path / name, values=values)
    assert not os.listdir(tmp_path)


@given(G=graphs(st.integers(1, 6)))
def test_matrix_market_is_read_back(G, tmp_path, either_parser):
    G = Graph(G, labels=range(1, G.num_vertices + 1))
    back, said = round_trip(G, tmp_path / "g.mtx")
    assert contents(back) == contents(G) and not said


@pytest.mark.parametrize("packing", ["", ".gz", ".bz2", ".xz", ".zip"])
@pytest.mark.parametrize("suffix", [".mtx", ".csv"])
def test_the_name_picks_the_compression(suffix, packing, tmp_path):
    G, path = graph("1>2:0.1 2>3:4"), tmp_path / f"g{suffix}{packing}"
    assert contents(round_trip(G, path)[0]) == contents(G)
    magic = {"": (b"%%", b"So"), ".gz": b"\x1f\x8b", ".bz2": b"BZ", ".xz": b"\xfd7", ".zip": b"PK"}
    assert path.read_bytes().startswith(magic[packing])


@pytest.mark.parametrize("name", ["g.csv", "g.txt"])
def test_an_edge_that_spells_the_header_is_read_back(name, tmp_path):
    G = Graph.from_edges([("Source", "Target"), ("Source_", "Target")])
    assert contents(round_trip(G, tmp_path / name)[0]) == contents(G)


def test_other_libraries_read_what_we_write(tmp_path):
    G = graph("1-2:0.1 2-3:4 3-3:2")
    write(G, tmp_path / "g.mtx")
    write(G, tmp_path / "g.txt")
    assert np.array_equal(scipy.io.mmread(tmp_path / "g.mtx").toarray(), G.to_scipy().toarray())
    theirs = nx.read_weighted_edgelist(tmp_path / "g.txt", nodetype=int)
    assert nx.utils.graphs_equal(theirs, G.to_networkx())


@pytest.mark.parametrize(
    ("G", "name", "message"),
    [
        (graph("1-2", vertices=[7]), "g.txt", "isolated vertices, so 1 is left out"),
        (Graph.from_edges([("a", "b")]), "g.mtx", "cannot hold the labels"),
        (graph("1-2", vertices=[7]), "g.parquet", "isolated vertices"),
        (Graph.from_edges([("1", "2")]), "g.gexf", "'1' will be read back as 1"),
        (graph("0-1"), "g.mtx", "numbered 1 to 2"),
        (Graph.from_edges([((0, 1), "b")]), "g.tsv", r"\(0, 1\) will be read back as '\(0, 1\)'"),
        (Graph.from_edges([("1", "2")]), "g.csv", "'1' will be read back as 1"),
        (Graph.from_edges([("=1+1", "b")]), "g.csv", "a spreadsheet may run"),
    ],
)
def test_what_a_format_cannot_hold_is_said(G, name, message, tmp_path):
    with pytest.warns(UserWarning, match=message):
        write(G, tmp_path / name)


@pytest.mark.parametrize(
    ("G", "name", "message"),
    [
        (Graph.from_edges([(1, "1")]), "g.txt", "same name as text"),
        (Graph.from_edges([("a\nb", "c")]), "g.csv", "relabel"),
        (Graph.from_edges([("#N/A", "c")]), "g.csv", "relabel"),
        (Graph.from_edges([(1, "1")]), "g.graphml", "same name as text"),
        (Graph.from_edges([(1, "1")]), "g.parquet", "same name as text"),
        (Graph.from_edges([("a\x07", "c")]), "g.gexf", "XML cannot hold"),
        *(
            (graph("1-2"), f"g.{x}", "cannot write .*name it")
            for x in ("gml", "png", "dl.gz", "xls")
        ),
        (graph("1-2"), "absent/g.txt", "cannot write .*absent"),
    ],
)
def test_refusals_leave_no_file(G, name, message, tmp_path):
    with pytest.raises(LagraphError, match=message):
        write(G, tmp_path / name)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("name", ["g.txt", "g.mtx.gz"])
def test_a_failed_write_leaves_the_old_file_whole(name, failure, tmp_path, monkeypatch):
    def lines(*_):
        yield "1 2\n"
        raise failure

    (tmp_path / name).write_text("old")
    monkeypatch.setattr(_write_text, "lines", lines)
    with pytest.raises(type(failure)):
        write(graph("1-2"), tmp_path / name)
    assert os.listdir(tmp_path) == [name] and (tmp_path / name).read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no mode bits, and links need a privilege")
def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    target, link = tmp_path / "g.txt", tmp_path / "link.txt"
    target.touch(0o600)
    link.symlink_to(target)
    write(nx.path_graph(2), link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o600
    assert edges(read(target)) == {(0, 1): 1}


def test_graphml_keeps_ids_that_its_schema_forbids(tmp_path):
    names = ["New York", "ann@example.org"]
    write(Graph.from_edges([names]), path := tmp_path / "g.graphml")
    assert list(nx.read_graphml(path)) == names
    assert igraph.Graph.Read_GraphML(str(path)).vs["id"] == names
