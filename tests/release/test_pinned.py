"""Programs, command lines and pickles of each release keep working. Additions are free.

`record.py` wrote the folder 0.1 with commit 5804744 imported, and 0.1-c6ddb0d with that commit.
Never write one again: keep the old name, or migrate in `__setstate__`.
"""

import json
import pickle
from pathlib import Path

import click
import pytest

import lagraphpy
from lagraphpy import Graph, VertexMap, bfs

from . import surface
from .contents import contents

RELEASES = ["0.1", "0.1-c6ddb0d"]


def recorded(file, load):
    return {name: load((Path(__file__).with_name(name) / file).read_bytes()) for name in RELEASES}


def each(pins):
    return [(release, key) for release in RELEASES for key in pins[release]]


NAMES = recorded("names.json", json.loads)
COMMANDS = recorded("commands.json", json.loads)
CONTENTS = recorded("contents.json", json.loads)
PICKLES = recorded("pickles.pickle", pickle.loads)
every_release = pytest.mark.parametrize("release", RELEASES)


@pytest.mark.parametrize(("release", "path"), each(NAMES))
def test_a_released_name_takes_the_same_calls(release, path):
    now = surface.describe(surface.find(path))
    assert list(surface.broken_uses(NAMES[release][path], now)) == []


@every_release
def test_import_star_brings_every_released_name(release):
    scope = {}
    exec("from lagraphpy import *", scope)
    assert {path[10:] for path in NAMES[release] if path.startswith("lagraphpy:")} <= set(scope)


@pytest.mark.parametrize(("release", "words"), each(COMMANDS))
def test_a_released_command_takes_the_same_flags(release, words):
    now = surface.options(surface.subcommand(words))
    assert list(surface.broken_commands(COMMANDS[release][words], now)) == []


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.parametrize(("release", "name"), each(PICKLES))
def test_a_released_pickle_opens_whole_and_works(release, name):
    for stored in PICKLES[release][name]:
        value = pickle.loads(stored)
        assert contents(value) == CONTENTS[release][name]
        assert contents(pickle.loads(pickle.dumps(value))) == CONTENTS[release][name]
        assert str(value) and repr(value)
        if isinstance(value, Graph):
            assert all(bfs(value, vertex).level[vertex] == 0 for vertex in value.labels)
        if isinstance(value, VertexMap):
            assert value.to_pandas().to_dict() == {vertex: value[vertex] for vertex in value}
            assert value.vector.nvals == len(value)


@every_release
def test_every_error_survives_the_pickling_that_dask_installs(release):
    import lagraphpy.distributed  # noqa: F401

    for name, stored in PICKLES[release].items():
        if name.endswith("Error"):
            again = pickle.loads(pickle.dumps(pickle.loads(stored[0])))
            assert contents(again) == CONTENTS[release][name]


@every_release
def test_a_released_graph_remembers_where_it_came_from(release):
    stored = pickle.loads(PICKLES[release]["generated"][0])
    assert {row.stand_in for row in lagraphpy.compare.published("tc", stored)} == {True}


@every_release
def test_a_released_explanation_still_saves_its_page(release, tmp_path):
    explanation = pickle.loads(PICKLES[release]["explanation of bfs"][0])
    explanation.save(tmp_path / "page.html")
    assert "any.secondi" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda G, source, depth=1, *, seed=0: 0, False),
        (lambda G, source=None, depth=1, more=2, *, sources=None, seed=0: 0, False),
        (lambda G, source, depth=1, seed=0: 0, False),
        (lambda G, source, depth=1: 0, True),
        (lambda G, start, depth=1, *, seed=0: 0, True),
        (lambda G, source, depth=2, *, seed=0: 0, True),
        (lambda G, source, depth, *, seed=0: 0, True),
        (lambda G, source, *, depth=1, seed=0: 0, True),
        (lambda G, source, more=2, depth=1, *, seed=0: 0, True),
        (lambda G, source, /, depth=1, *, seed=0: 0, True),
        (lambda G, source, depth=1, *, more, seed=0: 0, True),
    ],
)
def test_the_pin_tells_an_added_parameter_from_a_break(later, breaks):
    old = surface.parameters(lambda G, source, depth=1, *, seed=0: 0)
    assert any(surface.broken_calls(old, surface.parameters(later))) == breaks


@pytest.mark.parametrize(
    ("spellings", "changes", "breaks"),
    [
        (["-m", "--method", "--how"], {"type": click.Choice("abc")}, False),
        (["--method"], {}, True),
        (["-m", "--method"], {"default": "b"}, True),
        (["-m", "--method"], {"type": click.Choice("a")}, True),
        (["-m", "--method"], {"required": True}, True),
    ],
)
def test_the_pin_tells_an_added_flag_from_a_break(spellings, changes, breaks):
    def options(spellings, **changes):
        settings = {"type": click.Choice("ab"), "default": "a"} | changes
        return surface.options(click.Command("x", params=[click.Option(spellings, **settings)]))

    old, new = options(["-m", "--method"]), options(spellings, **changes)
    assert any(surface.broken_commands(old, new)) == breaks
