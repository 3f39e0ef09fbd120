"""Running a kernel's Python rendering in the place of its machine code, on the same arguments."""

import functools

import numpy as np

from lagraphpy._core.internals import array_at
from lagraphpy.engines import user_functions
from lagraphpy.engines.compiler import formats, ir, python, row_loops, vector_loops
from lagraphpy.engines.compiler.expressions import Array
from lagraphpy.engines.compiler.interface import Format
from lagraphpy.engines.compiler.signature import Signature
from lagraphpy.engines.cpu import frame as layout
from lagraphpy.engines.cpu.kernel import Kernel

NAMES = [f"slot{k}" for k in range(200)]


@functools.lru_cache(maxsize=64)
def rendered(signature):
    """The compiled text, and the arrays and the numbers that it names."""
    if isinstance(signature, Signature):
        block = vector_loops.lower(formats.Plan(signature))
    else:
        block = row_loops.lower(signature)
    fields = [field for statement in ir.walk(block) for field in statement]
    arrays = {x for x in fields if isinstance(x, Array)}
    arrays |= {x.rows.indices for x in fields if isinstance(x, ir.Span)}
    arrays |= {x.what for x in ir.parts_of(block) if x.op == "load"}
    numbers = {x.what for x in ir.parts_of(block) if x.op == "parameter"}
    return compile(python.render(block, NAMES), "<kernel>", "exec"), arrays, numbers


def arguments(frame, arrays, numbers):
    def number(key, word=0):
        return frame.words[frame.layout[key] + word] if key in frame.layout else 0

    found = {python.name_of(key, NAMES): number(key) for key in numbers}
    for array in arrays:
        values = array_at(number(array.key), number(array.key, 1), array.dtype)
        if array.field == "indices":
            values = values[:: 1 + number((array.owner, "wide"))]
        elif array.field == "data" and not number((array.owner, "varies")):
            values = np.broadcast_to(values[:1], 1 << 30)
        found[python.name_of(array.key, NAMES)] = values
    return found


def lists_of(store, name):
    """A store's list as Python lists, and its count."""

    def whole(array):
        return [x for segment in store.segments() for x in array[segment]]

    found = {f"{name}_count": [store.count()]}
    if store.format.is_listed:
        found |= {f"{name}_list": list(map(int, whole(store.list))), f"{name}_next_list": []}
    if store.format is Format.LIST:
        found |= {f"{name}_values": whole(store.values), f"{name}_next_values": []}
    return found


def put_back(store, name, scope):
    counters = store.counters
    for line in range(0, len(counters), layout.LINE):
        counters[line + layout.END], counters[line + layout.COUNT] = (
            counters[line + layout.START],
            0,
        )
    counters[layout.COUNT] = int(scope[f"{name}_count"][0])
    if store.format.is_listed:
        counters[layout.END] += len(scope[f"{name}_list"])
        store.list[store.segments()[0]] = scope[f"{name}_list"]
    if store.format is Format.LIST:
        # A kernel that only empties the list leaves its old values where they are.
        values = scope[f"{name}_values"][: len(scope[f"{name}_list"])]
        store.values[store.segments()[0]] = values


def interpreting(monkeypatch):
    """A kernel then takes one round in each call."""
    compiled_call = Kernel.call

    def call(kernel, threads, argument=0):
        key, frame = kernel.code.key, kernel.frame
        if isinstance(key[0], str):  # one of the utilities, which only this device has
            return compiled_call(kernel, threads, argument)
        code, arrays, numbers = rendered(key if isinstance(key, Signature) else key[0])
        scope = python.VOCABULARY | arguments(frame, arrays, numbers)
        for digest, function in list(user_functions.by_digest.items()):
            scope[f"user_{digest[:6]}"] = function.compiled.entry_point
        stores = {NAMES[k[0]]: store for k, store in frame.kept.items() if k[1] == "counters"}
        for name, store in stores.items():
            scope |= lists_of(store, name)
        exec(code, scope)
        with np.errstate(all="ignore"):
            failed = scope["kernel"]()
        for name, store in stores.items():
            put_back(store, name, scope)
        return 1 << 16 if failed is None else failed + 1

    monkeypatch.setattr(Kernel, "call", call)
