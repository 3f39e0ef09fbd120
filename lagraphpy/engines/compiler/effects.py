"""What a run of statements does at one index: GraphBLAS's definitions, written once.

Entries are leaves of the expressions, which lowering replaces by loads.

==============  ====================  ==============================================================
op              what                  args
==============  ====================  ==============================================================
has, value      a slot, as it was     none, or an index if that is not the loop's own
row             a matrix's slot       the row, of which this tells whether it has entries
found, sum      a pull's own slot     whether the pull is wanted at this index
==============  ====================  ==============================================================
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..operators import BOOL, INT64, UINT64, Operator
from .arithmetic import apply, apply_indexed, position
from .expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Expr,
    Substitution,
    arithmetic,
    cast,
    constant,
    node,
    parameter,
    parts,
    reinterpret,
    select,
    variable,
)
from .signature import PUSHES, Mask, Op, Shape, Signature, Slot

INDEX = variable("i")


class Entry(NamedTuple):
    has: Expr
    value: Expr  # it means nothing where `has` is false


class Effects(NamedTuple):
    """The new entry of each slot that is written, and what each reduction or stack is given."""

    outputs: dict[int, Entry]
    sums: dict[int, Entry]

    def roots(self) -> Iterator[Expr]:
        for entry in (*self.outputs.values(), *self.sums.values()):
            if entry.has is not FALSE:
                yield from entry

    def rewritten(self, rewrite: Callable[[Expr], Expr]) -> Effects:
        return Effects(
            *({slot: Entry(*map(rewrite, e)) for slot, e in part.items()} for part in self)
        )


class Evaluator:
    """Evaluates operations on slots, of which those in `full` have every entry when read."""

    def __init__(self, slots: tuple[Slot, ...], full: set[int]) -> None:
        self.slots, self.full = slots, full

    def before(self, slot: int, *at: Expr) -> Entry:
        """A slot's entry before the statements."""
        about = self.slots[slot]
        if about.facts.truth is not None:
            return Entry(TRUE, constant(about.facts.truth, BOOL))
        has = TRUE if slot in self.full else node("has", BOOL, slot, *at)
        return Entry(has, node("value", about.dtype, slot, *at))

    def allows(self, mask: Mask | None, read: Callable[[int], Entry] | None = None) -> Expr:
        if mask is None:
            return TRUE
        has, value = (read or self.before)(mask.slot)
        if value.dtype.kind == "f":  # SuiteSparse tests a mask's bits, so -0.0 is true
            value = reinterpret(value, np.dtype(f"i{value.dtype.itemsize}"))
        marked = has if mask.structural else has & cast(value, BOOL)
        return ~marked if mask.complement else marked

    def effects(self, ops: Iterable[Op]) -> Effects:
        """Of the operations that can share a loop. A push must have come before."""
        done = Effects({}, {})

        def read(slot: int) -> Entry:
            return done.outputs.get(slot) or self.before(slot)

        for op in ops:
            dtype = self.slots[op.out].dtype
            if op.kind in ("reduce", "save"):
                has, value = read(op.inputs[0])
                done.sums[op.out] = Entry(has, cast(value, dtype))
            elif op.kind == "pull":
                wanted = self.allows(op.mask, read)
                found = node("found", BOOL, op.out, wanted)
                done.outputs[op.out] = Entry(found, node("sum", dtype, op.out, wanted))
            else:
                old = Entry(FALSE, constant(0, dtype)) if op.fresh else read(op.out)
                done.outputs[op.out] = self._written(op, old, read)
        return done

    def _right_side(self, op: Op, read: Callable[[int], Entry]) -> Entry:
        shape = self.slots[op.out].shape
        if op.kind == "clear":
            return Entry(FALSE, FALSE)
        if op.kind == "candidates":
            row = coordinates(INDEX, shape)[op.axes[1]]
            return Entry(node("row", BOOL, op.inputs[1], row), TRUE)
        if op.kind == "outside":
            has, index = read(op.inputs[0])
            inside = cast(cast(index, INT64), UINT64) < cast(size_of(op.op), UINT64)
            return Entry(~(has & inside), TRUE)
        if op.kind == "gather":
            has, index = read(op.inputs[1])
            found = self.before(op.inputs[0], select(has, cast(index, INT64), ZERO))
            return Entry(has & found.has, found.value)
        return element_wise(op, [*map(read, op.inputs)], *coordinates(INDEX, shape))

    def _written(self, op: Op, old: Entry, read: Callable[[int], Entry]) -> Entry:
        """The output's entry, after the accumulator, the mask and `replace`."""
        dtype, allowed = self.slots[op.out].dtype, self.allows(op.mask, read)
        new = self._right_side(op, read)
        if op.accum is not None:
            new = _union(op.accum, old, new, dtype)
        new = Entry(new.has, cast(new.value, dtype))
        if op.kind == "assign_at":
            new = _either(read(op.inputs[1]).has, new, old)
        if op.replace or old.has is FALSE:
            return Entry(allowed & new.has, new.value)
        return _either(allowed, new, old)


def element_wise(op: Op, inputs: list[Entry], row: Expr, column: Expr) -> Entry:
    """The right side of an element-wise statement."""
    kind, f = op.kind, op.op
    a, b = inputs[0], inputs[-1]
    if kind in ("assign", "assign_at", "fill", "restore"):
        return a
    if kind in ("apply", "bind1st", "bind2nd", "mult"):
        has = {"mult": a.has & b.has, "bind1st": b.has}.get(kind, a.has)
        if f.function is None and f.name.startswith("position"):
            return Entry(has, position(f, row, column))
        return Entry(has, apply(f, *(x.value for x in inputs), given=has))
    if kind == "add":
        return _union(f, a, b, f.gives)
    if kind == "union":
        has = a.has | inputs[2].has
        sides = (
            select(x.has, cast(x.value, f.takes), cast(default.value, f.takes))
            for x, default in (inputs[:2], inputs[2:])
        )
        return Entry(has, apply(f, *sides, given=has))
    outcome = apply_indexed(f, a.value, row, column, b.value, a.has)
    if kind == "index":
        return Entry(a.has, outcome)
    return Entry(a.has & cast(outcome, BOOL), a.value)


def _union(f: Operator, a: Entry, b: Entry, dtype: np.dtype) -> Entry:
    combined = apply(f, a.value, b.value, given=a.has & b.has)
    x, y, z = (cast(value, dtype) for value in (a.value, b.value, combined))
    return Entry(a.has | b.has, select(b.has, select(a.has, z, y), x))


def _either(condition: Expr, a: Entry, b: Entry) -> Entry:
    return Entry(select(condition, a.has, b.has), select(condition, a.value, b.value))


# Indices. That of a matrix of frontiers counts along its rows, one after another.


def length_of(dimension: int) -> Expr:
    return parameter("", f"n{dimension}")


def size_of(shape: Shape) -> Expr:
    size = ONE
    for dimension in shape:
        size *= length_of(dimension)
    return size


def coordinates(index: Expr, shape: Shape) -> tuple[Expr, Expr]:
    """The row and the column of an index. A vector is one column."""
    if len(shape) < 2:
        return index if shape else ZERO, ZERO
    ncols = length_of(shape[1])
    return arithmetic("quotient", index, ncols), arithmetic("remainder", index, ncols)


# Reasoning about effects.


def assuming(facts: Mapping[Expr, Expr]) -> Substitution:
    """Rewrites expressions, given the values of some of their parts."""

    def consequence(part: Expr) -> Expr:
        if part.op == "found" and part.args[0] is FALSE:
            return FALSE
        if part.op in ("min", "max"):
            for a, b in (part.args, part.args[::-1]):
                if known.table.get(a < b) is TRUE:
                    return a if part.op == "min" else b
        return part

    known = Substitution(facts, consequence)
    return known


def facts_of(condition: Expr, truth: bool = True) -> dict[Expr, Expr]:
    """What follows if a condition is known."""
    if condition.op == "constant":
        return {}
    facts = {condition: constant(truth, BOOL)}
    if condition.op == "not":
        facts |= facts_of(condition.args[0], not truth)
    elif condition.op == ("and" if truth else "or"):
        for part in condition.args:
            facts |= facts_of(part, truth)
    return facts


def slots_read(roots: Iterable[Expr]) -> set[int]:
    """The slots that are read at the loop's own index, and the scalars."""
    return {x.what for x in parts(roots) if x.op in ("has", "value") and not x.args}


def slots_gathered(roots: Iterable[Expr]) -> set[int]:
    return {x.what for x in parts(roots) if x.op in ("has", "value") and x.args}


def first_overwrite(slot: int, ops: Iterable[Op]) -> int | None:
    """Which operation overwrites a slot, if one does before any reads it."""
    for number, op in enumerate(ops):
        if slot in op.reads() or (op.out == slot and op.kind == "guard"):
            return None
        if op.out == slot:
            replaces = op.accum is None and (op.mask is None or op.replace)
            return number if op.fresh or (replaces and op.kind != "assign_at") else None
    return None


def full_slots(signature: Signature) -> set[int]:
    """The slots that have every entry whenever they are read."""
    slots, ops = signature
    entry_wise = [k for k, slot in enumerate(slots) if slot.kind in ("scalar", "vector")]
    given = {k for k in entry_wise if slots[k].facts.full}
    made = {k: at for k in entry_wise if (at := first_overwrite(k, ops)) is not None}
    full = given | made.keys()
    while True:
        lost = _not_kept_full(Evaluator(slots, full), ops, set())
        # A user's object must stay as it was if a guard fails before the object is written.
        guard = next((k for k, op in enumerate(ops) if may_fail(op, full)), len(ops))
        lost |= {k for k in full - given if made[k] > guard and not slots[k].temporary}
        if not lost:
            return full
        full -= lost


def dense_slots(signature: Signature) -> set[int]:
    """The vectors that can be expected to have most of their entries. It only affects the speed."""
    slots, ops = signature
    dense = {
        k
        for k, slot in enumerate(slots)
        if slot.kind != "stack" and (slot.facts.dense or first_overwrite(k, ops) is not None)
    }
    while lost := _not_kept_full(Evaluator(slots, dense), ops, _dense_products(signature, dense)):
        dense -= lost
    return {k for k in dense if slots[k].kind == "vector"}


def _dense_products(signature: Signature, dense: set[int]) -> set[int]:
    slots, products = signature.slots, set()
    for op in signature.ops:
        if op.kind == "scatter":
            covers_all = slots[op.out].shape == slots[op.inputs[1]].shape
        else:
            covers_all = op.kind in PUSHES or (op.kind == "pull" and op.mask is None)
        if covers_all and all(slot is None or slot in dense for slot in op.inputs):
            products.add(op.out)
    return products


def _not_kept_full(evaluator: Evaluator, ops: Iterable[Op], exempt: set[int]) -> set[int]:
    lost = set()
    for op in ops:
        if op.out not in evaluator.full or op.out in exempt or op.kind == "guard":
            continue
        if op.kind in PUSHES:
            lost.add(op.out)
            continue
        outputs, sums = evaluator.effects([op])
        if (outputs | sums)[op.out].has is not TRUE:
            lost.add(op.out)
    return lost


def may_fail(op: Op, full: set[int]) -> bool:
    return op.kind == "guard" and not (op.op == "present" and op.out in full)
