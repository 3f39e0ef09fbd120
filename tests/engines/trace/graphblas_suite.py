"""python-graphblas's own tests of its objects, each inside `nonblocking()`.

python -m tests.engines.trace.graphblas_suite [--engine fused] [arguments for pytest]
"""

import pathlib
import sys
import tempfile

import click
import graphblas
import pytest

from lagraphpy import engine, nonblocking
from tests.engines.trace.random_programs import counting

FILES = ["test_vector.py", "test_matrix.py", "test_scalar.py", "test_mask.py", "test_infix.py"]
# The options that its conftest.py asks for, and would otherwise draw at random.
OPTIONS = {
    "randomly": False,
    "backend": "suitesparse",
    "blocking": False,
    "record": False,
    "mapnumpy": False,
    "runslow": True,
}
# None depends on when work is done. These depend on who does it: where all entries are equal,
# SuiteSparse stores one value, and a kernel stores each.
EXPECT_ONE_VALUE = {
    f"{test}[methods{k}-True]"
    for k in (0, 1)
    for test in (
        "test_vector.py::test_ss_import_export",
        "test_vector.py::test_ss_import_export_auto",
        "test_matrix.py::test_ss_import_export_auto",
    )
}


class Plugin:
    def __init__(self, name):
        self.name = name

    def pytest_addoption(self, parser):
        for option, value in OPTIONS.items():
            parser.addoption(f"--{option}", default=value)

    def pytest_configure(self, config):
        config.addinivalue_line("markers", "slow: python-graphblas's longer tests")

    def pytest_collection_modifyitems(self, items):
        for item in items:
            if f"{item.path.name}::{item.name}" in EXPECT_ONE_VALUE and self.name != "suitesparse":
                reason = "it expects an iso-valued result"
                item.add_marker(pytest.mark.xfail(reason=reason, raises=AssertionError))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self):
        with engine(self.name), nonblocking():
            return (yield)


@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--engine", "name", default="fused")
@click.argument("arguments", nargs=-1)
def main(name, arguments):
    folder, plugin = pathlib.Path(graphblas.__file__).parent / "tests", Plugin(name)
    engines = counting(pytest.MonkeyPatch())
    with tempfile.TemporaryDirectory() as root:  # so that this project's settings do not apply
        settings = pathlib.Path(root, "pytest.ini")
        settings.touch()
        options = ["-q", "-c", str(settings), "--rootdir", str(folder), "-p", "no:cacheprovider"]
        status = pytest.main([*options, *(str(folder / x) for x in FILES), *arguments], [plugin])
    print(f"Programs by engine: {dict(engines)}")
    sys.exit(status or not engines[name])


if __name__ == "__main__":
    main()
