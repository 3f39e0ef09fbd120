"""Cheap ways to do what python-graphblas does slowly with a vector, a matrix or a scalar."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from graphblas import Matrix, Scalar, Vector
from graphblas.core.mask import Mask
from graphblas.core.matrix import TransposedMatrix
from graphblas.core.utils import _Pointer, libget
from graphblas.exceptions import check_status, check_status_carg
from suitesparse_graphblas import ffi, lib

Collection = TypeVar("Collection", Matrix, Vector)

_OBJECTS = (Scalar, Vector, Matrix)  # by their number of dimensions
# The attributes that `resize` changes.
SHAPE_FIELDS = {Scalar: (), Vector: ("_size",), Matrix: ("_nrows", "_ncols")}


def adopt(collection: Collection) -> Collection:
    """Break the object's reference cycle. Its `.ss` dies with it, so it is not for users."""
    collection.ss = type(collection.ss)(weakref.proxy(collection))
    return collection


def is_adopted(collection: Matrix | Vector) -> bool:
    """Whether the object is one of this package's own, which no user and no other thread has."""
    return type(collection.ss._parent) in weakref.ProxyTypes


def counter(thing: Matrix | Vector | Scalar) -> Callable[[], int]:
    """A still cheaper `count`, for as long as no engine takes hold of `thing`."""
    if is_literal(thing):
        return lambda: thing.nvals
    found, handle = ffi.new("GrB_Index*"), thing._carg
    nvals = getattr(lib, f"GrB_{type(thing).__name__}_nvals")

    def entries() -> int:
        if status := nvals(found, handle):
            check_status(status, thing)
        return found[0]

    return entries


def is_literal(thing: Any) -> bool:
    """Whether `thing` is a scalar that goes to C by value, as a Python number does."""
    return type(thing) is Scalar and thing._is_cscalar


def has_user_type(thing: Any) -> bool:
    """Whether `thing` is an object whose type is not built in."""
    return type(thing) in _OBJECTS and thing.dtype._is_udt


def takes_user_type(op: Any) -> bool:
    """Whether a typed operator has an argument or a result whose type is not built in."""
    return op.type._is_udt or op.return_type._is_udt or getattr(op, "type2", op.type)._is_udt


def owner(thing: Any) -> Any:
    """The object behind a mask, a transpose, an out-parameter or a cast to more dimensions."""
    kind = type(thing)
    if kind is Vector or kind is Matrix:
        return owner(thing._parent) if type(thing._parent) in (Scalar, Vector) else thing
    if kind is TransposedMatrix:
        return thing.T
    if kind is _Pointer:
        return thing.val
    return thing.parent if isinstance(thing, Mask) else thing


def is_cast(thing: Any) -> bool:
    """Whether `thing` is another object's handle, seen as a vector or a matrix."""
    return type(thing) in (Vector, Matrix) and type(thing._parent) in _OBJECTS


def cast(thing: Scalar | Vector, kind: type[Collection]) -> Collection:
    """A cast of an object, to be an argument of a call and nothing else. It has no `.ss`."""
    view = object.__new__(kind)
    view.name, view.dtype, view._parent = thing.name, thing.dtype, thing
    view.gb_obj = ffi.cast(f"GrB_{kind.__name__}*", thing.gb_obj)
    for field, length in zip(SHAPE_FIELDS[kind], (*thing.shape, 1, 1), strict=False):
        setattr(view, field, length)
    return view


def temporary(dtype: Any, shape: Sequence[int]) -> Matrix | Vector | Scalar:
    """An empty object of this package's own, at a fraction of the constructor's cost."""
    kind = _OBJECTS[len(shape)]
    handle = ffi.new(f"GrB_{kind.__name__}*")
    status = getattr(lib, f"GrB_{kind.__name__}_new")(handle, dtype._carg, *shape)
    check_status_carg(status, kind.__name__, handle[0])
    thing = object.__new__(kind)
    thing.name, thing.dtype, thing.gb_obj = "temporary", dtype, handle
    if kind is Scalar:
        thing._is_cscalar = False
        return thing
    for field, length in zip(SHAPE_FIELDS[kind], shape, strict=True):
        setattr(thing, field, length)
    thing._parent, thing.ss = None, kind.ss(weakref.proxy(thing))
    return thing


class Cell:
    """Copies the value of a scalar to and from a place in memory."""

    def __init__(self, number: Scalar, address: int) -> None:
        self._scalar, name = number, number.dtype.name
        self._place = ffi.cast(f"{number.dtype.c_type}*", address)
        self._get = libget(f"GrB_Scalar_extractElement_{name}")
        self._set = libget(f"GrB_Scalar_setElement_{name}")

    def load(self) -> bool:
        """Fill the place. False if the scalar is empty."""
        if self._scalar._is_cscalar:
            self._place[0] = self._scalar._carg
            return True
        return not self._get(self._place, self._scalar._carg)

    def save(self, present: bool) -> None:
        handle = self._scalar._carg
        status = self._set(handle, self._place[0]) if present else lib.GrB_Scalar_clear(handle)
        if status:
            check_status(status, self._scalar)


class Copy:
    """A copy of a vector or a matrix, at a fraction of the cost of `dup` and `<<`."""

    def __init__(self, original: Matrix | Vector) -> None:
        self.dtype, self.shape = original.dtype, original.shape
        kind = type(original).__name__
        self._handle = ffi.gc(ffi.new(f"GrB_{kind}*"), getattr(lib, f"GrB_{kind}_free"))
        if status := getattr(lib, f"GrB_{kind}_dup")(self._handle, original._carg):
            check_status(status, original)

    def assign_to(self, out: Matrix | Vector) -> None:
        """Give its entries to an object of the same shape."""
        everywhere = [x for length in self.shape for x in (lib.GrB_ALL, length)]
        assign = getattr(lib, f"GrB_{type(out).__name__}_assign")
        if status := assign(out._carg, ffi.NULL, ffi.NULL, self._handle[0], *everywhere, ffi.NULL):
            check_status(status, out)


def setter(number: Scalar) -> Callable[[Any], Any]:
    """A cheap way to give a scalar a new Python number. It raises if that does not fit."""
    return functools.partial(libget(f"GrB_Scalar_setElement_{number.dtype.name}"), number._carg)
