"""A workload's arrays on the device, and the launches that work on them."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from railgpu.backends.base import Workload, bytes_allocated_by
from railgpu.backends.cuda.device import Device, DeviceArray
from railgpu.backends.cuda.shapes import LaunchShape
from railgpu_kernels.core.arrays import WORD, Allocate, Array
from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.core.programs import ChainProgram, LaneProgram, Program
from railgpu_kernels.core.turns import subproblem_count
from railgpu_kernels.targets.cuda_lanes import Tiles

Span = tuple[int, int]


class Kernel(NamedTuple):
    """A program on the device. For one in lanes, `function` is its annealing."""

    program: Program
    function: Any


def device_bytes(arrays: Any, workload: Workload) -> int:
    """Return how much of the device's memory the workload takes, apart from the problem's own arrays."""
    return workload.total_bytes(arrays) + bytes_allocated_by(lambda zeros: _allocate_work(arrays, workload, zeros))


def _allocate_work(arrays: Any, workload: Workload, zeros: Allocate) -> dict[str, Any]:
    """Return the threads' own arrays for each program. Those in lanes take turns in the same tiles."""
    in_lanes = [program for program in workload.programs if isinstance(program, LaneProgram)]
    words = {program.name: program.tile_words(arrays) for program in in_lanes}
    whole_warps = -(-workload.chains // WARP) * WARP
    tiles: Any = zeros((max([1, *words.values()]) * whole_warps,), WORD) if in_lanes else None
    work: dict[str, Any] = {name: Tiles(tiles, count) for name, count in words.items()}
    for program in workload.programs:
        if isinstance(program, ChainProgram):
            work[program.name] = program.workspace.allocate(arrays, workload.chains, zeros)
    return work


class DeviceMemory:
    """Use it only while the device is current. `stack` frees it."""

    def __init__(self, device: Device, arrays: Any, workload: Workload, stack: ExitStack) -> None:
        self._device = device
        self._stack = stack
        self._arrays = arrays._make(self._uploaded(each) if isinstance(each, np.ndarray) else each for each in arrays)
        self._work = {name: _views(work) for name, work in _allocate_work(arrays, workload, self._zeros).items()}
        self.by_program = workload.allocate(arrays, self._zeros)
        self._views = {name: _views(memory) for name, memory in self.by_program.items()}

    def _zeros(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> DeviceArray:
        array = DeviceArray(self._device, shape, dtype)
        self._stack.callback(array.free)
        return array

    def _uploaded(self, table: Array) -> Any:
        array = self._zeros(table.shape, table.dtype)
        array.write(table)
        return array.view

    def write_inputs(self, program: Program, inputs: Any) -> None:
        for target, source in zip(self.by_program[program.name].inputs, inputs, strict=True):
            target.write(source)

    def read_outputs(self, program: Program, used_length: Callable[[int], int]) -> Any:
        """Wait for all launches, and download of each output as much as that function says of its length."""
        outputs = self.by_program[program.name].outputs
        return outputs._make(each.read(0, used_length(len(each))) for each in outputs)

    def launch(self, kernel: Kernel, shape: LaunchShape, settings: Any, chains: Span, steps: Span) -> None:
        name = kernel.program.name
        blocks = max(1, -(-(chains[1] - chains[0]) // shape.chains_per_block))
        arguments = self._arrays, self._views[name], settings, self._work[name], shape.chains_per_warp, chains, steps
        self._device.launch(kernel.function, blocks, shape.threads, *arguments)

    def launch_stage(self, program: Program, function: Any, settings: Any) -> None:
        """Launch a thread for each subproblem, in small blocks, which spread over the multiprocessors."""
        blocks = max(1, -(-subproblem_count(settings.turns) // WARP))
        self._device.launch(function, blocks, WARP, self._arrays, self._views[program.name], settings)


def _views(value: Any) -> Any:
    """Return the same, with what a kernel is given in place of each of our arrays, in named tuples too."""
    if isinstance(value, DeviceArray):
        return value.view
    if isinstance(value, tuple):
        return type(value)(*map(_views, value))
    return value
