"""Compiled code with a frame of its own, and how many threads it is called on."""

from __future__ import annotations

import functools
import sys
from time import perf_counter
from typing import Any

import numpy as np

from ..._core.checks import memory_limit
from ..._core.threads import thread_count
from .. import user_functions
from ..registry import compile_time
from . import jit
from .frame import (
    FAULT,
    GOES_ON,
    HEADER,
    MOST_CHUNKS,
    MOST_THREADS,
    PARALLEL,
    SWAP,
    THIN,
    THREADS,
    WIDE,
    WORK,
    Frame,
    words,
)
from .job import job
from .symbols import c_function

# The work of a loop is counted in entries visited. Posting it takes about as long as a hundred.
THIN_WORK = 1 << 9  # with less, one thread does it all
WIDE_WORK = 1 << 17  # with more, it is cut into many chunks for each thread
WAKE = 1 << 13  # vertices and edges; a smaller step never has a loop for two threads
MOST_PLACES = 1 << 30  # threads × vertices: each thread has address space for a whole list
# Windows charges for address space whether it is touched or not. A place in a list takes up to 24
# bytes, so at one place for this many bytes of memory, each list has under a tenth of it.
MEMORY_PER_PLACE = 256

RUNTIME = "the runtime"  # its key: the source of the engine is part of every key


def runtime() -> jit.Code:
    def build() -> tuple[list[Any], None]:
        from .runtime import functions

        return functions(), None

    return jit.code_for(RUNTIME, build)


def is_compiled(key: Any) -> bool:
    return jit.find(key) is not None and jit.find(RUNTIME) is not None


class Compiled:
    """What all calls of one kernel share."""

    def __init__(self, key: Any, build: jit.Build) -> None:
        self.key, code = key, jit.code_for(key, build)
        self.layout, self.interface, shared = code.layout, code.interface, runtime().addresses
        self.entry, self.serve = jit.Entry(code.addresses["kernel"]), jit.Entry(shared["serve"])
        job()  # here, where a system that lacks its functions can still mean a fall-back
        self.start = words(HEADER + 2 * len(code.layout))
        self.start[PARALLEL], self.start[SWAP] = shared["parallel"], shared["swap"]
        self.start[GOES_ON] = shared["goes_on"]
        self.partial_sums = [key for key in code.layout if key[1].startswith("partial_sums")]
        for (owner, name), at in code.layout.items():
            if owner == "C":
                self.start[at] = c_function(name)
            elif owner == "user":
                self.start[at] = user_functions.by_digest[name].address


_shared: dict[Any, Compiled] = {}


def compiled(key: Any, build: jit.Build) -> Compiled:
    if key not in _shared:
        started = perf_counter()
        _shared[key] = Compiled(key, build)
        compile_time.seconds += perf_counter() - started
    return _shared[key]


class Kernel:
    """Attributes
    ----------
    seconds : float
        How long its last call took.
    """

    def __init__(self, code: Compiled) -> None:
        self.code, self.frame, self.seconds = code, Frame(code.layout, code.start), 0.0
        self.frame.words[THIN], self.frame.words[WIDE] = THIN_WORK, WIDE_WORK
        for key in code.partial_sums:
            sums = words(MOST_CHUNKS)
            self.frame.put(key, sums.buffer_info()[0], MOST_CHUNKS, sums)

    def put(self, arguments: dict[str, int | np.ndarray]) -> None:
        """Fill in arguments that belong to no slot."""
        for field, value in arguments.items():
            if isinstance(value, np.ndarray):
                self.frame.put_array(("", field), value)
            else:
                self.frame.put(("", field), value)

    def call(self, threads: int, argument: int = 0) -> int:
        code, frame, started = self.code, self.frame, perf_counter()
        frame.words[WORK], frame.words[THREADS] = 0, 1
        if threads == 1:
            result = code.entry(frame.address, argument)
        else:
            entry = functools.partial(code.entry, frame.address, argument)
            result = job().run(entry, frame, threads, code.serve)
        self.seconds = perf_counter() - started
        if fault := frame.words[FAULT]:
            [key] = [key for key, at in code.layout.items() if at == fault]
            raise AssertionError(f"a kernel has indexed the array {key} out of range")
        return result


def threads_for(size: int, entries: int) -> int:
    """The threads for a step on vectors of this size, and matrices of so many entries."""
    if size + entries < WAKE:
        return 1
    places = MOST_PLACES
    if sys.platform == "win32":
        places = int(min(places, memory_limit() / MEMORY_PER_PLACE))
    return max(min(thread_count(), MOST_THREADS, places // size), 1)
