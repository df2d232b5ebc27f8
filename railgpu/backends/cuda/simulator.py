"""numba's simulator as a device, with NumPy in CuPy's place. It interprets the kernels as Python."""

import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any

import numpy as np

from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.shapes import LaunchShape, Multiprocessors
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.lanes import WARP

SIMULATED_SHAPE = LaunchShape(WARP, WARP)  # it starts a thread for each lane, so none should be idle


class SimulatedDevice(Device):
    def __init__(self, number: int) -> None:
        self.number = number
        self.capability = (7, 5)
        self._stream = 0
        self.name = self.model = "numba's CUDA simulator"
        self.multiprocessors = Multiprocessors(1, registers=2**16, threads=1024, blocks=32)

    @contextmanager
    def current(self) -> Iterator[None]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "overflow encountered")  # the random numbers wrap around on purpose
            yield

    def free_memory(self) -> int:
        return 2**30

    def allocate(self, size: int) -> Any:
        return np.zeros(size, np.uint8)

    def free(self, memory: Any) -> None:
        pass

    def view(self, memory: Any, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
        return memory[: prod(shape) * dtype.itemsize].view(dtype).reshape(shape)

    def upload(self, memory: Any, values: Array) -> None:
        memory[: len(values)] = values

    def download(self, memory: Any) -> Array:
        return memory.copy()

    def registers_of(self, kernel: Any) -> int:
        return 255

    def mark(self) -> Any:
        return time.perf_counter()

    def seconds_between(self, earlier: Any, later: Any) -> float:
        return later - earlier
