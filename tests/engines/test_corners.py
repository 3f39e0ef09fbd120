"""Storage, threads and caches that the random steps do not reach."""

import numpy as np
import pytest
from graphblas import Matrix, Vector, binary, unary

from lagraphpy import engine, step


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
