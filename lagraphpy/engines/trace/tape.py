"""Tracing a step: its function runs, and the C calls that it would make are written down.

Nothing is computed, so the first round too can run on any engine. The function has no other effect
(the guards see to that), so if it turns out to need a result, the trace is simply dropped.
"""

from __future__ import annotations

import re
import sys
from typing import Any

from graphblas import Matrix, Scalar, Vector

from ..._core import internals
from ..._core.internals import Call
from ..statements import Place
from .guards import Guards
from .restatements import DUPLICATIONS, restate_duplication, restate_scalar_update

_WRITES = re.compile(
    r"G[rx]B_((Vector|Matrix|Scalar|Row|Col)_)?"
    r"(vxm|mxv|mxm|eWise|apply|select|assign|subassign|transpose|kronecker|setElement"
    r"|removeElement|clear|reduce_Monoid|extract$|extractElement_Scalar)"
)


class Abandon(BaseException):
    """Ends a trace, for the reason given. python-graphblas catches some kinds of `Exception`."""


class Tape(internals.Listener):
    """Takes down the calls that write to an object, in place of making them.

    Attributes
    ----------
    places : list of Place
        Where each call was made. They name objects by `id`.
    made : dict
        The objects that the function itself created, by `id`.
    """

    def __init__(self, guards: Guards) -> None:
        self.calls: list[Call] = []
        self.places: list[Place] = []
        self.made: dict[int, Any] = {}
        self.written: set[int] = set()
        self._guarded = set(map(id, guards.objects))
        self._codes = {id(summary.code) for summary in guards.summaries}
        self._constant: set[int] = set()  # those of `made` that must stay as they are now

    def call(self, call: Call) -> None:
        out = internals.owner(call.arguments[0])
        if type(call) is internals.PythonCall:
            self._take_down(call, out)
        elif call.name.endswith("_new"):
            self.made[id(out)] = out
            call.run()
        elif call.name in DUPLICATIONS:
            restate_duplication(call)
        elif call.name.endswith(("_size", "_nrows", "_ncols")):  # the guards watch the shapes
            call.run()
        elif not _WRITES.match(call.name) or call.has_options or internals.is_literal(out):
            raise Abandon(f"it needs the result of {call.name}")
        elif "Scalar_setElement" in call.name and self._is_untouched(out):
            self._constant.add(id(out))
            call.run()  # how python-graphblas passes a Python number
        else:
            self._take_down(call, out)

    def reading(self, thing: Any) -> None:
        if not internals.is_literal(thing):
            raise Abandon("it reads a value")

    def update_scalar(self, out: Scalar, value: Any, accum: Any) -> bool:
        if internals.forced_reduction(value):  # its identity is then no constant
            self.written.add(id(out))
        return restate_scalar_update(out, value, accum)

    def _is_untouched(self, thing: Any) -> bool:
        key = id(thing)
        return key in self.made and key not in self.written and key not in self._constant

    def _take_down(self, call: Call, out: Any) -> None:
        for x in call.arguments[1:]:
            if self._is_untouched(behind := internals.owner(x)):
                self._constant.add(id(behind))
        if id(out) in self._constant or not (id(out) in self.made or id(out) in self._guarded):
            # The next round would not find it as this one did.
            raise Abandon("it changes an object of its own after using it empty or as a number")
        call.adopt_casts()
        self.written.add(id(out))
        self.calls.append(call)
        self.places.append(self._place())

    def _place(self) -> Place:
        frame = sys._getframe(1)
        while id(frame.f_code) not in self._codes and frame.f_back:
            frame = frame.f_back
        variables = frame.f_locals.items() if id(frame.f_code) in self._codes else ()
        names = {name: id(x) for name, x in variables if type(x) in (Vector, Matrix, Scalar)}
        return Place(frame.f_code, frame.f_lineno, frame.f_lasti, names)
