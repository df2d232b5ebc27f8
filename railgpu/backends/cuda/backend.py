"""A GPU as a back end: its kernels, how many chains suit it, and whether they fit."""

from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from typing import Any

from railgpu.backends.base import Backend, Workload, most_that_fit
from railgpu.backends.compiling import compile_aside
from railgpu.backends.cuda.chains import CudaChains
from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.failures import UnavailableError, device_errors
from railgpu.backends.cuda.population import DevicePopulation, Kernel, device_bytes
from railgpu.backends.cuda.probe import simulated
from railgpu.backends.cuda.shapes import Footprint, LaunchShape, Occupancy
from railgpu.backends.cuda.simulator import SIMULATED_SHAPE, SimulatedDevice
from railgpu.encoding.arrays import empty_arrays
from railgpu_kernels.core.lanes import WARP
from railgpu_kernels.programs.registry import LANE_PROGRAMS, PROGRAMS
from railgpu_kernels.state.layout import Arrays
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

    def occupancy(self, arrays: Arrays, program: str) -> Occupancy:
        """Of this run's share of the device."""
        whole = self.device.multiprocessors
        share = whole._replace(number=max(1, whole.number // self.runs))
        registers = self._kernel(arrays, program)[1]
        return Occupancy(share, registers, Footprint.of(program, arrays), in_lockstep=program in LANE_PROGRAMS)

    def default_chains(self, arrays: Arrays, program: str) -> int:
        """Some in each warp that the device can hold, as far as half of its free memory allows."""
        in_lanes = PROGRAMS[program].lane_programs
        filling = DEFAULT_CHAINS_PER_WARP * self.occupancy(arrays, in_lanes[0].name if in_lanes else program).warps
        return max(1, self._room(arrays, Workload(program, filling), share=2 * self.runs))

    def open(self, arrays: Arrays, workload: Workload) -> CudaChains:
        # The kernels are loaded first, since they take memory too.
        names = [workload.program, *(program.name for program in workload.lane_programs)]
        loaded = {self._kernel(arrays, name)[0]: self.occupancy(arrays, name) for name in names}
        if workload.chains > (fit := self._room(arrays, workload)):
            cure = f"use {fit:,} or fewer" if fit else "end the other programs on it, or choose another device"
            raise UnavailableError(
                f"{workload.chains:,} chains do not fit in the free memory of {self.description}; {cure}"
            )
        with device_errors("allocating memory"), self.device.current():
            return CudaChains(self.device, arrays, workload, loaded, self.launch_shape, is_alone=self.runs == 1)

    def _room(self, arrays: Arrays, workload: Workload, share: int = 1) -> int:
        """How many of the workload's chains fit in one `share`-th of the free memory."""

        def bytes_for(chains: int) -> int:
            return device_bytes(arrays, workload._replace(chains=chains))

        with device_errors("allocating memory"), self.device.current():
            return most_that_fit(bytes_for, (self.device.free_memory() - RESERVE_BYTES) // share, workload.chains)

    def _kernel(self, arrays: Arrays, program: str) -> tuple[Kernel, int]:
        """With its registers."""
        if program in LANE_PROGRAMS:
            function, registers = _loaded_lanes(self.device, program)
        else:
            function, registers = _loaded(self.device, program, kernels.capacity_for(arrays.crane_count))
        return Kernel(program, function, Footprint.of(program, arrays)), registers


@cache
def gpu_backend(number: int) -> Cuda:
    """Opens that GPU, and no other."""
    if simulated():
        return Cuda(SimulatedDevice(number), SIMULATED_SHAPE)
    with device_errors("being opened"):
        return Cuda(Device(number))


@cache
def _loaded(device: Device, program: str, capacity: int) -> tuple[Any, int]:
    """The kernel and its registers, after compiling and loading it by a launch on no chains."""

    def launch_on_nothing() -> None:
        with device.current(), ExitStack() as stack:
            population = DevicePopulation(device, empty_arrays(), Workload(program, 1), stack)
            shape = LaunchShape(1, WARP, "nothing")
            settings = PROGRAMS[program].sample_settings
            population.launch(Kernel(program, kernel, Footprint(0, 0)), shape, settings, (0, 0), (0, 0))
            device.launch(kernels.pause, 1, 1, 0)
            population.add_up()

    with device_errors("compiling its kernels"):
        kernel = kernels.kernel(program, capacity)
        compile_aside(launch_on_nothing, f"{program} kernel for the GPU")
        with device.current():
            return kernel, device.registers_of(kernel)


@cache
def _loaded_lanes(device: Device, name: str) -> tuple[Any, int]:
    """The same for the annealing of a program in lanes. Its other two stages are loaded with it."""
    program = LANE_PROGRAMS[name]
    owner = next(key for key, each in PROGRAMS.items() if program in each.lane_programs)

    def launch_on_nothing() -> None:
        with device.current(), ExitStack() as stack:
            population = DevicePopulation(device, empty_arrays(), Workload(owner, 1), stack)
            kernel = Kernel(name, stages.anneal, Footprint(0, 0))
            population.launch_stage(name, stages.prepare, program.sample_settings)
            population.launch(kernel, LaunchShape(1, WARP, "nothing"), program.sample_settings, (0, 0), (0, 0))
            population.launch_stage(name, stages.select, program.sample_settings)
            population.add_up()

    with device_errors("compiling its kernels"):
        stages = cuda_lanes.kernels(program, cuda_lanes.resident_blocks(device.capability))
        compile_aside(launch_on_nothing, f"{name} kernel for the GPU")
        with device.current():
            return stages.anneal, device.registers_of(stages.anneal)
