"""What the workers hold: arrays that Dask can size, ship and spill."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from graphblas import Matrix

from .._core.any_adjacency import Convert
from .._core.csr import CSR
from .._core.internals.kernels import FAST_INT
from .._core.views import matrix_view


class Parcel:
    """An object whose bulk is the NumPy arrays and the other parcels among its attributes."""

    def __sizeof__(self) -> int:  # what Dask goes by when it spills, and a step when it sends
        values = vars(self).values()
        arrays = sum(value.nbytes for value in values if isinstance(value, np.ndarray))
        parcels = sum(value.__sizeof__() for value in values if isinstance(value, Parcel))
        return object.__sizeof__(self) + arrays + parcels

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An array arrives at any offset of a network buffer, and C code needs it aligned.
        for name, value in state.items():
            misplaced = isinstance(value, np.ndarray) and not value.flags.aligned
            setattr(self, name, value.copy() if misplaced else value)


class Vectors(Parcel):
    """The arrays and numbers, by name, that a step sends to the workers."""

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    def __getattr__(self, name: str) -> Any:  # tells type checkers that any name may exist
        raise AttributeError(name)


@dataclass(eq=False, repr=False)
class Block(Parcel):
    """The rows from `start` of a matrix with `ncols` columns, as compressed sparse rows."""

    start: int
    ncols: int
    indptr: np.ndarray
    indices: np.ndarray
    weights: np.ndarray | None = None

    @property
    def stop(self) -> int:
        return self.start + len(self.indptr) - 1

    @property
    def rows(self) -> slice:
        """This block's part of a vector."""
        return slice(self.start, self.stop)

    @property
    def csr(self) -> CSR:
        return CSR(self.indptr, self.indices, self.weights)

    @property
    def pattern(self) -> Matrix:
        """A GraphBLAS view without the weights."""
        return matrix_view(self.csr.pattern, self.ncols)

    def weighing(self, converts: tuple[Convert | None, ...]) -> CSR:
        """The entries, with their weights `converted`."""
        return self.csr._replace(weights=converted(self.weights, converts))

    def matrix(self, converts: tuple[Convert | None, ...]) -> Matrix:
        """A GraphBLAS view of those. An unweighted edge is the integer 1."""
        return matrix_view(self.weighing(converts), self.ncols, one=FAST_INT(1))

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of every entry, in the whole matrix."""
        rows = np.arange(self.start, self.stop, dtype=np.int32)
        return np.repeat(rows, np.diff(self.indptr)), self.indices

    def among(self, vertices: np.ndarray) -> slice:
        """Where this block's rows are among ascending `vertices`."""
        return slice(*vertices.searchsorted(np.array([self.start, self.stop], vertices.dtype)))


def converted(weights: np.ndarray | None, converts: tuple[Convert | None, ...]) -> Any:
    """The weights after each function in turn. None in place of a function drops them."""
    for convert in converts:
        weights = None if convert is None or weights is None else convert(weights)
    return weights
