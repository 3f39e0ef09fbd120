"""What every public algorithm does around its work."""

from __future__ import annotations

import functools
from collections.abc import Callable
from contextvars import copy_context
from typing import ParamSpec, TypeVar

from .checks import explains_memory_errors

P = ParamSpec("P")
T = TypeVar("T")


def algorithm(function: Callable[P, T]) -> Callable[P, T]:
    """Run a function in a context of its own. It also `explains_memory_errors`."""
    guarded = explains_memory_errors(function)

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        # Ctrl-C can come between setting a variable and its `try`.
        return copy_context().run(guarded, *args, **kwargs)

    return call
