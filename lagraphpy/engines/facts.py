"""Looking at a segment's objects: what a kernel may rely on, and a matrix's arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from graphblas import Matrix

from .._core import internals
from .._core.csr import CSR
from .._core.views import csr_of
from .compiler.signature import Facts, Slot, Translation
from .partition import Segment
from .registry import NoKernel
from .statements import Program

DENSE = 16  # with more than one entry in so many, a vector is a poor one to loop over
CACHED = 1 << 18  # fewer indices stay in the cache
NEAR = 1 << 11  # the processor fetches ahead by itself where a row's indices lie so close

_NOTHING, _DENSE, _FULL = Facts(), Facts(dense=True), Facts(full=True, dense=True)


def observe(program: Program, segment: Segment) -> tuple[Facts, ...]:
    """The facts of each of `segment.operands`."""
    return tuple([_facts(program, segment, number) for number in segment.operands])


def _facts(program: Program, segment: Segment, number: int) -> Facts:
    operand, thing = segment.template.operands[number], program.operand(number)
    if operand.kind in ("stack", "indices"):
        return _FULL if operand.kind == "indices" else _NOTHING
    if internals.is_literal(thing) and thing.dtype.np_type.kind == "b":
        return _FULL._replace(truth=bool(thing._carg))
    entries = internals.count(thing)
    if number in segment.factors:
        check_not_hypersparse(thing)
        return Facts(dense=entries * DENSE > max(thing.shape), by_column=is_by_column(thing))
    if entries == (size := math.prod(thing.shape)):
        return _FULL
    return _DENSE if entries * DENSE > size else _NOTHING


def translation(segment: Segment, facts: tuple[Facts, ...], compact_pulls: bool) -> Translation:
    known = dict(zip(segment.operands, facts, strict=True))
    return Translation(
        segment.template, segment.statements, segment.frontiers, segment.local, known, compact_pulls
    )


def slot_names(program: Program, operands: list[int | None], slots: Sequence[Slot]) -> list[str]:
    """What the step calls the object in each slot, or else what kind of thing it is."""
    from .compiler.python import identifiers

    names = [slot.role or slot.kind for slot in slots]
    for slot, number in enumerate(operands):
        if number is not None:
            names[slot] = program.operand_name(number) or names[slot]
    return identifiers(names)


def check_not_hypersparse(matrix: Matrix) -> None:
    if max(matrix.shape) > max(1 << 24, 64 * internals.count(matrix)):
        raise NoKernel("its matrices are hypersparse")


def is_by_column(matrix: Matrix) -> bool:
    """Whether a kernel reads the matrix's columns in place, and not its rows or a copy of them."""
    seen = None if internals.loan_of(matrix) else internals.peek(matrix)
    return seen is not None and seen.by_column and seen.form == "sparse"


def is_scattered(indices: np.ndarray) -> bool:
    """Whether the columns of a row lie so far apart that it pays to prefetch at them."""
    if len(indices) < CACHED:
        return False
    at = np.arange(1, len(indices), len(indices) // 64)
    return int(np.count_nonzero(np.abs(indices[at] - indices[at - 1]) > NEAR)) > len(at) / 3


def stored_rows(matrix: Matrix, by_column: bool) -> tuple[CSR, Any]:
    """`csr_of` the matrix, or of its transpose if `by_column`, which it must be stored as."""
    if not by_column:
        return csr_of(matrix)
    seen = internals.peek(matrix)
    assert seen is not None
    values = internals.array_at(seen.values, 1 if seen.iso else seen.entries, matrix.dtype.np_type)
    indptr = internals.array_at(seen.indptr, matrix.ncols + 1, np.int64)
    indices = internals.array_at(seen.indices, seen.entries, np.int64)
    return CSR(indptr, indices, None if seen.iso else values), values[0] if seen.iso else 0
