"""Putting off Ctrl-C for the few statements during which an object has no consistent state.

A signal has two handlers. The system calls one in C, which only sets a flag, and the interpreter
later calls one in Python. A library such as Polars puts its own C handler before the interpreter's.
Only the Python handler is to change here, but `signal.signal` sets both, so the other is put back.
"""

from __future__ import annotations

import _signal as signal  # `signal` wraps it, and spends microseconds on each handler
import ctypes
import sys
import threading
from collections.abc import Callable
from types import FrameType

Handler = Callable[[int, FrameType | None], object]

if sys.platform == "win32":
    # These reach the C runtime that the interpreter uses, where a handler is one address.
    _get_c_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(
        ("PyOS_getsig", ctypes.pythonapi)
    )
    _set_c_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
        ("PyOS_setsig", ctypes.pythonapi)
    )

    def _set_python_handler(handler: Handler) -> None:
        address = _get_c_handler(signal.SIGINT)
        try:
            signal.signal(signal.SIGINT, handler)
        finally:
            _set_c_handler(signal.SIGINT, address)

else:
    # Here a handler has flags and a mask too, which `PyOS_setsig` would lose.
    _sigaction = ctypes.PyDLL(None).sigaction
    _Action = ctypes.c_uint64 * 32  # room for any `struct sigaction`; Linux's has 152 bytes

    def _set_python_handler(handler: Handler) -> None:
        action = _Action()
        _sigaction(signal.SIGINT, None, action)
        try:
            signal.signal(signal.SIGINT, handler)
        finally:
            _sigaction(signal.SIGINT, action, None)


class uninterrupted:
    """A block that Ctrl-C does not break into. The signal is delivered when the block ends."""

    _handler: Handler | None = None
    _pending: tuple[int, FrameType | None] | None = None

    def __enter__(self) -> None:
        if threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            nested = type(handler) is uninterrupted
            if callable(handler) and not nested:
                self._handler = handler
                _set_python_handler(self)

    def __call__(self, number: int, frame: FrameType | None) -> None:
        """The signal's handler while the block lasts."""
        self._pending = number, frame

    def __exit__(self, *error: object) -> None:
        if (handler := self._handler) is not None:
            _set_python_handler(handler)
            pending, self._pending, self._handler = self._pending, None, None
            if pending is not None:
                handler(*pending)
