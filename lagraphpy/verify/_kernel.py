"""Trying a user's kernel on many graphs, and shrinking the first that it fails on."""

from __future__ import annotations

import reprlib
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._core.checks import one_of, optional_flag, real_number, whole_number
from ..errors import InputError, InputTypeError, VerificationError
from ..graph import Graph
from ._bfs import bfs
from ._calls import CAN_FORK, Failure, Forked, Hang, Timed, call, time_limit
from ._cases import Case, Domain, cases, smaller
from ._claims import ALGORITHMS, SEARCHES
from ._pagerank import pagerank
from ._program import Program, command_words
from ._sssp import sssp
from ._tc import tc

DAMPING, RANK_TOL, DISTANCE_TOL = 0.85, 1e-6, 1e-12
SHRINK_SECONDS = 10  # a crash costs a new process, and a new compilation, at each smaller graph
_SHOWN_EDGES = 30


class Fault(NamedTuple):
    """What went wrong on a case. `error` is a `Failure` if the kernel gave no answer."""

    case: Case
    error: Exception
    output: Any = None


def kernel(
    algorithm: str,
    function: Any,
    *,
    directed: bool = True,
    loops: bool = True,
    weighted: bool | None = None,
    negative: bool = False,
    tol: float | None = None,
    seed: int = 0,
    timeout: float | None = 20,
) -> None:
    """Try a kernel on a few hundred graphs, and raise with the smallest that it fails on.

    The graphs are all the tiny ones, some that have broken other libraries, and random ones. One
    that fails is cut down for as long as it goes on failing.

    Parameters
    ----------
    algorithm : {"bfs", "sssp", "pagerank", "tc"}
    function : callable, or a command as a string or a list of words
        It takes a SciPy CSR array of float64, and for a search the source's row. It returns an
        array by row (parents, with -1 where unreached; distances, with infinity; ranks at a
        damping of 0.85) or the count of triangles. A command is run as `compare` runs one.
    directed, loops : bool
        False keeps to undirected graphs, or to graphs without self-loops. The graphs for "tc" are
        always undirected.
    weighted : bool, optional
        Whether edges may weigh other than 1. By default they do for "sssp" and not for "pagerank".
    negative : bool
        True gives "sssp" negative weights too, but no negative cycle that the source reaches.
    tol : float, optional
        As for `verify.sssp` or `verify.pagerank`.
    seed : int
        For the random graphs.
    timeout : float or None
        The seconds that one call may take, compiling included. A function is first tried in a fork
        of this process, where it can crash or hang. None sets no limit and makes no fork. On
        Windows and macOS there is no fork, and only a command has a limit.

    Raises
    ------
    VerificationError
        If the kernel is wrong, raises, crashes or hangs. The error's `matrix` and `source` are the
        arguments that it failed on.

    Examples
    --------
    >>> from lagraphpy import verify
    >>> def closed_walks(A):
    ...     return (A @ A @ A).trace() / 6
    >>> verify.kernel("tc", closed_walks, loops=False)
    >>> verify.kernel("tc", closed_walks)
    Traceback (most recent call last):
    lagraphpy.errors.VerificationError: closed_walks is wrong: the count is 0.166..., but the
    graph has 0 triangles
    The smallest graph found has 1 vertex and 1 undirected edge: 0-0
    If the kernel need not take self-loops, pass loops=False.
    """
    domain = _domain(
        one_of("algorithm", algorithm, ALGORITHMS), directed, loops, weighted, negative
    )
    tol, timeout = _tolerance(algorithm, tol), time_limit(timeout)
    graphs = cases(domain, whole_number("seed", seed))
    if algorithm not in SEARCHES:
        graphs = [*dict.fromkeys(case._replace(source=0) for case in graphs), Case(0, (), False)]
    search = partial(_smallest_fault, domain, graphs, partial(_check, algorithm, tol))

    if callable(function):
        name, fault = getattr(function, "__name__", "the kernel"), None
        here = partial(_call_function, function, algorithm)
        if timeout is not None and CAN_FORK:
            with closing(Forked(here, timeout)) as there:
                fault = search(there)
        fault = fault or search(here)  # in a fork SuiteSparse has one thread, which hides a race
    else:
        words = command_words(function, algorithm)
        name, fault = words[0], search(partial(_call_program, words, algorithm, tol, timeout))
    if fault:
        error: Any = VerificationError(_story(name, algorithm, fault))
        error.matrix = fault.case.matrix()
        error.source = fault.case.source if algorithm in SEARCHES else None
        raise error from fault.error.__cause__


def _domain(algorithm: str, directed: Any, loops: Any, weighted: Any, negative: Any) -> Domain:
    paths = algorithm == "sssp"
    if optional_flag("weighted", weighted) and algorithm in ("bfs", "tc"):
        raise InputError(f"weighted=True does not apply to {algorithm}, which sees no weights")
    if optional_flag("negative", negative) and not paths:
        raise InputError(f"negative=True does not apply to {algorithm}")
    return Domain(
        directed=bool(optional_flag("directed", directed)) and algorithm != "tc",
        loops=bool(optional_flag("loops", loops)),
        weighted=paths if weighted is None else bool(weighted),
        negative=bool(negative),
        infinite=paths,
    )


def _tolerance(algorithm: str, tol: Any) -> float:
    if tol is None:
        return RANK_TOL if algorithm == "pagerank" else DISTANCE_TOL
    if algorithm in ("bfs", "tc"):
        raise InputError(f"tol does not apply to {algorithm}, whose answer is exact")
    return real_number("tol", tol)


def _call_function(function: Callable[..., Any], algorithm: str, case: Case) -> Timed:
    return call(function, case.matrix(), *[case.source] * (algorithm in SEARCHES))


def _call_program(
    words: list[str], algorithm: str, tol: float, timeout: float | None, case: Case
) -> Timed:
    program = Program(words, algorithm, case.matrix(), timeout, damping=DAMPING, tol=tol)
    with closing(program):
        return program(case.source)


def _check(algorithm: str, tol: float, case: Case, output: Any) -> None:
    graph = Graph(case.matrix(), directed=True)
    if output is None:
        raise VerificationError("it returned None")
    if algorithm == "bfs":
        bfs(graph, case.source, output)
    elif algorithm == "sssp":
        sssp(graph, case.source, output, tol=tol)
    elif algorithm == "pagerank":
        pagerank(graph, output, damping=DAMPING, tol=tol)
    else:
        tc(graph, output)


def _smallest_fault(
    domain: Domain,
    graphs: list[Case],
    check: Callable[[Case, Any], None],
    run: Callable[[Case], Timed],
) -> Fault | None:
    def fault_on(case: Case) -> Fault | None:
        try:
            output = run(case).output
        except Failure as failure:
            refusal = not case.n and str(failure).startswith(("raised", "exited"))
            return None if refusal else Fault(case, failure)  # it may refuse a graph of nothing
        try:
            check(case, output)
        except (VerificationError, InputTypeError) as wrong:
            return Fault(case, wrong, output)
        return None

    fault = next(filter(None, map(fault_on, graphs)), None)
    deadline = time.monotonic() + SHRINK_SECONDS
    while fault and not isinstance(fault.error, Hang):
        in_time = (case for case in smaller(domain, fault.case) if time.monotonic() < deadline)
        if not (lesser := next(filter(None, map(fault_on, in_time)), None)):
            break
        fault = lesser
    return fault


def _story(name: str, algorithm: str, fault: Fault) -> str:
    case, error, output = fault
    answered = not isinstance(error, Failure)
    mark, kind = (">", "directed") if case.directed else ("-", "undirected")
    weighted = any(w != 1 for *_, w in case.edges)
    edges = [f"{u}{mark}{v}" + f":{w:.15g}" * weighted for u, v, w in case.edges[:_SHOWN_EDGES]]
    edges += ["..."] * (len(case.edges) > _SHOWN_EDGES)
    count = len(case.edges)
    lines = [
        f"{name} is wrong: {error}" if answered else f"{name} {error}",
        f"The smallest graph found has {case.n:,} {'vertex' if case.n == 1 else 'vertices'} and "
        + (f"{count:,} {kind} edge{'s' * (count > 1)}: {' '.join(edges)}" if count else "no edge"),
    ]
    if algorithm in SEARCHES:
        lines.append(f"The source is {case.source}.")
    if answered and algorithm != "tc":
        short = reprlib.Repr()
        short.maxlist = _SHOWN_EDGES
        shown = output.tolist() if isinstance(output, np.ndarray) else output
        lines.append(f"Its answer was {short.repr(shown)}.")
    if any(u == v for u, v, _ in case.edges):
        lines.append("If the kernel need not take self-loops, pass loops=False.")
    return "\n".join(lines)
