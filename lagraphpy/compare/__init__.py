"""The semiring algorithms beside references, other libraries, your kernels and published results.

Each function runs every method on one graph, verifies every timed answer, and returns a `Report`.
Converting the graph, its transpose and degrees, compiling and one warm-up call are not timed.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _run
from ._benchmark import benchmark
from ._published import PublishedRow, published
from ._report import Report
from ._rows import Row

__all__ = [
    "PublishedRow",
    "Report",
    "Row",
    "benchmark",
    "bfs",
    "pagerank",
    "published",
    "sssp",
    "tc",
]


def bfs(
    G: Any,
    *,
    sources: int | Iterable[Hashable] = 20,
    seed: int = 0,
    methods: Iterable[str] | None = None,
    threads: int | Iterable[int] | None = None,
    rounds: int = 1,
    name: str | None = None,
    kernels: Mapping[str, Any] | None = None,
    timeout: float | None = _run.TIMEOUT,
) -> Report:
    """Compare breadth-first searches.

    Parameters
    ----------
    G : Graph, or anything that `Graph` accepts
    sources : int or list of vertices
        How many sources to draw among the vertices that have an out-edge, or the sources.
    seed : int
        For drawing the sources.
    methods : list of str, optional
        Such as "semiring", "semiring:fused", "reference:hybrid" or "scipy"; ratios are to the
        first. "semiring" runs on the current engine. By default it is joined by the engines
        "suitesparse" and "fused", "opencl" if there is a device, the references, and each library
        that is installed and practical.
    threads : int or list of int, optional
        A list is a sweep. By default, the current setting.
    rounds : int
        Timed calls for each source, of which the median counts.
    name : str, optional
        The name to look up in the published tables, if not that of the graph's file.
    kernels : dict, optional
        Your own kernels by name, each of which gets a row. A function takes a SciPy CSR array of
        float64, and for a search the source's row. It returns an array by row (parents, with -1
        where unreached; distances, with infinity; ranks) or the count of triangles. A string or a
        list of words is a command, which gets the graph's file, the source and a file to answer in.
    timeout : float or None
        The seconds that one call of a kernel may take. A function is first tried in a fork of this
        process, where it can crash or hang. None sets no limit and makes no fork. On Windows and
        macOS there is no fork, and only a command has a limit.

    Returns
    -------
    Report
        A wrong answer, or a kernel that crashes or hangs, raises nothing: it is named in the
        report, and `agree` is False. MTEPS are the edges reached from all the sources, over the
        time of all the searches.

    Raises
    ------
    KeyError
        If a source is not in the graph.
    ValueError
        If a method is unknown.
    ImportError
        If a library is named in `methods` and is not installed.

    Examples
    --------
    >>> from lagraphpy import generators
    >>> report = bfs(generators.uniform(8), methods=["semiring", "scipy"])
    >>> report.agree, len(report.sources), [row.method for row in report.rows]
    (True, 20, ['semiring', 'scipy'])
    """
    return _run.run(
        "bfs",
        G,
        sources=sources,
        seed=seed,
        methods=methods,
        threads=threads,
        rounds=rounds,
        name=name,
        kernels=kernels,
        timeout=timeout,
    )


def sssp(
    G: Any,
    *,
    sources: int | Iterable[Hashable] = 5,
    seed: int = 0,
    methods: Iterable[str] | None = None,
    threads: int | Iterable[int] | None = None,
    rounds: int = 1,
    name: str | None = None,
    kernels: Mapping[str, Any] | None = None,
    timeout: float | None = _run.TIMEOUT,
) -> Report:
    """Compare shortest-path searches. The arguments and errors are those of `compare.bfs`.

    Raises
    ------
    NegativeCycleError
        If a source reaches a cycle of negative weight.

    Examples
    --------
    >>> from lagraphpy import generators
    >>> sssp(generators.road(10, weighted=True), sources=[0], methods=["semiring", "scipy"]).agree
    True
    """
    return _run.run(
        "sssp",
        G,
        sources=sources,
        seed=seed,
        methods=methods,
        threads=threads,
        rounds=rounds,
        name=name,
        kernels=kernels,
        timeout=timeout,
    )


def pagerank(
    G: Any,
    *,
    damping: float = 0.85,
    tol: float = 1e-6,
    weighted: bool = True,
    methods: Iterable[str] | None = None,
    threads: int | Iterable[int] | None = None,
    rounds: int = 3,
    name: str | None = None,
    kernels: Mapping[str, Any] | None = None,
    timeout: float | None = _run.TIMEOUT,
) -> Report:
    """Compare PageRanks, each run until it meets `tol` as `lagraphpy.pagerank` defines it.

    `damping`, `tol` and `weighted` are those of `lagraphpy.pagerank`, and the other arguments and
    the errors those of `compare.bfs`. MTEPS count each edge once, however many steps are taken.

    Examples
    --------
    >>> from lagraphpy import generators
    >>> pagerank(generators.uniform(8), methods=["semiring", "scipy"]).agree
    True
    """
    return _run.run(
        "pagerank",
        G,
        damping=damping,
        tol=tol,
        weighted=weighted,
        methods=methods,
        threads=threads,
        rounds=rounds,
        name=name,
        kernels=kernels,
        timeout=timeout,
    )


def tc(
    G: Any,
    *,
    methods: Iterable[str] | None = None,
    threads: int | Iterable[int] | None = None,
    rounds: int = 3,
    name: str | None = None,
    kernels: Mapping[str, Any] | None = None,
    timeout: float | None = _run.TIMEOUT,
) -> Report:
    """Compare triangle counts. The arguments and errors are those of `compare.bfs`.

    Every method is handed the undirected simple graph, whose edges the MTEPS count.

    Examples
    --------
    >>> from lagraphpy import generators
    >>> report = tc(generators.theory([3, 4, 5], "B1k"), methods=["semiring", "scipy"])
    >>> report.agree, report.triangles, report.published[0].triangles
    (True, 287, 287)
    """
    return _run.run(
        "tc",
        G,
        methods=methods,
        threads=threads,
        rounds=rounds,
        name=name,
        kernels=kernels,
        timeout=timeout,
    )
