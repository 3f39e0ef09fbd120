"""The "opencl" engine: the IR as OpenCL C, with its data resident on the device.

=================  =================================================================================
`schedule`         The list of rewrites, and each parallel loop as a kernel of work groups.
`lanes`            The rewrites in which the lanes of a group share a long row, or a sum.
`intersections`    The rewrites of a masked product.
`layout`           The rewrites that say how arrays lie on the device, and how atomics reach them.
`functions`        The rewrite of a user's operator as built-in ones.
`instructions`     The statements that only this device has.
`c`                The renderer.
`devices`          Choosing a device, and its memory and its queue.
`kernels`          Building kernels, and launching them.
`vectors`, `rows`  The runners of the two kinds of segment.
`stores`, `matrices`, `utilities`   The objects in a kernel's formats.
=================  =================================================================================
"""

from __future__ import annotations

from ..partition import Segment
from ..segments import KernelRunner, Segments
from ..statements import Program
from .devices import chosen_devices
from .rows import RowProducts
from .vectors import Vectors


def prepare(program: Program) -> Segments:
    """Plan a step, and build its kernels for the chosen devices."""
    devices = chosen_devices()

    def runner_for(program: Program, segment: Segment) -> KernelRunner:
        if segment.kind == "vectors":
            return Vectors(program, segment, devices[0])
        return RowProducts(program, segment, devices)

    return Segments(program, runner_for)
