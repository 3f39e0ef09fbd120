"""Looking at a segment's objects: what a kernel may rely on, and a matrix's arrays."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from graphblas import Matrix

from .._core import internals
from .._core.csr import CSR
from .._core.views import csr_of
from .compiler.signature import Facts, Translation
from .partition import Segment
from .registry import NoKernel
from .statements import Program

DENSE = 16  # with more than one entry in so many, a vector is a poor one to loop over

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
    if operand.kind == "matrix" and operand.shape not in segment.frontiers:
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


def slot_names(program: Program, operands: list[int | None], kinds: list[str]) -> list[str]:
    """What the step calls the object in each slot, or else what kind of thing it is."""
    from .compiler.python import identifiers

    numbers = operands + [None] * (len(kinds) - len(operands))
    given = [None if number is None else program.operand_name(number) for number in numbers]
    return identifiers([name or kind for name, kind in zip(given, kinds, strict=True)])


def check_not_hypersparse(matrix: Matrix) -> None:
    if max(matrix.shape) > max(1 << 24, 64 * internals.count(matrix)):
        raise NoKernel("its matrices are hypersparse")


def is_by_column(matrix: Matrix) -> bool:
    """Whether a kernel reads the matrix's columns in place, and not its rows or a copy of them."""
    seen = None if internals.loan_of(matrix) else internals.peek(matrix)
    return seen is not None and seen.by_column and seen.form == "sparse"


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
