"""The limits that Linux's control groups, v1 or v2, put on this process: those of a container."""

from __future__ import annotations

import math
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


def cpu_quota() -> float:
    """The cores' worth of CPU time that this process may use, or infinity."""
    quota = math.inf
    for group in _groups("cpu"):
        words = _words(group / "cpu.max") or [
            *_words(group / "cpu.cfs_quota_us"),
            *_words(group / "cpu.cfs_period_us"),
        ]
        if len(words) == 2 and (period := _limit(words[1])) < math.inf:
            quota = min(quota, _limit(words[0]) / period)
    return quota


def memory_quota() -> float:
    """The bytes of memory that this process may use, or infinity."""
    words = []
    for group in _groups("memory"):
        words += _words(group / "memory.max") + _words(group / "memory.limit_in_bytes")
        # v1 also tells the limit of the groups above those that a container can see.
        words += re.findall(r"hierarchical_memory_limit (\d+)", _text(group / "memory.stat"))
    return min(map(_limit, words), default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it, whose limits all apply."""
    if sys.platform == "win32":  # where /proc is a folder that anyone may make
        return
    paths = {}
    for names, path in re.findall(r"(?m)^\d+:([^:\n]*):(.*)$", _text(PROCESS / "cgroup")):
        if not names or controller in names.split(","):
            paths["cgroup" if names else "cgroup2"] = PurePosixPath(path)
    mounts = r"(?m)^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for root, top, kind, options in re.findall(mounts, _text(PROCESS / "mountinfo")):
        if kind not in paths or (kind == "cgroup" and controller not in options.split(",")):
            continue
        if paths[kind].is_relative_to(_unescaped(root)):  # a mount may show only a branch
            group = paths[kind].relative_to(_unescaped(root))
            if ".." not in group.parts:
                yield from (Path(_unescaped(top), folder) for folder in (group, *group.parents))


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _limit(word: str) -> float:
    """No limit is written "max" in v2, and -1 in v1."""
    return int(word) if word.isdecimal() and int(word) else math.inf


def _words(file: Path) -> list[str]:
    return _text(file).split()


def _text(file: Path) -> str:
    try:
        return os.fsdecode(file.read_bytes())
    except OSError:
        return ""
