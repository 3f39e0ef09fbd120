"""The objects in a kernel's slots, as the runners of every device need them."""

from __future__ import annotations

import math
from array import array
from typing import Any

from graphblas import Matrix, Vector

from .._core import internals
from .compiler.interface import Interface
from .compiler.row_signature import Band
from .facts import DENSE, check_not_hypersparse, is_by_column
from .registry import NoKernel
from .statements import Program

STILL_DENSE = 4 * DENSE  # a kernel for a dense vector is kept down to one entry in so many
FARTHEST = 2**40  # a diagonal beyond this selects the same entries, and might overflow


class VectorOperands:
    """Those of a kernel of vector statements. `numbers` has the template's operand in each slot.

    Attributes
    ----------
    objects : dict
        By their slots, but for the temporaries.
    sizes : list of int
    longest : int
        The size of each slot, and the greatest of a vector that is stored.
    words : array of int64
        Two for each slot, in which a scalar has its value and its flag, and two to spare.
    """

    def __init__(self, program: Program, interface: Interface, numbers: list[int | None]) -> None:
        self._program, self._interface, self._numbers = program, interface, numbers
        slots, dimensions = interface.slots, program.dimensions
        self.sizes = [math.prod([dimensions[k] for k in slot.shape]) for slot in slots]
        self.longest = max([self.sizes[slot] for slot in interface.vectors], default=1)
        self.objects = {
            slot: program.operand(number)
            for slot, number in enumerate(numbers)
            if number is not None and not slots[slot].temporary
        }
        self.words = array("q", bytes(16 * (len(slots) + 1)))
        self.scalars = {
            slot: internals.Cell(thing, self.address(slot))
            for slot, thing in self.objects.items()
            if slots[slot].kind == "scalar"
        }

    def address(self, slot: int) -> int:
        return self.words.buffer_info()[0] + 16 * slot

    def fit(self) -> bool:
        """Load the scalars, and tell whether the objects are still as the kernel needs them."""
        interface, objects, words = self._interface, self.objects, self.words
        for slot, cell in self.scalars.items():
            words[2 * slot + 1] = present = cell.load()
            if not present and slot in interface.needs_full:
                return False
            if interface.slots[slot].facts.truth not in (None, bool(words[2 * slot] & 1)):
                return False
        for slot in interface.needs_full | interface.needs_dense:
            if type(objects.get(slot)) in (Vector, Matrix):
                share = 1 if slot in interface.needs_full else STILL_DENSE
                if internals.count(objects[slot]) * share < self.sizes[slot]:
                    return False
        return all(
            is_by_column(objects[slot]) == about.facts.by_column
            for slot, about in enumerate(interface.slots)
            if about.kind == "matrix"
        )

    def save_scalars(self) -> None:
        for slot, cell in self.scalars.items():
            if slot in self._interface.written:
                cell.save(bool(self.words[2 * slot + 1]))

    def materialize(self, slot: int) -> Any:
        """A temporary's object. A scalar gets its value, and anything else is emptied."""
        thing = self._program.operand(self._numbers[slot] or 0)
        if self._interface.slots[slot].kind == "scalar":
            internals.Cell(thing, self.address(slot)).save(bool(self.words[2 * slot + 1]))
        else:
            thing.clear()
        return thing


class RowOperands:
    """Those of a row-wise product. The object of a band is the matrix that it is a part of."""

    def __init__(self, program: Program, bands: dict[int, Band], numbers: list[int | None]) -> None:
        self.objects: dict[int, Any] = {}
        self._diagonals: dict[int, Any] = {}
        for slot, number in enumerate(numbers):
            if number in bands:
                self._diagonals[slot] = program.operand(bands[number].diagonal)
                number = bands[number].source
            if number is not None:
                self.objects[slot] = program.operand(number)

    def check(self) -> None:
        for thing in (*self.objects.values(), *self._diagonals.values()):
            if thing.ndim == 2:
                check_not_hypersparse(thing)
            elif internals.count(thing) < max(thing.shape, default=1):
                raise NoKernel("it combines a product with a scalar or a vector that is not full")

    def diagonal(self, slot: int, side: str, transposed: bool = False) -> int:
        """The first diagonal to the right of a band's edge. `side` is that after transposing."""
        wanted = max(min(int(self._diagonals[slot].value), FARTHEST), -FARTHEST)
        return (-wanted if transposed else wanted) + (1 if side == "tril" else 0)
