"""The engines by name, and what each must offer."""

from __future__ import annotations

import functools
import importlib
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .condition import While
    from .statements import Program

# Each has a folder with a function `prepare(program) -> Runner`, imported at first use.
ENGINES = {"suitesparse": "suitesparse", "fused": "cpu", "opencl": "opencl"}

SLICE = 0.1  # seconds after which a runner returns, so that Ctrl-C and progress do not wait


compile_time = SimpleNamespace(seconds=0.0)  # that this process has spent on getting kernels


class NoKernel(Exception):
    """An engine cannot run some statements, for the reason given. Nothing has been changed."""


class Runner:
    """Some statements, made ready for one engine.

    Attributes
    ----------
    fallback_reason : str or None
        Why some of them run on SuiteSparse all the same.
    """

    engine: str
    fallback_reason: str | None = None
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


def prepare(name: str, program: Program) -> Runner:
    """A runner from the named engine."""
    return _engine(name).prepare(program)


@functools.cache
def _engine(name: str) -> Any:
    return importlib.import_module(f"{__package__}.{ENGINES[name]}")
