"""Timing one method, and verifying each answer that was timed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from time import perf_counter
from typing import Any, NamedTuple

from numba.core.event import install_recorder

from ..engines.registry import compile_time
from ..errors import LagraphError, VerificationError
from ..verify._calls import Failure, Timed
from ._methods import PEERS, Method
from ._problem import LeftOut, Problem, Runner

_TRIES = 3  # a kernel that compiles in every call is timed with its compiling


class Outcome(NamedTuple):
    """The seconds of each round by source. A method that gave no answer has none."""

    times: dict[int | None, list[float]]
    error: str | None = None
    note: str = ""


def timed(runner: Runner, row: int | None) -> tuple[float, Any]:
    """The seconds of one call, and its answer."""
    seconds, output = _clocked(runner, row)
    return seconds, runner.answer(output, row)


def measure(problem: Problem, method: Method, starts: Sequence[int | None], rounds: int) -> Outcome:
    """After a warm-up, so many rounds of one call from each source."""
    if method.trial:
        trial = measure(problem, method._replace(prepare=method.trial, trial=None), starts, 1)
        if trial.error:
            return trial
    times: dict[int | None, list[float]] = {start: [] for start in starts}
    error, start = None, starts[0]

    def where() -> str:
        return "" if start is None else f" from source {problem.graph.labels[start]!r}"

    try:
        with closing(method.prepare(problem)) as runner:
            runner.run(start)  # compiles, and fills the processor's caches
            for start in [*starts] * rounds:
                seconds, output = _clocked(runner, start)
                times[start].append(seconds)
                try:
                    problem.check(runner.answer(output, start), start)
                except VerificationError as wrong:
                    error = error or f"is wrong{where()}: {wrong}"
    except Failure as failure:
        return Outcome({}, f"failed{where()}: it {failure}")
    except (LeftOut, LagraphError):
        raise
    except Exception as crash:
        if method.name not in PEERS:
            raise
        return Outcome({}, f"failed: {type(crash).__name__}: {crash}")
    return Outcome(times, error, method.note or runner.note())


def _clocked(runner: Runner, row: int | None) -> Timed:
    """One call, or another if it compiled anything, as "auto" may do well after a warm-up."""
    for _ in range(_TRIES):
        compiled_before = compile_time.seconds
        with install_recorder("numba:run_pass") as compiler:
            start = perf_counter()
            output = runner.run(row)
            seconds = perf_counter() - start
        if not compiler.buffer and compile_time.seconds == compiled_before:
            break
    return output if isinstance(output, Timed) else Timed(seconds, output)
