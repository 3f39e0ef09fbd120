"""Checks on arguments and memory, with the errors that they raise."""

from __future__ import annotations

import ctypes
import functools
import math
import numbers
import os
import sys
from collections.abc import Callable, Collection
from typing import Any, ParamSpec, TypeVar

import numpy as np
from graphblas.exceptions import OutOfMemory

from ..errors import InputError, InputTypeError, MissingDependencyError, OutOfMemoryError
from .cgroups import memory_quota
from .openmp import share_cores

P = ParamSpec("P")
T = TypeVar("T")


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def whole_number(name: str, value: Any, *, least: int = 0) -> int:
    """Return `value` as an int if it is an integer of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputTypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def real_number(name: str, value: Any) -> float:
    """Return `value` as a float if it is a number other than NaN."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputTypeError(f"{name} must be a number, not {value!r}")
    if value != value:
        raise InputError(f"{name} must be a number, not NaN")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} is too large for a float") from None


def optional_flag(name: str, value: Any) -> bool | None:
    """Return `value` if it is True, False or None: the string "False" must not pass as true."""
    if value is not None and (np.ndim(value) or value not in (True, False)):
        raise InputTypeError(f"{name} must be True, False or None, not {value!r}")
    return None if value is None else bool(value)


def jit_disabled() -> bool:
    """Whether Numba has been told to compile nothing."""
    from numba import config

    return bool(config.DISABLE_JIT)  # type: ignore[attr-defined]


def require_jit(purpose: str) -> None:
    """Refuse work that cannot run as plain Python, if Numba has been told to compile nothing."""
    if jit_disabled():
        raise MissingDependencyError(
            f"{purpose} needs Numba's compiler, which NUMBA_DISABLE_JIT turns off: "
            "unset that variable, and start Python again"
        )


def memory_limit() -> float:
    """The bytes of memory of this machine, or of its container if that has fewer."""
    return min(_physical_memory(), memory_quota())


class _MemoryStatus(ctypes.Structure):
    """Windows's MEMORYSTATUSEX."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("total_physical", ctypes.c_uint64),
        ("rest", ctypes.c_uint64 * 6),
    )


@functools.cache
def _physical_memory() -> float:
    if sys.platform == "win32":
        status = _MemoryStatus(length=ctypes.sizeof(_MemoryStatus))
        known = ctypes.WinDLL("kernel32").GlobalMemoryStatusEx(ctypes.byref(status))
        return status.total_physical if known else math.inf
    return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")


def ensure_fits(num_bytes: float, what: str) -> None:
    """Refuse, before anything is allocated, a size that the memory cannot hold."""
    if num_bytes > 2**27 and num_bytes > (limit := memory_limit()):
        raise OutOfMemoryError(
            f"{what} needs about {min(num_bytes, 1e300) / 2**30:,.4g} GiB, but there are only "
            f"{limit / 2**30:,.1f} GiB of memory: use a smaller graph or a larger machine"
        )


def explains_memory_errors(function: Callable[P, T]) -> Callable[P, T]:
    """Turn a failed allocation, NumPy's or SuiteSparse's, into an `OutOfMemoryError`.

    Every public function that does real work has this guard, so it also calls `share_cores`.
    """

    @functools.wraps(function)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            share_cores()
            return function(*args, **kwargs)
        except OutOfMemoryError:
            raise
        except (MemoryError, OutOfMemory) as error:
            raise OutOfMemoryError(
                f"{function.__qualname__} ran out of memory: free some, or use a smaller graph"
            ) from error

    return guarded
