"""Objects whose entries lie elsewhere: held by an engine, or a matrix on a cluster."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from graphblas import Matrix, Scalar, Vector
from graphblas.core.base import BaseType
from graphblas.exceptions import check_status
from suitesparse_graphblas import lib

from ..cache import process_lock
from ..interrupts import uninterrupted
from .deferred import backlogs, settle
from .listeners import UNHEARD_NVALS, listening
from .objects import adopt, is_literal

if TYPE_CHECKING:
    from .calls import Call


class Keeper(Protocol):
    """An engine's own form of the entries of a vector or a matrix."""

    def count(self) -> int: ...

    def sample(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """The indices and values of about k entries."""

    def give_back(self, empty: Matrix | Vector) -> None:
        """Put the entries into the object. The keeper is not used again."""


class Held:
    """Owns the emptied C object of a vector or a matrix whose entries a keeper has."""

    def __init__(self, handle: Any, keeper: Keeper, free: Any) -> None:
        self.handle, self.keeper, self.owns, self._free = handle, keeper, False, free

    def __del__(self) -> None:
        if self.owns:
            self._free(self.handle)


def hold(held: Matrix | Vector, keeper: Keeper) -> None:
    """Let `keeper` stand for an object's entries, until anything but their number is asked for.

    Every use of an object starts from its handle. Without one, `_handle` calls `release`.
    """
    with uninterrupted():
        if type(held._parent) is Held:
            held._parent.keeper = keeper
            return
        if type(held) is Vector:
            clear, free = lib.GrB_Vector_clear, lib.GrB_Vector_free
        else:
            clear, free = lib.GrB_Matrix_clear, lib.GrB_Matrix_free
        if count(held):  # or else an empty bitmap would be allocated anew
            check_status(clear(held._carg), held)
        held._parent = Held(held.gb_obj, keeper, free)
        del held.gb_obj
        held._parent.owns = True


def keeper_of(thing: Any) -> Any:
    """The keeper that holds an object's entries, if any does."""
    if backlogs:
        settle(thing)
    parent = getattr(thing, "_parent", None)
    return parent.keeper if type(parent) is Held else None


def count(thing: Matrix | Vector | Scalar) -> int:
    """`thing.nvals`, at a fraction of that property's cost."""
    if backlogs:
        settle(thing)
    if type(thing) is not Scalar and type(thing._parent) is Held:
        return thing._parent.keeper.count()
    return thing.nvals if is_literal(thing) else UNHEARD_NVALS[type(thing)](thing)


_release_locks: dict[int, Any] = {}


def release(held: Matrix | Vector) -> None:
    """Bring an object's entries back to SuiteSparse, if an engine holds them."""
    if type(held._parent) is not Held:
        return
    with uninterrupted(), process_lock(_release_locks), listening(None):
        if type(parent := held._parent) is Held:
            alias = type(held)._from_obj(parent.handle, held.dtype, *held.shape, parent=parent)
            parent.keeper.give_back(adopt(alias))
            parent.owns, held.gb_obj, held._parent = False, parent.handle, None


_SLOT = vars(BaseType)["gb_obj"]


def _handle(thing: Matrix | Vector, stored: Any = _SLOT.__get__) -> Any:  # globals go at exit
    try:
        return stored(thing)
    except AttributeError:
        pass
    release(thing)
    return stored(thing)


Matrix.gb_obj = Vector.gb_obj = property(_handle, _SLOT.__set__, _SLOT.__delete__)


def _releasing(show: Callable[..., str]) -> Callable[..., str]:
    """In HTML, python-graphblas takes any object with a parent for a cast, and shows the parent."""

    @functools.wraps(show)
    def shown(thing: Matrix | Vector, *args: Any, **options: Any) -> str:
        release(thing)
        return show(thing, *args, **options)

    return shown


for _kind in (Matrix, Vector):
    _kind._repr_html_ = _releasing(_kind._repr_html_)
    _kind._name_html = property(_releasing(_kind._name_html.fget))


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
