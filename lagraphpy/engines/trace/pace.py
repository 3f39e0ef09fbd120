"""Whether statements take long enough to be worth holding back."""

from __future__ import annotations

import threading

# Holding a statement back costs up to 50 µs with cold caches. These are the mean seconds for a
# statement above which that starts, and below which it ends.
START, STOP = 500e-6, 400e-6
LONGEST = 5e-3  # seconds that one counts for at most, since the thread may have been descheduled
MEMORY = 32  # statements that the mean is over: a few turns of a loop
KERNEL_GAIN = 2  # about how much longer SuiteSparse would have taken than a kernel


class Pace:
    """The mean time of recent statements, as they would be on SuiteSparse."""

    def __init__(self) -> None:
        self.is_slow = False
        self._mean = 0.0

    def note(self, seconds: float, statements: int = 1) -> None:
        if seconds > LONGEST * statements:
            seconds = LONGEST * statements
        mean = self._mean
        self._mean = mean = mean + (seconds - statements * mean) / (MEMORY + statements)
        self.is_slow = mean > (STOP if self.is_slow else START)


class _Thread(threading.local):
    def __init__(self) -> None:
        self.pace = Pace()


_thread = _Thread()


def current_pace() -> Pace:
    """This thread's. It outlasts a block, so that a short one too can start right."""
    return _thread.pace
