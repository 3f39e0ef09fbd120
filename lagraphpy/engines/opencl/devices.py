"""The OpenCL devices: which are chosen, what each can do, and its memory and programs."""

from __future__ import annotations

import ctypes
import math
import mmap
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..._core.cache import process_lock
from ..._core.doubts import warn
from ..._core.extras import require
from ...errors import DeviceError, InputError
from ..registry import NoKernel

cl: Any = require("pyopencl", "opencl", 'the engine "opencl"')
tools: Any = require("pyopencl.tools", "opencl", 'the engine "opencl"')

Buffer = Any

MOST_GROUPS = 1024  # of one launch; each leaves its part of a reduction for one work item to add
MOST_INDEX = 2**31 - 2**24  # kernels count in 32 bits, and may overshoot by a whole launch
HUGE_PAGE = 1 << 21
SPARE = 1 << 28  # bytes of freed buffers that are kept for the next call
# Mesa's llvmpipe ends every loop, without a word, once a work item has made so many turns in all.
LLVMPIPE_TURNS = 65535
FLOAT64, ATOMICS64 = "cl_khr_fp64", "cl_khr_int64_base_atomics"
NO_DRIVER = (
    "there is no OpenCL device: install your GPU's OpenCL driver, or one for the CPU such as PoCL "
    "(pocl-opencl-icd on Debian and Ubuntu)"
)


class FallBackWarning(UserWarning):
    """A step runs on SuiteSparse for want of something that another device might have."""


class Grid(NamedTuple):
    """How a kernel spreads over a device. All are powers of two."""

    lanes: int  # work items in a group
    chunk: int  # entries that a group takes at a time
    long: int  # a longer row is read by a whole group
    groups: int


GPU_GRID = Grid(128, 512, 32, MOST_GROUPS)
# A core gains nothing from lanes, and pays for their barriers. It likes long runs of memory.
CPU_GRID = Grid(1, 1024, 0, 64)


FILL_CHUNK = 4096  # values that a work group fills: within the turns that any device allows a loop
WORDS = {1: "uchar", 2: "ushort", 4: "uint", 8: "ulong", 16: "ulong2"}  # by their bytes
FILL = """
kernel void fill(global {word} *out, {word} value, int count) {{
    size_t start = get_group_id(0) * {chunk}, stop = start + {chunk};
    if (stop > count) stop = count;
    for (size_t i = start + get_local_id(0); i < stop; i += get_local_size(0)) out[i] = value;
}}
"""


class Device:
    """One device with a queue of its own, on which commands run in order.

    Attributes
    ----------
    memory, largest : int
        The bytes that may be used in all, and in one buffer.
    most_turns : float
        How many turns of its loops a work item may make.
    uploads : dict
        What `matrices` keeps here between calls. It is dropped when memory runs short.
    """

    def __init__(self, device: Any) -> None:
        self.name, extensions = device.name.strip(), device.extensions.split()
        self.float64 = FLOAT64 in extensions
        self.atomics64 = ATOMICS64 in extensions
        self.memory = min(device.global_mem_size, _memory_limit())
        self.largest = min(device.max_mem_alloc_size, self.memory, 4 * MOST_INDEX)
        self.most_turns = LLVMPIPE_TURNS if "llvmpipe" in self.name else math.inf
        self.uploads: dict[Any, Any] = {}
        self._device, self._pid = device, os.getpid()
        self._context = cl.Context([device])
        self.grid = _grid_of(self._context, device, self.most_turns)
        self._is_host = self.grid.lanes == 1
        self._queue = cl.CommandQueue(self._context)
        self._pool = tools.MemoryPool(tools.ImmediateAllocator(self._queue))
        self._programs: dict[str, dict[str, Any]] = {}
        self._locks: dict[int, Any] = {}

    @property
    def is_inherited(self) -> bool:
        return self._pid != os.getpid()

    def unable(self, reason: str) -> NoKernel:
        """The fall-back for a limit of the device. It warns, as an algorithm hides its steps."""
        because = f"because the OpenCL device {self.name} {reason}"
        warn(f"a step runs on SuiteSparse, {because}", FallBackWarning)
        return NoKernel(f"the device {reason}")

    def check_turns(self, turns: float) -> None:
        if turns >= self.most_turns:
            raise self.unable(f"ends loops after {self.most_turns:,} turns, too few for this graph")

    @contextmanager
    def working(self) -> Iterator[None]:
        """A block that uses the device, and leaves it idle: a driver may crash at exit if not."""
        if self.is_inherited:
            raise _forked()
        try:
            try:
                yield
            finally:
                self.finish()
        except cl.Error as error:
            raise DeviceError(f"the OpenCL device {self.name} failed: {error}") from error

    # Programs.

    def build(self, text: str) -> dict[str, Any]:
        """The kernels of a program by name. The driver or PyOpenCL keeps them on disk as well."""
        with process_lock(self._locks):
            if text not in self._programs:
                self._programs[text] = self._built(text)
            return self._programs[text]

    def _built(self, text: str) -> dict[str, Any]:
        device, asked = self._device, cl.kernel_work_group_info
        exact = device.single_fp_config & cl.device_fp_config.CORRECTLY_ROUNDED_DIVIDE_SQRT
        options = ["-w", *["-cl-fp32-correctly-rounded-divide-sqrt"] * bool(exact)]
        try:
            with warnings.catch_warnings():  # some compilers chatter even when all is well
                warnings.simplefilter("ignore", cl.CompilerWarning)
                kernels = cl.Program(self._context, text).build(options).all_kernels()
        except cl.Error as error:
            raise self.unable(f"could not build its kernels: {error}") from error
        for kernel in kernels:
            if (
                kernel.get_work_group_info(asked.WORK_GROUP_SIZE, device) < self.grid.lanes
                or kernel.get_work_group_info(asked.LOCAL_MEM_SIZE, device) > device.local_mem_size
            ):
                raise self.unable("has work groups too small for its kernels")
        return {kernel.function_name: kernel for kernel in kernels}

    def groups_for(self, entries: int) -> int:
        return min(-(-entries // self.grid.chunk), self.grid.groups)

    def launch(self, kernel: Any, groups: int, *arguments: Buffer | int) -> None:
        lanes = self.grid.lanes
        with process_lock(self._locks):  # a kernel's arguments are shared by all threads
            for at, x in enumerate(arguments):
                kernel.set_arg(at, np.int32(x) if type(x) is int else x)
            cl.enqueue_nd_range_kernel(self._queue, kernel, (groups * lanes,), (lanes,))

    def flush(self) -> None:
        """Have the device start, without waiting for it."""
        self._queue.flush()

    def finish(self) -> None:
        self._queue.finish()

    # Memory.

    def has_room(self, size: int) -> bool:
        return size <= min(self.largest, self.memory - self._pool.active_bytes)

    def empty(self, size: int) -> Buffer:
        """A buffer of so many bytes. Raises `NoKernel` if there is no room."""
        for last_try in (False, True):
            if self.has_room(size):
                self.trim(min(SPARE, self.memory - self._pool.active_bytes - size))
                try:
                    held, buffer = self._pool.managed_bytes, self._pool.allocate(max(size, 16))
                    if self._is_host and size >= HUGE_PAGE and self._pool.managed_bytes != held:
                        self._ask_for_huge_pages(buffer, size)
                    return buffer
                except cl.Error:
                    pass
            if not last_try:
                self.uploads.clear()
        raise self.unable("has too little memory")

    def _ask_for_huge_pages(self, buffer: Buffer, size: int) -> None:
        """As NumPy does for its arrays. Scattered reads otherwise wait for the page table."""
        if sys.platform == "linux":
            view, _ = cl.enqueue_map_buffer(self._queue, buffer, cl.map_flags.READ, 0, size, "u1")
            start = ctypes.c_size_t(view.ctypes.data & -mmap.PAGESIZE)
            ctypes.CDLL(None).madvise(start, ctypes.c_size_t(size), mmap.MADV_HUGEPAGE)
            view.base.release(self._queue)

    def borrow(self, array: np.ndarray) -> Buffer:
        """An input for the current `working` block, which a CPU reads where it lies."""
        if not self._is_host:
            return self.upload(array)
        flags = cl.mem_flags.READ_ONLY | cl.mem_flags.USE_HOST_PTR
        return cl.Buffer(self._context, flags, hostbuf=array)

    def trim(self, most: int = SPARE) -> None:
        """Give the freed buffers back to the driver, if they come to more than `most` bytes."""
        if self._pool.managed_bytes - self._pool.active_bytes > most and not self.is_inherited:
            self._pool.free_held()

    def fill(self, buffer: Buffer, pattern: Any, count: int) -> Buffer:
        """Set `count` values by a kernel. Apple's own fill is faulty, and NVIDIA's from 2 GiB."""
        if count:
            kernel = self.build(FILL.format(word=WORDS[pattern.nbytes], chunk=FILL_CHUNK))["fill"]
            self.launch(kernel, -(-count // FILL_CHUNK), buffer, pattern, int(count))
        return buffer

    def filled(self, pattern: Any, count: int) -> Buffer:
        return self.fill(self.empty(count * pattern.nbytes), pattern, count)

    def write(self, buffer: Buffer, array: np.ndarray) -> Buffer:
        if array.size:
            cl.enqueue_copy(self._queue, buffer, array)
        return buffer

    def upload(self, array: np.ndarray, dtype: Any = None) -> Buffer:
        buffer = self.empty(array.size * np.dtype(dtype or array.dtype).itemsize)
        return self.write(buffer, np.ascontiguousarray(array, dtype))

    def read(self, buffer: Buffer, count: int, dtype: Any) -> np.ndarray:
        array = np.empty(count, dtype)
        if count:
            cl.enqueue_copy(self._queue, array, buffer)
        return array


def _grid_of(context: Any, device: Any, most_turns: float) -> Grid:
    if device.type == cl.device_type.CPU and most_turns == math.inf:
        groups = 1 << (32 * device.max_compute_units - 1).bit_length()
        return CPU_GRID._replace(groups=min(groups, MOST_GROUPS))
    # A device may allow every kernel fewer lanes than it states as its own limit.
    [probe] = cl.Program(context, "kernel void f(global int *a) { *a = 0; }").build().all_kernels()
    widest = probe.get_work_group_info(cl.kernel_work_group_info.WORK_GROUP_SIZE, device)
    lanes = min(GPU_GRID.lanes, 1 << widest.bit_length() - 1)
    return GPU_GRID._replace(lanes=lanes, chunk=GPU_GRID.chunk * lanes // GPU_GRID.lanes)


def _memory_limit() -> float:
    text = os.environ.get("LAGRAPHPY_OPENCL_MEMORY")
    try:
        if 0 < (limit := float(text or "inf")) <= math.inf:
            return limit if limit == math.inf else int(limit)
    except ValueError:
        pass
    raise InputError(f"LAGRAPHPY_OPENCL_MEMORY is a number of bytes, such as 2e9, not {text!r}")


# Choosing.

_opened: dict[tuple[str | None, ...], list[Device]] = {}
_opener: list[int] = []  # the process that started the drivers
_locks: dict[int, Any] = {}


def _forked() -> NoKernel:
    reason = "this process was forked from one that had started OpenCL"
    warn(f'a step runs on SuiteSparse, because {reason}: use "spawn"', FallBackWarning)
    return NoKernel(reason)


def _abandon() -> None:
    """A driver's threads are not copied by a fork, so the child must never wait for them."""
    for devices in _opened.values():
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(devices))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon)


def all_devices() -> dict[str, Any]:
    """PyOpenCL's devices, each by the value of PYOPENCL_CTX that chooses it."""
    _opener[:] = _opener or [os.getpid()]
    found: dict[str, Any] = {}
    try:
        platforms = cl.get_platforms()
    except cl.Error:
        platforms = []
    for p, platform in enumerate(platforms):
        try:
            found |= {f"{p}:{d}": device for d, device in enumerate(platform.get_devices())}
        except cl.Error:  # a driver for hardware that is not there
            continue
    if not found:
        raise DeviceError(NO_DRIVER)
    return found


def wanted_devices() -> list[Any]:
    """Those that PYOPENCL_CTX names, or else the first."""
    first, choice = next(iter(all_devices().values())), os.environ.get("PYOPENCL_CTX")
    if not choice:
        return [first]
    try:
        return list(dict.fromkeys(cl.choose_devices(interactive=False, answers=choice.split(":"))))
    except (cl.Error, RuntimeError) as error:
        raise DeviceError(
            f"PYOPENCL_CTX={choice} names no OpenCL device ({error}): "
            '"lagraphpy devices" lists the choices'
        ) from None


def chosen_devices() -> list[Device]:
    """The wanted devices, which are opened once."""
    if _opener and _opener != [os.getpid()]:
        raise _forked()
    key = os.environ.get("PYOPENCL_CTX"), os.environ.get("LAGRAPHPY_OPENCL_MEMORY")
    with process_lock(_locks):
        if key not in _opened:
            try:
                _opened[key] = [Device(device) for device in wanted_devices()]
            except cl.Error as error:
                raise DeviceError(f"the OpenCL device cannot be opened: {error}") from error
        return _opened[key]


def descriptions() -> list[dict[str, Any]]:
    """What `lagraphpy devices` shows."""
    found, kinds = all_devices(), ("GPU", "ACCELERATOR", "CPU", "CUSTOM", "DEFAULT")
    try:
        wanted = wanted_devices()
    except DeviceError as error:
        warn(str(error))
        wanted = []
    return [
        {
            "choice": choice,
            "chosen": device in wanted,
            "name": device.name.strip(),
            "platform": device.platform.name.strip(),
            "kind": next(kind for kind in kinds if device.type & getattr(cl.device_type, kind)),
            "compute_units": device.max_compute_units,
            "memory": device.global_mem_size,
            "float64": FLOAT64 in device.extensions.split(),
            "atomics64": ATOMICS64 in device.extensions.split(),
        }
        for choice, device in found.items()
    ]
