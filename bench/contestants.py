"""Everything that can take part in a contest, by name."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from lagraphpy.compare._methods import METHODS, PEERS
from lagraphpy.compare._problem import LeftOut

from . import c_lagraph, gap
from .processes import Process
from .timing import Side
from .workloads import Workload

# "fused" comes before "auto", which then finds the kernels that a series of calls would bring it.
ENGINES = ("fused", "auto", "suitesparse")
BASELINES = {"baseline": "suitesparse", "baseline:fused": "fused"}  # another checkout's engines
COMPILED_PEERS = {"lagraph": c_lagraph.side, "gap": gap.side}


def side(
    name: str,
    workload: Workload,
    algorithm: str,
    starts: Sequence[Any],
    baseline: Path | None,
    stack: ExitStack,
) -> Side:
    """An engine, a compiled peer, a baseline, or a method of `compare`. It may raise `LeftOut`."""
    if name in COMPILED_PEERS:
        return COMPILED_PEERS[name](workload, algorithm, starts)
    problem = workload.problem(algorithm)
    if name in BASELINES:
        if baseline is None:
            raise LeftOut("give --baseline the folder of another checkout")
        process = Process(workload, algorithm, baseline, LAGRAPHPY_ENGINE=BASELINES[name])
        ready = stack.enter_context(closing(process)).side()
        if problem.graph.directed:  # the transpose, which every other side gets for free
            process.call("pagerank", {"iterations": 1, "weighted": algorithm == "sssp"})
        return ready._replace(compiles=BASELINES[name] == "fused")
    method = METHODS[algorithm][f"semiring:{name}" if name in ENGINES else name]
    detail = {"note": method.note} if method.note else {}
    return Side(method.prepare(problem), problem.check, detail, name not in (*PEERS, "suitesparse"))
