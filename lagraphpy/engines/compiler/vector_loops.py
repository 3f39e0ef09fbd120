"""Lowering a plan of vector statements to the IR: one round of the step.

A slot's arrays are its "values", its "flags" and its "list". A scalar has one value and one flag.
A stack keeps its items as the rows of a matrix, and its one flag is their number.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from ..operators import BOOL, INT32, INT64, Monoid, running
from .arithmetic import is_final, multiply
from .effects import INDEX, Entry, assuming, coordinates, length_of, size_of
from .expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Array,
    Expr,
    Substitution,
    cast,
    constant,
    parameter,
    select,
    variable,
)
from .formats import Plan
from .fusion import FusedLoop
from .interface import Format
from .ir import (
    ABSENT,
    FLAG,
    PLACE,
    PRESENT,
    TOMBSTONE,
    Accumulator,
    Append,
    AtomicUpdate,
    Block,
    Builder,
    Count,
    Entries,
    FetchAndIncrement,
    Forall,
    Reduce,
    Return,
    Rows,
    Sum,
    Swap,
    TestAndSet,
    start_of,
)
from .rewrites import without_dead_assignments
from .signature import Op

K, J = variable("k"), variable("j")


def lower(plan: Plan) -> Block:
    lowering = _Lowering(plan)
    for number, loop in enumerate(plan.loops, 1):
        lowering.fused_loop(loop, number)
    return without_dead_assignments(lowering.code.block)


class _Lowering:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.code, self._before = plan, Builder(), plan.evaluator.before
        self._setup: Block | None = None  # of the `Forall` that is being written
        self._sums: dict[int, Sum] = {}

    def _running(self, monoid: Monoid) -> Monoid:
        return running(monoid) if self.plan.options.float64 else monoid

    # The arrays of a slot.

    def _values(self, slot: int) -> Array:
        return Array(slot, "values", self.plan.slots[slot].dtype)

    def _flags(self, slot: int) -> Array:
        return Array(slot, "flags", FLAG if self.plan.slots[slot].kind == "vector" else INT64)

    def _rows(self, slot: int) -> Rows:
        return Rows(slot, self.plan.slots[slot].dtype)

    def _is_listed(self, slot: int | None) -> bool:
        return slot is not None and self.plan.formats[slot].is_listed

    def _loads(self, known: Mapping[Expr, Expr] | None = None) -> Substitution:
        """Turns the leaves of effects into loads."""
        return Substitution(known or {}, self._load)

    def _load(self, leaf: Expr) -> Expr:
        if leaf.op == "row":
            indptr, (row,) = self._rows(leaf.what).indptr, leaf.args
            return indptr[row] < indptr[row + 1]
        if leaf.op in ("found", "sum"):
            pulled = self._sums[leaf.what]
            return pulled.found if leaf.op == "found" else cast(pulled.total, leaf.dtype)
        if leaf.op not in ("has", "value"):
            return leaf
        slot = leaf.what
        if self.plan.slots[slot].kind != "scalar":
            at = leaf.args[0] if leaf.args else INDEX
            return self._flags(slot)[at].eq(PRESENT) if leaf.op == "has" else self._values(slot)[at]
        loaded = self._flags(slot)[0].ne(0) if leaf.op == "has" else self._values(slot)[0]
        if self._setup is None:
            return loaded
        with self.code.into(self._setup):
            return self.code.let(f"{{{slot}}}_{leaf.op}_now", loaded)

    # Serial code.

    def fused_loop(self, loop: FusedLoop, number: int) -> None:
        plan, code = self.plan, self.code
        self._scalar_statements(loop.before)
        for slot in loop.effects.sums:
            op = next(op for op in loop.ops if op.out == slot)
            if op.kind == "reduce":
                self._sums[slot] = code.new_sum(f"{{{slot}}}", self._running(op.op))
            else:
                self._add_item(slot)
        if loop.push is not None:
            self._push(f"push_{number}", loop, loop.push)
        if loop.iteration_set is not None:
            for slot in sorted(loop.overwritten):
                if plan.formats[slot] is Format.SPARSE_SET:
                    self._clear(f"clear_{number}_{slot}", slot)
            for slot in loop.iteration_set:
                if slot != loop.work_list:
                    self._visit_too(f"union_{number}_{slot}", slot, loop)
        if loop.iteration_set != () and not (loop.push and loop.push.out in plan.direct):
            self._element_wise(f"loop_{number}", loop)
        for slot in sorted({*self._rebuilt(loop), *self._work_space(loop)}):
            if self._is_listed(slot):
                code.emit(Swap(slot))
        for op in loop.ops:
            if op.kind == "restore":
                depth = self._flags(op.inputs[0])
                code.store(depth, 0, depth[0] - 1)
            elif op.kind == "reduce" and op.out in loop.effects.sums:
                code.store(self._values(op.out), 0, self._sums[op.out].total)
                code.store(self._flags(op.out), 0, self._sums[op.out].found)
        self._scalar_statements(loop.after)

    def _scalar_statements(self, ops: list[Op]) -> None:
        for op in ops:
            if op.kind == "guard":
                with self.code.when(~self._passes(op)):
                    self.code.emit(Return(constant(self.plan.guards.index(op))))
                continue
            new, known = self.plan.evaluator.effects([op]).outputs[op.out], self._loads()
            self.code.evaluate(self._named({op.out: new}), known)
            self.code.store(self._values(op.out), 0, known(new.value))
            self.code.store(self._flags(op.out), 0, known(new.has))

    def _passes(self, guard: Op) -> Expr:
        slot, flag = guard.out, self._flags(guard.out)[0]
        if guard.op != "has room":
            return flag.ne(0) if guard.op == "present" else flag.eq(0)
        end = self._rows(slot).indptr[flag] + size_of(self.plan.slots[slot].shape)
        return (flag < parameter(slot, "most_items")) & (end <= parameter(slot, "capacity"))

    def _add_item(self, stack: int) -> None:
        """Put an empty item on a stack."""
        indptr, depth = self._rows(stack).indptr, self._flags(stack)
        self.code.store(indptr, depth[0] + 1, indptr[depth[0]])
        self.code.store(depth, 0, depth[0] + 1)

    def _rebuilt(self, loop: FusedLoop) -> list[int]:
        outputs = loop.effects.outputs
        return [s for s in outputs if self._is_listed(s) and self.plan.rebuilds(loop, s)]

    def _work_space(self, loop: FusedLoop) -> list[int]:
        """The slot, if any, that the loop leaves empty again."""
        if loop.push is not None:
            return [] if loop.push.out in self.plan.direct else [loop.push.out]
        if loop.work_list is None or loop.work_list in (loop.iteration_set or ()):
            return []
        return [loop.work_list]

    # Parallel loops.

    @contextmanager
    def _forall(self, loop: Forall) -> Iterator[None]:
        self._setup = loop.setup
        with self.code.inside(loop):
            yield
        self._setup = None

    def _clear(self, name: str, slot: int) -> None:
        purpose = f"Drop the entries of {{{slot}}}."
        with self._forall(Forall(name, purpose, INDEX, [], [], work_list=slot)):
            self.code.store(self._flags(slot), INDEX, ABSENT)

    def _visit_too(self, name: str, slot: int, loop: FusedLoop) -> None:
        assert loop.work_list is not None
        flags, purpose = self._flags(loop.work_list), f"Have the next loop visit {{{slot}}} too."
        with (
            self._forall(Forall(name, purpose, INDEX, [], [], work_list=slot)),
            self.code.when(flags[INDEX].eq(ABSENT)),
        ):
            self.code.store(flags, INDEX, TOMBSTONE)
            self.code.emit(Append(loop.work_list, INDEX))

    def _element_wise(self, name: str, loop: FusedLoop) -> None:
        assert loop.shape is not None
        code, slot, work_space = self.code, loop.work_list, self._work_space(loop)
        walked = " or ".join(f"{{{slot}}}" for slot in loop.iteration_set or ())
        where = f"At each entry of {walked}" if walked else "At every index"
        forall = Forall(name, f"{where}, {_purpose(loop)}.", INDEX, [], [], work_list=slot)
        forall = forall._replace(cost=self._cost(loop.pulls()), sums=self._sums_of(loop))
        known, present = {}, TRUE
        if slot is None:
            forall = forall._replace(stop=size_of(loop.shape))
        elif self.plan.slots[slot].kind == "stack":
            top = self._rows(slot).span(self._flags(slot)[0] - 1, "e")
            forall = forall._replace(item=top.entry, start=top.start, stop=top.stop, work_list=None)
            known[self._before(slot).value] = self._values(slot)[top.entry]
            with code.into(forall.body):
                code.assign(INDEX, cast(Array(slot, "list", INT32)[top.entry], INT64))
        elif self.plan.formats[slot] is Format.LIST:
            known[self._before(slot).value] = self._values(slot)[PLACE]
        elif slot not in work_space:
            present = self._flags(slot)[INDEX].eq(PRESENT)

        with self._forall(forall):
            with code.when(present):
                self._at_index(loop, self._loads(known))
            if present is not TRUE and slot in loop.effects.outputs:
                with code.otherwise():  # the tombstone is not in the next list
                    code.store(self._flags(slot), INDEX, ABSENT)
            for slot in work_space:
                code.store(self._flags(slot), INDEX, ABSENT)
                if loop.push is not None and self.plan.accumulates(loop.push):
                    code.store(self._values(slot), INDEX, start_of(loop.push.op.monoid))

    def _cost(self, products: Iterable[Op]) -> Expr:
        cost = ZERO
        for op in products:
            cost += self._rows(op.inputs[1]).row_cost if op.kind in ("push", "pull") else ONE
        return ONE if cost is ZERO else cost

    def _sums_of(self, loop: FusedLoop) -> tuple[Sum, ...]:
        return tuple(self._sums[slot] for slot in loop.effects.sums if slot in self._sums)

    # Products.

    def _term(self, op: Op, x: Expr, a: Expr, outer: Expr, inner: Expr, lane: Expr) -> Expr:
        """What a vector's entry x at `inner`, and the matrix's entry a, add at `outer`."""
        monoid, times = op.op
        if op.vector_first:
            return cast(multiply(times, x, a, lane, inner, outer), monoid.dtype)
        return cast(multiply(times, a, x, outer, inner, lane), monoid.dtype)

    def _split(self, index: Expr, slot: int, axis: int) -> tuple[Expr, Expr]:
        """The vertex of an index, and its lane: which of a matrix's frontiers it is in."""
        shape = self.plan.slots[slot].shape
        if len(shape) == 1:
            return index, ZERO
        both = coordinates(index, shape)
        return self.code.let("vertex", both[axis]), self.code.let("lane", both[1 - axis])

    def _index_of(self, vertex: Expr, lane: Expr, slot: int, axis: int) -> Expr:
        shape = self.plan.slots[slot].shape
        if len(shape) == 1:
            return vertex
        row, column = (vertex, lane) if axis == 0 else (lane, vertex)
        return row * length_of(shape[1]) + column

    def _push(self, name: str, loop: FusedLoop, op: Op) -> None:
        plan, code, vector, out = self.plan, self.code, op.inputs[0], op.out
        pushed = "each row" if vector is None else f"{{{vector}}}"
        purpose = f"Push {pushed}" + (f" along {{{op.inputs[1]}}}" if op.inputs[1:] else "")
        forall = Forall(name, f"{purpose}.", K, [], [], cost=self._cost([op]))
        if out in plan.direct:
            purpose += f", and at each new index {_purpose(loop)}."
            forall = forall._replace(purpose=purpose, sums=self._sums_of(loop))
        elif not self._is_listed(out) and plan.accumulates(op):
            size = size_of(plan.slots[out].shape)
            accumulator = Accumulator(op.op.monoid, self._values(out), self._flags(out), size)
            forall = forall._replace(accumulators=(accumulator,))

        present, x = TRUE, ZERO
        if vector is None:
            forall = forall._replace(stop=self._rows(op.inputs[1]).nrows)
        else:
            form = plan.formats[vector]
            x = self._values(vector)[PLACE if form is Format.LIST else K]
            if form in (Format.BITMAP, Format.SPARSE_SET):
                present = self._flags(vector)[K].eq(PRESENT)
            if form.is_listed and not forall.accumulators:
                forall = forall._replace(work_list=vector)
            else:
                forall = forall._replace(stop=size_of(plan.slots[vector].shape))

        with self._forall(forall), code.when(present):
            x = code.let("x", x)
            with self._targets(op, x) as term:
                if out in plan.direct:
                    with code.inside(TestAndSet(self._flags(plan.direct[out]), INDEX, [])):
                        found = {self._before(out).value: code.let("term", term)}
                        self._at_index(loop, self._loads(found))
                else:
                    with code.when(self._loads()(loop.wanted)):
                        term = code.let("term", term)
                        with code.when(self._loads()(loop.useful)):
                            self._accumulate(op, term)

    @contextmanager
    def _targets(self, op: Op, x: Expr) -> Iterator[Expr]:
        """Go over the indices to which the entry x at k adds a term. Yields that term."""
        code, vector = self.code, op.inputs[0]
        if op.kind == "scatter":
            code.assign(INDEX, cast(self._values(op.inputs[1])[K], INT64))
            yield self._term(op, x, x, INDEX, K, ZERO)
        elif op.kind == "collapse":
            code.assign(INDEX, coordinates(K, self.plan.slots[vector].shape)[op.axes[0]])
            yield self._term(op, x, x, INDEX, K, ZERO)
        else:
            vertex, lane = (K, ZERO) if vector is None else self._split(K, vector, op.axes[0])
            span = self._rows(op.inputs[1]).span(vertex, "e")
            column = INDEX if lane is ZERO else J
            with code.inside(Entries(span, column, [])):
                if column is not INDEX:
                    code.assign(INDEX, self._index_of(column, lane, op.out, op.axes[1]))
                yield self._term(op, x, span.rows.data[span.entry], column, vertex, lane)

    def _accumulate(self, op: Op, term: Expr) -> None:
        code, monoid, flags = self.code, op.op.monoid, self._flags(op.out)
        values = self._values(self.plan.in_place.get(op.out, op.out))
        first: Block = []
        if self._is_listed(op.out):
            first.append(Append(op.out, INDEX))
        if monoid.is_builtin("any"):
            with code.inside(TestAndSet(flags, INDEX, first)):
                code.store(values, INDEX, term)
            return
        if first:
            code.emit(TestAndSet(flags, INDEX, first))
        else:
            code.store(flags, INDEX, PRESENT)
        code.emit(AtomicUpdate(values, INDEX, monoid, term))

    def _pull(self, op: Op, wanted: Expr, known: Substitution) -> None:
        code, (vector, matrix), monoid = self.code, op.inputs, self._running(op.op.monoid)
        code.evaluate([(wanted, f"{{{op.out}}}_wanted")], known)
        self._sums[op.out] = total = code.new_sum(f"{{{op.out}}}", monoid)
        with code.when(known(wanted)):
            vertex, lane = self._split(INDEX, op.out, op.axes[1])
            span = self._rows(matrix).span(vertex, "e")
            x = a = span.rows.data[span.entry]
            present = TRUE
            if vector is not None:
                has, x = self._before(vector, self._index_of(J, lane, vector, op.axes[0]))
                present, x = self._loads()(has), self._loads()(x)
            term, final = self._term(op, x, a, vertex, J, lane), is_final(*total)
            by_user = any(f.function for f in (monoid.add, op.op.multiply))
            with code.inside(Entries(span, J, [], until=final)):
                if final is FALSE and not by_user and not self._is_listed(vector):
                    code.emit(Reduce(total, term, present))
                else:
                    with code.when(present):
                        code.emit(Reduce(total, term))

    # What happens at one index.

    def _named(self, entries: Mapping[int, Entry]) -> list[tuple[Expr, str]]:
        roots = []
        for slot, (has, value) in entries.items():
            if has is not FALSE:
                roots += [(has, f"{{{slot}}}_stays"), (value, f"{{{slot}}}_new")]
        return roots

    def _at_index(self, loop: FusedLoop, known: Substitution) -> None:
        """All is read before anything is written."""
        outputs, sums = loop.effects
        for op, wanted in loop.pulls().items():
            self._pull(op, wanted, known)
        here, rebuilt = assuming(loop.facts), self._rebuilt(loop)
        had = {s: here(self._before(s).has) for s in outputs if s not in rebuilt}
        roots = [(has, f"{{{slot}}}_had") for slot, has in had.items()]
        self.code.evaluate(roots + self._named(outputs | sums), known)
        for slot, new in outputs.items():
            self._write(slot, new, had.get(slot), known)
        for slot, (has, value) in sums.items():
            if has is FALSE:
                continue
            if slot in self._sums:
                self.code.emit(Reduce(self._sums[slot], known(value), known(has)))
            else:
                with self.code.when(known(has)):
                    self._save(slot, known(value))

    def _save(self, stack: int, value: Expr) -> None:
        end, depth = variable("end"), self._flags(stack)[0]
        self.code.emit(FetchAndIncrement(end, self._rows(stack).indptr, depth))
        self.code.store(Array(stack, "list", INT32), end, INDEX)
        self.code.store(self._values(stack), end, value)

    def _write(self, slot: int, new: Entry, had: Expr | None, known: Substitution) -> None:
        """Write an entry, without a branch. `had` is None if the slot's list is made anew."""
        code, form, has = self.code, self.plan.formats[slot], known(new.has)
        if form is Format.LIST:
            if has is not FALSE:
                code.emit(Append(slot, INDEX, known(new.value), has, to_next=True))
            return
        if has is not FALSE and new.value is not self._before(slot).value:
            code.store(self._values(slot), INDEX, known(new.value))
        if form is Format.FULL:
            return
        flags = self._flags(slot)
        if had is not None:
            code.emit(Count(slot, cast(has, INT64) - cast(known(had), INT64)))
        if form is Format.SPARSE_SET and had is not None:
            listed = code.let(f"{{{slot}}}_listed", flags[INDEX].ne(ABSENT))
            code.emit(Append(slot, INDEX, given=has & ~listed))
            otherwise = select(listed, constant(TOMBSTONE, FLAG), constant(ABSENT, FLAG))
            code.store(flags, INDEX, select(has, constant(PRESENT, FLAG), otherwise))
            return
        code.store(flags, INDEX, cast(has, BOOL))
        if form is Format.SPARSE_SET and has is not FALSE:
            code.emit(Append(slot, INDEX, given=has, to_next=True))


def _purpose(loop: FusedLoop) -> str:
    written = (*loop.effects.outputs, *loop.effects.sums)
    return "work out " + ", ".join(f"{{{slot}}}" for slot in written)
