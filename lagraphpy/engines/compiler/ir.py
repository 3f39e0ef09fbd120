"""The statements of the IR, and a builder that writes them in order.

A kernel is a block of serial statements, among which `Forall` loops are parallel. A device has a
schedule, which rewrites the larger nodes into what suits it, and a renderer for what is left.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..operators import BOOL, INT32, INT64, Monoid
from .expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Array,
    Expr,
    Substitution,
    as_index,
    cast,
    constant,
    parameter,
    parts,
    variable,
)

# A vector's flag says that an entry is absent, present, or absent but still named in its list.
ABSENT, PRESENT, TOMBSTONE = range(3)
FLAG = np.dtype(np.uint8)

Statement = Any  # one of the named tuples below, or one that a device adds
Block = list[Statement]


# What statements refer to.


class Rows(NamedTuple):
    """A matrix as compressed sparse rows, whose columns ascend."""

    owner: int | str
    dtype: np.dtype = INT64

    @property
    def indptr(self) -> Array:
        return Array(self.owner, "indptr", INT64)

    @property
    def indices(self) -> Array:
        return Array(self.owner, "indices", INT32)

    @property
    def data(self) -> Array:
        return Array(self.owner, "data", self.dtype)

    @property
    def nrows(self) -> Expr:
        return parameter(self.owner, "nrows")

    @property
    def row_cost(self) -> Expr:
        """The work of an average row, in entries."""
        return parameter(self.owner, "row_cost")

    def column(self, entry: Expr) -> Expr:
        return cast(self.indices[entry], INT64)

    def span(self, row: Expr, entry: str) -> Span:
        return Span(self, row, self.indptr[row], self.indptr[row + 1], variable(entry))


class Span(NamedTuple):
    """The entries of a row from `start` to `stop`, and the variable that runs over them."""

    rows: Rows
    row: Expr
    start: Expr
    stop: Expr
    entry: Expr


class Sum(NamedTuple):
    """Two variables: a sum over a monoid, and whether it has had a term."""

    monoid: Monoid
    total: Expr
    found: Expr


class Accumulator(NamedTuple):
    """`size` sums in memory. Where a flag is absent, the value is the monoid's identity."""

    monoid: Monoid
    values: Array
    flags: Array
    size: Expr


# Statements with the meaning that they have in any language.


class Assign(NamedTuple):
    variable: Expr
    value: Expr


class Store(NamedTuple):
    array: Array
    at: Expr
    value: Expr


class If(NamedTuple):
    condition: Expr
    body: Block
    otherwise: Block


class For(NamedTuple):
    """`start`, `stop` and `step` are evaluated once."""

    variable: Expr
    start: Expr
    stop: Expr
    step: Expr
    body: Block


class While(NamedTuple):
    condition: Expr
    body: Block


class Break(NamedTuple):
    pass


class Return(NamedTuple):
    value: Expr


class Prefetch(NamedTuple):
    """Start to bring an item into the cache. An index out of range does no harm."""

    array: Array
    at: Expr


# Loops that a device may run in its own way.


class Forall(NamedTuple):
    """A loop whose iterations may run in any order, and at once.

    It sees no variable from outside but its `sums`, to which it only adds.

    Attributes
    ----------
    item : Expr
        The variable that runs from `start` to `stop`, or else over the indices in a list.
    work_list : int or None
        The slot that has this list. The variable `PLACE` is then the item's place in it.
    setup : Block
        Assignments that hold for every iteration.
    cost : Expr
        About how many entries an iteration visits.
    accumulators : tuple of Accumulator
        Those that get so many terms that each thread might as well have a copy.
    """

    name: str
    purpose: str
    item: Expr
    setup: Block
    body: Block
    start: Expr = ZERO
    stop: Expr = ZERO
    work_list: int | None = None
    cost: Expr = ONE
    sums: tuple[Sum, ...] = ()
    accumulators: tuple[Accumulator, ...] = ()


PLACE = variable("at")


class Entries(NamedTuple):
    """A loop over a span in any order, which may end once `until` holds."""

    span: Span
    column: Expr
    body: Block
    until: Expr = FALSE


class Intersection(NamedTuple):
    """A loop over the columns that two spans share, in any order.

    It is the body of a loop of `Entries`, throughout which the left span stays the same.

    Attributes
    ----------
    below : Expr or None
        Only lesser columns count.
    exact : bool
        If false, the body may also run for columns that only the right span has.
    """

    left: Span
    right: Span
    column: Expr
    body: Block
    below: Expr | None = None
    exact: bool = True


class Search(NamedTuple):
    """Set `span.entry` to the first entry from `column` on, or else to the span's stop."""

    span: Span
    column: Expr


class Reduce(NamedTuple):
    """Add a term to a sum, if it is `given`."""

    sum: Sum
    term: Expr
    given: Expr = TRUE


# What the iterations of a `Forall` may do to the same memory.


class TestAndSet(NamedTuple):
    """If a flag is absent, make it present, and run the body. Only one iteration gets to do so."""

    flags: Array
    at: Expr
    body: Block


class AtomicUpdate(NamedTuple):
    """Add a term to a value in memory."""

    values: Array
    at: Expr
    monoid: Monoid
    term: Expr


class FetchAndIncrement(NamedTuple):
    variable: Expr
    array: Array
    at: Expr


class Append(NamedTuple):
    """Add an index to a slot's list, if it is `given`.

    Attributes
    ----------
    value : Expr or None
        It goes to the same place among the slot's values.
    to_next : bool
        Whether it goes to the next list, which `Swap` puts in the place of the present one.
    """

    slot: int
    item: Expr
    value: Expr | None = None
    given: Expr = TRUE
    to_next: bool = False


class Count(NamedTuple):
    """Add to a slot's number of entries."""

    slot: int
    change: Expr


class Swap(NamedTuple):
    """After a `Forall`: the next list becomes the slot's own, and its length the slot's count."""

    slot: int


def walk(block: Block) -> Iterator[Statement]:
    """Every statement, each before those inside it."""
    for statement in block:
        yield statement
        for field in statement:
            if type(field) is list:
                yield from walk(field)


def expressions_of(statement: Statement) -> Iterator[Expr]:
    """A statement's own expressions, without those of its blocks."""
    for field in statement:
        if type(field) is Expr:
            yield field
        elif type(field) is Span:
            yield from expressions_of(field)


def parts_of(block: Block) -> Iterator[Expr]:
    return parts(x for statement in walk(block) for x in expressions_of(statement))


def rewrite(block: Block, rule: Callable[[Statement], Block | None]) -> Block:
    """Apply a rule to each statement, after those inside it. None leaves a statement as it is."""
    new: Block = []
    for old in block:
        statement = old
        for field in old:
            if type(field) is list:
                statement = old._make([rewrite(x, rule) if type(x) is list else x for x in old])
                break
        replacement = rule(statement)
        new += [statement] if replacement is None else replacement
    return new


def substitute(block: Block, substitution: Substitution) -> Block:
    """Rewrite the expressions of a block that has no spans."""

    def rule(old: Statement) -> Block:
        return [old._make([substitution(x) if type(x) is Expr else x for x in old])]

    return rewrite(block, rule)


def start_of(monoid: Monoid) -> Expr:
    return constant(monoid.start, monoid.dtype)


class Builder:
    """Writes statements one after another. Each `with` writes the body of one."""

    def __init__(self) -> None:
        self.block: Block = []
        self._temporaries = 0

    def emit(self, *statements: Statement) -> None:
        self.block += statements

    @contextmanager
    def into(self, block: Block) -> Iterator[None]:
        outer, self.block = self.block, block
        try:
            yield
        finally:
            self.block = outer

    def inside(self, statement: Statement) -> Any:
        """Emit a statement, and go on in its body."""
        self.emit(statement)
        return self.into(statement.body)

    def let(self, name: str, value: Expr | int) -> Expr:
        value = as_index(value)
        self.emit(Assign(new := variable(name, value.dtype), value))
        return new

    def assign(self, to: Expr, value: Expr | int) -> None:
        self.emit(Assign(to, value if isinstance(value, Expr) else constant(value, to.dtype)))

    def store(self, array: Array, at: Expr | int, value: Expr | int) -> None:
        value = value if isinstance(value, Expr) else constant(value, array.dtype)
        self.emit(Store(array, as_index(at), cast(value, array.dtype)))

    def when(self, condition: Expr) -> Any:
        if condition is TRUE:
            return self.into(self.block)
        return self.inside(If(condition, [], []))

    def otherwise(self) -> Any:
        """The other branch of the condition that has just been written."""
        return self.into(self.block[-1].otherwise)

    def break_if(self, condition: Expr) -> None:
        if condition is not FALSE:
            self.emit(If(condition, [Break()], []))

    def repeat_while(self, condition: Expr) -> Any:
        return self.inside(While(condition, []))

    @contextmanager
    def loop(
        self, name: str, start: Expr | int, stop: Expr | int, step: Expr | int = 1
    ) -> Iterator[Expr]:
        counter = variable(name)
        with self.inside(For(counter, as_index(start), as_index(stop), as_index(step), [])):
            yield counter

    def new_sum(self, name: str, monoid: Monoid) -> Sum:
        total = self.let(f"{name}_total", start_of(monoid))
        return Sum(monoid, total, self.let(f"{name}_found", constant(False, BOOL)))

    def evaluate(self, roots: Iterable[tuple[Expr, str]], known: Substitution) -> None:
        """Give each root a variable of that name, so that no later store can change what it says.

        A part that is used twice gets a variable too. `known` is applied to all, and learns them.
        """
        names = dict(reversed(list(roots)))
        new = [part for part in parts(reversed(names)) if part in names or part not in known.table]
        uses = Counter(arg for part in new for arg in part.args)
        for part in new:
            value = known(part)
            if value.op in ("constant", "variable", "parameter"):
                continue
            if part in names:
                known.table[part] = self.let(names[part], value)
            elif uses[part] > 1:
                self._temporaries += 1
                known.table[part] = self.let(f"t{self._temporaries}", value)
