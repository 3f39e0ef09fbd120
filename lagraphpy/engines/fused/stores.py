"""A vector in the form that a kernel wants, and the way there from SuiteSparse and back."""

from __future__ import annotations

from typing import Any

import numpy as np
from graphblas import Vector

from ..._core import internals
from ..._core.interrupts import uninterrupted
from ..._core.views import adopt, put_bitmap, put_dense, put_sparse, take_bitmap, take_dense
from ..plan.storage import Form
from ..registry import NoKernel
from .layout import COUNT, HALF, LENGTH, LINE, PRESENT, Frame, new_tally
from .room import room_for

FIELDS = ("values", "flags", "list", "tally")
SORTED = 1 << 15  # a longer list takes long to sort, and its threads meet seldom enough as it is


class Store:
    """The arrays of one vector. While a kernel's output stays here, this is its `Keeper`."""

    def __init__(
        self,
        form: Form,
        dtype: np.dtype,
        size: int,
        seats: int,
        bitmap: tuple[np.ndarray, np.ndarray] | None = None,
    ) -> None:
        self.form, self.seats = form, seats
        room = size + 1  # an entry is written before it is known to stay
        self.tally = new_tally(seats, room)
        self.list = room_for(2 * seats * room if form.is_listed else 0, np.dtype(np.int32))
        self.values: np.ndarray
        self.flags: np.ndarray
        self.values, self.flags = bitmap or (
            room_for(len(self.list), dtype) if form is Form.LIST else np.empty(size, dtype),
            np.zeros(size if form in (Form.BITMAP, Form.INDEXED) else 0, bool),
        )

    def fill(self, indices: np.ndarray, values: np.ndarray) -> Store:
        """Give an empty store its entries."""
        self.tally[LINE + COUNT] = count = len(indices)
        if self.form.is_listed:
            self.list[:count], self.tally[LINE + LENGTH] = indices, count
        if self.form is Form.LIST:
            self.values[:count] = values
        else:
            self.values[indices], self.flags[indices] = values, True
        return self

    def index(self, listed: Store) -> Store:
        """Give an empty store the entries of a list, each in the segment where it is."""
        self.tally[:] = listed.tally
        for span in listed._spans(1):
            self.list[span] = indices = listed.list[span]
            indices = indices.astype(np.intp)
            self.values[indices], self.flags[indices] = listed.values[span], True
        return self

    def deal_out(self) -> None:
        """Give each seat a range of the indices, so that threads seldom touch the same memory."""
        if self.seats == 1 or not self.form.is_listed or not 64 < self.count() <= SORTED:
            return
        half, room = self.tally.item(HALF), len(self.list) // (2 * self.seats)
        spans = self._spans(1)
        indices = np.concatenate([self.list[span] for span in spans])
        order = indices.argsort()
        columns = [(self.list, indices[order])]
        if self.form is Form.LIST:
            columns.append((self.values, np.concatenate([self.values[s] for s in spans])[order]))
        with uninterrupted():
            for seat in range(self.seats):
                first, last = (len(order) * k // self.seats for k in (seat, seat + 1))
                start = (half * self.seats + seat) * room
                self.tally[(seat + 1) * LINE + LENGTH + half] = last - first
                for array, items in columns:
                    array[start : start + last - first] = items[first:last]

    def _spans(self, stride: int) -> list[slice]:
        half, room = self.tally.item(HALF), len(self.list) // (2 * self.seats)
        starts = range(half * self.seats * room, len(self.list), room)
        lengths = self.tally[LINE + LENGTH + half :: LINE].tolist()
        return [slice(at, at + size, stride) for at, size in zip(starts, lengths, strict=False)]

    def put_in(self, frame: Frame, slot: int) -> None:
        for field in FIELDS:
            frame.put_array((slot, field), getattr(self, field))

    def count(self) -> int:
        return sum(self.tally[LINE + COUNT :: LINE].tolist())

    def sample(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        return self.entries(max(self.count() // k, 1))

    def entries(self, stride: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """New arrays of the indices and the values, in any order."""
        if self.form is Form.BITMAP:
            indices = np.flatnonzero(self.flags)[::stride]
            return indices, self.values[indices]
        spans = self._spans(stride)
        indices = np.concatenate([self.list[span] for span in spans], dtype=np.int64)
        if self.form is Form.LIST:
            return indices, np.concatenate([self.values[span] for span in spans])
        indices = indices[self.flags.view(np.uint8)[indices] == PRESENT]
        if stride > 1 and not len(indices):
            return self.entries()
        return indices, self.values[indices]

    def give_back(self, empty: Vector) -> None:
        if self.form is Form.BITMAP:
            put_bitmap(empty, self.values, self.flags, self.count())
        else:
            put_sparse(empty, *self.entries())


def taken(vector: Vector, form: Form, seats: int) -> Store:
    """The store in which a kernel writes to `vector`, and which holds it from now on."""
    held = internals.keeper_of(vector)
    if isinstance(held, Store) and held.form is form and held.seats == seats:
        return held
    with uninterrupted():
        if form is Form.BITMAP and not isinstance(held, Store):
            count = internals.count(vector)
            store = Store(form, vector.dtype.np_type, vector.shape[0], seats, take_bitmap(vector))
            store.tally[LINE + COUNT] = count
        else:
            store = _copy(vector, form, seats)
        internals.hold(vector, store)
    return store


def borrowed(vector: Vector, form: Form, seats: int) -> Store:
    """A store from which a kernel reads `vector`, which other threads may be reading too."""
    held, dtype, size = internals.keeper_of(vector), vector.dtype.np_type, vector.shape[0]
    if isinstance(held, Store):
        if held.form is form or (held.form, form) == (Form.INDEXED, Form.BITMAP):
            return held
    elif form is Form.BITMAP and (seen := internals.peek(vector)) and seen.flags and not seen.iso:
        arrays = (
            internals.array_at(seen.values, size, dtype),
            internals.array_at(seen.flags, size, bool),
        )
        return Store(form, dtype, size, seats, arrays)
    return _copy(vector, form, seats)


def _copy(vector: Vector, form: Form, seats: int) -> Store:
    held = internals.keeper_of(vector)
    store = Store(form, vector.dtype.np_type, vector.shape[0], seats)
    if isinstance(held, Store) and (held.form, form) == (Form.LIST, Form.INDEXED):
        return store.index(held) if held.seats == seats else store.fill(*held.entries())
    if isinstance(held, Store):
        return store.fill(*held.entries())
    if not internals.count(vector):
        return store
    indices, values = vector.to_coo(sort=False)
    return store.fill(indices.view(np.int64), values)


def full_values(vector: Vector, written: bool) -> tuple[int, Any] | None:
    """The address of a vector's values, and what keeps them alive; None if it is not full."""
    seen = internals.peek(vector)
    if seen and seen.form == "full" and not seen.iso:
        return seen.values, None
    if internals.count(vector) < vector.shape[0]:
        return None
    if not written:
        values = take_dense(adopt(vector.dup()))
        return values.ctypes.data, values
    with uninterrupted():
        return _made_full(vector, take_dense(vector))


def _made_full(vector: Vector, values: np.ndarray) -> tuple[int, None]:
    address = values.ctypes.data
    put_dense(vector, values)
    seen = internals.peek(vector)
    if not seen or seen.form != "full" or seen.iso or seen.values != address:
        raise NoKernel("one of its vectors is not allowed to be stored in full")
    return address, None


def filled_anew(vector: Vector) -> tuple[int, None]:
    """`full_values` of a vector whose old entries count for nothing."""
    with uninterrupted():
        return _made_full(vector, np.zeros(vector.shape[0], vector.dtype.np_type))
