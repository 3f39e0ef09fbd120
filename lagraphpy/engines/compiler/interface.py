"""What a device must know of a kernel of vector statements in order to call it.

It is plain data, so it is kept on disk with the machine code, and a later process plans nothing.
"""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from .signature import Slot

FAR_AHEAD = 32  # entries between the request for a scattered value and its use


class Format(Enum):
    FULL = "an array of values"
    BITMAP = "values, and a flag for each"
    LIST = "a list of indices and values"
    SPARSE_SET = "a bitmap, and a list of its indices"  # the list may also name tombstones

    @property
    def is_listed(self) -> bool:
        return self in (Format.LIST, Format.SPARSE_SET)


class Vector(NamedTuple):
    """How a vector is stored.

    Attributes
    ----------
    empty : bool
        Whether it is work space that has no entry before and after each round.
    identity : str or None
        Of a push's accumulator: the number that all its values are then.
    privatized : bool
        Whether it is one of a `Forall`'s accumulators.
    """

    format: Format
    empty: bool = False
    identity: str | None = None
    privatized: bool = False


class Interface(NamedTuple):
    """Attributes
    ----------
    vectors : dict
        Those that are stored, by their slots.
    full : set of int
        The vectors and scalars that the kernel takes as full.
    needs_full, needs_dense : set of int
        What must hold before it is called. The other full slots are overwritten first.
    guards : tuple
        For each, the statement from which SuiteSparse takes over, and the temporaries it needs. A
        kernel gives up by returning the guard's number.
    """

    slots: tuple[Slot, ...]
    vectors: dict[int, Vector]
    written: frozenset[int]
    full: frozenset[int]
    needs_full: frozenset[int]
    needs_dense: frozenset[int]
    guards: tuple[tuple[int, tuple[int, ...]], ...]
