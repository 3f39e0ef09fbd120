"""What every kernel calls: sharing a loop among threads, and the bookkeeping of lists.

A loop is cut into chunks, and posted as the job. Each thread takes its own chunks first,
which keeps it in one region of a deep graph, and then any that are still free. So a thread that is
asleep or has lost its core holds up nobody, unless it was in the middle of a chunk.
"""

from __future__ import annotations

from collections.abc import Callable

from ..compiler.expressions import (
    ONE,
    TRUE,
    ZERO,
    Array,
    Expr,
    as_index,
    cast,
    maximum,
    minimum,
    select,
    variable,
)
from ..compiler.ir import Builder, Return
from ..condition import SAMPLE
from ..operators import BOOL, FLOAT64, INT32, INT64
from .frame import (
    BUDGET,
    COUNT,
    COUNT_LINES,
    COUNTS,
    END,
    FRONTIER_COUNTERS,
    FRONTIER_LIST,
    JOB,
    LINE,
    MOST,
    MOST_CHUNKS,
    NEXT_END,
    NEXT_START,
    SEGMENTS,
    SHARING,
    START,
    SURELY_LIGHT,
    THIN,
    THREADS,
    WEIGHTS,
    WIDE,
    WORK,
)  # fmt: skip
from .instructions import FRAME, WORDS, Atomic, Function, Pause, address_of, call, words_at
from .job import ACTIVE, BOUNDS, DONE, EPOCH, FUNCTION, JOB_FRAME, SLEEP, TAKEN, TOTAL, YIELD

CHUNKS_EACH = 16  # for each thread in a wide loop, to even out the hubs
# While the lists lie with several cores, even an eighth of the work is best done where they are.
WHILE_SHARING = 8
UNEVEN = 13  # tenths: a segment may be so many times its equal share before entries change threads
SPINS, YIELDS = 256, 1024  # an idle thread spins for microseconds, then yields for under 1 ms
LOOP_WORK = 16  # starting a loop takes about as long as visiting so many entries

# An epoch is a job's serial number, and its numbers of segments, threads and chunks.
_BITS = 10


def functions() -> list[Function]:
    return [_function(write) for write in (parallel, serve, take_chunks, wait, swap, goes_on)]


def _function(write: Callable[..., None]) -> Function:
    names = write.__code__.co_varnames[1 : write.__code__.co_argcount]
    arguments, code = tuple(map(variable, names)), Builder()
    write(code, *arguments)
    return Function(write.__name__, arguments, code.block)


def _atomic(code: Builder, operation: str, job: Array, at: Expr | int, *values: Expr) -> Expr:
    result = variable("swapped", BOOL) if operation == "cmpxchg" else variable("seen")
    value, expected = (*values, None, None)[:2]
    code.emit(Atomic(operation, result, job, as_index(at), value, expected, ordered=True))
    return result


def parallel(code: Builder, function: Expr, counters: Expr, cost: Expr) -> None:
    """Run a loop's function over the segments of a list. Returns the number of chunks."""
    lines, job = words_at(counters), words_at(code.let("job", WORDS[JOB]))
    segments, threads = code.let("segments", lines[SEGMENTS]), code.let("threads", WORDS[THREADS])
    total, longest = code.let("total", 0), code.let("longest", 0)
    with code.loop("line", 0, segments * LINE, LINE) as line:
        length = code.let("length", lines[line + END] - lines[line + START])
        code.assign(total, total + length)
        code.assign(longest, maximum(longest, length))
    work = code.let("work", total * cost)
    code.store(WORDS, WORK, WORDS[WORK] + work + LOOP_WORK)
    weighed = select(WORDS[SHARING].ne(0), work * WHILE_SHARING, work)
    sharing = code.let("sharing", (threads > 1) & (total > 1) & (weighed >= WORDS[THIN]))
    code.store(WORDS, SHARING, sharing)
    with code.when(~sharing):
        with code.loop("line", 0, segments * LINE, LINE) as line:
            start, end = (code.let(f"bound{k}", lines[line + k]) for k in (START, END))
            with code.when(start < end):
                call(code, function, FRAME, start, end, 0, 0, 0)
        code.emit(Return(ONE))

    many = minimum(threads * CHUNKS_EACH, MOST_CHUNKS)
    chunks = code.let("chunks", minimum(select(work < WORDS[WIDE], threads, many), total))
    with code.loop("segment", 0, segments) as segment:
        code.store(job, segment * 2 + BOUNDS, lines[segment * LINE + START])
        code.store(job, segment * 2 + BOUNDS + 1, lines[segment * LINE + END])
    is_even = chunks.eq(segments) & (longest * chunks * 10 <= total * UNEVEN)
    code.store(job, TOTAL, select(is_even, ZERO, total))
    code.store(job, FUNCTION, function)
    code.store(job, JOB_FRAME, FRAME)
    code.store(job, DONE, 0)
    epoch = code.let("epoch", (job[EPOCH] >> 3 * _BITS) + 1)
    for number in (segments, threads, chunks):
        code.assign(epoch, epoch << _BITS | number)
    _atomic(code, "store", job, EPOCH, epoch)
    call(code, address_of("take_chunks"), WORDS[JOB], epoch, 0)
    waits = code.let("waits", 0)
    with code.repeat_while(TRUE):
        code.break_if(_atomic(code, "load", job, DONE) >= chunks)
        code.assign(waits, waits + 1)
        call(code, address_of("wait"), WORDS[JOB], waits)
    code.emit(Return(chunks))


# In the next three, the first argument is the job, and not a frame.


def serve(code: Builder, thread: Expr) -> None:
    """Help with each loop that is posted, until no kernel has run for a while."""
    last, waits = code.let("last", 0), code.let("waits", 0)
    with code.repeat_while(TRUE):
        epoch = code.let("epoch", _atomic(code, "load", WORDS, EPOCH))
        with code.when(epoch.ne(last)):
            call(code, address_of("take_chunks"), FRAME, epoch, thread)
            code.assign(last, epoch)
            code.assign(waits, 0)
        with code.when(waits >= SPINS + YIELDS):
            code.break_if(_atomic(code, "load", WORDS, ACTIVE).eq(0))
        code.assign(waits, waits + 1)
        call(code, address_of("wait"), FRAME, waits)


def take_chunks(code: Builder, epoch: Expr, thread: Expr) -> None:
    serial = code.let("serial", epoch >> 3 * _BITS)
    segments, threads, chunks = (
        code.let(name, epoch >> shift * _BITS & 2**_BITS - 1)
        for name, shift in (("segments", 2), ("threads", 1), ("chunks", 0))
    )
    with code.when(thread >= threads):
        code.emit(Return(ZERO))
    own, done = code.let("own", thread * chunks // threads), code.let("done", 0)
    with code.loop("next", own, own + chunks) as following:
        chunk = code.let("chunk", select(following < chunks, following, following - chunks))
        taken = code.let("taken", _atomic(code, "load", WORDS, chunk * LINE + TAKEN))
        with code.when(taken < serial):
            # While a chunk is out, its job cannot end, so the rest of the job stands still.
            with code.when(_atomic(code, "cmpxchg", WORDS, chunk * LINE + TAKEN, serial, taken)):
                _run_chunk(code, chunk, chunks, segments, thread)
                code.assign(done, done + 1)
                with code.when(chunks <= threads):  # tell at once: the others are most likely taken
                    _atomic(code, "add", WORDS, DONE, done)
                    code.assign(done, 0)
    with code.when(done > 0):
        _atomic(code, "add", WORDS, DONE, done)


def _run_chunk(code: Builder, chunk: Expr, chunks: Expr, segments: Expr, thread: Expr) -> None:
    """A chunk is an equal share of the segments end to end, or with a `TOTAL` of 0, one of them."""
    total = code.let("total", WORDS[TOTAL])
    first = code.let("first", total * chunk // chunks)
    last = code.let("last", total * (chunk + 1) // chunks)
    with code.loop("segment", 0, segments) as segment:
        start = code.let("start", WORDS[segment * 2 + BOUNDS])
        length = code.let("length", WORDS[segment * 2 + BOUNDS + 1] - start)
        low = code.let("low", maximum(first, 0))
        whole = total.eq(0) & segment.eq(chunk)
        high = code.let("high", select(whole, length, minimum(last, length)))
        with code.when(low < high):
            bounds = start + low, start + high
            call(code, WORDS[FUNCTION], WORDS[JOB_FRAME], *bounds, thread, chunk, 1)
        code.assign(first, first - length)
        code.assign(last, last - length)


def wait(code: Builder, waits: Expr) -> None:
    with code.when(waits < SPINS):
        code.emit(Pause())
    with code.otherwise():
        function = select(waits < SPINS + YIELDS, WORDS[YIELD], WORDS[SLEEP])
        call(code, function, WORDS[SLEEP + 1])


def swap(code: Builder, counters: Expr) -> None:
    """Make the next list, which names just the present entries, the vector's own."""
    lines = words_at(counters)
    with code.loop("line", 0, lines[SEGMENTS] * LINE, LINE) as line:
        old, start, end = (
            code.let(f"bound{k}", lines[line + k]) for k in (START, NEXT_START, NEXT_END)
        )
        new = {START: start, END: end, NEXT_START: old, NEXT_END: old, COUNT: end - start}
        for word, value in new.items():
            code.store(lines, line + word, value)


def goes_on(code: Builder) -> None:
    """Whether another round follows: `While.holds`, unless the call has done its share of work."""
    size = code.let("size", 0)
    with code.loop("line", 0, WORDS[COUNT_LINES] * LINE, LINE) as line:
        code.assign(size, size + words_at(WORDS[COUNTS])[line])
    with code.when(size.eq(0) | (WORDS[WORK] > WORDS[BUDGET])):
        code.emit(Return(ZERO))
    with code.when((size <= WORDS[SURELY_LIGHT]) | WORDS[WEIGHTS].eq(0)):
        code.emit(Return(cast(size <= WORDS[SURELY_LIGHT], INT64)))
    lines, weights = words_at(WORDS[FRONTIER_COUNTERS]), words_at(WORDS[WEIGHTS])
    rows = Array("", "", INT32, address=WORDS[FRONTIER_LIST])
    stride = code.let("stride", size // SAMPLE + 1)
    taken, load = code.let("taken", 0), code.let("load", 0)
    with code.loop("line", 0, lines[SEGMENTS] * LINE, LINE) as line:
        with code.loop("at", lines[line + START], lines[line + END], stride) as at:
            code.assign(load, load + weights[cast(rows[at], INT64)])
            code.assign(taken, taken + 1)
    load, size, most, taken = (cast(x, FLOAT64) for x in (load, size, WORDS[MOST], taken))
    code.emit(Return(cast(load * size <= most * taken, INT64)))
