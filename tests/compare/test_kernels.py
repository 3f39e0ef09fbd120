"""A user's function or program gets a row, whatever it does."""

import ctypes
import json
import os
import shlex
import sys
import time

import numpy as np
import psutil
import pytest
from click.testing import CliRunner
from graphblas import Vector
from scipy import io
from scipy.sparse import csgraph

from lagraphpy import Graph, LagraphError, compare
from lagraphpy.cli import main
from lagraphpy.verify._calls import CAN_FORK
from tests.support import graph

G = Graph.from_edges([("a", "b", 2), ("b", "c", 0), ("a", "c", 5), ("c", "c", 1)], vertices=["z"])
forks = pytest.mark.skipif(not CAN_FORK, reason="only a fork can crash in safety")


def python(code, *words):
    return [sys.executable, "-I", "-S", "-c", f"import sys, os, time\n{code}", *words]


def writing(text):
    return f"open(sys.argv[-1], 'w').write({text!r})"


@pytest.mark.parametrize(
    "algorithm, function",
    [
        ("bfs", lambda A, s: csgraph.breadth_first_order(A, s)[1]),
        ("sssp", lambda A, s: csgraph.dijkstra(A, indices=s)),
        ("sssp", lambda A, s: Vector.from_dense(csgraph.dijkstra(A, indices=s), np.inf)),
        ("tc", lambda A: (A @ A).multiply(A).sum() / 6),
    ],
)
def test_a_right_kernel_is_verified_and_timed(algorithm, function):
    report = getattr(compare, algorithm)(G, methods=["semiring"], kernels={"mine": function})
    assert report.agree and [row.method for row in report.rows] == ["semiring", "mine"]
    assert report.rows[1].mteps > 0 and report.rows[1].ratio > 0


def test_methods_may_place_a_kernel_or_leave_it_alone():
    kernels = {"$even": lambda A: [0.5, 0.5], "odd": lambda A: [0.25, 0.75]}
    report = compare.pagerank(graph("0-1"), methods=["odd", "scipy"], kernels=kernels)
    assert [(r.method, r.verified) for r in report.rows] == [
        ("odd", False), ("scipy", True), ("$even", True)
    ]  # fmt: skip
    assert len(compare.pagerank(graph("0-1"), methods=[], kernels=kernels).rows) == 2


def test_a_kernel_cannot_spoil_the_graph_of_another():
    def vandal(A, source):
        A.data[:] = 1
        return csgraph.dijkstra(A, indices=source)

    report = compare.sssp(G, methods=["it", "scipy"], kernels={"it": vandal}, timeout=None)
    assert [row.verified for row in report.rows] == [False, True]


@pytest.mark.parametrize(
    "kernel, verdict, words",
    [
        (lambda A, s: [0, 0, 1, -1], "WRONG", "skips a level"),
        (lambda A, s: [0, 0], "WRONG", "has 2 values"),
        (lambda A, s: None, "WRONG", "not NoneType"),
        (lambda A, s: Graph(None), "FAILED", "raised InputTypeError"),
        (lambda A, s: sys.exit(), "FAILED", "raised SystemExit"),
        pytest.param(lambda A, s: ctypes.string_at(0), "FAILED", "SIGSEGV", marks=forks),
        (python(writing("0 0\n1 0\n2 1\n")), "WRONG", "skips a level"),
        (python(writing("0 0\n1 0\n1 0\n2 0\n")), "FAILED", "line 3"),
        (python(writing("0 0\n1 0\n2 0\n4 0\n")), "FAILED", "not in the graph"),
        (python("pass"), "FAILED", "no answer file"),
        (python("sys.exit('out of \\x1b[2Jluck')"), "FAILED", r"status 1, saying 'out of \x1b"),
        (python("print('seconds: -1')"), "FAILED", "no time"),
    ],
)
def test_a_bad_kernel_is_a_row_that_says_so(kernel, verdict, words):
    report = compare.bfs(G, sources=["a"], methods=["it", "scipy"], kernels={"it": kernel})
    assert not report.agree and [row.verified for row in report.rows] == [False, True]
    assert words in report.rows[0].error and verdict in str(report)


@forks
def test_a_hang_ends_in_time_and_leaves_no_process(tmp_path):
    def hang(A):
        (tmp_path / f"{os.getpid()}").touch()
        time.sleep(600)

    code = (
        f"os.fork(); open(os.path.join({str(tmp_path)!r}, str(os.getpid())), 'w'); time.sleep(600)"
    )
    report = compare.tc(G, methods=[], kernels={"f": hang, "p": python(code)}, timeout=1.5)
    assert all("no answer within 1.5 s" in row.error for row in report.rows)

    def running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 20
    while any(running(int(file.name)) for file in tmp_path.iterdir()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_an_answer_left_by_an_earlier_run_does_not_count(tmp_path):
    once = f"if not os.path.exists({str(tmp_path / 'x')!r}): os.mkdir({str(tmp_path / 'x')!r}); "
    report = compare.tc(G, methods=[], kernels={"it": python(once + writing("1"))})
    assert "no answer file" in report.rows[0].error


def test_a_program_gets_the_graph_in_both_formats_and_no_shell(tmp_path):
    code = (
        f"os.chdir({str(tmp_path)!r}); open('words', 'w').write(repr(sys.argv[3:-1]))\n"
        "for path in sys.argv[1:3]: open(os.path.basename(path), 'w').write(open(path).read())\n"
        "print('seconds: 0.25')\n" + writing("0 2\n1 0\n2 0\n")
    )
    command = python(code, "{graph}", "{mtx}", "-r{source}", "{threads}", "$HOME;*", "{answer}")
    report = compare.sssp(G, sources=["b"], methods=[], kernels={"it": command}, threads=3)
    assert report.agree and (report.rows[0].seconds, report.rows[0].note) == (
        0.25,
        "by its own clock",
    )
    assert (tmp_path / "words").read_text() == "['-r1', '3', '$HOME;*']"
    lines = ["# 4 7", "0 1 2", "0 2 5", "1 0 2", "1 2 0", "2 0 5", "2 1 0", "2 2 1"]
    assert (tmp_path / "graph.txt").read_text().splitlines() == lines
    assert np.array_equal(io.mmread(tmp_path / "graph.mtx").toarray(), G.to_scipy().toarray())


@pytest.mark.parametrize(
    "options, words",
    [
        ({"kernels": len}, "dict"),
        ({"kernels": {"scipy": len}}, "name of a method"),
        ({"kernels": {3: len}}, "name"),
        ({"kernels": {"it": 3}}, "a function, or a command"),
        ({"kernels": {"it": "./no-such-program"}}, "not a program"),
        ({"kernels": {"it": "'open"}}, "cannot split"),
        ({"kernels": {"it": python("", "{source}")}}, "{source} means nothing for tc"),
        ({"kernels": {"it": python("", "{graph}")}}, "no {answer}"),
        ({"timeout": -1}, "timeout"),
    ],
)
def test_bad_kernels_are_refused_by_name(options, words):
    with pytest.raises(LagraphError, match=words):
        compare.tc(G, **options)


def test_commands_on_the_command_line(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n2 3\n3 1\n")
    right, wrong = (shlex.join(python(writing(count))) for count in "12")
    words = ["compare", "tc", str(tmp_path / "edges.txt"), "--methods", "scipy", "--rounds", "1"]
    words += ["--json", "--command", f"right={right}", "--command", f"wrong={wrong}"]
    result = CliRunner().invoke(main, words)
    rows = json.loads(result.stdout)["rows"]
    assert result.exit_code == 3 and "start to exit" in rows[1]["note"]
    assert {r["method"]: r["verified"] for r in rows} == {
        "scipy": True,
        "right": True,
        "wrong": False,
    }
