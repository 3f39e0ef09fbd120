"""python-graphblas in a program that also imports lagraphpy."""

import pytest

from tests.test_process import run

ANSWERS = """
from lagraphpy import Graph, bfs, engine, sssp, tc
G = Graph.from_edges([(0, 1), (1, 2), (2, 0), (2, 3)])
for name in ("suitesparse", "fused"):
    with engine(name):
        print(bfs(G, 0).level[3], int(sssp(G, 0).distance[3]), tc(G))
"""


def test_init_with_the_defaults_may_follow_the_import():
    assert run("""
import graphblas, lagraphpy
graphblas.init()
graphblas.init("suitesparse", blocking=False)
try:
    graphblas.init(blocking=True)
except graphblas.exceptions.GraphblasException as error:
    print("different init parameters" in str(error))
""") == ["True"]


@pytest.mark.parametrize("start", ["graphblas.init", "suitesparse_graphblas.initialize"])
def test_blocking_mode_may_be_chosen_before_the_import(start):
    program = f"""
import graphblas, suitesparse_graphblas
{start}(blocking=True)
import lagraphpy
graphblas.init(blocking=True)
"""
    assert run(program + ANSWERS) == ["2", "2", "1"] * 2


def test_the_vanilla_backend_is_refused_by_name():
    assert run("""
import graphblas
graphblas.init("suitesparse-vanilla")
try:
    import lagraphpy
except ImportError as error:
    print("'suitesparse-vanilla'" in str(error))
""") == ["True"]


def test_the_import_gives_no_class_a_new_attribute():
    # python-graphblas's own tests compare the attributes of its objects and of its expressions.
    assert run("""
from graphblas import Matrix, Scalar, Vector
from graphblas.core.matrix import TransposedMatrix
before = {kind: set(dir(kind)) for kind in (Matrix, Scalar, TransposedMatrix, Vector)}
import lagraphpy
print([name for kind, names in before.items() for name in set(dir(kind)) ^ names])
""") == ["[]"]
