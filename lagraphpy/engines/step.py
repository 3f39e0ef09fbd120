"""`step`: statements that are recorded once, and handed to an engine each time they are to run."""

from __future__ import annotations

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

from graphblas import Matrix, Scalar, Vector

from .._core import internals
from .._core.checks import whole_number
from .._core.observe import observer
from .._core.openmp import share_cores
from ..errors import InputTypeError
from .auto import Auto
from .choice import chosen
from .condition import While
from .reads import Reads, Unrecordable
from .record import Tape, record
from .registry import NoKernel, Runner, prepare
from .statements import Program


class Step:
    """A function of python-graphblas statements that an engine can run as a whole.

    Use `@step` on a function without arguments whose statements write to objects that already
    exist. Calling the step has the effect of the plain function, up to the choice that `any`
    allows and the order of a floating-point sum. Each call sees what has changed since the last,
    be it an object's entries or what a name is bound to.

    A step takes no decision of its own, and a number that it changes is a `graphblas.Scalar`. A
    function that reads a value, as `.nvals` does, or rebinds a name, still works, but as plain
    python-graphblas and no faster.

    Attributes
    ----------
    engine : str or None
        The name of the engine that ran it last.

    Raises
    ------
    TypeError
        If the function needs arguments.

    Examples
    --------
    >>> from graphblas import Matrix, Scalar, Vector, semiring
    >>> from lagraphpy import step
    >>> A = Matrix.from_coo([0, 1], [1, 2], True, nrows=3, ncols=3)
    >>> frontier, level = Vector.from_coo([0], True, size=3), Vector(int, 3)
    >>> depth = Scalar.from_value(0)
    >>> @step
    ... def advance():
    ...     level(frontier.S) << depth
    ...     frontier(~level.S, replace=True) << semiring.any_pair(frontier @ A)
    ...     depth << depth + 1
    >>> advance.repeat(frontier)
    3
    >>> level.to_dict()
    {0: 0, 1: 1, 2: 2}
    """

    __name__: str
    __wrapped__: Callable[[], Any]

    def __init__(self, function: Callable[[], Any]) -> None:
        _check_arguments(function)
        functools.update_wrapper(self, getattr(function, "func", function), updated=())
        self.__wrapped__ = function
        self.engine: str | None = None
        self._reads: Reads | None = None
        self._program: Program | None = None
        self._runners: dict[str, Runner] = {}
        self._last: Runner | None = None
        self._obstacle: str | None = None  # why it ran on SuiteSparse and not where it was sent

    def __call__(self) -> Any:
        if type(internals.listener()) is Tape:  # it is part of another step
            return self.__wrapped__()
        self._result = None
        self._run(None, 1)
        result, self._result = self._result, None
        return result

    def repeat(self, frontier: Any, limit: int | None = None) -> int:
        """Run the step again and again, while `frontier` has entries.

        Parameters
        ----------
        frontier : graphblas.Vector, Matrix or Scalar
            It is looked at before each round, the first included.
        limit : int, optional
            The most rounds to run.

        Returns
        -------
        int
            The number of rounds.
        """
        if not isinstance(frontier, While | Vector | Matrix | Scalar):
            raise InputTypeError(
                "repeat goes on while a graphblas Vector, Matrix or Scalar has entries, and "
                f"{type(frontier).__name__} is none: for a count, pass limit="
            )
        condition = frontier if isinstance(frontier, While) else While(frontier)
        most = sys.maxsize if limit is None else min(whole_number("limit", limit), sys.maxsize)
        rounds, goes_on = 0, internals.count(condition.frontier) > 0
        while goes_on and rounds < most:
            rounds += self._run(condition, most - rounds)
            goes_on = rounds < most and condition.holds()
        return rounds

    @property
    def kernel(self) -> str | None:
        """The source of the kernel that it last ran as, or None if it ran on SuiteSparse."""
        return None if self._last is None else self._last.source

    def __repr__(self) -> str:
        ran = f", last run on {self.engine}" if self.engine else ""
        why = f" because {self._obstacle}" if ran and self._obstacle else ""
        return f"<step {getattr(self, '__name__', '')}{ran}{why}>"

    def _statements(self) -> Program | None:
        """The record, made anew if anything that the function reads has been rebound."""
        if self._reads is None or not self._reads.still_hold():
            again, self._reads, self._runners = self._reads is not None, None, {}
            with internals.listening(None):
                reads = Reads(self.__wrapped__)
                if again:
                    reads.loosen_numbers()
            try:
                self._program, self._obstacle = record(reads), None
            except Unrecordable as obstacle:
                self._program, self._obstacle = None, str(obstacle)
            self._reads = reads
        return self._program

    def _run(self, condition: While | None, limit: int) -> int:
        share_cores()
        name, program, watch = chosen(), self._statements(), observer()
        if watch is None:
            return self._dispatch(name, program, condition, limit)
        watch.starting(self, program)
        rounds = self._dispatch(name, program, condition, 1 if watch.every_round else limit)
        watch.finished(self, program, rounds)
        return rounds

    def _dispatch(
        self, name: str, program: Program | None, condition: While | None, limit: int
    ) -> int:
        if program is None:
            self._result, self._last, self.engine = self.__wrapped__(), None, "suitesparse"
            return 1
        try:
            runner = self._runners.get(name) or self._prepare(name, program)
            rounds = runner.run(condition, limit)
        except NoKernel as obstacle:
            self._obstacle = str(obstacle)
            runner = self._runners[name] = prepare("suitesparse", program)
            rounds = runner.run(condition, limit)
        self._last, self.engine = runner, runner.engine
        self._obstacle = runner.fallback_reason or self._obstacle
        return rounds

    def _prepare(self, name: str, program: Program) -> Runner:
        self._obstacle = None
        if name == "auto":
            self._runners[name] = Auto(program)
        else:
            self._runners[name] = prepare(name, program)
        return self._runners[name]


step = Step


def push_cost(*steps: Step) -> float:
    """The edges that a pull reads in the time that a push takes for one, where these have run."""
    return min((s._last.push_cost for s in steps if s._last), default=Runner.push_cost)


def _check_arguments(function: Any) -> None:
    if not callable(function):
        raise InputTypeError(f"step decorates a function, not {function!r}")
    code = getattr(function, "__code__", None)
    if code is not None and not code.co_argcount + code.co_kwonlyargcount:
        return
    if type(function) is functools.partial:
        return
    try:
        inspect.signature(function).bind()
    except TypeError:
        raise InputTypeError(
            f"a step takes no arguments, but {getattr(function, '__name__', 'this function')} "
            "needs some: let it read its vectors and matrices from the enclosing function"
        ) from None
    except ValueError:  # it has no signature to check
        return
