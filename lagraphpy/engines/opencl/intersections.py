"""The rewrites of a masked product, in which each entry of an outer matrix makes two rows meet.

As in Pearson et al., "Update on triangle counting on GPU" (2019), a lane takes an edge. It either
merges both rows or looks the shorter up in the longer by binary search, whichever should read less.
Where even the shorter row is long, the whole group searches.
"""

from __future__ import annotations

from collections.abc import Set

from ..compiler import ir
from ..compiler.expressions import (
    FALSE,
    ZERO,
    Array,
    Expr,
    cast,
    maximum,
    minimum,
    node,
    parameter,
    select,
    variable,
)
from ..compiler.ir import Block, Builder, Entries, Forall, Rows, Search, Span, Statement
from ..compiler.row_loops import ROW
from ..operators import INT64
from .instructions import LANE, Grid
from .lanes import Cooperative

SEARCH_COST = 2  # of a step of a binary search, against one of a merge: Pearson et al.'s choice
TRIMMED = 64  # a shorter row is not worth a search for its diagonal, at which a merge ends anyway
EDGE = variable("edge")


def add_to_rows(slots: Set[int], loop: Statement) -> Block | None:
    """Several lanes may have parts of a row, so each adds its terms to that row's sum in memory."""
    if type(loop) is not Forall:
        return None
    stores = [s for s in ir.walk(loop.body) if type(s) is ir.Store and s.array.owner in slots]
    arrays: dict[Expr, Array] = {s.value: s.array for s in stores}

    def in_memory(s: Statement) -> Block | None:
        if type(s) is ir.Reduce and s.sum.total in arrays:
            return [ir.AtomicUpdate(arrays[s.sum.total], ROW, s.sum.monoid, s.term)]
        return [] if type(s) is ir.Store and s.array.owner in slots else None

    return [loop._replace(body=ir.rewrite(loop.body, in_memory))]


def within_block(Y: int, loop: Statement) -> Block | None:
    """Pass over the entries that lead to a row of Y which is not on the device at present."""
    if type(loop) is not Entries:
        return None
    first, row = parameter(Y, "first_row"), loop.column
    is_here = (first <= row) & (row < first + Rows(Y).nrows)
    return [loop._replace(body=[ir.If(is_here, loop.body, [])])]


def by_rows(loop: Statement) -> Block | None:
    """Make each row an iteration, in place of each block of rows."""
    if type(loop) is not Forall:
        return None
    [rows] = loop.body
    start, stop = parameter("", "start"), parameter("", "stop")
    return [loop._replace(item=ROW, body=rows.body, start=start, stop=stop)]


def by_edges(loop: Statement) -> Block | None:
    """Make each entry of the outer matrix an iteration, which finds its row by binary search."""
    if type(loop) is not Forall:
        return None
    [outer] = [s for s in ir.walk(loop.body) if type(s) is Entries]
    code, (rows, _, start, stop, entry) = Builder(), outer.span
    code.assign(ROW, parameter(rows.owner, "first_row"))
    left = code.let("left", rows.nrows)
    with code.repeat_while(left > 1):
        half = code.let("half", left >> 1)
        code.assign(ROW, ROW + select(rows.indptr[ROW + half] <= EDGE, half, ZERO))
        code.assign(left, left - half)
    body = [ir.Assign(entry, EDGE), ir.Assign(outer.column, rows.column(EDGE)), *outer.body]
    only = ir.If((start <= EDGE) & (stop > EDGE), body, [])
    code.emit(*ir.rewrite(loop.body, lambda s: [only] if type(s) is Entries else None))
    return [loop._replace(item=EDGE, body=code.block)]


def merge_or_search(grid: Grid, meeting: Statement) -> Block | None:
    if type(meeting) is not ir.Intersection:
        return None
    code, left, right, below = Builder(), meeting.left, meeting.right, meeting.below
    right = right._replace(stop=code.let("right_stop", right.stop))
    meeting = meeting._replace(right=right)
    if below is not None:
        with code.when(right.stop - right.start > (grid.long or TRIMMED)):
            with code.when(right.rows.column(right.stop - 1) >= below):
                code.emit(Search(right._replace(entry=variable("cut")), below))
                code.assign(right.stop, variable("cut"))
    lengths = left.stop - left.start, right.stop - right.start
    shorter, longer = code.let("shorter", minimum(*lengths)), code.let("longer", maximum(*lengths))
    alone = shorter > 0
    if grid.lanes > 1:
        alone &= shorter <= grid.long
        with code.when(shorter > grid.long), code.inside(Cooperative(meeting.body[0].sum, [])):
            _search(code, meeting, LANE, grid.lanes)
    with code.when(alone):
        steps = -node("clz", INT64, None, longer) + 64
        with code.when(shorter * steps * SEARCH_COST < shorter + longer):
            _search(code, meeting, ZERO, 1)
        with code.otherwise():
            _merge(code, meeting)
    return code.block


def _merge(code: Builder, meeting: ir.Intersection) -> None:
    left, right, column, [reduction], below, _ = meeting
    code.emit(ir.Assign(left.entry, left.start), ir.Assign(right.entry, right.start))
    with code.repeat_while((left.entry < left.stop) & (right.entry < right.stop)):
        code.assign(column, left.rows.column(left.entry))
        other = code.let("right_column", right.rows.column(right.entry))
        code.break_if(FALSE if below is None else maximum(column, other) >= below)
        code.emit(reduction._replace(given=column.eq(other)))
        code.assign(left.entry, left.entry + cast(column <= other, INT64))
        code.assign(right.entry, right.entry + cast(other <= column, INT64))


def _search(code: Builder, meeting: ir.Intersection, first: Expr, stride: int) -> None:
    left, right, column, [reduction], below, _ = meeting

    def look_up(short: Span, long: Span) -> None:
        code.assign(long.entry, long.start)
        with code.loop(short.entry.what, short.start + first, short.stop, stride):
            code.assign(column, short.rows.column(short.entry))
            code.break_if(FALSE if below is None else column >= below)
            code.emit(Search(long._replace(start=long.entry), column))
            code.break_if(long.entry.eq(long.stop))
            code.emit(reduction._replace(given=long.rows.column(long.entry).eq(column)))

    with code.when(left.stop - left.start <= right.stop - right.start):
        look_up(left, right)
    with code.otherwise():
        look_up(right, left)
