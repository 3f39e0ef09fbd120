"""A call described in one pass over its arguments, so that a known one need not be decoded."""

from __future__ import annotations

from typing import Any

from graphblas import Matrix, Scalar, Vector
from graphblas.core.descriptor import BuiltinDescriptor
from graphblas.core.expr import _ALL_INDICES, AxisIndex
from graphblas.core.mask import Mask
from graphblas.core.matrix import TransposedMatrix
from graphblas.core.operator import TypedOpBase
from graphblas.dtypes import _INDEX
from suitesparse_graphblas import ffi

from .calls import CASTS, Call, IndexArray, Placeholder
from .deferred import is_ordinary


class Operands:
    """The objects of some calls, and their dimensions, numbered in order of appearance.

    Attributes
    ----------
    objects : list
        By number. This is its only reference to them. Literals and index arrays are copies, since
        their owner may change them.
    numbers, dimensions : dict
        The number for each object's `id`, and for each length.
    """

    def __init__(self, stack_type: type) -> None:
        self.objects: list[Any] = []
        self.numbers: dict[int, int] = {}
        self.dimensions: dict[int, int] = {}
        self._stack_type = stack_type

    def describe(self, call: Call) -> tuple[Any, ...] | None:
        """Add a call's objects. None if one of its arguments must be used at once.

        The description is a key that names no object: the call's name, the type and shape of each
        new object, and its arguments, where an object is a pair like a `Placeholder`.
        """
        new: list[Any] = []
        described: list[Any] = []
        previous: Any = None
        for x in call.arguments:
            kind, view = type(x), None
            if x is None or kind is BuiltinDescriptor or x is _ALL_INDICES:
                described.append(previous := x)
                continue
            if kind is Vector or kind is Matrix:
                if type(x._parent) in (Scalar, Vector):
                    x, view = x._parent, CASTS[kind]
            elif kind is Scalar:
                if x._is_cscalar and x.dtype is _INDEX:
                    if previous is _ALL_INDICES:
                        described.append(previous := 0)  # SuiteSparse ignores this length
                    elif type(previous) is IndexArray and len(previous.array) == x._carg:
                        described.append(previous := (described[-1][0], _length))
                    else:
                        return None
                    continue
            elif isinstance(x, TypedOpBase):
                described.append(previous := x)
                continue
            elif isinstance(x, Mask):
                x, view = x.parent, kind
            elif kind is TransposedMatrix:
                x, view = x._matrix, kind
            elif kind is AxisIndex and type(x.index) is IndexArray:
                x = x.index
            elif kind is not IndexArray and kind is not self._stack_type:
                return None
            number = self.numbers.get(id(x))
            if number is None:
                number = len(self.objects)
                if not self._add(x, new):
                    return None
            described.append((number, view))
            previous = x
        return call.name, tuple(new), tuple(described)

    def _add(self, thing: Any, new: list[Any]) -> bool:
        kind = type(thing)
        new.append(kind)
        if kind is not self._stack_type:
            if kind is IndexArray:
                thing, shape = IndexArray(thing.array.copy()), thing.array.shape
            elif is_ordinary(thing):
                shape = thing.shape
            else:
                return False
            if kind is Scalar and thing._is_cscalar:
                thing = _copy_of_literal(thing)
            new.append(thing.dtype.name)
            for length in shape:
                new.append(self.dimensions.setdefault(length, len(self.dimensions)))
        self.objects.append(thing)
        self.numbers[id(thing)] = len(self.objects) - 1
        return True

    def truncate(self, objects: int, dimensions: int) -> None:
        """Forget all but the first so many."""
        del self.objects[objects:]
        self.numbers = {id(thing): number for number, thing in enumerate(self.objects)}
        self.dimensions = {n: k for n, k in self.dimensions.items() if k < dimensions}


def described_call(call: Call, description: tuple[Any, ...]) -> Call:
    """The call with placeholders, as its description has them."""
    return call.with_arguments([Placeholder(*x) if type(x) is tuple else x for x in description[2]])


def _length(index: IndexArray) -> int:
    return len(index.array)


def _copy_of_literal(literal: Scalar) -> Scalar:
    copy = object.__new__(Scalar)
    copy.name, copy.dtype, copy._is_cscalar, copy._empty = "", literal.dtype, True, False
    copy.gb_obj = ffi.new(f"{literal.dtype.c_type}*", literal.gb_obj[0])
    return copy
