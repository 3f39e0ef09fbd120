"""How long a step repeats."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from .._core.internals import count, sampler
from .stack import Stack, depth

SAMPLE = 1024  # entries from which the load of a longer vector is estimated


class While:
    """Repeat while `frontier` has entries, and after the first round only while its load is light.

    The load is the sum of `weights` at the entries, such as the number of edges that leave them;
    without weights, it is the number of entries. `heaviest` bounds the weights. A search uses this
    to stay inside one kernel for as long as its way of taking the product is the best.
    """

    def __init__(
        self,
        frontier: Any,
        most: float = math.inf,
        weights: np.ndarray | None = None,
        heaviest: int = 1,
    ) -> None:
        self.frontier, self.most, self.weights, self._heaviest = frontier, most, weights, heaviest

    @property
    def surely_light(self) -> float:
        """So few entries cannot be too heavy, and need no weighing."""
        return self.most / max(self._heaviest, 1)

    def size(self) -> int:
        """The frontier's entries, or a stack's items."""
        return depth(self.frontier) if type(self.frontier) is Stack else count(self.frontier)

    def holds(self, size: int | None = None) -> bool:
        """Whether another round follows, given that the frontier has `size` entries."""
        size = self.size() if size is None else size
        return size > 0 and (size <= self.surely_light or self.load(size) <= self.most)

    def load(self, size: int) -> int:
        """The load of the frontier, which has `size` entries."""
        if self.weights is None:
            return size
        rows, _ = self._sample(SAMPLE)
        return int(self.weights[rows].sum()) * size // max(len(rows), 1)

    @cached_property
    def _sample(self) -> Any:
        return sampler(self.frontier)
