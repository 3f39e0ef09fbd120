"""Whatever a step's function can reach is either watched, or makes it be traced in each call."""

import collections
import functools
import sys
import threading
from types import ModuleType

import graphblas
import pytest
from graphblas import Scalar, Vector, binary, unary

from lagraphpy import engine, step
from tests.engines.test_step import one_entry


def before_and_after(function, out, change):
    """What a step leaves in `out` before a change and after it, and then a new step."""
    stepped, seen = step(function), []
    for run in (stepped, change, stepped, out.clear, step(function)):
        run()
        seen.append(out.get(0))
    return seen[::2]


def test_a_helpers_new_code_and_defaults_are_seen(name):
    v, out = one_entry(), Vector(int, 5)

    def helper(k=2, *, more=0):
        return v * (k + more)

    def replacement(k=2, *, more=0):
        return v * (10 * k + more)

    def function():
        out << helper()

    changes = [
        (lambda: setattr(helper, "__defaults__", (3,)), [2, 3, 3]),
        (lambda: helper.__kwdefaults__.update(more=1), [3, 4, 4]),
        (lambda: setattr(helper, "__kwdefaults__", {"more": 2}), [4, 5, 5]),
        (lambda: setattr(helper, "__code__", replacement.__code__), [5, 32, 32]),
    ]
    for change, expected in changes:
        assert before_and_after(function, out, change) == expected


def test_a_partials_new_keywords_are_seen(name):
    v, out = one_entry(), Vector(int, 5)
    scale = functools.partial(lambda k=1, more=0: out << v * (k + more), k=2)
    assert before_and_after(scale, out, lambda: scale.keywords.update(k=3)) == [2, 3, 3]
    assert before_and_after(scale, out, lambda: scale.keywords.update(more=1)) == [3, 4, 4]


def test_a_replaced_method_is_seen(name):
    class Scaler:
        def factor(self):
            return 2

    v, out, scaler = one_entry(), Vector(int, 5), Scaler()
    change = functools.partial(setattr, Scaler, "factor", lambda self: 3)
    assert before_and_after(lambda: out << v * scaler.factor(), out, change) == [2, 3, 3]


def test_a_module_is_watched_whatever_its_name(name):
    v, out, settings = one_entry(), Vector(int, 5), ModuleType("graphblas_settings")
    settings.alpha = 2
    change = functools.partial(setattr, settings, "alpha", 3)
    assert before_and_after(lambda: out << v * settings.alpha, out, change) == [2, 3, 3]


def test_a_global_that_comes_to_hide_a_builtin_is_seen(name):
    scope = {"v": one_entry(), "out": Vector(int, 5)}
    function = eval("lambda: out << v * abs(-2)", scope)
    change = functools.partial(scope.update, abs=lambda x: 3)
    assert before_and_after(function, scope["out"], change) == [2, 3, 3]


def test_an_operator_that_is_registered_again_is_seen(traces):
    v, out = one_entry(), Vector(int, 5)

    def register(k):
        vars(unary).pop("scaled", None)
        unary.register_new("scaled", lambda x: x * k, is_udt=True)  # compiled for one type only

    register(2)
    try:
        steps = [step(lambda: out << unary.scaled(v)), step(lambda: out << v.apply("scaled"))]
        assert [stepped() or out.get(0) for stepped in steps] == [2, 2]
        register(3)
        assert [stepped() or out.get(0) for stepped in steps] == [3, 3]
    finally:
        del unary.scaled


def test_turning_autocompute_off_is_seen(traces):
    v = one_entry()
    stepped = step(lambda: v << (v * 2) * 3)
    stepped()
    with graphblas.config.set(autocompute=False), pytest.raises(TypeError, match="autocompute"):
        stepped()


def test_an_earlier_expression_sees_what_a_step_has_written(name):
    w, q, s = Vector.from_dense([1, 2, 3]), Vector.from_dense([1, 1, 1]), Scalar(int)
    mass = w @ q
    step(lambda: q << q * 2)()
    s << mass
    assert s.value == 12


def test_each_thread_has_its_own_state(name):
    local, counts = threading.local(), []

    @step
    def count():
        one_more = (local.v + 1).new()
        local.v << one_more

    def work():
        local.v = one_entry(value=0)
        with engine(name):
            for _ in range(1000):
                count()
        counts.append(local.v.get(0))

    threads = [threading.Thread(target=work) for _ in range(3)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert counts == [1000] * 3


class Counting:
    """Each of its ways of giving a number gives the next one."""

    calls = 0

    def next(self, *_):
        Counting.calls += 1
        return Counting.calls


class Descriptor(Counting):
    __get__ = Counting.next


class Pair(collections.namedtuple("Pair", "a b")):
    size = property(Counting.next)


def dynamic_module():
    module = ModuleType("dynamic")
    module.__getattr__ = Counting().next
    return module


def size_of(thing):
    return thing.size


@pytest.mark.parametrize(
    ("holder", "expression"),
    [
        (type("Property", (), {"k": property(Counting.next)})(), "holder.k"),
        (type("Described", (), {"k": Descriptor()})(), "holder.k"),
        (type("Described", (), {"k": Descriptor()}), "holder.k"),
        (type("Missing", (), {"__getattr__": Counting.next})(), "holder.k"),
        (type("Items", (dict,), {"__getitem__": Counting.next})(), "holder['k']"),
        (type("Default", (dict,), {"__missing__": Counting.next})(), "holder['k']"),
        (type("Number", (int,), {"__neg__": Counting.next})(), "-holder"),
        (type("Callable", (), {"__call__": Counting.next})(), "holder()"),
        (dynamic_module(), "holder.k"),
        (Pair(1, 2), "size_of(holder)"),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_what_runs_code_when_it_is_read_is_read_once_a_call(traces, holder, expression):
    out = Vector(int, 1)
    scope = {"holder": holder, "out": out, "size_of": size_of, "plus": binary.plus}
    stepped = step(eval(f"lambda: out(plus) << {expression}", scope))
    Counting.calls = 0
    stepped(), stepped(), stepped()
    assert (out.get(0), Counting.calls, len(traces)) == (6, 3, 0)


def test_a_name_that_is_bound_later_is_recorded_then(traces):
    scope = {"out": Vector(int, 1)}
    stepped = step(eval("lambda: out << later", scope))
    with pytest.raises(NameError):
        stepped()
    scope["later"] = 4
    stepped()
    assert (scope["out"].get(0), "because" in repr(stepped)) == (4, False)
