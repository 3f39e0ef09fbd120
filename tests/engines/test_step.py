"""A step has the effect of its plain function, and never gives a stale answer."""

import asyncio
import functools
import gc
import threading
import weakref
from types import SimpleNamespace

import pytest
from graphblas import Matrix, Scalar, Vector, binary, semiring
from graphblas.exceptions import DimensionMismatch

from lagraphpy import LagraphError, engine, step


@pytest.fixture(params=["suitesparse", "fused", "auto"])
def name(request, interpreted):
    with engine(request.param):
        yield "suitesparse" if request.param == "auto" else request.param


def path(n):
    return Matrix.from_coo(range(n - 1), range(1, n), 1, nrows=n, ncols=n)


def one_entry(n=5, at=0, value=1):
    return Vector.from_coo([at], [value], size=n)


def test_repeat_goes_on_while_the_frontier_has_entries(name):
    A, q = path(5), one_entry()
    advance = step(lambda: q << semiring.plus_times(q @ A))
    assert advance.engine is None
    assert advance.repeat(q, limit=0) == 0
    assert advance.repeat(q, limit=2) == 2
    assert q.to_dict() == {2: 1}
    assert (advance.repeat(q), advance.repeat(q), advance.engine) == (3, 0, name)


def test_a_scalar_can_end_a_repeat(name):
    left = Scalar.from_value(4)

    @step
    def count_down():
        left << left - 1
        left << left.select(">", 0)

    assert (count_down.repeat(left), count_down.engine) == (4, name)


def test_a_rebound_number_is_seen(name):
    A, q, level, depth = path(5), one_entry(), Vector(float, 5), 0

    @step
    def advance():
        level(q.S) << depth
        q(~level.S, replace=True) << semiring.any_pair(q @ A)

    for depth in (0, 1, 2, 2.5, 2**70 / 1):  # noqa: B007
        advance()
    assert level.to_dict() == {0: 0, 1: 1, 2: 2, 3: 2.5, 4: 2.0**70}
    assert advance.engine == name


def test_rebound_objects_attributes_and_items_are_seen(name):
    out, v, box = Vector(int, 5), one_entry(), SimpleNamespace(factor=2, parts={"add": [1]})

    def helper():
        return v * box.factor

    scale = step(lambda: out << helper() + box.parts["add"][0])
    seen = []
    for change in (int, lambda: setattr(box, "factor", 3), lambda: box.parts.update(add=[5])):
        change()
        scale()
        seen.append(out.to_dict())
    v = one_entry(at=4, value=10)
    scale()
    assert [*seen, out.to_dict()] == [{0: 3}, {0: 4}, {0: 8}, {4: 35}]
    assert scale.engine == name


def test_changed_and_resized_objects_are_seen(name):
    A, q, out = path(3), one_entry(3), Vector(int, 3)
    advance = step(lambda: out << semiring.plus_times(q @ A).new())
    advance()
    A[0, 2] = 7
    advance()
    assert out.to_dict() == {1: 1, 2: 7}
    for vector in (q, out):
        vector.resize(6)
    A.resize(6, 6)
    A[0, 5] = 9
    advance()
    assert out.to_dict() == {1: 1, 2: 7, 5: 9}


def test_methods_partials_and_other_steps_are_recorded_too(name):
    class Counter:
        def __init__(self):
            self.total = Scalar.from_value(0)

        def add(self, amount=1):
            self.total << self.total + amount

    counter = Counter()
    once, ten = step(counter.add), step(functools.partial(counter.add, 10))

    @step
    def both():
        once()
        ten()

    both.repeat(counter.total, limit=3)
    assert (counter.total.value, both.engine) == (33, name)


def test_a_function_that_breaks_the_rules_has_its_plain_effect(name):
    v, total, log, calls = one_entry(), Scalar.from_value(0), [], 0

    def decides():
        v(binary.plus) << 1
        if v.nvals > 1:
            total << total + 1

    def tests_a_scalar():
        total << total + 1
        if total > 4:
            v.clear()

    def rebinds():
        nonlocal calls
        calls += 1

    forever = Scalar.from_value(1)
    for function in (decides, tests_a_scalar, rebinds, lambda: log.append(total.value)):
        stepped = step(function)
        ran_on = name if function in (decides, tests_a_scalar) else "suitesparse"
        assert (stepped.repeat(forever, limit=3), stepped.engine) == (3, ran_on)
        assert "because" in repr(stepped)
    assert (v.nvals, total.value, calls, log) == (0, 6, 3, [6, 6, 6])
    assert step(lambda: total.value)() == 6


def test_a_steps_own_objects_start_anew_in_each_call(name):
    a, out, total = one_entry(), Vector(int, 5), Scalar(int)

    def from_empty():
        acc = a.dup(clear=True)
        acc << binary.plus(acc | a)
        out << acc

    def from_a_number():
        t = total.dup(clear=True)
        t << 10
        t(binary.plus) << a.reduce()
        total << t

    def from_a_copy():
        acc = a.dup()
        acc << acc * a.size
        out(binary.plus) << acc

    for function in (from_empty, from_a_number, from_a_copy):
        stepped = step(function)
        stepped(), stepped()
    assert (out.to_dict(), total.value, stepped.engine) == ({0: 11}, 11, name)


def test_a_step_of_matrices_sees_a_vector_that_another_step_left_with_the_engine(name):
    A, y, paths, overlap = path(5), one_entry(), Scalar(int), Scalar(int)
    everywhere, advance = Vector.from_dense(range(5)), step(lambda: y << y @ A)

    @step
    def measure():
        paths << semiring.plus_pair(A @ A.T).new(mask=A.S).reduce_scalar()
        overlap << everywhere.inner(y)

    for at in range(3):
        measure()
        assert (overlap.value, measure.engine) == (at, name)
        advance()


def test_an_error_comes_after_the_statements_before_it(name):
    v, longer = one_entry(), one_entry(6)

    @step
    def wrong():
        v << v * 2
        v << longer

    with pytest.raises(DimensionMismatch):
        wrong()
    assert v.to_dict() == {0: 2}


def test_a_step_without_a_kernel_runs_on_suitesparse(name):
    A = path(4)
    square = step(lambda: A << semiring.plus_times(A @ A))
    square()
    assert (A.nvals, square.engine, square.kernel) == (2, "suitesparse", None)


def test_a_vector_that_an_engine_holds_behaves_as_any_other(interpreted):
    import copy
    import pickle

    A, q = path(9), one_entry(9)
    q.ss.config["sparsity_control"] = "bitmap"
    advance = step(lambda: q << semiring.plus_times(q @ A))
    with engine("fused"):
        for at, look in enumerate(
            [Vector.dup, copy.deepcopy, lambda v: pickle.loads(pickle.dumps(v)), lambda v: +v], 1
        ):
            advance()
            assert q.nvals == 1
            assert (look(q) if at < 4 else q).to_dict() == {at: 1}
    assert q.ss.config["sparsity_control"] == {"bitmap"}
    assert not hasattr(q, "no_such_thing")


def test_a_step_is_freed_with_its_last_reference(name):
    def run():
        A, q = path(5), one_entry()
        advance = step(lambda: q << semiring.plus_times(q @ A).new())
        advance.repeat(q)
        return weakref.ref(advance)

    gc.disable()
    try:
        assert run()() is None
    finally:
        gc.enable()


def test_the_choice_holds_for_one_thread_or_task(interpreted, monkeypatch):
    def ran_on():
        v = one_entry()
        double = step(lambda: v << v * 2)
        double()
        return double.engine

    async def under(name):
        with engine(name):
            await asyncio.sleep(0)
            return ran_on()

    async def together():
        return await asyncio.gather(under("fused"), under("suitesparse"))

    monkeypatch.delenv("LAGRAPHPY_ENGINE", raising=False)
    assert asyncio.run(together()) == ["fused", "suitesparse"]
    with engine("fused"):
        thread = threading.Thread(target=lambda: seen.append(ran_on()))
        seen = [ran_on()]
        thread.start()
        thread.join()
    assert seen == ["fused", "suitesparse"]
    monkeypatch.setenv("LAGRAPHPY_ENGINE", "fused")
    assert ran_on() == "fused"
    monkeypatch.setenv("LAGRAPHPY_ENGINE", "turbo")
    with pytest.raises(LagraphError, match="LAGRAPHPY_ENGINE must be one of 'auto'"):
        ran_on()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: engine("gpu"), "one of 'auto'"),
        (lambda: step(lambda v: None), "takes no arguments"),
        (lambda: step(3), "decorates a function"),
        (lambda: step(lambda: None).repeat(5), "limit="),
        (lambda: step(lambda: None).repeat(one_entry(), limit=-1), "limit"),
    ],
)
def test_a_wrong_call_says_what_to_write(call, words):
    with pytest.raises(LagraphError, match=words):
        call()
