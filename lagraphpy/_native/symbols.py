"""The functions of the system that compiled code calls, and whether this process has them.

LLVM reports no symbol that it fails to resolve. It leaves a call to address 0, there and in all
that the same engine links later, which in Numba's engine includes the user's own functions. So the
symbols are looked up before anything is compiled or loaded.
"""

from __future__ import annotations

import functools
import sys

import llvmlite.binding as llvm
from numba.core.compiler_lock import global_compiler_lock

if sys.platform == "win32":
    YIELD, SLEEP = "SwitchToThread", "Sleep"
else:
    YIELD, SLEEP = "sched_yield", "usleep"

THREADING = (YIELD, SLEEP)
MEMORY = ("memset", "memcpy", "memmove")


@functools.cache
def unresolved(*names: str) -> tuple[str, ...]:
    """Those of these symbols that LLVM cannot find."""
    with global_compiler_lock:
        # LLVM searches the process's libraries only once it has made an engine.
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
        llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine).close()
        return tuple(name for name in names if not llvm.address_of_symbol(name))
