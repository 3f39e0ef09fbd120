"""python-graphblas's C calls as values, which can be kept and made again."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from graphblas import Matrix, Scalar, Vector
from graphblas.core import base, matrix, scalar, vector
from graphblas.core.descriptor import BuiltinDescriptor, Descriptor
from graphblas.core.mask import Mask
from graphblas.core.matrix import TransposedMatrix
from graphblas.core.ss import matrix as ss_matrix
from graphblas.core.ss import vector as ss_vector
from graphblas.core.utils import _CArray, libget
from graphblas.exceptions import check_status
from suitesparse_graphblas import ffi

from .elsewhere import home_of, keeper_of, release
from .listeners import listener, listening
from .objects import owner

IndexArray = _CArray  # its `.array` is a NumPy array of uint64

_MATRIX_AT = {"GrB_mxv": 4, "GrB_vxm": 5}  # among the arguments


class Call(NamedTuple):
    """A C function's name, and its arguments as python-graphblas objects."""

    name: str
    arguments: Sequence[Any]

    def bound(self) -> Callable[[], int]:
        """The call, ready to be made any number of times. It returns a status for `check`."""
        for x in self.arguments:
            if type(x) is Matrix and type(x._parent) is Vector:  # a cast has a handle of its own
                release(x._parent)
        values = [ffi.NULL if x is None else getattr(x, "_carg", x) for x in self.arguments]
        return functools.partial(libget(self.name), *values)

    def check(self, status: int) -> None:
        check_status(status, list(self.arguments))

    def run(self) -> Any:
        return _run(self.name, self.arguments)

    def on(self, copies: dict[int, Any]) -> Call:
        """The same call on other objects, given by the `id` of those that they stand for."""
        return Call(self.name, [_swapped(x, copies) for x in self.arguments])

    @property
    def flags(self) -> Descriptor | None:
        """The descriptor, with `output_replace`, `transpose_first` and `transpose_second`."""
        last = self.arguments[-1]
        return last if isinstance(last, Descriptor) else None

    @property
    def has_options(self) -> bool:
        """Whether the call was given settings such as `nthreads`, which last only as it does."""
        return self.flags is not None and not isinstance(self.flags, BuiltinDescriptor)


class PythonCall(Call):
    """A statement that python-graphblas has no call for. A function defines what it means."""

    function: Callable[..., None]

    @classmethod
    def of(cls, function: Callable[..., None], *arguments: Any) -> PythonCall:
        call = cls(function.__name__.strip("_"), arguments)
        call.function = function
        return call

    def submit(self) -> None:
        """Hand it to whoever listens to python-graphblas's calls, or else run it."""
        if (heard := listener()) is not None:
            heard.call(self)
        else:
            self.function(*self.arguments)

    def bound(self) -> Callable[[], int]:
        return self.run

    def run(self) -> int:
        with listening(None):
            self.function(*self.arguments)
        return 0

    def on(self, copies: dict[int, Any]) -> Call:
        return self.of(self.function, *(_swapped(x, copies) for x in self.arguments))


def _swapped(argument: Any, copies: dict[int, Any]) -> Any:
    if (copy := copies.get(id(owner(argument)))) is None:
        return argument
    if isinstance(argument, Mask):
        return type(argument)(_swapped(argument.parent, copies))
    if type(argument) is TransposedMatrix:
        return _swapped(argument.T, copies).T
    if type(argument) is type(copy):
        return copy
    return copy._as_matrix() if type(argument) is Matrix else copy._as_vector()


def is_everything(indices: Any) -> bool:
    """Whether an argument of an assignment is the index `:`."""
    return getattr(indices, "name", None) == "GrB_ALL"


def index_array(indices: Any, length: Scalar) -> IndexArray | None:
    """The array behind an index of a vector; None if the index is a slice."""
    array = getattr(indices, "index", indices)
    if type(array) is IndexArray and len(array.array) == length._carg:
        return array
    return None


def _call(name: str, arguments: list[Any]) -> Any:
    if (heard := listener()) is not None:
        return heard.call(Call(name, arguments))
    return _run(name, arguments)


def _run(name: str, arguments: Sequence[Any]) -> Any:
    if name in ("GrB_Vector_nvals", "GrB_Vector_size") and (keeper := keeper_of(arguments[1])):
        arguments[0].val.value = keeper.count() if name.endswith("nvals") else arguments[1]._size
        return None
    if name == "GrB_Matrix_nvals" and (keeper := keeper_of(arguments[1])):
        arguments[0].val.value = keeper.count()
        return None
    if name in _MATRIX_AT and (home := home_of(owner(arguments[_MATRIX_AT[name]]))):
        return home.run(Call(name, arguments))
    return _plain_call(name, arguments)


_plain_call = getattr(base.call, "__wrapped__", base.call)
for _module in (base, scalar, vector, matrix, ss_vector, ss_matrix):
    _module.call = functools.wraps(_plain_call)(_call)
