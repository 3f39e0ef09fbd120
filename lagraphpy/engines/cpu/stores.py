"""A vector in the format that a kernel wants, and the way there from SuiteSparse and back.

A matrix of frontiers counts as a vector here, with its rows end to end.
"""

from __future__ import annotations

import math
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np
from graphblas import Matrix, Vector

from ..._core import internals
from ..._core.views import adopt, put_bitmap, put_dense, take_bitmap, take_dense
from ..compiler import interface
from ..compiler.interface import Format
from ..entries import entries_of, put_entries
from ..facts import DENSE
from ..operators import INT32, number_of
from ..registry import NoKernel
from .frame import COUNT, END, LINE, NEXT_END, NEXT_START, SEGMENTS, START, Frame, address, words
from .memory import reserve

SORTED = 1 << 15  # a longer list takes long to sort, and its threads meet seldom enough as it is
PRESENT = 1  # the flag of an entry

_NONE = np.empty(0, bool)


class Store:
    """The arrays of one vector. While a kernel's output stays here, this is its `Keeper`."""

    def __init__(
        self,
        form: Format,
        dtype: np.dtype,
        size: int,
        threads: int,
        bitmap: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        self.format, self.size, self.threads = form, size, threads
        self.counters = counters = words(threads * LINE)
        counters[SEGMENTS], capacity = threads, size + 1  # an entry is written before it is kept
        self.list: np.ndarray = _NONE
        if form.is_listed:
            self.list = reserve(2 * threads * capacity, INT32)
            for thread in range(threads):
                line, start = thread * LINE, 2 * thread * capacity
                counters[line + START] = counters[line + END] = start
                counters[line + NEXT_START] = counters[line + NEXT_END] = start + capacity
        self.values: np.ndarray
        self.flags: np.ndarray
        if bitmap is not None:
            self.values, self.flags = bitmap
        elif form is Format.LIST:
            self.values, self.flags = reserve(len(self.list), dtype), _NONE
        else:
            self.values = np.empty(size, dtype)
            self.flags = _NONE if form is Format.FULL else np.zeros(size, bool)

    def put_in(self, frame: Frame, slot: int) -> None:
        frame.put((slot, "counters"), self.counters.buffer_info()[0], len(self.counters), self)
        frame.put_array((slot, "values"), self.values)
        frame.put_array((slot, "flags"), self.flags)
        frame.put_array((slot, "list"), self.list)

    def fill(self, indices: np.ndarray, values: np.ndarray) -> Store:
        """Give a new store its entries."""
        self.counters[COUNT] = count = len(indices)
        if self.format.is_listed:
            self.list[:count], self.counters[END] = indices, count
        if self.format is Format.LIST:
            self.values[:count] = values
        else:
            self.values[indices], self.flags[indices] = values, True
        return self

    def index(self, listed: Store) -> Store:
        """Give a new store the entries of a list, each in the segment where it is."""
        self.counters[:] = listed.counters
        for segment in listed.segments():
            self.list[segment] = indices = listed.list[segment]
            indices = indices.astype(np.intp)
            self.values[indices], self.flags[indices] = listed.values[segment], True
        return self

    def partition_by_index(self) -> None:
        """Give each thread a range of the indices, so that they seldom touch the same memory."""
        if self.threads == 1 or not self.format.is_listed or not 64 < self.count() <= SORTED:
            return
        segments = self.segments()
        indices = np.concatenate([self.list[segment] for segment in segments])
        order = indices.argsort()
        columns = [(self.list, indices[order])]
        if self.format is Format.LIST:
            columns.append((self.values, np.concatenate([self.values[s] for s in segments])[order]))
        for thread, segment in enumerate(segments):
            first, last = (len(order) * k // self.threads for k in (thread, thread + 1))
            self.counters[thread * LINE + END] = end = segment.start + last - first
            for array, items in columns:
                array[segment.start : end] = items[first:last]

    def segments(self, stride: int = 1) -> list[slice]:
        bounds = zip(self.counters[START::LINE], self.counters[END::LINE], strict=True)
        return [slice(start, end, stride) for start, end in bounds]

    def count(self) -> int:
        return self.size if self.format is Format.FULL else sum(self.counters[COUNT::LINE])

    def sample(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        return self.entries(max(self.count() // k, 1))

    def entries(self, stride: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """New arrays of the indices and the values, in any order."""
        if self.format is Format.FULL:
            return np.arange(0, self.size, stride), self.values[::stride].copy()
        if self.format is Format.BITMAP:
            indices = np.flatnonzero(self.flags)[::stride]
            return indices, self.values[indices]
        segments = self.segments(stride)
        indices = np.concatenate([self.list[segment] for segment in segments], dtype=np.int64)
        if self.format is Format.LIST:
            return indices, np.concatenate([self.values[segment] for segment in segments])
        indices = indices[self.flags.view(np.uint8)[indices] == PRESENT]
        if stride > 1 and not len(indices):
            return self.entries()
        return indices, self.values[indices]

    def bitmap(self) -> tuple[np.ndarray, np.ndarray]:
        """Its values and flags, of a store that has those and is not used again."""
        if self.format is Format.SPARSE_SET:
            return self.values, self.flags.view(np.uint8) == PRESENT
        return self.values, self.flags

    def give_back(self, empty: Matrix | Vector) -> None:
        is_dense = self.format is Format.SPARSE_SET and self.count() * DENSE > self.size
        # Another thread's kernel may be reading these arrays, so SuiteSparse must not free them.
        if (self.format is Format.BITMAP or is_dense) and internals.keeps_bitmap(empty):
            put_bitmap(empty, *self.bitmap(), self.count())
        else:
            put_entries(empty, *self.entries())


def taken(thing: Matrix | Vector, form: Format, threads: int) -> Store:
    """The store in which a kernel writes to an object, and which holds it from now on."""
    held = internals.keeper_of(thing)
    if isinstance(held, Store) and held.format is form and held.threads == threads:
        return held
    if form is Format.BITMAP and not isinstance(held, Store) and (count := internals.count(thing)):
        bitmap = take_bitmap(thing)
        store = Store(form, thing.dtype.np_type, len(bitmap[0]), threads, bitmap)
        store.counters[COUNT] = count
    else:
        store = _copy(thing, form, threads)
    internals.hold(thing, store)
    return store


def borrowed(thing: Matrix | Vector, form: Format, threads: int) -> Store:
    """A store from which a kernel reads an object, which other threads may be reading too."""
    held, dtype, size = internals.keeper_of(thing), thing.dtype.np_type, math.prod(thing.shape)
    if isinstance(held, Store):
        if held.format is form or (held.format, form) == (Format.SPARSE_SET, Format.BITMAP):
            return held
    elif form is Format.BITMAP and (seen := _peek_by_row(thing)) and seen.flags and not seen.iso:
        arrays = (
            internals.array_at(seen.values, size, dtype),
            internals.array_at(seen.flags, size, bool),
        )
        return Store(form, dtype, size, threads, arrays)
    return _copy(thing, form, threads)


def _peek_by_row(thing: Matrix | Vector) -> Any:
    seen = internals.peek(thing)
    return None if seen is None or (seen.by_column and thing.ndim == 2) else seen


def _copy(thing: Matrix | Vector, form: Format, threads: int) -> Store:
    held = internals.keeper_of(thing)
    store = Store(form, thing.dtype.np_type, math.prod(thing.shape), threads)
    if isinstance(held, Store):
        if (held.format, form, held.threads) == (Format.LIST, Format.SPARSE_SET, threads):
            return store.index(held)
        return store.fill(*held.entries())
    return store.fill(*entries_of(thing)) if internals.count(thing) else store


def full_values(thing: Matrix | Vector, written: bool) -> tuple[int, Any]:
    """The address of the values of a full object, and what keeps them alive."""
    seen = _peek_by_row(thing)
    if seen and seen.form == "full" and not seen.iso:
        return seen.values, None
    if seen and seen.iso:  # SuiteSparse would copy it on threads that then spin beside the kernel's
        values = np.full(thing.shape, internals.array_at(seen.values, 1, thing.dtype.np_type)[0])
    else:
        values = take_dense(thing if written else adopt(thing.dup()))
    return _made_full(thing, values) if written else (address(values), values)


def overwritten_values(thing: Matrix | Vector) -> tuple[int, Any]:
    """`full_values` of an object whose old entries count for nothing."""
    if internals.count(thing) == math.prod(thing.shape):
        return full_values(thing, written=True)
    return _made_full(thing, np.empty(thing.shape, thing.dtype.np_type))


def _made_full(thing: Matrix | Vector, values: np.ndarray) -> tuple[int, None]:
    put_dense(thing, values)
    seen = _peek_by_row(thing)
    if not seen or seen.iso or seen.form not in ("full", "bitmap"):
        raise NoKernel("one of its vectors is not allowed to be stored in full")
    return seen.values, None


# Work space. Fresh pages cost a fifth of a shallow search, so the last few stores are kept.

_spare: deque[tuple[Any, Store]] = deque(maxlen=8)
LARGEST_SPARE = 1 << 25  # bytes of values


class WorkSpace:
    """The `store` of a temporary, which goes to a later step when this is dropped."""

    store: Store
    _key: Any = None

    def __init__(self, vector: interface.Vector, dtype: np.dtype, size: int, threads: int) -> None:
        key = vector, dtype, size, threads
        with suppress(IndexError):  # each is in one thread's hands while it is looked at
            for _ in range(len(_spare)):
                if (spare := _spare.popleft())[0] == key:
                    self._key, self.store = spare
                    return
                _spare.append(spare)
        self.store = Store(vector.format, dtype, size, threads)
        if vector.identity is not None:
            self.store.values.fill(number_of(vector.identity, dtype))
        if size * dtype.itemsize <= LARGEST_SPARE:
            self._key = key

    def __del__(self, spare: Any = _spare) -> None:  # globals may be gone at exit
        if self._key is not None:
            spare.append((self._key, self.store))
