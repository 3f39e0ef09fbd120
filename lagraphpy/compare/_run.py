"""A comparison: its arguments, its methods one after the other, and their rows."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from statistics import fmean, median
from typing import Any

from .._core.arguments import check_path_weights, check_rank_weights, rank_settings
from .._core.checks import one_of, whole_number
from .._core.lookup import rows_of
from .._core.masks import refuse_mask
from .._core.observe import observing
from .._core.threads import thread_count
from .._core.threads import threads as use_threads
from ..algorithms.sssp import sssp
from ..errors import InputError, InputTypeError
from ..graph import Graph, as_graph
from ._forms import Forms
from ._kernels import kernel_methods
from ._measure import Outcome, measure
from ._methods import METHODS, Method
from ._problem import SEARCHES, LeftOut, Problem, random_sources
from ._published import matching
from ._report import Report, cores, this_machine
from ._rows import Row

TIMEOUT = 60  # seconds for one call of a user's kernel


def run(
    algorithm: str,
    G: Any,
    *,
    methods: Any,
    threads: Any,
    rounds: int,
    name: str | None,
    sources: Any = None,
    seed: int = 0,
    kernels: Any = None,
    timeout: Any = TIMEOUT,
    progress: Callable[[list[Any]], Iterable[Any]] = iter,
    **options: Any,
) -> Report:
    """Compare the methods. `progress` wraps the list of (method, threads) to be measured."""
    chosen, counts = chosen_methods(algorithm, methods, kernels, timeout), _thread_counts(threads)
    rounds = whole_number("rounds", rounds, least=1)
    if name is not None and not isinstance(name, str):
        raise InputTypeError(f"name must be a string, not {name!r}")
    graph = as_graph(G)
    name = name or graph._adjacency.origin
    problem, starts = posed(algorithm, graph, sources, seed, patient=methods is not None, **options)

    rows, left_out = [], {}
    plan = [(m, count) for m in chosen for count in (counts if m.parallel else [1])]
    # With the fused engine's kernels at hand, "auto" runs as it comes to in a series of calls.
    plan.sort(key=lambda entry: entry[0].name != "semiring:fused")
    with undisturbed():
        for method, count in progress(plan):
            try:
                with use_threads(count):
                    outcome = measure(problem, method, starts, rounds)
                rows.append(_row(problem, method.name, count, outcome))
            except LeftOut as why:
                left_out[method.name] = str(why)
    rows.sort(key=lambda row: [method.name for method in chosen].index(row.method))
    if not rows:
        reasons = "; ".join(f"{method}: {why}" for method, why in left_out.items())
        raise InputError(f"none of these methods can run on this graph ({reasons})")

    disagreements = [f"{r.method} (threads: {r.threads}) {r.error}" for r in rows if r.error]
    others, remark = matching(algorithm, graph, name)
    exact = next((row for row in others if row.triangles is not None and not row.stand_in), None)
    if exact and problem.triangles not in (None, exact.triangles):
        disagreements.append(
            f"this graph has {problem.triangles:,} triangles, but {exact.report} published "
            f"{exact.triangles:,} for {exact.graph}, which has as many edges"
        )
    remarks = [remark] if remark else []
    if counts[-1] > cores():
        remarks.append(f"There are only {cores()} cores for the {counts[-1]} threads.")
    return Report(
        algorithm=algorithm,
        graph=name or "a graph",
        vertices=graph.num_vertices,
        edges=problem.graph.num_edges,
        hardware=this_machine(),
        sources=[graph.labels[row] for row in starts if row is not None],
        triangles=problem.triangles,
        rows=_with_ratios(rows),
        disagreements=disagreements,
        left_out=left_out,
        published=others,
        remarks=remarks,
    )


def posed(
    algorithm: str, graph: Graph, sources: Any, seed: int, **options: Any
) -> tuple[Problem, list[Any]]:
    """The problem, and the rows to start from: a single None if it is no search."""
    starts: list[Any] = _source_rows(graph, sources, seed) if algorithm in SEARCHES else [None]
    problem = Problem(algorithm, Forms(graph), **options)
    _check_input(problem, starts)
    return problem, starts


def _row(problem: Problem, method: str, count: int, outcome: Outcome) -> Row:
    times, error, note = outcome
    if not times:
        return Row(method, count, error=error)
    typical = {start: median(seconds) for start, seconds in times.items()}
    edges = sum(problem.edges(start) or 0 for start in typical)
    return Row(
        method,
        count,
        seconds=fmean(typical.values()),
        mteps=None if error else edges / sum(typical.values()) / 1e6,
        verified=not error,
        error=error,
        note=note,
    )


def _with_ratios(rows: list[Row]) -> list[Row]:
    def times(method: str) -> list[Any]:
        return [row.seconds for row in rows if row.method == method]

    def divided(top: float | None, bottom: float | None) -> float | None:
        return top / bottom if top and bottom else None

    base = times(rows[0].method)[-1]
    return [
        replace(
            row,
            ratio=divided(row.seconds, base),
            speedup=divided(own[0], row.seconds) if len(own := times(row.method)) > 1 else None,
        )
        for row in rows
    ]


def _check_input(problem: Problem, starts: list[int]) -> None:
    """Refuse here what our own functions refuse, since a peer might hang on it instead."""
    graph = problem.graph
    if problem.algorithm == "sssp":
        check_path_weights(graph._adjacency.weight_range[0])
        if graph._adjacency.weight_range[0] < 0:
            for row in starts:
                sssp(graph, graph.labels[row])  # raises if it reaches a negative cycle
    elif problem.algorithm == "pagerank":
        if problem.damping == 1:
            raise InputError("with damping=1 the ranks need never settle: compare below 1")
        rank_settings(graph.labels, problem.damping, problem.tol, None, None, None)
        check_rank_weights(*graph._adjacency.weight_range)


def chosen_methods(algorithm: str, methods: Any, kernels: Any, timeout: Any) -> list[Method]:
    """The methods in order, and after them any kernels that `methods` does not place."""
    own = kernel_methods(algorithm, kernels, timeout)
    known = METHODS[algorithm] | own
    if methods is None:
        return [method for method in known.values() if method.default]
    names = _several("methods", [methods] if isinstance(methods, str) else methods, empty=bool(own))
    names = [one_of("a method", name, known) for name in names]
    return [known[name] for name in dict.fromkeys([*names, *own])]


def _thread_counts(threads: Any) -> list[int]:
    if threads is None:
        return [thread_count()]
    counts = _several("threads", threads) if isinstance(threads, Iterable) else [threads]
    return sorted({whole_number("the number of threads", count, least=1) for count in counts})


def _source_rows(graph: Graph, sources: Any, seed: int) -> list[int]:
    if not isinstance(sources, Integral):
        return list(dict.fromkeys(_listed_rows(graph, sources)))
    if sources == 0:
        raise InputError("sources=0 asks for no search: to start from vertex 0, pass [0]")
    if not graph.num_vertices:
        raise InputError("the graph has no vertex to search from")
    count = whole_number("sources", sources, least=1)
    return random_sources(graph, count, whole_number("seed", seed))


def _listed_rows(graph: Graph, sources: Any) -> list[int]:
    refuse_mask(graph.labels, sources, "sources")
    return rows_of(graph.labels, _several("sources", sources), "sources").tolist()


def _several(name: str, values: Any, empty: bool = False) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputTypeError(f"{name} must be a list, not {values!r}: try [{values!r}]")
    if not (values := list(values)) and not empty:
        raise InputError(f"{name} is empty: list at least one, or leave the argument out")
    return values


@contextmanager
def undisturbed() -> Iterator[None]:
    """Hide a block from any progress bar, and leave NetworKit's threads as they were."""
    loaded = sys.modules.get("networkit")
    before = loaded.getMaxNumberOfThreads() if loaded else thread_count()
    try:
        with observing(None):
            yield
    finally:
        if networkit := sys.modules.get("networkit"):
            networkit.setNumberOfThreads(before)
