"""Edge weights: which values are accepted, and the type that they are kept in."""

from __future__ import annotations

import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError, InputTypeError, WeightOverflowError
from .csr import whole_weights
from .internals.kernels import FAST_INT


def as_weights(values: Any) -> np.ndarray:
    """An array or a list of numbers as an integer or float64 array, with no loss."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        if values.dtype.kind == "f":
            return values.astype(np.float64, copy=False)
        return values.astype(np.uint8) if values.dtype.kind == "b" else values
    if isinstance(values, np.ndarray) and values.dtype.kind == "c":
        raise InputError("the weights are complex: take their real part or absolute value first")
    items = values.tolist() if isinstance(values, np.ndarray) else values
    kinds = set(map(type, items))
    if all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds):
        return whole_weights(items if kinds == {int} else [int(item) for item in items])
    for kind in kinds:
        if not issubclass(kind, numbers.Real | Decimal | np.bool_):
            bad = next(item for item in items if type(item) is kind)
            raise InputTypeError(f"a weight must be a real number, not {bad!r}: convert it first")
    try:
        return np.array(items, np.float64)
    except OverflowError:
        raise WeightOverflowError("a weight is too large for a float: scale them down") from None


def narrowed(weights: np.ndarray, n: int) -> np.ndarray | None:
    """A copy in the narrowest type in which no path of n edges overflows; None if all are 1.

    Whole weights become int32 or int64, so that shortest paths are exact and move less memory.
    They become int64 wherever SuiteSparse has no kernels for int32.
    Integers too big for that promise stay 64-bit integers, and `sssp` watches them.
    """
    if not len(weights):
        return None
    low, high = weights.min().item(), weights.max().item()
    if low == high == 1:
        return None
    longest = max(high, -low) * (n + 1)  # NaN if any weight is
    whole = FAST_INT if longest < 2**31 - 1 else np.int64
    if weights.dtype.kind != "f":
        return weights.astype(whole if high < 2**63 else np.uint64)
    if longest < 2**53 and not np.any(weights[:64] % 1):
        integers = weights.astype(whole)
        if np.array_equal(integers, weights):
            return integers
    return weights.copy()
