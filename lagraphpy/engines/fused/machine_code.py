"""From a kernel's text to machine code, by way of Numba, or straight from the cache.

Numba needs a few tenths of a second to get ready even to load its own cache, which is longer than a
search of a large road map. So what it has compiled is kept as object files, which llvmlite loads in
a millisecond or two.
"""

from __future__ import annotations

import ctypes
import functools
import hashlib
import inspect
import marshal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError

from ..._core.checks import jit_disabled
from ..._native import symbols
from .. import cache
from ..registry import NoKernel
from . import instructions, layout, runtime
from .expressions import NUMBERS
from .instructions import SETTINGS
from .text import Source

_CALL = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 5)  # it lets go of the GIL
# All that a cached kernel may need from outside. Anything else would be missing in a new process.
_C_LIBRARY = (symbols.CLOCK, *symbols.THREADING, *symbols.MEMORY, *symbols.MATH)
# How Numba would report an exception. Only a user's operator or a bounds check could raise one.
_REPORTING = (
    "numba_gil_ensure", "numba_gil_release", "numba_unpickle", "numba_do_raise", "NRT_Free",
    "numba_runtime_build_excinfo_struct", "Py_DecRef", "PyUnicode_FromString", "PyErr_Clear",
    "PyErr_WriteUnraisable", "PyErr_SetString", "PyErr_SetNone", "PyBytes_FromStringAndSize",
    "PyExc_RuntimeError", "PyExc_StopIteration", "PyExc_SystemError",
)  # fmt: skip


class Code:
    """The compiled functions of one text. They are never freed, since a thread may be in one."""

    def __init__(self, addresses: dict[str, int], owner: Any) -> None:
        self.addresses, self._owner = addresses, owner
        self.call: dict[str, Callable[..., int]] = {k: _CALL(at) for k, at in addresses.items()}


_loaded: dict[Any, Code] = {}


def is_ready(source: Source) -> bool:
    """Whether a kernel can be had without compiling anything."""
    return all(_find(*parts) for parts in ((_RUNTIME, {}), (source.text, source.users)))


def compiled(source: Source) -> Code:
    def functions() -> list[Any]:
        scope = vocabulary(source)
        exec(compile(source.text, "<lagraphpy kernel>", "exec"), scope)
        return [scope[name] for name in source.functions]

    return _find(source.text, source.users) or _build(source.text, source.users, functions)


def runtime_code() -> Code:
    return _find(_RUNTIME, {}) or _build(_RUNTIME, {}, lambda: list(runtime.ENTRY_POINTS))


_RUNTIME = "the runtime"  # whose source is part of every key


def vocabulary(source: Source) -> dict[str, Any]:
    """Every name that a kernel's text may use."""
    words = dict(NUMBERS)
    for module in (layout, instructions, runtime):
        words |= {k: v for k, v in vars(module).items() if k[0] != "_" and not inspect.ismodule(v)}
    kinds = ["boolean", "float32", "float64"]
    kinds += [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
    words |= {kind: getattr(numba, kind) for kind in kinds}
    return words | {name: instructions.user_operator(f) for name, f in source.users.items()}


@functools.lru_cache(maxsize=256)
def key_of(text: str) -> str:
    """A name for the machine code of a kernel's text, on this processor and with this compiler."""
    return hashlib.sha256(_environment() + text.encode()).hexdigest()[:40]


@functools.cache
def _environment() -> bytes:
    here = Path(__file__).parent
    sources = [
        here / f"{name}.py" for name in ("instructions", "layout", "runtime", "machine_code")
    ]
    sources += [here.parent / "condition.py"]
    sources += [here.parents[1] / "_native" / f"{name}.py" for name in ("machine", "symbols")]
    settings = (
        numba.__version__, llvmlite.__version__, llvm.get_process_triple(),
        llvm.get_host_cpu_name(), cpu_features(),
        SETTINGS.CPU_NAME, SETTINGS.CPU_FEATURES, SETTINGS.BOUNDSCHECK,
    )  # fmt: skip
    return hashlib.sha256(
        repr(settings).encode() + b"".join(map(Path.read_bytes, sources))
    ).digest()


@functools.cache
def cpu_features() -> str:
    with suppress(RuntimeError):
        return llvm.get_host_cpu_features().flatten()
    return ""


def _find(text: str, users: dict[str, Any]) -> Code | None:
    if symbols.unresolved(*_C_LIBRARY):
        return None
    key = text, *users.values()
    if key not in _loaded and not users and (data := cache.read(f"{key_of(text)}.kernel")):
        with global_compiler_lock:  # LLVM is not to be entered twice, nor across a fork
            _loaded.setdefault(key, _load(marshal.loads(data)))
    return _loaded.get(key)


def _build(text: str, users: dict[str, Any], functions: Callable[[], list[Any]]) -> Code:
    if jit_disabled():
        raise NoKernel("NUMBA_DISABLE_JIT is set")
    if missing := symbols.unresolved(*_C_LIBRARY):
        raise NoKernel(f"this system's C library lacks {missing[0]}")
    key = text, *users.values()
    with global_compiler_lock:
        if key not in _loaded:
            compiler = numba.cfunc(instructions.SIGNATURE, error_model="numpy")
            try:
                made: dict[str, Any] = {
                    function.__name__: compiler(function) for function in functions()
                }
            except NumbaError as error:
                if not users:
                    raise
                raise NoKernel(f"Numba cannot call one of its operators: {error}") from error
            _loaded[key] = Code({name: code.address for name, code in made.items()}, made)
            # What a user's operator does is not in the text, so such a kernel is not kept.
            if not (users or SETTINGS.BOUNDSCHECK) and (objects := _objects(made)):
                cache.write(f"{key_of(text)}.kernel", marshal.dumps(objects))
    return _loaded[key]


@functools.cache
def _target() -> tuple[Any, dict[str, Any]]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    name, features = SETTINGS.CPU_NAME, SETTINGS.CPU_FEATURES
    return target, {
        "cpu": llvm.get_host_cpu_name() if name is None else name,
        "features": cpu_features() if features is None else features,
        "opt": 3,
        "reloc": "static" if target.name.startswith("x86") else "default",
        "codemodel": "jitdefault",
        "jit": True,
    }


def _machine() -> Any:
    target, settings = _target()
    return target.create_target_machine(**settings)


def _objects(made: dict[str, Any]) -> dict[str, tuple[str, bytes]] | None:
    """Each function's symbol and object file, unless one depends on this process."""
    objects = {}
    for name, code in made.items():
        module = llvm.parse_assembly(code.inspect_llvm())
        for outside in (*module.functions, *module.global_variables):
            is_intrinsic = outside.name.startswith("llvm.")
            if not outside.is_declaration or is_intrinsic or outside.name in _C_LIBRARY:
                continue
            if outside.name not in _REPORTING:
                return None
            outside.name = f"unused.{outside.name}"
        objects[name] = code.native_name, _machine().emit_object(module)
    return objects


def _load(objects: dict[str, tuple[str, bytes]]) -> Code:
    for name in _REPORTING:
        llvm.add_symbol(f"unused.{name}", 1)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    for _, data in objects.values():
        engine.add_object_file(llvm.ObjectFileRef.from_data(data))
    engine.finalize_object()
    addresses = {name: engine.get_function_address(symbol) for name, (symbol, _) in objects.items()}
    return Code(addresses, engine)


def has_compiled() -> bool:
    """Whether this process has paid for starting Numba."""
    return bool(getattr(runtime.portion, "signatures", None))
