"""python-graphblas's C calls as values, which can be kept and made again."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from graphblas import Matrix, Scalar, Vector
from graphblas.core import base, matrix, scalar, vector
from graphblas.core.descriptor import BuiltinDescriptor, Descriptor
from graphblas.core.expr import AxisIndex
from graphblas.core.matrix import TransposedMatrix
from graphblas.core.ss import matrix as ss_matrix
from graphblas.core.ss import vector as ss_vector
from graphblas.core.utils import _CArray, _Pointer, libget
from graphblas.exceptions import check_status
from suitesparse_graphblas import ffi

from .deferred import settle
from .elsewhere import home_of, keeper_of, release
from .listeners import listener, listening
from .objects import adopt, cast, is_cast, owner

IndexArray: TypeAlias = _CArray  # its `.array` is a NumPy array of uint64

_MATRIX_AT = {"GrB_mxv": 4, "GrB_vxm": 5}  # among the arguments


class Call(NamedTuple):
    """A C function's name, and its arguments as python-graphblas objects."""

    name: str
    arguments: Sequence[Any]

    def bound(self) -> Callable[[], int]:
        """The call, ready to be made any number of times. It returns a status for `check`."""
        _release_casts(self.arguments)
        values = [ffi.NULL if x is None else getattr(x, "_carg", x) for x in self.arguments]
        return functools.partial(libget(self.name), *values)

    def check(self, status: int) -> None:
        check_status(status, list(self.arguments))

    def run(self) -> Any:
        return make_call(self.name, self.arguments)

    def on(self, copies: dict[int, Any]) -> Call:
        """The same call on other objects, given by the `id` of those that they stand for."""
        numbers = {key: key for key in copies}
        return self.with_placeholders(numbers).with_operands(copies.__getitem__)

    def with_placeholders(self, numbers: dict[int, int]) -> Call:
        """The call without its objects, whose numbers are given by `id`."""
        return self.with_arguments([_placeholder(x, numbers) for x in self.arguments])

    def with_operands(self, operand: Callable[[int], Any]) -> Call:
        """The call with an object for each placeholder's number."""
        arguments = list(self.arguments)
        for at, x in enumerate(arguments):
            if type(x) is Placeholder:
                arguments[at] = x.view(operand(x.number)) if x.view else operand(x.number)
        return self.with_arguments(arguments)

    def numbers_in(self, described: Call) -> dict[int, int]:
        """The number for each object's `id`, given the same call with placeholders."""
        pairs = zip(self.arguments, described.arguments, strict=True)
        return {
            id(owner(x.index if type(x) is AxisIndex else x)): placeholder.number
            for x, placeholder in pairs
            if type(placeholder) is Placeholder
        }

    def adopt_casts(self) -> None:
        """Let the casts among the arguments die with the call, and not at a garbage collection."""
        for x in self.arguments:
            if is_cast(x):
                adopt(x)

    def with_arguments(self, arguments: list[Any]) -> Call:
        return Call(self.name, arguments)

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
            self._apply()

    def bound(self) -> Callable[[], int]:
        return self.run

    def run(self) -> int:
        with listening(None):
            self._apply()
        if type(out := self.arguments[0]) in (Vector, Matrix):
            release(out)  # bound calls use its handle without asking
        return 0

    def _apply(self) -> None:
        for argument in self.arguments:
            settle(argument)  # a stack has no handle whose use would do it
        self.function(*self.arguments)

    def with_arguments(self, arguments: list[Any]) -> Call:
        return self.of(self.function, *arguments)


class Listener:
    """Stands between python-graphblas and SuiteSparse, and by default changes nothing."""

    def hear(self, name: str, arguments: list[Any]) -> Any:
        """Hear of a C call before it is a `Call`, which takes a moment to make."""
        return self.call(Call(name, arguments))

    def call(self, call: Call) -> Any:
        """Make a C call, or put it off."""
        return call.run()

    def reading(self, thing: Matrix | Vector | Scalar) -> None:
        """Hear that python-graphblas is about to count an object's entries for itself."""

    def update_scalar(self, out: Scalar, value: Any, accum: Any) -> bool:
        """Hear of `out(accum) << value` before it becomes calls. True if it has been dealt with."""
        return False


class Placeholder(NamedTuple):
    """An object's number, and what makes the argument of it: a mask, a transpose or a cast."""

    number: int
    view: Callable[[Any], Any] | None


def _placeholder(argument: Any, numbers: dict[int, int]) -> Any:
    behind = owner(argument)
    number = numbers.get(id(behind))
    if number is None or type(argument) is _Pointer:
        return argument
    if behind is argument:
        return Placeholder(number, None)
    return Placeholder(number, CASTS.get(type(argument), type(argument)))


CASTS: dict[type, Callable[[Any], Any]] = {
    Vector: lambda thing: cast(thing, Vector),
    Matrix: lambda thing: cast(thing, Matrix),
}


def _release_casts(arguments: Sequence[Any]) -> None:
    """A cast has a handle of its own, which may be older than an engine's hold on the vector."""
    for x in arguments:
        if type(x) is Matrix and type(x._parent) is Vector:
            release(x._parent)


def allocate(thing: Matrix | Vector | Scalar) -> None:
    """Give an empty C object to the result of a `dup` that has not been made."""
    lengths = [Scalar.from_value(n, "UINT64", is_cscalar=True) for n in thing.shape]
    _call(f"GrB_{type(thing).__name__}_new", [_Pointer(thing), thing.dtype, *lengths])


def tell_dimension(call: Call) -> None:
    """Answer a call for an object's size, rows or columns without using its handle."""
    result, thing = call.arguments
    thing = thing.T if type(thing) is TransposedMatrix else thing
    result.val.value = getattr(thing, "_" + call.name.rpartition("_")[2])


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
        return heard.hear(name, arguments)
    return make_call(name, arguments)


def make_call(name: str, arguments: Sequence[Any]) -> Any:
    """Make a C call, unheard by any listener."""
    if name in ("GrB_Vector_nvals", "GrB_Vector_size") and (keeper := keeper_of(arguments[1])):
        arguments[0].val.value = keeper.count() if name.endswith("nvals") else arguments[1]._size
        return None
    if name == "GrB_Matrix_nvals" and (keeper := keeper_of(arguments[1])):
        arguments[0].val.value = keeper.count()
        return None
    if name in _MATRIX_AT and (home := home_of(owner(arguments[_MATRIX_AT[name]]))):
        return home.run(Call(name, arguments))
    _release_casts(arguments)
    return _plain_call(name, arguments)


_plain_call = getattr(base.call, "__wrapped__", base.call)
for _module in (base, scalar, vector, matrix, ss_vector, ss_matrix):
    _module.call = functools.wraps(_plain_call)(_call)
