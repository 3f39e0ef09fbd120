"""One step of an algorithm, as a student sees it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

from .._core.encoding import for_print


@dataclass(frozen=True)
class Step:
    """One step of an algorithm. `explain` makes them.

    Attributes
    ----------
    kind : str
        The name of the `step`, such as "power". For plain statements, what their product is:
        "push", "pull", "dot" or "saxpy".
    formula : str
        The step's products in GraphBLAS notation, or without one its first statements.
    semiring, mask : str or None
        The first product's semiring, and the first mask or comparison that its result must pass.
    active, produced : int
        The entries that went into the product, and those of its result that were kept.
    seconds : float
        The time since the step before, without the recording. The first step includes the set-up.
    why : str
        The reason for a choice that the algorithm made, or "".
    summary : str
        What happened, in plain words.
    vectors : dict
        By the name in the code, a dict from vertex to value, as the step left it. "frontier" alone
        is what went in. It is empty on a graph of more than 64 vertices, and after 500 steps.
    engine : str
        The engine that ran it.
    kernel : str or None
        The source of the kernel that the engine generated, if it did.
    statements, source : tuple of str
        Each statement in GraphBLAS notation, and as the code has it.

    Examples
    --------
    >>> from lagraphpy import Graph, bfs, explain
    >>> step = explain(bfs, Graph.from_edges([("a", "b"), ("a", "c")]), "a").steps[0]
    >>> step.semiring, step.mask, step.active, step.produced
    ('any.secondi', '¬s(p)', 1, 2)
    >>> step.vectors["level"]
    {'a': 0, 'b': 1, 'c': 1}
    """

    kind: str
    formula: str
    semiring: str | None = field(repr=False)
    mask: str | None = field(repr=False)
    active: int
    produced: int
    seconds: float
    why: str = field(repr=False)
    summary: str = field(repr=False)
    vectors: dict[str, dict[Any, Any]] = field(repr=False, hash=False)
    engine: str = "suitesparse"
    kernel: str | None = field(default=None, repr=False)
    statements: tuple[str, ...] = field(default=(), repr=False)
    source: tuple[str, ...] = field(default=(), repr=False)

    def __repr__(self) -> str:
        shown = (f"{x.name}={getattr(self, x.name)!r}" for x in fields(self) if x.repr)
        return for_print(f"Step({', '.join(shown)})")
