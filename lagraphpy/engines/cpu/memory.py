"""Memory for lists, each of which could hold every index and as a rule uses little of it.

NumPy would ask for huge pages, and pay for them whole. Small pages cost a microsecond each when
first touched, which is a fifth of a shallow search, so the last few blocks are kept for reuse.
"""

from __future__ import annotations

import mmap
import weakref
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from ..registry import NoKernel

SMALL = 1 << 22  # bytes; below this, NumPy takes small pages too
LARGEST_KEPT = 1 << 27  # bytes of address space

_spare: deque[mmap.mmap] = deque(maxlen=8)
_PRIVATE: Any = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}


def reserve(length: int, dtype: np.dtype) -> np.ndarray:
    """An array whose values are arbitrary."""
    size = length * dtype.itemsize
    if size < SMALL:
        return np.empty(length, dtype)
    block = _spare_block(size)
    try:
        block = mmap.mmap(-1, size, **_PRIVATE) if block is None else block
    except OSError:  # SuiteSparse needs memory only for the entries
        raise NoKernel("the system refuses the address space for its lists") from None
    array = np.frombuffer(block, dtype)
    if size <= LARGEST_KEPT:
        weakref.finalize(array, _spare.append, block).atexit = False
    return array


def _spare_block(size: int) -> mmap.mmap | None:
    with suppress(IndexError):  # each block is in one thread's hands while it is looked at
        for _ in range(len(_spare)):
            if len(block := _spare.popleft()) == size:
                return block
            _spare.append(block)
    return None
