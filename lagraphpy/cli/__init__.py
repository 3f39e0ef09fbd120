"""The `lagraphpy` command: its table of subcommands, and how every one of them ends."""

from __future__ import annotations

import difflib
import errno
import importlib
import os
import stat
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

import click

from ..errors import LagraphError
from ._output import note, warn

__all__ = ["main"]

# A subcommand's module is imported only when it is asked for.
_COMMANDS = {
    "bfs": "_paths:bfs",
    "sssp": "_paths:sssp",
    "pagerank": "_scores:pagerank",
    "tc": "_structure:tc",
    "connected-components": "_structure:connected_components",
    "triangles": "_scores:triangles",
    "clustering": "_scores:clustering",
    "core-number": "_scores:core_number",
    "ktruss": "_structure:ktruss",
    "betweenness": "_scores:betweenness",
    "closeness": "_scores:closeness",
    "harmonic": "_scores:harmonic",
    "eigenvector": "_scores:eigenvector",
    "katz": "_scores:katz",
    "hits": "_scores:hits",
    "similarity": "_links:similarity",
    "similar-to": "_links:similar_to",
    "diameter": "_links:diameter",
    "label-propagation": "_structure:label_propagation",
    "communities": "_groups:communities",
    "modularity": "_groups:modularity",
    "strongly-connected-components": "_groups:strongly_connected_components",
    "topological-order": "_groups:topological_order",
    "spanning-forest": "_groups:spanning_forest",
    "bfs-levels": "_paths:bfs_levels",
    "best-paths": "_paths:best_paths",
    "info": "_info:info",
    "devices": "_devices:devices",
    "generate": "_generate:generate",
    "compare": "compare:command",
    "verify": "verify:command",
    "explain": "explain:command",
}
_ALIASES = {
    "components": "connected-components",
    "pr": "pagerank",
    "k-truss": "ktruss",
    "scc": "strongly-connected-components",
}

_FAILED, _INTERRUPTED, _PIPE_CLOSED = 1, 130, 141  # the last two as a shell reports their signals


class _Main(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        name = cmd_name.replace("_", "-")
        name = _ALIASES.get(name, name)
        if name not in _COMMANDS:
            close = difflib.get_close_matches(name, [*_COMMANDS, *_ALIASES], n=1)
            guess = f" (did you mean {close[0]}?)" if close else ""
            raise click.UsageError(f"there is no command {cmd_name!r}{guess}", ctx)
        module, attribute = _COMMANDS[name].split(":")
        return getattr(importlib.import_module(f".{module}", __name__), attribute)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _plain_endings(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _plain_endings(ctx), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            return super().invoke(ctx)


@contextmanager
def _plain_endings(ctx: click.Context) -> Iterator[None]:
    """End whatever goes wrong in a block with one line and a status."""
    if sys.stdout is None:
        _fail(f"standard output is closed: to discard it, send it to {os.devnull}")
    try:
        yield
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        problem = error.format_message().rstrip(".")
        _fail(f"{problem}: see {(error.ctx or ctx).command_path} --help", error.exit_code)
    except KeyboardInterrupt:
        _fail("interrupted", _INTERRUPTED)
    except LagraphError as error:
        _fail(str(error))
    except MemoryError:
        _fail("out of memory: free some, or use a smaller graph")
    except OSError as error:
        closed = _is_closed_pipe(error)
        _abandon_stdout()
        if closed:
            sys.exit(_PIPE_CLOSED)
        _fail(str(error))


def _is_closed_pipe(error: OSError) -> bool:
    """Windows reports a write to a pipe that has lost its reader as an invalid argument."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
        with suppress(OSError):
            return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def _fail(message: str, status: int = _FAILED) -> NoReturn:
    note(f"error: {message}")
    sys.exit(status)


def _abandon_stdout() -> None:
    """Keep Python from failing again, with a traceback, when it flushes at exit."""
    if sys.stdout is sys.__stdout__ and sys.__stdout__ is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())


@click.group(
    "lagraphpy",
    cls=_Main,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="lagraphpy")
def main() -> None:
    """Graph algorithms as semiring operations on SuiteSparse:GraphBLAS.

    FILE is a graph in any format that lagraphpy reads, or - for standard input.
    """
