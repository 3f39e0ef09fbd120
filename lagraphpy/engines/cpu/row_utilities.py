"""Small kernels that get a row-wise product ready, and finish it. None depends on its algebra."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from ..compiler.expressions import (
    ONE,
    ZERO,
    Array,
    Expr,
    cast,
    node,
    parameter,
    select,
    variable,
)
from ..compiler.ir import Builder, Entries, Forall, Rows, Search
from ..compiler.row_loops import BLOCK, CUTS
from ..operators import BOOL, INT32, INT64
from . import schedule
from .instructions import Function

SHORT = 24  # a row of no more entries is sorted by counting, and a longer one through a bitmap

A, B, COLUMN = Rows("A"), Rows("B"), variable("j")


def _array(field: str, dtype: np.dtype = INT64, private: bool = False) -> Array:
    return Array("", field, dtype, private)


def functions(name: str, *arguments: np.dtype) -> list[Function]:
    code = Builder()
    _UTILITIES[name](code, *arguments)
    return schedule.functions(code.block)


@contextmanager
def _each(code: Builder, item: Expr) -> Iterator[None]:
    stop, cost = parameter("", "count"), parameter("", "cost")
    with code.inside(Forall("each", "", item, [], [], stop=stop, cost=cost)):
        yield


def _band_lengths(code: Builder) -> None:
    """Count each row's entries on one side of a diagonal."""
    with _each(code, i := variable("i")):
        span = A.span(i, "cut")
        span = span._replace(start=code.let("start", span.start), stop=code.let("stop", span.stop))
        code.emit(Search(span, i + parameter("", "diagonal")))
        upper = parameter("", "upper").ne(0)
        code.store(
            _array("indptr"), i + 1, select(upper, span.stop - span.entry, span.entry - span.start)
        )


def _band_indices(code: Builder) -> None:
    """Copy their indices."""
    indptr = _array("indptr")
    with _each(code, i := variable("i")):
        upper = parameter("", "upper").ne(0)
        shift = select(upper, A.indptr[i + 1] - indptr[i + 1], A.indptr[i] - indptr[i])
        shift = code.let("shift", shift)
        with code.loop("e", indptr[i], indptr[i + 1]) as e:
            code.store(_array("band", INT32), e, A.indices[e + shift])


def _pack(code: Builder) -> None:
    """Set a bit for each entry of the rows that have words."""
    starts, bits = _array("packed_starts"), _array("packed")
    with _each(code, i := variable("i")), code.when(starts[i] < starts[i + 1]):
        start = code.let("start", starts[i])
        with code.inside(Entries(A.span(i, "e"), COLUMN, [])):
            word = start + (COLUMN >> 6)
            code.store(bits, word, bits[word] | _bit(COLUMN))


def _count_terms(code: Builder) -> None:
    """Count the terms of A·B in each block of rows."""
    with _each(code, BLOCK):
        terms = code.let("terms", 0)
        with code.loop("e", A.indptr[CUTS[BLOCK]], A.indptr[CUTS[BLOCK + 1]]) as e:
            k = code.let("k", A.column(e))
            code.assign(terms, terms + B.indptr[k + 1] - B.indptr[k])
        code.store(_array("terms"), BLOCK, terms)


def _count_found(code: Builder) -> None:
    """Count the flagged entries of the mask A in each block of rows."""
    with _each(code, BLOCK):
        total = code.let("total", 0)
        with code.loop("e", A.indptr[CUTS[BLOCK]], A.indptr[CUTS[BLOCK + 1]]) as e:
            code.assign(total, total + cast(_array("found", BOOL)[e], INT64))
        code.store(_array("lengths"), BLOCK, total)


def _compact(code: Builder, dtype: np.dtype) -> None:
    """Copy those entries, with the values that they were given."""
    with _each(code, BLOCK):
        target = code.let("target", _array("targets")[BLOCK])
        with code.loop("i", CUTS[BLOCK], CUTS[BLOCK + 1]) as i:
            span = A.span(i, "e")
            with (
                code.inside(Entries(span, COLUMN, [])),
                code.when(_array("found", BOOL)[span.entry]),
            ):
                code.store(_array("columns"), target, COLUMN)
                code.store(_array("values", dtype), target, _array("given", dtype)[span.entry])
                code.assign(target, target + 1)
            code.store(_array("indptr"), i + 1, target)


def _join(code: Builder, dtype: np.dtype) -> None:
    """Copy each block's draft to its place in the matrix, and sort its rows on the way."""
    drafted, values = _array("draft_columns", INT32), _array("draft_values", dtype)

    def copy(source: Expr, target: Expr) -> None:
        code.store(_array("columns"), target, drafted[source])
        code.store(_array("values", dtype), target, values[source])

    with _each(code, BLOCK):
        start = code.let("start", _array("offsets")[BLOCK])
        shift = code.let("shift", _array("targets")[BLOCK] - start)
        with code.loop("i", CUTS[BLOCK], CUTS[BLOCK + 1]) as i:
            stop = code.let("stop", _array("ends")[i])
            length = code.let("length", stop - start)
            words = parameter("", "high_words")
            with code.when((length <= SHORT) | (length * length < words * 4)):
                with code.loop("p", start, stop) as p:
                    column, target = (
                        code.let("column", drafted[p]),
                        code.let("target", start + shift),
                    )
                    with code.loop("q", start, stop) as q:
                        code.assign(target, target + cast(drafted[q] < column, INT64))
                    copy(p, target)
            with code.otherwise():
                target = code.let("target", start + shift)
                with _in_order(code, drafted, start, stop) as p:
                    copy(p, target)
                    code.assign(target, target + 1)
            code.store(_array("indptr"), i + 1, stop + shift)
            code.assign(start, stop)


@contextmanager
def _in_order(code: Builder, columns: Array, start: Expr, stop: Expr) -> Iterator[Expr]:
    """Go over some places by their columns, with a bit for each, and one for each word of those."""
    low, high = _array("low", private=True), _array("high", private=True)
    places = _array("places", INT32, private=True)
    with code.loop("p", start, stop) as p:
        j = code.let("j", cast(columns[p], INT64))
        code.store(places, j, p - start)
        code.store(low, j >> 6, low[j >> 6] | _bit(j))
        code.store(high, j >> 12, high[j >> 12] | _bit(j >> 6))
    with code.loop("h", ZERO, parameter("", "high_words")) as h:
        with _set_bits(code, high, h, "w") as w, _set_bits(code, low, w, "j") as j:
            yield code.let("p", start + cast(places[j], INT64))


@contextmanager
def _set_bits(code: Builder, words: Array, at: Expr, name: str) -> Iterator[Expr]:
    """Go over the positions of a word's bits, and leave it 0."""
    word = code.let(f"{name}_word", words[at])
    code.store(words, at, 0)
    with code.repeat_while(word.ne(0)):
        yield code.let(name, (at << 6) + node("cttz", INT64, None, word))
        code.assign(word, word & (word - 1))


def _bit(position: Expr) -> Expr:
    return ONE << (position & 63)


_UTILITIES: dict[str, Callable[..., None]] = {
    "band lengths": _band_lengths,
    "band indices": _band_indices,
    "pack": _pack,
    "count terms": _count_terms,
    "count found": _count_found,
    "compact": _compact,
    "join": _join,
}
