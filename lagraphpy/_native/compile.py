"""Compiling with Numba, and keeping the machine code on disk.

A kernel sees each array as a bare pointer, as C would. It allocates nothing, counts no references
and checks no index, so threads share nothing but the data, and it compiles quickly. Kernels do
without `:=`, which Numba mistranslates in a loop's condition.
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Hashable
from typing import Any

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import NativeValue, models, register_model, unbox

from .._core.checks import require_jit
from ..errors import MissingDependencyError
from .cache import SafeCache
from .symbols import MEMORY, THREADING, unresolved

_BARE: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_machine_code: dict[Hashable, Callable[..., None]] = {}


def cached_jit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Like `numba.njit(cache=True)`, but whatever befalls the cache costs only time.

    Under NUMBA_DISABLE_JIT the function stays plain Python.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        compiled = numba.njit(**options)(function)
        if compiled is not function:
            with contextlib.suppress(Exception):  # as where no folder can be written
                compiled._cache = SafeCache(function)
        return compiled

    return decorate


def kernel(function: Callable[..., None]) -> Any:
    """A function of `(team, me, ...)` that `Team.run` runs on each of its threads."""
    return cached_jit(nogil=True, **_BARE)(function)


def routine(function: Callable[..., Any]) -> Any:
    """A function that only kernels call."""
    return numba.njit(**_BARE | {"no_cpython_wrapper": True})(function)


class _PointerType(numba.types.CPointer):
    """A C pointer that can be passed from Python."""


register_model(_PointerType)(models.PointerModel)


@unbox(_PointerType)
def _unbox_pointer(kind: Any, pointer: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(pointer, "address")
    value = c.builder.bitcast(c.pyapi.long_as_voidptr(address), c.context.get_value_type(kind))
    c.pyapi.decref(address)
    return NativeValue(value)


class _Pointer:
    """The address of an array, which it keeps alive."""

    def __init__(self, array: np.ndarray) -> None:
        self.array = np.ascontiguousarray(array)
        self.address = self.array.ctypes.data

    @property
    def _numba_type_(self) -> Any:
        return _PointerType(numba.from_dtype(self.array.dtype))


def lowered(argument: Any) -> Any:
    """An argument as a kernel takes it: arrays become pointers, in named tuples too."""
    if isinstance(argument, tuple):
        return type(argument)(*map(lowered, argument))
    return _Pointer(argument) if isinstance(argument, np.ndarray) else argument


def machine_code(function: Any, arguments: tuple[Any, ...]) -> Callable[..., None]:
    """A kernel compiled for such lowered arguments."""
    key = function, _types(arguments)  # `numba.typeof` takes longer than a small graph's search
    if key not in _machine_code:
        require_jit("a compiled kernel")
        if missing := unresolved(*THREADING, *MEMORY):
            raise MissingDependencyError(
                f"a compiled kernel needs {missing[0]}, which this system's C library lacks"
            )
        _machine_code[key] = function.compile(tuple(map(numba.typeof, arguments)))
    return _machine_code[key]


def _types(argument: Any) -> Any:
    if isinstance(argument, tuple):
        return type(argument), *map(_types, argument)
    return argument.array.dtype.str if isinstance(argument, _Pointer) else type(argument)


if hasattr(os, "register_at_fork"):  # a child must not inherit half of a compilation
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )
