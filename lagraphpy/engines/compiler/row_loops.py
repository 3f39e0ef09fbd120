"""Lowering a row-wise product to the IR.

The rows come in blocks, which start at the array "cuts". Under a mask, each entry of one row meets
a row of Y in an `Intersection`. Without one, a row's terms are gathered by Gustavson's method.

A result has "values" and "flags": one of each, one for each row or column, or one for each entry of
the mask. A product without a mask is kept as a draft: each block writes its rows, unsorted, from
its place in "offsets" on, and notes in "ends" where each row ends.
"""

from __future__ import annotations

from ..operators import BOOL, INT32, INT64, builtin_monoid
from .arithmetic import add, apply, multiply
from .effects import Entry, element_wise, size_of
from .expressions import (
    ONE,
    TRUE,
    ZERO,
    Array,
    Expr,
    cast,
    constant,
    parameter,
    select,
    variable,
)
from .ir import (
    FLAG,
    PRESENT,
    Accumulator,
    AtomicUpdate,
    Block,
    Builder,
    Entries,
    Forall,
    Intersection,
    Reduce,
    Rows,
    Search,
    Span,
    Sum,
    start_of,
)
from .rewrites import without_dead_assignments
from .row_signature import RowSignature
from .signature import Op

BLOCK, ROW, K, J, END = map(variable, ("block", "i", "k", "j", "end"))
CUTS = Array("", "cuts", INT64)


def lower(signature: RowSignature) -> Block:
    return without_dead_assignments(_Lowering(signature).code.block)


def counts(signature: RowSignature) -> bool:
    """Whether each entry of the product is just the number of its terms."""
    monoid, times = signature.ops[0].op
    return monoid.is_builtin("plus") and times.function is None and times.name == "pair"


def sums_terms(signature: RowSignature) -> bool:
    """Whether the product is only summed, and by ⊕ itself, so that no entry need be formed."""
    product, *others = signature.ops
    return all(op.kind in ("all", "rows") and op.op == product.op.monoid for op in others)


class _Lowering:
    def __init__(self, signature: RowSignature) -> None:
        self.code = code = Builder()
        self._signature, self._slots, self._bands = (
            signature,
            signature.slots,
            dict(signature.bands),
        )
        self._product, self._sums = signature.ops[0], dict[int, Sum]()
        totals = self._results("all")
        for op in totals:  # they go on from one call to the next
            total = code.let(f"{{{op.out}}}_total", self._values(op.out)[0])
            found = code.let(f"{{{op.out}}}_found", cast(self._flags(op.out)[0], BOOL))
            self._sums[op.out] = Sum(op.op, total, found)
        X, Y = self._product.inputs
        forall = Forall(
            "rows",
            f"Take some rows of {{{X}}} · {{{Y}}}{'ᵀ' if self._product.kind == 'dot' else ''}.",
            BLOCK,
            setup=[],
            body=[],
            start=parameter("", "first_block"),
            stop=parameter("", "last_block"),
            cost=parameter("", "block_cost"),
            sums=tuple(self._sums.values()),
            accumulators=tuple(map(self._accumulator, self._results("columns"))),
        )
        with code.inside(forall):
            for op in self._results("keep") if self._product.mask is None else ():
                code.assign(END, Array(op.out, "offsets", INT64)[BLOCK])
            with code.loop("i", CUTS[BLOCK], CUTS[BLOCK + 1]):
                self._row()
        for op in totals:
            self._store_sum(op.out, ZERO)

    def _results(self, kind: str) -> list[Op]:
        return [op for op in self._signature.ops if op.kind == kind]

    def _values(self, slot: int) -> Array:
        return Array(slot, "values", self._slots[slot].dtype)

    def _flags(self, slot: int) -> Array:
        return Array(slot, "flags", FLAG)

    def _accumulator(self, op: Op) -> Accumulator:
        size = size_of(self._slots[op.out].shape)
        return Accumulator(op.op, self._values(op.out), self._flags(op.out), size)

    def _store_sum(self, slot: int, at: Expr) -> None:
        self.code.store(self._values(slot), at, self._sums[slot].total)
        self.code.store(self._flags(slot), at, self._sums[slot].found)

    def _span(self, slot: int, row: Expr, entry: str, whole: bool = False) -> Span:
        """A row of a slot, cut to its band unless it is wanted `whole`."""
        code, span = self.code, Rows(slot, self._slots[slot].dtype).span(row, entry)
        start, stop = code.let(f"{entry}_start", span.start), code.let(f"{entry}_stop", span.stop)
        span = span._replace(start=start, stop=stop)
        if slot in self._bands and not whole:
            cut = variable("cut")
            code.emit(Search(span._replace(entry=cut), row + parameter(slot, "diagonal")))
            code.assign(stop if self._bands[slot] == "tril" else start, cut)
        return span

    def _term(self, left: Span, right: Span, j: Expr) -> Expr:
        monoid, times = self._product.op
        x, y = (span.rows.data[span.entry] for span in (left, right))
        return cast(multiply(times, x, y, ROW, K, j), monoid.dtype)

    def _row(self) -> None:
        for op in self._results("rows"):
            self._sums[op.out] = self.code.new_sum(f"{{{op.out}}}", op.op)
        if self._product.mask is None:
            self._gustavson()
        else:
            self._masked(self._product.mask.slot)
        for op in self._results("rows"):
            self._store_sum(op.out, ROW)
        for op in self._results("keep") if self._product.mask is None else ():
            self.code.store(Array(op.out, "ends", INT64), ROW, END)

    # With a mask.

    def _masked(self, M: int) -> None:
        """Row i of one matrix stays, while the other's entries each bring a row of Y to meet it."""
        code, (X, Y), dot = self.code, self._product.inputs, self._product.kind == "dot"
        fixed = self._span(X if dot else M, ROW, "m")
        if X != M:
            outer = self._span(M if dot else X, ROW, "e")
        else:
            outer = fixed._replace(entry=variable("e"))
            if dot and self._bands.get(Y) == "tril":
                # Row j of Y has nothing from j on, and row i has nothing before its first j.
                skipped = cast(parameter(Y, "diagonal") <= 0, INT64)
                outer = outer._replace(start=code.let("e_start", fixed.start + skipped))
        with code.when((fixed.start < fixed.stop) & (outer.start < outer.stop)):
            if dot or sums_terms(self._signature):
                self._sum_each_meeting(fixed, outer, dot)
            else:
                self._sum_by_column(fixed, outer)

    def _meeting(self, fixed: Span, row: Expr, column: Expr) -> Intersection:
        """The lower part of a row of Y ends where a scan comes to the diagonal."""
        Y = self._product.inputs[1]
        lower = self._bands.get(Y) == "tril"
        right = self._span(Y, row, "f", whole=lower)
        below = self.code.let("below", row + parameter(Y, "diagonal")) if lower else None
        return Intersection(fixed, right, column, [], below)

    def _sum_each_meeting(self, fixed: Span, outer: Span, dot: bool) -> None:
        code, monoid = self.code, self._product.op.monoid
        row, column = (J, K) if dot else (K, J)
        with code.inside(Entries(outer, row, [])):
            meeting = self._meeting(fixed, row, column)
            if counts(self._signature):
                total, term = code.new_sum("terms", builtin_monoid("plus", INT64)), ONE
                found = total.total > 0
            else:
                total = code.new_sum("entry", monoid)
                term, found = self._term(fixed if dot else outer, meeting.right, J), total.found
            with code.inside(meeting):
                code.emit(Reduce(total, term))
            with code.when(found):
                self._consume(self._product.out, cast(total.total, monoid.dtype), outer.entry)

    def _sum_by_column(self, mask: Span, outer: Span) -> None:
        """Only the columns of the mask are read, so a count may as well go to any."""
        code, monoid, counting = self.code, self._product.op.monoid, counts(self._signature)
        sums = Array("", "row_sums", INT32 if counting else monoid.dtype, private=True)
        found = Array("", "row_found", BOOL, private=True)
        with code.inside(Entries(mask, J, [])):
            code.store(sums, J, 0 if counting else start_of(monoid))
            if not counting:
                code.store(found, J, False)
        with code.inside(Entries(outer, K, [])):
            meeting = self._meeting(mask, K, J)._replace(exact=not counting)
            with code.inside(meeting):
                if counting:
                    code.store(sums, J, sums[J] + 1)
                else:
                    code.store(sums, J, add(monoid, sums[J], self._term(outer, meeting.right, J)))
                    code.store(found, J, True)
        with code.inside(Entries(mask, J, [])), code.when(sums[J] > 0 if counting else found[J]):
            self._consume(self._product.out, cast(sums[J], monoid.dtype), mask.entry)

    # Without a mask.

    def _gustavson(self) -> None:
        """The row's entries are a short list, and a dense array says where each column is in it."""
        code, (X, Y), monoid = self.code, self._product.inputs, self._product.op.monoid
        places = Array("", "row_places", INT32, private=True)  # from 1 on, and 0 between rows
        columns = Array("", "row_columns", INT32, private=True)
        sums = Array("", "row_sums", monoid.dtype, private=True)
        size, second = code.let("size", 0), self._results("distribute")

        def gather(term: Expr) -> None:  # whether a column is new cannot be predicted
            place = code.let("place", cast(places[J], INT64))
            new = code.let("new", place.eq(0))
            code.assign(size, size + cast(new, INT64))
            code.assign(place, select(new, size, place))
            code.store(places, J, place)
            code.store(columns, place, J)
            code.store(sums, place, add(monoid, select(new, start_of(monoid), sums[place]), term))

        left = self._span(X, ROW, "e")
        with code.inside(Entries(left, K, [])):
            right, column = self._span(Y, K, "f"), variable("m") if second else J
            with code.inside(Entries(right, column, [])):
                term = self._term(left, right, column)
                if not second:
                    gather(term)
                elif self._signature.single:
                    Z = Rows(second[0].inputs[1], self._slots[second[0].inputs[1]].dtype)
                    code.assign(J, Z.column(column))
                    gather(apply(second[0].op.multiply, term, Z.data[column]))
                else:
                    last = self._span(second[0].inputs[1], column, "g")
                    with code.inside(Entries(last, J, [])):
                        gather(apply(second[0].op.multiply, term, last.rows.data[last.entry]))
        with code.loop("place", 1, size + 1) as place:
            code.assign(J, cast(columns[place], INT64))
            code.store(places, J, 0)
            self._consume((second or [self._product])[0].out, sums[place], None)

    # What becomes of a finished entry.

    def _consume(self, stream: int, value: Expr, entry: Expr | None) -> None:
        """Hand the stream's entry (i, j) to all that read it. `entry` is its place in the mask."""
        code, value = self.code, self.code.let(f"{{{stream}}}_value", value)
        for op in self._signature.ops[1:]:
            if stream not in op.inputs:
                continue
            if op.kind in ("all", "rows"):
                code.emit(Reduce(self._sums[op.out], cast(value, op.op.dtype)))
            elif op.kind == "columns":
                code.store(self._flags(op.out), J, PRESENT)
                term = cast(value, op.op.dtype)
                code.emit(AtomicUpdate(self._values(op.out), J, op.op, term))
            elif op.kind == "keep":
                self._keep(op.out, value, entry)
            else:
                new = self._right_side(op, stream, value)
                with code.when(new.has):
                    self._consume(op.out, cast(new.value, self._slots[op.out].dtype), entry)

    def _right_side(self, op: Op, stream: int, value: Expr) -> Entry:
        if op.kind == "scale":
            other = self._values(op.inputs[1])[(ROW, J)[op.axes[0]]]
            pair = (other, value) if op.vector_first else (value, other)
            return Entry(TRUE, apply(op.op, *pair))
        inputs = [Entry(TRUE, value) if x == stream else self._look_up(x) for x in op.inputs]
        return element_wise(op, inputs, ROW, J)

    def _look_up(self, slot: int) -> Entry:
        """A scalar, or a matrix's entry (i, j)."""
        code, about = self.code, self._slots[slot]
        if about.kind == "scalar":
            return Entry(TRUE, self._values(slot)[0])
        span = self._span(slot, ROW, "other")
        code.emit(Search(span, J))
        has = code.let(f"{{{slot}}}_has", span.entry < span.stop)
        value = code.let(f"{{{slot}}}_value", constant(0, about.dtype))
        with code.when(has):
            code.assign(has, span.rows.column(span.entry).eq(J))
            code.assign(value, span.rows.data[span.entry])
        return Entry(has, value)

    def _keep(self, slot: int, value: Expr, entry: Expr | None) -> None:
        code = self.code
        if entry is not None:
            code.store(self._values(slot), entry, value)
            code.store(self._flags(slot), entry, PRESENT)
            return
        code.store(Array(slot, "columns", INT32), END, J)
        code.store(self._values(slot), END, value)
        code.assign(END, END + 1)
