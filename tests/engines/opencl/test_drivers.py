"""Other drivers, several devices, none, and forks. Each needs a process of its own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from lagraphpy.cli import main
from tests.support import ROOT

from .conftest import lacking

CHECKS = sys.executable, "-m", "tests.engines.opencl.checks"


def run(*command, status=0, **settings):
    kept = {k: v for k, v in os.environ.items() if k != "PYOPENCL_CTX"}
    done = subprocess.run(
        command, cwd=ROOT, env=kept | settings, capture_output=True, text=True, timeout=170
    )
    assert done.returncode == status, done.stderr
    return done


def needs_driver(name, package):
    if not Path(f"/etc/OpenCL/vendors/{name}.icd").exists():
        lacking(f"this test needs the OpenCL driver of the package {package}")


def test_oclgrind_finds_no_fault_in_any_kind_of_kernel():
    if not shutil.which("oclgrind"):
        lacking("this test needs Oclgrind")
    flags = "--data-races", "--uniform-writes", "--uninitialized"
    done = run("oclgrind", *flags, *CHECKS, "kinds", "--small-groups", "--control")
    ours, control = done.stderr.split("control\n")
    assert set(json.loads(done.stdout)["ran"]) == {"opencl"}
    assert "Kernel:" not in ours, ours[:3000]
    assert all(
        fault in control for fault in ("Kernel: f", "data race", "Invalid write", "ninitialized")
    )


def test_mesa_gives_the_right_answer_or_says_what_it_lacks():
    needs_driver("rusticl", "mesa-opencl-icd")
    program = """
import warnings
from lagraphpy import Graph
from tests.engines.opencl.checks import hub_graph, verify_all
star = Graph.from_edges([(0, leaf) for leaf in range(1, 30_000)])
for ran in (*verify_all(hub_graph()).values(), *verify_all(star, ["bfs"]).values()):
    print(*ran)
"""
    done = run(sys.executable, "-c", program, RUSTICL_ENABLE="llvmpipe", PYOPENCL_CTX="rusticl")
    bfs, sssp, pagerank, tc, star = done.stdout.splitlines()
    assert (bfs, sssp, tc, star) == ("opencl", "opencl", "opencl", "suitesparse")
    assert "ends loops after 65,535 turns" in done.stderr
    assert (pagerank == "suitesparse") == ("has no float64" in done.stderr)


def test_a_loop_that_mesa_has_ended_early_is_an_error_and_no_wrong_answer():
    needs_driver("rusticl", "mesa-opencl-icd")
    program = """
import numpy as np
from graphblas import Matrix, Vector, semiring
from lagraphpy import engine, step
from lagraphpy.engines.opencl.devices import chosen_devices
from tests.engines.opencl.checks import SMALL_GROUPS

[device] = chosen_devices()
device.grid, device.check_turns = device.grid._make(SMALL_GROUPS), lambda turns: None
A = Matrix.from_dense(np.ones((1, 300_000), "i4"))
x, y = Vector.from_dense(np.ones(A.ncols, "i4")), Vector("INT32", 1)
with engine("opencl"):
    step(lambda: y << semiring.plus_times(A @ x))()
"""
    mesa = {"RUSTICL_ENABLE": "llvmpipe", "PYOPENCL_CTX": "rusticl"}
    assert "ended a loop early" in run(sys.executable, "-c", program, status=1, **mesa).stderr


def test_two_devices_share_the_triangles_and_a_fork_loses_nothing():
    needs_driver("pocl", "pocl-opencl-icd")
    program = """
import os, sys
from collections import Counter
from graphblas import Vector
from lagraphpy import compare, engine, step
from lagraphpy.engines.opencl.kernels import Kernels
from tests.engines.opencl.checks import check_theory

launches, launch = Counter(), Kernels.launch
Kernels.launch = lambda self, *rest: launches.update([self._device]) or launch(self, *rest)
check_theory(compare.published("tc", "Theory-3-4-5-9-B1k")[0])
assert len(launches) == 2 and len(set(launches.values())) == 1, launches

u = Vector.from_coo([1], [1], size=3)
@step
def double():
    u << u * 2
with engine("opencl"):
    double()
    if not (child := os.fork()):
        double()
        print(double.engine, u.to_dict())
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
    double()
print(double.engine, u.to_dict())
double()
"""
    two = {"POCL_DEVICES": "pthread pthread", "PYOPENCL_CTX": "portable:0,1"}
    done = run(sys.executable, "-c", program, **two)
    assert done.stdout.splitlines() == ["suitesparse {1: 4}", "opencl {1: 4}"]
    assert "forked" in done.stderr


def test_without_a_driver_the_error_says_what_to_install(monkeypatch):
    from lagraphpy.engines.opencl import devices

    monkeypatch.setattr(devices.cl, "get_platforms", list)
    monkeypatch.setattr(devices, "_opened", {})
    for arguments in (["devices"], ["tc", "-", "--engine", "opencl"]):
        result = CliRunner().invoke(main, arguments, "1 2\n2 3\n3 1\n")
        assert result.exit_code == 1
        assert "error: there is no OpenCL device: install" in result.stderr


@pytest.mark.parametrize(
    ("variable", "advice"),
    [("PYOPENCL_CTX", "lagraphpy devices"), ("LAGRAPHPY_OPENCL_MEMORY", "a number of bytes")],
)
def test_a_bad_setting_is_named(variable, advice):
    result = CliRunner(env={variable: "nonesuch"}).invoke(main, "tc - --engine opencl", "1 2\n")
    assert result.exit_code == 1
    assert variable in result.stderr
    assert advice in result.stderr


def test_devices_lists_the_one_that_is_chosen(device):
    assert device.name in CliRunner().invoke(main, ["devices"]).stdout
    listed = json.loads(CliRunner().invoke(main, ["devices", "--json"]).stdout)["devices"]
    assert device.name in [entry["name"] for entry in listed if entry["chosen"]]
