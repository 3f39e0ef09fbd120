"""BFS, SSSP, PageRank and triangle counting on each engine, beside GAP, C LAGraph and SciPy."""

import pytest

from lagraphpy.compare._problem import ALGORITHMS

from .contestants import ENGINES


@pytest.mark.parametrize(
    "contestant", [*ENGINES, "baseline", "baseline:fused", "lagraph", "gap", "reference", "scipy"]
)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_headline(contest, workload, algorithm):
    contest("", workload, algorithm)
