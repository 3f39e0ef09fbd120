"""How the IR's arrays lie on the device, and how atomic operations reach them.

OpenCL's atomic functions take only integers of 32 or 64 bits. So an accumulator is an array of
*cells*: pairs of such words, of which the first holds a value and the second its flag.
"""

from __future__ import annotations

from collections.abc import Set
from dataclasses import replace

import numpy as np

from ..compiler import ir
from ..compiler.arithmetic import add
from ..compiler.expressions import (
    TRUE,
    Array,
    Expr,
    Substitution,
    cast,
    constant,
    parameter,
    reinterpret,
    variable,
)
from ..compiler.ir import ABSENT, FLAG, PRESENT, AtomicUpdate, Block, Builder, Statement, TestAndSet
from ..operators import INT32
from .instructions import Atomic

# The monoids that have an atomic function. On 64 bits, all but "add" would need another extension.
_ATOMIC = {
    "plus": "add", "min": "min", "max": "max", "bor": "or", "band": "and", "bxor": "xor",
    "lor": "or", "land": "and", "lxor": "xor",
}  # fmt: skip


def accumulators(block: Block) -> frozenset[int | str]:
    """The slots that are stored as cells."""
    return frozenset(s[0].owner for s in ir.walk(block) if type(s) in (TestAndSet, AtomicUpdate))


def word_type(dtype: np.dtype) -> np.dtype:
    if dtype.itemsize < 4:
        return INT32
    return np.dtype(f"i{dtype.itemsize}") if dtype.kind == "f" else dtype


def empty_cell(identity: np.generic) -> np.ndarray:
    cell, word = np.array([identity, ABSENT], identity.dtype), word_type(identity.dtype)
    return cell.view(word) if identity.dtype.kind == "f" else cell.astype(word)


def _to_word(x: Expr, word: np.dtype) -> Expr:
    return reinterpret(x, word) if x.dtype.kind == "f" and x.dtype != word else cast(x, word)


def _from_word(x: Expr, dtype: np.dtype) -> Expr:
    return reinterpret(x, dtype) if dtype.kind == "f" and x.dtype != dtype else cast(x, dtype)


def update_first(loop: Statement) -> Block | None:
    """Set an accumulator's flag after the update of its value, and only if that was the identity.

    The first update always finds the identity, and most of the others are spared an atomic.
    """
    if type(loop) is not ir.Forall:
        return None
    updated = {s.values.owner for s in ir.walk(loop.body) if type(s) is AtomicUpdate}
    bodies = {s.flags.owner: s.body for s in ir.walk(loop.body) if type(s) is TestAndSet}

    def rule(s: Statement) -> Block | None:
        if type(s) in (ir.Store, TestAndSet) and s[0].owner in updated:
            return []
        if type(s) is not AtomicUpdate:
            return None
        code, slot = Builder(), s.values.owner
        with code.when(_update(code, s)):
            code.emit(TestAndSet(Array(slot, "flags", FLAG), s.at, bodies.get(slot, [])))
        return code.block

    return [loop._replace(body=ir.rewrite(loop.body, rule))]


def _update(code: Builder, update: AtomicUpdate) -> Expr:
    """Returns whether it has found the identity."""
    values, at, monoid, term = update
    word = word_type(values.dtype)
    old, identity = variable("old", word), _to_word(ir.start_of(monoid), word)
    native = monoid.is_builtin(*_ATOMIC) if word.itemsize == 4 else monoid.is_builtin("plus")
    if native and monoid.dtype.kind != "f":
        code.emit(Atomic(_ATOMIC[monoid.add.name], old, values, at, cast(term, word)))
        return old.eq(identity)
    seen = code.let("seen", identity)  # a guess, since a plain load would be a data race
    with code.repeat_while(TRUE):
        code.assign(old, seen)
        new = code.let("new", _to_word(add(monoid, _from_word(old, monoid.dtype), term), word))
        with code.when(new.ne(old) | old.eq(identity)):
            code.emit(Atomic("cmpxchg", seen, values, at, new, old))
        code.break_if(seen.eq(old))
    return old.eq(identity)


def exchange_flag(s: Statement) -> Block | None:
    if type(s) is not TestAndSet:
        return None
    old = variable("old_flag", INT32)
    exchange = Atomic("xchg", old, s.flags, s.at, constant(PRESENT, INT32))
    return [exchange, ir.If(old.eq(ABSENT), s.body, [])]


def as_stored(block: Block, cells: dict[int, np.dtype], scalars: Set[int]) -> Block:
    """Rewrite every access to an array. `cells` has the type of each accumulator's values."""

    def place(array: Array, at: Expr) -> tuple[Array, Expr]:
        owner, field = array.key
        if owner in scalars:  # all are in one buffer, with two words of 64 bits each
            word = 2 * int(owner) + (field == "flags")
            return Array("", "scalars", array.dtype), constant(word * 8 // array.dtype.itemsize)
        if owner in cells and field == "values":
            return replace(array, dtype=word_type(array.dtype)), at * 2
        if owner in cells and field == "flags":  # only 32 bits of its word are used
            halves = word_type(cells[int(owner)]).itemsize // 4
            return replace(array, dtype=INT32), at * (2 * halves) + halves
        if field == "indptr":  # the device may have only a block of the rows
            return replace(array, dtype=INT32), at - parameter(owner, "first_row")
        if field == "indices":  # blocks of one matrix share its array
            return array, at + parameter(owner, "offset")
        if field == "data":  # where all entries have one value, `varies` is 0; else all ones
            return array, at & parameter(owner, "varies")
        return array, at

    def load(x: Expr) -> Expr:
        if x.op != "load":
            return x
        array, at = place(x.what, *x.args)
        return _from_word(array[at], x.dtype)

    def access(s: Statement) -> Block | None:
        if type(s) not in (ir.Store, ir.Prefetch, Atomic):
            return None
        array, at = place(s.array, s.at)
        if type(s) is ir.Store:
            s = s._replace(value=_to_word(s.value, array.dtype))
        return [s._replace(array=array, at=at)]

    return ir.rewrite(ir.substitute(block, Substitution({}, load)), access)
