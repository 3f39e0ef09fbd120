"""Asking SuiteSparse which types it has kernels for."""

import graphblas as gb
import numpy as np

from lagraphpy._core.internals.kernels import FAST_INT, has_kernels


def test_the_chosen_integer_has_kernels_and_a_type_that_no_wheel_compiles_has_none():
    assert has_kernels(FAST_INT) and has_kernels(np.float64)
    assert not has_kernels(np.int16)


def test_asking_prints_nothing_and_leaves_the_burble_as_it_was(capfd):
    has_kernels(np.int32)
    assert not gb.ss.config["burble"]
    gb.ss.config["burble"] = True
    try:
        capfd.readouterr()
        has_kernels(np.int32)
        assert "GrB_vxm" not in capfd.readouterr().out
        gb.Vector.from_coo([0], [1]).reduce().new()
        assert "GrB_reduce" in capfd.readouterr().out
    finally:
        gb.ss.config["burble"] = False
