"""The processor's instructions that Numba has no name for: atomics, prefetches and bit counts.

Each that touches memory takes a pointer and an index first.
"""

from __future__ import annotations

import platform
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from .symbols import SLEEP, YIELD

_INT32, _INT64, _VOID = ir.IntType(32), ir.IntType(64), ir.VoidType()

int64: Callable[[Any], Any] = np.int64  # in a kernel, the conversion to a plain machine integer


def _instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    """An intrinsic. Its callers leave out the first parameter, Numba's typing context."""
    return intrinsic(definition)


def _on_item(emit: Callable[..., Any], result: Any, pointer: Any, values: int = 0) -> Any:
    """An intrinsic's signature and code: `emit(builder, address of the item, *values)`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = emit(builder, builder.gep(args[0], [args[1]]), *args[2:])
        return context.get_dummy_value() if result is types.none else value

    return result(pointer, types.int64, *[pointer.dtype] * values), generate


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(get_or_insert_function(builder.module, kind, name), args)


@_instruction
def load(typing: Any, pointer: Any, index: Any) -> Any:
    """Read an int64, and see all that its writer did before."""
    return _on_item(lambda b, at: b.load_atomic(at, "acquire", 8), types.int64, pointer)


@_instruction
def store(typing: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Write an int64, after all that this thread did before."""
    return _on_item(lambda b, at, x: b.store_atomic(x, at, "release", 8), types.none, pointer, 1)


@_instruction
def fetch_add(typing: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Add to an integer, and return what it was."""
    return _on_item(
        lambda b, at, x: b.atomic_rmw("add", at, x, "acq_rel"), pointer.dtype, pointer, 1
    )


@_instruction
def fetch_or(typing: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Set bits of an integer, and return what it was."""
    return _on_item(
        lambda b, at, x: b.atomic_rmw("or", at, x, "monotonic"), pointer.dtype, pointer, 1
    )


@_instruction
def fetch_min(typing: Any, pointer: Any, index: Any, value: Any) -> Any:
    """Lower a number to `value`, and return what it was. Neither may be negative."""

    def emit(builder: Any, at: Any, x: Any) -> Any:
        bits = ir.IntType(pointer.dtype.bitwidth)  # such floats are in the order of their bits
        at = builder.bitcast(at, bits.as_pointer())
        old = builder.atomic_rmw("umin", at, builder.bitcast(x, bits), "monotonic")
        return builder.bitcast(old, x.type)

    return _on_item(emit, pointer.dtype, pointer, 1)


@_instruction
def compare_and_swap(typing: Any, pointer: Any, index: Any, old: Any, new: Any) -> Any:
    """Replace an integer by `new` if it is `old`, and return whether it was."""

    def emit(builder: Any, at: Any, old: Any, new: Any) -> Any:
        return builder.extract_value(builder.cmpxchg(at, old, new, "acq_rel", "acquire"), 1)

    return _on_item(emit, types.boolean, pointer, 2)


@_instruction
def prefetch(typing: Any, pointer: Any, index: Any) -> Any:
    """Start to bring an item into the cache. An index out of range does no harm."""

    def emit(builder: Any, at: Any) -> Any:
        at = builder.bitcast(at, ir.IntType(8).as_pointer())
        for_reading, keep, is_data = _INT32(0), _INT32(3), _INT32(1)
        return _call(builder, "llvm.prefetch.p0", _VOID, at, for_reading, keep, is_data)

    return _on_item(emit, types.none, pointer)


@_instruction
def count_bits(typing: Any, word: Any) -> Any:
    """The number of bits that are set."""
    return types.int64(types.int64), lambda c, builder, s, args: builder.ctpop(args[0])


@_instruction
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""
    return types.int64(types.int64), lambda c, b, s, args: b.cttz(args[0], ir.IntType(1)(0))


@_instruction
def bit_length(typing: Any, word: Any) -> Any:
    """As `int.bit_length`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(_INT64(64), builder.ctlz(args[0], ir.IntType(1)(0)))

    return types.int64(types.int64), generate


def _bare_call(name: str | None, result: Any, *args: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, _: Any) -> Any:
        if name:
            _call(builder, name, result, *args)
        return context.get_dummy_value()

    return types.none(), generate


@_instruction
def pause(typing: Any) -> Any:
    """Tell the core that this thread is spinning."""
    x86 = platform.machine().lower() in ("x86_64", "amd64")
    return _bare_call("llvm.x86.sse2.pause" if x86 else None, _VOID)


@_instruction
def give_way(typing: Any) -> Any:
    """Let another thread have this core."""
    return _bare_call(YIELD, _INT32)


@_instruction
def nap(typing: Any) -> Any:
    """Sleep for about the shortest time that the system can."""
    if sys.platform == "win32":
        return _bare_call(SLEEP, _VOID, _INT32(1))  # milliseconds
    return _bare_call(SLEEP, _INT32, _INT32(50))  # microseconds
