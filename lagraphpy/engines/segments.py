"""Running a program segment by segment: as a device's kernels, and on SuiteSparse between them."""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter

from .condition import While
from .partition import Segment, partition
from .registry import SLICE, NoKernel, Runner
from .statements import Program
from .suitesparse import Calls, carry_out


class GuardFailed(Exception):
    """A kernel has done `rounds` rounds, and then the next one up to a statement."""

    def __init__(self, rounds: int, statement: int) -> None:
        self.rounds, self.statement = rounds, statement


class KernelRunner(Runner):
    """A device's runner of one segment.

    Attributes
    ----------
    useful_seconds : float
        The time in its kernels, as against that for getting their arguments ready.
    """

    useful_seconds = 0.0

    def is_compiled(self) -> bool:
        """Whether it could run now without compiling anything."""
        raise NotImplementedError


class Segments(Runner):
    """`runner_for` gives a device's runner of a segment, or raises `NoKernel`."""

    def __init__(
        self, program: Program, runner_for: Callable[[Program, Segment], KernelRunner]
    ) -> None:
        if program.is_remote:
            raise NoKernel("its matrix lives on a cluster")
        self._program = program
        self._segments = partition(program.template, program.dimensions)
        self._runners: list[KernelRunner | Calls | None] = []
        self.kernels: list[KernelRunner] = []
        self._seconds_on_suitesparse = 0.0
        for segment in self._segments:
            try:
                if segment.kind == "suitesparse":
                    raise NoKernel(segment.reason)
                self.kernels.append(runner_for(program, segment))
                self._runners.append(self.kernels[-1])
            except NoKernel as obstacle:
                self.fallback_reason = str(obstacle)
                self._runners.append(None)
        if not self.kernels:
            raise NoKernel(self.fallback_reason or "it has no statement")
        self.engine, self.push_cost = self.kernels[0].engine, self.kernels[0].push_cost

    @property
    def source(self) -> str | None:
        return "\n\n".join(filter(None, (kernel.source for kernel in self.kernels))) or None

    @property
    def useful_seconds(self) -> float:
        return self._seconds_on_suitesparse + sum(kernel.useful_seconds for kernel in self.kernels)

    def is_compiled(self) -> bool:
        try:
            return all(kernel.is_compiled() for kernel in self.kernels)
        except NoKernel:
            return False

    def run(self, condition: While | None, limit: int) -> int:
        if len(self._segments) == 1:
            return self._run_segment(0, condition, limit)
        rounds, deadline = 0, perf_counter() + SLICE
        while True:
            for number in range(len(self._segments)):
                self._run_segment(number, None, 1)
            rounds += 1
            if condition is None or rounds == limit or perf_counter() > deadline:
                return rounds
            if not condition.holds():
                return rounds

    def _run_segment(self, number: int, condition: While | None, limit: int) -> int:
        runner, segment = self._runners[number], self._segments[number]
        if isinstance(runner, KernelRunner):
            try:
                return runner.run(condition, limit)
            except GuardFailed as failure:
                rounds, rest = failure.rounds, segment.statements[failure.statement :]
            except NoKernel as obstacle:
                self._give_up(number, runner, str(obstacle))
                return self._run_segment(number, condition, limit)
            for statement in rest:
                carry_out(self._program.statements[statement])
            return rounds + 1
        if runner is None:
            bands = [band.statement for band in segment.bands.values()]  # it has to build them
            runner = self._runners[number] = Calls(self._program, [*bands, *segment.statements])
        runner.release()  # this is a cost of the kernels
        started = perf_counter()
        rounds = runner.run(condition, limit)
        self._seconds_on_suitesparse += perf_counter() - started
        return rounds

    def _give_up(self, number: int, runner: KernelRunner, reason: str) -> None:
        self.kernels.remove(runner)
        self._runners[number], self.fallback_reason = None, reason
        if not self.kernels:
            self.engine, self.push_cost = "suitesparse", Runner.push_cost
