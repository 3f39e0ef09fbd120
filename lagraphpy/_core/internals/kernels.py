"""Which types the SuiteSparse at hand has compiled kernels for.

A build may leave out the kernels of any type, as the wheel for Linux on ARM does with INT32. Its
products then run on generic kernels, which call a function for each entry. No option tells of this,
but the library's diagnostic output, its "burble", names the kernel that a call has used.
"""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from graphblas import Matrix, Vector, semiring
from suitesparse_graphblas import ffi, lib

_messages: list[bytes] = []


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p)
def _printf(message: bytes) -> int:
    """It is never freed, since a call on another thread may still be about to print."""
    _messages.append(message)
    return 0


@contextmanager
def burble() -> Iterator[list[bytes]]:
    """Gather what SuiteSparse would print about the calls in a block, as printf's formats."""
    printf, was_on = ffi.new("void **"), ffi.new("int32_t *")
    lib.GxB_Global_Option_get_FUNCTION(lib.GxB_PRINTF, printf)
    lib.GxB_Global_Option_get_INT32(lib.GxB_BURBLE, was_on)
    ours = ffi.cast("void *", ctypes.cast(_printf, ctypes.c_void_p).value)
    _messages.clear()
    lib.GxB_Global_Option_set_FUNCTION(lib.GxB_PRINTF, ours)
    lib.GxB_Global_Option_set_INT32(lib.GxB_BURBLE, True)
    try:
        yield _messages
    finally:
        lib.GxB_Global_Option_set_INT32(lib.GxB_BURBLE, was_on[0])
        lib.GxB_Global_Option_set_FUNCTION(lib.GxB_PRINTF, printf[0])


def has_kernels(dtype: Any) -> bool:
    """Whether a min.plus product in `dtype` runs on a kernel that was compiled for it."""
    # Two different values, because a product of iso-valued operands needs no typed kernel.
    A = Matrix.from_coo([0, 1], [1, 0], [1, 2], dtype)
    v = Vector.from_coo([0, 1], [1, 2], dtype)
    with burble() as messages:
        semiring.min_plus(v @ A).new()
    return not any(b"generic" in message for message in messages)


# The fastest integer of at least 32 bits, like C's int_fast32_t. It holds any vertex's number.
FAST_INT: Any = np.int32 if has_kernels(np.int32) else np.int64
