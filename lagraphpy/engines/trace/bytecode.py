"""What a function's code reads, and whether it can do anything but make statements.

Only the instructions and attributes that are listed here are understood. Code with any other, such
as those of a later Python, is not recorded.
"""

from __future__ import annotations

import dis
import operator
from collections.abc import Callable, Iterator
from types import CodeType
from typing import Any, NamedTuple

# Instructions of Python 3.10 to 3.13 that compute, call, branch or change a local variable.
_ARITHMETIC = (
    "ADD", "SUBTRACT", "MULTIPLY", "MATRIX_MULTIPLY", "TRUE_DIVIDE", "FLOOR_DIVIDE", "MODULO",
    "POWER", "AND", "OR", "XOR", "LSHIFT", "RSHIFT",
)  # fmt: skip
_SUBSCRIPTS = ("BINARY_SUBSCR", "STORE_SUBSCR", "DELETE_SUBSCR")
_SLICES = ("BUILD_SLICE", "BINARY_SLICE", "STORE_SLICE")
_JUMPS = frozenset((
    "JUMP_FORWARD", "JUMP_BACKWARD", "JUMP_ABSOLUTE", "JUMP_IF_TRUE_OR_POP", "JUMP_IF_FALSE_OR_POP",
    "FOR_ITER",
    *(f"POP_JUMP{way}_IF_{test}"
      for way in ("", "_FORWARD", "_BACKWARD") for test in ("TRUE", "FALSE", "NONE", "NOT_NONE")),
))  # fmt: skip
_PURE = frozenset((
    *(f"{form}_{name}" for form in ("BINARY", "INPLACE") for name in _ARITHMETIC),
    *_SUBSCRIPTS, *_SLICES, *_JUMPS, "BINARY_OP", "UNARY_POSITIVE", "UNARY_NEGATIVE", "UNARY_NOT",
    "UNARY_INVERT", "COMPARE_OP", "IS_OP", "TO_BOOL", "LOAD_CONST", "LOAD_FAST", "STORE_FAST",
    "CALL", "CALL_KW", "CALL_METHOD", "CALL_FUNCTION", "CALL_FUNCTION_KW", "CALL_FUNCTION_EX",
    "PRECALL", "KW_NAMES", "PUSH_NULL", "RETURN_VALUE", "RETURN_CONST", "RESUME", "COPY_FREE_VARS",
    "POP_TOP", "NOP", "COPY", "SWAP", "DUP_TOP", "DUP_TOP_TWO", "ROT_TWO", "ROT_THREE", "ROT_FOUR",
    "BUILD_TUPLE", "BUILD_LIST", "LIST_EXTEND", "LIST_TO_TUPLE", "BUILD_MAP", "DICT_MERGE",
    "UNPACK_SEQUENCE", "GET_ITER", "END_FOR", "INTRINSIC_UNARY_POSITIVE", "INTRINSIC_LIST_TO_TUPLE",
))  # fmt: skip
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")

# Attributes of graphblas objects that build statements, and tell nothing of the entries.
_SHAPE_WORDS = frozenset(("size", "nrows", "ncols", "shape", "kronecker"))
STATEMENT_WORDS = _SHAPE_WORDS | {
    "S", "V", "T", "dtype", "update", "new", "dup", "clear", "apply", "select", "reduce",
    "reduce_scalar", "reduce_rowwise", "reduce_columnwise", "vxm", "mxv", "mxm", "inner", "outer",
    "ewise_add", "ewise_mult", "ewise_union", "monoid", "binaryop", "push", "pop",
}  # fmt: skip

_MOST_CODES = 1024  # whose summaries are kept


class Link(NamedTuple):
    """An attribute or a constant subscript. `name` is what its value is called."""

    get: Callable[[Any, Any], Any]
    key: Any
    name: str


class Chain(NamedTuple):
    """What follows a name, as in `self.parts["far"].S`, and what is done with the result.

    The use is "assigned" for the right side of `<<`, "index" for a subscript, "updated" for the
    target of an operator such as `*=`, and otherwise "".
    """

    links: tuple[Link, ...]
    use: str


class Variable(NamedTuple):
    """A name that the code reads. `cell` is its place in the closure, if it has one.

    It `is_plain` if it is never updated, and only a statement's words follow it.
    """

    name: str
    cell: int | None
    is_self: bool
    is_plain: bool
    chains: tuple[Chain, ...]


class Summary:
    """All that the guards need to know of a code object.

    Attributes
    ----------
    fallback_reason : str or None
        Why the code cannot be recorded, whatever its names are bound to.
    reads_dimensions : bool
        Whether its statements may depend on a length, beyond which lengths are equal.
    tests_identity : bool
        Whether it may tell equal constants apart, with `is`.
    """

    def __init__(self, code: CodeType, has_self: bool) -> None:
        self.code = code
        self.reads_dimensions = False
        self.tests_identity = False
        self._self = code.co_varnames[0] if has_self and code.co_argcount else None
        self._chains: dict[str, list[Chain]] = {}
        self._instructions = list(_instructions(code))
        self.fallback_reason = self._scan()
        if has_self and not code.co_argcount:
            self.fallback_reason = "it takes its instance in *args"
        cells = {name: at for at, name in enumerate(code.co_freevars)}
        self.variables = [
            Variable(
                name,
                cells.get(name),
                name == self._self,
                all(map(_is_plain, chains)),
                tuple(chains),
            )
            for name, chains in self._chains.items()
        ]

    def _scan(self) -> str | None:
        at, updated_attributes = 0, []
        while at < len(self._instructions):
            name, argument = self._instructions[at][:2]
            if name in ("LOAD_DEREF", "LOAD_GLOBAL") or (
                name == "LOAD_FAST" and argument == self._self
            ):
                chain, at = self._chain(at)
                self._note(argument, chain)
                if chain.use == "updated":
                    updated_attributes.append(chain.links[-1].key)
                continue
            if name in _ATTRIBUTES:
                if argument not in STATEMENT_WORDS:
                    return f"it reads .{argument}"
                self.reads_dimensions |= argument in _SHAPE_WORDS
            elif name in ("STORE_DEREF", "STORE_GLOBAL") and self._is_in_place(at - 1):
                self._note(argument, Chain((), "updated"))
            elif name == "STORE_ATTR" and updated_attributes and self._is_in_place(at - 2):
                updated_attributes.pop()
            elif name in ("STORE_DEREF", "STORE_GLOBAL", "STORE_ATTR") or (
                name == "STORE_FAST" and argument == self._self
            ):
                return f"it rebinds {argument}"
            elif name not in _PURE:
                return f"line {self._instructions[at].line} is no statement"
            elif name in _SLICES:
                self.reads_dimensions |= not (self._is_none(at - 1) and self._is_none(at - 2))
                self.reads_dimensions |= argument == 3  # it has a stride
            elif name == "IS_OP":
                self.tests_identity |= not self._is_none(at - 1)
            at += 1
        return None

    def _note(self, name: str, chain: Chain) -> None:
        chains = self._chains.setdefault(name, [])
        if chain not in chains:
            chains.append(chain)
        self.reads_dimensions |= any(link.key in _SHAPE_WORDS for link in chain.links)

    def _chain(self, at: int) -> tuple[Chain, int]:
        """The chain that starts with the name loaded at `at`, and where it ends."""
        name, links = self._instructions[at].argument, []
        at += 1
        while not self._instructions[at].is_jump_target:
            first, second = self._instructions[at], self._following(at)
            if first.name in _ATTRIBUTES:
                name = first.argument
                links.append(Link(getattr, name, name))
                at += 1
            elif first.name == "LOAD_CONST" and second.name == "BINARY_SUBSCR":
                key = first.argument
                name = key if isinstance(key, str) else f"{name}{key}"
                links.append(Link(operator.getitem, key, name))
                at += 2
            elif first[:2] in (("DUP_TOP", None), ("COPY", 1)) and second.name == "LOAD_ATTR":
                links.append(Link(getattr, second.argument, second.argument))
                return Chain(tuple(links), "updated"), at + 2
            else:
                break
        return Chain(tuple(links), self._use(at)), at

    def _use(self, at: int) -> str:
        """What the instructions from `at` on do with the value on top of the stack."""
        if self._instructions[at].symbol == "<<":
            is_statement = self._following(at).name in ("POP_TOP", "RETURN_VALUE")
            return "assigned" if is_statement else ""
        if self._instructions[at].name in _SUBSCRIPTS:
            return "index"
        above = 0  # values on top of it: there is one if it is the first of a pair of indices
        for end in range(at, len(self._instructions)):
            instruction = self._instructions[end]
            if instruction[:2] == ("BUILD_TUPLE", 2) and above <= 1:
                return "index" if self._following(end).name in _SUBSCRIPTS else ""
            above += instruction.stack_effect
            if above <= 0 or instruction.name in (*_JUMPS, "COPY", "DUP_TOP", "DUP_TOP_TWO"):
                break
        return ""

    def _following(self, at: int) -> _Instruction:
        """The next instruction, if nothing else leads to it."""
        for following in self._instructions[at + 1 : at + 2]:
            if not following.is_jump_target:
                return following
        return _Instruction("", None, "", 0, 0, False)

    def _is_in_place(self, at: int) -> bool:
        """Whether it is an operator such as `*=`. `<<=` is none: it binds its name to None."""
        symbol = self._instructions[at].symbol
        return symbol.endswith("=") and symbol != "<<="

    def _is_none(self, at: int) -> bool:
        return self._instructions[at][:2] == ("LOAD_CONST", None) and bool(self._following(at).name)


def _is_plain(chain: Chain) -> bool:
    attributes = (link.key for link in chain.links if link.get is getattr)
    return chain.use != "updated" and STATEMENT_WORDS.issuperset(attributes)


class _Instruction(NamedTuple):
    name: str
    argument: Any
    symbol: str  # of a binary operator that matters here, and "=" for any other that is in place
    stack_effect: int
    line: int
    is_jump_target: bool


def _instructions(code: CodeType) -> Iterator[_Instruction]:
    """The instructions, in a form that is the same for every version of Python."""
    lines, line, is_target = dict(dis.findlinestarts(code)), code.co_firstlineno, False
    for found in dis.get_instructions(code):
        name = found.opname
        line = lines.get(found.offset) or line
        is_target |= found.is_jump_target
        if name == "EXTENDED_ARG":
            continue
        if name in ("LOAD_FAST_LOAD_FAST", "STORE_FAST_LOAD_FAST", "STORE_FAST_STORE_FAST"):
            first, _, second = name.partition("_FAST_")
            for part, variable in zip((f"{first}_FAST", second), found.argval, strict=True):
                effect = 1 if part == "LOAD_FAST" else -1
                yield _Instruction(part, variable, "", effect, line, is_target)
                is_target = False
            continue
        symbol = {"BINARY_LSHIFT": "<<", "INPLACE_LSHIFT": "<<="}.get(name, "")
        if name == "BINARY_OP":
            symbol = found.argrepr
        elif name.startswith("INPLACE_"):
            symbol = symbol or "="
        elif name == "CALL_INTRINSIC_1":
            name = found.argrepr
        elif name == "LOAD_FAST_CHECK":
            name = "LOAD_FAST"
        effect = dis.stack_effect(found.opcode, found.arg)
        yield _Instruction(name, found.argval, symbol, effect, line, is_target)
        is_target = False


_summaries: dict[tuple[int, bool], Summary] = {}  # by `id`, since a code object is slow to hash


def summary(code: CodeType, has_self: bool) -> Summary:
    """The summary of a function's code, or of a bound method's."""
    found = _summaries.get((id(code), has_self))
    if found is None:
        if len(_summaries) >= _MOST_CODES:
            _summaries.clear()
        found = _summaries[id(code), has_self] = Summary(code, has_self)
    return found
