"""The seam at which `explain` and the progress bar see steps run.

Whatever runs a step reports it, so an algorithm says nothing of this. The tuning that chooses
between steps may add the reason for its choice, and how far the work has come.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class Observer:
    """Hears of the steps of this thread or task. By default it does nothing."""

    every_round = False  # whether `repeat` must stop after each round, and not only now and then

    def starting(self, step: Any, program: Any) -> None:
        """A step is about to run. `program` is its record, or None if it has none."""

    def finished(self, step: Any, program: Any, rounds: int) -> None:
        """The step has run so many rounds, on `step.engine`."""

    def reason(self, why: Callable[[], str]) -> None:
        """The steps that follow, up to the next reason, were chosen because of `why()`."""

    def vertices(self, rows: Any) -> None:
        """The steps that follow work on a subgraph, whose vertices are these rows of the graph."""

    def groups(self, name: str, rows: Callable[[], Any]) -> None:
        """What followed the last step in NumPy has put each vertex in the group of `rows()`."""

    def progress(self, share: float) -> None:
        """This share of the work is done."""


_current: ContextVar[Observer | None] = ContextVar("lagraphpy_observer", default=None)
observer = _current.get


@contextmanager
def observing(watch: Observer | None) -> Iterator[None]:
    """Send this thread's steps to `watch`; None hides the steps of an inner algorithm."""
    token, portion = _current.set(watch), _portion.set((*_portion.get()[:2], False))
    try:
        yield
    finally:
        _current.reset(token)
        _portion.reset(portion)


def because(why: Callable[[], str]) -> None:
    """Give the reason for the steps that follow. It is put into words only if somebody listens."""
    if (watch := _current.get()) is not None:
        watch.reason(why)


def renumbered(rows: Any) -> None:
    """Say which rows of the graph make up the subgraph of the steps that follow."""
    if (watch := _current.get()) is not None:
        watch.vertices(rows)


def grouped(name: str, rows: Callable[[], Any]) -> None:
    """Give the vertex that stands for each vertex's group, where no statement holds that."""
    if (watch := _current.get()) is not None:
        watch.groups(name, rows)


def progressed(share: float) -> None:
    """Tell that this share of the work is done: of the current `Portion`, or else of all."""
    if (watch := _current.get()) is not None:
        start, width, _ = _portion.get()
        _portion.set((start, width, True))
        watch.progress(min(start + width * share, 1.0))


def product_progressed(share: float) -> None:
    """The same for an engine's product. It counts only where the algorithm has told nothing."""
    start, width, told = _portion.get()
    if (watch := _current.get()) is not None and not told:
        watch.progress(min(start + width * share, 1.0))


# Where the portion starts, its width, and whether the algorithm has told its progress in it.
_portion: ContextVar[tuple[float, float, bool]] = ContextVar(
    "lagraphpy_portion", default=(0.0, 1.0, False)
)


class Portion:
    """A block that takes the work from `start` to `stop`, out of `total`."""

    def __init__(self, start: float, stop: float, total: float = 1) -> None:
        self._start, self._width = start / total, (stop - start) / total

    def __enter__(self) -> None:
        start, width, _ = _portion.get()
        self._token = _portion.set((start + width * self._start, width * self._width, False))

    def __exit__(self, kind: Any, *error: object) -> None:
        _portion.reset(self._token)
        if kind is None:
            progressed(self._start + self._width)
