"""The expressions of the IR, simplified as they are built.

Equal expressions are one object, so `is` compares them. The simplification is what lets fusion
prove that a statement leaves an index alone. Where it falls short, a kernel is slower, not wrong.

A name may hold a slot's number in braces, as in "{2}_total". A renderer fills in the slot's name.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..operators import BOOL, INT64

Key = tuple[int | str, str]  # what a kernel's caller knows an argument by: its owner, and a field


class Expr:
    """An expression without effects. All of its arguments are evaluated, those of `select` too.

    ===========================  =================  ================================================
    op                           what               args
    ===========================  =================  ================================================
    constant                     its value
    variable                     its name
    parameter                    its `Key`
    load                         an `Array`         the index
    and, or, xor, not                               truth values, or integers bit by bit
    select                                          a condition, and the values if true and if false
    cast                                            a value; a float saturates, and NaN becomes 0
    reinterpret                                     a value, whose bits stay as they are
    add, sub, mul, neg                              integers wrap round
    div                                             towards zero, and never an integer by 0 or -1
    quotient, remainder                             two indices below 2³¹
    lt, le, eq, ne
    min, max                                        they pass over NaN
    shl, shr, popcount, cttz                        64-bit integers
    math                         a C function       its arguments
    user                         an `Operator`      its arguments, and then whether they exist
    ===========================  =================  ================================================

    Before lowering there are leaves that stand for entries, which `effects` describes.
    """

    __slots__ = ("__weakref__", "args", "dtype", "op", "what")

    op: str
    dtype: np.dtype
    what: Any
    args: tuple[Expr, ...]

    def _like(self, other: Expr | int) -> Expr:
        return other if isinstance(other, Expr) else constant(other, self.dtype)

    def __add__(self, other: Expr | int) -> Expr:
        return arithmetic("add", self, self._like(other))

    def __sub__(self, other: Expr | int) -> Expr:
        return arithmetic("sub", self, self._like(other))

    def __mul__(self, other: Expr | int) -> Expr:
        return arithmetic("mul", self, self._like(other))

    def __floordiv__(self, other: Expr | int) -> Expr:
        return arithmetic("div", self, self._like(other))

    def __lshift__(self, other: Expr | int) -> Expr:
        return arithmetic("shl", self, self._like(other))

    def __rshift__(self, other: Expr | int) -> Expr:
        return arithmetic("shr", self, self._like(other))

    def __neg__(self) -> Expr:
        return node("neg", self.dtype, None, self)

    def __and__(self, other: Expr | int) -> Expr:
        return _connective("and", self, self._like(other))

    def __or__(self, other: Expr | int) -> Expr:
        return _connective("or", self, self._like(other))

    def __xor__(self, other: Expr | int) -> Expr:
        return arithmetic("xor", self, self._like(other))

    def __invert__(self) -> Expr:
        if self is TRUE or self is FALSE:
            return FALSE if self is TRUE else TRUE
        return self.args[0] if self.op == "not" else node("not", self.dtype, None, self)

    def __lt__(self, other: Expr | int) -> Expr:
        return node("lt", BOOL, None, self, self._like(other))

    def __le__(self, other: Expr | int) -> Expr:
        return node("le", BOOL, None, self, self._like(other))

    def __gt__(self, other: Expr | int) -> Expr:
        return self._like(other) < self

    def __ge__(self, other: Expr | int) -> Expr:
        return self._like(other) <= self

    def eq(self, other: Expr | int) -> Expr:
        other = self._like(other)
        if other is TRUE or other is FALSE:
            return self if other is TRUE else ~self
        return node("eq", BOOL, None, self, other)

    def ne(self, other: Expr | int) -> Expr:
        other = self._like(other)
        if other is TRUE or other is FALSE:
            return self if other is FALSE else ~self
        return node("ne", BOOL, None, self, other)

    def __bool__(self) -> bool:
        raise TypeError("an expression has no truth value until its kernel runs")

    def __repr__(self) -> str:
        shown = [repr(x) for x in (self.what, *self.args) if x is not None]
        return f"{self.op}({', '.join(shown)})"


@dataclass(frozen=True)
class Array:
    """An array that a kernel is given.

    Attributes
    ----------
    private : bool
        Whether each thread has one of its own.
    address : Expr, optional
        Where it is, if that is worked out in the kernel.
    """

    owner: int | str
    field: str
    dtype: np.dtype
    private: bool = False
    address: Expr | None = None

    @property
    def key(self) -> Key:
        return self.owner, self.field

    def __getitem__(self, at: Expr | int) -> Expr:
        return node("load", self.dtype, self, as_index(at))


_interned: weakref.WeakValueDictionary[Any, Expr] = weakref.WeakValueDictionary()


def node(op: str, dtype: np.dtype, what: Any = None, *args: Expr) -> Expr:
    """An expression just as it is given."""
    # By its text, since NaN equals nothing, and -0.0 equals 0.0.
    key = op, dtype, repr(what) if type(what) is float else what, args
    if (made := _interned.get(key)) is None:
        made = _interned[key] = Expr()
        made.op, made.dtype, made.what, made.args = op, dtype, what, args
    return made


def constant(value: Any, dtype: np.dtype = INT64) -> Expr:
    if dtype == BOOL:
        return node("constant", dtype, bool(value))
    return node("constant", dtype, float(value) if dtype.kind == "f" else int(value))


TRUE, FALSE = constant(True, BOOL), constant(False, BOOL)
ZERO, ONE = constant(0), constant(1)


def as_index(value: Expr | int) -> Expr:
    return value if isinstance(value, Expr) else constant(value)


def variable(name: str, dtype: np.dtype = INT64) -> Expr:
    return node("variable", dtype, name)


def parameter(owner: int | str, field: str) -> Expr:
    return node("parameter", INT64, (owner, field))


def arithmetic(op: str, a: Expr, b: Expr) -> Expr:
    if a.dtype == INT64:
        if b is ZERO and op in ("add", "sub", "shl", "shr"):
            return a
        if b is ONE and op in ("mul", "div"):
            return a
        if (a is ZERO and op == "add") or (a is ONE and op == "mul"):
            return b
    return node(op, a.dtype, None, a, b)


def minimum(a: Expr, b: Expr | int) -> Expr:
    return arithmetic("min", a, a._like(b))


def maximum(a: Expr, b: Expr | int) -> Expr:
    return arithmetic("max", a, a._like(b))


def _connective(op: str, a: Expr, b: Expr) -> Expr:
    if a.dtype != BOOL:
        return node(op, a.dtype, None, a, b)
    neutral, decisive = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
    if a is decisive or b is decisive:
        return decisive
    for x, y in ((a, b), (b, a)):
        if y.op == "not" and y.args[0] is x:
            return decisive
        if y is neutral or y is x or (x.op == op and y in x.args):
            return x
        if y.op in ("and", "or") and y.op != op and x in y.args:  # absorption
            return x
    return node(op, BOOL, None, a, b)


def select(condition: Expr, a: Expr, b: Expr) -> Expr:
    """`a if condition else b`, with no branch to mispredict."""
    if condition.op == "not":
        return select(condition.args[0], b, a)
    if a.op == "select" and a.args[0] is condition:
        a = a.args[1]
    if condition is TRUE or a is b:
        return a
    if condition is FALSE:
        return b
    if a is TRUE or a is condition:
        return condition | b
    if b is FALSE or b is condition:
        return condition & a
    if a is FALSE:
        return ~condition & b
    if b is TRUE:
        return ~condition | a
    return node("select", a.dtype, None, condition, a, b)


def cast(a: Expr, dtype: np.dtype) -> Expr:
    if a.dtype == dtype:
        return a
    if a.op == "constant" and a.what in (0, 1):
        return constant(a.what, dtype)
    if dtype == BOOL and a.op == "cast" and a.args[0].dtype == BOOL:
        return a.args[0]
    return node("cast", dtype, None, a)


def reinterpret(a: Expr, dtype: np.dtype) -> Expr:
    """The same bits as a number of another type, of the same size."""
    return node("reinterpret", dtype, None, a)


def rebuilt(old: Expr, args: list[Expr]) -> Expr:
    """The same operation on other arguments, simplified."""
    if old.op in ("and", "or"):
        return _connective(old.op, *args)
    if old.op == "not":
        return ~args[0]
    if old.op == "select":
        return select(*args)
    if old.op == "cast":
        return cast(args[0], old.dtype)
    return node(old.op, old.dtype, old.what, *args)


class Substitution:
    """Rewrites expressions from the leaves up: by a table first, and then by a rule."""

    def __init__(
        self, table: Mapping[Expr, Expr], rule: Callable[[Expr], Expr] | None = None
    ) -> None:
        self.table, self._rule = dict(table), rule

    def __call__(self, old: Expr) -> Expr:
        if (new := self.table.get(old)) is None:
            args = [self(arg) for arg in old.args]
            new = old if tuple(args) == old.args else rebuilt(old, args)
            if new in self.table:
                new = self.table[new]
            elif self._rule is not None:
                new = self._rule(new)
            self.table[old] = new
        return new


def parts(roots: Iterable[Expr]) -> Iterator[Expr]:
    """Every expression under `roots`, once, and after those that it is made of."""
    found: dict[Expr, None] = {}

    def visit(part: Expr) -> None:
        for arg in part.args:
            if arg not in found:
                visit(arg)
        found[part] = None

    for root in roots:
        visit(root)
    return iter(found)
