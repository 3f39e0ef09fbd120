"""Running the fused engine's kernels as plain Python, where NumPy checks every index.

Compiling a kernel takes a second, and interpreting it a millisecond, so this is how the planner
meets hundreds of steps in each run of the tests.
"""

import random
import time
from types import FunctionType, SimpleNamespace

import numpy as np
import pytest

from lagraphpy._core.internals import array_at
from lagraphpy.engines.fused import layout, machine_code, products, runner, runtime


def _converter(dtype):
    def convert(x):
        return np.array(x).astype(dtype)[()]

    convert.dtype = dtype
    return convert


def _saturate(x, kind):
    bounds = np.iinfo(kind.dtype)
    return kind(0 if x != x else int(min(max(float(x), bounds.min), bounds.max)))


def _claim(flags, i, flag, shared):
    flags[i] = flag
    return True


def _swap(values, i, old, new, shared):
    values[i] = new
    return True


def _array(frame, at, kind):
    return array_at(int(frame[at]), int(frame[at + 1]), kind.dtype)


def _interpreted(source):
    scope = machine_code.vocabulary(source) | source.users
    for name, kind in list(scope.items()):
        if name.startswith(("int", "uint", "float", "boolean")) and hasattr(
            kind, "cast_python_value"
        ):
            scope[name] = _converter(np.dtype(name.removesuffix("ean")))
    for name, routine in vars(runtime).items():
        if function := getattr(routine, "py_func", routine if name == "check" else None):
            scope[name] = FunctionType(function.__code__, scope)

    def share(frame, at, work):
        pieces = 1 if frame[layout.THREADS] == 1 else random.choice([1, 2, 5])
        for piece in random.sample(range(pieces), pieces):
            seat = random.randrange(frame[layout.THREADS]) if pieces > 1 else 0
            scope[source.functions[frame[at]]](frame, piece, pieces, seat)
        return pieces

    scope |= {
        "array": _array, "words": _array, "share": share, "claim": _claim, "swap": _swap,
        "saturate": _saturate, "fmin": np.fmin, "fmax": np.fmax, "nanoseconds": time.time_ns,
        "pointer": lambda at, kind: array_at(int(at), 1 << 20, kind.dtype),
        "pick": lambda condition, a, b: a if condition else b, "prefetch": lambda *_: None,
        "bit": lambda k: np.int64(1) << np.int64(k & 63),
        "count_bits": lambda word: np.bitwise_count(np.int64(word).view(np.uint64)).item(),
        "lowest_bit": lambda word: (int(word) & -int(word)).bit_length() - 1,
        "least": min, "goes_on": lambda frame: scope["check"](frame, 0, 0, 0),
    }  # fmt: skip
    exec(source.text, scope)

    def kernel(frame, *numbers):
        with np.errstate(all="ignore"):
            return scope["kernel"](array_at(frame, source.layout.words, np.int64), *numbers)

    addresses = {name: number for number, name in enumerate(source.functions)}
    return SimpleNamespace(addresses=addresses, call={"kernel": kernel})


def interpreting(monkeypatch):
    idle = SimpleNamespace(addresses={"post": 0, "check": 0}, call={"serve": None})
    pool = SimpleNamespace(
        run=lambda kernel, frame, threads, _: (
            frame.words.__setitem__(layout.THREADS, threads) or kernel()
        )
    )
    random.seed(0)
    monkeypatch.setattr(machine_code, "compiled", _interpreted)
    monkeypatch.setattr(machine_code, "runtime_code", lambda: idle)
    monkeypatch.setattr(runner, "pool", lambda: pool)


def eager_threads(monkeypatch):
    """Share even the smallest pass among three threads."""
    for name, value in {"THIN_WORK": 0, "WIDE_WORK": 30, "WAKE": 0}.items():
        monkeypatch.setattr(runner, name, value)
    for name, value in {"NEAR": 2, "PACKED": 3, "WORTH_PACKING": 0, "WORTH_APART": 8}.items():
        monkeypatch.setattr(products, name, value)
    monkeypatch.setattr(runner, "thread_count", lambda: 3)


@pytest.fixture
def threaded(monkeypatch):
    eager_threads(monkeypatch)


@pytest.fixture
def interpreted(monkeypatch, threaded):
    interpreting(monkeypatch)


@pytest.fixture(autouse=True)
def engine_name():
    """These tests choose their own engines."""
