"""Taking several indices at once, in a loop that does the same arithmetic at each.

LLVM's own vectorizer takes longer than all the rest of compiling, and may not reorder a sum.
"""

from __future__ import annotations

import numpy as np

from ..compiler import ir
from ..compiler.arithmetic import add
from ..compiler.expressions import FALSE, ZERO, Expr, node, parts, variable
from ..compiler.ir import Block, Builder, Forall

LANES = 8
# The operations that have an instruction for each lane.
_LANE_WISE = (
    "constant", "variable", "load", "add", "sub", "mul", "neg", "and", "or", "xor", "not", "lt",
    "le", "eq", "ne", "select", "cast", "min", "max", "reinterpret",
)  # fmt: skip


def lanes_of(dtype: np.dtype) -> np.dtype:
    return np.dtype((dtype, LANES))


def can_vectorize(loop: Forall, body: Block) -> bool:
    """Whether the body has no branch, and uses its index only to load and to store there."""
    if loop.work_list is not None or any(type(s) not in (ir.Assign, ir.Store) for s in body):
        return False
    values = [s.value for s in body]
    if loop.item in values or any(type(s) is ir.Store and s.at is not loop.item for s in body):
        return False
    for x in parts(values):
        if (x.args == (loop.item,)) != (x.op == "load") or (x.op != "load" and loop.item in x.args):
            return False
        is_of_floats = x.dtype.kind == "f" and (x.op == "div" or x.what in ("fabs", "sqrt"))
        if x.op not in _LANE_WISE and not is_of_floats:
            return False
    return True


def whole_groups(
    code: Builder, loop: Forall, body: Block, counters: list[Expr], first: Expr, last: Expr
) -> Expr:
    """Run the body for as many whole groups of lanes as there are. Returns where the rest starts.

    Each lane has its own part of the loop's sums, and of the `counters` that the body adds to.
    """
    assigned = {s.variable for s in body if type(s) is ir.Assign}
    known: dict[Expr, Expr] = {}

    def widened(x: Expr) -> Expr:
        if x not in known:
            if x in assigned:
                known[x] = variable(x.what, lanes_of(x.dtype))
            elif x.op == "load":
                known[x] = node("load", lanes_of(x.dtype), x.what, *x.args)
            elif x.args:
                known[x] = node(x.op, lanes_of(x.dtype), x.what, *map(widened, x.args))
            else:
                known[x] = node("broadcast", lanes_of(x.dtype), None, x)
        return known[x]

    def lane(x: Expr, number: Expr) -> Expr:
        return node("lane", x.dtype, None, widened(x), number)

    sums = [total for total in loop.sums if total.total in assigned]
    for monoid, total, found in sums:
        code.assign(widened(total), widened(ir.start_of(monoid)))
        code.assign(widened(found), widened(FALSE))
    for counter in counters:
        code.assign(widened(counter), widened(ZERO))
    rest = code.let("rest", last - (last - first & LANES - 1))
    with code.loop(loop.item.what, first, rest, LANES):
        for s in body:
            if type(s) is ir.Assign:
                code.assign(widened(s.variable), widened(s.value))
            else:
                code.emit(s._replace(value=widened(s.value)))
    with code.loop("lane", 0, LANES if sums or counters else 0) as number:
        for monoid, total, found in sums:
            code.assign(total, add(monoid, total, lane(total, number), lane(found, number)))
            code.assign(found, found | lane(found, number))
        for counter in counters:
            code.assign(counter, counter + lane(counter, number))
    return rest
