"""Ending a search for shortest paths early, at a target or at a distance."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from graphblas import Vector

from .._core.checks import real_number
from .._core.internals import count
from .._core.views import entry_of, sampler
from ..errors import InputError
from ..graph import Graph
from ._lengths import Lengths


class Goal:
    """Without negative weights, a distance is final once no pending vertex is nearer.

    Attributes
    ----------
    met : bool
        Whether vertices were left out for being too far.
    """

    def __init__(
        self, graph: Graph, lengths: Lengths, target: Hashable, cutoff: float | None
    ) -> None:
        self._row = None if target is None else graph.labels.index(target)
        if cutoff is not None and real_number("cutoff", cutoff) < 0 and not lengths.negative:
            raise InputError(
                f"cutoff must not be negative, since a source is at 0, and not {cutoff}"
            )
        self._cutoff: Any = math.inf if cutoff is None else np.asarray(cutoff).item()
        self._lengths, self.met = lengths, False
        self._set = not lengths.negative and (target is not None or self._cutoff < math.inf)

    def __bool__(self) -> bool:
        return self._set

    def is_passed(self, distance: Vector, pending: Vector) -> bool:
        """Whether every distance that is wanted is final."""
        nearest = sampler(pending)(count(pending))[1].min().item()  # it stays with its engine
        return nearest > self._bound(None if self._row is None else entry_of(distance, self._row))

    def trim(self, distance: np.ndarray) -> np.ndarray:
        """Forget the distances that lie beyond."""
        bound = self._bound(None if self._row is None else distance.item(self._row))
        if self._set and bound < self._lengths.infinity:
            bound = bound if distance.dtype.kind == "f" else math.floor(bound)
            distance[distance > bound], self.met = self._lengths.infinity, True
        return distance

    def _bound(self, to_target: Any) -> Any:
        return self._cutoff if to_target is None else min(to_target, self._cutoff)
