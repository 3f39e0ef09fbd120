"""`nonblocking`: any python-graphblas code, with its statements held back and run as a whole."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .trace.queue import queueing


@contextmanager
def nonblocking() -> Iterator[None]:
    """Let the python-graphblas statements of a block wait until a value is asked for.

    This is the nonblocking mode of the GraphBLAS specification. The statements that have waited
    run as a whole on the chosen engine, and a result that you have dropped by then is never stored.
    When the block ends, nothing is left waiting. It holds for the current thread or task, and
    `@nonblocking()` does the same for each call of a function.

    The answers are those of the plain code, up to the choice that `any` allows and the order of a
    floating-point sum. So are the errors that a statement's arguments show, such as a wrong size.
    Any other error comes no later than the next value or the block's end, and the statements that
    were waiting behind it are not run.

    Examples
    --------
    >>> from graphblas import Matrix, Vector
    >>> from lagraphpy import nonblocking
    >>> A = Matrix.from_coo([0, 0, 1], [1, 2, 2], 1.0, nrows=3, ncols=3)
    >>> with nonblocking():
    ...     x = Vector.from_dense([1.0, 1.0, 1.0])
    ...     y = (0.5 * (x @ A) + x).new()
    ...     y.reduce().value
    4.5
    """
    with queueing():
        yield
