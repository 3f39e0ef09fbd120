"""What every public algorithm does around its work."""

from __future__ import annotations

import functools
from collections.abc import Callable
from contextvars import ContextVar, copy_context
from typing import ParamSpec, TypeVar

from .checks import explains_memory_errors

P = ParamSpec("P")
T = TypeVar("T")

_call: ContextVar[object | None] = ContextVar("lagraphpy_call", default=None)
current_call = _call.get  # an object that stands for the outermost algorithm now running, if any


def algorithm(function: Callable[P, T]) -> Callable[P, T]:
    """Mark a function as one call of the user's, however many steps it makes.

    It also `explains_memory_errors`.
    """
    guarded = explains_memory_errors(function)

    def marked(*args: P.args, **kwargs: P.kwargs) -> T:
        _call.set(_call.get() or object())
        return guarded(*args, **kwargs)

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        # In a context of its own, since Ctrl-C can come between setting a variable and its `try`.
        return copy_context().run(marked, *args, **kwargs)

    return call
