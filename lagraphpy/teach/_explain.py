"""`explain`, and the `Explanation` that it returns."""

from __future__ import annotations

import functools
import inspect
import os
import reprlib
from collections.abc import Callable
from typing import Any

from graphblas import Matrix, Scalar, Vector

from .._core.checks import whole_number
from .._core.encoding import for_print, for_stdout
from .._core.internals import Semiring, listening
from ..errors import InputError, InputTypeError, LagraphError
from ..graph import Graph, as_graph
from ..io._atomic import replacing
from . import _page, _text
from . import _words as words
from ._narrator import Narrator
from ._run import Run
from ._scene import Cast
from ._sentences import hint
from ._trace import CutOff, Tracer
from ._values import SMALL


class Explanation:
    """A recorded run. Print it, leave it last in a notebook's cell, or save it as a page.

    Attributes
    ----------
    result
        What the function returned, or None if it was cut off.
    steps : list of Step
    cut_off : str
        Why the function was stopped before its end, or "".

    Examples
    --------
    >>> from lagraphpy import Graph, explain, tc
    >>> explain(tc, Graph.from_edges([(0, 1), (1, 2), (2, 0)]))
    <Explanation of tc(G): 1 step>
    """

    def __init__(self, result: Any, run: Run) -> None:
        self.result, self.steps, self._run = result, list(run.steps), run

    @property
    def cut_off(self) -> str:
        return self._run.cut_off

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the step-through as one HTML file that needs no network.

        Raises
        ------
        OSError
            If the file cannot be written. One that was there before is then left as it was.
        """
        page = _page.document(self._run).encode()
        with replacing(path) as file:
            file.write(page)

    def __str__(self) -> str:
        return for_print(_text.text(self._run))

    def __repr__(self) -> str:
        steps = words.count(len(self.steps), "step")
        if self.cut_off:
            steps = f"cut off after {steps}"
        return for_print(f"<Explanation of {self._run.title}: {steps}>")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """What a notebook shows where it runs no script."""
        printer.text(for_stdout(_text.text(self._run)))

    def _repr_html_(self) -> str:
        return _page.embedded(self._run)


def explain(function: Callable[..., Any], G: Any, /, *args: Any, **kwargs: Any) -> Explanation:
    """Run `function(G, *args, **kwargs)`, and record each of its steps.

    The real function runs, not a copy of it. On a graph of up to 64 vertices the vectors are kept
    and drawn; on a bigger one, only the counts and the times.

    Parameters
    ----------
    function : callable
        One of this package's algorithms, or any python-graphblas code, with or without `step`.
        In plain code, each turn of a loop is a step.
    G : Graph, or anything that `Graph` accepts
        A function of yours gets it as it is, so it may be a `graphblas.Matrix`.
    *args, **kwargs
        The function's other arguments. Unless the function takes it, `max_steps=` says when to
        cut your code off. By default that is after 1,000 steps in a row that only repeat the sizes
        of earlier ones, or after 100,000.

    Returns
    -------
    Explanation
        `.result`, `.steps`, `str(e)` and `.save(path)`. In Jupyter it shows a step-through.

    Raises
    ------
    TypeError
        If `function` is no function, or does not take these arguments. The function's own errors
        pass through.

    Examples
    --------
    >>> from lagraphpy import Graph, bfs, explain
    >>> G = Graph.from_edges([("a", "b"), ("a", "c"), ("c", "d")])
    >>> e = explain(bfs, G, "a", direction="push")
    >>> e.result.level["d"]
    2
    >>> [(step.kind, step.active) for step in e.steps]
    [('push', 1), ('push', 2)]
    >>> e.steps[0].summary
    'The edges out of a are followed, which puts b and c at level 1.'
    """
    # These results are callable too, as in w(mask).
    if not callable(function) or isinstance(function, Vector | Matrix | Scalar):
        raise InputTypeError(
            f"explain takes the function itself, as in explain(bfs, G, 0), not {_brief(function)}"
        )
    while isinstance(function, functools.partial) and not function.args:
        kwargs, function = function.keywords | kwargs, function.func
    name = getattr(function, "__name__", type(function).__name__)
    max_steps = None
    if "max_steps" in kwargs and _mismatch(function, (), {"max_steps": 0}, partly=True):
        max_steps = whole_number("max_steps", kwargs.pop("max_steps"))
    if error := _mismatch(function, (G, *args), kwargs):
        raise InputTypeError(
            f"{name}: {error}. Its arguments follow the graph, as in explain(bfs, G, 0)"
        )

    graph, complete = _graph(G)
    if complete and _is_ours(function):
        G = graph  # so that the conversion is not timed as part of the first step
    small = isinstance(graph, Graph) and 0 < graph.num_vertices <= SMALL
    tracer = Tracer(graph.num_vertices, graph.num_edges, max_steps, detailed=small)
    result, stopped = None, ""
    try:
        result = tracer.run(lambda: function(G, *args, **kwargs))
    except CutOff as reason:
        stopped = str(reason)

    cast = Cast(graph) if small else None
    with listening(None):
        told = Narrator(tracer.rounds, cast, bool(stopped) and max_steps is None)
        opening = told.opening()
    if stopped:
        cause = hint(tracer.rounds[-1]) if tracer.rounds and max_steps is None else ""
        stopped = (
            f"Cut off after {words.count(len(told.steps), 'step')}: {stopped}.{cause} "
            "To let it run longer, pass max_steps= to explain."
        )
    given = [*map(_brief, args), *(f"{key}={_brief(value)}" for key, value in kwargs.items())]
    symbols = [f"{a} is {b}" for a, b in told.symbols.items() if b and b != a and a != "Aᵀ"]
    run = Run(
        title=words.printable(f"{name}({', '.join(['G', *given])})", 100),
        graph=_description(graph),
        result=_brief(result, 160),
        seconds=tracer.seconds,
        steps=told.steps,
        changes=[total and total[1] for total in told.totals],
        pictures=[scenes[0].picture for scenes in told.scenes],
        opening=opening,
        cast=cast,
        input_name="entries in",
        symbols=words.printable("; ".join(symbols), 300),
        weighted=told.weighted and graph.weighted,
        scenes=told.scenes,
        change_name=next((words.printable(total[0]) for total in told.totals if total), ""),
        cut_off=stopped,
    )
    return Explanation(result, run)


def _is_ours(function: Any) -> bool:
    return (getattr(function, "__module__", None) or "").startswith("lagraphpy.algorithms.")


def _mismatch(function: Any, args: tuple, kwargs: dict, *, partly: bool = False) -> str:
    """Why a function does not take these arguments, or "" if it may."""
    try:  # a user's decorator may supply arguments of its own
        signature = inspect.signature(function, follow_wrapped=_is_ours(function))
    except (TypeError, ValueError):
        return ""
    try:
        (signature.bind_partial if partly else signature.bind)(*args, **kwargs)
    except TypeError as error:
        return str(error)
    return ""


def _graph(G: Any) -> tuple[Any, bool]:
    """The graph to describe, and whether it is a `Graph` that holds all that G does."""
    if isinstance(G, Graph):
        return G, True
    if hasattr(G, "num_vertices"):  # a distributed graph, which stays where it is
        return G, False
    try:
        return Graph(G), True
    except (InputError, InputTypeError) as error:  # weights that are no numbers do not stop a BFS
        try:
            return Graph(as_graph(G, weights=False)), False
        except LagraphError:
            raise error from None


def _description(graph: Any) -> str:
    size = f"{words.vertices(graph.num_vertices)}, {words.count(graph.num_edges, 'edge')}"
    return f"{'directed' if graph.directed else 'undirected'}, {size}"


def _brief(value: Any, limit: int = 40) -> str:
    """An argument or a result, short enough for a title."""
    if isinstance(value, Semiring):
        return words.printable(value.name, limit) if "<" not in value.name else "semiring"
    if isinstance(value, Vector | Matrix):  # their own reprs are tables
        return f"<{type(value).__name__} with {words.entries(value.nvals)}>"
    if isinstance(value, Scalar):
        value = value.value
    short = reprlib.Repr()
    short.maxother = 4 * limit
    return words.printable(short.repr(value), limit)
