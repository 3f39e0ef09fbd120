"""Chains of unmasked products, taken row by row, leave what SuiteSparse leaves."""

import numpy as np
import pytest
from graphblas import Matrix, Vector, binary, monoid, select, semiring

from lagraphpy import communities, engine, generators, spanning_forest, step, threads

TYPES = ["INT64", "INT8", "UINT16", "FP64", "FP32"]
PAIRS = [
    ("plus_times", "plus_first"),
    ("min_plus", "min_first"),
    ("max_second", "max_first"),
    ("plus_pair", "plus_first"),
]


def matrix(random, nrows, ncols, dtype, density=0.3):
    if density is None:  # one entry in each row
        rows, cols = np.arange(nrows), random.integers(0, ncols, nrows)
    else:
        rows, cols = np.nonzero(random.random((nrows, ncols)) < density)
    values = random.integers(0, 9, len(rows)) if random.random() < 0.8 else 3
    return Matrix.from_coo(rows, cols, values, nrows=nrows, ncols=ncols).dup(dtype)


def agrees(function, *outputs):
    """Run it twice as plain code and twice fused, from one start. Returns the step."""
    starts = [out.dup() for out in outputs]
    function(), function()
    expected = [out.dup() for out in outputs]
    for out, start in zip(outputs, starts, strict=True):
        out << start
    with engine("fused"):
        (fused := step(function))(), fused()
    for out, wanted in zip(outputs, expected, strict=True):
        assert out.isequal(wanted, check_dtype=True)
    return fused


@pytest.mark.parametrize("seed", range(30))
def test_rows_that_are_reduced(seed, checked):
    random, dtype = np.random.default_rng(seed), TYPES[seed % 5]
    inner, outer = (getattr(semiring, name)[dtype] for name in PAIRS[seed % 4])
    X, Y = matrix(random, 7, 9, dtype), matrix(random, 9, 8, "INT32")
    Z, three = matrix(random, 8, 8, dtype, [None, 0.3][seed % 2]), seed % 3 > 0
    E, v = matrix(random, 7, 8, "INT16"), Vector.from_dense(random.integers(-5, 5, 8))
    best, total, met = Vector("INT64", 7), Vector("FP32", 7), Vector.from_coo([2], 1, size=7)

    def reduce():
        T = inner(X @ Y).new()
        if three:
            T = outer(T @ Z).new()
        best << semiring.max_plus["INT64"](T @ v)
        total(binary.plus) << T.reduce_rowwise(monoid.plus["INT64"])
        both = binary.minus["INT64"](E & T if seed > 15 else T & E).new()
        met(~best.S if seed % 7 == 0 else total.V) << both.reduce_rowwise(monoid.min)

    assert repr(agrees(reduce, best, total, met)).endswith("on fused>")


@pytest.mark.parametrize("seed", range(24))
def test_a_product_of_three_that_is_kept(seed, checked):
    random, dtype = np.random.default_rng(seed), TYPES[seed % 5]
    inner, outer = (getattr(semiring, name)[dtype] for name in PAIRS[seed % 4])
    width = [6, 5000][seed % 2]  # the wide rows are sorted through the bitmap
    X, Y = matrix(random, 5, 4, dtype, 0.4), matrix(random, 4, 90, dtype, 0.3 * (seed > 0))
    Z = matrix(random, 90, width, dtype, None if seed % 3 else 0.5 / width)
    C = matrix(random, 5, width, dtype if seed % 7 else "FP32", 2 / width)
    band = [None, select.tril, select.triu, select.diag, select.offdiag, None][seed // 4]
    accum, offset = binary.max if seed % 5 == 1 else None, seed % 3 - 1

    def keep():
        T = inner(X @ Y).new()
        if band is None:
            C(accum=accum) << outer(T @ Z)
        else:
            C(accum=accum) << band(outer(T @ Z).new(), offset)

    assert repr(agrees(keep, C)).endswith("on fused>")


def test_what_cannot_be_taken_row_by_row_goes_to_suitesparse(checked):
    random = np.random.default_rng(0)
    X, Y, dense = (matrix(random, 40, 40, "INT64", density) for density in (0.1, 0.1, 0.9))
    C, v, sparse = Matrix("INT64", 40, 40), Vector.from_dense(np.arange(40)), Vector("INT64", 40)
    w, times = Vector("INT64", 40), semiring.plus_times["INT64"]
    sparse[3] = 1

    def does_not_distribute():
        C << semiring.plus_min(times(X @ Y).new() @ Y)

    def is_huge():
        C << times(times(dense @ dense).new() @ dense)

    def by_a_sparse_vector():
        w << times(times(X @ Y).new() @ sparse)

    def reads_its_own_output():
        T = times(X @ Y).new()
        v << T.reduce_rowwise()
        w << times(T @ v)

    for function in (does_not_distribute, is_huge, by_a_sparse_vector):
        assert agrees(function, C, v, w).engine == "suitesparse"
    assert "cannot be taken row by row" in repr(agrees(reads_its_own_output, C, v, w))


def test_compiled_chains_give_the_same_communities_and_forest(threaded):
    A = generators.rmat(10, weighted=True).to_scipy() / 7
    with engine("suitesparse"), threads(1):
        groups, forest = communities(A, seed=3), spanning_forest(A)
    with engine("fused"):
        assert communities(A, seed=3) == groups
        assert (spanning_forest(A).to_scipy() != forest.to_scipy()).nnz == 0
