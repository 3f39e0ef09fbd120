"""A user's operator as an expression, if it is plain arithmetic.

SuiteSparse calls the function as Numba compiled it, so the translation starts from Numba's own
typed record of it. That has the widths that Numba chose, and the constants as they were when the
operator was registered. Each path through the function is followed, and a branch becomes a select.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..compiler.arithmetic import apply
from ..compiler.expressions import Expr, cast, constant, select
from ..operators import BOOL, COMPARISONS, Operator
from ..registry import NoKernel
from ..user_functions import UserFunction

MOST_BLOCKS = 256  # on all paths together; a loop comes to this too
MOST_POWER = 3  # up to here, every order of multiplying gives the same number

_ARITHMETIC = {
    operator.add: "plus", operator.sub: "minus", operator.mul: "times", operator.truediv: "div",
    operator.neg: "ainv", operator.pos: "identity", abs: "abs", math.fabs: "abs", np.abs: "abs",
    operator.and_: "band", operator.or_: "bor", operator.xor: "bxor", operator.invert: "bnot",
    int: "identity", float: "identity", bool: "identity", operator.not_: "lnot",
    **{getattr(module, name): name for module in (math, np) for name in (
        "sqrt", "exp", "expm1", "log", "log2", "log10", "log1p", "sin", "cos", "tan", "tanh")},
}  # fmt: skip
_LOGICAL = {"band": "land", "bor": "lor", "bxor": "lxor", "bnot": "lnot", "abs": "identity"}
_TESTS = {getattr(operator, name): name for name in COMPARISONS} | {
    getattr(module, name): name for module in (math, np) for name in ("isnan", "isinf", "isfinite")
}


def inline(x: Expr) -> Expr:
    """A call of a user's operator in built-in ones. Raises `NoKernel` if it needs more.

    These cannot fail, so it does no harm to evaluate them for an absent entry.
    """
    if x.op != "user":
        return x
    paths = _Paths(x.what.function, x.args[:-1])
    return paths.cast(paths.follow(min(paths.blocks), None, {}), x.dtype)


class _Paths:
    def __init__(self, function: UserFunction, args: Sequence[Expr]) -> None:
        self._name, self._args, self._followed = function.name, args, 0
        record = function.compiled.type_annotation
        if not hasattr(record, "calltypes"):
            raise NoKernel(f"Numba has no record of the operator {function.name}")
        self._gives = function.returns
        self.blocks, self._types, self._calls = record.blocks, record.typemap, record.calltypes

    def _refuse(self, what: Any) -> NoKernel:
        what = getattr(what, "__name__", what)
        return NoKernel(f"the operator {self._name} is not plain arithmetic: it has {what}")

    def _dtype(self, kind: Any) -> np.dtype | None:
        """The NumPy type of a Numba type of real numbers."""
        name = str(getattr(kind, "literal_type", kind))
        plain = name == "bool" or (name.startswith(("int", "uint", "float")) and name.isalnum())
        return np.dtype(name) if plain else None

    def cast(self, value: Any, to: Any) -> Expr:
        dtype = to if isinstance(to, np.dtype) else self._dtype(to)
        if dtype is None or not isinstance(value, Expr):
            raise self._refuse(f"a value of type {to}")
        if value.op == "constant":
            return constant(np.array(value.what, value.dtype).astype(dtype).item(), dtype)
        return cast(value, dtype)

    def follow(self, label: int, came_from: int | None, known: dict[str, Any]) -> Expr:
        """What the function returns from this block on, given its variables."""
        self._followed += 1
        if self._followed > MOST_BLOCKS:
            raise self._refuse("a loop, or too many branches")
        known = dict(known)
        for line in self.blocks[label].body:
            kind = type(line).__name__
            if kind == "Assign":
                value, to = self._value(line.value, came_from, known), self._types[line.target.name]
                known[line.target.name] = self.cast(value, to) if isinstance(value, Expr) else value
            elif kind == "Return":
                return self.cast(known[line.value.name], self._gives)
            elif kind == "Jump":
                return self.follow(line.target, label, known)
            elif kind == "Branch":
                sides = (self.follow(to, label, known) for to in (line.truebr, line.falsebr))
                return select(self.cast(known[line.cond.name], BOOL), *sides)
            elif kind != "Del":
                raise self._refuse(f"a statement of the kind {kind}")
        raise self._refuse("no result")

    def _value(self, node: Any, came_from: int | None, known: dict[str, Any]) -> Any:
        """An expression, or a Python object such as a module or a function."""
        kind = type(node).__name__
        if kind == "Arg":
            return self._args[node.index]
        if kind == "Var":
            return known.get(node.name)
        if kind in ("Const", "Global", "FreeVar"):
            return self._constant(node.value)
        if node.op == "cast":
            return known[node.value.name]
        if node.op == "phi":
            return known.get(
                getattr(node.incoming_values[node.incoming_blocks.index(came_from)], "name", "")
            )
        if node.op == "getattr" and known[node.value.name] in (math, np):
            return self._constant(getattr(known[node.value.name], node.attr))
        if node.op in ("binop", "inplace_binop"):
            function = node.fn if node.op == "binop" else node.immutable_fn
            args = [node.lhs, node.rhs]
        elif node.op == "unary":
            function, args = node.fn, [node.value]
        elif node.op == "call" and not (node.kws or node.vararg):
            function, args = known[node.func.name], node.args
        else:
            raise self._refuse("a loop" if node.op == "getiter" else node.op)
        signature = self._calls[node]
        values = [self.cast(known[x.name], to) for x, to in zip(args, signature.args, strict=False)]
        if (gives := self._dtype(signature.return_type)) is None or len(values) != len(args):
            raise self._refuse(function)
        return self._call(function, values, gives)

    def _constant(self, value: Any) -> Any:
        if isinstance(value, int | float | np.integer | np.floating | np.bool_):
            return constant(np.array(value).item(), np.array(value).dtype)
        return value if callable(value) or value is math or value is np else None

    def _apply(self, name: str, *args: Expr) -> Expr:
        takes = args[0].dtype
        name = _LOGICAL.get(name, name) if takes == BOOL else name
        gives = BOOL if name in _TESTS.values() else takes
        return apply(Operator(name, takes, gives), *args)

    def _call(self, function: Any, args: list[Expr], gives: np.dtype) -> Expr:
        if function in _TESTS and len({x.dtype for x in args}) == 1:
            return self._apply(_TESTS[function], *args)
        exponent = args[-1].what if args[-1].dtype.kind in "iu" else None
        args = [self.cast(x, gives) for x in args]
        if function in _ARITHMETIC and (len(args) == 1 or function.__module__ == "_operator"):
            return self._apply(_ARITHMETIC[function], *args)
        if isinstance(function, type) and issubclass(function, np.generic):
            return args[0]
        result = args[0]
        if function in (min, max):  # the first stays unless another beats it, as NaN never does
            for other in args[1:]:
                beats = self._apply("lt" if function is min else "gt", other, result)
                result = select(beats, other, result)
            return result
        if function in (operator.lshift, operator.rshift) and gives.itemsize == 8:
            return function(result, args[1] & 63)
        if function is operator.pow and exponent in range(1, MOST_POWER + 1):
            for _ in range(int(args[-1].what) - 1):
                result = self._apply("times", result, args[0])
            return result
        if function in (operator.floordiv, operator.mod) and gives.kind in "iu":
            return self._floored(*args)[function is operator.mod]
        raise self._refuse(function)

    def _floored(self, a: Expr, b: Expr) -> tuple[Expr, Expr]:
        """Python's a // b and a % b, from C's."""
        quotient = self._apply("div", a, b)
        rest = a - quotient * b
        above = rest.ne(0) & (rest < 0).ne(b < 0)
        return select(above, quotient - 1, quotient), select(above, rest + b, rest)
