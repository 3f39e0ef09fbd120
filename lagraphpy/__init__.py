"""Graph algorithms as semiring operations on SuiteSparse:GraphBLAS.

>>> from lagraphpy import Graph, bfs, tc
>>> G = Graph.from_edges([(0, 1), (1, 2), (2, 0), (2, 3)])
>>> bfs(G, 0).level[3], tc(G)
(2, 1)
"""

import importlib as _importlib
import typing as _typing
from importlib.util import find_spec as _find_spec

from ._core import startup as _startup  # noqa: F401 (before any use of python-graphblas)
from ._core.threads import threads
from .algorithms.best_paths import best_paths
from .algorithms.betweenness import betweenness
from .algorithms.bfs import bfs
from .algorithms.bfs_levels import bfs_levels
from .algorithms.closeness import closeness
from .algorithms.communities import communities
from .algorithms.components import connected_components
from .algorithms.core_number import core_number
from .algorithms.diameter import diameter
from .algorithms.eigenvector import eigenvector
from .algorithms.harmonic import harmonic
from .algorithms.hits import hits
from .algorithms.katz import katz
from .algorithms.ktruss import ktruss
from .algorithms.label_propagation import label_propagation
from .algorithms.modularity import modularity
from .algorithms.pagerank import pagerank
from .algorithms.similarity import similar_to, similarity
from .algorithms.spanning_forest import spanning_forest
from .algorithms.sssp import sssp
from .algorithms.strong_components import strongly_connected_components
from .algorithms.tc import tc
from .algorithms.topological_order import topological_order
from .algorithms.triangles import clustering, triangles
from .engines.choice import engine
from .engines.indexing import gather, scatter
from .engines.nonblocking import nonblocking
from .engines.stack import Stack
from .engines.step import step
from .errors import ConvergenceError, LagraphError, NegativeCycleError, VerificationError
from .graph import Graph
from .results import BFSResult, SSSPResult, VertexMap, table

if _typing.TYPE_CHECKING:
    from . import compare, distributed, generators, reference, verify
    from .io import read, write
    from .teach import explain

__version__ = "0.1.0"

pr = pagerank

__all__ = [
    "BFSResult",
    "ConvergenceError",
    "Graph",
    "LagraphError",
    "NegativeCycleError",
    "SSSPResult",
    "Stack",
    "VerificationError",
    "VertexMap",
    "best_paths",
    "betweenness",
    "bfs",
    "bfs_levels",
    "closeness",
    "clustering",
    "communities",
    "compare",
    "connected_components",
    "core_number",
    "diameter",
    "distributed",
    "eigenvector",
    "engine",
    "explain",
    "gather",
    "generators",
    "harmonic",
    "hits",
    "katz",
    "ktruss",
    "label_propagation",
    "modularity",
    "nonblocking",
    "pagerank",
    "pr",
    "read",
    "reference",
    "scatter",
    "similar_to",
    "similarity",
    "spanning_forest",
    "sssp",
    "step",
    "strongly_connected_components",
    "table",
    "tc",
    "threads",
    "topological_order",
    "triangles",
    "verify",
    "write",
]

# `import *` and help() load every name in __all__, so it lists only those that can be loaded.
if not (_find_spec("dask") and _find_spec("distributed")):
    __all__.remove("distributed")

# The outer layers load when they are first used.
_FUNCTIONS = {"read": ".io", "write": ".io", "explain": ".teach"}


def __getattr__(name: str) -> _typing.Any:
    if name in _FUNCTIONS:
        return getattr(_importlib.import_module(_FUNCTIONS[name], __name__), name)
    if name in __all__ or name == "distributed":
        return _importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
