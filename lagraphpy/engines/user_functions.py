"""A user's operator as the very code that python-graphblas registered."""

from __future__ import annotations

import hashlib
import re
import weakref
from functools import cached_property
from typing import Any

from numba.core.types import unliteral
from numba.np.numpy_support import as_dtype

# The intrinsics that become instructions on every processor, and never a call of the C library.
_INSTRUCTIONS = re.compile(
    r"llvm\.(assume|lifetime|fabs|sqrt|copysign|abs|[su](min|max|cmp)|fsh[lr]|ct(pop|lz|tz)"
    r"|[su](add|sub)\.(sat|with))(\..*)?"
)

by_digest: weakref.WeakValueDictionary[str, UserFunction] = weakref.WeakValueDictionary()


class UserFunction:
    """One compiled overload of a Numba function.

    Its C signature is Numba's, `int32 f(result *, error **, arguments…)`. A Boolean is a byte.

    Attributes
    ----------
    compiled : numba.core.compiler.CompileResult
    returns : numpy.dtype
        The type of its own result, which python-graphblas converts to the operator's.
    """

    def __init__(self, compiled: Any, name: str) -> None:
        self.compiled, self.name = compiled, name
        self.returns = as_dtype(unliteral(compiled.signature.return_type))

    @cached_property
    def digest(self) -> str:
        """A name for what it computes, which is the same in any process."""
        text = self._standalone or self.compiled.library.get_llvm_str()
        text += self.returns.name  # LLVM's integers have no sign
        digest = hashlib.sha256(text.encode()).hexdigest()[:24]
        self._first = by_digest.setdefault(digest, self)  # it must live for as long as this does
        return digest

    @property
    def llvm(self) -> str | None:
        """A module that defines it as `user_<digest>`; None if it needs code from elsewhere."""
        return self._standalone and self._standalone.replace("@user(", f"@user_{self.digest}(")

    @property
    def address(self) -> int:
        return self.compiled.library.get_pointer_to_function(self.compiled.fndesc.llvm_func_name)

    @cached_property
    def _standalone(self) -> str | None:
        from .cpu.jit import only_function

        text = only_function(
            self.compiled.library.get_llvm_str(), self.compiled.fndesc.llvm_func_name, "user"
        )
        declared = re.findall(r'(?m)^declare .*?@"?([^"(]+)', text)
        outside = re.search(r"(?m)^@.* = external |@environment\.| frem | i128 ", text)
        if outside or not all(map(_INSTRUCTIONS.fullmatch, declared)):
            return None
        return text

    def __repr__(self) -> str:
        return f"UserFunction({self.digest})"
