"""Running a segment of vector statements: handing its objects to the kernel, and back."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core import internals
from ..._core.checks import memory_limit
from ..._core.interrupts import uninterrupted
from ..compiler.interface import Format, Interface
from ..compiler.signature import Facts, Signature
from ..condition import While
from ..entries import put_entries
from ..facts import observe, slot_names, translation
from ..operands import VectorOperands
from ..partition import Segment
from ..registry import SLICE, NoKernel
from ..segments import GuardFailed, KernelRunner
from ..statements import Program
from . import stacks, stores
from .frame import (
    BUDGET,
    COUNT,
    COUNT_LINES,
    COUNTS,
    FRONTIER_COUNTERS,
    FRONTIER_LIST,
    MOST,
    SURELY_LIGHT,
    WEIGHTS,
    WORK,
    address,
)
from .kernel import Compiled, Kernel, compiled, is_compiled, threads_for
from .matrices import MatrixArgument
from .stores import Store, WorkSpace

if TYPE_CHECKING:
    from .instructions import Function

FIRST_BUDGET = 1 << 20  # of work in one call. It is then adjusted to take `SLICE`.
STRIPE = 1024  # rows that go to one copy of an accumulator: a few pages of the matrix
_NO_END = 2**62


def _build(signature: Signature) -> tuple[list[Function], Interface]:
    from ..compiler import formats, vector_loops
    from . import schedule

    plan = formats.Plan(signature)
    return schedule.rounds(vector_loops.lower(plan)), plan.interface()


class _Variant:
    """A segment's kernel for objects with certain facts."""

    def __init__(self, segment: Segment, facts: tuple[Facts, ...]) -> None:
        translated = translation(segment, facts, compact_pulls=True)
        self.signature, self.operands = translated.signature, translated.operands
        self.budget = FIRST_BUDGET

    @functools.cached_property
    def code(self) -> Compiled:
        return compiled(self.signature, functools.partial(_build, self.signature))

    def is_compiled(self) -> bool:
        return "code" in vars(self) or is_compiled(self.signature)


_variant = functools.lru_cache(maxsize=1024)(_Variant)


class Vectors(KernelRunner):
    engine, push_cost = "fused", 2.5

    def __init__(self, program: Program, segment: Segment) -> None:
        self._program, self._segment = program, segment
        self._choose_variant()

    def _choose_variant(self) -> None:
        """A kernel relies on a full vector being so."""
        self._variant = _variant(self._segment, observe(self._program, self._segment))
        self._call: _Call | None = None

    def is_compiled(self) -> bool:
        return self._variant.is_compiled()

    @property
    def source(self) -> str:
        from ..compiler import formats, python, vector_loops

        plan = formats.Plan(self._variant.signature)
        names = slot_names(self._program, self._variant.operands, plan.slots)
        return python.render(vector_loops.lower(plan), names)

    def run(self, condition: While | None, limit: int) -> int:
        while True:  # it ends, since a kernel fits the facts that it was chosen for
            self._call = call = self._call or _Call(self._program, self._variant)
            if call.operands.fit():
                break
            self._choose_variant()
        with uninterrupted():
            try:
                return call.run(condition, limit)
            finally:
                self.useful_seconds += call.kernel.seconds


class _Call:
    """A kernel, and the objects that its frame is to point to."""

    def __init__(self, program: Program, variant: _Variant) -> None:
        self.kernel, self._program, self._variant = Kernel(variant.code), program, variant
        self._interface: Interface = variant.code.interface
        slots, frame, dimensions = self._interface.slots, self.kernel.frame, program.dimensions
        self.operands = operands = VectorOperands(program, self._interface, variant.operands)
        self._objects, self._sizes, self._size = operands.objects, operands.sizes, operands.longest
        if self._size > 1 << 24 and 16 * self._size * len(self._interface.vectors) > memory_limit():
            raise NoKernel("its vectors are too long to be stored densely")
        for number, length in enumerate(dimensions):
            frame.put(("", f"n{number}"), length)
        operands.words[-1] = 1  # the count of a frontier that the step does not change
        self._matrices: dict[int, MatrixArgument] = {}
        for slot, about in enumerate(slots):
            if about.kind == "scalar":
                frame.put((slot, "values"), operands.address(slot), 1, operands.words)
                frame.put((slot, "flags"), operands.address(slot) + 8, 1, operands.words)
            elif about.kind == "matrix":
                self._matrices[slot] = MatrixArgument(
                    self._objects[slot], slot, about.facts.by_column
                )
        self._entries = sum([internals.count(self._objects[slot]) for slot in self._matrices])
        self._stores: dict[int, Store] = {}
        self._work_space: dict[int, WorkSpace] = {}
        self._threads = 0

    def run(self, condition: While | None, limit: int) -> int:
        kernel, variant, self.kernel.seconds = self.kernel, self._variant, 0.0
        self._hand_over(threads_for(self._size, self._entries))
        if condition is None or not self._repeat_while(condition):
            limit = 1
        if limit > 2:
            for slot in self._interface.written & self._stores.keys() & self._objects.keys():
                self._stores[slot].partition_by_index()
        kernel.frame.words[BUDGET] = variant.budget
        rounds, failure = divmod(kernel.call(self._threads, min(limit, _NO_END >> 16)), 1 << 16)

        if limit > 1 and (work := kernel.frame.words[WORK]) > variant.budget:
            variant.budget = int(min(work * SLICE / kernel.seconds, 16 * work, _NO_END))
        for matrix in self._matrices.values():
            matrix.charge(kernel.seconds / len(self._matrices))
        self.operands.save_scalars()
        if failure:
            statement, temporaries = self._interface.guards[failure - 1]
            for slot in temporaries:
                thing = self.operands.materialize(slot)
                if slot in self._stores:
                    put_entries(thing, *self._stores[slot].entries())
            raise GuardFailed(rounds, statement)
        return rounds

    def _hand_over(self, threads: int) -> None:
        """Point the frame at the objects' arrays."""
        interface, frame, overwritten = self._interface, self.kernel.frame, []
        if threads != self._threads:
            self._make_work_space(threads)
        for slot, thing in self._objects.items():
            about, written = interface.slots[slot], slot in interface.written
            if about.kind == "matrix":
                self._matrices[slot].put_in(frame)
            elif about.kind == "stack":
                operand = self._program.template.operands[self._variant.operands[slot] or 0]
                shape = tuple(self._program.dimensions[k] for k in operand.shape)
                grows = (slot, "capacity") in frame.layout
                stacks.packed(thing, operand.dtype, shape, grows).put_in(frame, slot)
            elif slot not in interface.vectors:
                continue
            elif not _is_collection(thing):
                frame.put_array((slot, "values"), thing.array)
            elif (form := interface.vectors[slot].format) is not Format.FULL:
                self._use(
                    slot, (stores.taken if written else stores.borrowed)(thing, form, threads)
                )
            elif slot in interface.needs_full:
                self._put_full(slot, *stores.full_values(thing, written))
            else:
                overwritten.append(slot)
        for slot in overwritten:  # last, since all before may still fail and change nothing
            self._put_full(slot, *stores.overwritten_values(self._objects[slot]))

    def _put_full(self, slot: int, values: int, keep: Any) -> None:
        self.kernel.frame.put((slot, "values"), values, self._sizes[slot], keep)

    def _use(self, slot: int, store: Store) -> None:
        if self._stores.get(slot) is not store:
            store.put_in(self.kernel.frame, slot)
            self._stores[slot] = store

    def _make_work_space(self, threads: int) -> None:
        # The copies of an accumulator take no more memory than the matrices.
        copies = min(threads, 2 + self._entries // self._size)
        self.kernel.put({"copies": copies, "stripe": min(STRIPE, 1 + self._size // (4 * copies))})
        for slot, vector in self._interface.vectors.items():
            if slot not in self._objects:
                size = self._sizes[slot] * (copies if vector.privatized else 1)
                dtype = self._interface.slots[slot].dtype
                self._work_space[slot] = WorkSpace(vector, dtype, size, threads)
                self._use(slot, self._work_space[slot].store)
        self._threads = threads

    def _repeat_while(self, condition: While) -> bool:
        """Tell the kernel when to stop. False if it could not tell for itself."""
        header, frontier, interface = self.kernel.frame.words, condition.frontier, self._interface
        slot = next((slot for slot, thing in self._objects.items() if thing is frontier), None)
        header[SURELY_LIGHT] = int(min(condition.surely_light, _NO_END))
        header[COUNT_LINES], header[WEIGHTS] = 1, 0
        if slot is None or slot not in interface.written or slot in interface.full:
            header[COUNTS] = self.operands.address(len(interface.slots)) + 8
            return condition.most == math.inf and condition.size() > 0
        if slot not in self._stores:  # a scalar or a stack
            header[COUNTS] = self.operands.address(slot) + 8
            if interface.slots[slot].kind == "stack":
                header[COUNTS] = frontier._packed.depth.buffer_info()[0]
            return slot in self.operands.scalars or interface.slots[slot].kind == "stack"
        store, weights = self._stores[slot], condition.weights
        counters = store.counters.buffer_info()[0]
        header[COUNTS], header[COUNT_LINES] = counters + 8 * COUNT, store.threads
        if weights is not None and store.format.is_listed and weights.dtype == np.int64:
            header[WEIGHTS], header[MOST] = address(weights), int(min(condition.most, _NO_END))
            header[FRONTIER_COUNTERS], header[FRONTIER_LIST] = counters, address(store.list)
        return True


def _is_collection(thing: Any) -> bool:
    return type(thing) is not internals.IndexArray
