"""What NetworkX reads about the lagraphpy backend while `import networkx` runs.

It stands outside the package and imports nothing, so that having lagraphpy installed costs a
NetworkX user no time. The backend itself is `lagraphpy.backend`, which `entry` loads once `policy`
has accepted a call.
"""

_TIES = "Nodes at the same distance need not come in the order of discovery."
_WEIGHTS = "Weights must be finite ints or floats in an attribute, not a function."
_CLUSTERING = "Only for undirected graphs, with ``weight=None``."
_KRUSKAL = 'Only with ``algorithm="kruskal"``, whose ties it breaks alike.'
_GENERATIONS = "Each generation is in the order of the graph's nodes."

NOTES = {
    "adamic_adar_index": "Not for graphs with self-loops.",
    "all_pairs_shortest_path_length": _TIES,
    "ancestors": "",
    "average_clustering": _CLUSTERING,
    "betweenness_centrality": "Only with ``weight=None``.",
    "bfs_layers": _TIES,
    "closeness_centrality": f"Not with ``sp=``. {_WEIGHTS} None may be negative.",
    "clustering": _CLUSTERING,
    "connected_components": "",
    "core_number": "",
    "descendants": "",
    "diameter": "Not with ``e=`` or ``weight=``.",
    "dijkstra_path_length": f"{_WEIGHTS} None may be negative.",
    "eigenvector_centrality": _WEIGHTS,
    "harmonic_centrality": f"Not with ``sources=``. {_WEIGHTS} None may be negative.",
    "has_path": "",
    "hits": "By SVD, only where the scores are unique, and with ``normalized=True``.",
    "is_connected": "",
    "is_directed_acyclic_graph": "",
    "is_strongly_connected": "",
    "is_weakly_connected": "",
    "jaccard_coefficient": "Not for graphs with self-loops.",
    "k_truss": "",
    "katz_centrality": _WEIGHTS,
    "leiden_communities": (
        "Only for modularity, and without ``max_level`` or ``theta``. "
        "Weights must be finite, and not negative."
    ),
    "maximum_spanning_edges": _KRUSKAL,
    "maximum_spanning_tree": _KRUSKAL,
    "minimum_spanning_edges": _KRUSKAL,
    "minimum_spanning_tree": _KRUSKAL,
    "modularity": "Weights must be finite.",
    "multi_source_dijkstra_path_length": f"{_WEIGHTS} None may be negative.",
    "node_connected_component": "",
    "number_connected_components": "",
    "number_strongly_connected_components": "",
    "number_weakly_connected_components": "",
    "pagerank": "Weights must be finite ints or floats, and not negative.",
    "single_source_bellman_ford_path_length": _WEIGHTS,
    "single_source_dijkstra_path_length": f"{_WEIGHTS} None may be negative.",
    "single_source_shortest_path_length": _TIES,
    "strongly_connected_components": "Unrelated components may come in another order.",
    "topological_generations": _GENERATIONS,
    "topological_sort": _GENERATIONS,
    "transitivity": "Only for undirected graphs.",
    "triangles": "",
    "weakly_connected_components": "",
}


def get_info() -> dict[str, object]:
    """The `networkx.backend_info` entry point, which NetworkX adds to its docstrings."""
    return {
        "backend_name": "lagraphpy",
        "project": "lagraphpy",
        "package": "lagraphpy",
        "short_summary": "Semiring operations on SuiteSparse:GraphBLAS.",
        "functions": {
            name: {"additional_docs": note} if note else {} for name, note in NOTES.items()
        },
    }
