"""Objects that statements are waiting for: any use of one's handle first has those run.

The handles are watched only from the first statement that waits, so other programs pay nothing.
"""

from __future__ import annotations

import functools
import weakref
from collections.abc import Callable
from contextvars import ContextVar, copy_context
from sys import getrefcount
from typing import Any, Protocol, TypeVar

from graphblas import Matrix, Scalar, Vector
from graphblas.core import base
from suitesparse_graphblas import ffi, lib

from ..cache import process_lock

T = TypeVar("T")

_OBJECTS = (Scalar, Vector, Matrix)
_SLOT = vars(base.BaseType)["gb_obj"]


class Backlog(Protocol):
    """Statements that wait."""

    def settle(self, thing: Any, writing: bool) -> None:
        """Run them if they write `thing`, or if they read it and the caller is `writing`."""


backlogs: list[Backlog] = []  # those that are not empty, of every thread
_catching_up: ContextVar[bool] = ContextVar("lagraphpy_catching_up", default=False)


def settle(thing: Any) -> None:
    """Run every statement that waits to read or to write an object or a stack."""
    if backlogs and not _catching_up.get():
        for backlog in backlogs.copy():
            backlog.settle(thing, True)


def catch_up(run: Callable[..., T], *arguments: Any) -> T:
    """Call a function on behalf of a backlog. It may use any handle, and nothing is settled."""
    return copy_context().run(_unwatched, run, arguments)


def _unwatched(run: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    _catching_up.set(True)
    return run(*arguments)


def is_recording() -> bool:
    """Whether a `graphblas.Recorder` wants to see each call as it is made."""
    return base._recorder.get(base._prev_recorder) is not None


def is_ordinary(thing: Any) -> bool:
    """Whether an object has a built-in type, and entries of its own that a later call can read."""
    if thing.dtype._is_udt:
        return False
    if type(thing) is Scalar:
        return not (thing._is_cscalar and thing._empty)
    if thing._parent is None:
        return bool(_pointer(thing)[0])  # exporting may have given the C object away
    return hasattr(thing._parent, "keeper")


def copy_sparsity_control(original: Vector, copy: Vector) -> None:
    """Let a vector take the formats that another may, as `dup` does. No statement runs for it."""
    allowed = ffi.new("int32_t*")
    lib.GxB_Vector_Option_get_INT32(_pointer(original)[0], lib.GxB_SPARSITY_CONTROL, allowed)
    lib.GxB_Vector_Option_set_INT32(_pointer(copy)[0], lib.GxB_SPARSITY_CONTROL, allowed[0])


def is_dropped(objects: list[Any], at: int) -> bool:
    """Whether nothing but this list can reach a vector or a matrix in it."""
    return _references(objects, at) == _references_of_dropped(objects[at].ndim)


def _references(objects: list[Any], at: int) -> tuple[int, ...]:
    """An object is in a cycle with its `.ss` and `.ss.config`, and either leads to it."""
    thing = objects[at]
    cycle = getrefcount(thing), getrefcount(thing.ss), getrefcount(thing.ss.config)
    return (*cycle, weakref.getweakrefcount(thing), weakref.getweakrefcount(thing.ss.config))


@functools.cache
def _references_of_dropped(ndim: int) -> tuple[int, ...]:
    return _references([_OBJECTS[ndim]()], 0)


def _pointer(thing: Any) -> Any:
    """Where an object's handle is kept. This neither runs a statement nor ends a hold."""
    while True:  # another thread's engine may be moving it from the one place to the other
        try:
            return _SLOT.__get__(thing)
        except AttributeError:
            if (parent := thing._parent) is not None:
                return parent.handle


def _watched(stored: Callable[[Any], Any]) -> property:
    objects, waiting, run_waiting = _OBJECTS, backlogs, settle  # globals may be gone at exit

    def handle(thing: Any) -> Any:
        parent: Any = getattr(thing, "_parent", None)
        if type(parent) in objects:  # a cast has the entries of its parent
            parent.gb_obj
        elif waiting:
            run_waiting(thing)
        return stored(thing)

    return property(handle, _SLOT.__set__, _SLOT.__delete__)


def _watched_scalar() -> property:
    stored, waiting, run_waiting = _SLOT.__get__, backlogs, settle

    def handle(scalar: Scalar) -> Any:
        if waiting and not getattr(scalar, "_is_cscalar", True):
            run_waiting(scalar)
        return stored(scalar)

    return property(handle, _SLOT.__set__, _SLOT.__delete__)


_plain_as_vector = Scalar._as_vector


def _as_vector(scalar: Scalar, *, name: str | None = None) -> Vector:
    if scalar._is_cscalar:
        return _plain_as_vector(scalar, name=name)
    name = f"(GrB_Vector){scalar.name or 's_temp'}" if name is None else name
    handle = ffi.cast("GrB_Vector*", _pointer(scalar))
    return Vector._from_obj(handle, scalar.dtype, 1, parent=scalar, name=name)


def _as_matrix(vector: Vector, *, name: str | None = None) -> Matrix:
    name = f"(GrB_Matrix){vector.name}" if name is None else name
    handle = ffi.cast("GrB_Matrix*", _pointer(vector))
    return Matrix._from_obj(handle, vector.dtype, vector._size, 1, parent=vector, name=name)


_locks: dict[int, Any] = {}


@functools.cache
def watch_handles() -> None:
    """From now on `settle` an object whose handle is used. Making a cast of it is no use."""
    with process_lock(_locks):
        if Vector._as_matrix is not _as_matrix:
            Scalar.gb_obj = _watched_scalar()
            Vector.gb_obj = _watched(Vector.gb_obj.__get__)
            Matrix.gb_obj = _watched(Matrix.gb_obj.__get__)
            Scalar._as_vector, Vector._as_matrix = _as_vector, _as_matrix
