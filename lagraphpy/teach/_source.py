"""The code behind a statement: whose it is, its text, its loops, and what it calls each object."""

from __future__ import annotations

import ast
import dis
import functools
import linecache
import os
import re
from collections.abc import Iterator, Sequence
from types import CodeType, FrameType, ModuleType
from typing import Any

import graphblas
from graphblas import Matrix, Scalar, Vector

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_ALGORITHMS = os.path.join(_PACKAGE, "algorithms", "")
_PLUMBING = (
    os.path.dirname(graphblas.__file__) + os.sep,
    os.path.join(_PACKAGE, "_core", "internals", ""),
    os.path.join(_PACKAGE, "engines", "indexing.py"),
    os.path.join(_PACKAGE, "engines", "stack.py"),
    os.path.join(_PACKAGE, "teach", ""),
)
_SHORT = 64  # items of a list or a dict that is searched for an object
_SCOPES = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef | ast.Lambda


def is_ours(code: CodeType) -> bool:
    return code.co_filename.startswith(_PACKAGE)


def is_algorithm(code: CodeType) -> bool:
    """Whether the statements of this code are worth showing: a user's, or one of `algorithms`."""
    return code.co_filename.startswith(_ALGORITHMS) or not is_ours(code)


def is_tuning(code: CodeType) -> bool:
    """Whether it is one of the private helpers of `algorithms`."""
    return code.co_filename.startswith(_ALGORITHMS + "_")


def stack(frame: FrameType | None, top: FrameType) -> tuple[list[FrameType], list[FrameType]]:
    """The frames below `top`, innermost first: python-graphblas's, and then its callers'."""
    inner: list[FrameType] = []
    callers: list[FrameType] = []
    while frame is not None and frame is not top:
        plumbing = not callers and frame.f_code.co_filename.startswith(_PLUMBING)
        (inner if plumbing else callers).append(frame)
        frame = frame.f_back
    return inner, callers


@functools.lru_cache(maxsize=4096)
def loop_at(code: CodeType, offset: int) -> int | None:
    """Where the innermost loop around an instruction starts."""
    jumps = (
        step for step in dis.get_instructions(code) if step.opcode in dis.hasjrel + dis.hasjabs
    )
    return max((j.argval for j in jumps if j.argval <= offset <= j.offset), default=None)


@functools.lru_cache(maxsize=4096)
def _nearby(code: CodeType, offset: int, stored: bool) -> list[Any]:
    """The names that are loaded before an instruction, or `stored` after it, nearest first."""
    steps = [step for step in dis.get_instructions(code) if (step.offset > offset) == stored]
    found = (step.argval for step in steps if step.opname.startswith("STORE" if stored else "LOAD"))
    names = [name for x in found for name in (x if type(x) is tuple else [x]) if type(name) is str]
    return names if stored else names[::-1]


def nearest(names: list[str], code: CodeType, offset: int, *, stored: bool = False) -> str:
    """Of an object's names, the one that an instruction uses."""
    return next((name for name in _nearby(code, offset, stored) if name in names), names[0])


def name_of(thing: Any, stops: Sequence[tuple[FrameType, int]], *, new: bool = False) -> str | None:
    """What the innermost frame that knows an object calls it, at the instruction given with it.

    A `new` object was made by that instruction, and has been bound since.
    """
    for frame, offset in stops:
        if not is_algorithm(frame.f_code):
            continue
        variables = dict(_variables(frame))
        names = [name for name, value in variables.items() if value is thing]
        names = names or [name for name, value in _members(variables, frame) if value is thing]
        if names:
            return nearest(names, frame.f_code, offset, stored=new)
    return None if re.match(r"[vMs]_|$", thing.name or "") else thing.name


def _variables(frame: FrameType) -> Iterator[tuple[str, Any]]:
    scope = frame.f_globals
    yield from ((name, scope[name]) for name in frame.f_code.co_names if name in scope)
    if (local := frame.f_locals) is not scope:
        yield from local.items()


def _members(variables: dict[str, Any], frame: FrameType) -> Iterator[tuple[str, Any]]:
    """What the variables hold, found without running any code of theirs."""
    for name, value in variables.items():
        if type(value) in (list, tuple) and len(value) <= _SHORT:
            yield from ((f"{name}[{k}]", item) for k, item in enumerate(value))
        elif type(value) is dict and len(value) <= _SHORT:
            yield from ((key, item) for key, item in value.items() if type(key) is str)
        elif not issubclass(type(value), type | ModuleType | Vector | Matrix | Scalar):
            fields = object.__getattribute__(value, "__dict__") if _has_dict(value) else {}
            yield from ((key, fields[key]) for key in frame.f_code.co_names if key in fields)


def _has_dict(value: Any) -> bool:
    return type(value).__dictoffset__ != 0


class Sources:
    """The text of the files that a run passes through. Code typed at a bare prompt has none."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[list[str], ast.Module]] = {}
        self._texts: dict[tuple[str, int], str] = {}

    def text(self, code: CodeType, line: int) -> str:
        """The whole statement that a line is part of, on one line."""
        if (key := (code.co_filename, line)) not in self._texts:
            lines, tree = self._file(code)
            simple = (s for s in _around(tree, line) if not hasattr(s, "body"))
            first, last = next(((s.lineno, s.end_lineno) for s in simple), (line, line))
            self._texts[key] = " ".join(part.strip() for part in lines[first - 1 : last])
        return self._texts[key]

    def definition(self, code: CodeType, line: int, name: str) -> int | None:
        """The first line that binds `name`, in the innermost function around `line` that does."""
        scopes = [s for s in _around(self._file(code)[1], line) if isinstance(s, _SCOPES)]
        for scope in reversed(scopes):
            bound = [node.lineno for node in _own_nodes(scope) if _binds(node, name)]
            if bound:
                return min(bound)
        return None

    def _file(self, code: CodeType) -> tuple[list[str], ast.Module]:
        if (path := code.co_filename) not in self._files:
            lines = linecache.getlines(path)
            try:
                tree = ast.parse("".join(lines))
            except (SyntaxError, ValueError):  # a notebook's cell may hold more than Python
                tree = ast.Module([], [])
            self._files[path] = lines, tree
        return self._files[path]


def _around(node: ast.AST, line: int) -> Iterator[ast.stmt]:
    """The statements that hold a line, outermost first."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.stmt):
            yield from () if isinstance(child, ast.expr) else _around(child, line)
        elif child.lineno <= line <= (child.end_lineno or 0):
            yield child
            yield from _around(child, line)


def _own_nodes(scope: ast.AST) -> Iterator[Any]:
    for child in ast.iter_child_nodes(scope):
        if not isinstance(child, _SCOPES):
            yield child
            yield from _own_nodes(child)


def _binds(node: ast.AST, name: str) -> bool:
    return isinstance(node, ast.Name) and node.id == name and isinstance(node.ctx, ast.Store)
