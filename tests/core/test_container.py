"""A program that starts in a container keeps to its limits. `test_cgroups.py` has more layouts."""

import os

import pytest

from tests.test_process import posix, run

# The system's files about control groups are read from another folder.
PROGRAM = """
import builtins, os, pathlib
plain_open = open
def open_inside(file, *rest, **options):
    if str(file).startswith(("/proc/self/cgroup", "/proc/self/mountinfo", "/sys/fs/cgroup")):
        file = os.environ["CONTAINER"] + str(file)
    return plain_open(file, *rest, **options)
builtins.open = pathlib.Path.open = open_inside

import graphblas as gb
from lagraphpy import generators, tc
tc(generators.rmat(5))
print(gb.ss.config["nthreads"])
try:
    print(generators.rmat(19).num_vertices)
except MemoryError as error:
    print("refused" if "only 0.1 GiB" in str(error) else "failed")
"""

MOUNT = "30 23 0:29 / /sys/fs/cgroup/{0} rw - cgroup cgroup rw,{0}\n"
V1 = {
    "proc/self/cgroup": "4:memory:/\n3:cpu:/\n",
    "proc/self/mountinfo": MOUNT.format("cpu") + MOUNT.format("memory"),
    "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "50000\n",
    "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{2**27}\n",
}
V2 = {
    "proc/self/cgroup": "0::/\n",
    "proc/self/mountinfo": "30 23 0:29 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n",
    "sys/fs/cgroup/cpu.max": "50000 100000\n",
    "sys/fs/cgroup/memory.max": f"{2**27}\n",
}


@posix
@pytest.mark.parametrize("files", [V1, V2], ids=["v1", "v2"])
def test_half_a_core_is_one_thread_and_a_graph_too_large_is_refused(tmp_path, monkeypatch, files):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setenv("CONTAINER", os.fspath(tmp_path))
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert run(PROGRAM) == ["1", "refused"]
