"""Whether statements take long enough to be worth holding back."""

from __future__ import annotations

import threading

# Holding a statement back costs about 25 µs. These are the mean seconds for a statement above which
# that starts, and below which it ends.
START, STOP = 300e-6, 200e-6
MEMORY = 32  # statements that the mean is over: a few turns of a loop
KERNEL_GAIN = 3  # about how much longer SuiteSparse would have taken than a kernel


class Pace(threading.local):
    """The mean time of this thread's recent statements, as they would be on SuiteSparse."""

    is_slow = False
    _mean = 0.0

    def note(self, seconds: float, statements: int = 1) -> None:
        share = min(statements / MEMORY, 1)
        mean = self._mean = self._mean + share * (seconds / statements - self._mean)
        self.is_slow = mean > (STOP if self.is_slow else START)


pace = Pace()
