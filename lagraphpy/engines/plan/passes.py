"""Grouping a step's statements into passes, each of which is one loop.

Element-wise statements on vectors of one size share a loop, in which an entry goes from statement
to statement without being stored. So does a pull, which reads one row for one index. A push
scatters, so it comes first, and the loop runs over what it touched.

A loop visits only the entries of its *drivers*: vectors without which nothing happens at an index.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from ..operators import BOOL, Operator
from .effects import Algebra, Effects, Entry
from .lower import Op, Shape
from .terms import FALSE, TRUE, Term, facts_of, parts, slots_read


@dataclass
class Pass:
    """One loop, with the scalar statements that come before and after it.

    Attributes
    ----------
    drivers : tuple of int, or None
        None if the loop must visit every index.
    effects : Effects
        What it does, given that an only driver has an entry. Dead outputs are left out.
    overwritten : set of int
        The outputs whose old entries count for nothing. They vanish where the loop does not come.
    wanted, useful : Term
        Of a push: whether the mask allows an index, and whether a `term` for it can matter.
    facts : dict
        What is known wherever the loop comes.
    bound : (int, Term) or None
        The slot that `useful` compares a term with, and that test as the effects have it.
    host : int or None
        The slot whose list the loop walks. Where there are several drivers, they are added to it.
    """

    before: list[Op] = field(default_factory=list)
    push: Op | None = None
    ops: list[Op] = field(default_factory=list)
    after: list[Op] = field(default_factory=list)
    size: int = -1
    drivers: tuple[int, ...] | None = ()
    effects: Effects = field(default_factory=lambda: Effects({}, {}))
    overwritten: set[int] = field(default_factory=set)
    wanted: Term = TRUE
    useful: Term = TRUE
    facts: dict[Term, Term] = field(default_factory=dict)
    host: int | None = None
    bound: tuple[int, Term] | None = None

    def pulls(self) -> dict[Op, Term]:
        """The pulls whose results are used, in order, each with the condition for wanting it."""
        terms = parts(self.effects.roots())
        wanted = {term.what: term.args[0] for term in terms if term.kind in ("found", "sum")}
        return {op: wanted[op.out] for op in self.ops if op.out in wanted}


class Planner:
    def __init__(self, shape: Shape) -> None:
        self.algebra, self.slots = Algebra(shape), shape.slots
        self._written = {op.out for op in shape.ops}
        # Vectors that are made anew each round, or pushed, are frontiers: short, as a rule.
        self._frontiers = {op.inputs[0] for op in shape.ops if op.kind == "push"} | {
            op.out for op in shape.ops if op.accum is None and (op.mask is None or op.replace)
        }
        self.passes = [Pass()]
        for op in shape.ops:
            self._place(op)
        live = {number for number, slot in enumerate(self.slots) if not slot.temporary}
        for done in reversed(self.passes):
            live = self._finish(done, live)

    # Grouping.

    def _place(self, op: Op) -> None:
        last = self.passes[-1]
        subject = self.slots[op.inputs[0] if op.kind == "reduce" else op.out]
        if not subject.ndim:
            (last.before if self._can_precede(op, last) else last.after).append(op)
            return
        if last.size >= 0 and not (last.size == subject.size and self._can_join(op, last)):
            self.passes.append(last := Pass())
        last.size = subject.size
        if op.kind == "push":
            last.push = op
        else:
            last.ops.append(op)

    def _can_precede(self, op: Op, last: Pass) -> bool:
        others = [*last.ops, *last.after]
        return not any(op.out in (o.out, *o.reads()) or o.out in op.reads() for o in others)

    def _can_join(self, op: Op, last: Pass) -> bool:
        gathered = {other.inputs[0] for other in last.ops if other.kind == "pull"}
        late = {other.out for other in (*last.after, *last.ops) if not self.slots[other.out].ndim}
        if op.kind == "push" or op.out in gathered or late.intersection(op.reads()):
            return False
        if op.kind == "pull" and any(other.kind == "sift" for other in last.ops):
            return False
        if op.kind == "pull" and (
            any(other.out == op.inputs[0] for other in last.ops) or last.push is not None
        ):
            return False
        if not last.ops:
            return True
        old = self._drivers(last, self.algebra.effects(last.ops))
        new = self._drivers(last, self.algebra.effects([*last.ops, op]))
        return not old or (new is not None and set(new) <= set(old))

    # What each loop visits.

    def _overwritten(self, effects: Effects) -> set[int]:
        return effects.outputs.keys() - slots_read(effects.roots())

    def _drivers(self, loop: Pass, effects: Effects) -> tuple[int, ...] | None:
        full, pushed = self.algebra.full, [] if loop.push is None else [loop.push.out]
        read = slots_read(effects.roots())
        drivers = [s for s in sorted(read) if self.slots[s].ndim and s not in {*full, *pushed}]
        overwritten = self._overwritten(effects)
        if not self._is_idle(effects, overwritten, drivers + pushed):
            return None
        for slot in sorted(drivers, key=self._merit):
            others = [other for other in drivers if other != slot]
            if self._is_idle(effects, overwritten, others + pushed):
                drivers = others
        return (*pushed, *drivers)

    def _merit(self, slot: int) -> tuple[bool, ...]:
        return slot in self._frontiers, slot not in self._written, not self.slots[slot].crowded

    def _is_idle(self, effects: Effects, overwritten: set[int], absent: list[int]) -> bool:
        """Whether nothing happens at an index that these vectors lack."""
        algebra = self.algebra
        there = algebra.terms.assuming({algebra.before(slot).has: FALSE for slot in absent})
        outputs, sums = effects.rewritten(there)
        for slot, new in outputs.items():
            old = algebra.before(slot)
            if not _same(new, Entry(FALSE if slot in overwritten else there(old.has), old.value)):
                return False
        return all(entry.has is FALSE for entry in sums.values())

    # What each loop keeps.

    def _finish(self, loop: Pass, live: set[int]) -> set[int]:
        """Settle a pass, given the slots that are read after it. Returns those read from it on."""
        algebra, terms = self.algebra, self.algebra.terms
        live = _before_scalars(loop.after, live)
        whole = algebra.effects(loop.ops)
        effects = Effects(*({s: e for s, e in part.items() if s in live} for part in whole))
        if not any(effects):
            loop.push, loop.size = None, -1
        loop.drivers, loop.overwritten = self._drivers(loop, effects), self._overwritten(effects)
        read = slots_read(effects.roots())

        facts = loop.facts
        if loop.drivers is not None and len(loop.drivers) == 1:
            facts[algebra.before(loop.drivers[0]).has] = TRUE
        if loop.push is not None:
            loop.wanted = algebra.allows(loop.push.mask)
            loop.useful = self._useful(loop, loop.push, effects)
            facts |= facts_of(loop.wanted) if facts else {}
            read |= set(loop.push.reads())
        loop.effects = effects.rewritten(terms.assuming(facts))
        read |= {slot for op in loop.pulls() for slot in op.inputs if slot is not None}
        read |= {s for op in loop.ops for s in needed_scalars(op) if s not in algebra.full}
        return _before_scalars(loop.before, (live - {*whole.outputs, *whole.sums}) | read)

    def _useful(self, loop: Pass, push: Op, effects: Effects) -> Term:
        """A test that a term must pass for the rest of the pass to notice it.

        If the least term matters only where it is below some bound, so does every other.
        """
        monoid, terms, (has, value) = (
            push.op.monoid,
            self.algebra.terms,
            self.algebra.before(push.out),
        )
        if not monoid.is_builtin("min", "max"):
            return TRUE
        nearer = (("lt", "le"), ("gt", "ge"))[:: 1 if monoid.is_builtin("min") else -1]
        for test in parts(effects.roots()):
            if test.kind != "call" or test.what.function is not None or value not in test.args:
                continue
            side = test.args.index(value)
            bound = test.args[-1 - side]
            if test.what.name not in nearer[side] or bound.kind != "value" or bound is value:
                continue
            bounded = self.algebra.before(bound.what).has
            known = facts_of(bounded)
            absent = effects.rewritten(terms.assuming({**known, has: FALSE}))
            # A term that fails the test would not move the bound either, unless that is NaN.
            unmoved = {
                terms.call(monoid.add, *pair): bound for pair in (test.args, test.args[::-1])
            }
            for given in ({}, unmoved):
                failed = effects.rewritten(
                    terms.assuming({**known, **given, has: TRUE, test: FALSE})
                )
                if not all(
                    _same(a[s], b[s]) for a, b in zip(failed, absent, strict=True) for s in a
                ):
                    continue
                passes = terms.assuming({value: terms.variable("term", value.dtype)})(test)
                if given and bound.dtype.kind == "f":
                    passes = terms.either(
                        passes, terms.call(Operator("isnan", bound.dtype, BOOL), bound)
                    )
                else:
                    loop.bound = bound.what, test
                return terms.either(terms.negate(bounded), passes)
        return TRUE


def needed_scalars(op: Op) -> tuple[int, ...]:
    """The scalars of an operation that must not be empty."""
    at = {"bind1st": [0], "bind2nd": [1], "index": [1], "select": [1], "union": [1, 3]}
    return tuple(op.inputs[k] for k in at.get(op.kind, ()))


def _same(a: Entry, b: Entry) -> bool:
    return a.has is b.has and (a.has is FALSE or a.value is b.value)


def _before_scalars(ops: list[Op], live: set[int]) -> set[int]:
    return live.union(*({op.out, *op.reads()} for op in ops))
