"""Telling a Boolean mask from a list of vertices, though True equals 1 and False equals 0."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from graphblas import Vector

from ..errors import InputTypeError
from .labels import Labels, is_missing

BOOLEAN = bool | np.bool_


def is_mask(values: object) -> bool:
    """Whether `values` is a collection of True and False, perhaps with gaps.

    A mapping or a vector is read by its keys, so it is a mask only if it leaves some of them out.
    """
    if is_vector(values):
        vector: Any = values
        return vector.dtype == bool and not vector.to_coo()[1].all()
    if isinstance(values, Mapping):
        return is_mask(values.values()) and not all(values.values())
    if isinstance(values, np.ndarray) and (values.dtype != object or not values.ndim):
        return values.dtype == bool and values.size > 0
    if hasattr(values, "to_pylist"):  # an Arrow column, whose items are scalars of its own
        values = values.to_pylist()
    if not isinstance(values, Collection):
        return False
    found = False
    for value in values:
        if isinstance(value, BOOLEAN):
            found = True
        elif isinstance(value, Collection) or not is_missing(value):
            return False
    return found


def is_vector(values: object) -> bool:
    """Whether `values` is a `graphblas.Vector`, or an expression for one."""
    return isinstance(values, Vector) or getattr(type(values), "output_type", None) is Vector


def mask_message(what: str) -> str:
    return (
        f"{what} is a Boolean mask, and a list of vertices is needed: pass those at which it is "
        "true, as in mask.index[mask] for a pandas Series, or np.array(G.labels)[mask]"
    )


def refuse_mask(labels: Labels, values: object, what: str) -> None:
    """Raise if `values`, called `what`, is a mask, unless True or False is a label."""
    if is_mask(values) and not has_boolean_names(labels):
        raise InputTypeError(mask_message(what))


def has_boolean_names(labels: Labels) -> bool:
    rows = (labels.find(name) for name in (False, True))
    return any(row is not None and isinstance(labels[row], BOOLEAN) for row in rows)
