"""Grouping statements into as few loops as can be.

Element-wise statements on vectors of one size share a loop, in which an entry goes from statement
to statement without being stored. So does a pull, which reads one row for one index. A push
scatters, so it comes first, and the loop runs over what it touched.

A loop visits only the entries of its *iteration set*: vectors without which nothing happens.
"""

from __future__ import annotations

from .arithmetic import apply
from .effects import (
    Effects,
    Entry,
    Evaluator,
    assuming,
    dense_slots,
    facts_of,
    full_slots,
    may_fail,
    slots_gathered,
    slots_read,
)
from .expressions import FALSE, TRUE, Expr, parts, variable
from .signature import PUSHES, Op, Signature


class FusedLoop:
    """One loop, with the scalar statements and guards that come before and after it.

    Attributes
    ----------
    shape : tuple or None
        That of its vectors. None if it has no statement on vectors.
    iteration_set : tuple of int, or None
        None if the loop must visit every index.
    effects : Effects
        What it does, given the `facts`. Dead outputs are left out.
    overwritten : set of int
        The outputs whose old entries count for nothing. They vanish where the loop does not come.
    wanted, useful : Expr
        Of a push: whether the mask allows an index, and whether a `term` for it can matter.
    facts : dict
        What is known wherever the loop comes.
    bound : (int, Expr) or None
        The slot that `useful` compares a term with, and that test as the effects have it.
    work_list : int or None
        The slot whose list the loop walks. An iteration set of several vectors is added to it.
    """

    def __init__(self) -> None:
        self.before: list[Op] = []
        self.push: Op | None = None
        self.ops: list[Op] = []
        self.after: list[Op] = []
        self.shape: tuple[int, ...] | None = None
        self.iteration_set: tuple[int, ...] | None = ()
        self.effects = Effects({}, {})
        self.overwritten: set[int] = set()
        self.wanted = self.useful = TRUE
        self.facts: dict[Expr, Expr] = {}
        self.bound: tuple[int, Expr] | None = None
        self.work_list: int | None = None

    def pulls(self) -> dict[Op, Expr]:
        """The pulls whose results are used, in order, each with the condition for wanting it."""
        used = parts(self.effects.roots())
        wanted = {part.what: part.args[0] for part in used if part.op in ("found", "sum")}
        return {op: wanted[op.out] for op in self.ops if op.out in wanted}


class Fusion:
    """The `loops` of a signature."""

    def __init__(self, signature: Signature) -> None:
        self.slots, ops = signature
        self.evaluator = Evaluator(self.slots, full_slots(signature))
        self.dense = dense_slots(signature)
        self._written = {op.out for op in ops}
        # Vectors that are made anew each round, or pushed, are frontiers: short, as a rule.
        self._frontiers = {op.inputs[0] for op in ops if op.kind in PUSHES} | {
            op.out for op in ops if op.accum is None and (op.mask is None or op.replace)
        }
        self.loops = [FusedLoop()]
        for op in ops:
            if op.kind != "guard":
                self._place(op)
            elif may_fail(op, self.evaluator.full):
                self._place_guard(op)
        live = visible = {number for number, slot in enumerate(self.slots) if not slot.temporary}
        for loop in reversed(self.loops):
            live = self._finish(loop, live)
            if any(op.kind == "guard" for op in loop.before):  # the round may end there
                live |= visible

    # Grouping.

    def _place_guard(self, op: Op) -> None:
        """All that comes before a guard is done when it is checked, and nothing that follows."""
        last = self.loops[-1]
        if last.shape is not None or last.after:
            self.loops.append(last := FusedLoop())
        last.before.append(op)

    def _place(self, op: Op) -> None:
        last = self.loops[-1]
        subject = self.slots[op.inputs[0] if op.kind == "reduce" else op.out]
        if subject.kind == "scalar":
            (last.before if self._can_precede(op, last) else last.after).append(op)
            return
        if last.shape is not None and not (last.shape == subject.shape and self._joins(op, last)):
            self.loops.append(last := FusedLoop())
        last.shape = subject.shape
        if op.kind in PUSHES:
            last.push = op
        else:
            last.ops.append(op)

    def _can_precede(self, op: Op, last: FusedLoop) -> bool:
        others = [*last.ops, *last.after]
        return not any(op.out in (o.out, *o.reads()) or o.out in op.reads() for o in others)

    def _joins(self, op: Op, last: FusedLoop) -> bool:
        kinds = {other.kind for other in (*last.ops, op)}
        if op.kind in PUSHES or kinds & {"save", "restore"}:
            return False
        gathered = {other.inputs[0] for other in last.ops if other.kind in ("pull", "gather")}
        scalars = {o.out for o in (*last.after, *last.ops) if self.slots[o.out].kind == "scalar"}
        if op.out in gathered or scalars.intersection(op.reads()):
            return False
        if op.kind in ("pull", "gather") and any(o.out == op.inputs[0] for o in last.ops):
            return False
        if op.kind == "pull" and ("candidates" in kinds or last.push is not None):
            return False
        if not last.ops:
            return True
        old = self._iteration_set(last, self.evaluator.effects(last.ops))
        new = self._iteration_set(last, self.evaluator.effects([*last.ops, op]))
        return not old or (new is not None and set(new) <= set(old))

    # What each loop visits.

    def _overwritten(self, effects: Effects) -> set[int]:
        return effects.outputs.keys() - slots_read(effects.roots())

    def _iteration_set(self, loop: FusedLoop, effects: Effects) -> tuple[int, ...] | None:
        pushed = [] if loop.push is None else [loop.push.out]
        if self.dense.intersection(pushed):
            return None
        excluded = {*self.evaluator.full, *self.dense, *pushed}
        read = sorted(slots_read(effects.roots()) - excluded)
        chosen = [slot for slot in read if self.slots[slot].kind != "scalar"]
        overwritten = self._overwritten(effects)
        if not self._is_idle(effects, overwritten, chosen + pushed):
            return None
        for slot in sorted(chosen, key=self._merit):
            others = [other for other in chosen if other != slot]
            if self._is_idle(effects, overwritten, others + pushed):
                chosen = others
        return (*pushed, *chosen)

    def _merit(self, slot: int) -> tuple[bool, ...]:
        return slot in self._frontiers, slot not in self._written, not self.slots[slot].facts.dense

    def _is_idle(self, effects: Effects, overwritten: set[int], absent: list[int]) -> bool:
        """Whether nothing happens at an index that these vectors lack."""
        before = self.evaluator.before
        there = assuming({before(slot).has: FALSE for slot in absent})
        outputs, sums = effects.rewritten(there)
        for slot, new in outputs.items():
            old = before(slot)
            if not _same(new, Entry(FALSE if slot in overwritten else there(old.has), old.value)):
                return False
        return all(entry.has is FALSE for entry in sums.values())

    # What each loop keeps.

    def _finish(self, loop: FusedLoop, live: set[int]) -> set[int]:
        """Settle a loop, given the slots that are read after it. Returns those read from it on."""
        evaluator = self.evaluator
        live = _with_scalars(loop.after, live)
        whole = evaluator.effects(loop.ops)
        effects = Effects(*({s: e for s, e in part.items() if s in live} for part in whole))
        if not any(effects):
            loop.push = None
        loop.iteration_set = self._iteration_set(loop, effects)
        loop.overwritten = self._overwritten(effects)
        read = slots_read(effects.roots()) | slots_gathered(effects.roots())

        facts = loop.facts
        if loop.iteration_set is not None and len(loop.iteration_set) == 1:
            facts[evaluator.before(loop.iteration_set[0]).has] = TRUE
        if loop.push is not None:
            loop.wanted = evaluator.allows(loop.push.mask)
            loop.useful = self._useful(loop, loop.push, effects)
            if facts:
                facts |= facts_of(loop.wanted)
            read |= set(loop.push.reads())
        loop.effects = effects.rewritten(assuming(facts))
        read |= {slot for op in loop.pulls() for slot in op.inputs if slot is not None}
        stacks = {slot for slot in whole.sums if self.slots[slot].kind == "stack"}
        return _with_scalars(loop.before, (live - {*whole.outputs, *whole.sums}) | read | stacks)

    def _useful(self, loop: FusedLoop, push: Op, effects: Effects) -> Expr:
        """A test that a term must pass for the rest of the loop to notice it.

        If the least term matters only where it is below some bound, so does every other.
        """
        monoid, (has, value) = push.op.monoid, self.evaluator.before(push.out)
        if not monoid.is_builtin("min", "max"):
            return TRUE
        side = 0 if monoid.is_builtin("min") else 1
        for test in parts(effects.roots()):
            if test.op not in ("lt", "le") or test.args[side] is not value:
                continue
            bound = test.args[1 - side]
            if bound.op != "value" or bound.args or bound is value:
                continue
            bounded = self.evaluator.before(bound.what).has
            known = facts_of(bounded)
            absent = effects.rewritten(assuming({**known, has: FALSE}))
            # A term that fails the test would not move the bound either, unless that is NaN.
            unmoved = {apply(monoid.add, *pair): bound for pair in (test.args, test.args[::-1])}
            for given in ({}, unmoved):
                failed = effects.rewritten(assuming({**known, **given, has: TRUE, test: FALSE}))
                if not all(
                    _same(a[s], b[s]) for a, b in zip(failed, absent, strict=True) for s in a
                ):
                    continue
                passes = assuming({value: variable("term", value.dtype)})(test)
                if given and bound.dtype.kind == "f":
                    passes |= bound.ne(bound)
                else:
                    loop.bound = bound.what, test
                return ~bounded | passes
        return TRUE


def _same(a: Entry, b: Entry) -> bool:
    return a.has is b.has and (a.has is FALSE or a.value is b.value)


def _with_scalars(ops: list[Op], live: set[int]) -> set[int]:
    return live.union(*({op.out, *op.reads()} for op in ops))
