"""The definition of an operator."""

from __future__ import annotations

import re
from typing import Any

from graphblas.core.operator import OpBase, TypedOpBase
from graphblas.dtypes import UINT64


def builtin_name(op: TypedOpBase) -> tuple[list[str], str | None] | None:
    """The words in a built-in operator's C name, and its type: (["MIN", "PLUS"], "INT32")."""
    if "Builtin" not in type(op).__name__:
        return None
    words = [word for word in op.gb_name.split("_")[1:] if word not in ("SEMIRING", "MONOID")]
    typed = re.fullmatch(r"BOOL|U?INT\d+|F[PC]\d+", words[-1])
    return (words[:-1], words[-1]) if typed else (words, None)


def registered_code(op: TypedOpBase) -> Any:
    """What Numba compiled when a user's operator was registered for this type, if it did.

    Compiling the function again would read its globals anew, and might choose other types.
    """
    function = getattr(op, "_numba_func", None)
    if function is None or getattr(op, "type2", op.type) not in (op.type, None):
        return None
    value, index = op.type.numba_type, UINT64.numba_type
    types = {"UnaryOp": (value,), "BinaryOp": (value, value)}
    return function.overloads.get(types.get(op.opclass, (value, index, index, value)))


def is_anonymous(op: OpBase) -> bool:
    return bool(op._anonymous)
