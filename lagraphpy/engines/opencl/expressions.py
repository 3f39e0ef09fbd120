"""Terms as OpenCL C that computes what SuiteSparse does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..operators import BOOL, COMPARISONS, Operator
from ..plan.terms import Term
from ..registry import NoKernel
from .functions import translated

_WHOLE_TYPES = {1: "char", 2: "short", 4: "int", 8: "long"}

# In these, {0} and {1} are the arguments. The result is converted to the operator's type.
_ANY_TYPE = {
    "lor": "({0} != 0) | ({1} != 0)", "land": "({0} != 0) & ({1} != 0)",
    "lxor": "({0} != 0) != ({1} != 0)", "lnot": "{0} == 0",
    **{name: f"{{0}} {sign} {{1}}" for name, sign in COMPARISONS.items()},
    **{f"is{name}": f"{{0}} {sign} {{1}}" for name, sign in COMPARISONS.items()},
}  # fmt: skip
# SuiteSparse divides whole numbers towards zero, and by zero to an end of the range.
_DIVIDE = (
    "{b} == 0 ? ({a} == 0 ? {a} : {a} > 0 ? {{greatest}} : {{least}}) : "
    "{{least}} < 0 && {b} == -1 ? ({{type}})-({{wraps}}){a} : {a} / {b}"
)
_WHOLE = {  # only unsigned arithmetic is sure to wrap
    "plus": "({wraps}){0} + ({wraps}){1}", "minus": "({wraps}){0} - ({wraps}){1}",
    "rminus": "({wraps}){1} - ({wraps}){0}", "times": "({wraps}){0} * ({wraps}){1}",
    "ainv": "-({wraps}){0}", "abs": "{0} < 0 ? -({wraps}){0} : ({wraps}){0}",
    "min": "{0} < {1} ? {0} : {1}", "max": "{0} > {1} ? {0} : {1}",
    "div": _DIVIDE.format(a="{0}", b="{1}"), "rdiv": _DIVIDE.format(a="{1}", b="{0}"),
    "minv": _DIVIDE.format(a="({type})1", b="{0}"),
    "bor": "{0} | {1}", "band": "{0} & {1}", "bxor": "{0} ^ {1}", "bxnor": "~({0} ^ {1})",
    "bnot": "~{0}",
}  # fmt: skip
FUNCTIONS = (
    "ceil", "floor", "trunc", "sqrt", "exp", "expm1", "log", "log2", "log10", "log1p", "sin", "cos",
    "tan", "tanh",
)  # fmt: skip
_FLOAT = {
    "plus": "{0} + {1}", "minus": "{0} - {1}", "rminus": "{1} - {0}", "times": "{0} * {1}",
    "div": "{0} / {1}", "rdiv": "{1} / {0}", "minv": "({type})1 / {0}", "ainv": "-{0}",
    "min": "fmin({0}, {1})", "max": "fmax({0}, {1})", "abs": "fabs({0})",
    "isnan": "isnan({0}) != 0", "isinf": "isinf({0}) != 0", "isfinite": "isfinite({0}) != 0",
    "signum": "{0} != {0} ? {0} : ({type})(({0} > 0) - ({0} < 0))",
    **{name: f"{name}({{0}})" for name in FUNCTIONS},
}  # fmt: skip


def type_name(dtype: np.dtype) -> str:
    """A Boolean is a `uchar` that is 0 or 1."""
    if dtype.kind == "f":
        return "float" if dtype.itemsize == 4 else "double"
    return "u" * (dtype.kind != "i") + _WHOLE_TYPES[dtype.itemsize]


def literal(value: Any, dtype: np.dtype) -> str:
    name, number = type_name(dtype), dtype.type(value)
    if dtype.kind == "f":
        if np.isfinite(number):
            return f"({float(number)!r}{'f' * (dtype.itemsize == 4)})"
        bits = np.dtype(f"u{dtype.itemsize}")
        return f"as_{name}({literal(number.view(bits), bits)})"
    if dtype.itemsize < 8:
        return str(int(number)) if dtype == BOOL else f"(({name}){int(number)})"
    if number == np.iinfo(np.int64).min:
        return "LONG_MIN"
    return f"({int(number)}{'U' * (dtype.kind == 'u')}L)"


def converted(text: str, dtype: np.dtype, to: np.dtype) -> str:
    if to == BOOL:
        return f"{text} != 0"
    plain = f"({type_name(to)}){text}"
    if dtype.kind != "f" or to.kind == "f":
        return plain
    least, greatest = (literal(bound, to) for bound in (np.iinfo(to).min, np.iinfo(to).max))
    return (
        f"{text} != {text} ? 0 : {text} <= ({type_name(dtype)}){least} ? {least} : "
        f"{text} >= ({type_name(dtype)}){greatest} ? {greatest} : {plain}"
    )


def applied(op: Operator, args: list[str]) -> str:
    table = {"b": {}, "f": _FLOAT}.get(op.takes.kind, _WHOLE)
    if (template := table.get(op.name) or _ANY_TYPE.get(op.name)) is None:
        raise NoKernel(f"it uses the operator {op.name} on {op.takes}")
    fields = {"type": type_name(op.takes), "wraps": "ulong" if op.takes.itemsize == 8 else "uint"}
    if op.takes.kind in "iu":
        bounds = np.iinfo(op.takes)
        fields["least"], fields["greatest"] = (
            literal(x, op.takes) for x in (bounds.min, bounds.max)
        )
    return template.format(*args, **fields)


class Expressions:
    """Gives terms names within one block of C. A name keeps its value whatever is stored later.

    `define(dtype, text)` declares a constant and returns its name. `leaf` spells the terms that
    read memory.
    """

    def __init__(
        self, define: Callable[[np.dtype, str], str], leaf: Callable[[Term], str] | None = None
    ) -> None:
        self._define, self._leaf = define, leaf
        self._names: dict[Term, str] = {}

    def __call__(self, term: Term) -> str:
        if term.kind == "number":
            return literal(term.what, term.dtype)
        if term not in self._names:
            if term.kind == "call" and term.what.function is not None:
                self._names[term] = self(translated(term.what, term.args[:-1]))
            else:
                self._names[term] = self._define(term.dtype, self._spelled(term))
        return self._names[term]

    def _spelled(self, term: Term) -> str:
        if term.kind == "variable":
            return term.what
        if term.kind in ("has", "value", "found", "sum"):
            assert self._leaf is not None
            return self._leaf(term)
        args = [self(arg) for arg in term.args]
        if term.kind == "call":
            return applied(term.what, args)
        if term.kind == "cast":
            return converted(args[0], term.args[0].dtype, term.dtype)
        forms = {"not": "!{0}", "and": "{0} & {1}", "or": "{0} | {1}", "pick": "{0} ? {1} : {2}"}
        return forms[term.kind].format(*args)
