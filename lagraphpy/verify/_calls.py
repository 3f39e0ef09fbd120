"""Calling a user's function, in this process or in a copy of it that may crash or hang."""

from __future__ import annotations

import faulthandler
import math
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, NamedTuple, NoReturn

from .._core.checks import real_number
from ..errors import InputError

# On macOS a fork may crash or hang in a library that has started threads, such as the Accelerate
# under NumPy or the libomp under SuiteSparse, and a right kernel would get the blame.
CAN_FORK = hasattr(os, "fork") and sys.platform != "darwin"
_LONGEST = 10**6  # seconds; the system's timers overflow at about twice this
_SIGNALLED = 128  # an exit status of this plus a signal's number, as a shell reports one


class Failure(Exception):
    """A kernel gave no answer. The message says what it did instead, as in "raised KeyError"."""


class Hang(Failure):
    """A kernel ran out of time."""

    def __init__(self, timeout: float | None) -> None:
        super().__init__(f"timed out: it gave no answer within {timeout:g} s")


class Timed(NamedTuple):
    """The output of a call, with the seconds that it took by the clock nearest to it."""

    seconds: float
    output: Any


def time_limit(timeout: Any) -> float | None:
    """`timeout` as seconds, or None for no limit."""
    if timeout is None or (seconds := real_number("timeout", timeout)) == math.inf:
        return None
    if seconds <= 0:
        raise InputError(f"timeout must be above 0 seconds, not {timeout}")
    return min(seconds, _LONGEST)


def ending(status: int) -> str:
    """How a process ended, from an exit status that is negative for a signal."""
    with suppress(ValueError):
        return f"crashed with {signal.Signals(-status).name}"
    return f"exited with status {status}"


def call(function: Callable[..., Any], *arguments: Any) -> Timed:
    """Call a kernel in this process. Whatever it raises becomes a `Failure`."""
    start = time.perf_counter()
    try:
        output = function(*arguments)
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        places = [f" ({os.path.basename(f.filename)}, line {f.lineno})" for f in frames[:1]]
        raise Failure(f"raised {type(error).__name__}: {error}{''.join(places)}") from error
    return Timed(time.perf_counter() - start, output)


class Forked:
    """A function that is called in a fork of this process, so that a crash or a hang ends no more.

    A fork needs no pickle of the function, so it may be a closure or come from ctypes. The fork
    serves call after call, and the call after a crash or a hang starts another.
    """

    def __init__(self, function: Callable[..., Timed], timeout: float) -> None:
        self.function, self.timeout, self.leader = function, timeout, 0

    def __call__(self, *arguments: Any) -> Timed:
        if not self.leader:
            self._start()
        try:
            self.pipe.send(arguments)
            if not self.pipe.poll(self.timeout):
                self.close()
                raise Hang(self.timeout)
            reply = self.pipe.recv()
        except (EOFError, ConnectionError):
            status = os.waitstatus_to_exitcode(os.waitpid(self.leader, 0)[1])
            self.pipe.close()
            self.leader = 0
            raise Failure(ending(_SIGNALLED - status if status > _SIGNALLED else status)) from None
        if isinstance(reply, str):
            raise Failure(reply)
        return reply

    def close(self) -> None:
        """End the fork, and any process that it started."""
        if self.leader:
            self.pipe.close()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.leader, signal.SIGKILL)
            os.waitpid(self.leader, 0)
            self.leader = 0

    def _start(self) -> None:
        self.pipe, far_end = Pipe()
        caller = os.getpid()
        if not (leader := _fork()):
            try:
                self.pipe.close()
                self._supervise(far_end, caller)
            finally:
                os._exit(1)
        self.leader = leader
        far_end.close()
        with suppress(OSError):  # whichever of the two comes first makes the group
            os.setpgid(leader, leader)

    def _supervise(self, pipe: Any, caller: int) -> NoReturn:
        """Fork the worker, and end as it ends. If the caller is killed first, kill the worker."""
        os.setpgid(0, 0)
        if not (worker := _fork()):
            faulthandler.disable()
            # OpenMP keeps a pool for each thread, and that of the forking thread died in the fork.
            server = threading.Thread(target=self._serve, args=(pipe,))
            server.start()
            server.join()
            os._exit(1)
        pipe.close()
        while not (ended := os.waitpid(worker, os.WNOHANG))[0]:
            if os.getppid() != caller:
                os.killpg(0, signal.SIGKILL)
            time.sleep(0.02)
        status = os.waitstatus_to_exitcode(ended[1])
        os._exit(_SIGNALLED - status if status < 0 else status)

    def _serve(self, pipe: Any) -> None:
        with suppress(EOFError, ConnectionError):
            while True:
                arguments = pipe.recv()
                try:
                    reply: Any = self.function(*arguments)
                except Failure as failure:
                    reply = str(failure)
                _flush()
                try:
                    pipe.send(reply)
                except Exception:  # it has no pickle
                    pipe.send(f"returned a {type(reply.output).__name__}, which is no answer")


def _fork() -> int:
    _flush()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about threads, from Python 3.12
        return os.fork()


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
