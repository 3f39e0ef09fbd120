"""The words of a generated kernel that stand for single instructions.

A kernel sees its arrays as bare pointers. Under `NUMBA_BOUNDSCHECK=1` they are arrays, and Numba
checks every index.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.cgutils import alloca_once, get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model

from ..._native.machine import count_bits as count_bits
from ..._native.machine import lowest_bit as lowest_bit
from ..._native.symbols import CLOCK
from .layout import GOES_ON, SHARE

_BYTE, _INT32, _INT64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)

SETTINGS: Any = numba.config  # its attributes come from the environment

# Every compiled function has this signature: a frame, and three numbers.
SIGNATURE = types.int64(types.CPointer(types.int64), types.int64, types.int64, types.int64)


def _instruction(definition: Callable[..., Any]) -> Callable[..., Any]:
    """An intrinsic. Its callers leave out the first parameter, Numba's typing context."""
    return intrinsic(definition)


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(get_or_insert_function(builder.module, kind, name), args)


def _item(context: Any, builder: Any, kind: Any, items: Any, index: Any) -> Any:
    if isinstance(kind, types.Array):
        items = context.make_array(kind)(context, builder, items).data
    return builder.gep(items, [index])


class _Booleans(types.CPointer):
    """Numba's own pointers do not convert between a byte and a truth value."""


register_model(_Booleans)(models.PointerModel)


@lower_builtin(operator.getitem, _Booleans, types.Integer)
def _read_boolean(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.load(builder.gep(args[0], [args[1]])), _BYTE(0))


@lower_builtin(operator.setitem, _Booleans, types.Integer, types.Any)
def _write_boolean(context: Any, builder: Any, signature: Any, args: Any) -> None:
    truth = context.cast(builder, args[2], signature.args[2], types.boolean)
    builder.store(builder.zext(truth, _BYTE), builder.gep(args[0], [args[1]]))


@_instruction
def pointer(typing: Any, address: Any, dtype: Any) -> Any:
    """An address as a pointer to numbers of a type."""
    kind = types.CPointer(dtype.instance_type)
    return kind(types.int64, dtype), lambda c, b, s, a: b.inttoptr(a[0], c.get_value_type(kind))


@_instruction
def _pointer_in(typing: Any, frame: Any, at: Any, dtype: Any) -> Any:
    kind = (_Booleans if dtype.instance_type == types.boolean else types.CPointer)(
        dtype.instance_type
    )

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.load(builder.gep(args[0], [args[1]]))
        return builder.inttoptr(address, context.get_value_type(kind))

    return kind(frame, types.int64, dtype), generate


@_instruction
def _array_in(typing: Any, frame: Any, at: Any, dtype: Any) -> Any:
    kind = types.Array(dtype.instance_type, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        place, made = builder.gep(args[0], [args[1]]), context.make_array(kind)(context, builder)
        size = _INT64(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
        data = builder.inttoptr(builder.load(place), made.data.type)
        length = builder.load(builder.gep(place, [_INT64(1)]))
        context.populate_array(
            made, data=data, shape=[length], strides=[size], itemsize=size, meminfo=None
        )
        return made._getvalue()

    return kind(frame, types.int64, dtype), generate


# `array(frame, at, dtype)`: the array whose address and length stand at that place in the frame.
array = _array_in if SETTINGS.BOUNDSCHECK else _pointer_in
words = _pointer_in  # the same for a tally, which the runtime's routines take


@_instruction
def invoke(typing: Any, address: Any, frame: Any, a: Any, b: Any, c: Any) -> Any:
    """Call the compiled function at an address."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_INT64, [arg.type for arg in args[1:]])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.int64(types.int64, *SIGNATURE.args), generate


def _through_frame(builder: Any, frame: Any, word: int, *args: Any) -> Any:
    kind = ir.FunctionType(_INT64, [frame.type, _INT64, _INT64, _INT64])
    function = builder.inttoptr(builder.load(builder.gep(frame, [_INT64(word)])), kind.as_pointer())
    return builder.call(function, [frame, *args, *[_INT64(0)] * (3 - len(args))])


@_instruction
def share(typing: Any, frame: Any, at: Any, work: Any) -> Any:
    """Have `runtime.post` run the pass whose address stands at this place in the frame."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function = builder.load(builder.gep(args[0], [args[1]]))
        return _through_frame(builder, args[0], SHARE, function, args[2])

    return types.int64(frame, types.int64, types.int64), generate


@_instruction
def goes_on(typing: Any, frame: Any) -> Any:
    """Ask `runtime.check` whether another round follows."""
    return types.int64(frame), lambda c, builder, s, args: _through_frame(builder, args[0], GOES_ON)


@_instruction
def least(typing: Any, a: Any, b: Any) -> Any:
    """`min` of two indices, which Numba would take longer to compile."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *args), *args)

    return types.int64(types.int64, types.int64), generate


@_instruction
def bit(typing: Any, index: Any) -> Any:
    """The bit that stands for an index within its word of 64."""
    return types.int64(types.int64), lambda c, b, s, a: b.shl(_INT64(1), b.and_(a[0], _INT64(63)))


@_instruction
def pick(typing: Any, condition: Any, a: Any, b: Any) -> Any:
    """`a if condition else b`, with no branch to mispredict."""
    kind = types.unliteral(a)
    return kind(types.boolean, kind, kind), lambda c, builder, s, args: builder.select(*args)


def _float_pair(name: str) -> Callable[..., Any]:
    @_instruction
    def choose(typing: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _call(builder, f"llvm.{name}.f{a.bitwidth}", args[0].type, *args)

        return a(a, a), generate

    return choose


fmin, fmax = _float_pair("minnum"), _float_pair("maxnum")


@_instruction
def saturate(typing: Any, value: Any, dtype: Any) -> Any:
    """A float as an integer, the nearest one if it is out of range, and 0 if it is NaN."""
    kind = dtype.instance_type
    name = f"llvm.fpto{'s' if kind.signed else 'u'}i.sat.i{kind.bitwidth}.f{value.bitwidth}"
    return kind(value, dtype), lambda c, b, s, a: _call(b, name, ir.IntType(kind.bitwidth), a[0])


def _if_shared(
    builder: Any, shared: Any, atomic: Callable[[], Any], plain: Callable[[], Any]
) -> Any:
    outcome = alloca_once(builder, ir.IntType(1))
    with builder.if_else(shared) as (then, otherwise):
        with then:
            builder.store(atomic(), outcome)
        with otherwise:
            plain()
            builder.store(ir.IntType(1)(1), outcome)
    return builder.load(outcome)


@_instruction
def claim(typing: Any, flags: Any, index: Any, flag: Any, shared: Any) -> Any:
    """Raise a flag that was seen to be 0. False if another thread got there first."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        at = _item(context, builder, flags, *args[:2])
        return _if_shared(
            builder,
            args[3],
            lambda: builder.icmp_unsigned(
                "==", builder.atomic_rmw("xchg", at, args[2], "monotonic"), _BYTE(0)
            ),
            lambda: builder.store(args[2], at),
        )

    return types.boolean(flags, types.int64, types.uint8, types.boolean), generate


@_instruction
def swap(typing: Any, values: Any, index: Any, old: Any, new: Any, shared: Any) -> Any:
    """Replace a value that was seen to be `old`. False if another thread has changed it since."""
    dtype = values.dtype

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = ir.IntType(getattr(dtype, "bitwidth", 8))
        at = builder.bitcast(_item(context, builder, values, *args[:2]), bits.as_pointer())
        convert = builder.zext if dtype == types.boolean else builder.bitcast
        was, now = convert(args[2], bits), convert(args[3], bits)
        return _if_shared(
            builder,
            args[4],
            lambda: builder.extract_value(builder.cmpxchg(at, was, now, "monotonic"), 1),
            lambda: builder.store(now, at),
        )

    return types.boolean(values, types.int64, dtype, dtype, types.boolean), generate


@_instruction
def prefetch(typing: Any, items: Any, index: Any) -> Any:
    """Start to bring an item into the cache. An index out of range does no harm."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        at = builder.bitcast(_item(context, builder, items, *args), _BYTE.as_pointer())
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), at, _INT32(0), _INT32(3), _INT32(1))
        return context.get_dummy_value()

    return types.none(items, types.int64), generate


@_instruction
def nanoseconds(typing: Any) -> Any:
    """The time of day, as `time.time_ns` gives it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        now = alloca_once(builder, _INT64, size=2, zfill=True)
        _call(builder, CLOCK, _INT32, now, _INT32(1))
        seconds, rest = builder.load(now), builder.load(builder.gep(now, [_INT64(1)]))
        rest = builder.and_(rest, _INT64(2**32 - 1))  # a C long, which has 32 bits on Windows
        return builder.add(builder.mul(seconds, _INT64(10**9)), rest)

    return types.int64(), generate


def user_operator(function: Any) -> Callable[..., Any]:
    """A call of a user's Numba function. As in SuiteSparse, an exception leaves any value."""

    @_instruction
    def call(typing: Any, *args: Any) -> Any:
        kinds = tuple(map(types.unliteral, args))
        function.compile(kinds)
        compiled = function.overloads[kinds]

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([compiled.library])
            given = [builder.extract_value(values[0], k) for k in range(len(kinds))]
            return context.call_internal_no_propagate(
                builder, compiled.fndesc, compiled.signature, given
            )[1]

        return compiled.signature.return_type(types.StarArgTuple.from_types(kinds)), generate

    return call
