"""Which calls the backend can answer exactly, and which are worth converting a graph for.

Asking must cost little beside NetworkX's own answer, however cheap that is. So no rule reads the
whole graph until it is known that NetworkX would, and nothing here imports lagraphpy.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Collection, Sized
from itertools import islice
from typing import Any

import networkx as nx

from . import NOTES, trials

# The sizes from which conversion and call together beat NetworkX: see bench/backend.py --scale.
LEAST_EDGES = 10_000
DIJKSTRA_EDGES = 100_000  # its weights must be converted too, and NetworkX reads each just once
LEAST_NODES = 100  # for the searches from every node, and those that start with a walk
EDGES_PER_NODE = 1.2  # a sparser graph is mostly chains, which cost a product for each link
SOURCE_COST = 8  # entries converted in the time that NetworkX spends on a node for any source
IMPORT_EDGES = 400_000  # NetworkX's PageRank of so many takes about as long as `import lagraphpy`

# How much of the graph a search must be known to read. The backend's time for the whole graph is
# about NetworkX's for a sixteenth of it, and for most of it if the graph must first be converted.
SHARE, SHARE_UNCONVERTED = 1 / 16, 1 / 4

ALL_PAIRS, BETWEENNESS = "all_pairs_shortest_path_length", "betweenness_centrality"
DIJKSTRA = "single_source_dijkstra_path_length"
FROM_SEVERAL = "multi_source_dijkstra_path_length"
WEIGHTED_SEARCHES = {DIJKSTRA, FROM_SEVERAL, "single_source_bellman_ford_path_length"}
SEARCHES = {"ancestors", "descendants", "single_source_shortest_path_length", *WEIGHTED_SEARCHES}
COMPONENTS = {name for name in NOTES if "connected" in name and "strongly" not in name}
STRONG_COUNT = "number_strongly_connected_components"
# NetworkX can stop at the first component, generation or cycle of these.
IN_ORDER = {"is_directed_acyclic_graph", "is_strongly_connected", "strongly_connected_components"}
IN_ORDER |= {"topological_generations", "topological_sort"}
TREES = {"maximum_spanning_tree", "minimum_spanning_tree"}
TREE_EDGES = {"maximum_spanning_edges", "minimum_spanning_edges"}
SPANNING = TREES | TREE_EDGES
BY_DISTANCE = {"closeness_centrality", "harmonic_centrality"}
PREDICTIONS = {"adamic_adar_index", "jaccard_coefficient"}
PARTS = ("cutoff", "nbunch", "nodes", "target", "u")  # the arguments that ask for a part only
UNWEIGHTED = {"average_clustering", BETWEENNESS, "clustering", "diameter"}
UNDIRECTED = {"average_clustering", "clustering", "transitivity"}
# NetworkX intersects the neighbours of each edge's ends for these: at least ten passes' time.
PASSES = dict.fromkeys([*UNDIRECTED, "k_truss"], 10)

# Each function's parameters after G, in the newest NetworkX. One that a call leaves out is not in
# `given`, so a rule that reads it must know its default.
PARAMETERS = dict.fromkeys(NOTES, ()) | {
    ALL_PAIRS: ("cutoff",),
    "ancestors": ("source",),
    "average_clustering": ("nodes", "weight", "count_zeros"),
    BETWEENNESS: ("k", "normalized", "weight", "endpoints", "seed"),
    "bfs_layers": ("sources",),
    "closeness_centrality": ("u", "distance", "wf_improved", "sp"),
    "clustering": ("nodes", "weight"),
    "diameter": ("e", "usebounds", "weight"),
    "dijkstra_path_length": ("source", "target", "weight"),
    "eigenvector_centrality": ("max_iter", "tol", "nstart", "weight"),
    "harmonic_centrality": ("nbunch", "distance", "sources"),
    "hits": ("max_iter", "tol", "nstart", "normalized", "method"),
    "katz_centrality": ("alpha", "beta", "max_iter", "tol", "nstart", "normalized", "weight"),
    FROM_SEVERAL: ("sources", "cutoff", "weight"),
    **dict.fromkeys(PREDICTIONS, ("ebunch",)),
    "descendants": ("source",),
    "has_path": ("source", "target"),
    "k_truss": ("k",),
    "leiden_communities": ("weight", "resolution", "max_level", "seed", "metric", "theta"),
    "modularity": ("communities", "weight", "resolution"),
    **dict.fromkeys(TREES, ("weight", "algorithm", "ignore_nan")),
    **dict.fromkeys(TREE_EDGES, ("algorithm", "weight", "keys", "data", "ignore_nan")),
    "node_connected_component": ("n",),
    "pagerank": ("alpha", "personalization", "max_iter", "tol", "nstart", "weight", "dangling"),
    "single_source_bellman_ford_path_length": ("source", "weight"),
    DIJKSTRA: ("source", "cutoff", "weight"),
    "single_source_shortest_path_length": ("source", "cutoff"),
    "triangles": ("nodes",),
}

PARTIAL = "NetworkX reads only a part of the graph"
ONE_PASS = "converting the graph takes as long as NetworkX's one pass over it"
SMALL = "the graph is too small to repay a conversion"
NARROW = "a search stays too narrow to repay a product for each level"

VERSION = tuple(map(int, re.findall(r"\d+", nx.__version__)[:2]))  # NetworkX's, such as (3, 7)

# NetworkX 3.7 added these two choices, and each defaults to what the releases before did not do.
HITS_METHOD = "power_iteration" if VERSION >= (3, 7) else "svd"
LEIDEN_METRIC = "cpm" if VERSION >= (3, 7) else "modularity"
LEIDEN_THETA = 0.01  # NetworkX's default
HAS_LEIDEN = VERSION >= (3, 7)  # before, NetworkX left it to the backends

_forgone = 0.0  # the edges that NetworkX has read only because lagraphpy was not imported


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or why the answer would not be NetworkX's.

    What depends on the graph's contents shows only once they are read. The function then raises
    `NotImplementedError`, which NetworkX takes in the same way.
    """
    given = _arguments(name, args, kwargs)
    if len(given) != len(args) + len(kwargs):
        return "it has no such arguments"
    if callable(given.get("weight")) or callable(given.get("distance")):
        return "a weight function is Python code"
    if name == "harmonic_centrality" and given.get("sources") is not None:
        return "only the sum over all sources is implemented"
    if name == "diameter" and given.get("e") is not None:
        return "the eccentricities are known already"
    if given.get("sp") is not None:
        return "the distances are known already"
    by_svd = name == "hits" and given.get("method", HITS_METHOD) == "svd"
    if by_svd and not given.get("normalized", True):
        return "the signs of scores that are not normalized are the solver's"
    if name == "leiden_communities" and given.get("metric", LEIDEN_METRIC) != "modularity":
        return 'only metric="modularity" is implemented'
    if given.get("theta", LEIDEN_THETA) != LEIDEN_THETA:
        return "the randomness of the refinement cannot be set"
    if name == FROM_SEVERAL and not isinstance(given.get("sources"), Collection):
        return "the sources can be read only once"
    if given.get("algorithm", "kruskal") != "kruskal":
        return "only Kruskal's way of breaking ties is implemented"
    if given.get("max_level") is not None:
        return "only the last level is kept"
    if name in UNWEIGHTED and given.get("weight") is not None:
        return "only the unweighted form is implemented"
    if name in UNDIRECTED and given["G"].is_directed():
        return "NetworkX defines it differently on directed graphs"
    if name == "has_path" and (given.get("source") is None or given.get("target") is None):
        return "None is no node"
    if name == BETWEENNESS and given.get("k") is not None and VERSION < (3, 5):
        return "NetworkX 3.4 scales a sample differently"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or why NetworkX would be done sooner. It is asked only about a NetworkX graph."""
    given = _arguments(name, args, kwargs)
    G = given["G"]
    if not isinstance(G, nx.Graph) or (name == "leiden_communities" and not HAS_LEIDEN):
        return True
    if name in IN_ORDER:
        return PARTIAL
    if name == "modularity" and (
        G.is_multigraph() or not _is_converted(G, given.get("weight", "weight"))
    ):
        return ONE_PASS
    if name == "dijkstra_path_length" or any(given.get(part) is not None for part in PARTS):
        return PARTIAL
    if name in BY_DISTANCE or name == "diameter":
        return _against_all_pairs(name, G, given) or _repays_import(len(G) ** 2)
    if name in PREDICTIONS:  # without pairs, a caller may want only the first few
        pairs = len(given["ebunch"]) if isinstance(given.get("ebunch"), Sized) else 0
        if pairs < LEAST_EDGES or trials.is_view(G) or pairs < len(G):
            return PARTIAL
        return PARTIAL if pairs < SHARE_UNCONVERTED * _edges(G) else _repays_import(pairs)
    if name in (ALL_PAIRS, BETWEENNESS) and given.get("k") is None:
        return SMALL if len(G) < LEAST_NODES else _repays_import(len(G) ** 2)
    if name == "bfs_layers":  # its first layers are walked, and cost what NetworkX's do
        return ONE_PASS if not _is_converted(G, None) else len(G) >= LEAST_NODES or SMALL
    if name in SEARCHES or name in COMPONENTS:
        return _against_search(name, G, given) or _repays_import(trials.entries(G) / 2)
    passes = given["k"] if name == BETWEENNESS else PASSES.get(name, 1)
    if name == BETWEENNESS and _too_few_sources(G, passes):
        return PARTIAL
    return _against_whole(name, G) or _repays_import(passes * _edges(G))


def _against_search(name: str, G: Any, given: dict[str, Any]) -> str | None:
    """Why to decline a call that NetworkX may finish after a few nodes."""
    weighted = name in WEIGHTED_SEARCHES
    converted = _is_converted(G, given.get("weight", "weight") if weighted else None)
    if trials.is_view(G) or not (converted or weighted):
        return ONE_PASS
    if name in SEARCHES or name == "node_connected_component":
        starts = given.get("sources", [given.get("source", given.get("n"))])
        if not all(start in G for start in starts):
            return "NetworkX raises at once"
    else:  # only a count is sure to go beyond the first component
        starts = G if name.startswith("number") else list(islice(G, 1))
    sides = [G._pred if name == "ancestors" and G.is_directed() else G._adj]
    if not trials.goes_far(
        G,
        [*sides, G._pred] if "weakly" in name else sides,
        starts,
        SHARE if converted else SHARE_UNCONVERTED,
        wide=name in SEARCHES,
        stops_when_full=not weighted,
    ):
        return "a trial search ends early, or stays too narrow to repay a product for each level"
    if name in (DIJKSTRA, FROM_SEVERAL) and not converted and _edges(G) < DIJKSTRA_EDGES:
        return ONE_PASS
    return _too_small(G) or (NARROW if name in SEARCHES and trials.has_chains(G) else None)


def _against_all_pairs(name: str, G: Any, given: dict[str, Any]) -> str | None:
    """Why to decline a call for which NetworkX searches from every node, unless it raises."""
    if given.get("usebounds"):
        return ONE_PASS
    if name == "diameter":  # NetworkX raises after a first search that does not find every node
        first = list(islice(G, 1))
        far = trials.goes_far(
            G, [G._adj], first, SHARE_UNCONVERTED, wide=False, stops_when_full=False
        )
        return PARTIAL if not far else SMALL if len(G) < LEAST_NODES else None
    if len(G) < LEAST_NODES:
        return SMALL
    return NARROW if not trials.widens(G) or trials.has_chains(G) else None


def _against_whole(name: str, G: Any) -> str | None:
    """Why to decline a call for which NetworkX reads every node, unless it raises."""
    if (name in UNDIRECTED and G.is_multigraph()) or (name in SPANNING and G.is_directed()):
        return "NetworkX raises at once"
    if name in ("core_number", "k_truss") and any(node in G._adj[node] for node in G):
        return "NetworkX raises at once"
    if name in ("pagerank", "hits", STRONG_COUNT) and trials.is_view(G):
        return ONE_PASS
    if why := _too_small(G):
        return why
    by_level = name in (BETWEENNESS, "core_number", STRONG_COUNT)
    return NARROW if by_level and (not trials.widens(G) or trials.has_chains(G)) else None


def _too_few_sources(G: Any, k: int) -> bool:
    """Whether a conversion would dwarf NetworkX's betweenness, if its sources reach nothing."""
    least = SOURCE_COST * k * len(G)
    return not _is_converted(G, None) and least < SHARE_UNCONVERTED * trials.entries(G)


def _too_small(G: Any) -> str | None:
    edges = _edges(G)
    if edges < LEAST_EDGES:
        return SMALL
    if edges < EDGES_PER_NODE * len(G):
        return "the graph is too sparse to repay a conversion"
    return None


def _edges(G: Any) -> float:
    return trials.entries(G) / (1 if G.is_directed() else 2)


def _repays_import(edges: float) -> bool | str:
    """Import lagraphpy only once the calls that it could have served took about as long."""
    global _forgone
    if "lagraphpy" in sys.modules:
        return True
    _forgone += edges
    return _forgone >= IMPORT_EDGES or "importing lagraphpy takes longer than the calls so far"


def _arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    """The arguments that fit, by name. `inspect` would take longer than a cheap call."""
    names = ("G", *PARAMETERS[name])
    return dict(zip(names, args, strict=False)) | {k: v for k, v in kwargs.items() if k in names}


def _is_converted(G: Any, weight: Any) -> bool:
    """Whether a search finds G converted, with the attribute `weight` if one is named."""
    held = getattr(trials.conversion(G), "graphs", {})
    return bool(held) if weight is None else (weight, "min") in held
