"""Building a schedule's kernels for a device, and launching them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import DeviceError
from ..compiler.expressions import Expr, Key
from .c import ATOMICS64, FLOAT64, Source
from .devices import Buffer, Device
from .instructions import Kernel
from .schedule import COUNTERS, ENDED_EARLY, Schedule, Target, stop_of


def target_of(device: Device) -> Target:
    return Target(device.grid, device.float64, device.most_turns < math.inf)


class Code:
    """A schedule and its text, which all devices with the same `Target` share."""

    def __init__(self, schedule: Schedule, target: Target, slots: int) -> None:
        self.schedule, self._lanes = schedule, target.grid.lanes
        # With the same names in every step, a driver finds more of them in its cache.
        self.source = self.named([f"slot{number}" for number in range(slots)])
        self.keys = {key for keys in self.source.parameters.values() for key in keys}

    def named(self, names: Sequence[str]) -> Source:
        return Source(self.schedule.kernels, self._lanes, names)

    def lack(self, device: Device) -> str | None:
        """Why the device cannot run it."""
        if FLOAT64 in self.source.extensions and not device.float64:
            return "has no float64"
        if ATOMICS64 in self.source.extensions and not device.atomics64:
            return "has no 64-bit atomic operations"
        return None


class Kernels:
    """Code that is built for a device, with the buffers that only its kernels use.

    Attributes
    ----------
    arguments : dict
        Buffers and numbers by their keys.
    owners : dict
        For the other keys: the object whose attribute each field is.
    """

    def __init__(self, code: Code, device: Device, only: Kernel | None = None) -> None:
        if lack := code.lack(device):
            raise device.unable(lack)
        self._device, self._parameters = device, code.source.parameters
        self._built = device.build(code.source.text) if self._parameters else {}
        self.arguments: dict[Key, Buffer | int] = {}
        self.owners: Mapping[Any, Any] = {}
        self._counters = np.zeros(0, COUNTERS.dtype)
        wanted = code.schedule.kernels if only is None else [only]
        if most := max((len(kernel.counters) for kernel in wanted), default=0):
            self._note_counters(np.zeros(most, COUNTERS.dtype))
            self.arguments[COUNTERS.key] = device.upload(self._counters)
        for key in code.keys:
            if key[1].startswith("partial_sums"):
                width = 1 if key[1].endswith("seen") else 8
                self.arguments[key] = device.empty(width * device.grid.groups)

    def _argument(self, key: Key) -> Any:
        found = self.arguments.get(key)
        return getattr(self.owners[key[0]], key[1]) if found is None else found

    def _value(self, x: Expr) -> int:
        """A bound of a loop is a product of parameters."""
        if x.op == "mul":
            return math.prod(map(self._value, x.args))
        return x.what if x.op == "constant" else self._argument(x.what)

    def launch(self, kernel: Kernel, cost: int = 1, most_chunk: int | None = None) -> bool:
        """Start a kernel, whose iterations visit up to `cost` entries. False if it has none."""
        groups = 1
        if (loop := kernel.loop) is not None:
            count = self._value(stop_of(loop)) - self._value(loop.start)
            groups = self._spread(kernel, count, cost, most_chunk) if count else 0
            self.arguments[loop.name, "groups"] = groups
        if groups:
            arguments = map(self._argument, self._parameters[kernel.name])
            self._device.launch(self._built[kernel.name], groups, *arguments)
        return groups > 0

    def _spread(self, kernel: Kernel, count: int, cost: int, most_chunk: int | None) -> int:
        """The number of groups. Sets the parameters by which they divide the iterations."""
        lanes, chunk, _, most = self._device.grid
        tiles, worthwhile = -(-count // lanes), min(-(-count * cost // chunk), most)
        share = 1
        if ("", "share") in self._parameters[kernel.name]:
            share = max(worthwhile // tiles, 1)
        groups = min(tiles * share, most if lanes > 1 else worthwhile)
        self.arguments["", "share"] = share
        self.arguments["", "chunk"] = min(-(-count // groups), most_chunk or chunk)
        return groups

    def count(self, kernel: Kernel) -> None:
        """Wait for a kernel that has been launched, and add what it has counted to the owners."""
        if not kernel.counters:
            return
        device, before = self._device, self._counters
        self._note_counters(device.read(self.arguments[COUNTERS.key], len(before), before.dtype))
        gains = (self._counters - before).view(np.int32).tolist()
        for key, gain in zip(kernel.counters, gains, strict=False):
            if key != ENDED_EARLY:
                owner = self.owners[key[0]]
                setattr(owner, key[1], getattr(owner, key[1]) + gain)
            elif gain:
                raise DeviceError(
                    f"the OpenCL device {device.name} ended a loop early: use another"
                )

    def _note_counters(self, counters: np.ndarray) -> None:
        self._counters = counters
        for number, value in enumerate(counters.tolist()):
            self.arguments["", f"counter{number}"] = value
