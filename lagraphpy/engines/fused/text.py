"""The text of a kernel: some functions, each of which starts by fetching what it uses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from .expressions import Text, type_name
from .layout import Layout

FAR_AHEAD = 32  # entries between the request for a scattered value and its use


class Source:
    """A kernel as it is being written.

    Attributes
    ----------
    layout : Layout
        Where the kernel expects each field. The address of a function is the field of its name.
    functions : list of str
        Their names. The last is `kernel`.
    users : dict
        The users' operators that it calls, by their names in the text.
    """

    def __init__(self) -> None:
        self.layout, self.users = Layout(), dict[str, Any]()
        self.functions: list[str] = []
        self._texts: list[str] = []
        self._fetched: list[dict[str, str]] = []

    @cached_property
    def text(self) -> str:
        """To be read once every function is written."""
        return "\n\n\n".join(self._texts) + "\n"

    @contextmanager
    def function(self, name: str, purpose: str, parameters: str = "") -> Iterator[Text]:
        """The body of a function. By default it does one piece of a pass."""
        body = Text(1)
        self._fetched.append({})
        yield body
        head = [
            f"def {name}(frame, {parameters or 'piece, pieces, seat'}):",
            f'    """{purpose}"""',
        ]
        fetches = [f"    {local} = {value}" for local, value in self._fetched.pop().items()]
        self._texts.append("\n".join([*head, *fetches, "", *body.lines]))
        self.functions.append(name)

    def local(self, name: str, value: str) -> str:
        """A variable that the current function sets once, at its start."""
        self._fetched[-1].setdefault(name, value)
        return name

    def array(self, key: Any, name: str, dtype: Any) -> str:
        return self.local(name, f"array(frame, {self.layout[key]}, {type_name(np.dtype(dtype))})")

    def tally(self, key: Any, name: str) -> str:
        return self.local(name, f"words(frame, {self.layout[key]}, int64)")

    def number(self, key: Any, name: str) -> str:
        return self.local(name, f"frame[{self.layout[key]}]")

    def share(self, function: str, work: str) -> str:
        """The call that runs a pass on as many threads as its work is worth."""
        return f"share(frame, {self.layout[function]}, {work})  # {function}"


class Rows:
    """The words for reading a matrix, whose fields `matrices.put_rows` fills."""

    def __init__(
        self, source: Source, key: Any, name: str, dtype: np.dtype, wide: int | None = None
    ) -> None:
        self._source, self._key, self._name, self._dtype = source, key, name, dtype
        self._wide = wide

    def each_width(self, text: Text) -> Iterator[Rows]:
        """Write a loop once for each width of the indices, which makes a sum a fifth faster."""
        for head, wide in ((f"if {self.number('wide')}", 1), ("else", 0)):
            with text.under(head):
                yield Rows(self._source, self._key, self._name, self._dtype, wide)

    def _array(self, field: str, dtype: Any) -> str:
        return self._source.array((self._key, field), f"{self._name}_{field}", dtype)

    def number(self, field: str) -> str:
        return self._source.number((self._key, field), f"{self._name}_{field}")

    @property
    def starts(self) -> str:
        return self._array("starts", np.int64)

    def column_place(self, entry: str) -> tuple[str, str]:
        """Indices of 64 bits are read by their low half, so one kernel serves both widths."""
        wide = self.number("wide") if self._wide is None else self._wide
        return self._array("columns", np.int32), f"{entry} << {wide}"

    def value_place(self, entry: str) -> tuple[str, str]:
        """Where all entries have one value, `each` is 0; otherwise it is all ones."""
        return self._array("values", self._dtype), f"{entry} & {self.number('each')}"

    def column(self, entry: str) -> str:
        return "int64({}[{}])".format(*self.column_place(entry))

    def value(self, entry: str) -> str:
        return "{}[{}]".format(*self.value_place(entry))
