"""The schedule for OpenCL: a list of rewrites, and then kernels.

Each `Forall` becomes a kernel whose work groups take its iterations in turn, neighbouring lanes
taking neighbouring ones, so that their reads are coalesced. The statements between two of them
become a kernel for one work item. The host launches these in order, and carries out each `Swap`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..compiler import ir, prefetch
from ..compiler.expressions import (
    FALSE,
    ONE,
    ZERO,
    Array,
    Expr,
    Key,
    Substitution,
    cast,
    constant,
    minimum,
    parameter,
    select,
    variable,
)
from ..compiler.ir import PLACE, Block, Builder, Forall, Statement, rewrite
from ..compiler.rewrites import (
    expand_entries,
    expand_reduce,
    expand_search,
    without_dead_assignments,
)
from ..compiler.row_signature import RowSignature
from ..compiler.signature import Slot
from ..operators import BOOL, INT32, INT64, builtin_monoid
from . import intersections, lanes, layout
from .functions import inline
from .instructions import GROUP, GROUPS, LANE, Atomic, Barrier, Flush, Grid, Kernel, local

UINT32 = np.dtype(np.uint32)
# They are never reset, and wrap round. Each has a parameter that says where it stood at the launch.
COUNTERS = Array("", "counters", UINT32)
ENDED_EARLY = "", "loops_ended_early"  # a counter, on a device that limits its loops
CHUNK = parameter("", "chunk")  # iterations that a group of one lane takes at a time

Rule = Callable[[Statement], Block | None]


class Target(NamedTuple):
    """What a schedule depends on, of a device."""

    grid: Grid
    float64: bool
    limits_loops: bool


class Schedule(NamedTuple):
    """Attributes
    ----------
    steps : list of Kernel or Swap
    cells : dict
        The type of the values of each slot that is stored as cells.
    """

    steps: list[Kernel | ir.Swap]
    cells: dict[int, np.dtype]

    @property
    def kernels(self) -> list[Kernel]:
        return [step for step in self.steps if isinstance(step, Kernel)]


def of_vectors(block: Block, slots: Sequence[Slot], target: Target) -> Schedule:
    """A failed guard leaves 1 plus its number in the flag of a scalar after the last slot."""
    status = Array(len(slots), "flags", INT64)

    def note_failure(s: Statement) -> Block | None:
        return [ir.Store(status, ZERO, s.value + 1), s] if type(s) is ir.Return else None

    rules: list[Rule] = [note_failure]
    if target.grid.lanes == 1:
        rules += [prefetch.along_list, _prefetch_gathers]
    else:
        rules += [partial(lanes.share_rows, target.grid)]
    scalars = {k for k, slot in enumerate(slots) if slot.kind == "scalar"} | {len(slots)}
    return scheduled(block, target, rules, slots, frozenset(scalars))


def of_rows(block: Block, signature: RowSignature, target: Target, in_parts: bool) -> Schedule:
    """Its loop runs from "start" to "stop": over rows, or with several lanes over their entries."""
    row_sums = {op.out for op in signature.ops if op.kind == "rows"}
    rules: list[Rule] = [intersections.by_rows, partial(intersections.add_to_rows, row_sums)]
    if in_parts:
        rules += [partial(intersections.within_block, signature.ops[0].inputs[1])]
    elif target.grid.lanes == 1:
        rules += [partial(prefetch.inner_rows, banded=bool(signature.bands))]
    if target.grid.lanes > 1:
        rules += [intersections.by_edges]
    rules += [partial(intersections.merge_or_search, target.grid)]
    return scheduled(block, target, rules, signature.slots)


def scheduled(
    block: Block,
    target: Target,
    rules: Sequence[Rule] = (),
    slots: Sequence[Slot] = (),
    scalars: frozenset[int] = frozenset(),
) -> Schedule:
    """Apply these rewrites, and then those that every kernel needs."""
    for rule in rules:
        block = rewrite(block, rule)
    cells = {int(slot): slots[int(slot)].dtype for slot in layout.accumulators(block)}
    for rule in (layout.update_first, layout.exchange_flag, expand_entries):
        block = rewrite(block, rule)

    def finished(kernel: Kernel) -> Kernel:
        body = rewrite(rewrite(kernel.body, expand_search), expand_reduce)
        body = layout.as_stored(ir.substitute(body, Substitution({}, inline)), cells, scalars)
        return kernel._replace(body=without_dead_assignments(body))

    steps = _split(block, target)
    return Schedule([finished(x) if isinstance(x, Kernel) else x for x in steps], cells)


def _prefetch_gathers(loop: Statement) -> Block | None:
    """In a row that is summed to its end: what a later entry will look up."""
    if type(loop) is not ir.Entries or loop.until is not FALSE:
        return None
    code, terms = Builder(), [s.term for s in loop.body if type(s) is ir.Reduce]
    prefetch.gathers(code, loop.span.rows, loop.column, terms, loop.span.entry, 1)
    return [loop._replace(body=code.block + loop.body)]


# Loops as kernels.


def _split(block: Block, target: Target) -> list[Kernel | ir.Swap]:
    """No variable outlasts a kernel, so a sum starts in the serial kernel that follows its loop."""
    steps: list[Kernel | ir.Swap] = []
    sums = {x for s in block if type(s) is Forall for part in s.sums for x in part[1:]}
    starts = {s.variable: s for s in block if type(s) is ir.Assign and s.variable in sums}
    code = Builder()

    def end_serial_kernel() -> None:
        if any(type(s) is ir.Store for s in ir.walk(code.block)):
            steps.append(Kernel(f"serial_{len(steps)}", [ir.If(LANE.eq(0), code.block, [])]))
        code.block = []

    for s in block:
        if type(s) is ir.Swap:
            steps.append(s)
        elif type(s) is Forall:
            end_serial_kernel()
            steps.append(_kernel_of(s, target))
            for number, part in enumerate(s.sums):
                totals, seen = _partial_sums(s, number)
                code.emit(starts[part.total], starts[part.found])
                with code.loop("group", 0, parameter(s.name, "groups")) as group:
                    code.emit(ir.Reduce(part, totals[group], seen[group]))
        else:
            code.emit(s)
    end_serial_kernel()
    return steps


def _partial_sums(loop: Forall, number: int) -> tuple[Array, Array]:
    """Each group's part of a sum, and whether it has one."""
    owner, dtype = f"{loop.name}_{number}", loop.sums[number].monoid.dtype
    return Array(owner, "partial_sums", dtype), Array(owner, "partial_sums_seen", BOOL)


def _kernel_of(loop: Forall, target: Target) -> Kernel:
    code, counting = Builder(), _Counting(loop.body, target)
    code.emit(*loop.setup)
    for monoid, total, found in loop.sums:
        code.emit(ir.Assign(total, ir.start_of(monoid)), ir.Assign(found, FALSE))
    counting.begin(code)
    code.emit(*rewrite(_iterations(loop, target.grid), counting.in_group))
    for number, part in enumerate(loop.sums):
        lanes.sum_over_lanes(code, target.grid, part)
        with code.when(LANE.eq(0)):
            for array, value in zip(_partial_sums(loop, number), part[1:], strict=True):
                code.store(array, GROUP, value)
    counting.end(code)
    return Kernel(loop.name, code.block, loop, tuple(counting.keys))


def _iterations(loop: Forall, grid: Grid) -> Block:
    code, place, body = Builder(), loop.item, loop.body
    start, stop = loop.start, code.let(prefetch.LAST.what, stop_of(loop))
    if loop.work_list is not None:
        listed = cast(Array(loop.work_list, "list", INT32)[PLACE], INT64)
        place, body = PLACE, [ir.Assign(loop.item, listed), *body]
    if grid.lanes == 1:
        with code.loop("first", start + GROUP * CHUNK, stop, GROUPS * CHUNK) as first:
            with code.loop(place.what, first, minimum(first + CHUNK, stop)):
                code.emit(*body)
        return code.block
    # A tile has an iteration for each lane.
    is_balanced = any(type(s) is lanes.Balanced for s in ir.walk(body))
    share = lanes.SHARE if is_balanced else constant(1)
    tiles = (stop - start + (grid.lanes - 1)) // grid.lanes
    with code.loop("unit", GROUP, tiles * share, GROUPS) as unit:
        tile = code.let("tile", unit // share)
        code.assign(place, start + tile * grid.lanes + LANE)
        lanes.converge(code, grid, body, code.let("active", place < stop), unit - tile * share)
        code.emit(Flush())
    return code.block


def stop_of(loop: Forall) -> Expr:
    return loop.stop if loop.work_list is None else parameter(loop.work_list, "length")


class _Counting:
    """The rewrite of a loop's appends and counts, which a group gathers before it goes to memory.

    New items of a list are staged in local memory, and one atomic operation makes room for all.
    """

    def __init__(self, body: Block, target: Target) -> None:
        self._grid, self._limits_loops = target.grid, target.limits_loops
        appends = [s for s in ir.walk(body) if type(s) is ir.Append]
        self._lists = sorted({(s.slot, "next_" if s.to_next else "") for s in appends})
        self._counted = sorted({s.slot for s in ir.walk(body) if type(s) is ir.Count})
        self.keys: list[Key] = []

    def _add(self, code: Builder, key: Key, amount: Expr) -> Expr:
        """Add to a counter. Returns what others have added to it since the launch."""
        if key not in self.keys:
            self.keys.append(key)
        number, old = self.keys.index(key), variable("counted", UINT32)
        code.emit(Atomic("add", old, COUNTERS, constant(number), cast(amount, UINT32)))
        return cast(old - cast(parameter("", f"counter{number}"), UINT32), INT64)

    def _stage(self, slot: int) -> tuple[Array, Array]:
        """The staged items, and their number. Several lanes may stage nearly two chunks."""
        items = local(f"{{{slot}}}_staged", INT32, 2 * self._grid.chunk)
        return items, local(f"{{{slot}}}_staged_count", INT32)

    def _gain(self, slot: int) -> ir.Sum:
        gain, found = variable(f"{{{slot}}}_gain"), variable(f"{{{slot}}}_counted", BOOL)
        return ir.Sum(builtin_monoid("plus", INT64), gain, found)

    def begin(self, code: Builder) -> None:
        for slot in self._counted:
            code.emit(ir.Assign(self._gain(slot).total, ZERO))
            code.emit(ir.Assign(self._gain(slot).found, FALSE))
        for slot, _ in self._lists:
            with code.when(LANE.eq(0)):
                code.store(self._stage(slot)[1], 0, 0)
            code.emit(Barrier())

    def in_group(self, s: Statement) -> Block | None:
        code = Builder()
        if type(s) is ir.Count:
            code.emit(ir.Reduce(self._gain(s.slot), s.change))
        elif type(s) is Flush:
            for slot, which in self._lists:
                self._flush(code, slot, which, self._grid.chunk)
        elif type(s) is ir.Append and self._grid.lanes > 1:
            (items, count), end = self._stage(s.slot), variable("end", INT32)
            with code.when(s.given):
                code.emit(Atomic("add", end, count, ZERO, constant(1, INT32)))
                code.store(items, cast(end, INT64), s.item)
        elif type(s) is ir.Append:  # it is written before it is known to stay
            items, count = self._stage(s.slot)
            end = code.let("end", count[0] + cast(s.given, INT32))
            code.store(items, cast(count[0], INT64), s.item)
            code.store(count, 0, end)
            with code.when(end.eq(self._grid.chunk)):
                self._flush(code, s.slot, "next_" if s.to_next else "", 1)
        else:
            return None
        return code.block

    def _flush(self, code: Builder, slot: int, which: str, least: int) -> None:
        """Copy the staged items to their list, if there are `least` of them."""
        (items, count), start = self._stage(slot), local("flush_start", INT64)
        code.emit(Barrier())
        flushed = code.let("flushed", select(count[0] >= least, cast(count[0], INT64), ZERO))
        leads = LANE.eq(0) & (flushed > 0)
        with code.when(leads):
            length = slot, f"{which}length"
            code.store(start, 0, parameter(*length) + self._add(code, length, flushed))
        code.emit(Barrier())
        with code.loop("staged", LANE, flushed, self._grid.lanes) as at:
            code.store(Array(slot, f"{which}list", INT32), start[0] + at, items[at])
        with code.when(leads):
            code.store(count, 0, 0)
        code.emit(Barrier())

    def end(self, code: Builder) -> None:
        for slot, which in self._lists:
            self._flush(code, slot, which, 1)
        for slot in self._counted:
            lanes.sum_over_lanes(code, self._grid, self._gain(slot))
            with code.when(LANE.eq(0)):
                self._add(code, (slot, "entries"), self._gain(slot).total)
        if self._limits_loops:
            # The turns lost in races cannot be foreseen, so try one more loop, of two or three.
            # A compiler would drop a test of the loop's own condition.
            probe = code.let("probe", 0)
            with code.loop("probe_turn", 0, (CHUNK & 1) + 2):
                code.assign(probe, probe * probe + 1)
            with code.when(probe < 2):
                self._add(code, ENDED_EARLY, ONE)
