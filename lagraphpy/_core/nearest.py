"""The label that a caller may have meant, found without reading all of a large graph's labels."""

from __future__ import annotations

import bisect
import difflib
import math
import numbers
import reprlib
import string
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

COMPARED = 2000  # labels; difflib takes some milliseconds for so many
LONGEST = 200  # characters; a longer text is no slip of the finger


def suggestion(labels: Sequence[Any], name: Any) -> str:
    """A question to follow the news that `name` is not among the labels, or nothing."""
    near: Any
    if isinstance(name, str):
        for kind in (int, float):
            with suppress(ValueError):
                if (number := kind(name)) in labels:
                    return f". Did you mean the number {number!r}, and not the text {name!r}?"
        near = _nearest_text(labels, name) if len(name) <= LONGEST else None
    elif isinstance(name, numbers.Real) and -math.inf < name < math.inf:  # type: ignore[operator]
        for text in (str(name), str(name).removesuffix(".0")):
            if text in labels:
                return f". Did you mean the text {text!r}, and not the number {name}?"
        known = [x for x in _around(labels, name) if isinstance(x, numbers.Real)]
        with suppress(OverflowError):
            near = min(known, key=lambda x: abs(float(x) - float(name)), default=None)
            return "" if near is None else f". The nearest is {near!r}"
        near = None
    elif _is_mask(name, len(labels)):
        return ". It is a Boolean mask: pass a vertex at which it is true"
    else:
        near = tuple(name) if isinstance(name, list) and tuple(name) in labels else None
    return "" if near is None else f". Did you mean {reprlib.repr(near)}?"


def _is_mask(name: Any, n: int) -> bool:
    if not isinstance(name, Collection) or not getattr(name, "ndim", 1) or len(name) != n:
        return False
    return n > 0 and all(isinstance(item, bool | np.bool_) for item in name)


def _nearest_text(labels: Sequence[Any], name: str) -> str | None:
    known = [x for x in _around(labels, name) if isinstance(x, str)]
    if len(labels) > COMPARED:
        letters = sorted({*string.ascii_letters, *string.digits, *" _-", *"".join(known)[:500]})
        known += [x for x in _slips(name, letters) if x in labels]
    folded = {x.strip().casefold()[:LONGEST]: x for x in known}
    close = difflib.get_close_matches(name.strip().casefold(), folded, n=1)
    return folded[close[0]] if close else None


def _around(labels: Sequence[Any], name: Any) -> Sequence[Any]:
    """All of a few labels. Of many, which are usually sorted, those where `name` would stand."""
    if len(labels) <= COMPARED:
        return labels
    try:
        place = bisect.bisect(labels, name)
    except TypeError:
        place = 0
    return labels[max(place - COMPARED // 2, 0) : place + COMPARED // 2]


def _slips(name: str, letters: list[str]) -> Iterator[str]:
    """The name in another case, or with one character dropped, moved, changed or added."""
    bare = name.strip()
    yield from (bare, bare.lower(), bare.upper(), bare.title(), bare.capitalize())
    for cut in range(len(name) + 1):
        head, tail = name[:cut], name[cut:]
        yield from (head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:])
        yield from (head + letter + rest for letter in letters for rest in (tail, tail[1:]))
