"""The schedule for a processor with a few cores: a list of rewrites, and then functions.

Each `Forall` becomes a function of a range, which the runtime hands to the threads in chunks. What
is left of the kernel runs on the caller's thread.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..compiler import ir, prefetch
from ..compiler.arithmetic import add
from ..compiler.expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Array,
    Expr,
    Substitution,
    cast,
    constant,
    minimum,
    node,
    parameter,
    reinterpret,
    select,
    variable,
)
from ..compiler.ir import ABSENT, FLAG, PLACE, PRESENT, Block, Builder, Forall, Statement, rewrite
from ..compiler.rewrites import expand_entries, expand_reduce, expand_search
from ..operators import BOOL, INT32, INT64, Monoid
from . import simd
from .frame import COUNT, END, GOES_ON, LINE, NEXT_END, PARALLEL, SEGMENTS, START, SWAP
from .instructions import (
    CHUNK,
    FIRST,
    FRAME,
    LAST,
    LOOP_ARGUMENTS,
    SHARED,
    THREAD,
    WORDS,
    Atomic,
    Function,
    address_of,
    call,
)

GROUP = 4  # entries of a row that are read together; few rows of a road map are longer
COPIES = parameter("", "copies")  # of each accumulator
STRIPE = parameter("", "stripe")  # iterations in a row that go to the same copy


def rounds(block: Block) -> list[Function]:
    """A kernel that repeats one round, up to `limit` times.

    It returns the number of rounds times 2¹⁶, plus 1 and a guard's number if one has failed.
    """
    limit, done, code = variable("limit"), variable("rounds"), Builder()

    def failure(s: Statement) -> Block | None:
        return [ir.Return((done << 16) + s.value + 1)] if type(s) is ir.Return else None

    block = rewrite(block, privatize)
    block = rewrite(block, prefetch.along_list)
    block = rewrite(block, sum_in_groups)
    code.assign(done, 0)
    with code.repeat_while(TRUE):
        code.emit(*rewrite(block, failure))
        code.assign(done, done + 1)
        code.break_if(done.eq(limit))
        code.break_if(call(code, WORDS[GOES_ON], FRAME).eq(0))
    code.emit(ir.Return(done << 16))
    return functions(code.block, limit)


def functions(block: Block, *arguments: Expr) -> list[Function]:
    """The rewrites that every kernel needs. The last function is the kernel."""
    for rule in (search_short_rows, expand_entries, expand_reduce, atomic_if_shared):
        block = rewrite(block, rule)
    made: list[Function] = []
    block = rewrite(block, partial(outline, made))
    made.append(Function("kernel", arguments, block))
    stored = Substitution({}, _as_stored)
    return [
        f._replace(body=rewrite(ir.substitute(f.body, stored), _prefetch_as_stored)) for f in made
    ]


# Rewrites of loops.


def privatize(loop: Statement) -> Block | None:
    """Give each thread its own copy of a loop's accumulators, and add the copies up afterwards.

    A copy always gets the same iterations, so a sum of floats is the same in every run. Until the
    copies are added up, a value that is not the identity needs no flag, which saves a cache miss.
    """
    if type(loop) is not Forall or not loop.accumulators:
        return None
    copy, code = variable("copy"), Builder()
    by_values = {accumulator.values: accumulator for accumulator in loop.accumulators}

    def to_copy(s: Statement) -> Block | None:
        if type(s) is ir.Store and any(s.array == x.flags for x in loop.accumulators):
            return []
        if type(s) is not ir.AtomicUpdate or s.values not in by_values:
            return None
        (monoid, values, flags, size), update = by_values[s.values], Builder()
        at = update.let("own", s.at + copy * size)
        total = update.let("own_total", add(monoid, values[at], s.term))
        update.store(values, at, total)
        with update.when(_is_identity(total, monoid)):
            update.store(flags, at, PRESENT)
        return update.block

    cost = (loop.stop - loop.start) * loop.cost // COPIES
    with (
        code.inside(loop._replace(item=copy, body=[], start=ZERO, stop=COPIES, cost=cost)),
        code.loop("stripe", loop.start + copy * STRIPE, loop.stop, COPIES * STRIPE) as stripe,
        code.loop(loop.item.what, stripe, minimum(stripe + STRIPE, loop.stop)),
    ):
        code.emit(*rewrite(loop.body, to_copy))
    for number, accumulator in enumerate(loop.accumulators):
        _add_copies(code, f"{loop.name}_merge_{number}", accumulator)
    return code.block


def _add_copies(code: Builder, name: str, accumulator: ir.Accumulator) -> None:
    """Leave the sums and their flags in the first copy, and the others clean."""
    (monoid, values, flags, size), i = accumulator, variable("i")

    def has(at: Expr) -> Expr:
        return flags[at].ne(ABSENT) | ~_is_identity(values[at], monoid)

    with code.inside(Forall(name, "", i, [], [], stop=size)):
        total, found = code.let("total", values[i]), code.let("found", has(i))
        with code.loop("at", i + size, COPIES * size, size) as at:
            present = code.let("present", has(at))
            code.assign(total, add(monoid, total, values[at], present))
            code.assign(found, found | present)
            code.store(values, at, ir.start_of(monoid))
            code.store(flags, at, ABSENT)
        code.store(values, i, total)
        code.store(flags, i, found)


def _is_identity(x: Expr, monoid: Monoid) -> Expr:
    if x.dtype.kind != "f":
        return x.eq(ir.start_of(monoid))
    bits = np.dtype(f"i{x.dtype.itemsize}")  # NaN equals nothing, and -0.0 equals 0.0
    return reinterpret(x, bits).eq(int(monoid.start.view(bits)))


def sum_in_groups(loop: Statement) -> Block | None:
    """Read a row that is only summed in groups of a fixed length, so that a short one has no
    branch to guess. A group is summed in pairs, so that one addition waits for the group before.
    """
    if type(loop) is not ir.Entries or loop.until is not FALSE or len(loop.body) != 1:
        return None
    (span, column, [reduction], _), code = loop, Builder()
    if type(reduction) is not ir.Reduce or any(x.op == "user" for x in ir.parts_of(loop.body)):
        return None
    (monoid, total, found), term, given = reduction
    narrow = monoid._replace(add=monoid.add._replace(takes=term.dtype, gives=term.dtype))
    first, last = code.let("row_first", span.start), code.let("row_last", span.stop)

    def add_group(entries: list[tuple[Expr, Expr]]) -> None:
        members = []
        for member, (entry, inside) in enumerate(entries):
            code.assign(span.entry, entry)
            code.assign(column, span.rows.column(span.entry))
            present = code.let("present", inside & given) if given is not TRUE else inside
            members.append(code.let(f"term{member}", select(present, term, ir.start_of(narrow))))
            if given is not TRUE:
                code.assign(found, found | present)
        while len(members) > 1:
            members = [add(narrow, *pair) for pair in zip(members[::2], members[1::2], strict=True)]
        code.assign(total, add(monoid, total, cast(members[0], monoid.dtype)))

    if given is TRUE:
        code.assign(found, found | (first < last))
    groups: Block = []
    with code.into(groups), code.repeat_while(first + GROUP < last):
        prefetch.gathers(code, span.rows, column, [term], first, GROUP)
        add_group([(first + member, TRUE) for member in range(GROUP)])
        code.assign(first, first + GROUP)
    with code.when(first + GROUP < last):
        code.emit(_for_each_width(groups, span.rows))
    with code.when(first < last):
        rest = [(minimum(first + k, last - 1), first + k < last) for k in range(1, GROUP)]
        add_group([(first, TRUE), *rest])
    return code.block


def _for_each_width(block: Block, rows: ir.Rows) -> Statement:
    """A loop once for each width of the indices, which makes a sum a fifth faster."""

    def with_indices_of(dtype: np.dtype) -> Block:
        def typed(x: Expr) -> Expr:
            if x.op != "load" or x.what != rows.indices:
                return x
            return cast(Array(rows.owner, "indices", dtype)[x.args[0]], INT64)

        return ir.substitute(block, Substitution({}, typed))

    is_wide = parameter(rows.owner, "wide").ne(0)
    return ir.If(is_wide, with_indices_of(INT64), with_indices_of(np.dtype(np.uint32)))


def search_short_rows(search: Statement) -> Block | None:
    """In a short row, count the lesser columns, which takes no branch."""
    if type(search) is not ir.Search:
        return None
    (rows, _, start, stop, entry), column = search
    code = Builder()
    with code.when((start < stop) & (stop - start <= GROUP)):
        lesser = start
        for k in range(GROUP):
            is_less = rows.column(minimum(start + k, stop - 1)) < column
            lesser += cast(is_less & (start + k < stop) if k else is_less, INT64)
        code.assign(entry, lesser)
    with code.otherwise():
        code.emit(*expand_search(search) or ())
    return code.block


def atomic_if_shared(s: Statement) -> Block | None:
    """An atomic instruction is slow, so a loop that runs on one thread does without."""
    code, shared = Builder(), SHARED.ne(0)
    if type(s) is ir.TestAndSet:
        with code.when(s.flags[s.at].eq(ABSENT)):
            old = code.let("old_flag", constant(ABSENT, FLAG))
            with code.when(shared):
                code.emit(Atomic("xchg", old, s.flags, s.at, constant(PRESENT, FLAG)))
            with code.otherwise():
                code.store(s.flags, s.at, PRESENT)
            with code.when(old.eq(ABSENT)):
                code.emit(*s.body)
    elif type(s) is ir.AtomicUpdate:
        with code.repeat_while(TRUE):
            old = code.let("old", s.values[s.at])
            new, swapped = code.let("new", add(s.monoid, old, s.term)), variable("swapped", BOOL)
            with code.when(~shared):
                code.store(s.values, s.at, new)
                code.emit(ir.Break())
            code.emit(Atomic("cmpxchg", swapped, s.values, s.at, new, old))
            code.break_if(swapped)
    elif type(s) is ir.FetchAndIncrement:
        with code.when(shared):
            code.emit(Atomic("add", s.variable, s.array, s.at, ONE))
        with code.otherwise():
            code.assign(s.variable, s.array[s.at])
            code.store(s.array, s.at, s.variable + 1)
    return code.block or None


# Loops as functions.


def outline(made: list[Function], s: Statement) -> Block | None:
    """Add a `Forall`'s function to `made`, and leave a call of the runtime in its place."""
    code = Builder()
    if type(s) is ir.Swap:
        call(code, WORDS[SWAP], FRAME, parameter(s.slot, "counters"))
    elif type(s) is Forall:
        made.append(Function(s.name, LOOP_ARGUMENTS, _chunk_of(s), is_hot=True))
        if s.work_list is None:
            counters = FRAME
            for word, value in {START: s.start, END: s.stop, SEGMENTS: ONE}.items():
                code.store(WORDS, word, value)
        else:
            counters = parameter(s.work_list, "counters")
        # Threads would only wait for each other at a common counter.
        contended = any(type(x) is Atomic and x.operation == "add" for x in ir.walk(s.body))
        arguments = FRAME, address_of(s.name), counters, ZERO if contended else s.cost
        chunks = call(code, WORDS[PARALLEL], *arguments, name="chunks")
        for number, (monoid, total, found) in enumerate(s.sums):
            totals, seen = _partial_sums(s, number)
            with code.loop("chunk", 0, chunks) as chunk, code.when(seen[chunk]):
                code.assign(total, add(monoid, total, totals[chunk]))
                code.assign(found, TRUE)
                code.store(seen, chunk, False)
    return code.block or None


def _partial_sums(loop: Forall, number: int) -> tuple[Array, Array]:
    """Each chunk's part of a sum, and whether it has one. No chunk has one between two loops."""
    owner, dtype = f"{loop.name}_{number}", loop.sums[number].monoid.dtype
    return Array(owner, "partial_sums", dtype), Array(owner, "partial_sums_seen", BOOL)


def _chunk_of(loop: Forall) -> Block:
    """The ends of the lists, the counts and the sums stay in variables while the loop runs."""
    code, counters = Builder(), dict[tuple[int, int], Expr]()

    def counter(slot: int, word: int) -> Expr:
        return counters.setdefault((slot, word), variable(f"counter_{slot}_{word}"))

    def in_own_segment(s: Statement) -> Block | None:
        new = Builder()
        if type(s) is ir.Count:
            new.assign(counter(s.slot, COUNT), counter(s.slot, COUNT) + s.change)
        elif type(s) is ir.Append:  # it is written before it is known to stay
            end = counter(s.slot, NEXT_END if s.to_next else END)
            new.store(Array(s.slot, "list", INT32), end, s.item)
            if s.value is not None:
                new.store(Array(s.slot, "values", s.value.dtype), end, s.value)
            new.assign(end, end + cast(s.given, INT64))
        return new.block or None

    body = rewrite(loop.body, in_own_segment)
    places = {key: (Array(key[0], "counters", INT64), THREAD * LINE + key[1]) for key in counters}
    code.emit(*loop.setup)
    for key, (array, at) in places.items():
        code.assign(counters[key], array[at])
    for monoid, total, found in loop.sums:
        code.emit(ir.Assign(total, ir.start_of(monoid)), ir.Assign(found, FALSE))
    first = FIRST
    if simd.can_vectorize(loop, body):
        first = simd.whole_groups(code, loop, body, list(counters.values()), FIRST, LAST)
    with code.loop((loop.item if loop.work_list is None else PLACE).what, first, LAST):
        if loop.work_list is not None:
            code.assign(loop.item, cast(Array(loop.work_list, "list", INT32)[PLACE], INT64))
        code.emit(*body)
    for key, (array, at) in places.items():
        code.store(array, at, counters[key])
    for number, (monoid, total, found) in enumerate(loop.sums):
        totals, seen = _partial_sums(loop, number)
        with code.when(found):
            code.store(
                totals,
                CHUNK,
                select(seen[CHUNK], add(monoid, totals[CHUNK], total, seen[CHUNK]), total),
            )
            code.store(seen, CHUNK, True)
    return code.block


# Matrices as SuiteSparse stores them, so that one kernel reads them all in place.


def _stored_place(array: Array, at: Expr) -> Expr:
    if (
        array.field == "indices" and array.dtype == INT32
    ):  # those of 64 bits are read by their low half
        return at << parameter(array.owner, "wide")
    if array.field == "data":  # where all entries have one value, `varies` is 0; else all ones
        return at & parameter(array.owner, "varies")
    return at


def _as_stored(x: Expr) -> Expr:
    return node("load", x.dtype, x.what, _stored_place(x.what, *x.args)) if x.op == "load" else x


def _prefetch_as_stored(s: Statement) -> Block | None:
    return [s._replace(at=_stored_place(*s))] if type(s) is ir.Prefetch else None
