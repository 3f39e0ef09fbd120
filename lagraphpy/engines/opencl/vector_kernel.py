"""Writing the kernels of a step of vector statements: a push and a pass for each of its loops.

A vector is an array of values and one of flags, and it may also list its entries. A pass walks the
list of its driver if it has just one, and otherwise every index. A push adds its terms to *cells*,
each a value and a claim, which the pass that follows reads and resets.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from ..operators import INT64, Monoid, running
from ..plan.lower import Op, Shape
from ..plan.passes import Pass, Planner, needed_scalars
from ..plan.terms import FALSE, TRUE, Term, parts
from .devices import Grid
from .expressions import literal
from .text import AHEAD, Source, stops

_ATOMIC = {"plus": "add", "min": "min", "max": "max", "bor": "or", "band": "and", "bxor": "xor"}
_ATOMIC |= {"lor": "or", "land": "and", "lxor": "xor"}


class Output(NamedTuple):
    """What a pass does to the count and the list of a vector that may lack entries."""

    anew: bool  # it meets every entry, so both start from nothing
    listed: bool  # it keeps the list; otherwise that has to be made again when it is next wanted


def cell_of(monoid: Monoid) -> np.ndarray:
    """An untouched cell: the identity and no claim, as whole numbers that atomics can change."""
    start, size = np.array([monoid.start, 0], monoid.dtype), monoid.dtype.itemsize
    if size < 4:
        return start.astype(np.int32)
    return start if monoid.dtype == np.uint32 else start.view(f"i{size}")


def host_of(loop: Pass) -> int | None:
    """The slot whose list the pass walks."""
    return loop.drivers[0] if loop.drivers and len(loop.drivers) == 1 else None


class VectorKernel(Source):
    """The program of a step.

    Attributes
    ----------
    outputs : list of dict
        For each pass, the `Output` of each slot that it counts. The tally has a place for each.
    running : dict
        The monoid in which each reduction is summed.
    """

    def __init__(self, shape: Shape, grid: Grid, float64: bool, watched: bool) -> None:
        planner = Planner(shape)
        super().__init__(grid, planner.algebra.terms)
        self.algebra, self.passes, self.slots = planner.algebra, planner.passes, shape.slots
        self.pushes = {loop.push.out: loop.push.op.monoid for loop in self.passes if loop.push}
        self.running = {
            op.out: running(op.op) if float64 else op.op for op in shape.ops if op.kind == "reduce"
        }
        walked = [host_of(loop) for loop in self.passes]
        walked += [loop.push.inputs[0] for loop in self.passes if loop.push]
        self.walked = {slot for slot in walked if slot is not None} - self.algebra.full
        self.outputs = [dict(self._outputs(loop)) for loop in self.passes]
        self._watched = watched
        for number, loop in enumerate(self.passes):
            if loop.push is not None:
                self._push(f"push_{number}", loop, loop.push)
            if loop.drivers != ():
                self._pass(f"pass_{number}", loop, self.outputs[number])
        if any(loop.before or loop.after or loop.effects.sums for loop in self.passes):
            self._scalars()

    def _outputs(self, loop: Pass) -> Iterator[tuple[int, Output]]:
        for slot, new in loop.effects.outputs.items():
            if slot not in self.algebra.full:
                anew = host_of(loop) in (None, slot) or slot in loop.overwritten
                stays = self.terms.assuming({self.algebra.before(slot).has: TRUE})(new.has) is TRUE
                yield slot, Output(anew, slot in self.walked and (anew or stays))

    # The arrays of a slot.

    def _name(self, slot: int) -> str:
        return self.slots[slot].name

    def _field(self, slot: int, field: str) -> str:
        dtype = {"values": self.slots[slot].dtype, "flags": bool}.get(field, np.int32)
        if field == "cells":
            dtype = cell_of(self.pushes[slot]).dtype
        return self.array((slot, field), f"{self._name(slot)}_{field}", dtype)

    def _count(self, slot: int, field: str = "count") -> str:
        return self.number((slot, field), f"{self._name(slot)}_{field}")

    def _tally(self, slot: int) -> str:
        return f"{self.array('tally', 'tally', np.int32)} + {slot}"

    def _scalar(self, slot: int, flag: bool) -> str:
        """A scalar is two words, its value and its flag. After the last comes a word for errors."""
        words = self.array("scalars", "scalars", np.int64)
        if flag:
            return f"{words}[{2 * slot + 1}]"
        return f"*(global {self.type(self.slots[slot].dtype)} *)({words} + {2 * slot})"

    def _claim(self, slot: int) -> str:
        return f"(global int *)({self._field(slot, 'cells')} + 2L * i + 1)"

    def _from_cell(self, slot: int, cell: str) -> str:
        dtype = self.slots[slot].dtype
        return (
            f"as_{self.type(dtype)}({cell})" if dtype.kind == "f" else f"({self.type(dtype)}){cell}"
        )

    def _to_cell(self, slot: int, value: str) -> str:
        bits = self.type(cell_of(self.pushes[slot]).dtype)
        return f"as_{bits}({value})" if self.slots[slot].dtype.kind == "f" else f"({bits}){value}"

    def _leaf(self, term: Term) -> str:
        slot, flag = term.what, term.kind == "has"
        if term.kind in ("found", "sum"):
            return f"{self._name(slot)}_{term.kind}"
        if not self.slots[slot].ndim:
            return self._scalar(slot, flag)
        if slot in self.pushes:
            value = self._from_cell(slot, f"{self._field(slot, 'cells')}[2L * i]")
            return f"*{self._claim(slot)}" if flag else value
        return f"{self._field(slot, 'flags' if flag else 'values')}[i]"

    def _column(self, matrix: int, entry: str) -> str:
        return f"{self._field(matrix, 'columns')}[{self._count(matrix, 'offset')} + {entry}]"

    def _product_term(self, op: Op) -> tuple[Term, Term]:
        """A product's term, and the value of the matrix that it may read."""
        (vector, matrix), t = op.inputs, self.terms
        a = t.make("value", self.slots[matrix].dtype, matrix)
        x = a if vector is None else t.make("value", self.slots[vector].dtype, vector)
        return self.algebra.product_term(op, x, a, t.index, t.variable("k", INT64)), a

    def _term(self, op: Op) -> str:
        """What the matrix's entry e and the vector's entry k add to the product at i."""
        term, a = self._product_term(op)

        def leaf(value: Term) -> str:
            # Where all entries of a matrix have one value, `each` is 0; otherwise it is all ones.
            place = f"e & {self._count(a.what, 'each')}" if value is a else "k"
            return f"{self._field(value.what, 'values')}[{place}]"

        return self.expressions(leaf)(term)

    # Lists.

    def _staged(self, slot: int) -> str:
        return self.shared(f"{self._name(slot)}_staged", np.int32, "STAGE")

    def _flush(self, slot: int, least: str, into: str) -> None:
        self(f"flush({self._staged(slot)}, {least}, {into}, {self._tally(slot)});")

    # The push.

    def _push(self, name: str, loop: Pass, op: Op) -> None:
        (vector, matrix), out = op.inputs, op.out
        pushed = "each row" if vector is None else self._name(vector)
        with self.kernel(name, f"Push {pushed} along {self._name(matrix)}."):
            self(f"if (LANE == 0) {self._staged(out)}[0] = 0;", "SYNC;")
            with self._edges(op):
                self(f"const int i = {self._column(matrix, 'e')};")
                with self.under(f"if ({self.expressions(self._leaf)(loop.wanted)})"):
                    term = self._term(op)
                    self(f"const {self.type(op.op.monoid.dtype)} term = {term};")
                    with self.under(f"if ({self.expressions(self._leaf)(loop.useful)})"):
                        self._scatter(out, op.op.monoid)
            self._flush(out, "1", self._field(out, "list"))
            if self._watched:  # the turns lost in races are the one thing that cannot be foreseen
                self("int probe = 0;", "while (probe < share + 1) probe += probe + 1;")
                self(f"if (probe < share + 1) atomic_or({self._tally(len(self.slots))}, 1);")

    @contextmanager
    def _edges(self, op: Op) -> Iterator[None]:
        """Deal the entries e of the rows k out to the lanes, however unequal the rows are.

        A group lays the rows of a tile end to end, and each lane looks up whose entry it has got.
        Where there are few tiles, `share` groups take a part of each.
        """
        (vector, matrix), out = op.inputs, op.out
        listed = vector if vector in self.walked else None
        starts, visits = self._field(matrix, "starts"), self.number("visits", "visits")
        rows, firsts, ends = (self.shared(x, np.int32, "LANES") for x in ("rows", "firsts", "ends"))
        self(
            f"const long units = (long)(({visits} + LANES - 1) / LANES) * "
            f"{self.number('share', 'share')};",
            "const int last = units * (GROUP + 1) / GROUPS;",
        )
        with self.under("for (int unit = units * GROUP / GROUPS; unit < last; unit++)"):
            self("const int at = (share == 1 ? unit : unit / share) * LANES + LANE;")
            row = "at" if listed is None else f"{self._field(listed, 'list')}[at]"
            if listed is not None and self.grid.lanes == 1:
                self._fetch_pushed(op)
            self(
                f"const int row = at < {visits} ? {row} : 0;",
                f"int reach = at < {visits} ? {starts}[row + 1] - {starts}[row] : 0;",
                f"{ends}[LANE] = reach;",
                "SYNC;",
            )
            with self.under("for (int apart = 1; apart < LANES; apart *= 2)"):
                self(f"reach += LANE >= apart ? {ends}[LANE - apart] : 0;", "SYNC;")
                self(f"{ends}[LANE] = reach;", "SYNC;")
            self(
                f"{rows}[LANE] = row;",
                f"{firsts}[LANE] = {starts}[row + 1] - reach;",
                f"int from = 0, to = {ends}[LANES - 1];",
                "SYNC;",
            )
            with self.under("if (share > 1)"):
                self("from = (long)to * (unit % share) / share;")
                self("to = (long)to * (unit % share + 1) / share;")
            with self.under("for (; from < to; from += CHUNK)"):
                self("const int end = min(from + CHUNK, to);")
                with self.under("for (int place = from + LANE; place < end; place += LANES)"):
                    self("int owner = 0;")
                    for bit in reversed(range(self.grid.lanes.bit_length() - 1)):
                        self(f"owner += {ends}[owner + {2**bit - 1}] <= place ? {2**bit} : 0;")
                    self(f"const int k = {rows}[owner], e = {firsts}[owner] + place;")
                    yield
                self._flush(out, "CHUNK", self._field(out, "list"))
            self("SYNC;")

    def _fetch_pushed(self, op: Op) -> None:
        """Ask for a later row's start, and for the entries of one that comes sooner."""
        (listed, matrix), (term, a) = op.inputs, self._product_term(op)
        starts, rows = self._field(matrix, "starts"), self._field(listed, "list")
        later, soon = (f"{rows}[min(at + {n}, visits - 1)]" for n in (2 * AHEAD, AHEAD))
        self(f"FETCH({starts} + {later});", f"FETCH({self._field(listed, 'values')} + {later});")
        for entry in (f"{starts}[{soon}]", f"{starts}[{soon} + 1] - 1"):
            self(f"FETCH(&{self._column(matrix, entry)});")
            if a in set(parts([term])):
                each = self._count(matrix, "each")
                self(f"FETCH({self._field(matrix, 'values')} + (({entry}) & {each}));")

    def _scatter(self, out: int, monoid: Monoid) -> None:
        """Add `term` to its cell. Only whoever finds the identity there need try to claim it."""
        cell, start = f"{self._field(out, 'cells')} + 2L * i", cell_of(monoid)
        claims, staged = f"!atomic_xchg({self._claim(out)}, 1)", f"stage({self._staged(out)}, i);"
        if monoid.is_builtin("any"):
            with self.under(f"if ({claims})"):
                self(f"*({cell}) = {self._to_cell(out, 'term')};", staged)
            return
        wide, bits = start.itemsize == 8, self.type(start.dtype)
        identity = literal(start[0], start.dtype)
        self.atomics64 |= wide
        if monoid.is_builtin(*_ATOMIC) and monoid.dtype.kind != "f" and not wide:
            self(f"const {bits} old = atomic_{_ATOMIC[monoid.add.name]}({cell}, ({bits})term);")
        else:
            self(f"{bits} old, seen = {identity};")
            with self.under("do"):
                self("old = seen;")
                new = self.combined(monoid, self._from_cell(out, "old"), "term")
                self(f"const {bits} next = {self._to_cell(out, new)};")
                swap = f"{'atom' if wide else 'atomic'}_cmpxchg({cell}, old, next)"
                self(f"if (next != old || old == {identity}) seen = {swap};")
            self("while (seen != old);")
        self(f"if (old == {identity} && {claims}) {staged}")

    # The pass.

    def _pass(self, name: str, loop: Pass, outputs: dict[int, Output]) -> None:
        host, sums = host_of(loop), loop.effects.sums
        where = "At every index" if host is None else f"At each entry of {self._name(host)}"
        purpose = ", ".join(map(self._name, (*loop.effects.outputs, *sums)))
        with self.kernel(name, f"{where}, work out {purpose}."):
            lists = {
                slot: self._field(slot, "spare")
                if output.anew
                else f"{self._field(slot, 'list')} + {self._count(slot)}"
                for slot, output in outputs.items()
                if output.listed
            }
            counted = [slot for slot in outputs if slot not in lists]
            self(*(f"if (LANE == 0) {self._staged(slot)}[0] = 0;" for slot in lists), "SYNC;")
            self(*(f"int {self._name(slot)}_gain = 0;" for slot in counted))
            for slot in sums:
                self.start_sum(self._name(slot), self.running[slot])
            visits = self.number("visits", "visits")
            with self.under(
                f"for (int from = GROUP * CHUNK; from < {visits}; from += GROUPS * CHUNK)"
            ):
                with self.tiles("from", visits):
                    index = "at" if host is None else f"{self._field(host, 'list')}[at]"
                    self(f"const int i = active ? {index} : 0;")
                    self._pulls(loop)
                    with self.under("if (active)"):
                        self._body(loop, outputs)
                for slot, into in lists.items():
                    self._flush(slot, "CHUNK", into)
            for slot, into in lists.items():
                self._flush(slot, "1", into)
            for slot in counted:
                gains = self.shared(f"{self._name(slot)}_gains", np.int32, "1")
                self(f"if (LANE == 0) {gains}[0] = 0;", "SYNC;")
                self(f"LOCAL_ADD({gains}, {self._name(slot)}_gain);", "SYNC;")
                self(f"if (LANE == 0) atomic_add({self._tally(slot)}, {gains}[0]);")
            for slot in sums:
                self.leave_sum(slot, self._name(slot), self.running[slot])

    def _pulls(self, loop: Pass) -> None:
        """Each lane reads its own row if that is short, and the group reads the long ones."""
        for op, wanted in loop.pulls().items():
            name, monoid = self._name(op.out), op.op.monoid
            starts, ends_early = self._field(op.inputs[1], "starts"), stops(monoid, "")
            self.start_sum(name, monoid)
            with self.under(None):
                self("int first = 0, last = 0;")
                with self.under("if (active)"):
                    with self.under(f"if ({self.expressions(self._leaf)(wanted)})"):
                        self(f"first = {starts}[i];", f"last = {starts}[i + 1];")
                if self.grid.lanes == 1:
                    plain = wanted is self.algebra.allows(op.mask)
                    if ends_early is not None and host_of(loop) is None and plain:
                        self._fetch_row(op)
                    self._read_row(op, name, "int e = first; e < last; e++")
                    continue
                # A row that can end early probably does, so its lane tries the start of it.
                head = "first + LONG" if ends_early is not None else "first"
                self(f"const int own = last - first <= LONG ? last : {head};")
                self._read_row(op, name, "int e = first; e < own; e++")
                done = f"{name}_found && {stops(monoid, f'{name}_sum') or 0}"
                with self.together(name, monoid, f"own < last && !({done})", "own", "last", "i"):
                    self._read_row(op, "help", "int e = own + LANE; e < last; e += LANES")

    def _fetch_row(self, op: Op) -> None:
        """Rows that end early leave gaps, across which a core does not fetch ahead by itself."""
        matrix = op.inputs[1]
        with self.under(None):
            self(f"const int i = min(at + {2 * AHEAD}, end - 1);")
            wanted = self.expressions(self._leaf)(self.algebra.allows(op.mask))
            start = f"{self._field(matrix, 'starts')}[i] * {wanted}"
            self(f"FETCH(&{self._column(matrix, start)});")

    def _read_row(self, op: Op, total: str, entries: str) -> None:
        (vector, matrix), monoid = op.inputs, op.op.monoid
        with self.under(f"for ({entries})"):
            self(f"const int k = {self._column(matrix, 'e')};")
            if self.grid.lanes == 1 and vector in self.algebra.full and not stops(monoid, total):
                later = f"min(e + {4 * AHEAD}, {self._count(matrix, 'entries')} - 1)"
                self(f"FETCH({self._field(vector, 'values')} + {self._column(matrix, later)});")
            if vector is not None and vector not in self.algebra.full:
                self(f"if (!{self._field(vector, 'flags')}[k]) continue;")
            self.add(total, monoid, self._term(op))
            if stop := stops(monoid, f"{total}_sum"):
                self(f"if ({stop}) break;")

    def _body(self, loop: Pass, outputs: dict[int, Output]) -> None:
        """What happens at one index. All is read before anything is written."""
        say, known = self.expressions(self._leaf), self.terms.assuming(loop.facts)
        writes = []
        for slot, (has, value) in loop.effects.outputs.items():
            if has is not FALSE and value is not self.algebra.before(slot).value:
                writes.append(f"{self._field(slot, 'values')}[i] = {say(value)};")
            if slot not in outputs:
                continue
            had = FALSE if outputs[slot].anew else known(self.algebra.before(slot).has)
            writes.append(f"{self._field(slot, 'flags')}[i] = {say(has)};")
            if outputs[slot].listed:
                writes.append(f"if ({say(has)} && !{say(had)}) stage({self._staged(slot)}, i);")
            else:
                writes.append(f"{self._name(slot)}_gain += {say(has)} - {say(had)};")
        for slot, (has, value) in loop.effects.sums.items():
            if has is not FALSE:
                monoid = self.running[slot]
                term = say(self.terms.cast(value, monoid.dtype))
                self.add(self._name(slot), monoid, term, say(has))
        self(*writes)
        if loop.push is not None:
            out, start = loop.push.out, cell_of(loop.push.op.monoid)
            self(f"{self._field(out, 'cells')}[2L * i] = {literal(start[0], start.dtype)};")
            self(f"*{self._claim(out)} = 0;")

    # The statements on scalars.

    def _scalars(self) -> None:
        with self.kernel("scalars", "The statements on scalars before and after each pass."):
            self("if (LANE != 0) return;")
            turn = self.number("turn", "turn")
            for number, loop in enumerate(self.passes):
                with self.under(f"if ({turn} == {2 * number})"):
                    self._scalar_statements(loop.before)
                with self.under(f"if ({turn} == {2 * number + 1})"):
                    for slot in loop.effects.sums:
                        self._finish_sum(slot)
                    self._scalar_statements(loop.after)

    def _finish_sum(self, slot: int) -> None:
        name, monoid = self._name(slot), self.running[slot]
        sums = self.array((slot, "sums"), f"{name}_sums", monoid.dtype)
        seen = self.array((slot, "seen"), f"{name}_seen", bool)
        self.start_sum(name, monoid)
        with self.under(f"for (int part = 0; part < {self.number('groups', 'groups')}; part++)"):
            with self.under(f"if ({seen}[part])"):
                self.add(name, monoid, f"{sums}[part]")
        self(f"{self._scalar(slot, False)} = {name}_sum;")
        self(f"{self._scalar(slot, True)} = {name}_found;")

    def _scalar_statements(self, ops: list[Op]) -> None:
        for op in ops:
            for slot in self.doubtful([op]):
                with self.under(f"if (!{self._scalar(slot, True)})"):
                    self(f"{self._scalar(len(self.slots), True)} = 1;", "return;")
            say, new = self.expressions(self._leaf), self.algebra.effects([op]).outputs[op.out]
            has, value = map(say, new)
            self(f"{self._scalar(op.out, False)} = {value};")
            self(f"{self._scalar(op.out, True)} = {has};")

    def doubtful(self, ops: list[Op]) -> list[int]:
        """The scalars that these operations need, and that may be empty."""
        return sorted({slot for op in ops for slot in needed_scalars(op)} - self.algebra.full)
