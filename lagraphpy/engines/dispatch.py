"""Running a program on the engine that was chosen, or else on SuiteSparse."""

from __future__ import annotations

from .auto import Auto
from .condition import While
from .registry import NoKernel, Runner, prepare
from .statements import Program


class Dispatcher:
    """A program, and its runner on each engine that it has been sent to.

    Attributes
    ----------
    runner : Runner or None
        The one that ran last.
    fallback_reason : str or None
        Why SuiteSparse ran some or all of it, if it was sent elsewhere.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.runner: Runner | None = None
        self.fallback_reason: str | None = None
        self._runners: dict[str, tuple[Runner, str | None]] = {}

    def run(self, engine: str, condition: While | None, limit: int) -> int:
        """As `Runner.run`, on the engine of this name."""
        try:
            if engine not in self._runners:
                self._runners[engine] = _prepare(engine, self.program), None
            rounds = self._runners[engine][0].run(condition, limit)
        except NoKernel as reason:
            self._runners[engine] = _prepare("suitesparse", self.program), str(reason)
            rounds = self._runners[engine][0].run(condition, limit)
        self.runner, refusal = self._runners[engine]
        self.fallback_reason = refusal or self.runner.fallback_reason
        return rounds


def _prepare(engine: str, program: Program) -> Runner:
    return Auto(program) if engine == "auto" else prepare(engine, program)
