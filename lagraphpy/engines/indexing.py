"""Indexing a vector by another vector, where python-graphblas takes only an array.

An array has to be read out of the vector, which would end a step. These two are statements.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from graphblas import Vector, binary
from graphblas.exceptions import DimensionMismatch

from .._core import internals
from .._core.internals import PythonCall
from ..errors import InputTypeError


def gather(v: Vector, index: Vector) -> Vector:
    """Look a vector up at the positions that another holds: `v[index.to_dense()].new()`.

    Parameters
    ----------
    v : graphblas.Vector
    index : graphblas.Vector
        Integers, with an entry at every position.

    Returns
    -------
    graphblas.Vector
        Its entry k is that of `v` at `index[k]`, and is absent where that one is.

    Examples
    --------
    >>> from graphblas import Vector
    >>> from lagraphpy import gather
    >>> parent = Vector.from_dense([0, 0, 1, 2])
    >>> gather(parent, parent).to_dense().tolist()
    [0, 0, 0, 1]
    """
    _check_vectors("gather", index, v=v)
    out = Vector(v.dtype, index.shape[0])
    PythonCall.of(_extract, out, v, index).submit()
    return out


def scatter(out: Vector, index: Vector, values: Vector, accum: Any = None) -> None:
    """Write to the positions that a vector holds: `out(accum)[index.to_dense()] << values`.

    Parameters
    ----------
    out : graphblas.Vector
    index : graphblas.Vector
        Integers, with an entry at every position.
    values : graphblas.Vector
        Of the same size as `index`.
    accum : graphblas monoid, or the binary operator of one, optional
        It combines an entry of `out` with all of the values for its position. An assignment in
        python-graphblas takes only the last of them, and so does this without `accum`.

    Examples
    --------
    >>> from graphblas import Vector, monoid
    >>> from lagraphpy import scatter
    >>> least = Vector.from_dense([9, 9, 9])
    >>> scatter(least, Vector.from_dense([0, 0, 2]), Vector.from_dense([4, 5, 6]), monoid.min)
    >>> least.to_dense().tolist()
    [4, 9, 6]
    """
    _check_vectors("scatter", index, out=out, values=values)
    if values.shape != index.shape:
        raise DimensionMismatch(
            f"scatter needs a value for each of {index.shape[0]} indices, not {values.shape[0]}"
        )
    if accum is None:
        PythonCall.of(_assign_at, out, values, index).submit()
        return
    over = _monoid_of(accum, values.dtype)
    combined = Vector(over.type, out.shape[0])
    PythonCall.of(_scatter, combined, values, index, over).submit()
    out(accum) << combined


def _extract(out: Vector, v: Vector, index: Vector) -> None:
    out << v[_positions(index)]


def _assign_at(out: Vector, values: Vector, index: Vector) -> None:
    out[_positions(index)] << values.dup()  # `values` may be `out` itself


def _scatter(out: Vector, values: Vector, index: Vector, over: Any) -> None:
    positions, size = _positions(index), out.shape[0]
    if len(positions) and not -size <= int(positions.min()) <= int(positions.max()) < size:
        raise IndexError(f"scatter was given an index outside a vector of size {size}")
    present, numbers = values.dup(over.type).to_coo()
    targets = positions[present].astype(np.int64) % max(size, 1)
    out << Vector.from_coo(targets, numbers, over.type, size=size, dup_op=over.binaryop)


def _positions(index: Vector) -> np.ndarray:
    # Not the TypeError of `to_dense`: python-graphblas would catch that, if it came late.
    if index.nvals < index.size:
        raise IndexError("an index needs an entry at every position")
    return index.to_dense()


def _check_vectors(function: str, index: Any, **others: Any) -> None:
    for name, value in {"index": index, **others}.items():
        if type(value) is not Vector:
            raise InputTypeError(
                f"{function} takes a graphblas Vector as {name}, not {type(value).__name__}"
            )
    if index.dtype.np_type.kind not in "iu":
        raise InputTypeError(f"{function} needs an index of integers, not of {index.dtype}")


def _monoid_of(accum: Any, dtype: internals.DataType) -> Any:
    """The typed monoid of an accumulator."""
    if isinstance(accum, str):
        accum = binary.from_string(accum)
    over = accum
    if not isinstance(accum, internals.Monoid) and getattr(accum, "opclass", None) != "Monoid":
        over = getattr(accum, "monoid", None)
    if over is None:
        raise InputTypeError(
            f"scatter combines values in any order, so accum must be a monoid, not {accum!r}"
        )
    return over if isinstance(over, internals.TypedOpBase) else over[dtype]
