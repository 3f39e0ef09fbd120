"""Importing this lets vectors and matrices print under pandas 3."""

from __future__ import annotations

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from graphblas import Matrix, Vector
from graphblas.core.matrix import TransposedMatrix


def _printing(show: Callable[..., str]) -> Callable[..., str]:
    """python-graphblas 2025.2 previews an object by writing to `frame.values`, which pandas 3
    forbids. Its formatting module imports pandas, so it is mended only when that has happened.
    """

    @functools.wraps(show)
    def shown(*args: Any, **options: Any) -> str:
        try:
            return show(*args, **options)
        except ValueError as error:
            if "read-only" not in str(error):
                raise
        from graphblas.core import formatting

        for name in ("_update_vector_dataframe", "_update_matrix_dataframe"):
            setattr(formatting, name, functools.partial(_fill_copy, getattr(formatting, name)))
        return show(*args, **options)

    return shown


def _fill_copy(fill: Callable[..., None], frame: Any, *args: Any, **options: Any) -> None:
    cells = frame.values.copy()
    fill(SimpleNamespace(values=cells), *args, **options)
    getattr(frame, "iloc", frame.values)[:, :] = cells  # two threads may both have mended


for _shown in (Vector, Matrix, TransposedMatrix):
    for _method in ("__repr__", "_repr_html_"):
        setattr(_shown, _method, _printing(getattr(_shown, _method)))
