"""`Stack`: keeping each round's frontier, by a statement that a step may hold."""

from __future__ import annotations

from typing import Any, Protocol

from graphblas import Matrix, Vector
from graphblas.exceptions import DimensionMismatch

from .._core import internals
from .._core.internals import PythonCall
from ..errors import InputTypeError


class Packed(Protocol):
    """An engine's own form of the items at the bottom of a stack."""

    shape: tuple[int, ...]

    def __len__(self) -> int: ...

    def pop(self, out: Matrix | Vector) -> None: ...


class Stack:
    """Copies of vectors or matrices, which come back in the opposite order.

    It does the work of `levels.append(q.dup())` and `q << levels.pop()` on a list. But `push` and
    `pop` are statements, so a step that holds them still repeats inside one kernel.
    `step.repeat(stack)` goes on while the stack has items.

    Examples
    --------
    >>> from graphblas import Vector
    >>> from lagraphpy import Stack
    >>> levels, q = Stack(), Vector.from_coo([0], [1], size=3)
    >>> levels.push(q)
    >>> q.clear()
    >>> levels.pop(q)
    >>> q.to_dict(), len(levels)
    ({0: 1}, 0)
    """

    def __init__(self) -> None:
        self._packed: Packed | None = None
        self._copies: list[internals.Copy] = []  # these lie above what is packed

    def push(self, item: Matrix | Vector) -> None:
        """Put a copy of `item`, as it is now, on top."""
        PythonCall.of(_push, self, _checked(item)).submit()

    def pop(self, out: Matrix | Vector) -> None:
        """Take the top item off, and give its entries to `out`, which must have its shape.

        Raises
        ------
        IndexError
            If the stack is empty.
        """
        PythonCall.of(_pop, _checked(out), self).submit()

    def __len__(self) -> int:
        if (heard := internals.listener()) is not None:
            heard.reading(self)
        internals.settle(self)
        return depth(self)

    def __repr__(self) -> str:
        return f"<Stack of {len(self)}>"

    def __reduce__(self) -> Any:
        raise TypeError("a Stack cannot be copied or pickled: pop its items into objects first")


def depth(stack: Stack) -> int:
    """`len(stack)`, unheard by a listener."""
    return len(stack._copies) + len(stack._packed or ())


def _push(stack: Stack, item: Matrix | Vector) -> None:
    stack._copies.append(internals.Copy(item))


def _pop(out: Matrix | Vector, stack: Stack) -> None:
    top = stack._copies[-1] if stack._copies else stack._packed
    if not top:
        raise IndexError("pop from an empty Stack")
    if top.shape != out.shape:
        raise DimensionMismatch(f"the top of the Stack has the shape {top.shape}, not {out.shape}")
    if isinstance(top, internals.Copy):
        top.assign_to(out)
        stack._copies.pop()
    else:
        top.pop(out)


def _checked(item: Any) -> Matrix | Vector:
    if type(item) not in (Vector, Matrix):
        raise InputTypeError(
            f"a Stack holds graphblas Vectors and Matrices, not {type(item).__name__}"
        )
    return item
