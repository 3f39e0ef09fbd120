"""Which engine the caller has asked for."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from .._core.checks import one_of
from .registry import ENGINES

NAMES = ("auto", *ENGINES)

_chosen: ContextVar[str | None] = ContextVar("lagraphpy_engine", default=None)
chosen_by_block = _chosen.get  # the engine of the innermost `engine` block, if there is one


def engine(name: str) -> AbstractContextManager[None]:
    """Run the steps of a block, our algorithms' and your own, on the engine of this name.

    The choice holds for the current thread or task. Outside any such block it is that of the
    environment variable `LAGRAPHPY_ENGINE`, or else "auto". A step that the engine has no kernel
    for runs on SuiteSparse.

    Parameters
    ----------
    name : {"auto", "suitesparse", "fused", "opencl"}
        "suitesparse" makes one SuiteSparse call for each statement. "fused" compiles a step into
        one kernel. "auto" starts on SuiteSparse, and moves to "fused" once that pays. "opencl" runs
        generated kernels on the device that `PYOPENCL_CTX` names, or else on the first. It needs
        PyOpenCL and a driver, and "auto" never picks it.

    Raises
    ------
    ValueError
        If there is no engine of that name.

    Examples
    --------
    >>> from lagraphpy import Graph, engine, tc
    >>> with engine("suitesparse"):
    ...     tc(Graph.from_edges([(0, 1), (1, 2), (2, 0)]))
    1
    """
    return _choosing(one_of("the engine", name, NAMES))


@contextmanager
def _choosing(name: str) -> Iterator[None]:
    token = _chosen.set(name)
    try:
        yield
    finally:
        _chosen.reset(token)


def chosen() -> str:
    """The name of the engine that a step called now goes to."""
    if name := _chosen.get():
        return name
    name = os.environ.get("LAGRAPHPY_ENGINE")
    return one_of("LAGRAPHPY_ENGINE", name, NAMES) if name else "auto"
