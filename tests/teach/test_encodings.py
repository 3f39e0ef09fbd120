"""Printing where the encoding is not UTF-8, as in a file or a pipe on Windows."""

import io
import locale
from contextlib import redirect_stdout

import pytest
from click.testing import CliRunner

from lagraphpy import Graph, bfs, explain, pagerank, sssp, tc
from lagraphpy.cli import main

G = Graph.from_edges([("a", "Łódź", 5), ("a", "c", 2), ("Łódź", "c", 4), ("c", "d", 7)])


def printed(value, encoding):
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)) as file:
        print(value)
    return file.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "cp437", "ascii"])
@pytest.mark.parametrize("call", [(bfs, G, "a"), (sssp, G, "a"), (pagerank, G), (tc, G)])
def test_every_symbol_is_spelled_out_and_only_names_are_escaped(call, encoding):
    explanation = explain(*call)
    for value in (explanation, explanation.steps):
        text = printed(value, encoding)
        assert explanation.steps[0].kind in text
        for letter in "Łóź":
            text = text.replace(ascii(letter)[1:-1], "")
        assert "\\u" not in text and "\\x" not in text


def test_a_formula_keeps_the_symbols_that_the_encoding_has():
    explanation = explain(bfs, G, "a", direction="push")
    assert "q⟨¬s(p), r⟩ = q any.secondi A" in printed(explanation, "utf-8")
    assert "q<¬s(p), r> = q any.secondi A" in printed(explanation, "cp1252")
    assert "q<!s(p), r> = q any.secondi A" in printed(explanation, "ascii")


def test_a_file_in_the_locales_encoding_takes_an_explanation(tmp_path, monkeypatch):
    monkeypatch.setattr(locale, "getpreferredencoding", lambda do_setlocale: "cp1252")
    with open(tmp_path / "bfs.txt", "w", encoding="cp1252") as file:
        print(explain(bfs, Graph.from_edges([(0, 1), (1, 2)]), 0, direction="push"), file=file)
    assert "q<¬s(p), r>" in (tmp_path / "bfs.txt").read_text("cp1252")


def test_the_command_spells_out_its_symbols():
    arguments = ["explain", "bfs", "-", "--direction", "push"]
    result = CliRunner(charset="cp1252").invoke(main, arguments, "a b\nb c\n")
    assert "q<¬s(p), r> = q any.secondi A" in result.stdout


@pytest.mark.parametrize("command", ["", *main.list_commands(None)])
def test_help_is_ascii(command):
    result = CliRunner().invoke(main, [*command.split(), "--help"])
    assert result.exit_code == 0 and result.stdout.isascii()
