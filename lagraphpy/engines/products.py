"""Finding a step's masked matrix products, and what becomes of each.

A masked product that is only reduced need never exist whole. SuiteSparse takes it some rows at a
time, and an engine that generates code need not store it at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core import internals
from .._core.csr import CSR
from .statements import Program, Statement

SAMPLE = 1024  # entries of the mask from which the work is estimated
ENTRY_STEPS = 16  # an entry of the mask costs about as much as this many steps along two rows


class Product(NamedTuple):
    """`C⟨s(M)⟩ = X ⊕.⊗ Y`, or by Yᵀ if `dot`. With `reductions`, nothing else reads C."""

    statement: Statement
    reductions: list[Statement]

    @property
    def operands(self) -> tuple[Any, Any, Any]:
        """M, X and Y."""
        return self.statement.mask.parent, *self.statement.inputs  # type: ignore[return-value]

    @property
    def dot(self) -> bool:
        return self.statement.transposed[1]


def axis(reduction: Statement) -> str:
    """What a reduction of a matrix leaves: "all" as one number, its "rows" or its "columns"."""
    return "all" if reduction.kind == "reduce" else "columns" if reduction.transposed[0] else "rows"


def grouped(program: Program, numbers: Sequence[int]) -> list[Statement | Product]:
    """These statements in order, with each masked product and its reductions as one item."""
    statements, items, at = [program.statements[number] for number in numbers], [], 0
    while at < len(statements):
        first, at = statements[at], at + 1
        if not _is_masked_product(first):
            items.append(first)
            continue
        end = at
        while end < len(statements) and _reduces(statements[end], first.out):
            end += 1
        later = program.statements[numbers[end - 1] + 1 :]
        read_later = any(x is first.out for s in later for x in s.objects())
        if not first.fresh or first.accum is not None or read_later:
            end = at
        items.append(Product(first, statements[at:end]))  # type: ignore[arg-type]
        at = end
    return items  # type: ignore[return-value]


def _is_masked_product(s: Statement) -> bool:
    if s.kind != "mxm" or s.mask is None or s.mask.complement or not s.mask.structure:
        return False
    (left, right), mask = s.inputs, s.mask.parent
    inner, ncols = right.shape[::-1] if s.transposed[1] else right.shape
    fits = s.out.shape == mask.shape == (left.nrows, ncols) and left.ncols == inner
    return fits and not s.transposed[0] and not any(map(internals.home_of, s.objects()))


def _reduces(s: Statement, C: Any) -> bool:
    if s.kind not in ("reduce", "reduce_rows") or s.inputs[0] is not C:
        return False
    return s.kind == "reduce" or s.out.size == C.shape[axis(s) == "columns"]


class Work:
    """Where among its rows the work of a masked product lies, estimated from a sample.

    Attributes
    ----------
    steps, steps_each : float
        About how many entries of rows the product reads: in all, and for one entry of the mask.
    spread : float
        How far from row i, as a rule, lie the rows of Y that it reads.
    """

    def __init__(self, mask: CSR, left: CSR, right: CSR, dot: bool) -> None:
        outer, marked = (mask, left) if dot else (left, mask)
        entries, self._size = len(outer.indices), outer.size
        at = np.linspace(0, entries - 1, min(entries, SAMPLE)).astype(np.int64)
        self._rows, others = outer.indptr.searchsorted(at, "right") - 1, outer.indices[at]
        own = marked.indptr[self._rows + 1] - marked.indptr[self._rows]
        theirs = right.indptr[others + 1] - right.indptr[others]
        self.spread = float(np.median(np.abs(others - self._rows))) if entries else 0.0
        # Of two very unequal rows, the longer is searched and not read.
        shorter = np.minimum(own, theirs)
        self._total = np.cumsum(np.minimum(own + theirs, 32 * shorter) + ENTRY_STEPS)
        self.steps_each = float(self._total[-1]) / len(at) if entries else 0.0
        self.steps = self.steps_each * entries

    def cuts(self, parts: int) -> np.ndarray:
        """The rows at which so many parts of equal work start, and then the number of rows."""
        cuts = np.full(parts + 1, self._size)
        if self.steps:
            marks = np.linspace(0, self._total[-1], parts + 1)[:-1]
            cuts[:-1] = self._rows[self._total.searchsorted(marks)]
        cuts[0] = 0
        return cuts
