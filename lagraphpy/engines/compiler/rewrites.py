"""Rewrites for any device, most of which give the serial meaning of one of the larger nodes."""

from __future__ import annotations

from .arithmetic import add
from .expressions import ZERO, parts, select
from .ir import (
    Assign,
    Block,
    Builder,
    Entries,
    Reduce,
    Search,
    Statement,
    expressions_of,
    rewrite,
    walk,
)


def without_dead_assignments(block: Block) -> Block:
    """Drop what is assigned to a variable that nothing reads."""
    roots = []
    for statement in walk(block):
        if type(statement) is Assign:
            roots.append(statement.value)
        else:
            roots += expressions_of(statement)
        if type(statement) is Reduce:
            roots += statement.sum[1:]
    read = set(parts(roots))
    return rewrite(block, lambda s: [] if type(s) is Assign and s.variable not in read else None)


def expand_reduce(statement: Statement) -> Block | None:
    if type(statement) is not Reduce:
        return None
    (monoid, total, found), term, given = statement
    return [Assign(total, add(monoid, total, term, given)), Assign(found, given | found)]


def expand_entries(statement: Statement) -> Block | None:
    """A row's entries, in order."""
    if type(statement) is not Entries:
        return None
    span, column, body, until = statement
    code = Builder()
    with code.loop(span.entry.what, span.start, span.stop) as entry:
        code.assign(column, span.rows.column(entry))
        code.emit(*body)
        code.break_if(until)
    return code.block


def expand_search(statement: Statement) -> Block | None:
    """A binary search, whose halving has no branch to mispredict."""
    if type(statement) is not Search:
        return None
    (rows, _, start, stop, entry), column = statement
    code = Builder()
    left = code.let("left", stop - start)
    code.assign(entry, start)
    with code.repeat_while(left > 0):
        half = code.let("half", left >> 1)
        code.assign(entry, entry + select(rows.column(entry + half) < column, left - half, ZERO))
        code.assign(left, half)
    return code.block
