"""A GPU as the CUDA back end uses it. Every call to CuPy, and to numba-cuda's host side, is in this file.

numba-cuda holds the context and launches; CuPy allocates and copies, on whichever device's context is current. Both
work on the calling thread's own stream: its operations run in order, and beside those of other threads. Three things
of CuPy's are avoided:

- `with cupy.cuda.Device(n)`, which on leaving selects the previous device, and so opens GPU 0;
- its memory pools, which free their blocks at exit, with no context current, and so open GPU 0;
- anything for which it compiles a kernel, which needs CUDA's headers and a cache in the home folder.
"""

import atexit
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numba import cuda

from railgpu.backends.cuda.shapes import Multiprocessors
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.targets.cache import cache_folder

_until_the_end = ExitStack()  # never closed
_filtering_warnings = threading.Lock()  # the filters belong to the whole process


class DeviceArray:
    """A zeroed array on the device.

    It is allocated as bytes, since CuPy has no record types. `view` is what a kernel is given.
    """

    def __init__(self, device: "Device", shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        self._device = device
        self._shape = shape
        self._dtype = dtype
        self._row_bytes = prod(shape[1:]) * dtype.itemsize
        self._bytes = device.allocate(shape[0] * self._row_bytes)
        self.view = device.view(self._bytes, shape, dtype)

    def __len__(self) -> int:
        return self._shape[0]

    def write(self, values: Array) -> None:
        """Fill the first rows."""
        self._device.upload(self._bytes, values.ravel().view(np.uint8))

    def read(self, first: int, stop: int) -> Array:
        """Return those rows. Only they cross the bus."""
        content = self._device.download(self._bytes[first * self._row_bytes : stop * self._row_bytes])
        return content.view(self._dtype).reshape(-1, *self._shape[1:])

    def free(self) -> None:
        self._device.free(self._bytes)


def _import_cupy() -> Any:
    """Its import makes a cache folder at home, and fails where it cannot. There it is given ours instead."""
    try:
        Path(os.environ.get("CUPY_CACHE_DIR") or "~/.cupy/kernel_cache").expanduser().mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        os.environ["CUPY_CACHE_DIR"] = str(cache_folder() or Path.cwd())
    import cupy

    return cupy


class Device:
    """One GPU, which stays open until the process ends. Call the other methods inside `current`."""

    def __init__(self, number: int) -> None:
        self._cupy = _import_cupy()
        self._gpu = cuda.gpus[number]
        # Open it here, since some releases of cuda-core drop the driver's reason when they cannot.
        cuda.cudadrv.driver.driver.cuDevicePrimaryCtxRetain(number)
        with self._gpu:
            self._stream = cuda.per_thread_default_stream()
            # At exit numba-cuda would unload each kernel, and after a device's fault print a traceback for each.
            atexit.register(_until_the_end.enter_context, cuda.current_context().deallocations.disable())
        self._runtime = self._cupy.cuda.runtime
        self._spare_events: list[Any] = []
        self.number = number
        self.model = str(self._gpu.name)
        self.name = f"GPU {number}, {self.model}"
        self.capability: tuple[int, ...] = tuple(self._gpu.compute_capability)
        self.multiprocessors = Multiprocessors(
            self._gpu.MULTIPROCESSOR_COUNT,
            self._gpu.MAX_REGISTERS_PER_MULTIPROCESSOR,
            self._gpu.MAX_THREADS_PER_MULTIPROCESSOR,
            self._gpu.MAX_BLOCKS_PER_MULTIPROCESSOR,
        )

    @contextmanager
    def current(self) -> Iterator[None]:
        """Make this the calling thread's device, in both packages."""
        with self._gpu, self._cupy.cuda.Stream.ptds:
            yield

    def free_memory(self) -> int:
        return self._runtime.memGetInfo()[0]

    def allocate(self, size: int) -> Any:
        """So many zero bytes, which stay until they are given to `free`."""
        gpu = self._cupy.cuda
        pointer = gpu.MemoryPointer(gpu.UnownedMemory(gpu.runtime.malloc(size), size, self, self.number), 0)
        pointer.memset_async(0, size)
        return self._cupy.ndarray(size, np.uint8, pointer)

    def free(self, memory: Any) -> None:
        self._runtime.free(memory.data.ptr)

    def view(self, memory: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
        """`memory` as numba's kind of device array, made once and not at every launch."""
        owned = cuda.as_cuda_array(memory, sync=False).gpu_data
        strides = tuple(dtype.itemsize * prod(shape[axis + 1 :]) for axis in range(len(shape)))
        return cuda.devicearray.DeviceNDArray(shape, strides, dtype, gpu_data=owned)

    def upload(self, memory: Any, values: Array) -> None:
        """`values` is not page-locked, so the driver has taken its copy when this returns."""
        memory.data.copy_from_host_async(values.ctypes.data, values.nbytes)

    def download(self, memory: Any) -> Array:
        """It first waits for all launches, so this is where their errors surface."""
        values = np.empty(memory.nbytes, np.uint8)
        stream = self._cupy.cuda.Stream.ptds
        stream.synchronize()
        memory.data.copy_to_host_async(values.ctypes.data, values.nbytes)
        stream.synchronize()
        return values

    def compiler_version(self) -> tuple[int, int]:
        return cuda.runtime.get_version()

    def registers_of(self, kernel: Any) -> int:
        """For each thread, of a kernel that has been launched."""
        return max(kernel.get_regs_per_thread().values())

    def launch(self, kernel: Any, blocks: int, threads: int, *arguments: Any) -> None:
        """Returns without waiting for the kernel."""
        with _filtering_warnings, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?s).*Grid size")  # a small grid is the user's choice of chains
            configured = kernel[blocks, threads, self._stream]
        configured(*arguments)

    def mark(self) -> Any:
        """A mark behind the launches so far, to be given once to `seconds_between`."""
        try:
            event = self._spare_events.pop()
        except IndexError:
            event = cuda.event()
        event.record(self._stream)
        return event

    def seconds_between(self, earlier: Any, later: Any) -> float:
        """Wait until the device has passed both marks."""
        later.synchronize()
        seconds = earlier.elapsed_time(later) / 1000
        self._spare_events += earlier, later
        return seconds
