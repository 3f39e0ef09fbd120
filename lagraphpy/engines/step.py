"""`step`: statements that are recorded once, and handed to an engine each time they are to run."""

from __future__ import annotations

import functools
import inspect
import sys
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from graphblas import Matrix, Scalar, Vector

from .._core import internals
from .._core.checks import whole_number
from .._core.observe import observer
from .._core.openmp import share_cores
from ..errors import InputTypeError
from .choice import chosen
from .condition import While
from .dispatch import Dispatcher
from .registry import Runner
from .stack import Stack
from .trace import records
from .trace.guards import Guards, Unrecordable
from .trace.queue import Queue, queueing
from .trace.tape import Tape

# On "auto", a step that has needed a new trace in so many calls in a row is no longer traced, until
# a call finds it unchanged. A trace and its run cost about twice the plain function.
MOST_RETRACES = 8
_CHANGING = "what it reads changes with every call"


class _Binding(NamedTuple):
    """A step's program, or the reason why it has none, for as long as the guards hold."""

    guards: Guards
    dispatcher: Dispatcher | None
    fallback_reason: str | None


class Step:
    """A function of python-graphblas statements that an engine can run as a whole.

    Use `@step` on a function without arguments whose statements write to objects that already
    exist. Calling the step has the effect of the plain function, up to the choice that `any`
    allows and the order of a floating-point sum. Each call sees what has changed since the last,
    be it an object's entries or what a name is bound to.

    A step takes no decision of its own, and a number that it changes is a `graphblas.Scalar`. A
    function that reads a value, as `.nvals` does, or rebinds a name, still works. It runs in each
    call as it would under `nonblocking`, and so gains less.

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
        # A call takes the binding out while it runs, so two threads never share its temporaries.
        self._idle: deque[_Binding] = deque(maxlen=1)
        self._retraces = 0
        self._last: Runner | None = None
        self._fallback_reason: str | None = None

    def __call__(self) -> Any:
        if type(internals.listener()) is Tape:  # it is part of another step
            return self.__wrapped__()
        return self._run(None, 1)[1]

    def repeat(self, frontier: Any, limit: int | None = None) -> int:
        """Run the step again and again, while `frontier` has entries.

        Parameters
        ----------
        frontier : graphblas.Vector, Matrix or Scalar, or Stack
            It is looked at before each round, the first included.
        limit : int, optional
            The most rounds to run.

        Returns
        -------
        int
            The number of rounds.
        """
        if not isinstance(frontier, (While, Vector, Matrix, Scalar, Stack)):
            raise InputTypeError(
                "repeat goes on while a graphblas Vector, Matrix or Scalar has entries, or a Stack "
                f"has items, and {type(frontier).__name__} is none: for a count, pass limit="
            )
        condition = frontier if isinstance(frontier, While) else While(frontier)
        most = sys.maxsize if limit is None else min(whole_number("limit", limit), sys.maxsize)
        internals.settle(condition.frontier)
        rounds, goes_on = 0, condition.size() > 0
        while goes_on and rounds < most:
            rounds += self._run(condition, most - rounds)[0]
            goes_on = rounds < most and condition.holds()
        return rounds

    @property
    def kernel(self) -> str | None:
        """The source of the kernel that it last ran as, or None if it ran on SuiteSparse."""
        return None if self._last is None else self._last.source

    def __repr__(self) -> str:
        ran = f", last run on {self.engine}" if self.engine else ""
        why = f" because {self._fallback_reason}" if ran and self._fallback_reason else ""
        return f"<step {getattr(self, '__name__', '')}{ran}{why}>"

    def _run(self, condition: While | None, limit: int) -> tuple[int, Any]:
        """The number of rounds, and what the function has returned."""
        share_cores()
        heard = internals.listener()
        if type(heard) is Queue:
            heard.flush()
            with internals.listening(None):
                return self._run(condition, limit)
        engine, watch = chosen(), observer()
        binding = self._binding(engine)
        dispatcher, result = binding.dispatcher, None
        program = None if dispatcher is None else dispatcher.program
        if watch is not None:
            watch.starting(self, program)
            limit = 1 if watch.every_round else limit
        if dispatcher is None:
            rounds, result = 1, self._run_unrecorded()
            self._fallback_reason = binding.fallback_reason
        else:
            if internals.backlogs:  # another thread's statements may be waiting for its objects
                for thing in binding.guards.objects:
                    internals.settle(thing)
            rounds = dispatcher.run(engine, condition, limit)
            self._last, self._fallback_reason = dispatcher.runner, dispatcher.fallback_reason
        self.engine = "suitesparse" if self._last is None else self._last.engine
        self._idle.append(binding)
        if watch is not None:
            watch.finished(self, program, rounds)
        return rounds, result

    def _run_unrecorded(self) -> Any:
        with queueing(keeps_runner=True) as queue:
            result = self.__wrapped__()
        self._last = queue.runner
        return result

    def _binding(self, engine: str) -> _Binding:
        """The last call's binding if its guards hold, and otherwise a new one."""
        try:
            binding = self._idle.pop()
        except IndexError:
            pass
        else:
            if binding.guards.hold():
                self._retraces = 0
                if binding.fallback_reason is not _CHANGING:
                    return binding
        with internals.listening(None):
            guards = Guards(self.__wrapped__, Step)
            try:
                record = records.kept(guards)
                if record is None:
                    if self._retraces >= MOST_RETRACES and engine == "auto":
                        return _Binding(guards, None, _CHANGING)
                    self._retraces += 1
                    record = records.traced(guards)
            except Unrecordable as reason:
                return _Binding(guards, None, str(reason))
        return _Binding(guards, Dispatcher(record.bind(guards)), None)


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
