"""Under `nonblocking()` statements wait, and no way of looking at an object can tell."""

import asyncio
import copy
import gc
import os
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor

import graphblas
import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, binary, monoid, semiring
from graphblas.exceptions import (
    DimensionMismatch,
    DomainMismatch,
    EmptyObject,
    IndexOutOfBound,
    InvalidIndex,
)

from lagraphpy import Stack, bfs, engine, explain, gather, nonblocking, step, tc
from lagraphpy.engines.trace import pace, queue
from tests.engines.test_step import one_entry, path


@pytest.fixture(autouse=True)
def on_suitesparse():
    with engine("suitesparse"):
        yield


def in_thread(function, *arguments):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def kinds(template):
    return [operation.kind for operation in template.operations]


def test_statements_wait_for_a_value_and_run_as_one_program(name, programs):
    A, q, s = path(5), one_entry(), Scalar(int)
    with nonblocking():
        q << semiring.plus_times(q @ A)
        q *= 3
        s << q.reduce()
        t = s.dup() + 1
        assert (q.size, A.nrows, A.T.ncols, q.dtype, programs) == (5, 5, 5, int, [])
        assert t.value == 4
        assert list(map(kinds, programs)) == [["vxm", "bind2nd", "reduce", "apply", "add"]]
        q.clear()
    assert (len(programs), q.nvals) == (2, 0)


def by_a_step(v):
    out = Vector(int, 5)
    step(lambda: out << v)()
    return out.to_dict()


def by_a_stack(v):
    stack, out = Stack(), Vector(int, 5)
    stack.push(v)
    stack.pop(out)
    return out.to_dict()


READS = {
    "nvals": lambda v: v.nvals,
    "to_coo": lambda v: v.to_coo()[1].tolist(),
    "element": lambda v: (v[1].value, v.get(2), 3 in v, list(v)),
    "export": lambda v: v.ss.export("sparse")["indices"].tolist(),
    "iterator": lambda v: list(v.ss.iteritems()),
    "reshape": lambda v: v.ss.reshape(5, 1).to_dicts(),
    "split": lambda v: [part.nvals for part in v.ss.split(2)],
    "concat": lambda v: graphblas.ss.concat([v, v]).to_dict(),
    "repr": lambda v: repr(v).splitlines()[-2:],
    "pickle": lambda v: pickle.loads(pickle.dumps(v)).to_dict(),
    "deepcopy": lambda v: copy.deepcopy(v).to_dict(),
    "dup": lambda v: v.dup().to_dict(),
    "diag": lambda v: v.diag().to_dicts(),
    "outer": lambda v: v.outer(v).new().to_dicts(),
    "inner": lambda v: (v @ v).value,
    "mask": lambda v: v.S.new().to_dict(),
    "resize": lambda v: v.resize(2) or v.to_dict(),
    "step": by_a_step,
    "stack": by_a_stack,
}


@pytest.mark.parametrize("thread", [False, True], ids=["here", "in another thread"])
def test_every_way_of_reading_sees_the_statements(name, programs, thread):
    def results():
        for read in READS.values():
            v = one_entry()
            v << v * 2
            v.nvals  # an engine may now hold it
            v(binary.plus) << 3
            yield in_thread(read, v) if thread else read(v)

    with nonblocking():
        ours = dict(zip(READS, results(), strict=True))
    assert ours == dict(zip(READS, results(), strict=True))


@pytest.mark.parametrize("make", [one_entry, lambda: path(3), lambda: Scalar.from_value(1)])
def test_a_raw_handle_is_up_to_date(programs, make):
    thing = make()
    with nonblocking():
        thing *= 2
        assert not programs
        thing.gb_obj
        assert len(programs) == 1


@pytest.mark.parametrize(
    "change",
    [
        lambda v: v.resize(0),
        lambda v: v.__setitem__(0, 9),
        lambda v: v.ss.unpack(),
        lambda v: v.ss.export(give_ownership=True),
        lambda v: in_thread(v.clear),
        lambda v: in_thread(nonblocking()(v.clear)),
        lambda v: in_thread(step(lambda: v.clear())),
    ],
)
def test_an_input_is_read_before_it_is_changed(programs, change):
    v = one_entry()
    with nonblocking():
        w = (v * 2).new()
        change(v)
    assert w.to_dict() == {0: 2}


def test_an_algorithm_and_explain_see_the_statements(name, programs):
    A = path(3)
    with nonblocking():
        A(binary.plus) << semiring.plus_times(A @ A)
        assert bfs(A, 0).level[2] == 1
        A(binary.plus) << A.T
        assert explain(tc, A).result == 1


def test_explain_shows_the_statements_of_a_block(programs):
    @nonblocking()
    def square(A):
        B = semiring.plus_times(A @ A).new()
        return B.nvals

    explanation = explain(square, path(3))
    assert (explanation.result, explanation.steps[0].statements) == (1, ("B = A plus.times A",))


def test_indices_and_literals_are_taken_as_they_were(name, programs):
    v, index = Vector.from_dense([10, 11, 12]), np.array([2, 0], np.uint64)
    factor = Scalar.from_value(2, is_cscalar=True)
    with nonblocking():
        picked = (v[index].new() * factor).new()
        v[index] << factor
        index[:], factor.value = 1, 5
        assert not programs
    assert (picked.to_dict(), v.to_dict()) == ({0: 24, 1: 20}, {0: 2, 1: 11, 2: 2})


def test_a_copy_keeps_the_formats_of_its_original(programs):
    v = one_entry()
    v.ss.config["sparsity_control"] = "bitmap"
    with nonblocking():
        v *= 2
        w = v.dup()
        assert not programs
    assert (w.to_dict(), w.ss.config["sparsity_control"]) == ({0: 2}, {"bitmap"})


@pytest.mark.parametrize(
    ("keep", "reach"),
    [
        (lambda t: None, None),
        (lambda t: t, lambda t: t),
        (lambda t: t.S, lambda mask: mask.parent),
        (lambda t: t.ss, lambda ss: ss.split(5)[0]),
        (lambda t: t + 0, lambda x: x.new()),
        (weakref.ref, lambda reference: reference()),
    ],
)
def test_only_an_object_that_nothing_leads_to_is_a_temporary(name, programs, keep, reach):
    v, out = one_entry(), Vector(int, 5)
    with nonblocking():
        t = (v * 2).new()
        out << t * 3
        kept = keep(t)
        del t
    assert out.to_dict() == {0: 6}
    assert any(x.temporary for x in programs[0].operands) == (reach is None)
    if reach is not None and (t := reach(kept)) is not None:
        assert t.to_dict() == {0: 2}


def test_the_queue_lets_go_of_an_object_once_its_statements_have_run(name, programs):
    v, t = one_entry(), one_entry()
    with nonblocking():
        v << t * 2
        reference = weakref.ref(t)
        del t
        gc.collect()
        assert v.to_dict() == {0: 2}
        gc.collect()
        assert reference() is None


def test_ctrl_c_leaves_nothing_waiting(programs, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    v = one_entry()
    with nonblocking():
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(queue.Dispatcher, "run", interrupted)
            v *= 2
            v.nvals
        v *= 3
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(type(queue.EMPTY), "_extended", interrupted)
            v << v.apply(binary.rminus, np.int8(7))
        v += 1
    assert v.to_dict() == {0: 4}


def test_a_dropped_object_keeps_the_entries_that_it_had(name, programs):
    v, t = one_entry(), one_entry(at=1)
    with nonblocking():
        t(binary.plus) << v
        v << t
        del t
    assert v.to_dict() == {0: 1, 1: 1}


@pytest.mark.parametrize("reads", [False, True])
def test_the_turns_of_a_loop_share_a_template(programs, reads):
    A, x, old = path(40), one_entry(40), Vector(int, 40)
    with nonblocking():
        for _ in range(30):
            x, old = old, x
            x << semiring.plus_times(old @ A) * 2
            change = abs(x - old).reduce().new()
            if reads:
                assert change.value > 0
    assert (x.to_dict(), len(programs)) == ({30: 2**30}, 30)
    assert len(set(programs[1:-1])) == 1


def test_the_queue_is_bounded(programs):
    v = one_entry()
    with nonblocking():
        exec("v += 1\n" * (2 * queue.MOST_WAITING + 1), {"v": v})
        assert [len(x.operations) for x in programs] == [queue.MOST_WAITING] * 2
    assert v.get(0) == 2 * queue.MOST_WAITING + 2


@pytest.mark.parametrize(
    ("mistake", "error"),
    [
        (lambda v: v << one_entry(6), DimensionMismatch),
        (lambda v: v(one_entry(6).S) << 1, DimensionMismatch),
        (lambda v: v << v @ Matrix(int, 5, 6), DimensionMismatch),
        (lambda v: v << Matrix(int, 5, 6).reduce_columnwise(), DimensionMismatch),
        (lambda v: v[[0, 1]] << v, DimensionMismatch),
        (lambda v: v[[5]].new(), IndexOutOfBound),
        (lambda v: v[[5]] << 1, InvalidIndex),
        (lambda v: v << Vector(np.dtype([("x", int)]), 5), DomainMismatch),
        (lambda v: v << v * Scalar(int), EmptyObject),
        (lambda v: v << v * Scalar(int, is_cscalar=True), EmptyObject),
        (lambda v: Stack().pop(v), IndexError),
    ],
)
def test_a_wrong_argument_is_an_error_at_its_statement(name, programs, mistake, error):
    v = one_entry()
    with nonblocking():
        v *= 2
        with pytest.raises(error):
            mistake(v)
        v *= 3
    assert v.to_dict() == {0: 6}


def fail_later(v):
    v << v * v.select(">", 9).new().reduce().new()


def test_any_other_error_comes_with_the_next_value_or_at_the_end(name, programs):
    v, later, unrelated = one_entry(), one_entry(), one_entry()
    with nonblocking():
        v *= 2
        fail_later(v)
        later << 5
        with pytest.raises(EmptyObject):
            unrelated.nvals
        assert (v.to_dict(), later.to_dict()) == ({0: 2}, {0: 1})
    with pytest.raises(EmptyObject), nonblocking():
        fail_later(v)


def test_python_graphblas_does_not_swallow_a_later_error(name, programs):
    v = Vector.from_dense([1, 2, 3])
    with pytest.raises(IndexError, match="every position"), nonblocking():
        gather(v, one_entry(3))
        v << v * v.reduce(monoid.plus, allow_empty=False)


def test_an_error_that_another_thread_meets_reaches_the_block(programs):
    v, factor = one_entry(), one_entry()
    with pytest.raises(EmptyObject), nonblocking():
        v *= factor
        fail_later(v)
        seen = in_thread(factor.to_dict)
    assert seen == {0: 1}


def test_the_statements_before_an_exception_are_run(programs):
    v = one_entry()
    with pytest.raises(ZeroDivisionError), nonblocking():
        v *= 2
        v *= 1 / 0
    assert (len(programs), v.to_dict()) == (1, {0: 2})


def test_a_statement_runs_on_the_engine_of_its_own_block(programs, monkeypatch):
    engines, v = [], one_entry()
    monkeypatch.setattr(queue.Dispatcher, "run", lambda _, name, *rest: engines.append(name))
    with nonblocking():
        with engine("fused"):
            v *= 2
        v *= 3
    assert engines == ["fused", "suitesparse"]


def test_the_mode_holds_for_one_thread_or_task(programs):
    async def double(v):
        await asyncio.sleep(0)
        v *= 2

    async def deferring(v):
        with nonblocking():
            await double(v)
            await asyncio.sleep(0)
            outlives = asyncio.create_task(double(v))
        await outlives

    async def together():
        await asyncio.gather(deferring(u), double(w))

    u, w = one_entry(), one_entry()
    asyncio.run(together())
    with nonblocking():
        in_thread(w.__imul__, 2)
    assert (len(programs), u.get(0), w.get(0)) == (1, 4, 4)


def test_threads_read_one_matrix_without_cutting_each_others_programs(name, programs):
    A = path(60).wait()

    @nonblocking()
    def walk(start):
        q = one_entry(60, start)
        with engine(name):
            for _ in range(50):
                q << semiring.plus_times(q @ A)
                q *= 1
        return q.to_dict()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(walk, range(3))) == [{50: 1}, {51: 1}, {52: 1}]
    assert len(set(programs)) == 1


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_runs_what_was_waiting(name, programs):
    v = one_entry()
    with nonblocking():
        v *= 7
        if not (child := os.fork()):
            try:
                os._exit(v.get(0))
            finally:
                os._exit(1)
    assert (os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), v.get(0)) == (7, 7)


def test_a_recorder_sees_each_call(programs):
    v = one_entry()
    with nonblocking(), graphblas.Recorder() as recorder:
        v *= 2
    assert (len(recorder.data), programs) == (1, [])


def test_a_step_that_cannot_be_recorded_runs_this_way(name, programs):
    A, q, old, levels = path(4), one_entry(4), Vector(int, 4), []

    @step
    def advance():
        nonlocal q, old
        levels.append(q.dup())
        q, old = old, q
        q << semiring.plus_times(old @ A)
        q *= 2
        return q.nvals

    assert [advance() for _ in range(4)] == [1, 1, 1, 0]
    assert [level.to_dict() for level in levels] == [{0: 1}, {1: 2}, {2: 4}, {3: 8}]
    assert list(map(kinds, programs)) == [["vxm", "bind2nd"]] * 4
    assert (advance.engine, "because" in repr(advance)) == (name, True)


def test_on_auto_statements_wait_only_while_they_are_slow(monkeypatch):
    ran, clock = [], pace.Pace()
    run = queue.Queue._run_program
    monkeypatch.setattr(queue.Queue, "_run_program", lambda self: ran.append(run(self)))
    monkeypatch.setattr(queue, "current_pace", lambda: clock)
    monkeypatch.setattr(queue, "perf_counter", lambda: 0.0)
    v = one_entry()
    with engine("auto"), nonblocking():
        v += 1
        assert (v.get(0), len(ran)) == (2, 0)
        clock.note(4 * pace.START * pace.MEMORY, pace.MEMORY)
        for _ in range(100):
            v += 1
    assert v.get(0) == 102
    assert 0 < len(ran) < 50
