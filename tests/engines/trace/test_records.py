"""A new closure of the same code takes over a record, exactly when it makes the same statements."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from graphblas import Vector, binary, semiring
from graphblas.exceptions import DimensionMismatch

from lagraphpy import engine, generators, sssp, step
from lagraphpy.engines.step import MOST_RETRACES
from tests.engines.test_step import one_entry, path


def combine(out, u, v, op=binary.plus, k=1):
    @step
    def statements():
        t = op(u | v).new()
        out << t * k

    statements()
    return out.to_dict()


def test_other_objects_of_other_sizes_need_no_trace(traces):
    for n in (5, 9, 2):
        assert combine(Vector(int, n), one_entry(n), one_entry(n, n - 1, n)) == {0: 1, n - 1: n}
    assert len(traces) == 1


def test_an_algorithm_is_traced_in_its_first_call_only(traces):
    G = generators.road(8)
    sssp(G, 0)
    first = len(traces)
    sssp(G, 1)
    assert len(traces) == first > 0


def test_types_operators_constants_and_aliases_each_have_their_record(traces):
    u, v, half = one_entry(value=2), one_entry(value=5), one_entry(value=0.5)
    for _ in range(2):
        assert combine(Vector(int, 5), u, v) == {0: 7}
        assert combine(Vector(float, 5), u, half) == {0: 2.5}
        assert combine(Vector(int, 5), u, v, op=binary.times) == {0: 10}
        assert combine(Vector(int, 5), u, v, k=3) == {0: 21}
        assert combine(Vector(int, 5), u, u) == {0: 4}
        assert repr(combine(Vector(float, 5), u, v, k=0.0)) == "{0: 0.0}"
        assert repr(combine(Vector(float, 5), u, v, k=-0.0)) == "{0: -0.0}"
    assert len(traces) == 7


def test_lengths_that_no_longer_agree_are_an_error(traces):
    combine(Vector(int, 5), one_entry(), one_entry())
    with pytest.raises(DimensionMismatch):
        combine(Vector(int, 5), one_entry(), one_entry(6))


@pytest.mark.parametrize(
    "make",
    [
        lambda v: lambda: v << v.size,
        lambda v: lambda: v[-1] << 7,
        lambda v: lambda: v[0:3] << 7,
        lambda v: lambda: v[::2] << 7,
        lambda v: lambda: v(binary.plus)[-1] << 7,
        lambda v: lambda: v << v.dup(clear=True),
        lambda v: lambda: v[:] << 7,
    ],
)
def test_a_statement_that_depends_on_a_length_sees_the_new_one(traces, make):
    for n in (3, 5, 3):
        ours, plain = one_entry(n), one_entry(n)
        step(make(ours))()
        make(plain)()
        assert ours.isequal(plain)


def test_a_number_that_is_only_assigned_needs_no_trace(traces):
    def fill(v, number):
        step(lambda: v << number)()
        return v.to_dict()

    assert [fill(Vector(int, 1), k) for k in range(3)] == [{0: 0}, {0: 1}, {0: 2}]
    assert len(traces) == 1


def test_auto_stops_tracing_a_step_that_changes_with_every_call(traces):
    v, k = one_entry(value=0), 0
    add = step(lambda: v << v + k)
    with engine("auto"):
        for k in range(30):  # noqa: B007
            add()
        assert (len(traces), "every call" in repr(add)) == (MOST_RETRACES, True)
        add()
    assert (v.to_dict(), "because" in repr(add)) == ({0: sum(range(30)) + 29}, False)


def test_a_record_keeps_no_object_alive(name):
    def run():
        A, q, w = path(5), one_entry(), one_entry()
        step(lambda: q(~w.S) << semiring.plus_times(q @ A.T).new() * w.inner(w).new())()
        return [weakref.ref(x) for x in (A, q, w)]

    references = run() + run()
    gc.collect()
    assert [reference() for reference in references] == [None] * 6


def test_threads_that_share_a_record_have_their_own_temporaries(name):
    def run(k):
        with engine(name):
            u, v = one_entry(value=k), one_entry()
            return [combine(u, u, v) for _ in range(200)][-1]

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, [0, 1000, 2000])) == [{0: 200}, {0: 1200}, {0: 2200}]
