"""The long checks of the OpenCL engine, on the devices that PYOPENCL_CTX names.

    python -m tests.engines.opencl.checks steps --steps 200 [--small-groups]
    python -m tests.engines.opencl.checks programs --programs 50
    python -m tests.engines.opencl.checks graphs [--large]
    POCL_DEVICES="pthread pthread" PYOPENCL_CTX=0:0,1 python -m tests.engines.opencl.checks theory
    oclgrind --data-races --uninitialized python -m tests.engines.opencl.checks kinds

Each prints which engines ran its steps, and fails on a wrong answer.
"""

import json
import sys
import warnings
from collections import Counter
from contextlib import contextmanager
from functools import partial

import click
import numpy as np
import pytest
from graphblas import Matrix, Scalar, Vector, binary, monoid, select, semiring

import lagraphpy
from lagraphpy import Graph, engine, generators, step, verify
from lagraphpy._core.observe import Observer, observing
from tests.engines.random_steps import Step, check, contents
from tests.engines.trace import random_programs

SMALL_GROUPS = (4, 8, 2, 2)  # lanes, chunk, long, groups


class Engines(Observer):
    """Counts the calls of steps by the engine that ran them."""

    def __init__(self):
        self.ran = Counter()

    def finished(self, step, program, rounds):
        self.ran[step.engine] += 1


@contextmanager
def on_device():
    with engine("opencl"), observing(watch := Engines()):
        yield watch.ran


def verify_all(graph, algorithms=("bfs", "sssp", "pagerank", "tc")):
    """Run the four algorithms on the device and verify them. Returns who ran their steps."""
    source, ran = graph.labels[int(graph._adjacency.out_degree.argmax())], {}
    low, high = graph._adjacency.weight_range
    for name in algorithms:
        options = {"weighted": bool(0 <= low <= high < np.inf)} if name == "pagerank" else {}
        arguments = [graph, source] if name in ("bfs", "sssp") else [graph]
        try:
            with on_device() as ran[name]:
                result = getattr(lagraphpy, name)(*arguments, **options)
        except ValueError as refusal:  # of a negative cycle, NaN or an overflow
            with pytest.raises(type(refusal)), engine("suitesparse"):
                getattr(lagraphpy, name)(*arguments, **options)
            ran[name] = Counter(refused=1)
            continue
        claims = [result]
        if name in ("bfs", "sssp"):
            claims = [result.parent, result.level] if name == "bfs" else [result.distance]
        getattr(verify, name)(*arguments, *claims, **options)
    return ran


def same_as_plain(statements, *objects):
    """Run `statements(*objects)` as a step on the device, and plainly. Returns the step."""
    copies = [x.dup() for x in objects]
    stepped = step(lambda: statements(*objects))
    for _ in range(2):
        with engine("opencl"):
            stepped()
        statements(*copies)
    for ours, plain in zip(objects, copies, strict=True):
        assert contents(ours) == contents(plain)
    return stepped


def hub_graph(n=24):
    """A dense corner, a hub, a tail and an isolated vertex, with whole weights."""
    rng = np.random.default_rng(0)
    pairs = [(u, v) for u in range(9) for v in range(u) if rng.random() < 0.8]
    pairs += [(9, v) for v in range(n - 6) if v != 9] + [(v, v + 1) for v in range(n - 7, n - 2)]
    rows, columns = np.array(pairs).T
    A = Matrix.from_coo(rows, columns, rng.integers(1, 9, len(pairs)), "INT32", nrows=n, ncols=n)
    return Graph(binary.any(A | A.T).new(), directed=False)


def cells(A, u, wide, small, total):
    """Pushes that swap floats of both widths, one of a narrow type, and a pull that ends early."""
    wide(binary.plus) << semiring.plus_times["FP64"](u @ A)
    small(wide.S) << semiring.max_min["INT8"](u @ A)
    u(small.V) << semiring.lor_land["BOOL"](A @ small)
    total << semiring.min_plus["FP32"](small @ A).new().reduce(monoid.plus)


def corners(A, C, rows):
    """A product that is kept, and one of a band whose rows are reduced."""
    C(A.S) << semiring.min_plus(A @ A)
    U = select.triu(A, 1).new()
    rows << semiring.plus_pair(U @ U.T).new(mask=U.S).reduce_rowwise()


def every_kind():
    """Each kind of kernel, on a tiny input. Returns who ran the steps."""
    graph = hub_graph()
    ran, n = sum(verify_all(graph).values(), Counter()), graph.num_vertices
    with on_device() as more:
        verify.bfs(graph, 20, lagraphpy.bfs(graph, 20, direction="pull").parent)
        verify.sssp(graph, 20, lagraphpy.sssp(graph, 20, delta=2).distance)
        verify.tc(graph, lagraphpy.tc(graph, method="saxpy"))
        A, u = graph._adjacency.matrix.dup(), Vector.from_coo([9, 20], [2, 3], "INT32", size=n)
        same_as_plain(cells, A, u, Vector("FP64", n), Vector("INT8", n), Scalar("FP32"))
        same_as_plain(corners, A, Matrix("INT32", n, n), Vector("INT64", n))
    return ran + more


def make_checkable(device):
    """Give Oclgrind buffers of their exact size that are never used twice, and no host writes.

    It takes a write from the host to part of a buffer to say that the rest is uninitialised.
    """
    import pyopencl as cl

    text = """kernel void put(global const uchar *from, global uchar *to, long size) {
        for (int at = get_local_id(0); at < size; at += get_local_size(0)) to[at] = from[at];
    }"""
    made = []

    def buffer(flags=cl.mem_flags.READ_WRITE, **contents):
        made.append(cl.Buffer(device._context, flags, **contents))
        return made[-1]

    def write(to, array):
        if array.size:
            whole = buffer(cl.mem_flags.COPY_HOST_PTR, hostbuf=array)
            device.launch(device.build(text)["put"], 1, whole, to, array.nbytes)
        return to

    device.empty, device.write = lambda size: buffer(size=max(size, 1)), write


@click.group()
def main():
    pass


def grid_option(command):
    def apply(context, parameter, wanted):
        from lagraphpy.engines.opencl.devices import chosen_devices

        for device in chosen_devices():
            device.grid = device.grid._make(SMALL_GROUPS) if wanted else device.grid
            print(f"{device.name}: {device.grid}", file=sys.stderr)
            if "Oclgrind" in device.name:
                make_checkable(device)

    help = "Work as on a GPU, with groups of four lanes."
    option = click.option(
        "--small-groups", is_flag=True, expose_value=False, callback=apply, help=help
    )
    return option(command)


@main.command()
@grid_option
@click.option("--control", is_flag=True, help="End with a kernel that has all three faults.")
def kinds(control):
    """Each kind of kernel, on a tiny input."""
    from lagraphpy.engines.opencl.devices import chosen_devices

    device = chosen_devices()[0]
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        ran = every_kind()
    print(json.dumps({"ran": ran, "warnings": sorted({str(x.message) for x in told})}))
    if control:
        print("control", file=sys.stderr, flush=True)
        text = """kernel void f(global int *a) {
            a[0] = get_global_id(0), a[1 << 20] = 1;
            if (a[2]) a[1] = 1;
        }"""
        with device.working():
            device.launch(device.build(text)["f"], 1, device.empty(16))


@main.command()
@grid_option
@click.option("--first", default=0, help="The seed of the first step.")
@click.option("--steps", "count", default=100)
@click.option("--examples", default=10, help="For each step.")
@click.option("--products", is_flag=True, help="Only matrix products.")
def steps(first, count, examples, products):
    """The property test of random steps."""
    ran = Counter()
    for seed in range(first, first + count):
        make = partial(Step, matrices=True) if products else Step.of_any_kind
        case = make(seed, with_users=seed % 8 == 0)
        try:
            ran.update(check(case, k, "opencl", steady=True) for k in range(examples))
        except AssertionError as error:
            ran["FAILED"] += 1
            print(error, flush=True)
    print(dict(ran))
    sys.exit("FAILED" in ran)


@main.command()
@grid_option
@click.option("--first", default=0, help="The seed of the first program.")
@click.option("--programs", "count", default=50)
@click.option("--examples", default=5, help="For each program.")
@click.pass_context
def programs(context, first, count, examples):
    """The property test of random programs under `nonblocking()`."""
    options = {"first": first, "programs": count, "examples": examples}
    context.invoke(random_programs.main, name="opencl", **options)


@main.command()
@grid_option
@click.option("--large", is_flag=True, help="Also those in the folder `large`.")
def graphs(large):
    """The four algorithms and their verifiers, on the public graphs."""
    from tests.support import DATA, index

    warnings.simplefilter("ignore")
    names = [name for name, row in index().items() if row["vertices"] and "complex" not in name]
    names += sorted(DATA.glob("graphalytics/*/*.e"))
    names += [DATA / "large" / name for name in ("FLA.gr.xz", "cnr-2000.npz")] * large
    total = {}
    for name in names:
        directed = {"True": True, "False": False}.get(index().get(name, {}).get("directed"))
        try:
            graph = lagraphpy.read(DATA / name, directed=directed)
        except ValueError:  # some files are there to be refused
            print(name, "is not read")
            continue
        for algorithm, ran in verify_all(graph).items():
            total.setdefault(algorithm, Counter())["+".join(sorted(ran)) or "no step"] += 1
    print("graphs by the engines that ran their steps:", json.dumps(total))


@main.command()
@grid_option
@click.option("--most-edges", default=3_000_000)
def theory(most_edges):
    """Pearson's counts for the Theory graphs, whole and in parts."""
    from lagraphpy import compare

    rows = {row.graph: row for row in compare.published("tc") if row.graph.startswith("Theory")}
    rows = [row for row in rows.values() if row.edges <= most_edges]
    for row in rows:
        check_theory(row)
    print(len(rows), "graphs agree, whole and in parts")


def check_theory(row):
    """Count with all the memory, and with too little for even the indices of L and its starts."""
    from lagraphpy.engines.opencl.devices import chosen_devices

    _, *stars, kind = row.graph.split("-")
    graph, devices = generators.theory(map(int, stars), kind), chosen_devices()
    plenty = [device.memory for device in devices]
    # The hub's row cannot be cut, and neither can the sums of the groups.
    least = 40 * graph._adjacency.max_degree + 20 * devices[0].grid.groups + 1000
    try:
        for memory in (min(plenty), max(4 * (row.edges + graph.num_vertices), least)):
            for device in devices:
                device.memory = memory
            with on_device() as ran:
                assert lagraphpy.tc(graph) == row.triangles, row.graph
            assert set(ran) == {"opencl"}, row.graph
    finally:
        for device, memory in zip(devices, plenty, strict=True):
            device.memory = memory


if __name__ == "__main__":
    main()
