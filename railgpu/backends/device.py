"""A GPU as the CUDA back end uses it. Every call to CuPy, and to numba-cuda's host side, is in this file.

CuPy owns the memory. Both packages work on CUDA's default stream, so their operations run in order.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np
from numba import cuda

from railgpu_kernels.layout import Array


class DeviceArray:
    """A zeroed array on the device, stored with the first index varying fastest.

    It is allocated as bytes, since CuPy has no record types. `view` is what a kernel is given.
    """

    def __init__(self, device: "Device", shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
        self._device, self._shape, self._dtype = device, shape, dtype
        # Never a single row: numba would call that C-contiguous, and compile the kernel a second time.
        self._stored = (max(2, shape[0]), *shape[1:]) if len(shape) > 1 else shape
        self._bytes = device.xp.zeros(prod(self._stored) * dtype.itemsize, np.uint8)
        self.view = device.view(self._bytes, self._stored, dtype)

    def write(self, values: Array) -> None:
        """Fill the first rows."""
        whole = np.zeros(self._stored, self._dtype, order="F")
        whole[: len(values)] = values
        self._bytes[...] = self._device.xp.asarray(whole.ravel("K").view(np.uint8))

    def read(self) -> Array:
        return self._device.to_host(self._bytes).view(self._dtype).reshape(self._stored, order="F")[: self._shape[0]]

    def read_row(self, row: int) -> Array:
        """Only that row crosses the bus."""
        return self._device.to_host(self._bytes.view(self._dtype)[row :: self._stored[0]])


class Device:
    """One GPU."""

    def __init__(self, number: int) -> None:
        import cupy

        self.xp, self.number = cupy, number
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.name = f"GPU {number}, {properties['name'].decode()}"
        self.multiprocessors = int(properties["multiProcessorCount"])
        self.capability = (int(properties["major"]), int(properties["minor"]))

    @contextmanager
    def current(self) -> Iterator[None]:
        """Make this the calling thread's device, in both packages."""
        with self.xp.cuda.Device(self.number), self.xp.cuda.Stream.null, cuda.gpus[self.number]:
            yield

    def free_memory(self) -> int:
        self.release_memory()
        return self.xp.cuda.runtime.memGetInfo()[0]

    def release_memory(self) -> None:
        self.xp.get_default_memory_pool().free_all_blocks()

    def view(self, memory: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
        """`memory` as numba's kind of device array, made once and not at every launch."""
        owned = cuda.as_cuda_array(memory, sync=False).gpu_data
        strides = tuple(dtype.itemsize * prod(shape[:axis]) for axis in range(len(shape)))
        return cuda.devicearray.DeviceNDArray(shape, strides, dtype, gpu_data=owned)

    def to_host(self, array: Any) -> Array:
        return self.xp.asnumpy(array)

    def launch(self, kernel: Any, blocks: int, threads: int, shared_bytes: int, *arguments: Any) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "(?s).*Grid size")  # a small grid is the user's choice of chains
            kernel[blocks, threads, 0, shared_bytes](*arguments)

    def synchronize(self) -> None:
        """Wait for the launches; this is where their errors surface."""
        cuda.synchronize()


class SimulatedDevice(Device):
    """numba's simulator, with NumPy in CuPy's place."""

    def __init__(self, number: int) -> None:
        self.xp, self.number = np, number
        self.name, self.multiprocessors, self.capability = "numba's CUDA simulator", 1, (7, 0)

    @contextmanager
    def current(self) -> Iterator[None]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "overflow encountered")  # the random numbers wrap around on purpose
            yield

    def free_memory(self) -> int:
        return 2**30

    def release_memory(self) -> None:
        pass

    def view(self, memory: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
        return memory.view(dtype).reshape(shape, order="F")

    def to_host(self, array: Any) -> Array:
        return np.array(array)
