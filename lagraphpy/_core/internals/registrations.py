"""Where python-graphblas finds an operator that a statement names by a string, or not at all."""

from __future__ import annotations

from typing import Any

from graphblas.core.operator import TypedOpBase


def registrations(op: TypedOpBase) -> list[tuple[Any, str, Any]]:
    """The attributes that lead to a user's operator: each as its holder, name and value."""
    if "Builtin" in type(op).__name__:
        return []
    found = []
    if op.opclass == "Monoid":
        found.append((op.parent.binaryop, "monoid", op.parent.binaryop.monoid))
    if not op.parent._anonymous:
        holder = op.parent._module
        for name in op.parent.name.split("."):
            if not hasattr(holder, name):
                break
            found.append((holder, name, getattr(holder, name)))
            holder = getattr(holder, name)
    return found
