"""Compiled kernels on disk.

It is only a cache. A file is written whole under another name and then moved into place, and starts
with a digest of its key and contents, so one that is damaged, cut short or misplaced is ignored. A
folder that cannot be written costs time and nothing else.
"""

from __future__ import annotations

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

MOST_FILES = 2000  # beyond this, the half that was written longest ago goes


def folder() -> Path | None:
    """`LAGRAPHPY_CACHE`, or else this user's folder for caches."""
    if chosen := os.environ.get("LAGRAPHPY_CACHE"):
        return Path(chosen)
    if base := os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"):
        return Path(base, "lagraphpy")
    with suppress(RuntimeError):  # there is no home
        return (
            Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "lagraphpy"
        )
    return None


def _digest(name: str, data: bytes) -> bytes:
    return hashlib.sha256(name.encode() + data).digest()


def read(name: str) -> bytes | None:
    with suppress(OSError):
        if place := folder():
            with open(place / name, "rb") as file:
                # It is machine code, so another user's file is not to be trusted.
                if hasattr(os, "geteuid") and os.fstat(file.fileno()).st_uid not in (
                    0,
                    os.geteuid(),
                ):
                    return None
                digest, data = file.read(32), file.read()
            return data if digest == _digest(name, data) else None
    return None


def write(name: str, data: bytes) -> None:
    with suppress(OSError):
        if not (place := folder()):
            return
        place.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(".draft", dir=place)
        try:
            with open(handle, "wb") as file:
                file.write(_digest(name, data) + data)
            os.replace(draft, place / name)
        finally:
            Path(draft).unlink(missing_ok=True)
        _prune(place)


def _prune(place: Path) -> None:
    ours = [f for f in os.scandir(place) if f.name.endswith((".kernel", ".spent", ".draft"))]
    if len(ours) > MOST_FILES:
        for file in sorted(ours, key=lambda f: f.stat().st_mtime)[: len(ours) // 2]:
            os.unlink(file)
