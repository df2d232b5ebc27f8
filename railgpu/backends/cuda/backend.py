"""A GPU as a back end: its kernels, how many chains suit it, and whether they fit."""

from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from railgpu.backends.base import Backend, Workload, most_that_fit
from railgpu.backends.compiling import compile_aside
from railgpu.backends.cuda.chains import CudaChains
from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.failures import UnavailableError, device_errors
from railgpu.backends.cuda.memory import DeviceMemory, Kernel, device_bytes
from railgpu.backends.cuda.probe import simulated
from railgpu.backends.cuda.shapes import LaunchShape, Occupancy
from railgpu.backends.cuda.simulator import SIMULATED_SHAPE, SimulatedDevice
from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.core.programs import LaneProgram, Program
from railgpu_kernels.targets import cuda as kernels
from railgpu_kernels.targets import cuda_lanes

# For each warp that the device could hold. With more, each chain gets less far: those that branch apart wait for each
# other, and the tiles of those in lockstep crowd each other out of the caches.
DEFAULT_CHAINS_PER_WARP = 8
RESERVE_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Cuda(Backend):
    device: Device
    launch_shape: LaunchShape | None = None  # None to let the device choose
    runs: int = 1  # that share the device, each in a thread of its own
    name = "cuda"

    @property
    def description(self) -> str:
        return self.device.name

    def occupancy(self, program: Program) -> Occupancy:
        """Return what this run's share of the device holds of the program. That loads its kernels."""
        whole = self.device.multiprocessors
        share = whole._replace(number=max(1, whole.number // self.runs))
        return Occupancy(share, _loaded(self.device, program).registers, isinstance(program, LaneProgram))

    def default_chains(self, arrays: Any, programs: tuple[Program, ...]) -> int:
        """Return some for each warp that the device can hold, as far as half of its free memory allows."""
        filling = DEFAULT_CHAINS_PER_WARP * self.occupancy(programs[0]).warps
        return max(1, self._room(arrays, Workload(programs, filling), share=2 * self.runs))

    def open(self, arrays: Any, workload: Workload) -> CudaChains:
        # The kernels are loaded first, since they take memory too.
        loaded = {_loaded(self.device, program).kernel: self.occupancy(program) for program in workload.programs}
        if workload.chains > (fit := self._room(arrays, workload)):
            cure = f"use {fit:,} or fewer" if fit else "end the other programs on it, or choose another device"
            raise UnavailableError(
                f"{workload.chains:,} chains do not fit in the free memory of {self.description}; {cure}"
            )
        with device_errors("allocating memory"), self.device.current():
            return CudaChains(self.device, arrays, workload, loaded, self.launch_shape, is_alone=self.runs == 1)

    def _room(self, arrays: Any, workload: Workload, share: int = 1) -> int:
        """How many of the workload's chains fit in one `share`-th of the free memory."""

        def bytes_for(chains: int) -> int:
            return device_bytes(arrays, workload._replace(chains=chains))

        with device_errors("allocating memory"), self.device.current():
            return most_that_fit(bytes_for, (self.device.free_memory() - RESERVE_BYTES) // share, workload.chains)


@cache
def gpu_backend(number: int) -> Cuda:
    """Opens that GPU, and no other."""
    if simulated():
        return Cuda(SimulatedDevice(number), SIMULATED_SHAPE)
    with device_errors("being opened"):
        return Cuda(Device(number))


class _Loaded(NamedTuple):
    kernel: Kernel
    registers: int  # Of each thread.


@cache
def _loaded(device: Device, program: Program) -> _Loaded:
    """Compile the program's kernels and load them onto the device, by launching them on no chains."""
    settings = program.sample_settings

    def launch_on_nothing() -> None:
        with device.current(), ExitStack() as stack:
            memory = DeviceMemory(device, program.sample_arrays(), Workload((program,), 1), stack)
            for stage in other_stages:
                memory.launch_stage(program, stage, settings)
            memory.launch(kernel, LaunchShape(1, WARP), settings, (0, 0), (0, 0))
            device.launch(kernels.pause, 1, 1)
            memory.read_outputs(program, lambda length: 1)

    with device_errors("compiling its kernels"):
        other_stages = []
        if isinstance(program, LaneProgram):
            stages = cuda_lanes.kernels(program, cuda_lanes.resident_blocks(device.capability))
            kernel = Kernel(program, stages.anneal)
            other_stages = [stages.prepare, stages.select]
        else:
            kernel = Kernel(program, kernels.kernel(program))
        compile_aside(launch_on_nothing, f"{program.name} kernel for the GPU")
        with device.current():
            return _Loaded(kernel, device.registers_of(kernel.function))
