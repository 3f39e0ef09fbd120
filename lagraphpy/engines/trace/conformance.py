"""Whether SuiteSparse would accept a statement's arguments.

Only such a statement may wait. Any other is made at once, so that SuiteSparse itself raises its
error, at the line that has the mistake.
"""

from __future__ import annotations

from typing import Any

from ..._core import internals
from ..statements import Statement

Shape = tuple[int, ...]


def conforms(s: Statement) -> bool:
    """Whether the statement is of a known kind, with built-in types, and its shapes agree."""
    if s.kind in ("other", "pop"):
        return False
    if s.kind == "push":
        return True
    if s.accum is not None and s.accum.is_positional:
        return False
    if any(op is not None and internals.takes_user_type(op) for op in (s.op, s.accum)):
        return False
    if s.mask is not None and s.mask.parent.shape != s.out.shape:
        return False
    return _result_shape(s) == s.out.shape


def _result_shape(s: Statement) -> Shape | None:
    """The shape of the right side, or None if its operands do not fit together."""
    kind, inputs = s.kind, s.inputs
    first, second = s.transposed
    if kind in ("clear", "fill"):
        return s.out.shape
    if kind in ("apply", "assign", "bind2nd", "index", "select"):
        return _shape(inputs[0], first)
    if kind == "bind1st":
        return _shape(inputs[1], second)
    if kind == "transpose":
        return _shape(inputs[0], not first)
    if kind == "reduce":
        return ()
    if kind == "reduce_rows":
        return _shape(inputs[0], first)[:1] if inputs[0].ndim == 2 else None
    if kind in ("extract", "assign_at", "scatter"):
        return _indexed_shape(s)
    left, right = _shape(inputs[0], first), _shape(inputs[2 if kind == "union" else 1], second)
    if kind in ("add", "mult", "union"):
        return left if left == right else None
    if kind == "inner" and not len(left) == len(right) == 1:
        return None
    return left[:-1] + right[1:] if left[-1] == right[0] else None


def _indexed_shape(s: Statement) -> Shape | None:
    value, index = s.inputs
    indexed = value if s.kind == "extract" else s.out
    if indexed.ndim != 1:
        return None
    length = index.array.shape if type(index) is internals.IndexArray else index.shape
    if s.kind == "extract":
        return length
    return s.out.shape if value.shape in ((), length) else None


def _shape(thing: Any, transposed: bool) -> Shape:
    return thing.shape[::-1] if transposed else thing.shape
