"""A population's arrays on the device, and the launches that work on them."""

from contextlib import ExitStack
from typing import Any

import numpy as np

from railgpu.backends.base import Shape, Tally, turned
from railgpu.backends.cuda.device import Device, DeviceArray
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu_kernels.state.layout import Array, Yard
from railgpu_kernels.state.settings import REPORT, Population
from railgpu_kernels.targets import cuda as kernels
from railgpu_kernels.targets.tiles import WARP, WORD_BYTES, Scratch, words_per_chain

SUBTOTALS = 128

Span = tuple[int, int]


def bytes_per_chain(yard: Yard, shape: Shape) -> int:
    return shape.bytes_per_chain(yard) + words_per_chain(yard) * WORD_BYTES


class DevicePopulation:
    """Use it only while the device is current. `stack` frees it."""

    def __init__(self, device: Device, yard: Yard, shape: Shape, stack: ExitStack) -> None:
        self._device, self._stack, self._host_yard = device, stack, yard
        fields: list[Any] = [self._uploaded(field).view if isinstance(field, np.ndarray) else field for field in yard]
        self._yard = Yard(*fields)
        whole_tiles = -(-shape.chains // WARP) * WARP
        scratch = self._zeros((whole_tiles * words_per_chain(yard),), np.dtype(np.int64))
        self._scratch = Scratch(scratch.view, scratch.view_as(np.dtype(np.uint16)))
        self._subtotals, self._total = self._zeros((min(SUBTOTALS, shape.chains),), REPORT), self._zeros((1,), REPORT)
        self.arrays: Any = shape.allocate(yard, self._zeros)

    def _zeros(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> DeviceArray:
        array = DeviceArray(self._device, shape, dtype)
        self._stack.callback(array.free)
        return array

    def _uploaded(self, table: Array) -> DeviceArray:
        array = self._zeros(table.shape, table.dtype)
        array.write(table)
        return array

    def turn(self) -> None:
        self.arrays = turned(self.arrays)

    def launch(self, kernel: Any, shape: LaunchShape, rules: Any, chains: Span, steps: Span) -> None:
        blocks = max(1, -(-(chains[1] - chains[0]) // shape.chains_per_block))
        population = Population(*(array.view for array in self.arrays))
        arguments = self._yard, self._scratch, shape.placement, rules, population, chains, steps
        self._device.launch(kernel, blocks, shape.threads, shape.shared_bytes(self._host_yard), *arguments)

    def add_up(self) -> Tally:
        """Waits for all launches."""
        for reports, totals in ((self.arrays.reports, self._subtotals), (self._subtotals, self._total)):
            self._device.launch(kernels.add_up_reports, 1, len(totals.view), 0, reports.view, totals.view)
        return Tally(*self._total.read().item(0))
