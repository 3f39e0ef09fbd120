"""Cutting a template into segments: those that a kernel can run, and those left to SuiteSparse."""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

from .._core import internals
from .compiler.row_signature import Band, RowTranslation
from .compiler.signature import Shape, Translation
from .registry import NoKernel
from .template import Operation, Template

MOST_INDEX = 2**31 - 1  # a kernel counts in 32 bits
# A matrix of frontiers has a place for every entry that it could have. That is affordable if it is
# small, or else if it has few frontiers.
SMALL_CELLS, MOST_CELLS, FEW_FRONTIERS = 1 << 23, 1 << 28, 256


class Segment:
    """Statements that run together.

    Attributes
    ----------
    kind : str
        "vectors", "rows" (a product of matrices, row by row) or "suitesparse".
    statements : range
    local : set of int
        The temporaries that no other segment uses.
    operands : list of int
        All the others that it uses.
    frontiers : set of shapes
        Those of the matrices that count as vectors.
    factors : set of int
        The matrices that its vectors are multiplied by. One may have the shape of the frontiers.
    bands : dict
        The `Band` that each of its operands stands for, if any.
    reason : str
        Why it has no kernel.
    """

    def __init__(self, template: Template, kind: str, statements: range, reason: str = "") -> None:
        self.template, self.kind, self.statements, self.reason = template, kind, statements, reason
        self.frontiers: frozenset[Shape] = frozenset()
        self.factors: frozenset[int | None] = frozenset()
        self.bands: dict[int, Band] = {}
        inside, outside = set[int](), set[int]()
        for number, s in enumerate(template.operations):
            (inside if number in statements else outside).update((s.out, *s.reads()))
        self.local = frozenset(x for x in inside - outside if template.operands[x].temporary)
        self.operands = sorted(inside - self.local)


class _Sizes(NamedTuple):
    """What a partition depends on, of the lengths of a program's dimensions."""

    unusable: frozenset[int]
    small: frozenset[Shape]
    narrow: frozenset[Shape]


@functools.lru_cache(maxsize=1024)
def partition(template: Template, dimensions: tuple[int, ...]) -> list[Segment]:
    """The segments, in order. A band that is never built is in none."""
    unusable = frozenset(k for k, length in enumerate(dimensions) if not 0 < length <= MOST_INDEX)
    small, narrow = set(), set()
    for shape in {operand.shape for operand in template.operands if len(set(operand.shape)) == 2}:
        lengths = [dimensions[k] for k in shape]
        if math.prod(lengths) <= SMALL_CELLS:
            small.add(shape)
        if math.prod(lengths) <= MOST_CELLS and min(lengths) <= FEW_FRONTIERS:
            narrow.add(shape)
    return _partition(template, _Sizes(unusable, frozenset(small), frozenset(narrow)))


@functools.lru_cache(maxsize=1024)
def _partition(template: Template, sizes: _Sizes) -> list[Segment]:
    if any(_is_misread(template, s) for s in template.operations):
        reason = "it selects by a number of another type than the vector's"
        return [Segment(template, "suitesparse", range(len(template.operations)), reason)]
    frontiers, segments, at = _frontier_shapes(template, sizes), list[Segment](), 0
    while at < len(template.operations):
        segments.append(_longest_segment(template, at, frontiers, sizes.unusable))
        segments[-1].frontiers, at = frontiers, segments[-1].statements.stop
    return _without_bands(template, segments)


def _is_misread(template: Template, s: Operation) -> bool:
    """SuiteSparse 9 reads a selection's thunk in the operand's type, without converting it.

    The result then depends on how the operand is stored, which a neighbour's kernel would change.
    """
    if s.kind != "select" or not internals.builtin_name(s.op) or not s.op.name.startswith("value"):
        return False
    types = template.operands[s.inputs[0]].dtype.name, s.op.type.name
    return types[0] != types[1] and types != ("INT32", "INT64")


def _frontier_shapes(template: Template, sizes: _Sizes) -> frozenset[Shape]:
    """Frontiers are multiplied by a square matrix, and last from one round to the next."""
    operands, operations = template.operands, template.operations
    products = [s for s in operations if s.kind == "mxm"]
    lasting = {operands[s.out].shape for s in operations if not operands[s.out].temporary}
    if not products:
        return sizes.narrow & lasting
    advancing = {
        operands[s.out].shape
        for s in products
        if any(len(set(operands[x].shape)) == 1 for x in s.inputs)
    }
    shapes = advancing & lasting
    transposed = {shape[::-1] for shape in shapes}
    return (sizes.small | sizes.narrow) & (shapes | transposed)


def _longest_segment(
    template: Template, start: int, frontiers: frozenset[Shape], unusable: frozenset[int]
) -> Segment:
    operations, reason = template.operations, ""
    usable = start
    while usable < len(operations) and not _has_dimension(template, operations[usable], unusable):
        usable += 1
    if usable == start:
        reason = "it has a dimension of 0, or of 2³¹ or more"
        return Segment(template, "suitesparse", range(start, start + 1), reason)

    translation = Translation(template, range(start, usable), frontiers, as_far_as_possible=True)
    if translation.translated:
        segment = Segment(template, "vectors", range(start, start + translation.translated))
        slots = zip(translation.operands, translation.signature.slots, strict=True)
        segment.factors = frozenset(number for number, slot in slots if slot.kind == "matrix")
        return segment
    reason = translation.reason
    for stop in range(usable, start, -1) if operations[start].kind == "mxm" else ():
        try:
            RowTranslation(template, range(start, stop))
            return Segment(template, "rows", range(start, stop))
        except NoKernel as obstacle:
            reason = str(obstacle)
    return Segment(template, "suitesparse", range(start, start + 1), reason)


def _has_dimension(template: Template, s: Operation, dimensions: frozenset[int]) -> bool:
    return any(dimensions.intersection(template.operands[x].shape) for x in (s.out, *s.reads()))


def _without_bands(template: Template, segments: list[Segment]) -> list[Segment]:
    """Drop each `tril` or `triu` of an unchanging matrix that is only multiplied row by row."""
    operations, kept = template.operations, []
    for segment in segments:
        band = _band(template, segment.statements.start)
        out = operations[segment.statements.start].out
        users = [other for other in segments if other is not segment and out in other.operands]
        if band and segment.kind == "suitesparse" and all(_reads_rows(x, out) for x in users):
            for user in users:
                user.bands[out] = band
        else:
            kept.append(segment)
    return kept


def _band(template: Template, number: int) -> Band | None:
    s, operands = template.operations[number], template.operands
    if s.kind != "select" or not internals.builtin_name(s.op) or s.op.name not in ("tril", "triu"):
        return None
    (source, diagonal), written = s.inputs, [other.out for other in template.operations]
    plain = s.fresh and s.mask is None and s.accum is None and not s.transposed[0]
    unchanging = written.count(s.out) == 1 and source not in written and diagonal not in written
    alike = operands[source][:3] == operands[s.out][:3]
    if plain and unchanging and alike and operands[diagonal].dtype.np_type.kind == "i":
        return Band(s.op.name, source, diagonal, number)
    return None


def _reads_rows(segment: Segment, operand: int) -> bool:
    """Whether only the kernel reads it. A result that is kept is written through its mask."""
    if segment.kind != "rows":
        return False
    operations = segment.template.operations
    ops = RowTranslation(segment.template, segment.statements).signature.ops
    finished = [operations[op.statement] for op in ops if op.kind == "keep"]
    return not any(s.mask and s.mask.operand == operand for s in finished)
