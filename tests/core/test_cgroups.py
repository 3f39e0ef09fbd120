"""A container's limits, read from folders that stand in for the system's."""

import math
import sys

import graphblas as gb
import pytest

from lagraphpy import generators
from lagraphpy._core import cgroups, checks, threads

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no control groups")

UNLIMITED = "9223372036854771712"  # as v1 writes it


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Lay out the process's groups, the mounts as (root, folder, type, options), and the files."""

    def lay_out(groups, mounts, files):
        top = str(tmp_path / "c groups").replace(" ", r"\040")
        lines = [
            f"3{at} 23 0:29 {root} {top}/{folder} rw,relatime shared:4 - {kind} cgroup {options}\n"
            for at, (root, folder, kind, options) in enumerate(mounts)
        ]
        other = b"22 1 8:1 / /caf\xe9 rw - ext4 /dev/sda1 rw\n"
        (tmp_path / "mountinfo").write_bytes(other + "".join(lines).encode())
        (tmp_path / "cgroup").write_text(groups)
        for name, content in files.items():
            file = tmp_path / "c groups" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{content}\n")

    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    return lay_out


V2 = [("/", "all", "cgroup2", "rw")]


def v1(root="/"):
    return [
        (root, "set", "cgroup", "rw,cpuset"),
        (root, "cpu", "cgroup", "rw,cpu,cpuacct"),
        (root, "memory", "cgroup", "rw,memory"),
        *V2,
    ]


def v1_groups(path):
    return f"4:memory:{path}\n3:cpu,cpuacct:{path}\n2:cpuset:/other\n1:name=systemd:/\n0::/\n"


def v1_files(folder, quota, memory):
    return {
        f"cpu/{folder}/cpu.cfs_quota_us": quota,
        f"cpu/{folder}/cpu.cfs_period_us": 100_000,
        f"memory/{folder}/memory.limit_in_bytes": memory,
    }


CASES = {
    "v2": ("0::/\n", V2, {"all/cpu.max": "150000 100000", "all/memory.max": 1000}),
    "v2, the least of the nested groups": (
        "0::/a/b:c/d\n",
        V2,
        {
            "all/a/cpu.max": "75000 50000",
            "all/a/b:c/cpu.max": "400000 100000",
            "all/a/b:c/d/cpu.max": "max 100000",
            "all/a/memory.max": "max",
            "all/a/b:c/memory.max": 1000,
            "all/a/b:c/d/memory.max": 2000,
            "all/a/beside/memory.max": 10,
        },
    ),
    "v1, nested": (
        v1_groups("/a/b"),
        v1(),
        v1_files("a", 150_000, 1000) | v1_files("a/b", -1, UNLIMITED) | v1_files("other", 1, 1),
    ),
    "v1, with only the container's branch mounted": (
        v1_groups("/docker/7f/job"),
        v1("/docker/7f"),
        v1_files(".", 150_000, 2000) | v1_files("job", 300_000, 1000),
    ),
    "v1, under a group that is out of sight": (
        v1_groups("/pod/7f"),
        v1("/pod/7f"),
        v1_files(".", 150_000, UNLIMITED)
        | {"memory/memory.stat": "rss 5\nhierarchical_memory_limit 1000\ntotal_rss 5"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_tightest_limit_holds(system, case):
    system(*CASES[case])
    assert (cgroups.cpu_quota(), checks.memory_limit()) == (1.5, 1000)


@pytest.mark.parametrize(
    "layout",
    [
        None,
        ("0::/\n", V2, {"all/cpu.max": "max 100000", "all/memory.max": "max"}),
        ("0::/\n", V2, {"all/cpu.max": "5 0", "all/memory.max": ""}),
        ("0::/../outside\n", V2, {"all/cpu.max": "1 1", "outside/memory.max": 1}),
        (v1_groups("/docker/7f0"), v1("/docker/7f"), v1_files(".", 1, 1)),
    ],
    ids=["no files", "unlimited", "nonsense", "outside the namespace", "another's mount"],
)
def test_no_limit_is_made_up(system, layout):
    if layout:
        system(*layout)
    assert (cgroups.cpu_quota(), cgroups.memory_quota()) == (math.inf, math.inf)


def test_a_graph_too_large_for_the_container_is_refused(system):
    system(v1_groups("/"), v1(), v1_files(".", -1, 2**27))
    with pytest.raises(MemoryError, match=r"only 0\.1 GiB"):
        generators.rmat(20)


@pytest.mark.parametrize(
    ("quota", "variable", "before", "after"),
    [
        (250_000, "", 64, 3),
        (10_000, "", 64, 1),
        (9_000_000, "", 64, 64),
        (250_000, "64", 64, 64),
        (250_000, "", 8, 8),  # set through graphblas
    ],
)
def test_the_quota_lowers_a_count_that_nobody_chose(
    system, monkeypatch, quota, variable, before, after
):
    system("0::/\n", V2, {"all/cpu.max": f"{quota} 100000"})
    monkeypatch.setattr("os.sched_getaffinity", lambda pid: set(range(64)), raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    monkeypatch.setitem(gb.ss.config, "nthreads", before)
    threads._heed_quota()
    assert threads.thread_count() == after
