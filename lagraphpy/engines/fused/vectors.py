"""Running a step of vector statements: handing its objects to the kernel, and taking them back."""

from __future__ import annotations

import functools
import time
from typing import Any

import numpy as np
from graphblas import Scalar, Vector

from ..._core import internals
from ..._core.checks import memory_limit
from ..condition import While
from ..operators import running
from ..plan.effects import starts_anew
from ..plan.lower import Lowered, Shape, is_by_column
from ..plan.passes import needed_scalars
from ..plan.storage import Form, Plan
from ..registry import SLICE, NoKernel, empty_scalar
from ..statements import Program
from . import machine_code, stores
from .layout import (
    COUNT,
    COUNT_LINES,
    COUNTS,
    DEADLINE,
    EMPTY_SCALAR,
    FRONTIER_LIST,
    FRONTIER_TALLY,
    LINE,
    MOST,
    MOST_PIECES,
    SURELY_LIGHT,
    WEIGHTS,
    address,
    words_of,
)  # fmt: skip
from .matrices import Operand
from .runner import Fused, Kernel, seats_for
from .stores import Store
from .vector_kernel import VectorKernel

_NO_END = 2**62


@functools.lru_cache(maxsize=512)
def _kernel_of(shape: Shape) -> VectorKernel:
    return VectorKernel(Plan(shape, in_place=True))


class Vectors(Fused):
    def __init__(self, program: Program, scratch: dict[Any, Any]) -> None:
        self._program, self._scratch = program, scratch
        self._plan_for_now()

    def _plan_for_now(self) -> None:
        """Plan for the objects as they are: a kernel relies on a full vector being so."""
        lowered = Lowered(self._program, sifting=True)
        size = max(lowered.sizes, default=1)
        if size > 1 << 24 and 16 * size * len(lowered.objects) > memory_limit():
            raise NoKernel("its vectors are too long to be stored densely")
        text = _kernel_of(lowered.shape)
        self._kernel: Kernel | None = None
        self._lowered, self._size, self._text, self._plan = lowered, size, text, text.plan
        self.sources = [text]

    def _bind(self) -> Kernel:
        plan, lowered, kernel = self._plan, self._lowered, Kernel(self._text)
        frame, objects = kernel.frame, lowered.objects
        for number, size in enumerate(lowered.sizes):
            frame.put(("size", number), size)
        self._matrices = {slot: Operand(objects[slot], slot) for slot in lowered.by_column}
        self._entries = sum(internals.count(objects[slot]) for slot in self._matrices)
        self._vectors = [(s, objects[s]) for s in plan.forms if not plan.slots[s].temporary]
        self._stores: dict[int, Store] = {}
        self._seats = 0
        self._needed = {slot for op in lowered.shape.ops for slot in needed_scalars(op)}

        self._cells = np.zeros((len(plan.slots) + 1, 2), np.int64)  # each scalar's value and flag
        self._flags, self._scalars = words_of(self._cells)[1::2], []
        self._flags[-1] = 1  # the count of a frontier that the step does not change
        for slot, about in enumerate(plan.slots):
            if not about.ndim:
                cell = address(self._cells) + 16 * slot
                frame.put((slot, "values"), cell, 1)
                frame.put((slot, "flags"), cell + 8, 1)
                if not about.temporary:
                    self._scalars.append((slot, internals.Cell(objects[slot], cell)))
        for op in lowered.shape.ops:
            if op.kind == "reduce":
                frame.put_array((op.out, "parts"), np.empty(MOST_PIECES, running(op.op).dtype))
                frame.put_array((op.out, "seen"), np.empty(MOST_PIECES, bool))
        return kernel

    def run(self, condition: While | None, limit: int) -> int:
        self._kernel = kernel = self._kernel or self._bind()
        seats = seats_for(self._size, self._entries)
        if not self._hand_over(kernel, seats):
            self._plan_for_now()
            if not (self.may_compile or machine_code.is_ready(self._text)):
                raise NoKernel("its objects have changed so that it needs another kernel")
            return self.run(condition, limit)
        if condition is None or not self._repeat_while(kernel, condition):
            limit = 1
        for slot, _ in self._vectors if limit > 2 else ():
            if slot in self._plan.written and slot in self._stores:
                self._stores[slot].deal_out()
        try:
            rounds = self.call(kernel, seats, list(self._matrices.values()), limit)
        finally:
            for slot, cell in self._scalars:
                if slot in self._plan.written:
                    cell.save(bool(self._flags[slot]))
        if rounds == EMPTY_SCALAR:
            raise empty_scalar()
        return rounds

    def _hand_over(self, kernel: Kernel, seats: int) -> bool:
        """Point the frame at the objects' arrays. False if they no longer fit the plan."""
        plan, frame, lowered = self._plan, kernel.frame, self._lowered
        for slot, cell in self._scalars:
            self._flags[slot] = present = cell.load()
            if not present and self._relied_on(slot):
                return False
            if not present and slot not in plan.written and slot in self._needed:
                raise NoKernel("it applies an operator to an empty Scalar")
        for slot, operand in self._matrices.items():
            if is_by_column(lowered.objects[slot]) != lowered.by_column[slot]:
                return False
            operand.put_in(frame, lowered.by_column[slot])
        for slot, vector in self._vectors:
            form, written = plan.forms[slot], slot in plan.written
            if form is Form.FULL:
                found = stores.full_values(vector, written)
                if found is None and self._relied_on(slot):
                    return False
                at, keep = found or stores.filled_anew(vector)
                frame.put((slot, "values"), at, vector.shape[0], keep)
            else:
                self._use(slot, (stores.taken if written else stores.borrowed)(vector, form, seats))
        if seats != self._seats:
            self._seats = 0
            for slot in plan.forms.keys() - dict(self._vectors).keys():
                self._use(slot, self._temporary(slot, seats))
            self._seats = seats  # last, since Ctrl-C may come before
        return True

    def _relied_on(self, slot: int) -> bool:
        """Whether the kernel takes it for granted that a slot comes to it full."""
        return slot in self._plan.algebra.full and not starts_anew(slot, self._lowered.shape.ops)

    def _use(self, slot: int, store: Store) -> None:
        if self._stores.get(slot) is not store and self._kernel:
            self._stores.pop(slot, None)
            store.put_in(self._kernel.frame, slot)
            self._stores[slot] = store

    def _temporary(self, slot: int, seats: int) -> Store:
        """Work space, which outlasts a new record of the same statements."""
        plan, about = self._plan, self._plan.slots[slot]
        size = self._lowered.sizes[about.size]
        key, store = self._scratch.get(slot, (None, None))
        if key != (self._text, size, seats):
            store = Store(plan.forms[slot], about.dtype, size, seats)
            for loop in plan.passes:
                if loop.push and loop.push.out == slot and plan.sums_apart(loop.push):
                    store.values.fill(loop.push.op.monoid.start)
            self._scratch[slot] = (self._text, size, seats), store
        return store

    def _repeat_while(self, kernel: Kernel, condition: While) -> bool:
        """Tell the kernel when to stop. False if it could not tell for itself."""
        words, frontier, objects = kernel.frame.words, condition.frontier, self._lowered.objects
        slot = next((slot for slot, x in enumerate(objects) if x is frontier), -1)
        changes = slot in self._plan.written and slot not in self._plan.algebra.full
        words[DEADLINE], words[COUNT_LINES] = time.time_ns() + int(SLICE * 1e9), 1
        words[SURELY_LIGHT], words[WEIGHTS] = int(min(condition.surely_light, _NO_END)), 0
        if not changes or isinstance(frontier, Scalar):
            words[COUNTS] = (
                address(self._cells) + 16 * (slot if changes else len(self._cells) - 1) + 8
            )
            return condition.most == np.inf and (changes or internals.count(frontier) > 0)
        assert isinstance(frontier, Vector)
        store = self._stores[slot]
        words[COUNTS], words[COUNT_LINES] = address(store.tally) + 8 * (LINE + COUNT), store.seats
        weights = condition.weights
        if weights is not None and store.form.is_listed and weights.dtype == np.int64:
            words[WEIGHTS], words[MOST] = address(weights), int(min(condition.most, _NO_END))
            words[FRONTIER_TALLY], words[FRONTIER_LIST] = address(store.tally), address(store.list)
        return True
