"""Running a segment of vector statements. Between its kernels, the host reads only counts."""

from __future__ import annotations

import functools
from time import perf_counter

import numpy as np
from graphblas import Scalar

from ..._core import internals
from ..._core.interrupts import uninterrupted
from ..compiler import ir, vector_loops
from ..compiler.formats import Options, Plan
from ..compiler.interface import Format
from ..compiler.signature import Signature
from ..condition import While
from ..facts import observe, slot_names, stored_rows, translation
from ..operands import VectorOperands
from ..operators import number_of
from ..partition import Segment
from ..registry import SLICE, NoKernel
from ..segments import GuardFailed, KernelRunner
from ..statements import Program
from . import schedule
from .devices import Device
from .instructions import Kernel
from .kernels import Code, Kernels, target_of
from .matrices import Upload, resident
from .stores import Store, store_for

EDGE_TURNS, ROW_TURNS = 4, 16  # of its loops that a lane may make for an entry, and for a long row
SCALARS = "", "scalars"

_translation = functools.lru_cache(maxsize=512)(translation)


class _Variant(Code):
    """The kernels of a signature."""

    def __init__(self, signature: Signature, target: schedule.Target) -> None:
        if any(slot.kind == "stack" for slot in signature.slots):
            raise NoKernel("it uses a Stack")
        plan = Plan(signature, Options(races=False, lists=False, float64=target.float64))
        self.interface = plan.interface()
        scheduled = schedule.of_vectors(vector_loops.lower(plan), plan.slots, target)
        super().__init__(scheduled, target, len(plan.slots))
        self.matrices = {
            name: [owner for owner, field in keys if field == "indptr"]
            for name, keys in self.source.parameters.items()
        }
        self.guarded = {
            kernel.name
            for kernel in scheduled.kernels
            if any(type(s) is ir.Return for s in ir.walk(kernel.body))
        }


_variant = functools.lru_cache(maxsize=512)(_Variant)


class Vectors(KernelRunner):
    engine = "opencl"
    # Below the cost at which SSSP sweeps, which would take its distances by way of the host.
    push_cost = 3.0

    def __init__(self, program: Program, segment: Segment, device: Device) -> None:
        self._program, self._segment, self._device = program, segment, device
        with device.working():
            self._choose_variant()

    def is_compiled(self) -> bool:
        return True

    @property
    def source(self) -> str:
        slots = self._interface.slots
        return self._variant.named(slot_names(self._program, self._numbers, slots)).text

    def _choose_variant(self) -> None:
        """Plan for the objects as they are: a kernel relies on a full vector being so."""
        program, device = self._program, self._device
        translated = _translation(self._segment, observe(program, self._segment), False)
        variant = _variant(translated.signature, target_of(device))
        operands = VectorOperands(program, variant.interface, translated.operands)
        device.check_turns(ROW_TURNS * device.tiles_each(operands.longest))
        self._kernels = Kernels(variant, device)
        self._variant, self._interface = variant, variant.interface
        self._operands, self._numbers = operands, translated.operands
        self._words = np.frombuffer(operands.words, np.int64)
        self._kernels.arguments |= {("", f"n{k}"): n for k, n in enumerate(program.dimensions)}
        self._kernels.arguments[SCALARS] = device.empty(self._words.nbytes)
        temporaries = self._interface.vectors.keys() - operands.objects.keys()
        self._work_space = {slot: self._temporary(slot) for slot in temporaries}

    def _temporary(self, slot: int) -> Store:
        device, dtype = self._device, self._interface.slots[slot].dtype
        size = self._operands.sizes[slot]
        form, _, identity, _ = self._interface.vectors[slot]
        if slot in self._variant.schedule.cells:
            return Store.of_cells(device, number_of(identity or "0", dtype), size)
        if form is Format.FULL:
            return Store(device, dtype, size, device.empty(size * dtype.itemsize))
        return Store.empty(device, dtype, size)

    def run(self, condition: While | None, limit: int) -> int:
        with self._device.working():
            while not self._operands.fit():
                self._choose_variant()
            try:
                self._hand_over()
                with uninterrupted():
                    return self._repeat(condition, limit)
            finally:
                self._device.finish()  # a kernel may still be reading what was borrowed
                self._kernels.owners = {}

    def _hand_over(self) -> None:
        """Bring the objects to the device. All that the rounds need is allocated here."""
        device, interface, keys = self._device, self._interface, self._variant.keys
        matrices: dict[int, Upload] = {}
        stores = dict(self._work_space)
        for slot, thing in self._operands.objects.items():
            about = interface.slots[slot]
            if about.kind == "matrix" and (slot, "indptr") in keys:
                rows = stored_rows(thing, about.facts.by_column)
                matrices[slot] = resident(device, thing, *rows, (slot, "data") in keys)
            elif slot in interface.vectors and type(thing) is internals.IndexArray:
                indices = device.upload(thing.array)
                stores[slot] = Store(device, about.dtype, len(thing.array), indices)
            elif slot in interface.vectors:
                stores[slot] = store_for(device, thing, slot in interface.written)
        for matrix in matrices.values():
            per_tile = EDGE_TURNS * matrix.longest + ROW_TURNS * device.grid.lanes
            tiles = device.tiles_each(max(matrix.nrows, self._operands.longest))
            device.check_turns(tiles * per_tile * len(matrices))
        for slot, store in stores.items():
            store.provide(interface.vectors[slot].format, (slot, "next_list") in keys)
        if SCALARS in keys:
            self._words[-1] = 0  # no guard has failed
            device.write(self._kernels.arguments[SCALARS], self._words)
        self._kernels.owners = {**stores, **matrices}

    def _repeat(self, condition: While | None, limit: int) -> int:
        rounds, deadline = 0, perf_counter() + SLICE
        while not (failure := self._round()):
            rounds += 1
            if condition is None or rounds == limit or perf_counter() > deadline:
                break
            if isinstance(condition.frontier, Scalar) or not condition.holds():
                break
        if self._interface.written & self._operands.scalars.keys():
            self._read_scalars()
            self._operands.save_scalars()
        if failure:
            statement, temporaries = self._interface.guards[failure - 1]
            for slot in temporaries:
                thing = self._operands.materialize(slot)
                if slot in self._work_space:
                    self._work_space[slot].give_back(thing)
            raise GuardFailed(rounds, statement)
        return rounds

    def _round(self) -> int:
        """Returns 0, or 1 plus the number of a guard that has failed."""
        variant, kernels, owners = self._variant, self._kernels, self._kernels.owners
        for slot in self._interface.written & self._interface.vectors.keys():
            owners[slot].will_be_written(self._interface.vectors[slot].format)
        for step in variant.schedule.steps:
            if not isinstance(step, Kernel):
                owners[step.slot].swap()
                continue
            cost = 1 + sum([owners[slot].longest for slot in variant.matrices[step.name]])
            if kernels.launch(step, cost):
                kernels.count(step)
            if step.name in variant.guarded:
                self._read_scalars()
                if self._words[-1]:
                    return int(self._words[-1])
        return 0

    def _read_scalars(self) -> None:
        buffer = self._kernels.arguments[SCALARS]
        self._words[:] = self._device.read(buffer, len(self._words), np.int64)
