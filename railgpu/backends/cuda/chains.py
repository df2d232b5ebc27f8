"""Rounds on a GPU: upload the inputs, launch the kernels, and download the outputs."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from typing import Any

from railgpu.backends.base import Cancelled, Chains, Extent, Workload, used_length
from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.failures import device_errors
from railgpu.backends.cuda.launching import Launcher
from railgpu.backends.cuda.memory import DeviceMemory, Kernel
from railgpu.backends.cuda.shapes import LaunchShape, Occupancy
from railgpu.backends.cuda.tuning import Tuner, size_class
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.programs import ChainProgram, LaneProgram, Program
from railgpu_kernels.targets import cuda_lanes


class CudaChains(Chains):
    """With no `launch_shape`, each program finds its own. Make it while the device is current."""

    def __init__(
        self,
        device: Device,
        arrays: Any,
        workload: Workload,
        kernels: Mapping[Kernel, Occupancy],
        launch_shape: LaunchShape | None,
        is_alone: bool,
    ) -> None:
        self._device = device
        self._capacity = workload.capacity
        self._launchers: dict[str, Launcher] = {}
        with ExitStack() as stack:
            self._memory = DeviceMemory(device, arrays, workload, stack)
            for kernel, occupancy in kernels.items():
                name = kernel.program.name
                shape: LaunchShape | Tuner
                if launch_shape:
                    shape = launch_shape
                elif is_alone:
                    key = (device.model, device.multiprocessors, occupancy.registers, name, *size_class(arrays))
                    shape = Tuner(occupancy, workload.chains, key)
                else:  # A timing would measure the other runs.
                    shape = occupancy.likely_best(workload.chains)
                self._launchers[name] = Launcher(device, self._memory, kernel, occupancy, workload.chains, shape)
            self._allocations = stack.pop_all()

    @property
    def tuners(self) -> dict[str, Tuner]:
        """Of the programs that have run."""
        launchers = self._launchers.items()
        return {name: each.shape for name, each in launchers if each.has_run and isinstance(each.shape, Tuner)}

    def _run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any:
        launcher = self._launchers[program.name]
        stages = cuda_lanes.kernels(program, cuda_lanes.resident_blocks(self._device.capability))

        def select() -> Any:
            launcher.launch_stage(stages.select, settings)
            return self._memory.read_outputs(program, lambda length: used_length(length, self._capacity, settings))

        with device_errors("searching"), self._device.current():
            self._memory.write_inputs(program, inputs)
            launcher.launch_stage(stages.prepare, settings)
        turns = settings.turns
        extent = Extent(turns.chains, turns.per_chain * turns.steps, turns.steps)
        return self._run(launcher, settings, extent, cancelled, select)

    def _run_chains(
        self, program: ChainProgram, inputs: Any, settings: Any, extent: Extent, cancelled: Cancelled
    ) -> Any:
        def fetch() -> Any:
            return self._memory.read_outputs(program, lambda length: length)

        if inputs is not None:
            with device_errors("searching"), self._device.current():
                self._memory.write_inputs(program, inputs)
        return self._run(self._launchers[program.name], settings, extent, cancelled, fetch)

    def _run(
        self, launcher: Launcher, settings: Any, extent: Extent, cancelled: Cancelled, fetch: Callable[[], Any]
    ) -> Any:
        result = None
        callback_errors: list[Exception] = []

        def is_cancelled() -> bool:
            """It calls the user's callbacks, whose errors must not be taken for the device's."""
            try:
                return bool(callback_errors) or cancelled()
            except Exception as error:
                callback_errors.append(error)
                return True

        with device_errors("searching"), self._device.current():
            if launcher.launch_round(settings, extent, is_cancelled):
                result = fetch()
                launcher.wait()
        self.busy_seconds = sum(each.device_seconds for each in self._launchers.values())
        for error in callback_errors:
            raise error
        return result

    def leave_cores(self, count: int) -> None:
        """It has no workers on the CPU."""

    def read_row(self, program: Program, field: str, row: int) -> Array:
        with device_errors("returning a plan"), self._device.current():
            return getattr(self._memory.by_program[program.name].scratch, field).read(row, row + 1)[0]

    def close(self) -> None:
        with suppress(Exception), self._device.current(), self._allocations:  # after a device error every call fails
            for launcher in self._launchers.values():
                launcher.wait()
