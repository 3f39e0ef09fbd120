"""What the two kinds of kernel share: compiling on demand, and being called with threads."""

from __future__ import annotations

import sys
from functools import partial
from time import perf_counter

from ..._core.checks import memory_limit
from ..._core.threads import thread_count
from ..registry import Runner
from . import machine_code
from .layout import GOES_ON, MOST_PIECES, SHARE, THIN, WIDE, Frame
from .matrices import Operand
from .pool import pool
from .text import Source

# The work of a pass is counted in entries visited. Posting it takes about as long as a hundred.
THIN_WORK = 1 << 9  # with less, one thread does it all
WIDE_WORK = 1 << 17  # with more, it is cut into many pieces for each thread
WAKE = 1 << 13  # vertices and edges; a smaller step never has a pass for two threads
MOST_PLACES = 1 << 30  # seats × vertices: each seat has address space for a whole list
# Windows charges for address space whether it is touched or not. A place in a list takes up to 24
# bytes, so at one place for this many bytes of memory, each list has under a tenth of it.
MEMORY_PER_PLACE = 256


class Fused(Runner):
    """A runner of generated kernels.

    Attributes
    ----------
    sources : list of Source
    may_compile : bool
        Whether it may compile another kernel than `sources`, if its objects come to need one.
    inside : float
        The seconds that it has spent in its kernels, as against getting their arguments ready.
    """

    engine = "fused"
    sources: list[Source]
    push_cost, inside, may_compile = 2.5, 0.0, True

    def expected(self) -> float:
        """The seconds that a round takes on SuiteSparse, where that is known beforehand."""
        return 0.0

    @property
    def source(self) -> str:
        return "\n\n".join(source.text for source in self.sources)

    def call(self, kernel: Kernel, threads: int, operands: list[Operand], *arguments: int) -> int:
        started = perf_counter()
        try:
            return kernel.call(threads, *arguments)
        finally:
            self.inside += (seconds := perf_counter() - started)
            for operand in operands:
                operand.charge(seconds / len(operands))


class Kernel:
    """The machine code of a source, with a frame of its own."""

    def __init__(self, source: Source) -> None:
        code, runtime = machine_code.compiled(source), machine_code.runtime_code()
        self.frame = frame = Frame(source.layout)
        for name, address in code.addresses.items():
            frame.put(name, address)
        frame.words[SHARE], frame.words[GOES_ON] = (runtime.addresses[k] for k in ("post", "check"))
        frame.words[THIN], frame.words[WIDE] = THIN_WORK, WIDE_WORK
        self._entry, self._serve = (
            partial(code.call["kernel"], frame.address),
            runtime.call["serve"],
        )

    def call(self, threads: int, a: int = 0, b: int = 0) -> int:
        return pool().run(partial(self._entry, a, b, 0), self.frame, threads, self._serve)


def seats_for(size: int, entries: int) -> int:
    """The threads for a step on vectors of this size, and matrices of so many entries."""
    if size + entries < WAKE:
        return 1
    places = MOST_PLACES
    if sys.platform == "win32":
        places = int(min(places, memory_limit() / MEMORY_PER_PLACE))
    return max(min(thread_count(), MOST_PIECES // 4, places // size), 1)
