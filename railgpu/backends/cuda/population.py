"""A population's arrays on the device, and the launches that work on them."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from railgpu.backends.base import Tally, Workload, swapped
from railgpu.backends.cuda.device import Device, DeviceArray
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu_kernels.state.layout import Array, Arrays
from railgpu_kernels.state.settings import REPORT, Population
from railgpu_kernels.targets import cuda as kernels
from railgpu_kernels.targets.tiles import WARP, WORD_BYTES, Scratch, words_per_chain

SUBTOTALS = 128

Span = tuple[int, int]


def bytes_per_chain(arrays: Arrays, workload: Workload) -> int:
    return workload.bytes_per_chain(arrays) + words_per_chain(arrays) * WORD_BYTES


class DevicePopulation:
    """Use it only while the device is current. `stack` frees it."""

    def __init__(self, device: Device, arrays: Arrays, workload: Workload, stack: ExitStack) -> None:
        self._device, self._stack, self._host_arrays = device, stack, arrays
        fields: list[Any] = [self._uploaded(field).view if isinstance(field, np.ndarray) else field for field in arrays]
        self._arrays = Arrays(*fields)
        whole_tiles = -(-workload.chains // WARP) * WARP
        scratch = self._zeros((whole_tiles * words_per_chain(arrays),), np.dtype(np.int64))
        self._scratch = Scratch(scratch.view, scratch.view_as(np.dtype(np.uint16)))
        self._subtotals, self._total = (
            self._zeros((min(SUBTOTALS, workload.chains),), REPORT),
            self._zeros((1,), REPORT),
        )
        self.buffers: Any = workload.allocate(arrays, self._zeros)

    def _zeros(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> DeviceArray:
        array = DeviceArray(self._device, shape, dtype)
        self._stack.callback(array.free)
        return array

    def _uploaded(self, table: Array) -> DeviceArray:
        array = self._zeros(table.shape, table.dtype)
        array.write(table)
        return array

    def swap(self) -> None:
        self.buffers = swapped(self.buffers)

    def launch(self, kernel: Any, shape: LaunchShape, settings: Any, chains: Span, steps: Span) -> None:
        blocks = max(1, -(-(chains[1] - chains[0]) // shape.chains_per_block))
        population = Population(*(array.view for array in self.buffers))
        arguments = self._arrays, self._scratch, shape.placement, settings, population, chains, steps
        self._device.launch(kernel, blocks, shape.threads, shape.shared_bytes(self._host_arrays), *arguments)

    def add_up(self) -> Tally:
        """Waits for all launches."""
        for reports, totals in ((self.buffers.reports, self._subtotals), (self._subtotals, self._total)):
            self._device.launch(kernels.add_up_reports, 1, len(totals.view), 0, reports.view, totals.view)
        return Tally(*self._total.read().item(0))
