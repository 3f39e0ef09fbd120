"""The statements that the schedule adds to the IR, and the kernels that it makes of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..compiler.expressions import Array, Expr, Key, node
from ..compiler.ir import Block, Forall
from ..operators import INT64

# A lane is a work item, numbered within its group.
LANE, GROUP, GROUPS = (
    node("work item", INT64, name) for name in ("get_local_id", "get_group_id", "get_num_groups")
)


class Grid(NamedTuple):
    """How a kernel spreads over a device. All are powers of two."""

    lanes: int  # work items in a group
    chunk: int  # entries that a group takes at a time
    long: int  # a longer row is read by a whole group
    groups: int


class Kernel(NamedTuple):
    """The body that every work item runs.

    Attributes
    ----------
    loop : Forall or None
        The loop that it stands for. Without one it is serial, and needs only one group.
    counters : tuple of Key
        The lengths of lists and the numbers of entries that it adds to.
    """

    name: str
    body: Block
    loop: Forall | None = None
    counters: tuple[Key, ...] = ()


@dataclass(frozen=True)
class Local(Array):
    """An array in a work group's local memory."""

    length: int = 1


class Barrier(NamedTuple):
    """Wait for the other lanes, and see what they have written to local memory. All must come."""


class Atomic(NamedTuple):
    """One of OpenCL's atomic functions, such as "add". Its result is the memory's old value."""

    operation: str
    result: Expr
    array: Array
    at: Expr
    value: Expr
    expected: Expr | None = None  # "cmpxchg" stores only in place of this


class Flush(NamedTuple):
    """All lanes come here, and have appended at most a chunk to each list since they last did."""


def local(name: str, dtype: np.dtype, length: int = 1) -> Local:
    return Local("", name, dtype, length=length)
