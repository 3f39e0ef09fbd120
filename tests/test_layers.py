"""The one rule of the layout that import-linter cannot state. pyproject.toml has the others."""

import ast
from pathlib import Path

ROOT = Path(__file__).parent.parent


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_one_package_imports_the_internals_of_python_graphblas():
    importers = {
        path.parent.relative_to(ROOT).as_posix()
        for package in ("lagraphpy", "_lagraphpy_networkx")
        for path in (ROOT / package).rglob("*.py")
        if any(name.split(".")[:2] == ["graphblas", "core"] for name in imported(path))
    }
    assert importers == {"lagraphpy/_core/internals"}
