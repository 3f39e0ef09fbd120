"""Moving arrays into and out of an object, or looking at them where they lie, without a copy."""

from __future__ import annotations

import ctypes
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from graphblas import Matrix, Vector
from graphblas.exceptions import check_status
from suitesparse_graphblas import ffi, lib
from suitesparse_graphblas.utils import claim_buffer, unclaim_buffer

from .elsewhere import Held, keeper_of
from .objects import adopt

INDEX, FLAG = np.dtype(np.int64), np.dtype(bool)

# Each format lists its arrays of indices or flags, which the values follow.
_FORMATS = {
    "Bitmap": ["int8_t"],
    "BitmapR": ["int8_t"],
    "CSC": ["GrB_Index"],
    "CSR": ["GrB_Index", "GrB_Index"],
}


def store_as(collection: Matrix | Vector, storage: str) -> None:
    """Keep an object as a "sparse" list of entries by row, or as a "bitmap" with O(1) look-up."""
    code = lib.GxB_SPARSE if storage == "sparse" else lib.GxB_BITMAP
    held = collection._parent
    handle = held.handle[0] if type(held) is Held else collection._carg
    if isinstance(collection, Matrix):
        setter = lib.GxB_Matrix_Option_set_INT32
        check_status(setter(handle, lib.GxB_FORMAT, lib.GxB_BY_ROW), collection)
    else:
        setter = lib.GxB_Vector_Option_set_INT32
    check_status(setter(handle, lib.GxB_SPARSITY_CONTROL, code), collection)


def keeps_bitmap(collection: Matrix | Vector) -> bool:
    """Whether a bitmap that is given to the object stays one. If not, its arrays may be freed."""
    kind, allowed = type(collection).__name__, ffi.new("int32_t*")
    getter = getattr(lib, f"GxB_{kind}_Option_get_INT32")
    check_status(getter(collection._carg, lib.GxB_SPARSITY_CONTROL, allowed), collection)
    return allowed[0] in (lib.GxB_AUTO_SPARSITY, lib.GxB_BITMAP)


def _pack(
    handle: Any, kind: type, form: str, arrays: Sequence[np.ndarray], iso: bool, entries: int
) -> int:
    pointers = [
        ffi.new(f"{item}**", ffi.from_buffer(f"{item}*", array))
        for item, array in zip((*_FORMATS.get(form, ()), "void"), arrays, strict=True)
    ]
    rest = {
        "Bitmap": (entries,),
        "BitmapR": (entries,),
        "CSC": (entries, True),
        "CSR": (False,),
    }.get(form, ())
    function = getattr(lib, f"GxB_{kind.__name__}_pack_{form}")
    return function(handle, *pointers, *(a.nbytes for a in arrays), iso, *rest, ffi.NULL)


def _unpack(
    handle: Any, kind: type, form: str, *, as_is: bool, kept: Any = (ffi, lib, _FORMATS)
) -> tuple[int, list[Any]]:
    """The status, and the addresses of the arrays."""
    ffi, lib, formats = kept  # the globals may be gone at exit
    pointers = [ffi.new(f"{item}**") for item in (*formats.get(form, ()), "void")]
    sizes, flags = ffi.new("GrB_Index[4]"), ffi.new("bool[2]")
    iso, jumbled = (flags, flags + 1) if as_is else (ffi.NULL, ffi.NULL)
    rest = {"Bitmap": (sizes + 3,), "BitmapR": (sizes + 3,), "CSR": (jumbled,)}.get(form, ())
    function = getattr(lib, f"GxB_{kind.__name__}_unpack_{form}")
    status = function(
        handle, *pointers, *(sizes + k for k in range(len(pointers))), iso, *rest, ffi.NULL
    )
    return status, [pointer[0] for pointer in pointers]


def give(collection: Matrix | Vector, form: str, *arrays: np.ndarray, entries: int = 0) -> None:
    """Make `arrays` the contents of an object. Each must own its memory, and is lost."""
    handle, kind, allowed = collection._carg, type(collection).__name__, ffi.new("int32_t*")
    getattr(lib, f"GxB_{kind}_Option_get_INT32")(handle, lib.GxB_SPARSITY_CONTROL, allowed)
    for array in arrays:  # first, so that a Ctrl-C cannot leave the memory with two owners
        unclaim_buffer(array)
    check_status(_pack(handle, type(collection), form, arrays, False, entries), collection)
    if allowed[0] != lib.GxB_AUTO_SPARSITY:  # packing has made it forget its formats
        restore = getattr(lib, f"GxB_{kind}_Option_set_INT32")
        check_status(restore(handle, lib.GxB_SPARSITY_CONTROL, allowed[0]), collection)


def take(collection: Matrix | Vector, form: str) -> list[np.ndarray]:
    """Empty an object, and return its arrays as "Full" or "Bitmap", with "R" for a matrix."""
    status, addresses = _unpack(collection._carg, type(collection), form, as_is=False)
    check_status(status, collection)
    dtypes = [FLAG] * (len(addresses) - 1) + [collection.dtype.np_type]
    size = math.prod(collection.shape)
    return [claim_buffer(ffi, at, size, dtype) for at, dtype in zip(addresses, dtypes, strict=True)]


class Loan:
    """Lets an empty object read arrays in place, as an input only, until `end` or its death.

    `whole` is the array of indices that a matrix's own are a slice of, from `offset` on.
    """

    def __init__(
        self, collection: Matrix | Vector, form: str, arrays: list[np.ndarray], iso: bool = False
    ) -> None:
        self.arrays, self.iso, self.whole, self.offset = arrays, iso, arrays[-2:][0], 0
        self._handle, self._kind, self._form = collection.gb_obj, type(collection), form
        if form == "CSR":  # any other format would make SuiteSparse free or move the arrays
            store_as(collection, "sparse")
        collection._parent = self  # python-graphblas leaves the freeing of it to its parent
        check_status(_pack(self._handle[0], self._kind, form, arrays, iso, 0), collection)

    def end(self, collection: Matrix | Vector) -> None:
        check_status(_unpack(self._handle[0], self._kind, self._form, as_is=True)[0], collection)
        self._form = ""
        collection._parent = None

    def __del__(self, unpack: Any = _unpack, lib: Any = lib) -> None:  # globals may be gone at exit
        form = getattr(self, "_form", "")
        if form and not unpack(self._handle[0], self._kind, form, as_is=True)[0]:
            getattr(lib, f"GrB_{self._kind.__name__}_free")(self._handle)


def loan_of(collection: Matrix | Vector) -> Loan | None:
    return collection._parent if type(collection._parent) is Loan else None


def sampler(sparse: Vector) -> Callable[[int], tuple[np.ndarray, np.ndarray]]:
    """A function that returns the indices and values of about k entries of a work vector.

    It looks at the entries where they lie. `to_coo` would first sort and copy them all.
    """
    dtype, indices, values = sparse.dtype.np_type, ffi.new("GrB_Index**"), ffi.new("void**")
    sizes, flags, allowed = ffi.new("GrB_Index[3]"), ffi.new("bool[2]"), ffi.new("int32_t*")
    outputs = indices, values, sizes, sizes + 1, flags, sizes + 2, flags + 1, ffi.NULL

    def sample(k: int) -> tuple[np.ndarray, np.ndarray]:
        if keeper := keeper_of(sparse):
            return keeper.sample(k)
        handle = sparse._carg
        lib.GxB_Vector_Option_get_INT32(handle, lib.GxB_SPARSITY_CONTROL, allowed)
        if status := lib.GxB_Vector_unpack_CSC(handle, *outputs):
            check_status(status, sparse)
        (index_bytes, value_bytes, entries), (iso, jumbled) = sizes, flags
        try:
            stride = max(entries // k, 1)
            rows = np.frombuffer(ffi.buffer(indices[0], 8 * entries), INDEX)[::stride].copy()
            held = ffi.buffer(values[0], dtype.itemsize * (1 if iso else entries))
            found = np.frombuffer(held, dtype)[::stride]
            return rows, found.repeat(len(rows)) if iso else found.copy()
        finally:
            lib.GxB_Vector_pack_CSC(
                handle, indices, values, index_bytes, value_bytes, iso, entries, jumbled, ffi.NULL
            )
            lib.GxB_Vector_Option_set_INT32(handle, lib.GxB_SPARSITY_CONTROL, allowed[0])

    return sample


class Peek(NamedTuple):
    """Where SuiteSparse keeps an object's arrays. The addresses hold until the object changes."""

    form: str  # "hypersparse", "sparse", "bitmap" or "full"
    by_column: bool
    iso: bool
    entries: int  # the length of `indices`, `flags` and `values`
    indptr: int
    flags: int
    indices: int
    values: int


_FORMS = {1: "hypersparse", 2: "sparse", 4: "bitmap", 8: "full"}


def _peek(collection: Matrix | Vector) -> Peek:
    # GraphBLAS.h spells out the fields of an iterator, because its macros read them.
    fields = ffi.new("int64_t[32]")
    is_vector = type(collection) is Vector
    attach = lib.GxB_Vector_Iterator_attach if is_vector else lib.GxB_Matrix_Iterator_attach
    if status := attach(ffi.cast("GxB_Iterator", fields), collection._carg, ffi.NULL):
        check_status(status, collection)
    entries, _, _, _, indptr, _, flags, indices, values, _, bits = ffi.unpack(fields + 5, 11)
    form, iso, by_column = _FORMS.get(bits & 0xFF, ""), bits >> 32 & 1, bits >> 40 & 1
    return Peek(form, bool(by_column), bool(iso), entries, indptr, flags, indices, values)


@functools.cache
def can_peek() -> bool:
    """Whether this SuiteSparse lays its iterators out as `peek` expects."""
    arrays = [np.array([0, 1, 2]), np.array([1, 0]), np.array([3.0])]
    probe = adopt(Matrix(float, 2, 3))
    Loan(probe, "CSR", arrays, iso=True)
    indptr, indices, values = (array.ctypes.data for array in arrays)
    return _peek(probe) == ("sparse", False, True, 2, indptr, 0, indices, values)


def peek(collection: Matrix | Vector) -> Peek | None:
    """Look at an object without changing it, so that other threads may go on reading it."""
    return _peek(collection) if can_peek() else None


def array_at(address: int, length: int, dtype: Any) -> np.ndarray:
    """The memory at an address as an array, which does not keep that memory alive."""
    if not length:
        return np.empty(0, dtype)
    size = length * np.dtype(dtype).itemsize
    return np.frombuffer((ctypes.c_char * size).from_address(address), dtype)
