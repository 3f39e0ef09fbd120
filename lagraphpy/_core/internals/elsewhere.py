"""Objects whose entries lie elsewhere: a vector that an engine holds, or a matrix on a cluster."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from graphblas import Matrix, Scalar, Vector
from graphblas.core.base import BaseType
from graphblas.exceptions import check_status
from suitesparse_graphblas import lib

from ..cache import process_lock
from ..interrupts import uninterrupted
from .listeners import UNHEARD_NVALS, listening
from .objects import adopt, is_literal

if TYPE_CHECKING:
    from .calls import Call


class Keeper(Protocol):
    """An engine's own form of a vector's entries."""

    def count(self) -> int: ...

    def sample(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The indices and values of about k entries."""

    def give_back(self, empty: Vector) -> None:
        """Put the entries into the vector. The keeper is not used again."""


class Held:
    """Owns the emptied C object of a vector whose entries a keeper has."""

    def __init__(self, handle: Any, keeper: Keeper) -> None:
        self.handle, self.keeper, self.owns = handle, keeper, False

    def __del__(self, lib: Any = lib) -> None:
        if self.owns:
            lib.GrB_Vector_free(self.handle)


def hold(held: Vector, keeper: Keeper) -> None:
    """Let `keeper` stand for the entries of a vector, until anything but `.nvals` or `.size`
    touches it.

    Every use of a vector starts from its handle. Without one, `_handle` calls `release`.
    """
    with uninterrupted():
        if type(held._parent) is Held:
            held._parent.keeper = keeper
            return
        check_status(lib.GrB_Vector_clear(held._carg), held)
        held._parent = Held(held.gb_obj, keeper)
        del held.gb_obj
        held._parent.owns = True


def keeper_of(thing: Any) -> Any:
    """The keeper that holds a vector's entries, if any does."""
    parent = getattr(thing, "_parent", None)
    return parent.keeper if type(parent) is Held else None


def count(thing: Matrix | Vector | Scalar) -> int:
    """`thing.nvals`, at a fraction of that property's cost."""
    if type(thing) is Vector and type(thing._parent) is Held:
        return thing._parent.keeper.count()
    return thing.nvals if is_literal(thing) else UNHEARD_NVALS[type(thing)](thing)


_release_locks: dict[int, Any] = {}


def release(held: Vector) -> None:
    """Bring a vector's entries back to SuiteSparse, if an engine holds them."""
    if type(held._parent) is not Held:
        return
    with uninterrupted(), process_lock(_release_locks), listening(None):
        if type(parent := held._parent) is Held:
            alias = Vector._from_obj(parent.handle, held.dtype, held._size, parent=parent)
            parent.keeper.give_back(adopt(alias))
            parent.owns, held.gb_obj, held._parent = False, parent.handle, None


_SLOT = vars(BaseType)["gb_obj"]


def _handle(vector: Vector, stored: Any = _SLOT.__get__) -> Any:  # globals may be gone at exit
    try:
        return stored(vector)
    except AttributeError:
        pass
    release(vector)
    return stored(vector)


Vector.gb_obj = property(_handle, _SLOT.__set__, _SLOT.__delete__)


class Home:
    """Where a matrix lives if it is not in this process. It must take the matrix's products."""

    def multiply(self, statement: Any) -> None:
        """Carry out a `vxm` or `mxv` statement with this matrix."""
        raise NotImplementedError

    def run(self, call: Call) -> None:
        """The same for a product that is made outside a recorded step."""
        raise NotImplementedError


def stand_in(dtype: Any, nrows: int, ncols: int, home: Home) -> Matrix:
    """A matrix that products can name, and whose entries only `home` can reach."""
    stub = adopt(Matrix(dtype, nrows, ncols))
    lib.GrB_Matrix_free(stub.gb_obj)
    stub._parent = home
    del stub.gb_obj
    return stub


def home_of(thing: Any) -> Home | None:
    parent = getattr(thing, "_parent", None)
    return parent if isinstance(parent, Home) else None
