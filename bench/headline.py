"""The tables of the main run, test_headline.py."""

from __future__ import annotations

from collections.abc import Callable

from lagraphpy.compare._problem import ALGORITHMS

from .tables import Results, by_graph, ratios, table, timings, title

OURS = ("auto", "fused", "suitesparse", "reference")


def against(results: Results, peer: str, *ours: str) -> str:
    lines = {title(name): ratios(results, name, peer) for name in ours}
    return by_graph(results, ALGORITHMS, lines, "Run on" * (len(ours) > 1))


def baseline(results: Results) -> str:
    lines = {
        "`fused`": ratios(results, "fused", "baseline:fused"),
        "`suitesparse`": ratios(results, "suitesparse", "baseline"),
    }
    return by_graph(results, ALGORITHMS, lines, "Both on")


def graphs(results: Results) -> str:
    sizes = {graph: results.any(task, graph) for task, graph in results.pairs(ALGORITHMS[::-1])}
    rows = [
        [g, f"{r['vertices']:,}", f"{r['edges']:,}", str(r["threads"])] for g, r in sizes.items()
    ]
    return table(["Graph", "Vertices", "Edges", "Threads"], rows, 1)


def peer_settings(results: Results) -> str:
    def settings(peer: str) -> Callable[[str, str], str]:
        def cell(task: str, graph: str) -> str:
            r = results.record(task, graph, peer)
            if "delta" in r:
                return f"delta {r['delta']:g}"
            if "steps" in r:
                return (
                    f"`{r['program']}`, {r['steps']} steps"
                    if "program" in r
                    else f"{r['steps']} steps"
                )
            return f"{r['method']}, {r['order']}" if "method" in r else "-"

        return cell

    return by_graph(
        results, ALGORITHMS, {title(p): settings(p) for p in ("gap", "lagraph")}, "Peer"
    )


BLOCKS: dict[str, Callable[[Results], str]] = {
    "graphs": graphs,
    "peer-settings": peer_settings,
    "times": lambda results: timings(
        results, ALGORITHMS, [*OURS, "baseline", "lagraph", "gap", "scipy"]
    ),
    "scipy": lambda results: against(results, "scipy", "auto"),
    "baseline": baseline,
    "lagraph": lambda results: against(results, "lagraph", "suitesparse"),
    "gap": lambda results: against(results, "gap", *OURS),
}
