"""The job through which a kernel shares its loops, and the threads that wait for it.

A loop may last only microseconds, so they wait inside `runtime.serve`, and leave soon after the
last kernel.
"""

from __future__ import annotations

import atexit
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from ..._core.interrupts import uninterrupted
from ..._core.thread_pool import submit
from .frame import JOB, LINE, MOST_CHUNKS, MOST_THREADS, THREADS, Frame, words
from .symbols import c_function

# With two threads, all that a helper must read of a new loop is in one cache line.
EPOCH, FUNCTION, JOB_FRAME, TOTAL, BOUNDS = range(5)
DONE = LINE + 2 * MOST_THREADS
ACTIVE = DONE + LINE
YIELD, SLEEP = ACTIVE + 1, ACTIVE + 2  # the system's functions. The next word is how long to sleep.
TAKEN = ACTIVE + LINE  # a line for each chunk: the serial number of the job that last had it
_WORDS = TAKEN + MOST_CHUNKS * LINE
# Epochs must keep rising, and overflow after 2³³ loops. No one call of a kernel has half as many.
_LAST_EPOCH = 1 << 62

_WAITING = (
    ("SwitchToThread", "Sleep", 1) if sys.platform == "win32" else ("sched_yield", "usleep", 50)
)


class Job:
    def __init__(self) -> None:
        memory = words(_WORDS + LINE)
        skipped = -memory.buffer_info()[0] % (8 * LINE)  # it starts a cache line
        self._address = memory.buffer_info()[0] + skipped
        self._words = memoryview(memory)[skipped // 8 :]
        self._words[YIELD], self._words[SLEEP] = map(c_function, _WAITING[:2])
        self._words[SLEEP + 1] = _WAITING[2]
        self._in_use, self._closed = threading.Lock(), False
        self._helpers: dict[int, threading.Event] = {}  # by their thread ids
        self._helpers_lock = threading.Lock()

    def is_used_up(self) -> bool:
        return self._words[EPOCH] > _LAST_EPOCH and not self._closed

    def run(
        self, kernel: Callable[[], int], frame: Frame, threads: int, serve: Callable[..., int]
    ) -> int:
        """Call `kernel` with helpers, or alone if another Python thread's kernel has them."""
        frame.words[THREADS] = 1
        if self._closed or self._in_use.locked():
            return kernel()
        with self._in_use:
            try:
                self._words[ACTIVE] = 1
                # If the system has no more threads, fewer take every chunk.
                with self._helpers_lock, suppress(RuntimeError):
                    for thread in range(1, threads):
                        if thread not in self._helpers:
                            with uninterrupted():  # or else its id could be given out twice
                                self._helpers[thread] = submit(partial(self._help, thread, serve))
                frame.words[JOB], frame.words[THREADS] = self._address, threads
                return kernel()
            finally:
                self._words[ACTIVE] = 0

    def _help(self, thread: int, serve: Callable[..., int]) -> None:
        while True:
            serve(self._address, thread)
            with self._helpers_lock:
                if not self._words[ACTIVE]:  # or else a kernel has just counted on this thread
                    del self._helpers[thread]
                    return

    def close(self) -> None:
        """Bring the helpers out of the machine code before Python frees it."""
        self._closed = True
        self._words[ACTIVE] = 0
        for ended in list(self._helpers.values()):
            ended.wait(1)


_jobs: dict[int, Job] = {}


def job() -> Job:
    """This process's own. A forked child has none of its parent's threads."""
    current = _jobs.get(os.getpid()) or _jobs.setdefault(os.getpid(), Job())
    if current.is_used_up():  # its helpers leave, as they do after any last kernel
        current = _jobs[os.getpid()] = Job()
    return current


@atexit.register
def _close() -> None:
    if os.getpid() in _jobs:
        _jobs[os.getpid()].close()
