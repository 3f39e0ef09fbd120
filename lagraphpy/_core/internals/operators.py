"""The definition of an operator."""

from __future__ import annotations

import re
from typing import Any

from graphblas.core.operator import OpBase, TypedOpBase


def builtin_name(op: TypedOpBase) -> tuple[list[str], str | None] | None:
    """The words in a built-in operator's C name, and its type: (["MIN", "PLUS"], "INT32")."""
    if "Builtin" not in type(op).__name__:
        return None
    words = [word for word in op.gb_name.split("_")[1:] if word not in ("SEMIRING", "MONOID")]
    typed = re.fullmatch(r"BOOL|U?INT\d+|F[PC]\d+", words[-1])
    return (words[:-1], words[-1]) if typed else (words, None)


def user_function(op: TypedOpBase) -> Any:
    """The Numba function that a user-defined operator calls, if it has one."""
    return getattr(op, "_numba_func", None)


def is_anonymous(op: OpBase) -> bool:
    return bool(op._anonymous)
