"""The IR as Python, for people to read. It also runs, which is the plainest check of the rest.

`kernel()` takes one round on one thread. Its arguments are global names: NumPy arrays, integers,
and for a vector's list the Python lists `_list` and `_next_list`, which may have `_values` and
`_next_values` beside them. Its other words are in `VOCABULARY`.
"""

from __future__ import annotations

import bisect
import keyword
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..operators import BOOL, INT64, MATH_FUNCTIONS
from . import ir
from .arithmetic import add
from .expressions import TRUE, Array, Expr, Key, constant, node, select
from .rewrites import expand_entries, expand_reduce

# Each operator's sign and precedence.
_INFIX = {
    "lt": ("<", 4), "le": ("<=", 4), "eq": ("==", 4), "ne": ("!=", 4), "or": ("|", 5),
    "xor": ("^", 6), "and": ("&", 7), "add": ("+", 9), "sub": ("-", 9), "mul": ("*", 10),
    "div": ("/", 10), "quotient": ("//", 10), "remainder": ("%", 10),
}  # fmt: skip
_LOGICAL = {"or": ("or", 1), "and": ("and", 2)}
_CONDITIONAL, _NOT, _UNARY, _ATOM = 0, 3, 11, 12
_FLAGS = ("ABSENT", "PRESENT", "TOMBSTONE")


def identifiers(wanted: Sequence[str]) -> list[str]:
    """Distinct names of ASCII letters and digits, as near to these as can be."""
    names: list[str] = []
    for text in wanted:
        words = re.findall(r"[A-Za-z0-9]+", text) or ["v"]
        stem = (words[0] + "".join(word.title() for word in words[1:]))[:32]
        name = stem = stem if stem[0].isalpha() and not keyword.iskeyword(stem) else f"v{stem}"
        number = 1
        while name in names:
            number += 1
            name = f"{stem}{number}"
        names.append(name)
    return names


def name_of(key: Key, names: Sequence[str]) -> str:
    owner, field = key
    return "_".join(filter(None, (names[owner] if isinstance(owner, int) else owner, field)))


def render(block: ir.Block, names: Sequence[str]) -> str:
    """`names` has an identifier for each slot."""
    block = ir.rewrite(ir.rewrite(block, expand_entries), expand_reduce)
    return "\n".join(["def kernel():", *_Renderer(block, names).block(block)]) + "\n"


class _Renderer:
    def __init__(self, whole: ir.Block, names: Sequence[str]) -> None:
        self._names = names
        appends = [s for s in ir.walk(whole) if type(s) is ir.Append]
        self._with_values = {s.slot for s in appends if s.value is not None}

    def block(self, block: ir.Block) -> list[str]:
        lines = [line for statement in block for line in self._statement(statement)]
        return [line and f"    {line}" for line in lines or ["pass"]]

    def _statement(self, statement: ir.Statement) -> list[str]:
        say = self._say
        match statement:
            case ir.Assign(variable, value):
                return [f"{say(variable)} = {say(value)}"]
            case ir.Store(array, at, value) if _is_flag(array[at]) and value.op == "constant":
                return [f"{say(array[at])} = {_FLAGS[value.what]}"]
            case ir.Store(array, at, value):
                return [f"{say(array[at])} = {say(value)}"]
            case ir.If(condition, body, otherwise):
                rest = ["else:", *self.block(otherwise)] if otherwise else []
                return [f"if {say(condition)}:", *self.block(body), *rest]
            case ir.For(variable, start, stop, _, body):
                return [f"for {say(variable)} in {self._range(start, stop)}:", *self.block(body)]
            case ir.Break():
                return ["break"]
            case ir.Return(value):
                return [f"return {say(value)}  # SuiteSparse does the rest of the round"]
            case ir.Forall():
                return self._forall(statement)
            case ir.Intersection(left, right, column, body, below):
                spans = ", ".join(map(self._span, (left, right)))
                bound = "" if below is None else f", {say(below)}"
                found = ", ".join(map(say, (left.entry, right.entry, column)))
                return [f"for {found} in intersection({spans}{bound}):", *self.block(body)]
            case ir.Search(span, column):
                return [f"{say(span.entry)} = lower_bound({self._span(span)}, {say(column)})"]
            case ir.TestAndSet(flags, at, body):
                flag = say(flags[at])
                head = [f"if {flag} == ABSENT:  # an atomic test-and-set", f"    {flag} = PRESENT"]
                return head + (self.block(body) if body else [])
            case ir.AtomicUpdate(values, at, monoid, term):
                return [f"{say(values[at])} = {say(add(monoid, values[at], term))}  # atomic"]
            case ir.FetchAndIncrement(variable, array, at):
                return [f"{say(variable)} = {say(array[at])}", f"{say(array[at])} += 1  # atomic"]
            case ir.Append():
                return self._append(statement)
            case ir.Count(slot, change):
                return [f"{self._names[slot]}_count[0] += {say(change)}"]
            case ir.Swap(slot):
                name = self._names[slot]
                fields = ("list", "values") if slot in self._with_values else ("list",)
                lines = [f"swap({name}_{field}, {name}_next_{field})" for field in fields]
                return [*lines, f"{name}_count[0] = len({name}_list)"]
        raise AssertionError(f"{type(statement).__name__} has no Python")

    def _forall(self, loop: ir.Forall) -> list[str]:
        item = self._say(loop.item)
        if loop.work_list is None:
            head = f"for {item} in {self._range(loop.start, loop.stop)}:"
        elif ir.PLACE in set(ir.parts_of(loop.body)):
            head = f"for at, {item} in enumerate({self._names[loop.work_list]}_list):"
        else:
            head = f"for {item} in {self._names[loop.work_list]}_list:"
        setup = [line for statement in loop.setup for line in self._statement(statement)]
        purpose = loop.purpose.format(*self._names)
        return [f"# {purpose}", *setup, f"{head}  # in parallel", *self.block(loop.body)]

    def _append(self, append: ir.Append) -> list[str]:
        name = self._names[append.slot] + ("_next" if append.to_next else "")
        lines = [f"{name}_list.append({self._say(append.item)})"]
        if append.value is not None:
            lines.append(f"{name}_values.append({self._say(append.value)})")
        if append.given is TRUE:
            return lines
        return [f"if {self._say(append.given)}:", *(f"    {line}" for line in lines)]

    def _range(self, start: Expr, stop: Expr) -> str:
        return f"range({self._say(start)}, {self._say(stop)})"

    def _span(self, span: ir.Span) -> str:
        indices = self._array(span.rows.indices)
        return f"{indices}, {self._say(span.start)}, {self._say(span.stop)}"

    def _array(self, array: Array) -> str:
        return name_of(array.key, self._names)

    def _say(self, x: Expr, within: int = _CONDITIONAL) -> str:
        text, precedence = self._expression(x)
        return f"({text})" if precedence < within else text

    def _expression(self, x: Expr) -> tuple[str, int]:
        say, op, args = self._say, x.op, x.args
        if op == "constant":
            return _constant(x), _ATOM
        if op == "variable":
            return x.what.format(*self._names), _ATOM
        if op == "parameter":
            return name_of(x.what, self._names), _ATOM
        if op == "load":
            return f"{self._array(x.what)}[{say(args[0])}]", _ATOM
        if op in ("eq", "ne") and _is_flag(args[0]) and args[1].op == "constant":
            return f"{say(args[0])} {_INFIX[op][0]} {_FLAGS[args[1].what]}", _INFIX[op][1]
        if op == "not" and args[0].op == "eq":
            return self._expression(node("ne", BOOL, None, *args[0].args))
        if op == "not" and x.dtype == BOOL:
            return f"not {say(args[0], _NOT)}", _NOT
        if op in ("not", "neg"):
            return f"{'~' if op == 'not' else '-'}{say(args[0], _UNARY)}", _UNARY
        if op == "reinterpret":
            return f"{say(args[0], _ATOM)}.view({x.dtype.name!r})", _ATOM
        if op == "select":
            condition, a, b = (say(arg, _CONDITIONAL + 1) for arg in args)
            return f"{a} if {condition} else {b}", _CONDITIONAL
        if op == "user" and args[-1] is not TRUE:
            unguarded = node(op, x.dtype, x.what, *args[:-1], TRUE)
            return self._expression(select(args[-1], unguarded, constant(0, x.dtype)))
        if op == "user":
            call = f"user_{x.what.function.digest[:6]}({', '.join(map(say, args[:-1]))})"
            return f"{x.dtype.name}({call})", _ATOM
        if op in _INFIX and (op != "div" or x.dtype.kind == "f"):
            sign, precedence = _LOGICAL[op] if x.dtype == BOOL and op in _LOGICAL else _INFIX[op]
            is_comparison = precedence == _INFIX["eq"][1]  # these would chain
            left, right = say(args[0], precedence + is_comparison), say(args[1], precedence + 1)
            return f"{left} {sign} {right}", precedence
        function = {"cast": x.dtype.name, "math": x.what, "div": "divide"}.get(op, op)
        if op in ("min", "max") and x.dtype.kind == "f":
            function = f"f{op}"
        return f"{function}({', '.join(map(say, args))})", _ATOM


def _is_flag(x: Expr) -> bool:
    return x.op == "load" and x.what.field == "flags" and x.dtype == ir.FLAG


def _constant(x: Expr) -> str:
    if x.dtype == BOOL or (x.dtype == INT64 and abs(x.what) < 2**31):
        return repr(x.what)
    return f"{x.dtype.name}({x.what!r})"


# The words that such a text may use.


def _converter(dtype: np.dtype) -> Callable[[Any], Any]:
    def convert(x: Any) -> Any:
        if isinstance(x, float | np.floating) and dtype.kind in "iu":
            bounds = np.iinfo(dtype)
            x = 0 if math.isnan(x) else int(min(max(float(x), bounds.min), bounds.max))
        return np.asarray(x).astype(dtype)[()]

    return convert


def _divide(a: Any, b: Any) -> Any:
    """Towards zero."""
    return (a - np.fmod(a, b)) // b


def _swap(present: list[Any], following: list[Any]) -> None:
    present[:] = following
    following.clear()


def _lower_bound(indices: np.ndarray, start: int, stop: int, column: int) -> int:
    return bisect.bisect_left(indices, column, start, stop)  # type: ignore[call-overload]


def _intersection(
    left: np.ndarray,
    left_start: int,
    left_stop: int,
    right: np.ndarray,
    right_start: int,
    right_stop: int,
    below: float = math.inf,
) -> Iterator[tuple[int, int, int]]:
    places = {int(left[m]): m for m in range(left_start, left_stop)}
    for f in range(right_start, right_stop):
        if (column := int(right[f])) in places and column < below:
            yield places[column], f, column


_TYPES = ["bool", "float32", "float64", *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64))]
VOCABULARY: dict[str, Any] = {
    **{name: _converter(np.dtype(name)) for name in _TYPES},
    **{name: getattr(np, name) for name in (*MATH_FUNCTIONS, "fabs", "pow", "inf", "nan")},
    **{name: flag for flag, name in enumerate(_FLAGS)},
    "fmin": lambda a, b: a if a < b or b != b else b,
    "fmax": lambda a, b: a if a > b or b != b else b,
    "divide": _divide,
    "swap": _swap,
    "lower_bound": _lower_bound,
    "intersection": _intersection,
}
