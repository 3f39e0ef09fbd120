"""Running a step that is a chain of unmasked products."""

from __future__ import annotations

import functools
from itertools import pairwise
from typing import Any

import numpy as np

from ..._core import internals
from ..._core.csr import CSR
from ..._core.views import csr_of, matrix_view, new_vector, put_bitmap, row_blocks
from .. import operators
from ..chains import Chain, Use
from ..condition import While
from ..operators import plain_type
from ..plan.lower import is_by_column
from ..registry import NoKernel, check_dimensions
from ..statements import Statement
from . import stores
from .chain_kernel import JOIN, MEASURE, TAKE, ChainKernel, ChainShape, RowSum
from .layout import MOST_PIECES
from .matrices import Operand
from .runner import Fused, Kernel, seats_for

SLICE_TERMS = 1 << 26  # terms in one call of the kernel: a tenth of a second or two
TERM_COST = 4  # of a term, against an entry that a pass over a vector visits
SPARE = 4  # drafts may have room for so many times the entries of the factors

_kernel_of = functools.lru_cache(maxsize=128)(ChainKernel)


class Chains(Fused):
    def __init__(self, chain: Chain) -> None:
        self._chain, self._T = chain, chain.products[-1].out
        rings = tuple(operators.semiring(product.op) for product in chain.products)
        sums = tuple(map(self._row_sum, chain.uses))
        if any(
            op and op.is_positional for op in [r.multiply for r in rings] + [s[1] for s in sums]
        ):
            raise NoKernel("it has a positional operator in a chain of products")
        for product, ring in zip(chain.products, rings, strict=True):
            if product.fresh and plain_type(product.out.dtype) != ring.monoid.dtype:
                raise NoKernel("it changes the type of a product")
        self._matrices = dict(zip("XYZ", chain.factors, strict=False))
        self._matrices |= {f"E{k}": self._other(u) for k, u in enumerate(chain.uses) if u.meeting}
        for matrix in self._matrices.values():
            check_dimensions(matrix)
        entries = sum(map(internals.count, self._matrices.values()))
        if max(max(matrix.shape) for matrix in chain.factors) > max(1 << 24, 64 * entries):
            raise NoKernel("its matrices are hypersparse")
        band = chain.kept.op.name if chain.kept and chain.kept.kind == "select" else ""
        dtypes = tuple(plain_type(matrix.dtype) for matrix in chain.factors)
        self._text = _kernel_of(ChainShape(dtypes, rings, sums, band))
        self.sources = [self._text]
        self._operands = {name: Operand(matrix, name) for name, matrix in self._matrices.items()}
        self._kernel: Kernel | None = None
        self._seats, self._longest = 0, (np.empty(0), 0)

    def _other(self, use: Use) -> Any:
        return next((x for x in (use.meeting or use.statement).inputs if x is not self._T), None)

    def _row_sum(self, use: Use) -> RowSum:
        (s, meeting), other = use, self._other(use)
        if s.kind == "mxv":
            return RowSum(*operators.semiring(s.op), plain_type(other.dtype))
        if meeting is None:
            return RowSum(operators.monoid(s.op))
        combine, first = operators.operator(meeting.op), meeting.inputs[0] is other
        types = plain_type(other.dtype), plain_type(meeting.out.dtype)
        return RowSum(operators.monoid(s.op), combine, types[0], True, first, types[1])

    def run(self, condition: While | None, limit: int) -> int:
        self._kernel = kernel = self._kernel or Kernel(self._text)
        rows = {name: csr_of(matrix) for name, matrix in self._matrices.items()}
        for name, operand in self._operands.items():
            operand.put_in(kernel.frame, rows=rows[name])
        X, *others = (rows[name][0] for name in self._text.names)
        terms = len(X.indices)
        for factor in others:
            terms += terms * len(factor.indices) // factor.size
        longest = self._longest_row(others[1]) if len(others) > 1 else 1
        kernel.frame.put("single", int(longest == 1 and len(others[-1].indices) == others[-1].size))
        self._make_room(kernel, seats_for(self._T.ncols, TERM_COST * terms))
        if self._chain.kept:
            most = SPARE * sum(len(csr.indices) + MOST_PIECES for csr in (X, *others))
            self._keep(kernel, self._chain.kept, X, TERM_COST * terms, longest, most)
        else:
            self._reduce(kernel, terms)
        return 1

    def _longest_row(self, Z: CSR) -> int:
        """It is kept for as long as Z has the same starts, and they cannot be written."""
        if Z.indptr is not self._longest[0] or Z.indptr.flags.writeable:
            self._longest = Z.indptr, int(np.diff(Z.indptr).max())
        return self._longest[1]

    def _make_room(self, kernel: Kernel, seats: int) -> None:
        """Each seat's row of T, which the kernel leaves clean."""
        if seats == self._seats:
            return
        room, frame, self._seats = ((self._T.ncols >> 12) + 1) << 12, kernel.frame, 0
        frame.put("room", room)
        frame.put_array("places", np.zeros(seats * room, np.int32))
        frame.put_array("columns", np.empty(seats * room, np.int32))
        frame.put_array("values", np.empty(seats * room, self._text.monoid.dtype))
        for name in ("low", "high"):
            frame.put_array(name, np.zeros(seats * room >> 6, np.int64))
        self._seats = seats  # last, since Ctrl-C may come before

    def _pass(self, kernel: Kernel, work: int, task: int) -> None:
        self.call(kernel, self._seats, [self._operands["Y"]], work, task)

    def _reduce(self, kernel: Kernel, terms: int) -> None:
        frame, n, results = kernel.frame, self._T.nrows, []
        for k, (use, total) in enumerate(zip(self._chain.uses, self._text.shape.sums, strict=True)):
            if use.statement.kind == "mxv":
                if not (found := stores.full_values(self._other(use), written=False)):
                    raise NoKernel("it multiplies a product by a vector that is not full")
                frame.put((k, "v"), found[0], self._T.ncols, found[1])
            results.append((np.empty(n, total.monoid.dtype), np.empty(n, bool)))
            frame.put_array((k, "sums"), results[-1][0])
            frame.put_array((k, "flags"), results[-1][1])
        slices = 1 + terms // SLICE_TERMS
        for start, stop in pairwise(n * k // slices for k in range(slices + 1)):
            frame.put("first", start)
            frame.put("count", stop - start)
            self._pass(kernel, TERM_COST * terms // slices, TAKE)
        for (statement, _), (values, flags) in zip(self._chain.uses, results, strict=True):
            direct = _overwrites(statement, values.dtype)
            vector = statement.out if direct else new_vector(values.dtype, n)
            put_bitmap(vector, values, flags, int(np.count_nonzero(flags)))
            if not direct:
                statement.deliver(vector)

    def _keep(
        self, kernel: Kernel, s: Statement, X: CSR, work: int, longest: int, most: int
    ) -> None:
        frame, dtype = kernel.frame, self._text.monoid.dtype
        cuts = np.array([0, *(stop for _, stop in row_blocks(X, MOST_PIECES))])
        frame.put("parts", len(cuts) - 1)
        frame.put_array("cuts", cuts)
        frame.put_array("lengths", lengths := np.empty(len(cuts) - 1, np.int64))
        self._pass(kernel, len(X.indices), MEASURE)
        if (room := int(lengths.sum()) * longest) > most:
            raise NoKernel("its product may be far larger than its factors")
        frame.put_array("drafted", (np.cumsum(lengths) - lengths) * longest)
        frame.put_array("draft columns", np.empty(room, np.int32))
        frame.put_array("draft values", np.empty(room, dtype))
        frame.put_array("starts", starts := np.zeros(X.size + 1, np.int64))
        if s.kind == "select":
            frame.put("offset", max(min(int(s.inputs[1].value), 2**40), -(2**40)))
        self._pass(kernel, work, TAKE)

        entries = int(lengths.sum())
        frame.put_array("joined", np.cumsum(lengths) - lengths)
        frame.put_array("T columns", columns := np.empty(entries, np.int64))
        frame.put_array("T values", values := np.empty(entries, dtype))
        self._pass(kernel, entries, JOIN)
        frame.let_go("draft columns", "draft values")
        if entries and _overwrites(s, dtype) and not is_by_column(s.out):
            internals.give(s.out, "CSR", starts, columns, values)
        else:
            s.deliver(matrix_view(CSR(starts, columns, values), self._T.ncols))


def _overwrites(s: Statement, dtype: np.dtype) -> bool:
    return s.mask is None and s.accum is None and s.out.dtype.np_type == dtype
