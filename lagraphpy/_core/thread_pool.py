"""The threads on which all compiled code runs, the engine's and the references' alike.

Numba's own threading layers abort after a fork or under concurrent callers, so these are plain
Python threads. They stay, because starting one takes longer than many a kernel.
"""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable

_idle: deque[_Worker] = deque()


class _Worker:
    def __init__(self) -> None:
        self.task: tuple[Callable[[], object], threading.Event] | None = None
        self.semaphore = threading.Lock()
        self.semaphore.acquire()
        threading.Thread(target=self._serve, name="lagraphpy", daemon=True).start()

    def _serve(self) -> None:
        while self.semaphore.acquire():
            assert self.task is not None
            (function, done), self.task = self.task, None
            try:
                function()
                del function  # and with it the arrays that it holds
                _idle.append(self)
            finally:
                done.set()


def submit(function: Callable[[], object]) -> threading.Event:
    """Call a function at once on another thread. Returns an event that is set when it has ended.

    Raises
    ------
    RuntimeError
        If no thread is idle, and the system has no more.
    """
    try:
        worker = _idle.pop()
    except IndexError:
        worker = _Worker()
    worker.task = function, (done := threading.Event())
    worker.semaphore.release()
    return done


if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=_idle.clear)
