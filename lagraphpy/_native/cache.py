"""Numba's machine code in the cache on disk, where no state of the folder can cost more than time.

Numba's own cache is an index of numbered files. If a save stops half way, or two processes save at
once, the index can name the code for other types, which then runs.
"""

from __future__ import annotations

import functools
import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from .._core import disk_cache

_NATIVE = Path(__file__).parent


class SafeCache(NullCache):
    """One function's compiled forms. Any failure is a miss."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # Numba watches only the function's own file, and would miss a change in what it calls.
        sources = map(_source_digest, (_NATIVE, Path(function.__code__.co_filename).parent))
        versions = sys.version, numba.__version__, llvmlite.__version__
        self._stamp = function.__module__, function.__qualname__, *versions, *sources

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        with suppress(Exception):
            if data := disk_cache.read(self._file_name(sig, target_context.codegen())):
                saved_sig, code = pickle.loads(data)
                return CompileResult._rebuild(target_context, *code) if saved_sig == sig else None
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            if not data.library.has_dynamic_globals:  # which are addresses in this process
                disk_cache.write(self._file_name(sig, data.codegen), dumps((sig, data._reduce())))

    def _file_name(self, sig: Any, codegen: Any) -> str:
        key = repr((self._stamp, sig, codegen.magic_tuple()))
        return hashlib.sha256(key.encode()).hexdigest()[:40] + ".kernel"


@functools.cache
def _source_digest(folder: Path) -> str:
    sources = sorted(folder.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
