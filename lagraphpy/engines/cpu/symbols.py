"""The addresses of the system's functions.

LLVM reports no symbol that it fails to resolve, and leaves a call to address 0. So a kernel names
none: it is given each address as an argument, and one that cannot be found means a fall-back.
"""

from __future__ import annotations

import ctypes
import functools
import sys

from ..registry import NoKernel

_LIBRARIES = ("ucrtbase", "kernel32") if sys.platform == "win32" else (None, "libm.so.6")


@functools.cache
def c_function(name: str) -> int:
    for library in _LIBRARIES:
        try:
            return ctypes.cast(getattr(ctypes.CDLL(library), name), ctypes.c_void_p).value or 0
        except (AttributeError, OSError):
            continue
    raise NoKernel(f"this system's C library lacks {name}")
