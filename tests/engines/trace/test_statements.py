"""Indices, stacks, copies and operators in place are statements that a step records."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, binary, monoid, semiring

from lagraphpy import Stack, gather, scatter, step
from tests.engines.test_step import one_entry, path


def test_gather_and_scatter_repeat(name):
    f, least, rounds = Vector.from_dense([0, 0, 1, 2, 3]), Vector(int, 5), Scalar.from_value(1)
    ids = Vector.from_dense([9, 8, 7, 6, 5])

    @step
    def shortcut():
        f << gather(f, f)
        scatter(least, f, ids, monoid.min)

    assert shortcut.repeat(rounds, limit=2) == 2
    assert (f.to_dense().tolist(), least.to_dict()) == ([0] * 5, {0: 5, 1: 6, 2: 5})
    assert "because" not in repr(shortcut)


def test_a_repeat_goes_on_while_a_stack_has_items(name):
    A, q, levels, total = path(4), one_entry(4), Stack(), Vector(int, 4)

    @step
    def forward():
        levels.push(q)
        q << semiring.plus_times(q @ A)

    @step
    def back():
        levels.pop(q)
        total << total * 2
        total(binary.plus) << q

    assert (forward.repeat(q), len(levels)) == (4, 4)
    assert (back.repeat(levels, limit=1), back.repeat(levels), back.repeat(levels)) == (1, 3, 0)
    assert total.to_dict() == {0: 1, 1: 2, 2: 4, 3: 8}
    assert "because" not in repr(forward) + repr(back)


def test_the_length_of_a_stack_is_a_value(name):
    levels, q, depth = Stack(), one_entry(), Scalar(int)

    @step
    def measure():
        levels.push(q)
        depth << len(levels)

    measure(), measure()
    assert depth.value == 2


def test_a_copy_of_a_matrix_or_a_scalar_is_a_temporary(traces):
    A, B, s = path(3), Matrix(int, 3, 3), Scalar.from_value(2)

    @step
    def scale():
        C, t = A.dup(), s.dup()
        s << s + 1
        C << C * t
        B(binary.plus) << C

    scale(), scale()
    assert (B.to_dicts(), len(traces)) == ({0: {1: 5}, 1: {2: 5}}, 1)
    assert "because" not in repr(scale)


def test_an_operator_in_place_changes_the_object(name):
    v, w, total = one_entry(), one_entry(), Scalar.from_value(0)
    box = SimpleNamespace(u=one_entry())
    before = v, box.u

    @step
    def grow():
        nonlocal v, total
        v *= 2
        v += w
        box.u -= v
        total += 1

    grow(), grow()
    assert (v.to_dict(), box.u.to_dict(), total.value) == ({0: 7}, {0: -9}, 2)
    assert v is before[0] and box.u is before[1]
    assert "because" not in repr(grow)


def test_an_operator_in_place_on_a_number_rebinds_it(name):
    v, k, box = Vector(int, 1), 1, SimpleNamespace(k=1)

    def by_name():
        nonlocal k
        k *= 2
        v << k

    def by_attribute():
        box.k *= 3
        v << box.k

    for function, last in ((by_name, 8), (by_attribute, 27)):
        stepped = step(function)
        stepped(), stepped(), stepped()
        assert v.to_dict() == {0: last}


@pytest.mark.parametrize("dtype", [np.int32, np.uint64])
def test_an_index_array_is_read_as_it_is_at_each_call(name, dtype):
    v, picked, placed = Vector.from_dense([10, 11, 12, 13]), Vector(int, 2), Vector(int, 4)
    index = np.array([3, 1], dtype)

    @step
    def move():
        picked << v[index]
        placed(binary.plus)[index] << picked

    move(), move()
    index[0] = 0
    move()
    assert (picked.to_dict(), placed.to_dict()) == ({0: 10, 1: 11}, {0: 10, 1: 33, 3: 26})
    assert "because" not in repr(move)


def test_a_matrix_takes_two_index_arrays(traces):
    A, part, rows, columns = path(4), Matrix(int, 2, 2), np.array([0, 1]), np.array([2, 1])
    cut = step(lambda: part << A[rows, columns])
    cut(), cut()
    assert (part.to_dicts(), len(traces)) == ({0: {1: 1}, 1: {0: 1}}, 1)
    assert "because" not in repr(cut)


def test_an_array_that_the_step_changes_is_changed_once_a_call(name):
    v, picked, index = Vector.from_dense([10, 11, 12, 13]), Vector(int, 1), np.array([0])

    @step
    def advance():
        index[0] = index[0] + 1
        picked << v[index]

    advance(), advance()
    assert picked.to_dict() == {0: 12}


def test_a_temporary_that_is_assigned_in_part_starts_empty_in_each_round(name):
    index, values, out = Vector.from_dense([0]), Vector.from_dense([5]), Vector(int, 3)

    @step
    def place():
        t = out.dup(clear=True)
        scatter(t, index, values)
        out << t
        index << index + 1

    place(), place()
    assert out.to_dict() == {1: 5}


@pytest.mark.parametrize("values", [[math.nan], [], [math.nan, 2.0]])
def test_a_reduction_that_may_not_be_empty_is_that_of_the_plain_function(name, values):
    v, least = Vector.from_coo(range(len(values)), values, float, size=3), Scalar(float)
    reduce = step(lambda: least << v.reduce(monoid.min, allow_empty=False))
    reduce()
    assert repr(least.value) == repr(v.reduce(monoid.min, allow_empty=False).value)
    assert "because" not in repr(reduce)
