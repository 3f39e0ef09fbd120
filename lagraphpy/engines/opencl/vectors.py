"""Running a step of vector statements. Between its kernels, only counts come back to the host."""

from __future__ import annotations

import functools
import math
from time import perf_counter
from typing import Any

import numpy as np
from graphblas import Scalar

from ..._core import internals
from ..._core.interrupts import uninterrupted
from ...errors import DeviceError
from ..condition import While
from ..plan.effects import starts_anew
from ..plan.lower import Lowered, Op, is_by_column, stored_rows
from ..plan.passes import Pass
from ..registry import SLICE, NoKernel, Runner, empty_scalar
from ..statements import Program
from .devices import MOST_INDEX, Buffer, Device
from .matrices import Rows, resident
from .routines import turns
from .runner import Kernels
from .stores import Store, store_for
from .vector_kernel import Output, VectorKernel, cell_of, host_of

_kernel_of = functools.lru_cache(maxsize=512)(VectorKernel)
_VECTOR_FIELDS = ("values", "flags", "list", "spare", "count")
EDGE_TURNS, ROW_TURNS = 4, 16  # of its loops that a lane may make for an entry, and for a long row


class Vectors(Runner):
    engine = "opencl"
    # Below the cost at which SSSP sweeps, which would take its distances by way of the host.
    push_cost = 3.0

    def __init__(self, program: Program, device: Device) -> None:
        self._program, self._device = program, device
        with device.working():
            self._plan_for_now()

    @property
    def source(self) -> str:
        return self._text.text

    def _plan_for_now(self) -> None:
        """Plan for the objects as they are: a kernel relies on a full vector being so."""
        device, lowered = self._device, Lowered(self._program)
        if (size := max(lowered.sizes, default=1)) > MOST_INDEX:
            raise NoKernel("its vectors are too long to be stored densely")
        device.check_turns(ROW_TURNS * turns(device, size))
        text = _kernel_of(lowered.shape, device.grid, device.float64, device.most_turns < math.inf)
        self._kernels, self._lowered, self._text = Kernels(text, device), lowered, text
        slots, ops = text.slots, lowered.shape.ops
        self._keys = {key for keys in text.parameters.values() for key in keys}
        self._written = {op.out for op in ops}
        self._relied_on = {slot for slot in text.algebra.full if not starts_anew(slot, ops)}
        self._needed = set(text.doubtful(list(ops))) - self._written

        # For each vector that is stored, the buffers that it needs beside its values.
        used = {key[0] for key in self._keys if key[1] in _VECTOR_FIELDS} | text.walked
        used |= {slot for loop in text.passes for slot in loop.effects.outputs}
        self._fields = {
            slot: ["flags"] * (slot not in text.algebra.full)
            + ["list"] * (slot in text.walked)
            + ["spare"] * ((slot, "spare") in self._keys)
            for slot in sorted(used - text.pushes.keys())
            if slots[slot].ndim == 1
        }
        self._words = np.zeros(2 * len(slots) + 2, np.int64)
        self._scalars = {
            slot: internals.Cell(lowered.objects[slot], self._words.ctypes.data + 16 * slot)
            for slot, about in enumerate(slots)
            if not about.ndim and not about.temporary
        }
        self._allocate()

    def _allocate(self) -> None:
        """The work space, which lasts as long as the runner."""
        device, text = self._device, self._text
        self._given: dict[Any, Buffer | int] = {
            "tally": device.empty(4 * len(text.slots) + 4),
            "scalars": device.empty(self._words.nbytes),
        }
        for slot, monoid in text.pushes.items():
            self._given[slot, "cells"] = device.filled(cell_of(monoid), self._size(slot))
            self._given[slot, "list"] = device.empty(4 * self._size(slot))
        for slot, monoid in text.running.items():
            self._given[slot, "sums"] = device.empty(device.grid.groups * monoid.dtype.itemsize)
            self._given[slot, "seen"] = device.empty(device.grid.groups)
        self._temporaries = {
            slot: Store(device, text.slots[slot].dtype, self._size(slot))
            for slot in self._fields
            if text.slots[slot].temporary
        }
        self._stores: dict[int, Store] = {}
        self._matrices: dict[int, Rows] = {}

    def _size(self, slot: int) -> int:
        return self._lowered.sizes[self._text.slots[slot].size]

    def run(self, condition: While | None, limit: int) -> int:
        with self._device.working():
            while not self._fits():
                self._plan_for_now()
            try:
                self._hand_over()
                with uninterrupted():
                    return self._repeat(condition, limit)
            finally:
                self._device.finish()  # a kernel may still be reading what was borrowed
                self._stores, self._matrices = {}, {}

    def _fits(self) -> bool:
        """Load the scalars. False if the objects no longer fit the plan."""
        lowered = self._lowered
        self._words[-1] = 0
        for slot, cell in self._scalars.items():
            self._words[2 * slot + 1] = present = cell.load()
            if not present and slot in self._needed:
                raise NoKernel("it applies an operator to an empty Scalar")
        for slot in self._relied_on:
            thing = lowered.objects[slot]
            if thing is not None and internals.count(thing) < math.prod(thing.shape):
                return False
        return all(is_by_column(lowered.objects[s]) == way for s, way in lowered.by_column.items())

    def _hand_over(self) -> None:
        """Bring the objects to the device. All that the rounds need is allocated here."""
        device, objects = self._device, self._lowered.objects
        for slot, by_column in self._lowered.by_column.items():
            if (slot, "starts") in self._keys:
                csr, one = stored_rows(objects[slot], by_column)
                rows = resident(device, objects[slot], csr, one, (slot, "values") in self._keys)
                per_tile = EDGE_TURNS * rows.longest + ROW_TURNS * device.grid.lanes
                device.check_turns(
                    turns(device, csr.size) * per_tile * len(self._lowered.by_column)
                )
                self._matrices[slot] = rows
        for slot, fields in self._fields.items():
            store = self._stores[slot] = self._temporaries.get(slot) or store_for(
                device, objects[slot], slot in self._written
            )
            for field in fields:
                store.provide(field)
            if "flags" in fields:
                store.update_flags()
        if "scalars" in self._keys:
            device.write(self._given["scalars"], self._words)

    def _repeat(self, condition: While | None, limit: int) -> int:
        rounds, deadline = 0, perf_counter() + SLICE
        try:
            while True:
                for number, loop in enumerate(self._text.passes):
                    self._pass(number, loop)
                rounds += 1
                if condition is None or rounds == limit or perf_counter() > deadline:
                    return rounds
                if isinstance(condition.frontier, Scalar) or not condition.holds():
                    return rounds
        finally:
            if written := self._written & self._scalars.keys():
                self._read_scalars()
                for slot in written:
                    self._scalars[slot].save(bool(self._words[2 * slot + 1]))

    # One pass.

    def _argument(self, key: Any) -> Buffer | int:
        if key in self._given:
            return self._given[key]
        slot, field = key
        if slot in self._matrices:
            return getattr(self._matrices[slot], field)
        return getattr(self._stores[slot], "entries" if field == "count" else field)

    def _launch(self, name: str, groups: int, counts: bool = False, **numbers: int) -> list[int]:
        """Run a kernel. If it `counts`, wait for it and return its tally."""
        device, tally, length = self._device, self._given["tally"], len(self._text.slots) + 1
        if not groups:
            return [0] * length
        if counts:
            device.fill(tally, np.int32(0), length)
        self._given.update(numbers)
        self._kernels.launch(name, groups, self._argument)
        return device.read(tally, length, np.int32).tolist() if counts else []

    def _listed(self, slot: int) -> int:
        """Make a slot's list ready, and return its length."""
        self._stores[slot].update_list(self._given["tally"])
        return self._stores[slot].entries

    def _pass(self, number: int, loop: Pass) -> None:
        text, host = self._text, host_of(loop)
        self._on_scalars(2 * number, loop.before, loop.ops)
        touched = self._push(number, loop.push) if loop.push else 0
        if loop.drivers == ():
            visits = 0
        elif host is None:
            visits = self._lowered.sizes[loop.size]
        else:
            visits = touched if host in text.pushes else self._listed(host)
        if host is not None or not visits:
            for slot in loop.overwritten:
                self._stores[slot].clear()
        groups, outputs = self._device.groups_for(visits), text.outputs[number]
        tally = self._launch(f"pass_{number}", groups, bool(outputs), visits=visits)
        for slot in loop.effects.outputs if visits else ():
            self._note(self._stores[slot], outputs.get(slot), tally[slot] if tally else 0)
        self._given["groups"] = groups
        self._on_scalars(2 * number + 1, loop.after, [], bool(loop.effects.sums))

    def _note(self, store: Store, output: Output | None, gain: int) -> None:
        """Bring a store up to date with what a pass has written to it."""
        if output is None:
            if store.entries < store.size:
                store.entries, store.flagged, store.listed = store.size, False, False
        elif output.anew:
            store.entries, store.listed = gain, output.listed
            if output.listed:
                store.list, store.spare = store.spare, store.list
        else:
            store.entries, store.listed = store.entries + gain, store.listed and output.listed

    def _push(self, number: int, op: Op) -> int:
        """Returns the number of cells that it has touched."""
        (vector, matrix), device = op.inputs, self._device
        if vector in self._text.walked:
            visits = self._listed(vector)
        else:
            visits = self._lowered.objects[matrix].shape[self._lowered.by_column[matrix]]
        tiles = -(-visits // device.grid.lanes)
        groups = device.groups_for(visits * self._matrices[matrix].longest)
        groups = max(groups, min(tiles, device.grid.groups)) if device.grid.lanes > 1 else groups
        share = max(groups // max(tiles, 1), 1)
        groups = min(groups, tiles * share)
        tally = self._launch(f"push_{number}", groups, True, visits=visits, share=share)
        if tally[-1]:
            raise DeviceError(f"the OpenCL device {device.name} ended a loop early: use another")
        return tally[op.out]

    def _on_scalars(self, turn: int, ops: list[Op], coming: list[Op], sums: bool = False) -> None:
        """Run statements on scalars, and check that they and the `coming` ones lack none."""
        if ops or sums:
            self._given.setdefault("groups", 0)
            self._launch("scalars", 1, turn=turn)
        needed = [slot for slot in self._text.doubtful(coming) if slot in self._written]
        if needed or (ops and self._text.doubtful(ops)):
            self._read_scalars()
            if self._words[-1] or not all(self._words[2 * slot + 1] for slot in needed):
                raise empty_scalar()

    def _read_scalars(self) -> None:
        self._words[:] = self._device.read(self._given["scalars"], len(self._words), np.int64)
