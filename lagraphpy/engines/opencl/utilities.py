"""Small kernels that put a vector into a format, and take it out. None depends on an operator."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiler.expressions import Array, cast, parameter, select, variable
from ..compiler.ir import ABSENT, FLAG, PRESENT, TOMBSTONE, Append, Builder, Forall
from ..operators import INT32, INT64
from .devices import Buffer, Device
from .instructions import Kernel
from .kernels import Code, Kernels, target_of
from .schedule import Target, scheduled

AT = variable("at")
FLAGS, LIST = Array(0, "flags", FLAG), Array(0, "list", INT32)

# It writes the body of a loop over `AT`, for values of an unsigned type. The vector is in slot 0.
Utility = Callable[[Builder, np.dtype], None]


def _fill(code: Builder, word: np.dtype) -> None:
    """Set the words to two values in turn."""
    value = select((AT & 1).eq(0), parameter("", "even"), parameter("", "odd"))
    code.store(Array("", "words", word), AT, value)


def compact(code: Builder, _: np.dtype) -> None:
    """List the entries, and drop the tombstones."""
    code.emit(Append(0, AT, given=FLAGS[AT].eq(PRESENT)))
    with code.when(FLAGS[AT].eq(TOMBSTONE)):
        code.store(FLAGS, AT, ABSENT)


def scatter(code: Builder, word: np.dtype) -> None:
    """Give the listed indices their values."""
    i = code.let("i", cast(LIST[AT], INT64))
    code.store(Array(0, "values", word), i, Array("", "packed", word)[AT])
    code.store(FLAGS, i, PRESENT)


def gather(code: Builder, word: np.dtype) -> None:
    """Copy out one listed entry in every `stride`."""
    i = code.let("i", cast(LIST[AT * parameter("", "stride")], INT64))
    code.store(Array("", "rows", INT32), AT, i)
    code.store(Array("", "packed", word), AT, Array(0, "values", word)[i])


@functools.cache
def _program(target: Target) -> tuple[Code, dict[tuple[Utility, int], Kernel]]:
    """All are built at once, since a driver takes about as long for each program."""
    code, keys = Builder(), list(itertools.product((_fill, compact, scatter, gather), (1, 2, 4, 8)))
    for utility, width in keys:
        name = f"{utility.__name__.strip('_')}_{width}"
        with code.inside(Forall(name, name, AT, [], [], stop=parameter("", "count"))):
            utility(code, np.dtype(f"u{width}"))
    schedule = scheduled(code.block, target)
    return Code(schedule, target, 1), dict(zip(keys, schedule.kernels, strict=True))


def run(
    device: Device, utility: Utility, count: int, width: int, store: Any = None, **arguments: Any
) -> None:
    """Run a utility for so many iterations, on values of `width` bytes."""
    # None has a race, so the check of a vector's length is enough to keep its loops short.
    code, by_key = _program(target_of(device)._replace(limits_loops=False))
    kernels = Kernels(code, device, only=(kernel := by_key[utility, width]))
    kernels.arguments |= {("", field): x for field, x in (arguments | {"count": count}).items()}
    kernels.owners = {0: store}
    if kernels.launch(kernel):
        kernels.count(kernel)


def fill(device: Device, buffer: Buffer, pattern: np.ndarray | np.generic, count: int) -> Buffer:
    """Repeat a value, or a pair. Apple's own fill is faulty, and NVIDIA's from 2 GiB."""
    width = pattern.itemsize
    even, odd = np.resize(pattern, 2).view(f"i{width}").tolist()
    run(device, _fill, count * pattern.size, width, words=buffer, even=even, odd=odd)
    return buffer


def filled(device: Device, pattern: np.ndarray | np.generic, count: int) -> Buffer:
    return fill(device, device.empty(count * pattern.nbytes), pattern, count)
