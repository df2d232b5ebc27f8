"""A population's arrays on the device, and the launches that work on them."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from railgpu.backends.base import Tables, Tally, Workload, contents_of, swapped
from railgpu.backends.cuda.device import Device, DeviceArray
from railgpu.backends.cuda.shapes import Footprint, LaunchShape
from railgpu_kernels.programs.registry import PARTS, SWEEPS, WINDOWS, with_companions
from railgpu_kernels.state.layout import Array, Arrays
from railgpu_kernels.state.parts import VISIT
from railgpu_kernels.state.settings import REPORT, Proposals
from railgpu_kernels.state.windows import LEG
from railgpu_kernels.targets import cuda as kernels
from railgpu_kernels.targets.tiles import WARP, WORD_BYTES, Scratch

SUBTOTALS = 128

Span = tuple[int, int]


class Kernel(NamedTuple):
    """A program on the device."""

    program: str
    function: Any
    footprint: Footprint


def bytes_per_chain(arrays: Arrays, workload: Workload) -> int:
    return workload.bytes_per_chain(arrays) + _scratch_words(arrays, workload) * WORD_BYTES


def _scratch_words(arrays: Arrays, workload: Workload) -> int:
    """For each chain. The programs take turns in it."""
    return max(max(1, -(-Footprint.of(name, arrays).work // WORD_BYTES)) for name in with_companions(workload.program))


class DevicePopulation:
    """Use it only while the device is current. `stack` frees it."""

    def __init__(self, device: Device, arrays: Arrays, workload: Workload, stack: ExitStack) -> None:
        self._device, self._stack = device, stack
        fields: list[Any] = [self._uploaded(field).view if isinstance(field, np.ndarray) else field for field in arrays]
        self._arrays = Arrays(*fields)
        whole_tiles = -(-workload.chains // WARP) * WARP
        scratch = self._zeros((whole_tiles * _scratch_words(arrays, workload),), np.dtype(np.int64))
        self._scratch = Scratch(scratch.view, scratch.view_as(np.dtype(np.uint16)))
        self._own_scratch = {
            PARTS: scratch.view_as(VISIT),
            SWEEPS: scratch.view_as(np.dtype(np.int32)),
            WINDOWS: scratch.view_as(LEG),
        }
        self._subtotals = self._zeros((min(SUBTOTALS, workload.chains),), REPORT)
        self._total = self._zeros((1,), REPORT)
        self.buffers: Any = workload.allocate(arrays, self._zeros)
        shared = arrays._replace(quantiles=self._arrays.quantiles, halt=self._arrays.halt)
        self._tables: dict[str, Any] = workload.allocate_tables(shared, self._zeros)
        self._proposals: Any = workload.allocate_proposals(arrays, self._zeros)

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

    def write_tables(self, program: str, tables: Tables) -> None:
        for target, source in zip(self._tables[program], contents_of(tables), strict=False):
            target.write(source)

    def proposals(self) -> Proposals:
        """Waits for all launches."""
        return Proposals(*(array.read() for array in self._proposals))

    def launch(self, kernel: Kernel, shape: LaunchShape, settings: Any, chains: Span, steps: Span) -> None:
        blocks = max(1, -(-(chains[1] - chains[0]) // shape.chains_per_block))
        if kernel.program in self._tables:
            tables, scratch, results = self._tables[kernel.program], self._own_scratch[kernel.program], self._proposals
        else:
            tables, scratch, results = self._arrays, self._scratch, self.buffers
        arguments = _views(tables), scratch, shape.placement, settings, _views(results), chains, steps
        self._device.launch(kernel.function, blocks, shape.threads, shape.shared_bytes(kernel.footprint), *arguments)

    def add_up(self) -> Tally:
        """Waits for all launches."""
        for reports, totals in ((self.buffers.reports, self._subtotals), (self._subtotals, self._total)):
            self._device.launch(kernels.add_up_reports, 1, len(totals.view), 0, reports.view, totals.view)
        return Tally(*self._total.read().item(0))


def _views(record: Any) -> Any:
    """The same named tuple, with what a kernel is given in place of each of our arrays."""
    return record._make(field.view if isinstance(field, DeviceArray) else field for field in record)
