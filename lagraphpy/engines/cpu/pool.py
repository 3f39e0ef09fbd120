"""The threads that help a kernel. They stay, because a loop may last only microseconds.

Numba's own threading layers abort after a fork or under concurrent callers, so these are plain
Python threads that wait inside `runtime.serve`, and go to sleep soon after the last kernel.
"""

from __future__ import annotations

import atexit
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from .frame import JOB, LINE, MOST_CHUNKS, MOST_THREADS, THREADS, Frame, words
from .symbols import c_function

# The job. With two threads, all that a helper must read of a new loop is in one cache line.
EPOCH, FUNCTION, JOB_FRAME, TOTAL, BOUNDS = range(5)
DONE = LINE + 2 * MOST_THREADS
ACTIVE = DONE + LINE
YIELD, SLEEP = ACTIVE + 1, ACTIVE + 2  # the system's functions. The next word is how long to sleep.
TAKEN = ACTIVE + LINE  # a line for each chunk: the serial number of the job that last had it
_WORDS = TAKEN + MOST_CHUNKS * LINE

_WAITING = (
    ("SwitchToThread", "Sleep", 1) if sys.platform == "win32" else ("sched_yield", "usleep", 50)
)


class Pool:
    def __init__(self) -> None:
        memory = words(_WORDS + LINE)
        skipped = -memory.buffer_info()[0] % (8 * LINE)  # the job starts a cache line
        self._address = memory.buffer_info()[0] + skipped
        self._job = memoryview(memory)[skipped // 8 :]
        self._job[YIELD], self._job[SLEEP] = map(c_function, _WAITING[:2])
        self._job[SLEEP + 1] = _WAITING[2]
        self._in_use, self._closed = threading.Lock(), False
        self._helpers: list[tuple[threading.Thread, threading.Lock]] = []

    def run(
        self, kernel: Callable[[], int], frame: Frame, threads: int, serve: Callable[..., int]
    ) -> int:
        """Call `kernel` with helpers, or alone if another Python thread's kernel has them."""
        frame.words[THREADS] = 1
        if self._closed or self._in_use.locked():
            return kernel()
        with self._in_use:
            try:
                self._job[ACTIVE] = 1
                self._wake(threads - 1, serve)
                frame.words[JOB], frame.words[THREADS] = self._address, threads
                return kernel()
            finally:
                self._job[ACTIVE] = 0

    def _wake(self, count: int, serve: Callable[..., int]) -> None:
        with suppress(RuntimeError):  # the system has no more threads: fewer take every chunk
            while len(self._helpers) < count:
                semaphore = threading.Lock()
                arguments = len(self._helpers) + 1, semaphore, serve
                helper = threading.Thread(None, self._help, "lagraphpy", arguments, daemon=True)
                self._helpers.append((helper, semaphore))  # first, so that no id is given twice
                helper.start()
        for _, semaphore in self._helpers[:count]:
            if semaphore.locked():
                semaphore.release()

    def _help(self, thread: int, semaphore: threading.Lock, serve: Callable[..., int]) -> None:
        while semaphore.acquire() and not self._closed:
            serve(self._address, thread)

    def close(self) -> None:
        """Bring the helpers out of the machine code before Python frees it."""
        self._closed = True
        self._job[ACTIVE] = 0
        for helper, semaphore in self._helpers:
            with suppress(RuntimeError):
                semaphore.release()
            with suppress(RuntimeError):
                helper.join(1)


_pools: dict[int, Pool] = {}


def pool() -> Pool:
    """This process's pool. A forked child has none of its parent's threads."""
    return _pools.get(os.getpid()) or _pools.setdefault(os.getpid(), Pool())


@atexit.register
def _close() -> None:
    if os.getpid() in _pools:
        pool().close()
