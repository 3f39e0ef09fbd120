"""Writing the kernel of a chain of unmasked products, T = X·Y or X·Y·Z, by Gustavson's method.

The entries of one row of T are gathered in a short list, and a dense array of places says where in
that list each column is. The finished row is reduced at once, or else sorted and written out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..operators import Monoid, Operator, Semiring
from ..plan.terms import Term, Terms
from .expressions import Expressions, Text, identity
from .text import FAR_AHEAD, Rows, Source

AHEAD = 6  # entries of X between the request for a row of Y and its use
SHORT = 24  # a row of no more entries is sorted by counting, and a longer one through a bitmap
TAKE, MEASURE, JOIN = range(3)  # what a call of the kernel is to do

_IN_BAND = {"tril": "<=", "triu": ">=", "diag": "==", "offdiag": "!="}


class RowSum(NamedTuple):
    """⊕ over a row of T, each entry of which `combine` may first pair with another operand's."""

    monoid: Monoid
    combine: Operator | None = None
    other: np.dtype | None = None
    of_matrix: bool = False  # whether that operand is a matrix, and not a full vector
    comes_first: bool = False  # whether it is the first argument
    dtype: np.dtype | None = None  # of T ∩ E


class ChainShape(NamedTuple):
    factors: tuple[np.dtype, ...]
    semirings: tuple[Semiring, ...]
    sums: tuple[RowSum, ...]  # none if T is kept
    band: str = ""


class ChainKernel(Source):
    def __init__(self, shape: ChainShape) -> None:
        super().__init__()
        self.shape, self._terms = shape, Terms()
        self.names, self.monoid = "XYZ"[: len(shape.factors)], shape.semirings[-1].monoid
        self._factors = [Rows(self, k, k, t) for k, t in zip("XYZ", shape.factors, strict=False)]
        if shape.sums:
            self._reduced()
        else:
            self._measure()
            self._kept()
            self._join()
        with self.function("kernel", "Run one pass.", "work, task, _") as text:
            for task, name in [] if shape.sums else [(MEASURE, "measure"), (JOIN, "join")]:
                with text.under(f"if task == {task}"):
                    text("return " + self.share(name, "work"))
            text("return " + self.share("take", "work"))

    # One row of T.

    def _start(self, text: Text) -> None:
        self._say = Expressions(text, lambda term: term.what, self.users)
        self.local("mine", f"seat * {self.number('room', 'room')}")
        self.array("places", "places", np.int32)  # counted from 1, and 0 between rows
        self.array("columns", "columns", np.int32)
        self.array("values", "values", self.monoid.dtype)

    def _call(self, op: Operator, *args: Term) -> Term:
        return self._terms.call(op, *(self._terms.cast(arg, op.takes) for arg in args))

    def _sum(self, monoid: Monoid, total: str, term: Term) -> str:
        t = self._terms
        return self._say.bare(self._call(monoid.add, t.variable(total, monoid.dtype), term))

    def _row(self, text: Text) -> None:
        """Gather row i as `size` entries of `columns` and `values`."""
        (X, Y, *last), t = self._factors, self._terms
        term, *others = map(t.variable, "xyz", self.shape.factors)
        for (monoid, multiply), other in zip(self.shape.semirings, others, strict=True):
            term = t.cast(self._call(multiply, term, other), monoid.dtype)
        text("size = 0")
        with text.under(f"for e in range({X.starts}[i], {X.starts}[i + 1])"):
            self._look_ahead(text)
            text(f"k, x = {X.column('e')}, {X.value('e')}")
            with text.under(f"for f in range({Y.starts}[k], {Y.starts}[k + 1])"):
                text(f"{'m' if last else 'j'}, y = {Y.column('f')}, {Y.value('f')}")
                if not last:
                    return self._add(text, term)
                Z = last[0]
                with text.under(f"if {self.number('single', 'single')}"):  # one entry in each row
                    with text.under(f"if f < {Y.number('ahead')}"):
                        coming = Y.column(f"(f + {FAR_AHEAD})")
                        text("prefetch({}, {})".format(*Z.column_place(coming)))
                    text(f"j, z = {Z.column('m')}, {Z.value('m')}")
                    self._add(text, term)
                with (
                    text.under("else"),
                    text.under(f"for g in range({Z.starts}[m], {Z.starts}[m + 1])"),
                ):
                    text(f"j, z = {Z.column('g')}, {Z.value('g')}")
                    self._add(text, term)

    def _look_ahead(self, text: Text) -> None:
        X, Y = self._factors[:2]
        final = self.local("final", f"{X.starts}[{X.number('rows')}] - 1")
        text(f"prefetch({Y.starts}, {X.column(f'least(e + {2 * AHEAD}, {final})')})")
        text(f"coming = {Y.starts}[{X.column(f'least(e + {AHEAD}, {final})')}]")
        text("prefetch({}, {})".format(*Y.column_place("coming")))
        text("prefetch({}, {})".format(*Y.value_place("coming")))

    def _add(self, text: Text, term: Term) -> None:
        """Whether a column is new cannot be predicted, so there is no branch on it."""
        text(
            "p = int64(places[mine + j])",
            "new = p == 0",
            "size += int64(new)",
            "p = pick(new, size, p)",
            f"value = pick(new, {identity(self.monoid)}, values[mine + p])",
            "places[mine + j], columns[mine + p] = p, j",
            f"values[mine + p] = {self._sum(self.monoid, 'value', term)}",
        )

    # Where T is reduced.

    def _reduced(self) -> None:
        sums = list(enumerate(self.shape.sums))
        with self.function("take", f"Reduce some rows of {'·'.join(self.names)}.") as text:
            self._start(text)
            first, count = self.number("first", "first"), self.number("count", "count")
            ends = (f"{first} + {count} * {piece} // pieces" for piece in ("piece", "(piece + 1)"))
            with text.under(f"for i in range({', '.join(ends)})"):
                self._row(text)
                for k, total in sums:
                    found = "False" if total.of_matrix else "size > 0"
                    text(f"sum{k}, sum{k}_found = {identity(total.monoid)}, {found}")
                    if total.of_matrix:
                        self._meet(text, k, total)
                with text.under("for p in range(1, size + 1)"):
                    text("j, value = int64(columns[mine + p]), values[mine + p]")
                    text("places[mine + j] = 0")
                    for k, total in sums:
                        if total.other is not None and not total.of_matrix:
                            text(f"other{k} = {self.array((k, 'v'), f'v{k}', total.other)}[j]")
                        if not total.of_matrix:
                            self._count_in(text, k, total)
                for k, total in sums:
                    values = self.array((k, "sums"), f"sum{k}_values", total.monoid.dtype)
                    flags = self.array((k, "flags"), f"sum{k}_flags", bool)
                    text(f"{values}[i], {flags}[i] = sum{k}, sum{k}_found")
            text("return 0")

    def _meet(self, text: Text, k: int, total: RowSum) -> None:
        assert total.other is not None
        E = Rows(self, f"E{k}", f"E{k}", total.other)
        with text.under(f"for e in range({E.starts}[i], {E.starts}[i + 1])"):
            text(f"p = int64(places[mine + {E.column('e')}])")
            with text.under("if p"):
                text(f"value, other{k}, sum{k}_found = values[mine + p], {E.value('e')}, True")
                self._count_in(text, k, total)

    def _count_in(self, text: Text, k: int, total: RowSum) -> None:
        t = self._terms
        term = t.variable("value", self.monoid.dtype)
        if total.combine and total.other is not None:
            pair = term, t.variable(f"other{k}", total.other)
            term = self._call(total.combine, *pair[:: -1 if total.comes_first else 1])
        term = term if total.dtype is None else t.cast(term, total.dtype)
        text(f"sum{k} = {self._sum(total.monoid, f'sum{k}', term)}")

    # Where T is kept. Each part of its rows is drafted with room to spare, and then joined.

    def _each_part(self) -> str:
        count = self.number("parts", "parts")
        for name in ("cuts", "drafted", "lengths"):
            self.array(name, name, np.int64)
        return f"for part in range({count} * piece // pieces, {count} * (piece + 1) // pieces)"

    def _draft(self) -> None:
        self.array("draft columns", "draft_columns", np.int32)
        self.array("draft values", "draft_values", self.monoid.dtype)
        self.array("starts", "starts", np.int64)

    def _measure(self) -> None:
        X, Y = self._factors[:2]
        with self.function("measure", "Count the terms of X·Y in some parts.") as text:
            with text.under(self._each_part()):
                text("terms = 0")
                span = f"{X.starts}[cuts[part]], {X.starts}[cuts[part + 1]]"
                with text.under(f"for e in range({span})"):
                    text(f"k = {X.column('e')}", f"terms += {Y.starts}[k + 1] - {Y.starts}[k]")
                text("lengths[part] = terms")
            text("return 0")

    def _kept(self) -> None:
        band = self.shape.band
        with self.function("take", f"Draft some rows of {'·'.join(self.names)}.") as text:
            self._start(text)
            self._draft()
            with text.under(self._each_part()):
                text("end = drafted[part]")
                with text.under("for i in range(cuts[part], cuts[part + 1])"):
                    self._row(text)
                    text("kept = 0")
                    with text.under("for p in range(1, size + 1)"):
                        text("j = int64(columns[mine + p])", "places[mine + j] = 0")
                        text("columns[mine + kept], values[mine + kept] = j, values[mine + p]")
                        test = band and f"j {_IN_BAND[band]} i + {self.number('offset', 'offset')}"
                        text(f"kept += int64({test})" if band else "kept += 1")
                    with text.under(f"if kept <= {SHORT} or kept * kept < room >> 10"):
                        self._sort_by_counting(text)
                    with text.under("else"):
                        self._sort_by_bits(text)
                    text("starts[i + 1] = end - drafted[part]")
                text("lengths[part] = end - drafted[part]")
            text("return 0")

    def _sort_by_counting(self, text: Text) -> None:
        with text.under("for p in range(kept)"):
            text("column, at = columns[mine + p], end")
            with text.under("for q in range(kept)"):
                text("at += int64(columns[mine + q] < column)")
            text("draft_columns[at], draft_values[at] = column, values[mine + p]")
        text("end += kept")

    def _sort_by_bits(self, text: Text) -> None:
        """A bit for each column, and above them one for each word that has any."""
        for name in ("low", "high"):
            self.array(name, name, np.int64)
        self.local("my", "mine >> 6")
        with text.under("for p in range(kept)"):
            text("j = int64(columns[mine + p])", "places[mine + j] = p")
            text("low[my + (j >> 6)] |= bit(j)", "high[my + (j >> 12)] |= bit(j >> 6)")
        with text.under("for h in range(room >> 12)"), text.under("while high[my + h]"):
            text("top = high[my + h]", "high[my + h] = top & (top - 1)")
            text("w = (h << 6) + lowest_bit(top)", "word, low[my + w] = low[my + w], 0")
            with text.under("while word"):
                text(
                    "j = (w << 6) + lowest_bit(word)",
                    "draft_columns[end], draft_values[end] = j, values[mine + places[mine + j]]",
                    "places[mine + j], word, end = 0, word & (word - 1), end + 1",
                )

    def _join(self) -> None:
        with self.function("join", "Copy some drafts to their places in T.") as text:
            self._draft()
            joined = self.array("joined", "joined", np.int64)
            columns = self.array("T columns", "T_columns", np.int64)
            values = self.array("T values", "T_values", self.monoid.dtype)
            with text.under(self._each_part()):
                text(f"source, target = drafted[part], {joined}[part]")
                with text.under("for i in range(cuts[part], cuts[part + 1])"):
                    text("starts[i + 1] += target")
                with text.under("for p in range(lengths[part])"):
                    text(f"{columns}[target + p] = draft_columns[source + p]")
                    text(f"{values}[target + p] = draft_values[source + p]")
            text("return 0")
