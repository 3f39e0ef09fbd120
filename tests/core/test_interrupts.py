"""Putting off Ctrl-C, beside libraries that handle it in C."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from lagraphpy._core.interrupts import uninterrupted
from tests.test_process import run


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_waits_for_the_outermost_block(ctrl_c):
    done = []
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        with uninterrupted():
            ctrl_c()
            done.append("inner")
        done.append("outer")
    assert done == ["inner", "outer"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_program_s_own_handler_hears_ctrl_c_once(ctrl_c):
    heard, block = [], uninterrupted()
    signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    with block:
        ctrl_c()
        assert heard == []
    with block:
        pass
    assert heard == [signal.SIGINT]


def test_an_ignored_ctrl_c_stays_ignored(ctrl_c):
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with uninterrupted():
        ctrl_c()
    assert signal.getsignal(signal.SIGINT) is signal.SIG_IGN


def test_another_thread_s_block_changes_nothing(ctrl_c):
    def handler_in_block():
        with uninterrupted():
            return signal.getsignal(signal.SIGINT)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(handler_in_block).result() is signal.default_int_handler


START = """
import ctypes, signal, sys
from lagraphpy._core.interrupts import uninterrupted
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
ctypes.pythonapi.PyOS_getsig.restype = ctypes.c_void_p
def c_handler():
    return ctypes.pythonapi.PyOS_getsig(signal.SIGINT)
"""


def test_a_handler_in_c_stays_in_place_during_a_block_and_after_it():
    program = """
theirs = ctypes.CFUNCTYPE(None, ctypes.c_int)(print)
ctypes.pythonapi.PyOS_setsig(signal.SIGINT, theirs)
address = ctypes.cast(theirs, ctypes.c_void_p).value
with uninterrupted():
    print(c_handler() == address)
print(c_handler() == address)
"""
    assert run(START + program) == ["True", "True"]


@pytest.mark.skipif(sys.platform == "win32", reason="only POSIX chains handlers for good")
def test_a_chained_handler_in_c_outlasts_ctrl_c_at_any_moment_of_a_block():
    program = """
import faulthandler, itertools, os
faulthandler.register(signal.SIGINT, open(os.devnull, "w"), chain=True)
theirs = c_handler()
for moment in itertools.count():
    events = itertools.count()
    def hook(frame, event, _):
        if event in ("call", "c_return") and next(events) == moment:
            signal.raise_signal(signal.SIGINT)
    try:
        sys.setprofile(hook)
        with uninterrupted():
            pass
        sys.setprofile(None)
    except KeyboardInterrupt:
        sys.setprofile(None)
        print(c_handler() == theirs, signal.getsignal(signal.SIGINT) is signal.default_int_handler)
    else:
        break
print(next(events) <= moment)  # the first run that was not interrupted had no signal
"""
    found = run(START + program)
    assert len(found) > 10
    assert set(found) == {"True"}


@pytest.mark.skipif(sys.platform != "linux", reason="knows the layout of Linux's struct sigaction")
def test_a_fused_call_keeps_polars_s_handler_with_its_flags():
    pytest.importorskip("polars", "1.22")  # an older one has no handler
    program = """
def action():
    found = (ctypes.c_int * 38)()
    ctypes.CDLL(None).sigaction(signal.SIGINT, None, found)
    return c_handler(), found[34]  # sa_flags
pythons = action()
import polars
from lagraphpy import Graph, bfs, engine
theirs = action()
with engine("fused"):
    print(bfs(Graph.from_edges([(v, v + 1) for v in range(300)]), 0).level[300])
print(theirs != pythons, action() == theirs)
"""
    assert run(START + program) == ["300", "True", "True"]
