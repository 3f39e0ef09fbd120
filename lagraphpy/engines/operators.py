"""What an operator is, in terms that a code generator can use."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._core import internals
from .registry import NoKernel

BOOL, INT64 = np.dtype(bool), np.dtype(np.int64)

COMPARISONS = {"eq": "==", "ne": "!=", "gt": ">", "lt": "<", "ge": ">=", "le": "<="}
_TESTS = (
    *COMPARISONS, "isinf", "isnan", "isfinite", "tril", "triu", "diag", "offdiag", "rowle", "rowgt",
    "colle", "colgt", *(f"value{name}" for name in COMPARISONS),
)  # fmt: skip
# On Booleans, SuiteSparse gives the arithmetic operators these meanings.
_LOGICAL = {
    "plus": "lor", "max": "lor", "times": "land", "min": "land", "minus": "lxor", "rminus": "lxor",
    "div": "first", "rdiv": "second", "pow": "ge", "lxnor": "eq", "abs": "identity",
    "ainv": "identity", "minv": "one",
}  # fmt: skip


class Operator(NamedTuple):
    """A function of arguments of one type. `function` is a user's, as compiled by Numba."""

    name: str
    takes: np.dtype
    gives: np.dtype
    function: Any = None

    @property
    def is_positional(self) -> bool:
        """Whether it returns an index of a product's term, as `secondi` does."""
        stem = self.name.removesuffix("1")
        return not self.function and stem in ("firsti", "firstj", "secondi", "secondj")


class Monoid(NamedTuple):
    add: Operator
    identity: Any  # as the text of a Python number, since NaN would equal nothing

    @property
    def dtype(self) -> np.dtype:
        return self.add.gives

    def is_builtin(self, *names: str) -> bool:
        return self.add.function is None and self.add.name in names

    @property
    def start(self) -> Any:
        """The identity, as a number of the monoid's type."""
        return self.dtype.type(
            float(self.identity) if self.dtype.kind == "f" else int(self.identity)
        )


class Semiring(NamedTuple):
    monoid: Monoid
    multiply: Operator


def running(monoid: Monoid) -> Monoid:
    """The monoid of a long sum, which would drift in float32."""
    if monoid.is_builtin("plus") and monoid.dtype == np.float32:
        wide = np.dtype(np.float64)
        return monoid._replace(add=monoid.add._replace(takes=wide, gives=wide))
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
    function = internals.user_function(op)
    if function is None or getattr(op, "type2", op.type) != op.type:
        raise NoKernel(f"the operator {op.name} is not a Numba function of one type")
    return Operator(op.name, plain_type(op.type), plain_type(op.return_type), function)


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
    return Operator(name, takes, BOOL if name in _TESTS else takes)


def _builtin_monoid(add: Operator) -> Monoid:
    name, dtype = add.name, add.gives
    if name in ("min", "max"):
        if dtype.kind == "f":  # both pass over NaN, so that only NaN leaves NaN
            return _with_identity(add, math.nan)
        return _with_identity(add, np.iinfo(dtype).max if name == "min" else np.iinfo(dtype).min)
    if name in ("band", "bxnor"):
        return _with_identity(add, np.iinfo(dtype).max)
    return _with_identity(add, name in ("times", "land", "eq"))


def _with_identity(add: Operator, identity: Any) -> Monoid:
    number = float(identity) if add.gives.kind == "f" else int(identity)
    return Monoid(add, repr(number))
