"""Writing the kernel of a plan: a function for each loop, and one that runs them round by round."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from ..operators import BOOL, INT64, Monoid, running
from ..plan.effects import Entry
from ..plan.lower import Op
from ..plan.passes import Pass, needed_scalars
from ..plan.storage import Form, Plan
from ..plan.terms import FALSE, TRUE, Term, parts
from .expressions import Expressions, Text, identity, type_name
from .text import FAR_AHEAD, Rows, Source

AHEAD = 8  # entries of a frontier between the request for a row and its use
GROUP = 4  # entries; few rows of a road map are longer
_FIELDS = {"has": "flags", "value": "values"}
# Every term of a pushed sum is an atomic write, for which two threads took twice as long as one.
SUMMING_SEATS = 3
_FLAGS = {TRUE: "PRESENT", FALSE: "ABSENT"}
_STOPS = {"any": "True", "lor": "{}", "land": "not {}"}  # when a sum can change no more


class VectorKernel(Source):
    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan, self._algebra, self._terms = plan, plan.algebra, plan.algebra.terms
        self._spelled: dict[Term, Any] = {}  # the leaves that the current loop reads its own way
        with self.function(
            "kernel", "Run the step until told to stop.", "limit, _, __"
        ) as self._main:
            self._main("rounds = 0")
            with self._main.under("while True"):
                for number, loop in enumerate(plan.passes, 1):
                    self._pass(loop, number)
                self._main("rounds += 1")
                with self._main.under("if rounds == limit or not goes_on(frame)"):
                    self._main("return rounds")

    # The arrays of a slot.

    def _name(self, slot: int) -> str:
        return self.plan.slots[slot].name

    def _field(self, slot: int, field: str) -> str:
        about, name = self.plan.slots[slot], f"{self._name(slot)}_{field}"
        if field == "tally":
            return self.tally((slot, field), name)
        flag = np.uint8 if about.ndim else np.int64
        return self.array(
            (slot, field), name, {"flags": flag, "list": np.int32}.get(field, about.dtype)
        )

    def _rows(self, slot: int) -> Rows:
        return Rows(self, slot, self._name(slot), self.plan.slots[slot].dtype)

    def _size(self, size: int) -> str:
        return self.number(("size", size), f"n{size or ''}")

    def _expressions(self, text: Text) -> Expressions:
        def leaf(term: Term) -> str:
            if term in self._spelled:
                return self._spelled[term]()
            if term.kind == "variable":
                return term.what
            if term.kind == "row":
                starts = self._rows(term.what).starts
                return f"({starts}[i] < {starts}[i + 1])"
            if term.kind == "found":
                return f"{self._name(term.what)}_found"
            if term.kind == "sum":  # it may have been taken in a wider type
                return f"{type_name(term.dtype)}({self._name(term.what)}_total)"
            items = self._field(term.what, "flags" if term.kind == "has" else "values")
            is_scalar = not self.plan.slots[term.what].ndim
            read = f"{items}[{0 if is_scalar else 'i'}]"
            read = f"({read} == PRESENT)" if term.kind == "has" else read
            if is_scalar and text is not self._main:
                return self.local(f"{self._name(term.what)}_{term.kind}", read)
            return read

        return Expressions(text, leaf, self.users)

    # The rounds.

    def _pass(self, loop: Pass, number: int) -> None:
        main, plan = self._main, self.plan
        self._scalar_statements(loop.before)
        self._check_scalars(loop.ops)
        direct = loop.push is not None and loop.push.out in plan.direct
        if loop.push is not None:
            self._run(f"push_{number}", self._push, loop)
        if loop.drivers is not None:
            for slot in sorted(loop.overwritten):
                if plan.forms[slot] is Form.INDEXED:
                    self._run(f"clear_{self._name(slot)}_{number}", self._clear, slot)
            for slot in loop.drivers:
                if slot != loop.host:
                    self._run(f"join_{self._name(slot)}_{number}", self._join, slot, loop.host)
        if loop.drivers != () and not direct:
            self._run(f"pass_{number}", self._element_wise, loop)
        for slot in sorted({*self._rebuilt(loop), *self._scratch(loop)}):
            main(f"turn_over({self._field(slot, 'tally')})")
        for slot in loop.effects.sums:
            self._gather_sum(slot, loop)
        self._scalar_statements(loop.after)

    def _run(self, name: str, write: Any, *arguments: Any) -> None:
        work = write(name, *arguments)
        self._spelled = {}
        self._main(f"pieces = {self.share(name, work())}")

    def _rebuilt(self, loop: Pass) -> list[int]:
        forms, outputs = self.plan.forms, loop.effects.outputs
        return [s for s in outputs if forms[s].is_listed and self.plan.rebuilds(loop, s)]

    def _scratch(self, loop: Pass) -> set[int]:
        """The slots that are empty again after the loop."""
        if loop.push is not None:
            return {loop.push.out} - self.plan.direct.keys()
        return {loop.host} - {None, *(loop.drivers or ())}  # type: ignore[return-value]

    def _check_scalars(self, ops: list[Op]) -> None:
        for slot in sorted({s for op in ops for s in needed_scalars(op)} - self._algebra.full):
            with self._main.under(f"if {self._field(slot, 'flags')}[0] != PRESENT"):
                self._main("return EMPTY_SCALAR")

    def _scalar_statements(self, ops: list[Op]) -> None:
        for op in ops:
            self._check_scalars([op])
            self._set_scalar(op.out, self._algebra.effects([op]).outputs[op.out])

    def _set_scalar(self, slot: int, entry: Entry) -> None:
        say, name = self._expressions(self._main), self._name(slot)
        prefix = f"{name}_{len(self._main.lines)}_"  # a variable must keep to one type
        say.define([(entry.value, f"{name}_new"), (entry.has, f"{name}_stays")], prefix)
        self._main(f"{self._field(slot, 'values')}[0] = {say(entry.value)}")
        self._main(f"{self._field(slot, 'flags')}[0] = {say(entry.has)}")

    def _monoid_of(self, slot: int, loop: Pass) -> Monoid:
        return running(next(op.op for op in loop.ops if op.out == slot))

    def _partial(self, slot: int, monoid: Monoid) -> tuple[str, str]:
        name = self._name(slot)
        return (
            self.array((slot, "parts"), f"{name}_parts", monoid.dtype),
            self.array((slot, "seen"), f"{name}_seen", bool),
        )

    def _gather_sum(self, slot: int, loop: Pass) -> None:
        """Combine the pieces' parts of a reduction, in their order."""
        main, monoid, name = self._main, self._monoid_of(slot, loop), self._name(slot)
        main(f"{name}_sum, {name}_found = {identity(monoid)}, False")
        if loop.drivers != ():
            values, seen = self._partial(slot, monoid)
            with main.under("for piece in range(pieces)"), main.under(f"if {seen}[piece]"):
                part = self._terms.variable(f"{values}[piece]", monoid.dtype)
                self._add(self._expressions(main), main, monoid, f"{name}_sum", part)
                main(f"{name}_found = True")
        main(f"{self._field(slot, 'values')}[0] = {name}_sum")
        main(f"{self._field(slot, 'flags')}[0] = {name}_found")

    def _add(
        self,
        say: Expressions,
        text: Text,
        monoid: Monoid,
        total: str,
        term: Term,
        given: Term = TRUE,
    ) -> None:
        new = self._algebra.added(monoid, self._terms.variable(total, monoid.dtype), term, given)
        text(f"{total} = {say.bare(new)}")

    # The loops. Each of these writes a function, and returns how to estimate its work.

    @contextmanager
    def _each(self, text: Text, index: str, slot: int | None, size: str = "") -> Iterator[None]:
        """Loop over this piece of a slot's list, or else of all the indices."""
        if slot is None:
            with text.under(
                f"for {index} in range({size} * piece // pieces, {size} * (piece + 1) // pieces)"
            ):
                yield
            return
        tally = self._field(slot, "tally")
        with text.under(f"for segment in range({tally}[SEATS])"):
            text(f"start, stop = portion({tally}, segment, piece, pieces)")
            with text.under("for at in range(start, stop)"):
                text(f"{index} = int64({self._field(slot, 'list')}[at])")
                yield

    @contextmanager
    def _appending(self, text: Text, slot: int, anew: bool) -> Iterator[None]:
        tally, end = self._field(slot, "tally"), f"{self._name(slot)}_end"
        text(f"{end} = end_of({tally}, seat, {int(anew)})")
        yield
        text(f"set_end({tally}, seat, {int(anew)}, {end})")

    def _append(self, text: Text, slot: int, condition: str = "True") -> None:
        end = f"{self._name(slot)}_end"
        text(
            f"{self._field(slot, 'list')}[{end}] = i",
            f"{end} += {1 if condition == 'True' else condition}",
        )

    def _length(self, slot: int) -> str:
        return f"listed({self._field(slot, 'tally')})"

    def _clear(self, name: str, slot: int) -> Any:
        with self.function(name, f"Drop the entries of {self._name(slot)}.") as text:
            with self._each(text, "i", slot):
                text(f"{self._field(slot, 'flags')}[i] = ABSENT")
            text("return 0")
        return lambda: self._length(slot)

    def _join(self, name: str, slot: int, host: int) -> Any:
        with self.function(name, f"Have the next pass visit {self._name(slot)} too.") as text:
            flags = self._field(host, "flags")
            with self._appending(text, host, False), self._each(text, "i", slot):
                with text.under(f"if {flags}[i] == ABSENT"):
                    text(f"{flags}[i] = GONE")
                    self._append(text, host)
            text("return 0")
        return lambda: self._length(slot)

    def _element_wise(self, name: str, loop: Pass) -> Any:
        host, scratch = loop.host, self._scratch(loop)
        walked = " or ".join(map(self._name, loop.drivers or ()))
        where = f"At each entry of {walked}" if walked else "At every index"
        with self.function(name, f"{where}: {self._purpose(loop)}.") as text:
            size = self._size(loop.size) if host is None else ""
            with self._keeping(text, loop), self._each(text, "i", host, size):
                if host is not None:
                    pulled = [self._rows(op.inputs[1]) for op in loop.pulls()]
                    arrays = self._dense_fields(loop) + [A.starts for A in pulled]
                    self._fetch(text, arrays, self._coming(host, 2 * FAR_AHEAD))
                    for A in pulled:
                        text(f"first = {A.starts}[{self._coming(host, FAR_AHEAD)}]")
                        for entry in ("first", "(first + 8)"):
                            text("prefetch({}, {})".format(*A.column_place(entry)))
                if host is not None and host not in scratch:
                    self._enter(text, host, "i", drop=host in loop.effects.outputs)
                    if self.plan.forms[host] is Form.LIST:
                        value = self._algebra.before(host).value
                        self._spelled[value] = lambda: f"{self._field(host, 'values')}[at]"
                self._body(text, self._expressions(text), loop)
                for slot in scratch:
                    text(f"{self._field(slot, 'flags')}[i] = ABSENT")
                    if loop.push is not None and self.plan.sums_apart(loop.push):
                        text(f"{self._field(slot, 'values')}[i] = {identity(loop.push.op.monoid)}")
            text("return 0")

        def work() -> str:
            costs = [self._rows(op.inputs[1]).number("cost") for op in loop.pulls()]
            visits = self._size(loop.size) if host is None else self._length(host)
            return f"{visits} * ({' + '.join(costs)})" if costs else visits

        return work

    def _coming(self, slot: int, distance: int) -> str:
        return f"{self._field(slot, 'list')}[least(at + {distance}, stop - 1)]"

    def _dense_fields(self, loop: Pass, roots: list[Term] | None = None) -> list[str]:
        """The arrays that the loop reads or writes at its index; or those that `roots` read."""
        forms, read = self.plan.forms, parts(loop.effects.roots() if roots is None else roots)
        fields = [(t.what, _FIELDS[t.kind]) for t in read if t.kind in _FIELDS]
        for slot in (*loop.effects.outputs, *self._scratch(loop)) if roots is None else ():
            fields += [(slot, "values")] * (slot not in self.plan.in_place) + [(slot, "flags")]
        return [
            self._field(slot, field)
            for slot, field in dict.fromkeys(fields)
            if forms.get(slot, Form.LIST) is not Form.LIST
            and (forms[slot], field) != (Form.FULL, "flags")
        ]

    def _fetch(self, text: Text, arrays: list[str], index: str) -> None:
        """Ask for what will be needed soon. The processor would wait for each miss in turn."""
        if arrays:
            text(f"soon = int64({index})", *(f"prefetch({array}, soon)" for array in arrays))

    def _purpose(self, loop: Pass) -> str:
        return "work out " + ", ".join(map(self._name, (*loop.effects.outputs, *loop.effects.sums)))

    def _enter(self, text: Text, slot: int, index: str, drop: bool = False) -> None:
        """Pass over an entry of a list that has gone."""
        if self.plan.forms[slot] is Form.INDEXED:
            flag = f"{self._field(slot, 'flags')}[{index}]"
            with text.under(f"if {flag} != PRESENT"):
                text(*[f"{flag} = ABSENT"] * drop, "continue")

    def _push(self, name: str, loop: Pass) -> Any:
        op, terms = loop.push, self._terms
        assert op is not None
        (vector, matrix), out = op.inputs, op.out
        A, direct = self._rows(matrix), out in self.plan.direct
        walked = vector if vector is not None and self.plan.forms[vector].is_listed else None
        pushed = "each row" if vector is None else self._name(vector)
        then = f", and at each new index {self._purpose(loop)}" if direct else ""
        term, x, a = self._product_term(op, "e", "k" if walked is None else "at")

        with self.function(name, f"Push {pushed} along {self._name(matrix)}{then}.") as text:
            say, used = self._expressions(text), set(parts([term]))
            self.local("shared", "pieces > 1")
            keeping = self._keeping(text, loop) if direct else self._appending(text, out, False)
            with keeping, self._each(text, "k", walked, A.number("rows") if walked is None else ""):
                if walked is not None:
                    self._look_ahead(text, loop, A, a in used, x in used)
                    self._enter(text, walked, "k")
                if x in used:
                    text(f"x = {say(x)}")
                    say.name(x, "x")
                with text.under(f"for e in range({A.starts}[k], {A.starts}[k + 1])"):
                    text(f"i = {A.column('e')}")
                    if direct:
                        flags = self._field(self.plan.direct[out], "flags")
                        with text.under(
                            f"if {flags}[i] == ABSENT and claim({flags}, i, PRESENT, shared)"
                        ):
                            text(f"term = {say.bare(term)}")
                            self._spelled[self._algebra.before(out).value] = lambda: "term"
                            self._body(text, say, loop)
                    else:
                        with text.under(
                            None if loop.wanted is TRUE else f"if {say.bare(loop.wanted)}"
                        ):
                            text(f"term = {say.bare(term)}")
                            with text.under(
                                None if loop.useful is TRUE else f"if {say.bare(loop.useful)}"
                            ):
                                self._scatter(text, say, op, terms.variable("term", term.dtype))
            text("return 0")

        def work() -> str:
            rows = A.number("rows") if walked is None else self._length(walked)
            if op.op.monoid.is_builtin("plus"):
                rows += f" * ({self._field(out, 'tally')}[SEATS] >= {SUMMING_SEATS})"
            return f"{rows} * {A.number('cost')}"

        return work

    def _product_term(self, op: Op, entry: str, place: str) -> tuple[Term, Term, Term]:
        """A product's term, and the two values that it may read: the vector's and the matrix's."""
        (vector, matrix), terms, slots = op.inputs, self._terms, self.plan.slots
        a = terms.variable("a", slots[matrix].dtype)
        x = terms.variable("x", slots[matrix if vector is None else vector].dtype)
        self._spelled[a] = lambda: self._rows(matrix).value(entry)
        if vector is not None:
            place = place if self.plan.forms[vector] is Form.LIST else "k"
            self._spelled[x] = lambda: f"{self._field(vector, 'values')}[{place}]"
        return self._algebra.product_term(op, x, a, terms.index, terms.variable("k", INT64)), x, a

    def _look_ahead(self, text: Text, loop: Pass, A: Rows, weights: bool, values: bool) -> None:
        """Ask in turn for a later row's start, for its entries, and for what those point to."""
        assert loop.push is not None
        vector, out = loop.push.inputs[0], loop.push.out
        own = [self._field(vector, "values")] * (values and self.plan.forms[vector] is Form.INDEXED)
        self._fetch(text, [A.starts, *own], self._coming(vector, 2 * AHEAD))
        text(f"soon = int64({self._coming(vector, AHEAD)})")
        text(f"first, last = {A.starts}[soon], {A.starts}[soon + 1] - 1")
        places = (A.column_place, A.value_place)[: 1 + weights]
        for place in places:
            for entry in ("first", "last"):
                text("prefetch({}, {})".format(*place(entry)))
        tested = self._dense_fields(loop, [loop.wanted, loop.useful])
        scratch = (
            []
            if out in self.plan.direct
            else [
                self._field(out, f) for f in ("flags", "values")[: 2 - (out in self.plan.in_place)]
            ]
        )
        written = self._dense_fields(loop) if out in self.plan.direct else []
        with text.under(f"if {A.number('ahead')}"):
            for place in places:
                text("prefetch({}, {})".format(*place("(first + last >> 1)")))
            text(f"later = {self._coming(vector, 2)}")
            with text.under(f"for e in range({A.starts}[later], {A.starts}[later + 1])"):
                self._fetch(text, written or tested or scratch, A.column("e"))
        with text.under("else"):  # a row's columns lie near its own index
            text(*(f"prefetch({array}, soon)" for array in (*tested, *scratch)))

    def _scatter(self, text: Text, say: Expressions, op: Op, term: Term) -> None:
        """Add a term to the product, whose own values are the identity wherever it has no entry."""
        monoid, flags = op.op.monoid, self._field(op.out, "flags")
        values = self._field(self.plan.in_place.get(op.out, op.out), "values")
        with text.under(f"if {flags}[i] == ABSENT and claim({flags}, i, PRESENT, shared)"):
            self._append(text, op.out)
            if monoid.is_builtin("any"):
                text(f"{values}[i] = term")
                return
        new = say.bare(self._algebra.added(monoid, self._terms.variable("old", monoid.dtype), term))
        text(f"old = {values}[i]")
        with text.under(f"while not swap({values}, i, old, {new}, shared)"):
            text(f"old = {values}[i]")

    def _pull(self, text: Text, say: Expressions, op: Op, wanted: Term) -> None:
        (vector, matrix), monoid, name = op.inputs, running(op.op.monoid), self._name(op.out)
        A, total, found = self._rows(matrix), f"{name}_total", f"{name}_found"
        term, x, _ = self._product_term(op, "e", "k")
        sparse = vector is not None and self.plan.forms[vector] is not Form.FULL
        stop = _STOPS.get(monoid.add.name) if monoid.add.function is None else None

        say.define([(wanted, f"{name}_wanted")])
        text(f"{total}, {found} = {identity(monoid)}, False")
        with text.under(None if wanted is TRUE else f"if {say.bare(wanted)}"):
            text(f"first, last = {A.starts}[i], {A.starts}[i + 1]")
            text(*[f"{found} = first < last"] * (not sparse))
            if not (sparse or stop or any(f.function for f in (monoid.add, op.op.multiply))):
                values = self._field(vector, "values") if x in set(parts([term])) else None
                for rows in A.each_width(text):
                    self._in_groups(text, say, op, rows, term, values)
                return
            with text.under("for e in range(first, last)"):
                text(f"k = {A.column('e')}")
                hit = f"if {self._field(vector, 'flags')}[k] == PRESENT" if sparse else None
                with text.under(hit):
                    text(*[f"{found} = True"] * sparse, f"term = {say.bare(term)}")
                    self._add(say, text, monoid, total, self._terms.variable("term", term.dtype))
                    if stop:
                        with text.under(None if stop == "True" else f"if {stop.format(total)}"):
                            text("break")

    def _in_groups(
        self, text: Text, say: Expressions, op: Op, A: Rows, term: Term, values: str | None
    ) -> None:
        """Read a row in groups of a fixed length, so that a short one has no branch to guess.

        A group is summed in pairs, so that only one addition waits for the group before.
        """
        name, variable, monoid = self._name(op.out), self._terms.variable, op.op.monoid
        members = [f"{name}_term{member}" for member in range(GROUP)]
        total, first = f"{name}_total", variable(members[0], term.dtype)
        group = f"for member in range({GROUP})"
        with text.under(f"while first + {GROUP} < last"):
            if values:
                with text.under(f"if first < {A.number('gathers')}"), text.under(group):
                    text(f"prefetch({values}, {A.column(f'(first + member + {2 * FAR_AHEAD})')})")
            for at, member in enumerate(members):
                text(f"e = first + {at}", f"k = {A.column('e')}", f"{member} = {say.bare(term)}")
            pairs = members
            while len(pairs) > 1:
                for left, right in zip(pairs[::2], pairs[1::2], strict=True):
                    self._add(say, text, monoid, left, variable(right, term.dtype))
                pairs = pairs[::2]
            self._add(say, text, running(monoid), total, first)
            text(f"first += {GROUP}")
        with text.under("if first < last"), text.under(group):
            text("e = least(first + member, last - 1)", f"k = {A.column('e')}")
            text(f"{members[0]} = {say.bare(term)}")
            inside = variable("first + member < last", BOOL)
            self._add(say, text, running(monoid), total, first, inside)

    # What happens at one index.

    @contextmanager
    def _keeping(self, text: Text, loop: Pass) -> Iterator[None]:
        """Keep the ends of the lists, the counts and the sums in variables while the loop runs."""
        forms, rebuilt = self.plan.forms, self._rebuilt(loop)
        outputs = [slot for slot in loop.effects.outputs if forms[slot] is not Form.FULL]
        counted = [slot for slot in outputs if slot not in rebuilt]
        lists = [self._appending(text, s, s in rebuilt) for s in outputs if forms[s].is_listed]
        sums = {slot: self._monoid_of(slot, loop) for slot in loop.effects.sums}
        with ExitStack() as stack:
            for appending in lists:
                stack.enter_context(appending)
            text(*(f"{self._name(slot)}_gain = 0" for slot in counted))
            for slot, monoid in sums.items():
                text(
                    f"{self._name(slot)}_sum, {self._name(slot)}_found = {identity(monoid)}, False"
                )
            yield
        for slot in counted:
            text(f"add_count({self._field(slot, 'tally')}, seat, {self._name(slot)}_gain)")
        for slot, monoid in sums.items():
            (values, seen), name = self._partial(slot, monoid), self._name(slot)
            text(f"{values}[piece], {seen}[piece] = {name}_sum, {name}_found")

    def _body(self, text: Text, say: Expressions, loop: Pass) -> None:
        outputs, sums = loop.effects
        for op, wanted in loop.pulls().items():
            self._pull(text, say, op, wanted)
        known, rebuilt = self._terms.assuming(loop.facts), self._rebuilt(loop)
        had = {s: known(self._algebra.before(s).has) for s in outputs if s not in rebuilt}
        roots = [(term, f"{self._name(slot)}_had") for slot, term in had.items()]
        for slot, (has, value) in (*outputs.items(), *sums.items()):
            if has is not FALSE:
                roots += [(has, f"{self._name(slot)}_stays"), (value, f"{self._name(slot)}_new")]
        say.define(roots)
        for slot, entry in outputs.items():
            self._store(text, say, slot, entry, had.get(slot))
        for slot, (has, value) in sums.items():
            monoid, name = self._monoid_of(slot, loop), self._name(slot)
            if has is not FALSE:
                self._add(say, text, monoid, f"{name}_sum", value, has)
                text(f"{name}_found |= {say(has)}")

    def _store(self, text: Text, say: Expressions, slot: int, new: Entry, had: Term | None) -> None:
        """Write an entry, without a branch. `had` is None if the slot's list is made anew."""
        form, name, has = self.plan.forms[slot], self._name(slot), say(new.has)
        unchanged = form is not Form.LIST and new.value is self._algebra.before(slot).value
        if new.has is not FALSE and not unchanged:
            place = f"{name}_end" if form is Form.LIST else "i"
            text(f"{self._field(slot, 'values')}[{place}] = {say(new.value)}")
        if form is Form.FULL:
            return
        if had is not None:
            gain = ["1" if x is TRUE else f"int64({say(x)})" for x in (new.has, had)]
            text(f"{name}_gain += {' - '.join(gain[: 1 + (had is not FALSE)])}")
        flag = "" if form is Form.LIST else f"{self._field(slot, 'flags')}[i]"
        if form is Form.INDEXED and had is not None:
            text(f"{name}_listed = {flag} != ABSENT")
            self._append(text, slot, f"{has} & (not {name}_listed)")
            text(f"{flag} = pick({has}, PRESENT, GONE * {name}_listed)")
            return
        text(*[f"{flag} = {_FLAGS.get(new.has, has)}"] * bool(flag))
        if form.is_listed and new.has is not FALSE:
            self._append(text, slot, has)
