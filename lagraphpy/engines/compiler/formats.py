"""The format that each vector takes, which follows from how the loops use it."""

from __future__ import annotations

from typing import NamedTuple

from ..operators import BOOL
from .effects import Effects, assuming, first_overwrite, slots_gathered, slots_read
from .expressions import TRUE
from .fusion import FusedLoop, Fusion
from .interface import Format, Interface, Vector
from .signature import Op, Signature, Slot


class Options(NamedTuple):
    """What a device allows of a plan.

    Attributes
    ----------
    races : bool
        Whether a push may read what other iterations write, as `direct` and `in_place` ones do.
    lists : bool
        Whether a vector may be a `Format.LIST`.
    float64 : bool
        Whether long sums of float32 may be taken in float64.
    """

    races: bool = True
    lists: bool = True
    float64: bool = True


ANY_PLAN = Options()


class Plan:
    """The loops of a signature, and the format of each vector that is stored between two of them.

    Attributes
    ----------
    direct : dict
        The pushes that take effect as they go, by their slot, with the slot of their mask. Their
        monoid is `any`, so the first term is the result, and the loop then closes the mask to all
        later terms.
    in_place : dict
        The pushes whose useful terms lower (or raise) a full vector at once, by their slot, with
        that vector's. The loop would only have copied the results there.
    """

    def __init__(self, signature: Signature, options: Options = ANY_PLAN) -> None:
        fusion, self.options = Fusion(signature), options
        self._ops, self._dense = signature.ops, fusion.dense
        self.slots, self.evaluator, self.loops = signature.slots, fusion.evaluator, fusion.loops
        self.in_place: dict[int, int] = {}
        listed: set[int] = set()
        looked_up: set[int] = set()
        for loop in self.loops:
            if options.races:
                self._try_in_place(loop)
            listed |= self._listed(loop)
            looked_up |= self._looked_up(loop)
        stored = listed | looked_up | {slot for p in self.loops for slot in p.effects.outputs}
        self.formats = {
            slot: self._format(slot, slot in listed, slot in looked_up)
            for slot in sorted(stored)
            if self.slots[slot].kind == "vector"
        }
        self.direct: dict[int, int] = {}
        for loop in self.loops:
            if options.races and (push := loop.push) and push.mask and self._is_direct(loop):
                self.direct[push.out] = push.mask.slot
                del self.formats[push.out]
        self._add_compactions()
        for loop in self.loops:
            self._choose_work_list(loop)
        self.guards = [op for loop in self.loops for op in loop.before if op.kind == "guard"]

    def rebuilds(self, loop: FusedLoop, slot: int) -> bool:
        """Whether the loop meets every entry of an output, and so lists them all anew."""
        visited = loop.iteration_set
        return visited is None or slot in visited or slot in loop.overwritten

    def accumulates(self, push: Op) -> bool:
        """Whether a push adds its terms up in values of its own, which start as the identity."""
        return not push.op.monoid.is_builtin("any") and push.out not in self.in_place

    def interface(self) -> Interface:
        pushes = {loop.push.out: loop.push for loop in self.loops if loop.push}
        written = {op.out for op in self._ops if op.kind != "guard"}
        written |= {op.inputs[0] for op in self._ops if op.kind == "restore"}
        given = {k for k in range(len(self.slots)) if first_overwrite(k, self._ops) is None}
        unions = {loop.work_list for loop in self.loops if len(loop.iteration_set or ()) > 1}
        vectors = {}
        for slot, form in self.formats.items():
            push = pushes.get(slot)
            identity = push.op.monoid.identity if push and self.accumulates(push) else None
            privatized = push is not None and form is Format.BITMAP and identity is not None
            vectors[slot] = Vector(form, slot in pushes or slot in unions, identity, privatized)
        full = self.evaluator.full
        return Interface(
            slots=self.slots,
            vectors=vectors,
            written=frozenset(written),
            full=frozenset(full),
            needs_full=frozenset(k for k in full if k in given or self.slots[k].facts.full),
            needs_dense=frozenset(given & self._dense - full),
            guards=tuple((op.statement, op.inputs) for op in self.guards),
        )

    def _try_in_place(self, loop: FusedLoop) -> None:
        if loop.push is None or loop.bound is None or loop.iteration_set != (loop.push.out,):
            return
        (bound, test), before = loop.bound, self.evaluator.before
        result, old = before(loop.push.out).value, before(bound).value
        effects = loop.effects.rewritten(assuming({test: TRUE}))
        if (
            bound in self.evaluator.full
            and bound not in loop.push.reads()
            and (bound in effects.outputs and effects.outputs[bound].value is result)
            and bound not in slots_read(effects.roots())
        ):
            loop.effects = effects.rewritten(assuming({result: old}))
            self.in_place[loop.push.out] = bound

    def _choose_work_list(self, loop: FusedLoop) -> None:
        if loop.iteration_set and (loop.push or len(loop.iteration_set) == 1):
            loop.work_list = loop.iteration_set[0]
        elif loop.iteration_set:
            assert loop.shape is not None
            loop.work_list = len(self.slots)
            self.slots += (Slot("vector", BOOL, loop.shape, temporary=True, role="union"),)
            self.formats[loop.work_list] = Format.SPARSE_SET

    def _format(self, slot: int, listed: bool, looked_up: bool) -> Format:
        if slot in self.evaluator.full:
            return Format.FULL
        if not listed:
            return Format.BITMAP
        return Format.LIST if self.options.lists and not looked_up else Format.SPARSE_SET

    def _listed(self, loop: FusedLoop) -> set[int]:
        listed = set()
        if loop.iteration_set is not None:
            listed |= {*loop.iteration_set, *loop.overwritten}
        if loop.push is not None:
            listed |= {loop.push.out, loop.push.inputs[0]} - {None, *self._dense}
        return listed

    def _looked_up(self, loop: FusedLoop) -> set[int]:
        visited, roots = loop.iteration_set or (), list(loop.effects.roots())
        read = slots_read(roots) | (loop.effects.outputs.keys() - loop.overwritten)
        read = read - {*visited} if len(visited) == 1 else read | {*visited}
        read |= slots_gathered(roots) | {op.inputs[0] for op in loop.pulls()}
        if (push := loop.push) is not None:
            read |= {push.out} | slots_read([loop.wanted, loop.useful])
            read |= {push.inputs[0]} & self._dense
            if push.kind == "scatter":
                read.add(push.inputs[1])
        return read - {None}

    def _is_direct(self, loop: FusedLoop) -> bool:
        push, outputs = loop.push, loop.effects.outputs
        assert push is not None and push.mask is not None
        mask, source = push.mask, push.inputs[0]
        return (
            push.op.monoid.is_builtin("any")
            and loop.iteration_set == (push.out,)
            and (mask.structural and mask.complement)
            and self.formats.get(mask.slot) is Format.BITMAP
            and (mask.slot in outputs and outputs[mask.slot].has is TRUE)
            and (source not in outputs or self.formats[source] is Format.LIST)
            and all(self.formats[slot] is Format.LIST for slot in loop.overwritten)
        )

    def _add_compactions(self) -> None:
        """Add a loop for each list that would otherwise fill up with tombstones."""
        for slot, form in self.formats.items():
            writers = [loop for loop in self.loops if slot in loop.effects.outputs]
            if form is not Format.SPARSE_SET or any(self.rebuilds(loop, slot) for loop in writers):
                continue
            old = self.evaluator.before(slot)
            kept = assuming({old.has: TRUE})
            if any(kept(loop.effects.outputs[slot].has) is not TRUE for loop in writers):
                self.loops.append(compaction := FusedLoop())
                compaction.shape, compaction.iteration_set = self.slots[slot].shape, (slot,)
                compaction.effects = Effects({slot: old._replace(has=TRUE)}, {})
