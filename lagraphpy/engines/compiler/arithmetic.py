"""GraphBLAS's operators as expressions that give just what SuiteSparse gives."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable

import numpy as np

from ..operators import BOOL, FLOAT64, INT64, MATH_FUNCTIONS, UINT64, Monoid, Operator
from .expressions import (
    FALSE,
    TRUE,
    Expr,
    arithmetic,
    cast,
    constant,
    maximum,
    minimum,
    node,
    select,
)

_Table = dict[str, Callable[..., Expr]]


def _truth(x: Expr) -> Expr:
    return cast(x, BOOL)


def _math(name: str) -> Callable[..., Expr]:
    return lambda *args: node("math", args[0].dtype, name, *args)


def _divide(a: Expr, b: Expr) -> Expr:
    """Integers divide towards zero, and by zero to an end of their range."""
    bounds, one = np.iinfo(a.dtype), constant(1, a.dtype)
    by_zero = select(a.eq(0), a, constant(bounds.max, a.dtype))
    if a.dtype.kind == "u":
        return select(b.eq(0), by_zero, a // select(b.eq(0), one, b))
    by_zero = select(a < 0, constant(bounds.min, a.dtype), by_zero)
    quotient = a // select(b.eq(0) | b.eq(-1), one, b)
    return select(b.eq(0), by_zero, select(b.eq(-1), -a, quotient))


def _power(a: Expr, b: Expr) -> Expr:
    return select(a.ne(a) | b.ne(b), a + b, _math("pow")(a, b))


_COMPARISONS: _Table = {
    "eq": Expr.eq,
    "ne": Expr.ne,
    "lt": Expr.__lt__,
    "le": Expr.__le__,
    "gt": Expr.__gt__,
    "ge": Expr.__ge__,
}
_ANY_TYPE: _Table = {
    **_COMPARISONS,
    **{f"is{name}": compare for name, compare in _COMPARISONS.items()},
    "identity": lambda a: a,
    "first": lambda a, b: a,
    "second": lambda a, b: b,
    "any": lambda a, b: b,
    "one": lambda *_: TRUE,
    "pair": lambda a, b: TRUE,
    "lor": lambda a, b: _truth(a) | _truth(b),
    "land": lambda a, b: _truth(a) & _truth(b),
    "lxor": lambda a, b: _truth(a).ne(_truth(b)),
    "lnot": lambda a: ~_truth(a),
}
_NUMBERS: _Table = {
    **_ANY_TYPE,
    "plus": Expr.__add__,
    "minus": Expr.__sub__,
    "rminus": lambda a, b: b - a,
    "times": Expr.__mul__,
    "ainv": Expr.__neg__,
    "min": minimum,
    "max": maximum,
}
_INTEGERS: _Table = {
    **_NUMBERS,
    "abs": lambda a: a if a.dtype.kind == "u" else select(a < 0, -a, a),
    "div": _divide,
    "rdiv": lambda a, b: _divide(b, a),
    "minv": lambda a: _divide(constant(1, a.dtype), a),
    "pow": lambda a, b: _math("pow")(cast(a, FLOAT64), cast(b, FLOAT64)),
    "bor": Expr.__or__,
    "band": Expr.__and__,
    "bxor": Expr.__xor__,
    "bxnor": lambda a, b: ~(a ^ b),
    "bnot": Expr.__invert__,
}
_FLOATS: _Table = {
    **_NUMBERS,
    **{name: _math(name) for name in MATH_FUNCTIONS},
    "abs": _math("fabs"),
    "div": lambda a, b: arithmetic("div", a, b),
    "rdiv": lambda a, b: arithmetic("div", b, a),
    "minv": lambda a: arithmetic("div", constant(1, a.dtype), a),
    "pow": _power,
    "isnan": lambda a: a.ne(a),
    "isinf": lambda a: _math("fabs")(a).eq(constant(math.inf, a.dtype)),
    "isfinite": lambda a: _math("fabs")(a) < constant(math.inf, a.dtype),
    "signum": lambda a: select(a.ne(a), a, cast(a > 0, a.dtype) - cast(a < 0, a.dtype)),
}
if sys.platform == "win32":  # SuiteSparse has MinGW's there, which give the first of 0.0 and -0.0
    _FLOATS |= {"min": lambda a, b: minimum(b, a), "max": lambda a, b: maximum(b, a)}
_TABLES = {"b": _ANY_TYPE, "i": _INTEGERS, "u": _INTEGERS, "f": _FLOATS}

# Each is a function of an entry's row i, its column j, and the thunk y.
_POSITIONAL: _Table = {
    "rowindex": lambda i, j, y: i + y,
    "colindex": lambda i, j, y: j + y,
    "diagindex": lambda i, j, y: j - (i + y),
    "rowle": lambda i, j, y: i <= y,
    "rowgt": lambda i, j, y: i > y,
    "colle": lambda i, j, y: j <= y,
    "colgt": lambda i, j, y: j > y,
    "tril": lambda i, j, y: j - i <= y,
    "triu": lambda i, j, y: j - i >= y,
    "diag": lambda i, j, y: (j - i).eq(y),
    "offdiag": lambda i, j, y: (j - i).ne(y),
}


def apply(f: Operator, *values: Expr, given: Expr = TRUE) -> Expr:
    """A unary or binary operator's value, which is used only where `given` is true."""
    args = [cast(value, f.takes) for value in values]
    if f.function is not None:  # it must not be handed what an absent entry holds
        return node("user", f.gives, f, *args, given)
    return cast(_TABLES[f.takes.kind][f.name](*args), f.gives)


def apply_indexed(f: Operator, value: Expr, i: Expr, j: Expr, thunk: Expr, given: Expr) -> Expr:
    """An operator of a value, its row, its column and a thunk."""
    thunk = cast(thunk, f.takes)
    if f.function is not None:
        args = cast(value, f.takes), cast(i, UINT64), cast(j, UINT64), thunk
        return node("user", f.gives, f, *args, given)
    if f.name.startswith("value"):
        return apply(f._replace(name=f.name.removeprefix("value")), value, thunk)
    return cast(_POSITIONAL[f.name](i, j, cast(thunk, INT64)), f.gives)


def position(f: Operator, i: Expr, j: Expr) -> Expr:
    """The value of an operator such as `positioni` or `secondj1`, at that row and column."""
    index = i if f.name.removesuffix("1").endswith("i") else j
    return cast(index + 1 if f.name.endswith("1") else index, f.gives)


def multiply(f: Operator, a: Expr, b: Expr, i: Expr, k: Expr, j: Expr, given: Expr = TRUE) -> Expr:
    """The term that A(i, k) and B(k, j) add to their product."""
    if not f.is_positional:
        return apply(f, a, b, given=given)
    return position(f, i, k) if f.name.startswith("first") else position(f, k, j)


def add(monoid: Monoid, total: Expr, term: Expr, given: Expr = TRUE) -> Expr:
    """A sum with one more term."""
    if monoid.is_builtin("min", "max"):  # of 0.0 and -0.0, SuiteSparse's sums keep the earlier
        extreme = minimum if monoid.is_builtin("min") else maximum
        return select(given, extreme(cast(term, monoid.dtype), cast(total, monoid.dtype)), total)
    return select(given, apply(monoid.add, total, term, given=given), total)


def is_final(monoid: Monoid, total: Expr, found: Expr) -> Expr:
    """Whether no further term could change a sum."""
    if monoid.is_builtin("any"):
        return found
    if monoid.is_builtin("lor", "land"):
        return total if monoid.is_builtin("lor") else ~total
    return FALSE
