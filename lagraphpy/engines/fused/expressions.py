"""Terms as Python expressions that Numba compiles to what SuiteSparse computes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..operators import BOOL, COMPARISONS, Monoid, Operator
from ..plan.terms import TRUE, Term, parts
from ..registry import NoKernel

# In these, {0} and {1} are the arguments. The result is converted to the operator's type.
_ANY_TYPE = {
    "plus": "{0} + {1}", "minus": "{0} - {1}", "rminus": "{1} - {0}", "times": "{0} * {1}",
    "lor": "({0} != 0) | ({1} != 0)", "land": "({0} != 0) & ({1} != 0)",
    "lxor": "({0} != 0) != ({1} != 0)", "lnot": "{0} == 0", "ainv": "-{0}", "abs": "abs({0})",
    **{name: f"{{0}} {sign} {{1}}" for name, sign in COMPARISONS.items()},
    **{f"is{name}": f"{{0}} {sign} {{1}}" for name, sign in COMPARISONS.items()},
}  # fmt: skip
_WHOLE = {
    "min": "pick({0} < {1}, {0}, {1})", "max": "pick({0} > {1}, {0}, {1})",
    "div": "divide({0}, {1}, {least}, {greatest})", "rdiv": "divide({1}, {0}, {least}, {greatest})",
    "minv": "divide({type}(1), {0}, {least}, {greatest})",
    "bor": "{0} | {1}", "band": "{0} & {1}", "bxor": "{0} ^ {1}", "bxnor": "~({0} ^ {1})",
    "bnot": "~{0}", "pow": "saturate(float64({0}) ** float64({1}), {type})",
}  # fmt: skip
_FLOAT = {
    "min": "fmin({0}, {1})", "max": "fmax({0}, {1})", "div": "{0} / {1}", "rdiv": "{1} / {0}",
    "minv": "{type}(1) / {0}", "isnan": "{0} != {0}", "isinf": "abs({0}) == inf",
    "isfinite": "abs({0}) < inf", "ceil": "np.ceil({0})", "floor": "np.floor({0})",
    "trunc": "np.trunc({0})", "pow": "pick(({0} != {0}) | ({1} != {1}), {0} + {1}, {0} ** {1})",
    "signum": "pick({0} != {0}, {0}, {type}(int64({0} > 0) - int64({0} < 0)))",
    **{name: f"np.{name}({{0}})" for name in ("sqrt", "exp", "expm1", "log", "log2", "log10")},
    **{name: f"np.{name}({{0}})" for name in ("log1p", "sin", "cos", "tan", "tanh")},
}  # fmt: skip
_UNSIGNED = _WHOLE | {
    "div": "quotient({0}, {1}, {greatest})", "rdiv": "quotient({1}, {0}, {greatest})",
    "minv": "quotient({type}(1), {0}, {greatest})",
}  # fmt: skip
_LOGICAL = {"lor": "{0} | {1}", "land": "{0} & {1}", "lxor": "{0} != {1}", "lnot": "not {0}"}


def type_name(dtype: np.dtype) -> str:
    return "boolean" if dtype == BOOL else dtype.name


def literal(value: Any, dtype: np.dtype) -> str:
    if dtype == BOOL:
        return str(bool(value))
    text = repr(float(value)) if dtype.kind == "f" else str(int(value))
    return f"{dtype.name}({text})"


def identity(monoid: Monoid, dtype: np.dtype | None = None) -> str:
    return literal(monoid.start, dtype or monoid.dtype)


def converted(text: str, dtype: np.dtype, to: np.dtype) -> str:
    if to == BOOL:
        return f"({text} != 0)"
    if dtype.kind == "f" and to.kind != "f":
        return f"saturate({text}, {to.name})"
    return f"{to.name}({text})"


class Text:
    """Lines of Python, with their indentation."""

    def __init__(self, depth: int = 0) -> None:
        self.lines: list[str] = []
        self._depth = depth

    def __call__(self, *lines: str) -> None:
        self.lines += ["    " * self._depth + line for line in lines]

    @contextmanager
    def under(self, head: str | None) -> Iterator[None]:
        """The block under `head`; with None, just more lines."""
        if head is not None:
            self(head + ":")
        self._depth += head is not None
        length = len(self.lines)
        yield
        if head is not None and len(self.lines) == length:
            self("pass")
        self._depth -= head is not None


class Expressions:
    """Writes terms out. One that is used twice is worked out once, and given a name.

    `leaf` spells the terms that read memory or are variables. `users` gathers the users' operators.
    """

    def __init__(self, text: Text, leaf: Callable[[Term], str], users: dict[str, Any]) -> None:
        self._text, self._leaf, self._users = text, leaf, users
        self._names: dict[Term, str] = {}
        self._serial = 0

    def define(self, roots: Iterable[tuple[Term, str]], prefix: str = "") -> None:
        """Give a name to each root, so that no later store can change what it says."""
        named = dict(reversed(list(roots)))
        every = [term for term in parts(reversed(named)) if term not in self._names]
        uses = Counter(arg for term in every for arg in term.args)
        for term in every:
            repeated = uses[term] > 1 or any(
                term in user.args and user.kind == "call" and user.what.name in _REPEATING
                for user in every
            )
            if term.kind in ("number", "variable") or not (
                term in named or repeated or not term.args
            ):
                continue
            text = self(term)
            if not text.isidentifier():
                self._serial += 1
                name = named.get(term) or f"{prefix}t{self._serial}"
                self._text(f"{name} = {_bare(text)}")
                text = name
            self._names[term] = text

    def name(self, term: Term, name: str) -> None:
        self._names[term] = name

    def bare(self, term: Term) -> str:
        """A term without brackets around it."""
        return _bare(self(term))

    def __call__(self, term: Term) -> str:
        if term in self._names:
            return self._names[term]
        if term.kind == "number":
            return literal(term.what, term.dtype)
        if term.kind in ("has", "value", "variable", "row", "found", "sum"):
            return self._leaf(term)
        args = [self(arg) for arg in term.args]
        if term.kind == "call":
            return self._call(term.what, args, term.args[-1] is TRUE)
        if term.kind == "cast":
            return converted(args[0], term.args[0].dtype, term.dtype)
        if term.kind == "pick":
            return f"pick({', '.join(map(_bare, args))})"
        return {"not": "(not {0})", "and": "({0} & {1})", "or": "({0} | {1})"}[term.kind].format(
            *args
        )

    def _call(self, op: Operator, args: list[str], always: bool) -> str:
        if op.function is not None:
            name = next((k for k, f in self._users.items() if f is op.function), None)
            self._users[name := name or f"user_operator_{len(self._users) + 1}"] = op.function
            value = f"{name}({', '.join(args[:-1])})"
            value = f"({value} != 0)" if op.gives == BOOL else f"{op.gives.name}({value})"
            return value if always else f"({value} if {args[-1]} else {literal(0, op.gives)})"
        kind, fields = op.takes.kind, {"type": type_name(op.takes)}
        table = {"b": _LOGICAL, "f": _FLOAT, "u": _UNSIGNED}.get(kind, _WHOLE)
        if (template := table.get(op.name) or _ANY_TYPE.get(op.name)) is None:
            raise NoKernel(f"it uses the operator {op.name} on {op.takes}")
        if kind in "iu":
            bounds = np.iinfo(op.takes)
            fields |= {
                "least": literal(bounds.min, op.takes),
                "greatest": literal(bounds.max, op.takes),
            }
        value = template.format(*args, **fields)
        if template.startswith(("pick", "fm", "saturate")):
            return value
        return f"({value})" if op.gives == BOOL else f"{op.gives.name}({value})"


_REPEATING = ("min", "max", "pow", "signum", "isnan")  # their templates name an argument twice
NUMBERS = {"inf": math.inf, "nan": math.nan, "np": np}


def _bare(text: str) -> str:
    """`text` without a pair of brackets that encloses it all."""
    depth = 0
    for at, sign in enumerate(text):
        depth += {"(": 1, ")": -1}.get(sign, 0)
        if not depth:
            return text[1:-1] if at == len(text) - 1 and text[0] == "(" else text
    return text
