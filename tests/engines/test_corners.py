"""Storage, threads and caches that the random steps do not reach."""

import signal
import threading

import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, binary, semiring, unary

from lagraphpy import engine, step
from lagraphpy.engines.cpu import job, kernel


@pytest.fixture(autouse=True)
def fused():
    with engine("fused"):
        yield


def ring(n=6):
    return Matrix.from_coo(range(n), [(i + 1) % n for i in range(n)], range(1, n + 1))


def run_fused(statements):
    (stepped := step(statements))()
    assert stepped.engine == "fused"


def test_a_factor_stored_by_column_may_have_the_shape_of_the_frontiers():
    A, x, y = ring(), Vector.from_dense(range(6)), Vector(int, 2)
    Q = Matrix.from_coo([0, 1], [2, 3], [1, 2], nrows=2, ncols=6)
    W = Q.dup()
    W.ss.config["sparsity_control"], W.ss.config["format"] = "sparse", "by_col"
    advanced, product = (Q @ A).new(), (W @ x).new()

    def statements():
        Q << Q @ A
        y << W @ x

    run_fused(statements)
    assert Q.isequal(advanced)
    assert y.isequal(product)


def test_users_operators_that_return_the_same_bits_in_other_types_share_no_kernel():
    u, w = Vector.from_dense([200, 3]), Vector(int, 2)
    for function in (lambda x: np.int8(x), lambda x: np.uint8(x)):
        narrow = unary.register_anonymous(function)
        w.clear()  # a full output would need another kernel anyway
        run_fused(lambda narrow=narrow: w << narrow(u))
        assert w.isequal(narrow(u).new())


@pytest.mark.parametrize("shape", [(6,), (2, 6)])
@pytest.mark.parametrize("view", [lambda q: q, lambda q: q.S, lambda q: binary.plus(q & q)])
def test_a_notebook_shows_what_a_kernel_holds(shape, view):
    A, kind = ring(), Vector if len(shape) == 1 else Matrix
    q, plain = (kind(int, *shape, name="q") for _ in range(2))
    at = 1 if kind is Vector else (1, 1)
    q[at] = plain[at] = 5
    plain << plain @ A
    run_fused(lambda: q << q @ A)
    shown = view(q)._repr_html_()
    assert q.isequal(plain)
    assert shown == view(q)._repr_html_()


@pytest.mark.parametrize("storage", ["auto", "sparse", "bitmap"])
def test_a_kernel_goes_on_reading_a_held_vector_that_another_thread_reads(monkeypatch, storage):
    n, call = 600, kernel.Kernel.call
    v = Vector.from_coo(range(0, n, 2), range(0, n, 2), size=n)
    v.ss.config["sparsity_control"] = storage
    x, w = Vector.from_dense(range(n)), Vector(int, n)
    expected = binary.plus((v + 1).new() & x).new()
    run_fused(lambda: v << v + 1)

    def call_after_a_reader(*arguments):
        (reader := threading.Thread(target=v.to_coo)).start()
        reader.join()
        _in_freed_memory = [np.full(n, 7, dtype) for dtype in ("i8", "i1") for _ in range(20)]
        return call(*arguments)

    monkeypatch.setattr(kernel.Kernel, "call", call_after_a_reader)
    run_fused(lambda: w << binary.plus(v & x))
    assert w.isequal(expected)


def test_threads_share_loops_after_the_serial_numbers_have_run_out(threaded):
    x, old = Vector.from_dense(range(60)), job.job()
    old._words[job.EPOCH] = 2**63 - 2**30  # the last, as after some hours of short loops
    assert job.job() is not old  # or else what follows would never end
    for _ in range(3):
        run_fused(lambda: x << x + 1)
    assert x.isequal(Vector.from_dense(range(3, 63)))


def test_ctrl_c_as_a_helper_starts_leaves_no_two_with_one_thread_id(monkeypatch, threaded):
    A, total, submit, started = ring(), Scalar(int), job.submit, []
    A << A.ewise_add((A @ A).new())

    def statements():
        total << semiring.plus_times(A @ A).new(mask=A.S).reduce_scalar()

    def submit_and_interrupt(function):
        started.append(function)  # it starts later, so that it cannot have left by itself
        signal.raise_signal(signal.SIGINT)
        return threading.Event()

    monkeypatch.setattr(job, "_jobs", {})
    monkeypatch.setattr(job, "submit", submit_and_interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            run_fused(statements)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(job.job()._helpers) == len(started)

    monkeypatch.setattr(job, "submit", submit)
    for function in started:
        submit(function)
    run_fused(statements)
    assert total == semiring.plus_times(A @ A).new(mask=A.S).reduce_scalar().new()
