"""The device's answers, against the verifiers and plain python-graphblas."""

import math

import numpy as np
import pytest
from graphblas import Scalar, Vector, binary, indexunary, monoid, select, unary
from graphblas.exceptions import EmptyObject

from lagraphpy import compare, engine, generators, step
from tests.engines.random_steps import Step, check
from tests.support import data_graph

from .checks import every_kind, same_as_plain, verify_all


@pytest.mark.parametrize(
    "name", ["snap/email-Enron.txt.gz", "snap/p2p-Gnutella04.txt.gz", "road/rome99.gr.gz"]
)
def test_the_four_algorithms_run_on_the_device_and_pass_their_verifiers(name):
    ran = verify_all(data_graph(name))
    assert [set(engines) for engines in ran.values()] == [{"opencl"}] * 4


def test_every_kind_of_kernel_is_right_when_lanes_share_the_work(small_groups):
    assert set(every_kind()) == {"opencl"}


@pytest.mark.parametrize(
    "seed", [2, 3, 4, 96, 19], ids=["vectors", "rows", "columns", "indexed", "masked"]
)
def test_a_random_step_leaves_what_plain_code_does(seed):
    case = Step.of_any_kind(seed)
    assert "opencl" in {check(case, example, "opencl", steady=True) for example in range(8)}


def test_whole_numbers_wrap_divide_and_convert_as_in_suitesparse():
    ends = [0, 1, -1, 7, -7, 2**63 - 1, -(2**63)]
    x, y = (Vector.from_dense(a.ravel()) for a in np.meshgrid(ends, ends))
    reals = Vector.from_dense(np.resize([math.nan, math.inf, -1e30, 2.9, -2.9, 300, 2.0**63], 49))

    def statements(x, y, reals, quotient, product, narrow, wide):
        quotient << binary.cdiv(x & y)
        product << abs(binary.times(x & y).new())
        narrow << reals
        wide << reals

    outputs = (Vector(kind, 49) for kind in ("INT64", "INT64", "UINT8", "INT64"))
    assert same_as_plain(statements, x, y, reals, *outputs).engine == "opencl"


def test_a_users_operator_of_plain_arithmetic_is_translated():
    scale = 3

    def mix(x, y):
        if x > y > 0 or not y:
            return (x - 2) ** 2 - scale * y
        gap = x // y + x % y
        gap += 1
        return -gap if x & 1 else int(math.sqrt(abs(gap)))

    mixed = binary.register_anonymous(mix)
    scale = 100  # the operator keeps the number that it was registered with
    x, y = (Vector.from_dense(a.ravel()) for a in np.meshgrid(*[np.arange(-9, 10, dtype="i1")] * 2))

    def statements(x, y, out):
        out << mixed(x & y)

    assert same_as_plain(statements, x, y, Vector("INT8", x.size)).engine == "opencl"


def test_an_index_operator_is_given_unsigned_indices():
    def mixed(x, i, j, y):
        return (i * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(40)

    op, out = indexunary.register_anonymous(mixed), Vector(int, 2)
    stepped = same_as_plain(lambda v, out: out << v.apply(op, 0), Vector.from_dense([5, 5]), out)
    assert (stepped.engine, out[1].value) == ("opencl", 10368889)


def test_a_statement_without_a_kernel_runs_on_suitesparse_between_kernels():
    def statements(u, v):
        u << u + v
        v << u[::-1]
        u << u + v

    stepped = same_as_plain(statements, Vector.from_dense([1, 2, 4]), Vector.from_dense([0, 1, 0]))
    assert stepped.engine == "opencl"
    assert stepped.kernel.count("kernel void loop") == 2
    assert "only SuiteSparse knows" in repr(stepped)


def test_an_operator_with_a_loop_runs_on_suitesparse_and_says_so():
    def triangular(x):
        total = 0
        for k in range(int(x)):
            total += k
        return total

    looping = unary.register_anonymous(triangular)

    def statements(x, out):
        out << looping(x)

    stepped = same_as_plain(statements, Vector.from_dense([3, 5]), Vector("INT64", 2))
    assert stepped.engine == "suitesparse"
    assert "triangular is not plain arithmetic" in repr(stepped)


def test_a_scalar_that_falls_empty_on_the_way_is_an_error():
    u, least = Vector.from_coo([1], [4], size=3), Scalar.from_value(0)

    @step
    def statements():
        least << u.reduce(monoid.min)
        u << select.valuegt(u, least)

    with engine("opencl"):
        statements()
        assert (statements.engine, least.value, u.nvals) == ("opencl", 4, 0)
        with pytest.raises(EmptyObject):
            statements()


def test_compare_has_a_verified_row_that_names_the_device(device):
    [row] = compare.tc(generators.theory([3, 4, 5], "B1k"), methods=["semiring:opencl"]).rows
    assert row.verified
    assert device.name in row.note
