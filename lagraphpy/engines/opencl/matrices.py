"""A matrix on a device, which is uploaded once, and again only if it has changed."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from graphblas import Matrix

from ..._core import internals
from ..._core.csr import CSR
from ..compiler.interface import FAR_AHEAD
from ..facts import is_scattered
from .devices import MOST_INDEX, Buffer, Device

T = TypeVar("T")


class Upload(NamedTuple):
    """The arguments of an `ir.Rows`, as `layout` and `prefetch` name them, and its longest row."""

    indptr: Buffer
    longest: int
    indices: Buffer
    data: Buffer | None
    varies: int
    nrows: int
    entries: int
    scattered: int
    offset: int = 0
    first_row: int = 0

    @property
    def gathers(self) -> int:
        return self.entries - 3 * FAR_AHEAD if self.scattered else 0


def kept(
    device: Device, owner: Any, role: Any, make: Callable[[], T], arrays: Sequence[np.ndarray] = ()
) -> T:
    """What `make` uploads, for as long as `owner` lives and `arrays` stay as they are.

    SuiteSparse does not tell when an object changes, so the arrays are compared with a copy.
    """
    key, now = (id(owner), role), [array.view(f"u{array.itemsize}") for array in arrays]
    if (known := device.uploads.get(key)) is not None:
        upload, before, _ = known
        if len(now) == len(before) and all(map(np.array_equal, now, before)):
            return upload
        del known, upload, before
        device.uploads.pop(key, None)

    def forget(_: Any) -> None:
        device.uploads.pop(key, None)
        device.trim()

    upload = make()
    device.uploads[key] = upload, [array.copy() for array in now], weakref.ref(owner, forget)
    return upload


def _indptr(device: Device, indptr: np.ndarray) -> tuple[Buffer, int]:
    return device.upload(indptr, np.int32), int(np.diff(indptr).max(initial=0))


def _indices(device: Device, indices: np.ndarray) -> tuple[Buffer, int]:
    return device.upload(indices, np.int32), int(is_scattered(indices))


def _data(csr: CSR, iso_value: Any, dtype: np.dtype) -> np.ndarray:
    return np.array([iso_value], dtype) if csr.weights is None else csr.weights


def uploaded(device: Device, csr: CSR, iso_value: Any, dtype: np.dtype | None) -> Upload:
    """New arrays on the device. They have values only if a `dtype` is given."""
    if len(csr.indices) > MOST_INDEX:
        raise device.unable("counts the entries of a matrix in 32 bits")
    indptr, (indices, scattered) = _indptr(device, csr.indptr), _indices(device, csr.indices)
    data = None if dtype is None else device.upload(_data(csr, iso_value, dtype))
    varies = 0 if csr.weights is None else -1
    return Upload(*indptr, indices, data, varies, csr.size, len(csr.indices), scattered)


def resident(device: Device, matrix: Matrix, csr: CSR, iso_value: Any, with_data: bool) -> Upload:
    """The upload of a matrix whose arrays these are. Blocks of rows share that of the whole."""
    dtype, loan = matrix.dtype.np_type if with_data else None, internals.loan_of(matrix)
    if loan is None or len(loan.whole) > MOST_INDEX:
        arrays = [csr.indptr, csr.indices]
        if dtype is not None:
            arrays.append(_data(csr, iso_value, dtype))
        return kept(
            device, matrix, with_data, lambda: uploaded(device, csr, iso_value, dtype), arrays
        )
    whole, (starts, _, weights) = loan.whole, loan.arrays
    indices, scattered = kept(device, whole, "indices", lambda: _indices(device, whole))
    indptr = kept(device, starts, "indptr", lambda: _indptr(device, starts))
    data = kept(device, weights, "data", lambda: device.upload(weights)) if with_data else None
    sizes = csr.size, len(csr.indices)
    return Upload(*indptr, indices, data, 0 if loan.iso else -1, *sizes, scattered, loan.offset)
