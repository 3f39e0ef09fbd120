"""The rewrites in which the lanes of a work group help each other.

Each lane runs one iteration of a `Forall`. Work that they share holds barriers, which every lane
must reach, so `converge` lifts it out of the conditions around it.
"""

from __future__ import annotations

from typing import NamedTuple

from ..compiler import ir
from ..compiler.expressions import (
    FALSE,
    ONE,
    ZERO,
    Array,
    Expr,
    cast,
    constant,
    minimum,
    parameter,
    select,
    variable,
)
from ..compiler.ir import Block, Builder, Entries, Reduce, Statement, Sum
from ..operators import INT32, INT64
from .instructions import LANE, Atomic, Barrier, Flush, Grid, local

SHARE = parameter("", "share")  # groups that take the same rows of a push, each a part of the edges


class Cooperative(NamedTuple):
    """A block that all lanes run with the variables of the lane that has come here, for its sum."""

    sum: Sum
    body: Block


class Balanced(NamedTuple):
    """A loop of `Entries` that ends an iteration, and whose entries any lane may take."""

    span: ir.Span
    column: Expr
    body: Block


def share_rows(grid: Grid, loop: Statement) -> Block | None:
    """A push is balanced. In a pull, a lane reads a short row, and the group reads a long one."""
    if type(loop) is not Entries:
        return None
    span, column, body, until = loop
    sums = [s.sum for s in ir.walk(body) if type(s) is Reduce]
    if not sums:
        return [Balanced(span, column, body)]
    code = Builder()
    start, stop = code.let("row_start", span.start), code.let("row_stop", span.stop)
    # A row that can end early probably does, so its lane tries the start of it.
    head = start if until is FALSE else start + grid.long
    rest = code.let("row_rest", select(stop - start <= grid.long, stop, head))
    code.emit(loop._replace(span=span._replace(start=start, stop=rest)))
    with code.when((rest < stop) & ~until), code.inside(Cooperative(sums[0], [])):
        with code.loop(span.entry.what, rest + LANE, stop, grid.lanes) as entry:
            code.assign(column, span.rows.column(entry))
            code.emit(*body)
            code.break_if(until)
    return code.block


def converge(code: Builder, grid: Grid, block: Block, active: Expr, part: Expr) -> None:
    """Write a block that counts for the `active` lanes, with its shared work outside all branches.

    `part` says which of the `SHARE` parts of a balanced loop this group takes.
    """
    own: Block | None = None
    for s in block:
        if not any(type(x) in (Cooperative, Balanced) for x in ir.walk([s])):
            if own is None:
                code.emit(ir.If(active, own := [], []))
            own.append(s)
            continue
        own = None
        if type(s) is Cooperative:
            _cooperate(code, grid, s, active)
        elif type(s) is Balanced:
            _balance(code, grid, s, active, part)
        else:
            taken = code.let(f"taken{len(code.block)}", FALSE)
            with code.when(active):
                code.assign(taken, s.condition)
            converge(code, grid, s.body, taken, part)
            converge(code, grid, s.otherwise, active & ~taken, part)


def sum_over_lanes(code: Builder, grid: Grid, part: Sum) -> None:
    """Give every lane the sum of all lanes' parts, by a tree in local memory."""
    if grid.lanes == 1:
        return
    _, total, found = part
    totals, seen = local("totals", total.dtype, grid.lanes), local("seen", found.dtype, grid.lanes)
    publish = ir.Store(totals, LANE, total), ir.Store(seen, LANE, found)
    code.emit(*publish, Barrier())
    apart = code.let("apart", grid.lanes // 2)
    with code.repeat_while(apart > 0):
        with code.when(apart > LANE), code.when(seen[LANE + apart]):
            code.emit(Reduce(part, totals[LANE + apart]), *publish)
        code.emit(Barrier())
        code.assign(apart, apart >> 1)
    code.emit(ir.Assign(total, totals[0]), ir.Assign(found, seen[0]), Barrier())


def _publish(code: Builder, grid: Grid, body: Block, *private: Expr) -> dict[Expr, Array]:
    """Put the variables that a block takes from outside where the other lanes can read them."""
    assigned = {s.variable for s in ir.walk(body) if type(s) in (ir.Assign, ir.For)}
    assigned |= {s.span.entry for s in ir.walk(body) if type(s) is ir.Search}
    arrays: dict[Expr, Array] = {}
    for x in ir.parts_of(body):
        if x.op == "variable" and x not in assigned.union(private):
            arrays[x] = local(f"{x.what}_of_lane", x.dtype, grid.lanes)
            code.store(arrays[x], LANE, x)
    return arrays


def _cooperate(code: Builder, grid: Grid, work: Cooperative, active: Expr) -> None:
    """The active lanes queue up, and the group serves one after another."""
    monoid, total, found = work.sum
    queue, waiting = local("queue", INT32, grid.lanes), local("waiting", INT32)
    published = _publish(code, grid, work.body, total, found)
    own = Sum(monoid, code.let("own_total", total), code.let("own_found", found))
    with code.when(LANE.eq(0)):
        code.store(waiting, 0, 0)
    code.emit(Barrier())
    with code.when(active):
        turn = variable("turn", INT32)
        code.emit(Atomic("add", turn, waiting, ZERO, constant(1, INT32)))
        code.store(queue, cast(turn, INT64), LANE)
    code.emit(Barrier())
    with code.loop("job", 0, cast(waiting[0], INT64)) as job:
        owner = code.let("owner", cast(queue[job], INT64))
        code.emit(*(ir.Assign(x, array[owner]) for x, array in published.items()))
        code.emit(ir.Assign(total, ir.start_of(monoid)), ir.Assign(found, FALSE), *work.body)
        sum_over_lanes(code, grid, work.sum)
        code.emit(Reduce(own, total, found & LANE.eq(owner)))
    code.emit(*(ir.Assign(x, array[LANE]) for x, array in published.items()))
    code.emit(ir.Assign(total, own.total), ir.Assign(found, own.found), Barrier())


def _balance(code: Builder, grid: Grid, loop: Balanced, active: Expr, part: Expr) -> None:
    """Lay the lanes' rows end to end by a prefix sum. Each lane finds whose entry it has got."""
    span, column, body = loop
    ends, shifts = local("ends", INT64, grid.lanes), local("shifts", INT64, grid.lanes)
    published = _publish(code, grid, body, span.entry, column)
    stop, end = code.let("row_stop", 0), code.let("row_end", 0)
    with code.when(active):
        code.assign(stop, span.stop)
        code.assign(end, stop - span.start)
    code.emit(ir.Store(ends, LANE, end), Barrier())
    apart = code.let("apart", ONE)
    with code.repeat_while(apart < grid.lanes):
        with code.when(apart <= LANE):
            code.assign(end, end + ends[LANE - apart])
        code.emit(Barrier(), ir.Store(ends, LANE, end), Barrier())
        code.assign(apart, apart << 1)
    code.emit(ir.Store(shifts, LANE, stop - end), Barrier())

    edges = ends[grid.lanes - 1]
    last = code.let("last_edge", edges * (part + 1) // SHARE)
    with code.loop("first_edge", edges * part // SHARE, last, grid.chunk) as first:
        with code.loop("edge", first + LANE, minimum(first + grid.chunk, last), grid.lanes) as edge:
            owner = code.let("owner", 0)
            for bit in reversed(range(grid.lanes.bit_length() - 1)):
                code.assign(owner, owner + cast(ends[owner + (2**bit - 1)] <= edge, INT64) * 2**bit)
            code.emit(*(ir.Assign(x, array[owner]) for x, array in published.items()))
            code.assign(span.entry, shifts[owner] + edge)
            code.assign(column, span.rows.column(span.entry))
            code.emit(*body)
        code.emit(Flush())
    code.emit(Barrier())
