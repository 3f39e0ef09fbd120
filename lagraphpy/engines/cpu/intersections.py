"""How two rows meet on a core: the one that stays is marked in a dense array, and the other is read
against the marks. A row that is far longer than the marked one is searched instead.
"""

from __future__ import annotations

from ..compiler import ir
from ..compiler.expressions import (
    ONE,
    ZERO,
    Array,
    Expr,
    as_index,
    cast,
    node,
    parameter,
    variable,
)
from ..compiler.ir import FLAG, Block, Builder, Entries, Intersection, Statement
from ..operators import INT32, INT64
from .simd import LANES, lanes_of

SEARCH = 32  # a row that is so many times longer than the marked one is searched, and not read

# A mark is an entry's place in its row, from 1 on; or just 1; or, if it is only counted, a bit.
PLACES = Array("", "marked_places", INT32, private=True)
MARKS = Array("", "marks", FLAG, private=True)
BITS = Array("", "marked_bits", INT64, private=True)
# The crowded rows of the other matrix as bits, and where each row's words start.
PACKED, PACKED_STARTS = Array("", "packed", INT64), Array("", "packed_starts", INT64)


def mark_and_scan(loop: Statement, bits: bool, packed: bool) -> Block | None:
    """With `bits`, marks that are only counted take an eighth of the cache. With `packed` too,
    a crowded row is counted 64 columns at a time.
    """
    if type(loop) is not Entries:
        return None
    meeting = next((s for s in loop.body if type(s) is Intersection), None)
    if meeting is None:
        return None
    left, code, marks = meeting.left, Builder(), MARKS
    if left.entry in set(ir.parts_of(meeting.body)):
        marks = PLACES
    elif bits and _counter(meeting) is not None and meeting.below is None:
        marks = BITS
    scan = _scan(meeting, marks, packed and marks is BITS)
    loop = loop._replace(body=[x for s in loop.body for x in (scan if s is meeting else [s])])
    if not meeting.exact:
        return [loop]

    column = variable("marked")
    word = column >> 6 if marks is BITS else column
    with code.inside(Entries(left, column, [])):
        if marks is BITS:
            code.store(marks, word, marks[word] | ONE << (column & 63))
        else:
            code.store(marks, word, left.entry - left.start + 1 if marks is PLACES else 1)
    code.emit(loop)
    with code.inside(Entries(left, column, [])):
        code.store(marks, word, 0)
    return code.block


def _counter(meeting: Intersection) -> Expr | None:
    """The variable that the body only adds 1 to, if that is all it does."""
    [first, *others] = meeting.body
    if others or type(first) is not ir.Reduce or first.term is not ONE:
        return None
    return first.sum.total if first.sum.monoid.is_builtin("plus") else None


def _scan(meeting: Intersection, marks: Array, packed: bool) -> Block:
    code, (left, right, column, body, below, exact) = Builder(), meeting
    counter, length = _counter(meeting), right.stop - right.start

    with code.when(length > (left.stop - left.start) * SEARCH):
        with code.inside(Entries(left, column, [])):
            if below is not None:
                code.break_if(column >= below)
            code.emit(ir.Search(right, column))
            with code.when(right.entry < right.stop):
                with code.when(right.rows.column(right.entry).eq(column)):
                    code.emit(*body)
    with code.otherwise(), code.inside(Entries(right, column, [])):
        if below is not None:
            code.break_if(column >= below)
        if not exact:
            code.emit(*body)
        elif counter is not None:
            mark = marks[column >> 6] >> (column & 63) & 1 if marks is BITS else marks[column]
            code.assign(counter, counter + cast(mark, INT64))
        else:
            with code.when(marks[column].ne(0)):
                if marks is PLACES:
                    code.assign(left.entry, left.start + cast(marks[column], INT64) - 1)
                code.emit(*body)
    if not packed or counter is None:
        return code.block

    scan, code = code.block, Builder()
    words = code.let("words", 0)
    with code.when(length >= parameter("", "least_packed")):
        code.assign(words, PACKED_STARTS[right.row + 1] - PACKED_STARTS[right.row])
    with code.when(words > 0):
        start = code.let("packed_start", PACKED_STARTS[right.row])
        rest = code.let("rest", words - (words & LANES - 1))
        with code.when(rest > 0):
            _count_whole_groups(code, start, rest, counter)
        with code.loop("word", rest, words) as word:
            common = PACKED[start + word] & marks[word]
            code.assign(counter, counter + node("popcount", INT64, None, common))
    with code.otherwise():
        code.emit(*scan)
    return code.block


def _count_whole_groups(code: Builder, start: Expr, words: Expr, counter: Expr) -> None:
    """Count the marked bits in the first words of a packed row, with a lane for each word."""
    lanes = lanes_of(INT64)
    counts = variable("counts", lanes)
    code.assign(counts, node("broadcast", lanes, None, ZERO))
    with code.loop("group", 0, words, LANES) as word:
        row, marks = node("load", lanes, PACKED, start + word), node("load", lanes, BITS, word)
        common = node("popcount", lanes, None, node("and", lanes, None, row, marks))
        code.assign(counts, node("add", lanes, None, counts, common))
    for lane in range(LANES):
        code.assign(counter, counter + node("lane", INT64, None, counts, as_index(lane)))
