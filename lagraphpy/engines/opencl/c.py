"""The renderer: scheduled IR as OpenCL C 1.2.

A Boolean is a `uchar` that is 0 or 1. A kernel's parameters are whatever its body turns out to use.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..compiler import ir
from ..compiler.expressions import Array, Expr, Key, parts, variable
from ..compiler.python import name_of
from ..operators import BOOL
from ..registry import NoKernel
from .instructions import LANE, Atomic, Barrier, Kernel, Local

FLOAT64, ATOMICS64 = "cl_khr_fp64", "cl_khr_int64_base_atomics"

_PRELUDE = """\
#pragma OPENCL FP_CONTRACT OFF
// Only unsigned arithmetic is sure to wrap round.
#define WRAP(type, a, op, b) ((type)((ulong)(a) op (ulong)(b)))
#if defined(__clang__) && (defined(__x86_64__) || defined(__aarch64__))
#define PREFETCH(place) __builtin_prefetch((const void *)(size_t)(place))
#else
#define PREFETCH(place) prefetch(place, 1)
#endif"""

_INTEGER_TYPES = {1: "char", 2: "short", 4: "int", 8: "long"}
_RESERVED = ("half",)  # the words of OpenCL C that the IR has for variables
_SIGNS = {
    "add": "+", "sub": "-", "mul": "*", "div": "/", "and": "&", "or": "|", "xor": "^", "shl": "<<",
    "shr": ">>", "lt": "<", "le": "<=", "eq": "==", "ne": "!=",
}  # fmt: skip


def type_name(dtype: np.dtype) -> str:
    if dtype.kind == "f":
        return "float" if dtype.itemsize == 4 else "double"
    return ("" if dtype.kind == "i" else "u") + _INTEGER_TYPES[dtype.itemsize]


class Source:
    """The text of some kernels for groups of so many lanes. `names` has one for each slot.

    Attributes
    ----------
    parameters : dict
        For each kernel, the keys of its arguments in order.
    extensions : set of str
        Those that it needs of the device.
    """

    def __init__(self, kernels: Sequence[Kernel], lanes: int, names: Sequence[str]) -> None:
        self.parameters: dict[str, list[Key]] = {}
        self.extensions: set[str] = set()
        texts = []
        for kernel in kernels:
            writer = _Writer(lanes, names, self.extensions)
            texts.append(writer.kernel(kernel))
            self.parameters[kernel.name] = list(writer.parameters.values())
        pragmas = [f"#pragma OPENCL EXTENSION {x} : enable\n" for x in sorted(self.extensions)]
        self.text = "\n\n".join(["".join(pragmas) + _PRELUDE, *texts]) + "\n"


class _Writer:
    def __init__(self, lanes: int, names: Sequence[str], extensions: set[str]) -> None:
        self._lanes, self._slot_names, self._extensions = lanes, names, extensions
        self.parameters: dict[str, Key] = {}  # by their declarations
        self._declarations: dict[str, None] = {}
        self._names: dict[object, str] = {}

    def kernel(self, kernel: Kernel) -> str:
        body = self._block(kernel.body)
        purpose = kernel.loop.purpose if kernel.loop else "What comes between the loops."
        parameters = ",".join(f"\n    {x}" for x in self.parameters)
        head = f"// {purpose.format(*self._slot_names)}", f"kernel void {kernel.name}({parameters}"
        return "\n".join([*head, ") {", *(f"    {x};" for x in self._declarations), *body, "}"])

    # Names.

    def _type(self, dtype: np.dtype) -> str:
        if dtype == np.float64:
            self._extensions.add(FLOAT64)
        return type_name(dtype)

    def _name(self, thing: object, wanted: str) -> str:
        if thing not in self._names:
            name = wanted.format(*self._slot_names)
            while name in _RESERVED or name in self._names.values():
                name += "_"
            self._names[thing] = name
        return self._names[thing]

    def _variable(self, x: Expr) -> str:
        """A lane that has nothing to do may pass a variable on that it has never assigned."""
        name = self._name(x, x.what)
        self._declarations[f"{self._type(x.dtype)} {name} = 0"] = None
        return name

    def _array(self, array: Array) -> str:
        name = self._name(array, name_of(array.key, self._slot_names))
        kind = self._type(array.dtype)
        if not isinstance(array, Local):
            self.parameters[f"global {kind} *restrict {name}"] = array.key
        else:  # a lane that is alone shares nothing
            space = "local " if self._lanes > 1 else ""
            self._declarations[f"{space}{kind} {name}[{array.length}]"] = None
        return name

    # Statements.

    def _block(self, block: ir.Block) -> list[str]:
        return [f"    {line}" for statement in block for line in self._statement(statement)]

    def _statement(self, statement: ir.Statement) -> list[str]:
        say = self._say
        match statement:
            case ir.Assign(target, value):
                return [f"{say(target)} = {say(value)};"]
            case ir.Store(array, at, value):
                return [f"{self._array(array)}[{say(at)}] = {say(value)};"]
            case ir.If(condition, body, otherwise):
                rest = ["} else {", *self._block(otherwise)] if otherwise else []
                return [f"if ({say(condition)}) {{", *self._block(body), *rest, "}"]
            case ir.For(counter, start, stop, step, body):
                i = say(counter)
                bounds = f"{i}_at = {say(start)}, {i}_to = {say(stop)}, {i}_by = {say(step)}"
                head = f"for (long {bounds}; {i}_at < {i}_to; {i}_at += {i}_by) {{"
                return [head, f"    {i} = {i}_at;", *self._block(body), "}"]
            case ir.While(condition, body):
                return [f"while ({say(condition)}) {{", *self._block(body), "}"]
            case ir.Break():
                return ["break;"]
            case ir.Return():
                return ["return;"]
            case ir.Prefetch(array, at):
                return [f"PREFETCH({self._array(array)} + {say(at)});"]
            case Barrier():
                return ["barrier(CLK_LOCAL_MEM_FENCE);"] if self._lanes > 1 else []
            case Atomic(operation, result, array, at, value, expected):
                prefix = "atomic"
                if array.dtype.itemsize == 8:
                    prefix = "atom"
                    self._extensions.add(ATOMICS64)
                operands = [value] if expected is None else [expected, value]
                arguments = ", ".join([f"{self._array(array)} + {say(at)}", *map(say, operands)])
                return [f"{say(result)} = {prefix}_{operation}({arguments});"]
        raise AssertionError(f"the schedule has left a {type(statement).__name__}")

    # Expressions.

    def _say(self, root: Expr) -> str:
        """A part that is needed twice is first assigned to a temporary, by C's comma operator."""
        templates = {x: self._template(x) for x in parts([root])}
        uses: Counter[Expr] = Counter()
        for x, template in templates.items():
            for number, arg in enumerate(x.args):
                uses[arg] += template.count(f"{{{number}}}")
        texts, assignments = dict[Expr, str](), []
        for x, template in templates.items():
            texts[x] = template.format(*(texts[arg] for arg in x.args))
            if uses[x] > 1 and x.args:
                name = self._variable(variable(f"common{len(self._names)}", x.dtype))
                assignments.append(f"{name} = {texts[x]}")
                texts[x] = name
        return f"({', '.join([*assignments, texts[root]])})" if assignments else texts[root]

    def _template(self, x: Expr) -> str:
        """Its text, with {0}, {1} and so on for its arguments."""
        op, kind, is_float = x.op, self._type(x.dtype), x.dtype.kind == "f"
        if op == "constant":
            return _literal(x.what, x.dtype)
        if op == "variable":
            return self._variable(x)
        if op == "parameter":
            name = self._name(x, name_of(x.what, self._slot_names))
            self.parameters[f"const long {name}"] = x.what
            return name
        if op == "work item":
            return "0L" if x is LANE and self._lanes == 1 else f"(long){x.what}(0)"
        if op == "load":
            return f"{self._array(x.what)}[{{0}}]"
        if op in ("add", "sub", "mul", "shl") and not is_float:
            return f"WRAP({kind}, {{0}}, {_SIGNS[op]}, {{1}})"
        if op in _SIGNS:  # C widens a small integer
            narrowed = f"({kind})" if x.dtype.itemsize < 4 and x.dtype != BOOL else ""
            return f"{narrowed}({{0}} {_SIGNS[op]} {{1}})"
        if op in ("quotient", "remainder"):
            return f"(long)((uint){{0}} {'/' if op == 'quotient' else '%'} (uint){{1}})"
        if op in ("min", "max"):  # `fmin` and `fmax` may give either of 0.0 and -0.0
            passed_over = " || isnan({1})" if is_float else ""
            return f"({{0}} {'<' if op == 'min' else '>'} {{1}}{passed_over} ? {{0}} : {{1}})"
        if op == "neg":
            return "(-{0})" if is_float else f"WRAP({kind}, 0, -, {{0}})"
        if op == "not":
            return "!{0}" if x.dtype == BOOL else f"({kind})~{{0}}"
        if op == "cast":
            return _conversion(x.args[0].dtype, x.dtype)
        if op == "math" and x.what == "pow":
            raise NoKernel("it takes a power, which a device may round even where it is whole")
        if op == "math":
            return f"{x.what}({{0}})"
        if op == "reinterpret":
            return f"as_{kind}({{0}})"
        return {"select": "({0} ? {1} : {2})", "clz": "clz({0})"}[op]


def _literal(value: float, dtype: np.dtype) -> str:
    name, number = type_name(dtype), dtype.type(value)
    if dtype.kind == "f" and np.isfinite(number):
        return f"({float(number)!r}{'f' if dtype.itemsize == 4 else ''})"
    if dtype.kind == "f":
        bits = np.dtype(f"u{dtype.itemsize}")
        return f"as_{name}({_literal(number.view(bits), bits)})"
    if dtype.itemsize < 8:
        return str(int(number)) if dtype == BOOL else f"({name}){int(number)}"
    if number == np.iinfo(np.int64).min:
        return "LONG_MIN"
    return f"{int(number)}{'UL' if dtype.kind == 'u' else 'L'}"


def _conversion(old: np.dtype, new: np.dtype) -> str:
    if new == BOOL:
        return "({0} != 0)"
    plain = f"({type_name(new)}){{0}}"
    if old.kind != "f" or new.kind == "f":
        return plain
    least, greatest = (_literal(bound, new) for bound in (np.iinfo(new).min, np.iinfo(new).max))
    return (
        f"(isnan({{0}}) ? {_literal(0, new)} : {{0}} <= ({type_name(old)}){least} ? {least} : "
        f"{{0}} >= ({type_name(old)}){greatest} ? {greatest} : {plain})"
    )
