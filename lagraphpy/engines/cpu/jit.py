"""From scheduled IR to code that can be called, by way of llvmlite or straight from the cache.

The time to compile goes by the number of instructions. The schedule has done what pays, so LLVM
gets only the few passes that clean up after the renderer.
"""

from __future__ import annotations

import ctypes
import functools
import hashlib
import os
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock as lock  # LLVM is Numba's too

from ..._core import disk_cache

if TYPE_CHECKING:
    from .instructions import Function

SETTINGS: Any = (
    numba.config
)  # NUMBA_BOUNDSCHECK, NUMBA_CPU_NAME and NUMBA_CPU_FEATURES hold here too

# Every function that Python calls takes a frame and one number, and lets go of the GIL.
Entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


class Code(NamedTuple):
    """A compiled module. It is never freed, since a thread may be in it.

    Attributes
    ----------
    addresses : dict
        Of its functions.
    layout : dict
        Where it expects each argument in its frame.
    interface
        What else its caller must know.
    """

    addresses: dict[str, int]
    layout: dict[Any, int]
    interface: Any


class _ObjectFile(NamedTuple):
    prefix: str  # of its functions' symbols
    functions: list[str]
    data: bytes


Build = Callable[[], "tuple[list[Function], Any]"]

_found: dict[Any, Code] = {}
_compiled: dict[str, _ObjectFile] = {}
_loaded: set[str] = set()


def find(key: Any) -> Code | None:
    """The code that was built under this key, in this process or an earlier one.

    The `repr` of a key must say all that the code depends on.
    """
    if key not in _found and (data := disk_cache.read(_file_name(key))):
        object_file, layout, interface = pickle.loads(data)
        with lock:
            _found[key] = Code(_load(object_file), layout, interface)
    return _found.get(key)


def code_for(key: Any, build: Build) -> Code:
    """`build` gives the functions and the interface, if the code has to be compiled."""
    if code := find(key):
        return code
    from .llvm import PREFIX, Module

    with lock:
        if key not in _found:
            functions, interface = build()
            module = Module(functions, checked=bool(SETTINGS.BOUNDSCHECK))
            prefix = f"lagraphpy.{hashlib.sha256(module.text.encode()).hexdigest()[:24]}."
            if prefix not in _compiled:  # other keys may have led to the same text
                cold = [prefix + f.name for f in functions if not f.is_hot]
                data = _compile(module.text.replace(PREFIX, prefix), module.linked, cold)
                _compiled[prefix] = _ObjectFile(prefix, [f.name for f in functions], data)
            _found[key] = Code(_load(_compiled[prefix]), module.layout, interface)
            disk_cache.write(
                _file_name(key), pickle.dumps((_compiled[prefix], module.layout, interface))
            )
    return _found[key]


def _file_name(key: Any) -> str:
    text = repr((key, bool(SETTINGS.BOUNDSCHECK)))
    return hashlib.sha256(_environment() + text.encode()).hexdigest()[:40] + ".kernel"


@functools.cache
def _environment() -> bytes:
    """This processor, and this compiler."""
    engines = Path(__file__).parents[1]
    folders = engines, engines / "compiler", engines / "cpu"
    sources = [path for folder in folders for path in sorted(folder.glob("*.py"))]
    settings = llvmlite.__version__, llvm.get_process_triple(), _processor()
    return hashlib.sha256(
        repr(settings).encode() + b"".join(map(Path.read_bytes, sources))
    ).digest()


@functools.cache
def _processor() -> tuple[str, str]:
    name, features = SETTINGS.CPU_NAME, SETTINGS.CPU_FEATURES
    if features is None:
        features = ""
        with suppress(RuntimeError):
            features = llvm.get_host_cpu_features().flatten()
    return llvm.get_host_cpu_name() if name is None else name, features


@functools.cache
def _machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target, (name, features) = llvm.Target.from_triple(llvm.get_process_triple()), _processor()
    reloc = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        name,
        features,
        opt=2,
        reloc=reloc,
        codemodel="jitdefault",
        jit=True,
    )


@functools.cache
def _engine() -> Any:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())


def _compile(text: str, linked: dict[str, str], cold: list[str]) -> bytes:
    machine = _machine()
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    passes = llvm.create_new_module_pass_manager()
    for digest, user in linked.items():
        other = llvm.parse_assembly(user)
        other.triple = machine.triple
        module.link_in(other)
        module.get_function(f"user_{digest}").linkage = "internal"
    if linked:
        passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    if _can_add_attributes():
        for name in cold:  # LLVM then selects its instructions in a third of the time
            for attribute in ("noinline", "optnone"):
                module.get_function(name).add_function_attribute(attribute)
    return machine.emit_object(module)


@functools.cache
def _can_add_attributes() -> bool:
    """llvmlite 0.45 gives a function's attribute to its result, which is not valid."""
    module = llvm.parse_assembly("define i32 @f() { ret i32 0 }")
    function = module.get_function("f")
    function.add_function_attribute("noinline")
    return any(b"noinline" in attribute for attribute in function.attributes)


def _load(object_file: _ObjectFile) -> dict[str, int]:
    engine, (prefix, functions, data) = _engine(), object_file
    if prefix not in _loaded:
        engine.add_object_file(llvm.ObjectFileRef.from_data(data))
        engine.finalize_object()
        _loaded.add(prefix)
    return {name: engine.get_function_address(prefix + name) for name in functions}


def only_function(text: str, symbol: str, name: str) -> str:
    """A module with just one of its functions, under a new name, and what that needs."""
    with lock:
        module = llvm.parse_assembly(text)
        for value in (*module.functions, *module.global_variables):
            if value.name == symbol:
                value.name = name
            elif not value.is_declaration and value.linkage.name != "common":
                value.linkage = "internal"
            elif value.linkage.name == "common":  # the process fills it in, so it is no copy's own
                value.name, value.linkage = f"environment.{value.name}", "internal"
        passes, machine = llvm.create_new_module_pass_manager(), _machine()
        passes.add_global_dead_code_eliminate_pass()
        passes.add_strip_dead_prototype_pass()
        passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
        module.name = name
        return "\n".join(x for x in str(module).splitlines() if not x.startswith("source_filename"))


if hasattr(os, "register_at_fork"):  # a child must not inherit half of a compilation
    os.register_at_fork(
        before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
    )
