"""Turn saved runs into the tables and the figure of docs/benchmarks.md.

Each block between `<!-- name -->` and `<!-- /name -->` is rewritten if the runs have data for it.
Where runs overlap, the last one given supplies all the contestants of that task and graph, so no
ratio mixes two runs. A script that prints its own table is saved as NAME.md, after its block.
"""

from __future__ import annotations

import argparse
import json
import re
from pathlib import Path
from typing import Any

from . import figure, headline, other_tables, tables

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


def load(path: Path) -> dict[str, Any]:
    """A run of the suite or of bench.growth, as a dict with the key "about"."""
    run = json.loads(path.read_text("utf-8"))
    if "growth" in run:
        return run
    records = [
        {**entry["extra_info"], "seconds": entry["stats"]["median"]} for entry in run["benchmarks"]
    ]
    return {"about": run["machine_info"]["lagraphpy"], "records": records}


def machine(runs: list[dict[str, Any]]) -> str:
    abouts = [run["about"] for run in runs]
    rows = dict.fromkeys((f"`{a['command']}`", a["date"], a["hardware"]) for a in abouts)
    versions = dict.fromkeys(f"{name} {v}" for a in abouts for name, v in a["versions"].items())
    return f"{tables.table(['Run', 'Date', 'Machine'], list(rows), 3)}\n\n{', '.join(versions)}."


def _has_headline(run: dict[str, Any]) -> bool:
    results = tables.Results([run.get("records", [])])
    return any(block(results) for block in headline.BLOCKS.values())


def other_blocks(run: dict[str, Any]) -> dict[str, str]:
    """A run's tables outside the main ones. They are renewed apart, so each names its run."""
    if "growth" in run:
        blocks = {name: block(run) for name, block in other_tables.GROWTH_BLOCKS.items()}
    else:
        results = tables.Results([run["records"]])
        blocks = {name: block(results) for name, block in other_tables.BLOCKS.items()}
    about = run["about"]
    engine = "fused" if "growth" in run else about["engine"]
    caption = f"`{about['command']}`, {about['date']}, {about['hardware']}"
    caption = f"From {caption}. Where no engine is named, it is `{engine}`."
    return {name: f"{text}\n\n{caption}" for name, text in blocks.items() if text}


def rewritten(page: str, blocks: dict[str, str]) -> tuple[str, list[str]]:
    """The page with these blocks, and the names of those that it has no markers for."""
    missing = []
    for name, text in blocks.items():
        start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
        if found := re.search(f"{start}.*?{end}", page, re.DOTALL):
            page = f"{page[: found.start()]}{start}\n{text}\n{end}{page[found.end() :]}"
        else:
            missing.append(name)
    return page, missing


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.report", description=__doc__)
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN.json|NAME.md")
    parser.add_argument("--page", type=Path, default=PAGE, help="the page to rewrite")
    parser.add_argument("--figure", type=Path, help="by default, an .svg beside the page")
    options = parser.parse_args(arguments)
    try:
        page = options.page.read_text("utf-8")
        printed = {p.stem: p.read_text("utf-8").strip() for p in options.runs if p.suffix == ".md"}
        runs = [load(path) for path in options.runs if path.suffix != ".md"]
    except OSError as error:
        parser.error(str(error))
    except (ValueError, KeyError, TypeError):
        parser.error("give files saved by `pytest bench --benchmark-json` or `bench.growth --json`")

    results = tables.Results(run["records"] for run in runs if "records" in run)
    blocks = {name: block(results) for name, block in headline.BLOCKS.items()} | printed
    main_runs = [run for run in runs if _has_headline(run)]
    blocks["machine"] = machine(main_runs) if main_runs else ""
    picture = options.figure or options.page.with_suffix(".svg")
    hardware = "; ".join(dict.fromkeys(run["about"]["hardware"] for run in main_runs))
    if figure.draw(results, hardware, picture):
        blocks["figure"] = f"![Our time over each compiled peer's]({picture.name})"
        print(f"wrote {picture}")
    for run in runs:
        blocks |= other_blocks(run)
    blocks = {name: text for name, text in blocks.items() if text}
    page, missing = rewritten(page, blocks)
    options.page.write_text(page, "utf-8")
    print(f"rewrote in {options.page}: {', '.join(n for n in blocks if n not in missing)}")
    if missing:
        print(f"the page has no markers for: {', '.join(missing)}")
    if kept := [name for name in re.findall(r"<!-- /(\S+) -->", page) if name not in blocks]:
        print(f"kept, as these runs have no data for them: {', '.join(kept)}")


if __name__ == "__main__":
    main()
