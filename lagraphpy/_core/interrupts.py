"""Putting off Ctrl-C for the few statements during which an object has no consistent state."""

from __future__ import annotations

import _signal as signal  # `signal` wraps it, and spends microseconds on each handler
import threading
from typing import Any


class uninterrupted:
    """A block that Ctrl-C does not break into. The signal is delivered when the block ends."""

    def __enter__(self) -> None:
        self._heard: tuple[Any, ...] | None = None
        self._handler: Any = None
        if threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            if callable(handler):
                self._handler = handler
                signal.signal(signal.SIGINT, self._hear)

    def _hear(self, *arguments: Any) -> None:
        self._heard = arguments

    def __exit__(self, *error: object) -> None:
        if self._handler is not None:
            signal.signal(signal.SIGINT, self._handler)
            if self._heard:
                self._handler(*self._heard)
