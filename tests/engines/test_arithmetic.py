"""A kernel computes just what SuiteSparse does, at the corners too."""

import itertools
import math
import sys

import numpy as np
import pytest
from graphblas import Scalar, Vector, binary, dtypes, indexunary, monoid, unary
from graphblas.exceptions import EmptyObject

from lagraphpy import engine, step
from lagraphpy._core.internals import builtin_name
from lagraphpy.engines import operators
from lagraphpy.engines.registry import NoKernel

FACTOR = 2
# SuiteSparse for Windows has its own copies of these, and a kernel calls the system's.
OF_ANOTHER_LIBRARY = {"pow", *operators.MATH_FUNCTIONS} - {"sqrt", "ceil", "floor", "trunc"}


@pytest.fixture(autouse=True)
def fused():
    with engine("fused"):
        yield


def text(thing):
    """It tells -0.0 from 0.0, and NaN equals NaN in it."""
    return repr(thing.value if isinstance(thing, Scalar) else thing.to_dict())


def assert_agrees(statements, *outputs):
    plain = [out.dup() for out in outputs]
    statements(*plain)
    (stepped := step(lambda: statements(*outputs)))()
    assert list(map(text, outputs)) == list(map(text, plain))
    assert repr(stepped).endswith("last run on fused>")


def assert_agrees_but_for_the_last_bit(op, operand):
    plain = op(operand).new()
    ours = plain.dup(clear=True)
    (stepped := step(lambda: ours << op(operand)))()
    assert stepped.engine == "fused"
    expected = plain.to_dense()
    np.testing.assert_allclose(ours.to_dense(), expected, rtol=np.finfo(expected.dtype).eps)


def corners(dtype):
    if dtype.kind == "f":
        return np.array([math.nan, math.inf, -math.inf, -2.5, -1, -0.0, 0.0, 0.5, 3], dtype)
    if dtype.kind == "b":
        return np.array([False, True])
    bounds = np.iinfo(dtype)
    return np.array(
        [x for x in (bounds.min, -7, -1, 0, 1, 2, bounds.max) if x >= bounds.min], dtype
    )


def with_kernels(module, dtype):
    """The built-in operators of that very type for which the compiler claims to have a kernel."""
    found = {}
    for name in sorted(vars(module)):
        op = vars(module)[name]
        if (
            dtype in getattr(op, "types", ())
            and op[dtype].type == dtype
            and builtin_name(op[dtype])
        ):
            try:
                found[operators.operator(op[dtype])] = op[dtype]
            except NoKernel:
                continue
    return [op for known, op in found.items() if known.name != "any" and not known.is_positional]


@pytest.mark.parametrize("name", ["BOOL", "INT8", "UINT8", "INT64", "UINT64", "FP32", "FP64"])
def test_every_operator_at_the_corners_of_its_type(name):
    dtype = dtypes.lookup_dtype(name)
    pairs = np.array(list(itertools.product(corners(dtype.np_type), repeat=2)), dtype.np_type)
    a, b = (Vector.from_dense(pairs[:, side].copy()) for side in (0, 1))
    of_two, of_one = with_kernels(binary, dtype), with_kernels(unary, dtype)
    assert len(of_two) > 10 and len(of_one) > 2
    if sys.platform == "win32" and dtype.np_type.kind == "f":
        for op in [op for op in of_two + of_one if op.name in OF_ANOTHER_LIBRARY]:
            kind, operand = (of_two, a & b) if op in of_two else (of_one, a)
            kind.remove(op)
            assert_agrees_but_for_the_last_bit(op, operand)
    everything = tuple((op, op in of_two) for op in of_two + of_one)

    def statements(*outputs):
        for at in range(len(everything)):
            op, takes_two = everything[at]
            outputs[at] << (op(a & b) if takes_two else op(a))

    assert_agrees(statements, *(Vector(op.return_type, a.size) for op, _ in everything))


@pytest.mark.parametrize("values", [[0.0, -0.0], [-0.0, 0.0], [math.nan] * 2, [math.nan, 1.0]])
def test_the_least_and_the_greatest_of_zeros_and_of_nan(values):
    v = Vector.from_dense(values)

    def statements(least, greatest, forced):
        least << v.reduce(monoid.min)
        greatest << v.reduce(monoid.max)
        forced << v.reduce(monoid.min, allow_empty=False)

    assert_agrees(statements, *(Scalar(float) for _ in range(3)))


@pytest.mark.parametrize("dtype", ["FP32", "FP64"])
def test_a_mask_takes_minus_zero_for_true(dtype):
    mask, out = Vector.from_dense([0.0, -0.0, math.nan], dtype=dtype), Vector(int, 3)
    assert_agrees(lambda out: out(mask.V) << 1, out)
    assert out.to_dict() == {1: 1, 2: 1}


def test_an_index_operator_is_given_unsigned_indices():
    def mixed(x, i, j, y):
        return (i * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)

    op, v, out = indexunary.register_anonymous(mixed), Vector.from_dense([5, 5]), Vector(int, 2)
    assert_agrees(lambda out: out << v.apply(op, 0), out)
    assert out[1].value == 10368889


def test_an_operator_keeps_the_constants_that_it_was_registered_with(monkeypatch):
    op = indexunary.register_anonymous(lambda x, i, j, y: x * FACTOR)
    monkeypatch.setitem(globals(), "FACTOR", 10)
    v, out = Vector.from_dense([3, 4]), Vector(int, 2)
    assert_agrees(lambda out: out << v.apply(op, 0), out)
    assert out.to_dict() == {0: 6, 1: 8}


def test_an_operator_that_needs_the_c_library_is_called_where_it_lies():
    op = unary.register_anonymous(lambda x: math.erf(x) + math.sin(x))
    v, out = Vector.from_coo([0, 2], [0.5, 2.0], size=40), Vector(float, 40)
    assert_agrees(lambda out: out << op(v), out)
    assert operators.operator(op[float]).function.llvm is None


def test_a_plain_operator_is_inlined():
    op = unary.register_anonymous(lambda x: x * x + 1)
    assert "define" in operators.operator(op[float]).function.llvm


@pytest.mark.parametrize("emptied_in_the_step", [False, True])
def test_an_empty_scalar_leaves_later_outputs_as_they_were(emptied_in_the_step):
    v, nothing = Vector.from_dense([1, 2, 3]), Vector(int, 3)
    earlier, later, s = Vector(int, 3), Vector.from_coo([1], [7], size=3), Scalar(int)

    @step
    def statements():
        earlier << v + 1
        if emptied_in_the_step:
            s << nothing.reduce()
        v << v.apply(binary.plus, right=s)
        later << 5

    with pytest.raises(EmptyObject):
        statements()
    assert (earlier.to_dict(), later.to_dict()) == ({0: 2, 1: 3, 2: 4}, {1: 7})


def test_an_empty_scalar_is_no_error_where_suitesparse_skips_the_statement():
    v, s = Vector.from_dense([1, 2, 3]), Scalar(int)

    def outcome(run):
        try:
            run(lambda: v(~v.S) << v.apply(binary.plus, right=s))
        except EmptyObject:
            return "raised"
        return v.to_dict()

    assert outcome(lambda statement: step(statement)()) == outcome(lambda statement: statement())
