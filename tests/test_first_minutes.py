"""What a newcomer meets: `make`, help(), `import *`, and the hint for a missing package."""

import os
import shutil
import subprocess
import sys
from importlib import metadata

import pytest

import lagraphpy
from lagraphpy._core.extras import install_command, require
from tests.support import ROOT

MAKE = shutil.which("make")
needs_make = pytest.mark.skipif(not MAKE or os.name != "posix", reason="needs make and a shell")

WITHOUT_EXTRAS = """
import importlib, pydoc, sys
sys.modules.update(dict.fromkeys(
    ["dask", "distributed", "networkx", "pandas", "matplotlib", "igraph", "networkit", "pyopencl"]
))
import lagraphpy
from lagraphpy import *
text = pydoc.render_doc(lagraphpy, renderer=pydoc.plaintext)
text = "".join(text.split())  # Python 3.13 breaks a long signature into lines
assert "pagerank(G" in text and "read(path" in text and lagraphpy.__version__ in text
for name in lagraphpy.__all__:
    if isinstance(globals()[name], type(sys)):
        exec(f"from lagraphpy.{name} import *", {})
        pydoc.render_doc(globals()[name])
G = Graph.from_edges([(0, 1)])
for use in (lambda: lagraphpy.distributed, G.to_networkx, pagerank(G).to_pandas):
    try:
        use()
    except ImportError as error:
        print(str(error).partition(": run ")[2])
"""

# A Python that claims another version, and that makes a virtual environment of a copy of itself.
FAKE_PYTHON = """#!/bin/sh
case "$1 $2" in
-c*) exec "{real}" -S -c "import sys; sys.version_info = {version}; sys.modules['ensurepip'] = sys
$2" ;;
"-m venv") /bin/mkdir -p "$3/bin"; /bin/cp "$0" "$3/bin/python"; : > "$3/bin/pip" ;;
esac
echo "{version} $*" >> log
"""


def test_help_and_import_star_need_no_extra_and_the_hints_need_no_checkout():
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_EXTRAS], capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == [
        'pip install "dask[distributed]"',
        "pip install networkx",
        "pip install pandas",
    ]


def test_the_version_is_that_of_the_distribution():
    assert lagraphpy.__version__ == metadata.version("lagraphpy")


def test_a_hint_names_all_of_an_extra_or_else_the_missing_package():
    assert set(install_command("peers", "igraph").split()[2:]) >= {"igraph", "networkit"}
    assert install_command("unheard-of", "thing") == "pip install thing"


def test_a_broken_package_is_not_called_missing(tmp_path, monkeypatch):
    (tmp_path / "half_there.py").write_text("import its_lost_part")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=r"half_there, which cannot be imported.*its_lost_part"):
        require("half_there", "plot", "this")
    with pytest.raises(ImportError, match="not_there, which is not installed"):
        require("not_there.part", "plot", "this")


def make(folder, pythons, *arguments):
    """Run make where only `pythons` exist. Returns its errors, and the Pythons' command lines."""
    for name, version in pythons.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(FAKE_PYTHON.format(real=sys.executable, version=version))
        (folder / name).chmod(0o755)
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy2(ROOT / name, folder)
    if not (folder / "bin" / "touch").exists():
        (folder / "bin" / "touch").symlink_to(shutil.which("touch"))
    (folder / "log").write_text("")
    environment = {"PATH": str(folder / "bin"), "HOME": str(folder)}
    done = subprocess.run(
        [MAKE, *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=60
    )
    assert bool(done.returncode) == bool(done.stderr)
    return done.stderr.splitlines(), (folder / "log").read_text().splitlines()


@needs_make
def test_the_demo_installs_no_extra_and_the_tests_add_theirs_once(tmp_path):
    def installs(target):
        errors, log = make(tmp_path, {"bin/python3": (3, 12)}, target)
        assert not errors
        return [line.split()[-1] for line in log if "pip install" in line]

    assert [installs(target) for target in ("demo", "test", "demo")] == [["."], [".[dev]"], []]


@needs_make
@pytest.mark.parametrize("place", ["bin/python3.13", ".pyenv/versions/3.13.1/bin/python"])
def test_make_passes_over_an_unsupported_python(tmp_path, place):
    pythons = {"bin/python3": (3, 14, 0), "bin/python": (3, 9, 1), place: (3, 13, 1)}
    errors, log = make(tmp_path, pythons, "demo")
    assert (errors, log[0]) == ([], "(3, 13, 1) -m venv .venv")


@needs_make
@pytest.mark.parametrize(
    ("others", "arguments", "advice"),
    [
        ({}, [], "uv python install 3.13"),
        ({"bin/python3.12": (3, 12)}, ["PYTHON=python3"], "python3 is not one"),
        ({".venv/bin/python": (3, 14), ".venv/bin/pip": (3, 14)}, [], "remove it"),
    ],
)
def test_make_says_in_one_line_how_to_get_a_python(tmp_path, others, arguments, advice):
    [error], log = make(tmp_path, {"bin/python3": (3, 14, 0), **others}, "demo", *arguments)
    assert "3.10 to 3.13" in error and advice in error and not log
