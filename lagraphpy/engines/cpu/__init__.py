"""The "fused" engine: the IR as machine code for this processor, by way of LLVM.

=================  =================================================================================
`schedule`         The list of rewrites, and the loops as functions that threads can share.
`intersections`    The rewrite that makes two rows meet.
`simd`             The rewrite that takes several indices at once.
`instructions`     The statements that only this device has.
`llvm`             The renderer.
`jit`              From LLVM's text to code that can be called, and the cache of it.
`runtime`          What every kernel calls to share a loop among threads. It is IR too.
`kernel`, `job`    Calling compiled code, on one thread or several.
`frame`            The memory through which a kernel gets its arguments.
`vectors`, `rows`  The runners of the two kinds of segment.
The others         The objects in a kernel's formats, and the system's memory and functions.
=================  =================================================================================
"""

from __future__ import annotations

import sys

from ..._core.checks import jit_disabled
from ..partition import Segment
from ..registry import NoKernel
from ..segments import KernelRunner, Segments
from ..statements import Program
from .vectors import Vectors


def prepare(program: Program) -> Segments:
    """Each kernel is compiled, or loaded from the cache, when it first runs."""
    if jit_disabled():
        raise NoKernel("NUMBA_DISABLE_JIT is set")
    if sys.byteorder != "little":
        raise NoKernel("a kernel reads an index of 64 bits by its first half")
    return Segments(program, _runner)


def _runner(program: Program, segment: Segment) -> KernelRunner:
    if segment.kind == "vectors":
        return Vectors(program, segment)
    from .rows import RowProducts

    return RowProducts(program, segment)
