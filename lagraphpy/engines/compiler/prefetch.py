"""Asking for memory some iterations before it is needed. A core would wait for each miss in turn.

What a later iteration will touch is found by writing each index in terms of the loop's variables
alone, and putting a later item in the place of the present one.
"""

from __future__ import annotations

from collections.abc import Iterable

from ..operators import INT32, INT64
from . import ir
from .expressions import (
    Array,
    Expr,
    Substitution,
    cast,
    minimum,
    parameter,
    parts,
    variable,
)
from .interface import FAR_AHEAD
from .ir import PLACE, Block, Builder, Entries, Forall, Prefetch, Rows, Statement

AHEAD = 8  # rows between the request for one and its use
NEXT = 2  # the same for what a row's entries point to
LAST = variable("last")  # a schedule sets it to a place up to which the work list can be read

Access = tuple[Array, Expr]


class _Accesses:
    """Where a block reads and writes, with its variables replaced by what they were assigned."""

    def __init__(self, block: Block) -> None:
        self.all: dict[Access, None] = {}
        self.tested: dict[Access, None] = {}  # in a condition
        self.rows: list[tuple[Entries, Expr]] = []
        definitions: dict[Expr, Expr] = {}
        for s in ir.walk(block):
            expanded = Substitution(definitions)
            loads = [x for x in parts(ir.expressions_of(s)) if x.op == "load"]
            found = [(x.what, expanded(x.args[0])) for x in loads]
            if type(s) in (ir.Store, ir.TestAndSet, ir.AtomicUpdate):
                found.append((s[0], expanded(s.at)))
            self.all.update(dict.fromkeys(found))
            if type(s) is ir.If:
                self.tested.update(dict.fromkeys(found))
            elif type(s) is Entries:
                self.rows.append((s, expanded(s.span.row)))
            elif type(s) is ir.Assign and s.variable.dtype == INT64:
                definitions[s.variable] = expanded(s.value)


def _depending_on(accesses: Iterable[Access], needed: Expr, *allowed: Expr) -> list[Access]:
    """The accesses of vectors whose index can be worked out from these variables alone."""
    found = []
    for array, at in accesses:
        leaves = {x for x in parts([at]) if x.op in ("variable", "load", "user")}
        if array.field in ("values", "flags") and needed in leaves <= {needed, *allowed}:
            found.append((array, at))
    return found


def _request(code: Builder, accesses: list[Access], later: dict[Expr, Expr]) -> None:
    at_later = Substitution(later)
    code.emit(*(Prefetch(array, at_later(at)) for array, at in accesses))


def along_list(loop: Statement) -> Block | None:
    """In a loop over a list: the vectors at a later item, and the row that it will read or push."""
    if type(loop) is not Forall or loop.work_list is None:
        return None
    code, item, accesses = Builder(), loop.item, _Accesses(loop.body)
    items = Array(loop.work_list, "list", INT32)

    def later(distance: int) -> dict[Expr, Expr]:
        place = minimum(PLACE + distance, LAST - 1)
        return {item: code.let(f"item_{distance}", cast(items[place], INT64))}

    pushes = any(type(s) is ir.TestAndSet for s in ir.walk(loop.body))
    distance = AHEAD if pushes else FAR_AHEAD
    own = _depending_on(accesses.all, item)
    own += [(entries.span.rows.indptr, row) for entries, row in accesses.rows]
    if own:
        _request(code, own, later(2 * distance))
    for entries, row in accesses.rows:
        rows, soon = entries.span.rows, later(distance)
        start = code.let("row_start", rows.indptr[Substitution(soon)(row)])
        if not pushes:
            code.emit(Prefetch(rows.indices, start), Prefetch(rows.indices, start + 8))
            continue
        end = code.let("row_end", rows.indptr[Substitution(soon)(row) + 1] - 1)
        arrays = [array for array in (rows.indices, rows.data) if _reads(entries, array)]
        code.emit(*(Prefetch(array, at) for array in arrays for at in (start, end)))
        targets = _depending_on(accesses.all, entries.column, item)
        with code.when(parameter(rows.owner, "scattered").ne(0)):
            code.emit(*(Prefetch(array, start + end >> 1) for array in arrays))
            coming = later(NEXT)
            span = rows.span(code.let("next_row", Substitution(coming)(row)), "next_entry")
            with code.loop("next_entry", span.start, span.stop):
                coming[entries.column] = code.let("next_column", rows.column(span.entry))
                tested = _depending_on(accesses.tested, entries.column, item)
                _request(code, tested or targets, coming)
        with code.otherwise():  # a row's columns lie near its own index
            _request(code, targets, soon | {entries.column: Substitution(soon)(row)})
    return [loop._replace(body=code.block + loop.body)]


def _reads(entries: Entries, array: Array) -> bool:
    return array.field == "indices" or any(x.what == array for x in ir.parts_of(entries.body))


def gathers(
    code: Builder, rows: Rows, column: Expr, terms: list[Expr], first: Expr, count: int
) -> None:
    """What later entries look up at their columns, in a matrix where that misses the cache."""
    arrays = [x.what for x in parts(terms) if x.op == "load" and x.args[0] is column]
    if arrays:
        with code.when(first < parameter(rows.owner, "gathers")):
            for member in range(count):
                coming = code.let("coming", rows.column(first + (2 * FAR_AHEAD + member)))
                code.emit(*(Prefetch(array, coming) for array in arrays))


def inner_rows(loop: Statement) -> Block | None:
    """In a loop over entries, each of which leads to a row: the rows of later entries."""
    if type(loop) is not Entries:
        return None
    code, (rows, _, _, _, entry) = Builder(), loop.span
    inner = [
        s.right if type(s) is ir.Intersection else s.span
        for s in ir.walk(loop.body)
        if type(s) in (ir.Intersection, Entries)
    ]
    if not inner:  # it may look up rows of one entry
        loads = [x for x in ir.parts_of(loop.body) if x.op == "load" and x.what.field == "indices"]
        gathers(code, rows, loop.column, loads, entry, 1)
    elif inner[0].row is loop.column:
        final, other = parameter(rows.owner, "entries") - 1, inner[0].rows
        code.emit(Prefetch(other.indptr, rows.column(minimum(entry + 2 * AHEAD, final))))
        coming = code.let("coming", rows.column(minimum(entry + AHEAD, final)))
        start = code.let("row_start", other.indptr[coming])
        code.emit(Prefetch(other.indices, start))
        if _reads(loop, other.data):
            code.emit(Prefetch(other.data, start))
        else:
            code.emit(Prefetch(other.indices, other.indptr[coming + 1] - 1))
    return [loop._replace(body=code.block + loop.body)]
