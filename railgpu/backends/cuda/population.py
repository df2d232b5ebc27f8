"""A population's arrays on the device, and the launches that work on them."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from railgpu.backends.base import Tally, Workload, contents_of, swapped, used_length
from railgpu.backends.cuda.device import Device, DeviceArray
from railgpu.backends.cuda.shapes import Footprint, LaunchShape
from railgpu_kernels.core.arrays import WORD, Array
from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.core.turns import subproblem_count
from railgpu_kernels.state.layout import Arrays
from railgpu_kernels.state.settings import REPORT, Proposals
from railgpu_kernels.state.windows import LEG, WindowTables
from railgpu_kernels.targets import cuda as kernels
from railgpu_kernels.targets.cuda_lanes import Tiles
from railgpu_kernels.targets.tiles import WORD_BYTES, Scratch

SUBTOTALS = 128

Span = tuple[int, int]


class Kernel(NamedTuple):
    """A program on the device."""

    program: str
    function: Any
    footprint: Footprint


def device_bytes(arrays: Arrays, workload: Workload) -> int:
    return workload.total_bytes(arrays) + _scratch_words(arrays, workload) * WORD_BYTES


def _scratch_words(arrays: Arrays, workload: Workload) -> int:
    """Return the 64-bit words for the tiles of all chains, in whole warps. The programs take turns in them."""
    in_lanes = [program.tile_words(arrays) * WORD.itemsize for program in workload.lane_programs]
    bytes_per_chain = max(1, Footprint.of(workload.program, arrays).work, *in_lanes)
    return -(-workload.chains // WARP) * WARP * -(-bytes_per_chain // WORD_BYTES)


class DevicePopulation:
    """Use it only while the device is current. `stack` frees it."""

    def __init__(self, device: Device, arrays: Arrays, workload: Workload, stack: ExitStack) -> None:
        self._device = device
        self._stack = stack
        self._capacity = workload.capacity
        fields: list[Any] = [self._uploaded(field).view if isinstance(field, np.ndarray) else field for field in arrays]
        self._arrays = Arrays(*fields)
        scratch = self._zeros((_scratch_words(arrays, workload),), np.dtype(np.int64))
        self._scratch = Scratch(scratch.view, scratch.view_as(np.dtype(np.uint16)))
        self._subtotals = self._zeros((min(SUBTOTALS, workload.chains),), REPORT)
        self._total = self._zeros((1,), REPORT)
        self.buffers: Any = workload.allocate(arrays, self._zeros)
        self._lanes = workload.allocate_lanes(arrays, self._zeros)
        self._tiles = {
            each.name: Tiles(scratch.view_as(WORD), each.tile_words(arrays)) for each in workload.lane_programs
        }
        shared = arrays._replace(quantiles=self._arrays.quantiles, halt=self._arrays.halt)
        self._windows: Any = workload.allocate_windows(shared, self._zeros)
        self._window_legs = scratch.view_as(LEG)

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

    def write_inputs(self, program: str, inputs: Any) -> None:
        """Upload the inputs of a round in lanes."""
        for target, source in zip(self._lanes[program].inputs, inputs, strict=True):
            target.write(source)

    def outputs(self, program: str, settings: Any) -> Any:
        """Download as much as that round in lanes has written. Waits for all launches."""
        outputs = self._lanes[program].outputs
        return outputs._make(each.read_first(used_length(len(each.view), self._capacity, settings)) for each in outputs)

    def write_windows(self, tables: WindowTables) -> None:
        for target, source in zip(self._windows.tables, contents_of(tables), strict=False):
            target.write(source)

    def proposals(self) -> Proposals:
        """Waits for all launches."""
        return Proposals(*(array.read() for array in self._windows.proposals))

    def launch(self, kernel: Kernel, shape: LaunchShape, settings: Any, chains: Span, steps: Span) -> None:
        blocks = max(1, -(-(chains[1] - chains[0]) // shape.chains_per_block))
        tables: Any = self._arrays
        scratch: Any = self._scratch
        results = self.buffers
        if kernel.program in self._lanes:
            scratch = self._tiles[kernel.program]
            results = self._lanes[kernel.program]
        elif self._windows:
            tables, results = self._windows
            scratch = self._window_legs
        arguments = _views(tables), scratch, shape.placement, settings, _views(results), chains, steps
        self._device.launch(kernel.function, blocks, shape.threads, shape.shared_bytes(kernel.footprint), *arguments)

    def launch_stage(self, program: str, function: Any, settings: Any) -> None:
        """Launch a thread for each subproblem, in small blocks, which spread over the multiprocessors."""
        blocks = max(1, -(-subproblem_count(settings.turns) // WARP))
        self._device.launch(function, blocks, WARP, 0, self._arrays, _views(self._lanes[program]), settings)

    def add_up(self) -> Tally:
        """Waits for all launches."""
        for reports, totals in ((self.buffers.reports, self._subtotals), (self._subtotals, self._total)):
            self._device.launch(kernels.add_up_reports, 1, len(totals.view), 0, reports.view, totals.view)
        return Tally(*self._total.read().item(0))


def _views(value: Any) -> Any:
    """Return the same, with what a kernel is given in place of each of our arrays, in named tuples too."""
    if isinstance(value, DeviceArray):
        return value.view
    if isinstance(value, tuple):
        return type(value)(*map(_views, value))
    return value
