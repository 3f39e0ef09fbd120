"""What a step's function is bound to, and whether it still is.

A record is good only while the function would make the same statements again. That is sure if the
function changes nothing in Python, and all that it can reach is of a kind that is listed here and
is as it was. A function of which that cannot be shown is traced anew in each call.
"""

from __future__ import annotations

import functools
import operator
import threading
from collections.abc import Callable
from types import (
    CellType,
    FunctionType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import graphblas
import numpy as np
from graphblas import Matrix, Scalar, Vector, select

from ..._core import internals
from ..._core.cache import cached
from ..indexing import gather, scatter
from ..stack import Stack
from .bytecode import STATEMENT_WORDS, Chain, Link, Summary, Variable, summary

# `get(container, key)` must still be the value.
Guard = tuple[Callable[[Any, Any], Any], Any, Any, Any]

_LOOKUP_ERRORS = (LookupError, AttributeError, ValueError, TypeError)
_NUMPY_TYPES = frozenset(np.dtype(code).type for code in "?bBhHiIlLqQefdFD")
_OBJECTS = frozenset((Vector, Matrix, Scalar, Stack))
_VIEWS = (internals.Mask, internals.TransposedMatrix)
_OPERATORS = (internals.OpBase, internals.TypedOpBase, internals.DataType)
_PLAIN_CONSTANTS = frozenset((int, bool, str, type(None), type(...)))
_PURE_CALLABLES = frozenset(map(id, (
    abs, min, max, len, range, int, float, bool, *_NUMPY_TYPES, graphblas.replace, gather, scatter,
    select.value, select.row, select.column, select.index,
)))  # fmt: skip
# The attributes and items of these are statements or constants, and need no guards.
_LEAVES = (*_OBJECTS, *_VIEWS, *_OPERATORS, *_PLAIN_CONSTANTS, float, complex, np.generic, np.dtype)

# Looking an attribute up through these runs no code, or in a cached property only once.
_PLAIN_CLASSES = (object, ModuleType, SimpleNamespace, threading.local, type, tuple, dict, list)
_PLAIN_GETTERS = frozenset(kind.__getattribute__ for kind in _PLAIN_CLASSES)
_PLAIN_SETTERS = frozenset(kind.__setattr__ for kind in _PLAIN_CLASSES)
_FIELD = type(Link.key)  # of a named tuple
_PLAIN_DESCRIPTORS = frozenset((
    FunctionType, MemberDescriptorType, _FIELD, staticmethod, functools.cached_property, cached,
))  # fmt: skip


class Unrecordable(Exception):
    """The function may do more than make the same statements again."""


class Guards:
    """Everything that a function could read when this was made.

    Calling an instance of `step_type` is taken to be the same as calling its `__wrapped__`.

    Attributes
    ----------
    fallback_reason : str or None
        Why the function cannot be recorded.
    objects : list
        The vectors, matrices, scalars and stacks that it reaches. `names` has what it calls them.
    dimensions : dict
        A number for each length among those objects, and for 0 and 1.
    signature : list
        All else: code, constants, operators, types, and which objects and lengths are the same.
        It names some things by their `id`, and `referents` has those.
    reads_dimensions : bool
        Whether the statements may depend on the lengths themselves.
    is_shareable : bool
        Whether a function with the same signature makes the same statements.
    """

    def __init__(self, function: Callable[[], Any], step_type: type) -> None:
        self.fallback_reason: str | None = None
        self.objects: list[Any] = []
        self.names: list[str] = []
        self.dimensions = {0: 0, 1: 1}
        self.signature: list[Any] = []
        self.referents: list[Any] = []
        self.summaries: list[Summary] = []
        self.reads_dimensions = False
        self.is_shareable = True
        self._function, self._step_type = function, step_type
        self._guards: list[Guard] = []
        self._arrays: list[tuple[np.ndarray, np.ndarray]] = []
        self._parameters: dict[str, _Parameter] = {}
        self._object_numbers: dict[int, int] = {}
        self._visited: dict[tuple[int, int], int] = {}
        try:
            self.signature.append(self._guard(dict.get, graphblas.config.config, "autocompute"))
            if type(function) is FunctionType:
                self._visit_function(function, None, outermost=True)
            else:
                self._visit(function, "")
        except Unrecordable as reason:
            self.fallback_reason = str(reason)

    def hold(self) -> bool:
        """Whether all is bound as it was, once the parameters have their new numbers."""
        try:
            for get, container, key, value in self._guards:
                now = get(container, key)
                if now is not value and (type(now) is not MethodType or now != value):
                    return False
            for parameter in self._parameters.values():
                if not parameter.refresh():
                    return False
        except (*_LOOKUP_ERRORS, OverflowError):
            return False
        for array, copy in self._arrays:
            if array.dtype != copy.dtype or not np.array_equal(array, copy):
                return False
        return True

    def extend(self, guards: list[Guard]) -> None:
        self._guards += guards

    def traceable(self) -> Callable[[], Any]:
        """The function, reading a scalar in place of each parameter."""
        function = self._function
        if not self._parameters:
            return function
        assert isinstance(function, FunctionType)
        scalars = {name: parameter.scalar for name, parameter in self._parameters.items()}
        code = function.__code__
        cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
        closure = tuple(CellType(scalars[name]) if name in scalars else c for name, c in cells)
        copy = FunctionType(
            code, function.__globals__ | scalars, None, function.__defaults__, closure
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    def _guard(self, get: Callable[[Any, Any], Any], container: Any, key: Any) -> Any:
        try:
            value = get(container, key)
        except _LOOKUP_ERRORS:
            self._guards.append((_is_bound, (get, container), key, False))
            raise Unrecordable("it reads a name that is not bound") from None
        self._guards.append((get, container, key, value))
        return value

    def _visit_function(
        self, function: FunctionType, instance: Any, outermost: bool = False
    ) -> None:
        if not outermost:  # a call back to the outermost function does not see its parameters
            visit = id(function), id(instance)
            if visit in self._visited:
                self.signature += (FunctionType, self._visited[visit])
                return
            self._visited[visit] = len(self._visited)
        found = summary(self._guard(getattr, function, "__code__"), instance is not None)
        if found.fallback_reason:
            raise Unrecordable(found.fallback_reason)
        self.signature += (found, function.__defaults__ is None, function.__kwdefaults__ is None)
        self.summaries.append(found)
        self.reads_dimensions |= found.reads_dimensions
        self.is_shareable &= not found.tests_identity
        if (defaults := self._guard(getattr, function, "__defaults__")) is not None:
            self._visit(defaults, "")
        if (keywords := self._guard(getattr, function, "__kwdefaults__")) is not None:
            self._visit_keywords(keywords)
        only_assigned = []
        for variable in found.variables:
            if variable.is_self:
                value = instance
            elif outermost and variable.chains == _ONLY_ASSIGNED:
                only_assigned.append(variable)
                continue
            else:
                value = self._guard(*self._lookup(function, variable))
            if variable.is_plain and type(value) in _OBJECTS:  # the usual case, made short
                self._visit_object(value, variable.name)
                continue
            for chain in variable.chains:
                self._follow(value, variable.name, chain)
        for variable in only_assigned:
            self._visit_assigned(variable.name, *self._lookup(function, variable))

    def _lookup(self, function: FunctionType, variable: Variable) -> tuple[Any, Any, str]:
        """How to get what a name is bound to."""
        if variable.cell is not None:
            return getattr, function.__closure__[variable.cell], "cell_contents"  # type: ignore[index]
        scope = function.__globals__
        if type(scope) is not dict:
            raise Unrecordable(f"its globals are a {type(scope).__name__}")
        if variable.name not in scope:
            self._guard(operator.contains, scope, variable.name)
            scope = function.__builtins__  # type: ignore[attr-defined]
        return operator.getitem, scope, variable.name

    def _visit_assigned(self, name: str, get: Any, container: Any, key: str) -> None:
        """A number that is only assigned, as in `level(q.S) << depth`, becomes a parameter."""
        value = self._guard(get, container, key)
        is_number = type(value) is float or (type(value) is int and abs(value) < 2**63)
        if is_number and not any(map(internals.has_user_type, self.objects)):
            self._guards.pop()
            parameter = self._parameters[name] = _Parameter(functools.partial(get, container, key))
            self.signature.append(_Parameter)
            value = parameter.scalar
        self._visit(value, name)

    def _follow(self, value: Any, name: str, chain: Chain) -> None:
        """Walk through containers to a leaf. What follows that must be part of a statement."""
        links, use = chain
        container, followed = None, 0
        for get, key, called in links:
            if type(value) is ModuleType:
                if key not in value.__dict__ and not _is_set_on_first_use(value, key):
                    self._guard(operator.contains, value.__dict__, key)
                    raise Unrecordable(f"{name} does not hold {key!r}")
            elif isinstance(value, _LEAVES):
                break
            elif not (_is_plain_attribute if get is getattr else _is_plain_item)(value, key):
                raise Unrecordable(f"{name} works out {key!r} anew each time")
            container, value, name = value, self._guard(get, value, key), called
            followed += 1
        for get, key, _ in links[followed:]:
            if get is getattr and (key not in STATEMENT_WORDS or use == "updated"):
                raise Unrecordable(f"it reads {name}.{key}")
        self.signature.append(followed)  # it also sets this apart from the short case
        if use == "updated" and not _is_updated_in_place(value, container):
            raise Unrecordable(f"it rebinds {name}")
        if use == "index" and type(value) is np.ndarray and value.dtype.kind in "iu":
            self._arrays.append((value, value.copy()))
            self.is_shareable = False
        else:
            self._visit(value, name)

    def _visit(self, value: Any, name: str) -> None:
        """Add a value that the function may use in any way."""
        kind = type(value)
        if kind in _OBJECTS:
            self._visit_object(value, name)
        elif kind in _PLAIN_CONSTANTS:
            self.signature += (kind, value)
        elif isinstance(value, _OPERATORS) or id(value) in _PURE_CALLABLES:
            self.signature += (object, id(value))
            self.referents.append(value)
        elif kind is FunctionType:
            self._check_attributes(value, name)
            self._visit_function(value, None)
        elif kind in _NUMPY_TYPES or kind is float or kind is complex:
            self.signature += (kind, np.asarray(value).tobytes())  # NaN and -0.0 are themselves
        elif kind is range or isinstance(value, np.dtype):
            self.signature += (kind, repr(value))
        elif value is Vector or value is Matrix or value is Scalar:
            self.signature += (type, value)
            self.reads_dimensions = True
        elif isinstance(value, _VIEWS):
            self.signature.append(kind)
            self._visit(self._guard(_viewed, value, None), name)
        elif kind is tuple or _is_plain_named_tuple(kind):
            self.signature += (tuple, len(value), getattr(kind, "_fields", None))
            for at, item in enumerate(value):
                self._visit(item, name and f"{name}{at}")
        elif kind is functools.partial:
            self._check_attributes(value, name)
            self.signature.append(kind)
            self._visit(self._guard(getattr, value, "func"), name)
            self._visit(self._guard(getattr, value, "args"), "")
            self._visit_keywords(self._guard(getattr, value, "keywords"))
        elif kind is MethodType and type(value.__func__) is FunctionType:
            self._check_attributes(value.__func__, name)
            self._visit_function(value.__func__, value.__self__)
        elif kind is self._step_type:
            self._check_attributes(value, name)
            self._visit(self._guard(getattr, value, "__wrapped__"), name)
        else:
            raise Unrecordable(f"{name or 'it'} is a {kind.__name__}, which may change")

    def _visit_object(self, thing: Any, name: str) -> None:
        number = self._object_numbers.setdefault(id(thing), len(self.objects))
        self.signature += (type(thing), number)
        if number < len(self.objects):
            self.names[number] = self.names[number] or name
            return
        self.objects.append(thing)
        self.names.append(name)
        if type(thing) is Stack:
            return
        if internals.is_literal(thing):
            raise Unrecordable(f"{name} is a Scalar with is_cscalar=True")
        if internals.is_cast(thing):
            raise Unrecordable(f"{name} is a view of another object")
        self.signature.append(id(thing.dtype))
        self.referents.append(thing.dtype)
        for field in internals.SHAPE_FIELDS[type(thing)]:
            length = self._guard(getattr, thing, field)
            self.signature.append(self.dimensions.setdefault(length, len(self.dimensions)))

    def _visit_keywords(self, keywords: dict[str, Any]) -> None:
        self.signature += (dict, self._guard(_length, keywords, None))
        for key in keywords:
            self.signature.append(key)
            self._visit(self._guard(operator.getitem, keywords, key), key)

    def _check_attributes(self, function: Any, name: str) -> None:
        """Any value may be asked for a statement's words, so a callable must have none."""
        if not STATEMENT_WORDS.isdisjoint(function.__dict__):
            raise Unrecordable(f"{name or 'it'} has attributes, which may change")


_ONLY_ASSIGNED = (Chain((), "assigned"),)


class _Parameter:
    """A Python number that the record reads from a scalar, so that it may change."""

    def __init__(self, get: Callable[[], Any]) -> None:
        self._get, self._type = get, type(get())
        self.scalar = Scalar.from_value(get())
        self._set = internals.setter(self.scalar)

    def refresh(self) -> bool:
        """Copy the number. False if it is now of another type."""
        number = self._get()
        if type(number) is not self._type:
            return False
        self._set(number)
        return True


def _is_bound(lookup: tuple[Any, Any], key: Any) -> bool:
    get, container = lookup
    try:
        get(container, key)
    except _LOOKUP_ERRORS:
        return False
    return True


def _length(container: Any, _: None) -> int:
    return len(container)


def _viewed(view: Any, _: None) -> Any:
    return internals.owner(view)


def _is_set_on_first_use(module: ModuleType, key: Any) -> bool:
    """python-graphblas makes some operators only when they are asked for."""
    is_graphblas = module.__name__.partition(".")[0] == "graphblas"
    return is_graphblas and hasattr(module, str(key)) and key in module.__dict__


def _is_updated_in_place(value: Any, container: Any) -> bool:
    """Whether `*=` and its kin change the value itself, and store it again to no effect."""
    return type(value) in (Vector, Matrix, Scalar) and type(container).__setattr__ in _PLAIN_SETTERS


def _is_plain_attribute(container: Any, key: str) -> bool:
    kind = type(container)
    if kind.__getattribute__ not in _PLAIN_GETTERS or hasattr(kind, "__getattr__"):
        return False
    classes = kind.__mro__ + container.__mro__ if isinstance(container, type) else kind.__mro__
    for base in classes:
        if key in base.__dict__:
            found = base.__dict__[key]
            if type(found) is classmethod:
                return type(found.__func__) is FunctionType
            return type(found) in _PLAIN_DESCRIPTORS or not hasattr(type(found), "__get__")
    return True


def _is_plain_item(container: Any, key: Any) -> bool:
    get = getattr(type(container), "__getitem__", None)
    is_builtin = get in (dict.__getitem__, list.__getitem__, tuple.__getitem__)
    return is_builtin and (not hasattr(container, "__missing__") or key in container)


def _is_plain_named_tuple(kind: type) -> bool:
    """Whether its operators are a tuple's, and the statement's words that it has are fields."""
    if kind.__bases__ != (tuple,) or not hasattr(kind, "_fields"):
        return False
    for name, member in vars(kind).items():
        is_operator = name.startswith("__") and callable(member)
        if is_operator and name not in ("__new__", "__repr__", "__getnewargs__", "__replace__"):
            return False
        if name in STATEMENT_WORDS and type(member) is not _FIELD:
            return False
    return True
