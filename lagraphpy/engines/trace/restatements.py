"""Statements for which python-graphblas would read a value, said again without that."""

from __future__ import annotations

from typing import Any

from graphblas import Scalar, binary, unary

from ..._core import internals
from ..._core.internals import Call

DUPLICATIONS = ("GrB_Vector_dup", "GrB_Matrix_dup", "GrB_Scalar_dup")


def restate_duplication(call: Call) -> None:
    """`dup` as a new object and an assignment."""
    out, original = map(internals.owner, call.arguments)
    internals.allocate(out)
    out << original


def restate_scalar_update(out: Scalar, value: Any, accum: Any) -> bool:
    """`s << t` and `s << v.reduce(allow_empty=False)`. False if the update is neither."""
    if accum is not None or internals.is_literal(out):
        return False
    if type(value) is Scalar and not internals.is_literal(value):
        out << value.apply(unary.identity)
        return True
    if not (reduction := internals.forced_reduction(value)):
        return False
    operand, monoid = reduction
    if monoid.type != out.dtype or monoid.name == "any" or internals.has_user_type(out):
        return False
    with internals.listening(None):
        identity = monoid.identity
    out.value = Scalar.from_value(identity, out.dtype, is_cscalar=True)
    # The result replaces the identity. Combining the two would lose the `min` of only NaN.
    out(binary.second) << (operand.reduce if operand.ndim == 1 else operand.reduce_scalar)(monoid)
    return True
