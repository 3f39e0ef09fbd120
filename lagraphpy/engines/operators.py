"""What an operator is, in terms that a code generator can use."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._core import internals
from .registry import NoKernel
from .user_functions import UserFunction

BOOL, INT32, INT64 = np.dtype(bool), np.dtype(np.int32), np.dtype(np.int64)
UINT64, FLOAT64 = np.dtype(np.uint64), np.dtype(np.float64)

COMPARISONS = {"eq": "==", "ne": "!=", "gt": ">", "lt": "<", "ge": ">=", "le": "<="}
_TESTS = (
    *COMPARISONS, "isinf", "isnan", "isfinite", "tril", "triu", "diag", "offdiag", "rowle", "rowgt",
    "colle", "colgt", *(f"value{name}" for name in COMPARISONS),
)  # fmt: skip
MATH_FUNCTIONS = (
    "sqrt", "ceil", "floor", "trunc", "exp", "expm1", "log", "log2", "log10", "log1p", "sin", "cos",
    "tan", "tanh",
)  # fmt: skip
# The operators that `compiler.arithmetic` defines, for each kind of type.
_ON_BOOLEANS = {
    *(prefix + name for prefix in ("", "is", "value") for name in COMPARISONS),
    "identity", "first", "second", "any", "one", "pair", "lor", "land", "lxor", "lnot",
}  # fmt: skip
_ON_NUMBERS = _ON_BOOLEANS | {
    "plus", "minus", "rminus", "times", "ainv", "min", "max", "abs", "div", "rdiv", "minv", "pow",
}  # fmt: skip
_POSITIONS = ("firsti", "firstj", "secondi", "secondj", "positioni", "positionj")
_ON_INTEGERS = _ON_NUMBERS | {
    *_POSITIONS, *(f"{name}1" for name in _POSITIONS),
    "bor", "band", "bxor", "bxnor", "bnot", "rowindex", "colindex", "diagindex", "rowle", "rowgt",
    "colle", "colgt", "tril", "triu", "diag", "offdiag",
}  # fmt: skip
_ON_FLOATS = _ON_NUMBERS | {*MATH_FUNCTIONS, "isnan", "isinf", "isfinite", "signum"}
_WITH_KERNELS = {"b": _ON_BOOLEANS, "i": _ON_INTEGERS, "u": _ON_INTEGERS, "f": _ON_FLOATS}
# On Booleans, SuiteSparse gives the arithmetic operators these meanings.
_LOGICAL = {
    "plus": "lor", "max": "lor", "times": "land", "min": "land", "minus": "lxor", "rminus": "lxor",
    "div": "first", "rdiv": "second", "pow": "ge", "lxnor": "eq", "abs": "identity",
    "ainv": "identity", "minv": "one",
}  # fmt: skip


class Operator(NamedTuple):
    """A function of arguments of one type. `function` is a user's, as it was registered."""

    name: str
    takes: np.dtype
    gives: np.dtype
    function: UserFunction | None = None

    @property
    def is_positional(self) -> bool:
        """Whether it returns an index of a product's term, as `secondi` does."""
        stem = self.name.removesuffix("1")
        return not self.function and stem in ("firsti", "firstj", "secondi", "secondj")


class Monoid(NamedTuple):
    add: Operator
    identity: str  # as the text of a Python number, since NaN would equal nothing

    @property
    def dtype(self) -> np.dtype:
        return self.add.gives

    def is_builtin(self, *names: str) -> bool:
        return self.add.function is None and self.add.name in names

    @property
    def start(self) -> Any:
        """The identity, as a number of the monoid's type."""
        return number_of(self.identity, self.dtype)


class Semiring(NamedTuple):
    monoid: Monoid
    multiply: Operator


def number_of(identity: str, dtype: np.dtype) -> Any:
    return dtype.type(float(identity) if dtype.kind == "f" else int(identity))


def running(monoid: Monoid) -> Monoid:
    """The monoid of a long sum, which would drift in float32."""
    if monoid.is_builtin("plus") and monoid.dtype == np.float32:
        return builtin_monoid("plus", FLOAT64)
    return monoid


def plain_type(dtype: Any) -> np.dtype:
    """The NumPy type of a graphblas type of real numbers."""
    if dtype.np_type.kind not in "biuf" or dtype.np_type.shape:
        raise NoKernel(f"it has values of type {dtype}")
    return dtype.np_type


@lru_cache(maxsize=256)
def operator(op: Any) -> Operator:
    """A unary, binary or index operator; of a monoid, its operator."""
    if op.opclass == "Monoid":
        return monoid(op).add
    if named := internals.builtin_name(op):
        return _builtin(named[0][0], named[1])
    takes, gives = plain_type(op.type), plain_type(op.return_type)
    if (compiled := internals.registered_code(op)) is None:
        raise NoKernel(f"the operator {op.name} is not a Numba function of one type")
    return Operator("user", takes, gives, UserFunction(compiled, op.name))


@lru_cache(maxsize=256)
def monoid(op: Any) -> Monoid:
    if named := internals.builtin_name(op):
        return _builtin_monoid(_builtin(named[0][0], named[1]))
    add = operator(op.binaryop)
    return _with_identity(add, op.identity)


@lru_cache(maxsize=256)
def semiring(op: Any) -> Semiring:
    named = internals.builtin_name(op)
    if named is None:
        return Semiring(monoid(op.monoid), operator(op.binaryop))
    (add, times), kind = named
    multiply = _builtin(times, kind)
    return Semiring(_builtin_monoid(_named(add.lower(), multiply.gives)), multiply)


def builtin_monoid(name: str, dtype: np.dtype) -> Monoid:
    return _builtin_monoid(_named(name, dtype))


def _builtin(word: str, kind: str | None) -> Operator:
    name = word.lower()
    if kind is None:  # it is logical, or it tests a position
        return _named(name, BOOL if name.startswith("l") else INT64)
    if kind.startswith("FC"):
        raise NoKernel("it has complex values")
    return _named(name, np.dtype(kind.lower().replace("fp", "float")))


def _named(name: str, takes: np.dtype) -> Operator:
    name = {"oneb": "pair"}.get(name, name)
    name = _LOGICAL.get(name, name) if takes == BOOL else name
    if name not in _WITH_KERNELS[takes.kind]:
        raise NoKernel(f"it uses the operator {name} on {takes}")
    return Operator(name, takes, BOOL if name in _TESTS else takes)


def _builtin_monoid(add: Operator) -> Monoid:
    name, dtype = add.name, add.gives
    if name in ("min", "max"):
        if dtype.kind == "f":  # both pass over NaN, so that only NaN leaves NaN
            return _with_identity(add, math.nan)
        return _with_identity(add, np.iinfo(dtype).max if name == "min" else np.iinfo(dtype).min)
    if name == "plus" and dtype.kind == "f":  # 0.0 + -0.0 would lose the sign
        return _with_identity(add, -0.0)
    if name in ("band", "bxnor"):
        return _with_identity(add, np.iinfo(dtype).max)
    return _with_identity(add, name in ("times", "land", "eq"))


def _with_identity(add: Operator, identity: Any) -> Monoid:
    number = float(identity) if add.gives.kind == "f" else int(identity)
    return Monoid(add, repr(number))
