"""The engines by name, and what each must offer."""

from __future__ import annotations

import functools
import importlib
from typing import TYPE_CHECKING, Any

from graphblas.exceptions import EmptyObject

if TYPE_CHECKING:
    from .condition import While
    from .statements import Program

# Each is a folder with a function `prepare(program, scratch) -> Runner`, imported at first use.
ENGINES = ("suitesparse", "fused", "opencl")

SLICE = (
    0.1  # seconds after which a runner returns, so that Ctrl-C and progress are not kept waiting
)


class NoKernel(Exception):
    """An engine cannot run this step, for the reason given. Nothing has been changed."""


def check_dimensions(collection: Any) -> None:
    """A kernel needs a vector or a matrix with room for an entry, and counts in 32 bits."""
    if not 0 < min(collection.shape) <= max(collection.shape) < 2**31:
        raise NoKernel("it has a dimension of 0, or of 2³¹ or more")


def empty_scalar() -> EmptyObject:
    """The error of a kernel that has come to a scalar without a value."""
    return EmptyObject("a step applied an operator to an empty Scalar: give it a value first")


class Runner:
    """One step's statements, made ready for one engine."""

    engine: str
    push_cost = 12.0  # edges that it pulls in the time that it pushes one

    def run(self, condition: While | None, limit: int) -> int:
        """Run once, and then again while `condition` holds, for up to `limit` rounds or `SLICE`.

        Returns the number of rounds.
        """
        raise NotImplementedError

    @property
    def source(self) -> str | None:
        """The text of the kernel, if the engine generates one."""
        return None


def prepare(name: str, program: Program, scratch: dict[Any, Any]) -> Runner:
    """A runner from the named engine, which may keep its work space in the step's `scratch`."""
    return _engine(name).prepare(program, scratch)


@functools.cache
def _engine(name: str) -> Any:
    return importlib.import_module(f"{__package__}.{name}")
