"""Text that can be printed where the encoding is not UTF-8, as in a file or a pipe on Windows."""

from __future__ import annotations

import locale
import sys

_ASCII = {
    "⊕": "(+)", "⊗": "(x)", "⟨": "<", "⟩": ">", "¬": "!", "ᵀ": "'", "∩": "&", "∪": "|", "∅": "{}",
    "Σ": "sum", "−": "-", "×": "*", "·": ".", "≠": "!=", "≤": "<=", "≥": ">=", "∞": "inf",
    "µ": "u", "“": '"', "”": '"', "…": "...",
}  # fmt: skip


def for_stdout(text: str) -> str:
    """`text` with each character that standard output lacks spelled in ASCII, or else escaped."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return _spelled(text, encoding).encode(encoding, "backslashreplace").decode(encoding)


def for_print(text: str) -> str:
    """`for_stdout`, and with no symbol of ours that a file from a plain `open` would refuse."""
    return for_stdout(_spelled(text, locale.getpreferredencoding(do_setlocale=False)))


def _spelled(text: str, encoding: str) -> str:
    for symbol, spelling in _ASCII.items():
        if not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, spelling)
    return text
