"""A `Stack` as a kernel keeps it: its items are the rows of a matrix in compressed form."""

from __future__ import annotations

import math

import numpy as np
from graphblas import Matrix, Vector

from ..._core import internals
from ..._core.views import adopt
from ..entries import entries_of, put_entries
from ..operators import INT32, INT64
from ..registry import NoKernel
from ..stack import Stack
from .frame import Frame, words
from .memory import reserve

SPARE_ITEMS = 1 << 15  # that one call of a kernel can push, at the least
_MIXED = "its stack has items of several types or shapes"


class PackedStack:
    def __init__(self, dtype: internals.DataType, shape: tuple[int, ...]) -> None:
        self.dtype, self.shape, self.depth = dtype, shape, words(1)
        self.indptr, self.list = np.zeros(1, INT64), np.empty(0, INT32)
        self.values = np.empty(0, dtype.np_type)

    def __len__(self) -> int:
        return self.depth[0]

    def pop(self, out: Matrix | Vector) -> None:
        start, stop = self.indptr[len(self) - 1 : len(self) + 1]
        item = adopt(type(out)(self.dtype, *self.shape))
        put_entries(item, self.list[start:stop].astype(INT64), self.values[start:stop].copy())
        out << item
        self.depth[0] -= 1

    def push(self, indices: np.ndarray, values: np.ndarray) -> None:
        self.make_space(1, len(indices))
        start = self.indptr[len(self)]
        self.indptr[len(self) + 1] = stop = start + len(indices)
        self.list[start:stop], self.values[start:stop] = indices, values
        self.depth[0] += 1

    def make_space(self, items: int, entries: int) -> None:
        """Have space for so many more. What has to grow gets twice what it needs."""
        used = int(self.indptr[len(self)])
        if len(self) + items >= len(self.indptr):
            self.indptr = _grown(self.indptr, len(self) + 1, 2 * (len(self) + items + 1))
        if used + entries > len(self.list):
            capacity = 2 * (used + entries)
            self.list, self.values = (_grown(x, used, capacity) for x in (self.list, self.values))

    def put_in(self, frame: Frame, slot: int) -> None:
        frame.put((slot, "flags"), self.depth.buffer_info()[0], 1, self)
        frame.put((slot, "most_items"), len(self.indptr) - 1)
        frame.put((slot, "capacity"), len(self.list))
        for field in ("indptr", "list", "values"):
            frame.put_array((slot, field), getattr(self, field))


def _grown(old: np.ndarray, used: int, length: int) -> np.ndarray:
    new = reserve(length, old.dtype)
    new[:used] = old[:used]
    return new


def packed(
    stack: Stack, dtype: internals.DataType, shape: tuple[int, ...], grows: bool
) -> PackedStack:
    """Bring all of a stack's items, which must be of this type and shape, into a kernel's form."""
    bottom = stack._packed
    if not (isinstance(bottom, PackedStack) and (bottom.dtype, bottom.shape) == (dtype, shape)):
        if bottom:
            raise NoKernel(_MIXED)
        bottom = PackedStack(dtype, shape)
    if any((copy.dtype, copy.shape) != (dtype, shape) for copy in stack._copies):
        raise NoKernel(_MIXED)
    stack._packed = bottom
    if stack._copies:
        item = adopt((Vector if len(shape) == 1 else Matrix)(dtype, *shape))
        while stack._copies:
            stack._copies[0].assign_to(item)
            bottom.push(*entries_of(item))
            del stack._copies[0]
    if grows:
        bottom.make_space(SPARE_ITEMS, math.prod(shape))
    return bottom
