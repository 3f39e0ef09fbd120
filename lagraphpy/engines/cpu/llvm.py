"""The renderer: scheduled IR as the text of an LLVM module.

A variable is a stack slot, which LLVM turns into registers. Arguments are read from the frame when
a function starts. The module names no symbol from outside.
"""

from __future__ import annotations

import platform
import struct
from typing import Any

import numpy as np

from ..compiler import ir
from ..compiler.expressions import TRUE, Array, Expr
from ..operators import BOOL, Operator
from . import instructions
from .frame import FAULT, HEADER
from .instructions import FRAME, THREAD, Function

IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
PREFIX = "lagraphpy.@"  # of each function's name, until the whole text gives it a digest

# The instruction for floats, for signed integers and for unsigned ones.
_INSTRUCTIONS = {
    "add": ("fadd", "add", "add"), "sub": ("fsub", "sub", "sub"), "mul": ("fmul", "mul", "mul"),
    "div": ("fdiv", "sdiv", "udiv"), "and": ("", "and", "and"), "or": ("", "or", "or"),
    "xor": ("", "xor", "xor"), "shl": ("", "shl", "shl"), "shr": ("", "ashr", "lshr"),
    "lt": ("fcmp olt", "icmp slt", "icmp ult"), "le": ("fcmp ole", "icmp sle", "icmp ule"),
    "eq": ("fcmp oeq", "icmp eq", "icmp eq"), "ne": ("fcmp une", "icmp ne", "icmp ne"),
}  # fmt: skip
_KINDS = {"f": 0, "i": 1, "u": 2, "b": 2}
_INTRINSICS = ("sqrt", "fabs")  # the other mathematical functions are the C library's

# An index out of range notes its array in the frame, and leads to spare words there.
_CHECKED = f"""
define internal ptr @checked(ptr %frame, i64 %argument, ptr %item, i64 %index) noinline {{
  %place = getelementptr i64, ptr %frame, i64 %argument
  %second = getelementptr i64, ptr %place, i64 1
  %length = load i64, ptr %second
  %inside = icmp ult i64 %index, %length
  br i1 %inside, label %right, label %wrong
right:
  ret ptr %item
wrong:
  %fault = getelementptr i64, ptr %frame, i64 {FAULT}
  store i64 %argument, ptr %fault
  %spare = getelementptr i64, ptr %frame, i64 {HEADER - 8}
  ret ptr %spare
}}"""


def type_of(dtype: np.dtype) -> str:
    """A type with a shape is a number in each of some lanes."""
    if dtype.shape:
        return f"<{dtype.shape[0]} x {type_of(dtype.base)}>"
    if dtype.kind == "f":
        return "float" if dtype.itemsize == 4 else "double"
    return "i1" if dtype == BOOL else f"i{8 * dtype.itemsize}"


def _in_memory(dtype: np.dtype) -> str:
    return type_of(dtype).replace("i1", "i8") if dtype.base == BOOL else type_of(dtype)


def _suffix(dtype: np.dtype) -> str:
    lanes = f"v{dtype.shape[0]}" if dtype.shape else ""
    return f"{lanes}{'f' if dtype.base.kind == 'f' else 'i'}{8 * dtype.base.itemsize}"


class Module:
    """Attributes
    ----------
    text : str
    layout : dict
        The place in the frame of each argument.
    linked : dict
        The modules of the users' operators that it inlines, by their digests.
    """

    def __init__(self, functions: list[Function], checked: bool) -> None:
        self.checked = checked
        self.layout: dict[Any, int] = {}
        self.linked: dict[str, str] = {}
        self.globals: dict[str, None] = {"!0 = !{}": None}
        texts = [_Writer(self, function).text() for function in functions]
        self.text = "\n".join([*self.globals, *texts])

    def place(self, key: Any) -> int:
        return self.layout.setdefault(key, HEADER + 2 * len(self.layout))


class _Writer:
    def __init__(self, module: Module, function: Function) -> None:
        self._module, self._function = module, function
        self._entry = ["%frame = inttoptr i64 %argument0 to ptr"]
        self._lines: list[str] = []
        self._names = 0
        self._variables: dict[Expr, str] = {}
        self._from_frame: dict[Any, str] = {}
        self._values: dict[Expr, str] = {}  # within one statement
        self._exits: list[str] = []
        self._arguments = {x: f"%argument{k}" for k, x in enumerate((FRAME, *function.arguments))}

    def text(self) -> str:
        self._block(self._function.body)
        arguments = ", ".join(f"i64 {name}" for name in self._arguments.values())
        head = f'define i64 @"{PREFIX}{self._function.name}"({arguments}) nounwind {{'
        return "\n".join([head, *self._entry, *self._lines, "ret i64 0", "}"])

    def _name(self) -> str:
        self._names += 1
        return f"v{self._names}"

    def _define(self, instruction: str, lines: list[str] | None = None) -> str:
        name = "%" + self._name()
        (self._lines if lines is None else lines).append(f"{name} = {instruction}")
        return name

    # Statements.

    def _block(self, block: ir.Block) -> None:
        for statement in block:
            self._values = {}
            self._statement(statement)

    def _statement(self, statement: ir.Statement) -> None:
        emit, kind = self._lines.append, type(statement)
        if kind is ir.Assign:
            self._assign(statement.variable, self._value(statement.value))
        elif kind is ir.Store:
            array, at, value = statement
            stored, item = self._for_memory(value), self._item(array, at, value.dtype)
            emit(f"store {stored}, ptr {item}, align 1")
        elif kind is ir.If:
            self._if(*statement)
        elif kind is ir.For:
            self._for(*statement)
        elif kind is ir.While:
            self._while(*statement)
        elif kind is ir.Break:
            emit(f"br label %{self._exits[-1]}\n{self._name()}:")
        elif kind is ir.Return:
            emit(f"ret {self._typed(statement.value)}\n{self._name()}:")
        elif kind is instructions.Call:
            arguments = ", ".join(map(self._typed, statement.arguments))
            function = self._pointer(self._value(statement.function))
            self._assign(statement.result, self._define(f"call i64 {function}({arguments})"))
        elif kind is instructions.Atomic:
            self._assign(statement.result, self._atomic(statement))
        elif kind is ir.Prefetch:
            item = self._item(statement.array, statement.at, None)
            self._module.globals["declare void @llvm.prefetch.p0(ptr, i32, i32, i32)"] = None
            emit(f"call void @llvm.prefetch.p0(ptr {item}, i32 0, i32 3, i32 1)")
        elif kind is instructions.Pause and IS_X86:
            self._module.globals["declare void @llvm.x86.sse2.pause()"] = None
            emit("call void @llvm.x86.sse2.pause()")
        elif kind is not instructions.Pause:
            raise AssertionError(f"the schedule has left a {kind.__name__}")

    def _slot(self, variable: Expr) -> str:
        if variable not in self._variables:
            self._variables[variable] = self._define(
                f"alloca {type_of(variable.dtype)}", self._entry
            )
        return self._variables[variable]

    def _assign(self, variable: Expr, value: str) -> None:
        self._lines.append(f"store {type_of(variable.dtype)} {value}, ptr {self._slot(variable)}")

    def _branch(self, condition: str, then: str, otherwise: str, following: str) -> None:
        self._lines.append(f"br i1 {condition}, label %{then}, label %{otherwise}\n{following}:")

    def _jump(self, to: str, following: str) -> None:
        self._lines.append(f"br label %{to}\n{following}:")

    def _if(self, condition: Expr, body: ir.Block, otherwise: ir.Block) -> None:
        then, other, end = self._name(), self._name(), self._name()
        self._branch(self._value(condition), then, other if otherwise else end, then)
        self._block(body)
        if otherwise:
            self._jump(end, other)
            self._block(otherwise)
        self._jump(end, end)

    def _for(self, variable: Expr, start: Expr, stop: Expr, step: Expr, body: ir.Block) -> None:
        top, end = self._name(), self._name()
        first, last, stride = map(self._value, (start, stop, step))
        self._assign(variable, first)
        self._branch(self._define(f"icmp slt i64 {first}, {last}"), top, end, top)
        counter = self._define(f"load i64, ptr {self._slot(variable)}")
        self._loop_body(body, end)
        following = self._define(f"add nsw i64 {counter}, {stride}")
        self._assign(variable, following)
        self._branch(self._define(f"icmp slt i64 {following}, {last}"), top, end, end)

    def _while(self, condition: Expr, body: ir.Block) -> None:
        top, end = self._name(), self._name()
        self._branch(self._value(condition), top, end, top)
        self._loop_body(body, end)
        self._values = {}
        self._branch(self._value(condition), top, end, end)

    def _loop_body(self, body: ir.Block, end: str) -> None:
        self._exits.append(end)
        self._block(body)
        self._exits.pop()

    def _atomic(self, atomic: instructions.Atomic) -> str:
        operation, _, array, at, value, expected, ordered = atomic
        item, bits = self._item(array, at, array.dtype), f"i{8 * array.dtype.itemsize}"
        if value is None:
            return self._define(f"load atomic {bits}, ptr {item} acquire, align 8")

        def as_bits(x: Expr) -> str:
            return f"{bits} {self._define(f'bitcast {self._for_memory(x)} to {bits}')}"

        if operation == "store":
            self._lines.append(f"store atomic {as_bits(value)}, ptr {item} release, align 8")
            return "0"
        order = "acq_rel" if ordered else "monotonic"
        if expected is None:
            return self._define(f"atomicrmw {operation} ptr {item}, {as_bits(value)} {order}")
        operands = f"ptr {item}, {as_bits(expected)}, {as_bits(value)}"
        pair = self._define(f"cmpxchg {operands} {order} monotonic")
        return self._define(f"extractvalue {{{bits}, i1}} {pair}, 1")

    # Memory.

    def _argument(self, key: Any, kind: str = "i64", word: int = 0) -> str:
        if (key, kind, word) not in self._from_frame:
            at = self._module.place(key) + word
            place = self._define(f"getelementptr i64, ptr %frame, i64 {at}", self._entry)
            self._from_frame[key, kind, word] = self._define(
                f"load {kind}, ptr {place}", self._entry
            )
        return self._from_frame[key, kind, word]

    def _pointer(self, address: str) -> str:
        return self._define(f"inttoptr i64 {address} to ptr")

    def _base(self, array: Array) -> str:
        if array.address is not None:
            return "%frame" if array.address is FRAME else self._pointer(self._value(array.address))
        base = self._argument(array.key, "ptr")
        if not array.private:
            return base
        if array not in self._from_frame:
            length, thread = self._argument(array.key, word=1), self._arguments[THREAD]
            own = self._define(f"mul i64 {thread}, {length}", self._entry)
            place = f"getelementptr {_in_memory(array.dtype)}, ptr {base}, i64 {own}"
            self._from_frame[array] = self._define(place, self._entry)
        return self._from_frame[array]

    def _item(self, array: Array, at: Expr, accessed: np.dtype | None) -> str:
        base, index = self._base(array), self._value(at)
        item = self._define(f"getelementptr {_in_memory(array.dtype)}, ptr {base}, i64 {index}")
        if accessed is None or not self._module.checked or array.address is not None:
            return item
        self._module.globals[_CHECKED] = None
        if accessed.shape:
            index = self._define(f"add i64 {index}, {accessed.shape[0] - 1}")
        arguments = f"ptr %frame, i64 {self._module.place(array.key)}, ptr {item}, i64 {index}"
        return self._define(f"call ptr @checked({arguments})")

    def _for_memory(self, x: Expr) -> str:
        if x.dtype.base == BOOL:
            byte = _in_memory(x.dtype)
            return f"{byte} {self._define(f'zext {self._typed(x)} to {byte}')}"
        return self._typed(x)

    # Expressions.

    def _typed(self, x: Expr) -> str:
        return f"{type_of(x.dtype)} {self._value(x)}"

    def _value(self, x: Expr) -> str:
        if x not in self._values:
            self._values[x] = self._arguments.get(x) or self._evaluate(x)
        return self._values[x]

    def _evaluate(self, x: Expr) -> str:
        op, args, kind = x.op, x.args, type_of(x.dtype)
        if op == "variable":
            return self._define(f"load {kind}, ptr {self._slot(x)}")
        if op == "constant":
            return _constant(x)
        if op in _INSTRUCTIONS:
            instruction = _INSTRUCTIONS[op][_KINDS[args[0].dtype.base.kind]]
            return self._define(f"{instruction} {self._typed(args[0])}, {self._value(args[1])}")
        if op == "parameter":
            return self._argument(x.what)
        if op == "load":
            stored, item = _in_memory(x.dtype), self._item(x.what, args[0], x.dtype)
            value = self._define(f"load {stored}, ptr {item}, align 1")
            if x.dtype.base == BOOL:
                return self._define(f"icmp ne {stored} {value}, zeroinitializer")
            return value
        if op == "broadcast":
            one = self._define(f"insertelement {kind} poison, {self._typed(args[0])}, i64 0")
            firsts = f"<{x.dtype.shape[0]} x i32> zeroinitializer"
            return self._define(f"shufflevector {kind} {one}, {kind} poison, {firsts}")
        if op == "lane":
            return self._define(f"extractelement {', '.join(map(self._typed, args))}")
        if op == "cast":
            return self._cast(self._value(args[0]), args[0].dtype, x.dtype)
        if op == "reinterpret":
            return self._define(f"bitcast {self._typed(args[0])} to {kind}")
        if op == "select":
            return self._define(f"select {', '.join(map(self._typed, args))}, !unpredictable !0")
        if op == "not":
            ones = f"splat ({type_of(x.dtype.base)} -1)" if x.dtype.shape else "-1"
            return self._define(f"xor {self._typed(args[0])}, {ones}")
        if op == "neg" and x.dtype.base.kind == "f":
            return self._define(f"fneg {self._typed(args[0])}")
        if op == "neg":
            return self._define(f"sub {kind} zeroinitializer, {self._value(args[0])}")
        if op in ("min", "max"):
            return self._extreme(x)
        if op in ("quotient", "remainder"):  # in 32 bits, a division is several times as fast
            a, b = (self._define(f"trunc {self._typed(arg)} to i32") for arg in args)
            narrow = self._define(f"{'udiv' if op == 'quotient' else 'urem'} i32 {a}, {b}")
            return self._define(f"zext i32 {narrow} to i64")
        if op == "popcount":
            return self._intrinsic(f"ctpop.{_suffix(x.dtype)}", kind, self._typed(args[0]))
        if op == "cttz":
            return self._intrinsic("cttz.i64", kind, self._typed(args[0]), "i1 false")
        if op == "function":
            return f'ptrtoint (ptr @"{PREFIX}{x.what}" to i64)'
        if op == "math" and x.what in _INTRINSICS:
            return self._intrinsic(f"{x.what}.{_suffix(x.dtype)}", kind, self._typed(args[0]))
        if op == "math":
            function = self._argument(("C", x.what + ("f" if kind == "float" else "")), "ptr")
            return self._define(f"call {kind} {function}({', '.join(map(self._typed, args))})")
        assert op == "user", f"lowering has left a {op}"
        return self._user(x.what, args[:-1], args[-1])

    def _intrinsic(self, name: str, kind: str, *arguments: str) -> str:
        types = ", ".join(argument.rpartition(" ")[0] for argument in arguments)
        self._module.globals[f"declare {kind} @llvm.{name}({types})"] = None
        return self._define(f"call {kind} @llvm.{name}({', '.join(arguments)})")

    def _extreme(self, x: Expr) -> str:
        kind, (a, b) = type_of(x.dtype), map(self._typed, x.args)
        if x.dtype.base.kind != "f":
            sign = "s" if x.dtype.base.kind == "i" else "u"
            return self._intrinsic(f"{sign}{x.op}.{_suffix(x.dtype)}", kind, a, b)
        if not IS_X86:
            return self._intrinsic(f"{x.op}num.{_suffix(x.dtype)}", kind, a, b)
        # The second of 0.0 and -0.0, as glibc's `fmin` and `fmax` give here.
        second, truth = self._value(x.args[1]), type_of(np.dtype((BOOL, x.dtype.shape)))
        beyond = self._define(f"fcmp {'olt' if x.op == 'min' else 'ogt'} {a}, {second}")
        chosen = self._define(f"select {truth} {beyond}, {a}, {b}")
        is_nan = self._define(f"fcmp uno {b}, {second}")
        return self._define(f"select {truth} {is_nan}, {a}, {kind} {chosen}")

    def _cast(self, value: str, old: np.dtype, new: np.dtype, saturates: bool = True) -> str:
        typed, kind = f"{type_of(old)} {value}", type_of(new)
        if kind == type_of(old):
            return value
        suffixes, old, new = f"{_suffix(new)}.{_suffix(old)}", old.base, new.base
        if new == BOOL:
            test = "fcmp une" if old.kind == "f" else "icmp ne"
            return self._define(f"{test} {typed}, zeroinitializer")
        if old.kind == "f" and new.kind != "f":
            instruction = "fptosi" if new.kind == "i" else "fptoui"
            if saturates:
                return self._intrinsic(f"{instruction}.sat.{suffixes}", kind, typed)
        elif old.kind == "f":
            instruction = "fpext" if new.itemsize > old.itemsize else "fptrunc"
        elif new.kind == "f":
            instruction = "sitofp" if old.kind == "i" else "uitofp"
        elif new.itemsize < old.itemsize:
            instruction = "trunc"
        else:
            instruction = "sext" if old.kind == "i" else "zext"
        return self._define(f"{instruction} {typed} to {kind}")

    def _user(self, f: Operator, args: tuple[Expr, ...], given: Expr) -> str:
        """As in SuiteSparse, an exception leaves any value."""
        assert f.function is not None
        digest, returns = f.function.digest, f.function.returns
        values = [self._for_memory(arg) for arg in args]
        if (text := f.function.llvm) is None:
            function = self._argument(("user", digest), "ptr")
        else:
            function, self._module.linked[digest] = f"@user_{digest}", text
            types = ", ".join(value.split()[0] for value in values)
            self._module.globals[f"declare i32 {function}(ptr, ptr, {types})"] = None
        kind = _in_memory(returns)
        result, error = (self._define(f"alloca {x}", self._entry) for x in (kind, "ptr"))
        self._lines.append(f"store {kind} zeroinitializer, ptr {result}")
        then, end = self._name(), self._name()
        if given is not TRUE:
            self._branch(self._value(given), then, end, then)
        arguments = ", ".join([f"ptr {result}", f"ptr {error}", *values])
        self._define(f"call i32 {function}({arguments}){' alwaysinline' if text else ''}")
        if given is not TRUE:
            self._jump(end, end)
        value = self._define(f"load {kind}, ptr {result}")
        stored = np.dtype(np.uint8) if returns == BOOL else returns
        return self._cast(value, stored, f.gives, saturates=False)  # as Numba's own wrapper does


def _constant(x: Expr) -> str:
    if x.dtype.kind == "f":  # a float too is written as the bits of a double
        return "0x" + struct.pack(">d", float(x.dtype.type(x.what))).hex().upper()
    if x.dtype == BOOL:
        return "true" if x.what else "false"
    bits = 8 * x.dtype.itemsize
    return str(x.what - 2**bits if x.what >= 2 ** (bits - 1) else x.what)
