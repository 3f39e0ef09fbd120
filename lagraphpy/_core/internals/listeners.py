"""Hearing of what python-graphblas is about to do, in one thread or task."""

from __future__ import annotations

import functools
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from graphblas import Matrix, Scalar, Vector
from graphblas.core import base, scalar

if TYPE_CHECKING:
    from .calls import Listener


_listener: ContextVar[Listener | None] = ContextVar("lagraphpy_listener", default=None)
listener = _listener.get


class listening:
    """A block that sends the calls of this thread or task through a listener."""

    def __init__(self, to: Listener | None) -> None:
        self._to = to

    def __enter__(self) -> None:
        self._token = _listener.set(self._to)

    def __exit__(self, *error: object) -> None:
        _listener.reset(self._token)


def forced_reduction(value: Any) -> tuple[Any, Any] | None:
    """The operand and monoid of an expression such as `v.reduce(op, allow_empty=False)`."""
    forced = isinstance(value, scalar.ScalarExpression) and value._is_cscalar
    if forced and value.method_name in ("reduce", "reduce_scalar") and value.op.opclass == "Monoid":
        return value.args[0], value.op
    return None


def _nvals(thing: Any) -> int:
    if (heard := _listener.get()) is not None:
        heard.reading(thing)
    return UNHEARD_NVALS[type(thing)](thing)


def _update(
    out: Scalar, value: Any, mask: Any = None, accum: Any = None, *rest: Any, **options: Any
) -> None:
    heard = _listener.get()
    if heard is None or options.get("opts") or not heard.update_scalar(out, value, accum):
        base.BaseType._update(out, value, mask, accum, *rest, **options)


UNHEARD_NVALS = {
    kind: getattr(kind._nvals.fget, "__wrapped__", kind._nvals.fget)
    for kind in (Scalar, Vector, Matrix)
}
for _kind, _plain in UNHEARD_NVALS.items():
    _kind._nvals = property(functools.wraps(_plain)(functools.partial(_nvals)))
Scalar._update = _update
