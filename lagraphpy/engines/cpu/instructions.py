"""The statements that the schedule adds to the IR, and the functions that it makes of it."""

from __future__ import annotations

from typing import NamedTuple

from ..compiler.expressions import Array, Expr, as_index, node, variable
from ..compiler.ir import Block, Builder
from ..operators import INT64

FRAME = variable("frame")  # the address that is every function's first argument
WORDS = Array("", "frame", INT64, address=FRAME)
# The other arguments of a loop's function. `shared` says whether other threads run it too.
LOOP_ARGUMENTS = FIRST, LAST, THREAD, CHUNK, SHARED = tuple(
    map(variable, ("first", "last", "thread", "chunk", "shared"))
)


class Function(NamedTuple):
    """It takes `FRAME` and its `arguments`, and returns a number: all of them int64."""

    name: str
    arguments: tuple[Expr, ...]
    body: Block
    is_hot: bool = False  # whether it is worth optimizing


class Call(NamedTuple):
    """Call the function at an address."""

    result: Expr
    function: Expr
    arguments: tuple[Expr, ...]


class Atomic(NamedTuple):
    """An atomic operation, whose result is what the memory held before.

    Attributes
    ----------
    operation : str
        "load", "store", "add", "xchg", or "cmpxchg", which stores only in place of `expected`. Its
        result is whether it did.
    ordered : bool
        Whether it also hands over what the thread has written elsewhere.
    """

    operation: str
    result: Expr
    array: Array
    at: Expr
    value: Expr | None = None
    expected: Expr | None = None
    ordered: bool = False


class Pause(NamedTuple):
    """Tell the core that this thread is spinning."""


def address_of(function: str) -> Expr:
    return node("function", INT64, function)


def words_at(address: Expr) -> Array:
    return Array("", "", INT64, address=address)


def call(code: Builder, function: Expr, *arguments: Expr | int, name: str = "_") -> Expr:
    code.emit(Call(result := variable(name), function, tuple(map(as_index, arguments))))
    return result
