"""The memory that a kernel shares with Python: its frame, and the counters of each vector."""

from __future__ import annotations

import array
from collections.abc import Mapping
from typing import Any

import numpy as np

LINE = 16  # int64s that keep two threads' counters out of one pair of cache lines

# A list has a segment for each thread, and a second one in which the next list is made. A vector's
# counters have a line for each thread: where those segments start and end, and its part of the
# number of entries. The first line also has the number of lines.
START, END, NEXT_START, NEXT_END, COUNT, SEGMENTS = range(6)

# A frame starts with such a line, which stands for a range of indices. Then come these words.
(
    SHARING,  # whether the last loop was shared among threads
    WORK,  # about how many entries have been visited in this call
    FAULT,  # with bounds checks: the place in the frame of an array that was indexed out of range
    BUDGET,  # no further round starts after so much work
    JOB, THREADS, THIN, WIDE,
    PARALLEL, SWAP, GOES_ON,  # the addresses of the runtime's functions
    COUNTS, COUNT_LINES,  # the size of the frontier is the sum of some words, a line apart
    SURELY_LIGHT, MOST, WEIGHTS, FRONTIER_COUNTERS, FRONTIER_LIST,  # the rest of a `While`
) = range(6, 24)  # fmt: skip
HEADER = 32

MOST_CHUNKS = 256  # of one loop
MOST_THREADS = 64

Layout = Mapping[Any, int]  # each argument's place: a number, or an array's address and length


def address(values: np.ndarray) -> int:
    return values.__array_interface__["data"][0]


def words(count: int) -> array.array[int]:
    """Zeroed int64s, which are quicker to get and set one by one than NumPy's."""
    return array.array("q", bytes(8 * count))


class Frame:
    """A kernel's arguments. It keeps their arrays alive."""

    def __init__(self, layout: Layout, start: array.array[int]) -> None:
        self.layout, self.words, self.kept = layout, start[:], dict[Any, Any]()
        self.address = self.words.buffer_info()[0]

    def put(self, key: Any, first: int, length: int = 0, keep: Any = None) -> None:
        """Fill an argument, if the kernel has it."""
        if (at := self.layout.get(key)) is not None:
            self.words[at], self.words[at + 1], self.kept[key] = first, length, keep

    def put_array(self, key: Any, values: np.ndarray) -> None:
        """Of an array with two dimensions, each thread gets a row."""
        if key in self.layout:
            self.put(key, address(values), values.shape[-1], values)
