"""Statements in GraphBLAS notation, with names or with the numbers at one vertex."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from .._core import internals
from ..engines.operators import COMPARISONS
from . import _words as words
from ._events import PRODUCTS, Event, Operand

INFIX = {
    "plus": "+", "minus": "−", "times": "×", "truediv": "/", "cdiv": "/", "div": "/",
    "lt": "<", "le": "≤", "gt": ">", "ge": "≥", "eq": "==", "ne": "≠",
}  # fmt: skip


class Compound(str):
    """Text that needs brackets inside other text."""


def bracketed(text: str) -> str:
    return f"({text})" if isinstance(text, Compound) else text


def op_name(op: Any, unnamed: str = "f") -> str:
    """As in "min"; a semiring is "min.plus"."""
    if op.opclass != "Semiring":
        name = op.name.rpartition(".")[2]
        return words.printable(name, 30) if name.isidentifier() else unnamed
    return ".".join(semiring_names(op))


def semiring_names(op: Any) -> tuple[str, str]:
    if internals.builtin_name(op):
        add, _, multiply = op.name.rpartition(".")[2].partition("_")
        return add, multiply
    return op_name(op.monoid, "⊕"), op_name(op.binaryop, "⊗")


def applied(name: str, parts: Sequence[str], between: str = ", ") -> str:
    if name in INFIX and between == ", ":
        return Compound(f" {INFIX[name]} ".join(map(bracketed, parts)))
    return f"{name}({between.join(parts if between == ', ' else map(bracketed, parts))})"


def transposed(text: str) -> str:
    return text[:-1] if text.endswith("ᵀ") and text[:-1].isidentifier() else bracketed(text) + "ᵀ"


def right_side(event: Event, parts: list[str], *, numbers: bool = False) -> str:
    """What a statement computes, given the text of its inputs."""
    kind, name = event.kind, "" if event.op is None else op_name(event.op)
    if kind in (*PRODUCTS, "inner"):
        left = transposed(parts[0]) if kind == "inner" else bracketed(parts[0])
        return Compound(f"{left} {name} {bracketed(parts[1])}")
    if kind in ("add", "mult", "union"):
        usual = numbers or (name in INFIX and (name == "plus") == (kind != "mult"))
        between = ", " if usual else " ∩ " if kind == "mult" else " ∪ "
        return applied(name, parts[::2] if kind == "union" else parts, between)
    if kind == "select" and name.startswith("value"):
        test = applied(name.removeprefix("value"), parts)
        test = "true" if (name, parts[1]) == ("valueeq", "True") else test
        return Compound(f"{bracketed(parts[0])} where {test}")
    if kind == "apply" and name in ("identity", "abs"):
        return parts[0] if name == "identity" else f"|{parts[0]}|"
    if kind == "reduce":
        return Compound(f"Σ {bracketed(parts[0])}") if name == "plus" else f"{name}({parts[0]})"
    if kind == "reduce_rows":
        matrix, side = parts[0], "row"
        if event.inputs[0].transposed:
            matrix, side = transposed(matrix), "column"
        return Compound(f"{'sum' if name == 'plus' else name} of each {side} of {matrix}")
    if kind in ("assign", "fill", "element", "clear"):
        return parts[0] if parts else "∅"
    if kind == "pop":
        return "top of the stack"
    if kind == "scatter":
        return Compound(f"{name} of {bracketed(parts[0])} by {bracketed(parts[1])}")
    if kind == "extract" and len(parts) == 2:
        return f"{bracketed(parts[0])}({parts[1]})"
    if kind == "extract":
        return bracketed(parts[0]) + ("(I)" if len(event.inputs[0].value.shape) == 1 else "(I, J)")
    return applied(name or kind, parts)


class Script:
    """The lines of a round. A result that the code never names is written where it is used."""

    def __init__(self, events: Sequence[Event]) -> None:
        used = {operand.value for event in events for operand in event.operands}
        self._makers = {event.after: event for event in events}
        self._inlined = {}
        for event in events:
            if event.after.name is None and (event.mask or event.accum or event.index):
                event.after.name = "T" if len(event.after.shape) == 2 else "t"
            if event.after.name is None and event.after in used:
                self._inlined[event.after] = event
        self.lines = [event for event in events if event.after not in self._inlined]

    def holds(self, line: Event, test: Callable[[Event], bool]) -> bool:
        """Whether the test holds for a line's statement, or for one that is written inside it."""
        inner = (self._inlined.get(operand.value) for operand in line.operands)
        return test(line) or any(event and self.holds(event, test) for event in inner)

    def formula(self, event: Event) -> str:
        right = self.expression(event)
        if event.after.name is None:
            return str(right)
        out = words.printable(event.after.name) + (f"({event.index})" if event.index else "")
        if event.mask:
            out += f"⟨{self.mask(event)}{', r' if event.replace else ''}⟩"
        accum = op_name(event.accum) if event.accum else ""
        return f"{out} {INFIX.get(accum, accum)}= {right}"

    def expression(self, event: Event) -> str:
        return right_side(event, [self.operand(operand) for operand in event.inputs])

    def mask(self, event: Event) -> str | None:
        """As in "¬s(p)"."""
        return _masking(event, self.operand(event.mask)) if event.mask else None

    def filter(self, event: Event) -> str | None:
        """A statement's mask, or the comparison behind it or behind what the statement selects."""
        selects = event.kind == "select" and event.mask is None
        tested = event.inputs[0] if selects else event.mask
        maker = tested and self._makers.get(tested.value)
        if maker and maker.op and op_name(maker.op) in COMPARISONS:
            return _masking(event, self.expression(maker))
        return self.mask(event)

    def operand(self, operand: Operand) -> str:
        value = operand.value
        if value in self._inlined:
            text = self.expression(self._inlined[value])
        elif operand.name:
            text = words.printable(operand.name)
        elif value.shape:
            text = "M" if len(value.shape) == 2 else "v"
        else:
            text = words.figure(value.visible.get(()))
        return transposed(text) if operand.transposed else text

    def inlined(self, operand: Operand) -> Event | None:
        return self._inlined.get(operand.value)


def _masking(event: Event, text: str) -> str:
    text = f"s({text})" if event.structural else text
    return "¬" + bracketed(text) if event.complement else str(text)


def renaming(formula: str, written: str) -> dict[str, str] | None:
    """The symbol that `written` has for each name, if it says just what `formula` says."""
    ours, theirs = (
        re.split(r"(?<![\w.])([^\W\dᵀ]+)(?![^\Wᵀ]|[.(])", x) for x in (formula, written)
    )
    if ours[::2] != theirs[::2]:
        return None
    pairs = set(zip(ours[1::2], theirs[1::2], strict=True))
    symbols = dict(sorted(pairs))
    return symbols if len(pairs) == len(symbols) == len(set(symbols.values())) else None
