"""A vector on a device, and the way there from SuiteSparse and back.

A matrix of frontiers counts as a vector here, with its rows end to end.
"""

from __future__ import annotations

import math
import os
import weakref

import numpy as np
from graphblas import Matrix, Vector

from ..._core import internals
from ..._core.views import put_bitmap, put_dense
from ..compiler.interface import Format
from ..compiler.ir import ABSENT, FLAG, PRESENT
from ..entries import put_entries
from ..facts import DENSE
from . import utilities
from .devices import Buffer, Device
from .layout import empty_cell, word_type
from .matrices import kept
from .utilities import fill, filled


class Store:
    """The buffers of one vector. While a kernel's output stays here, this is its `Keeper`.

    Attributes
    ----------
    entries, length, next_length : int
        The number of its entries, and of the items in `list` and in `next_list`.
    flagged : bool
        Whether `flags` is up to date. Only a full vector goes without.
    listed : bool
        Whether `list` names just the entries and the tombstones, in any order.
    """

    def __init__(
        self, device: Device, dtype: np.dtype, size: int, values: Buffer, flags: Buffer = None
    ) -> None:
        """An empty vector, whose flags are all absent; or without flags, a full one."""
        self.device, self.dtype, self.size = device, dtype, size
        self.values, self.flags, self.flagged = values, flags, flags is not None
        self.entries, self.length, self.next_length = size if flags is None else 0, 0, 0
        self.list: Buffer = None
        self.next_list: Buffer = None
        self.listed = self.flagged
        self.copy: tuple[np.ndarray, np.ndarray] | None = None  # for a forked child

    @classmethod
    def empty(cls, device: Device, dtype: np.dtype, size: int) -> Store:
        values, flags = filled(device, dtype.type(0), size), filled(device, FLAG.type(ABSENT), size)
        return cls(device, dtype, size, values, flags)

    @classmethod
    def of_cells(cls, device: Device, identity: np.generic, size: int) -> Store:
        """An accumulator, which is never a keeper."""
        cells = filled(device, empty_cell(identity), size)
        return cls(device, identity.dtype, size, cells, cells)

    def _run(self, utility: utilities.Utility, count: int, **arguments: Buffer | int) -> None:
        utilities.run(self.device, utility, count, self.dtype.itemsize, self, **arguments)

    def provide(self, form: Format, swapped: bool = False) -> None:
        """Add what a format needs beside the values, with a next list if that is `swapped` in."""
        if form is not Format.FULL and not self.flagged:
            self.flags = self.device.empty(self.size) if self.flags is None else self.flags
            fill(self.device, self.flags, FLAG.type(PRESENT), self.size)
            self.flagged = True
        if form.is_listed and self.list is None:
            self.list = self.device.empty(4 * self.size)
        if swapped and self.next_list is None:
            self.next_list = self.device.empty(4 * self.size)
        if form.is_listed and not self.listed:
            self.length = 0
            self._run(utilities.compact, self.size)
            self.listed = True

    def will_be_written(self, form: Format) -> None:
        """A kernel keeps only the arrays of its own format up to date."""
        if form is Format.FULL and self.entries < self.size:
            self.entries, self.flagged, self.listed = self.size, False, False
        elif form is Format.BITMAP:
            self.listed = False

    def swap(self) -> None:
        if self.next_length:
            self.list, self.next_list = self.next_list, self.list
        self.entries = self.length = self.next_length
        self.next_length = 0

    def put_entries(self, indices: np.ndarray, values: np.ndarray) -> None:
        """Give an empty store its entries."""
        self.provide(Format.SPARSE_SET)
        self.device.write(self.list, indices.astype(np.int32))
        self._run(utilities.scatter, len(indices), packed=self.device.upload(values))
        self.entries = self.length = len(indices)

    def read_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The values and the flags of an accumulator."""
        words = self.device.read(self.values, 2 * self.size, word_type(self.dtype))
        values = words[::2].view(self.dtype) if self.dtype.kind == "f" else words[::2]
        return values.astype(self.dtype), words[1::2] != ABSENT

    # As a keeper. It reads a whole bitmap where the device has no room for anything else.

    def count(self) -> int:
        return self.entries

    def bitmap(self) -> tuple[np.ndarray, np.ndarray]:
        if self.device.is_inherited and self.copy:
            return self.copy
        with self.device.working():
            values = self.device.read(self.values, self.size, self.dtype)
            if self.entries == self.size:
                return values, np.ones(self.size, bool)
            return values, self.device.read(self.flags, self.size, FLAG) == PRESENT

    def sample(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        device, stride = self.device, max(self.entries // k, 1)
        count, width = -(-self.entries // stride), self.dtype.itemsize
        missing = 5 * self.size if self.list is None or self.flags is None else 0
        if device.is_inherited or not device.has_room(2 * (missing + count * (4 + width)) + 64):
            values, flags = self.bitmap()
            indices = np.flatnonzero(flags)[::stride].copy()
            return indices, values[indices]
        with device.working():
            self.listed &= self.length == self.entries  # or else it has tombstones
            self.provide(Format.SPARSE_SET)
            rows, packed = device.empty(4 * count), device.empty(width * count)
            self._run(utilities.gather, count, rows=rows, packed=packed, stride=stride)
            indices = device.read(rows, count, np.int32).astype(np.int64)
            return indices, device.read(packed, count, self.dtype)

    def give_back(self, empty: Matrix | Vector) -> None:
        if self.entries == self.size:
            put_dense(empty, self.bitmap()[0])
        elif self.entries * DENSE > self.size:
            put_bitmap(empty, *self.bitmap(), self.entries)
        elif self.entries:
            put_entries(empty, *self.sample(self.entries))


def _arrays_of(thing: Matrix | Vector) -> list[np.ndarray]:
    """The values of a full object, in place if they can be; or the values and their indices."""
    if type(thing) is Matrix:
        rows, columns, values = thing.to_coo(sort=False)
        return [values, rows * np.uint64(thing.ncols) + columns]
    seen = internals.peek(thing)
    if seen and seen.form == "full" and not seen.iso:
        return [internals.array_at(seen.values, thing.size, thing.dtype.np_type)]
    indices, values = thing.to_coo(sort=True)
    return [values] if len(values) == thing.size else [values, indices]


def _store_of(device: Device, thing: Matrix | Vector, arrays: list[np.ndarray]) -> Store:
    dtype, size, values = thing.dtype.np_type, math.prod(thing.shape), arrays[0]
    if len(arrays) == 1:
        put = device.borrow if internals.loan_of(thing) else device.upload
        return Store(device, dtype, size, put(values))
    store = Store.empty(device, dtype, size)
    store.put_entries(arrays[1], values)
    return store


_keepers: weakref.WeakSet[Store] = weakref.WeakSet()


def store_for(device: Device, thing: Matrix | Vector, written: bool) -> Store:
    """The object on the device, where it stays if it is written or belongs to an algorithm.

    Anyone else's object that is only read is left in place, since other threads may be reading it.
    """
    held = internals.keeper_of(thing)
    if isinstance(held, Store) and held.device is device:
        return held
    internals.release(thing)
    if not internals.count(thing):
        store = Store.empty(device, thing.dtype.np_type, math.prod(thing.shape))
    elif written or internals.is_adopted(thing):
        store = _store_of(device, thing, _arrays_of(thing))
    else:
        arrays = _arrays_of(thing)
        key = [*arrays, np.array(thing.shape)]
        return kept(device, thing, "entries", lambda: _store_of(device, thing, arrays), key)
    if written or (internals.is_adopted(thing) and not internals.loan_of(thing)):
        internals.hold(thing, store)
        _keepers.add(store)
    return store


def _copy_for_child() -> None:
    """A forked child cannot reach the device, so it gets the held vectors in its own memory."""
    for store in list(_keepers):
        store.copy = store.bitmap()


def _drop_copies() -> None:
    for store in list(_keepers):
        store.copy = store.copy if store.device.is_inherited else None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_copy_for_child, after_in_parent=_drop_copies)
