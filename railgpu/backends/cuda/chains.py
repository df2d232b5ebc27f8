"""Rounds on a GPU. Whole plans stay on the device, and their round brings back one report."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from railgpu.backends.base import Cancelled, Chains, Tally, Workload
from railgpu.backends.cuda.device import Device
from railgpu.backends.cuda.failures import device_errors
from railgpu.backends.cuda.launching import Extent, Launcher
from railgpu.backends.cuda.population import DevicePopulation, Kernel
from railgpu.backends.cuda.shapes import LaunchShape, Occupancy
from railgpu.backends.cuda.tuning import Tuner, kind_of_instance
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.turns import LaneProgram
from railgpu_kernels.programs.registry import WINDOWS
from railgpu_kernels.state.layout import Arrays
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.windows import WindowTables
from railgpu_kernels.targets import cuda_lanes

Result = TypeVar("Result")


class CudaChains(Chains):
    """With no `launch_shape`, each program finds its own. Make it while the device is current."""

    def __init__(
        self,
        device: Device,
        arrays: Arrays,
        workload: Workload,
        kernels: Mapping[Kernel, Occupancy],
        launch_shape: LaunchShape | None,
        is_alone: bool,
    ) -> None:
        self._device, self._program, self._count = device, workload.program, workload.chains
        self._launchers: dict[str, Launcher] = {}
        with ExitStack() as stack:
            self._population = population = DevicePopulation(device, arrays, workload, stack)
            for kernel, occupancy in kernels.items():
                shape: LaunchShape | Tuner
                if launch_shape:
                    shape = launch_shape if occupancy.fits(launch_shape) else launch_shape._replace(shared="nothing")
                elif not is_alone:  # a timing would measure the other runs
                    shape = occupancy.likely_best(workload.chains)
                else:
                    hardware = device.model, device.multiprocessors, occupancy.registers
                    shape = Tuner(occupancy, workload.chains, (*hardware, kernel.program, *kind_of_instance(arrays)))
                self._launchers[kernel.program] = Launcher(
                    device, population, kernel, occupancy, workload.chains, shape
                )
            self._allocations = stack.pop_all()

    @property
    def tuners(self) -> dict[str, Tuner]:
        """Of the programs that have run."""
        launchers = self._launchers.items()
        return {name: each.shape for name, each in launchers if each.has_run and isinstance(each.shape, Tuner)}

    def set_starts(self, plans: Array) -> None:
        with device_errors("receiving plans"), self._device.current():
            self._population.buffers.starts.write(plans)

    def run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        self._population.swap()
        return self._run(self._program, settings, Extent(self._count, steps, grain), cancelled, self._population.add_up)

    def run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any:
        launcher = self._launchers[program.name]
        stages = cuda_lanes.kernels(program, cuda_lanes.resident_blocks(self._device.capability))

        def select() -> Any:
            launcher.launch_stage(stages.select, settings)
            return self._population.outputs(program.name, settings)

        with device_errors("searching"), self._device.current():
            self._population.write_inputs(program.name, inputs)
            launcher.launch_stage(stages.prepare, settings)
        turns = settings.turns
        extent = Extent(turns.chains, turns.per_chain * turns.steps, turns.steps)
        return self._run(program.name, settings, extent, cancelled, select)

    def propose(self, tables: WindowTables, settings: Any, steps: int, cancelled: Cancelled) -> Proposals | None:
        with device_errors("searching"), self._device.current():
            self._population.write_windows(tables)
        extent = Extent(settings.chains, steps, settings.turn_steps)
        return self._run(WINDOWS, settings, extent, cancelled, self._population.proposals)

    def _run(
        self, program: str, settings: Any, extent: Extent, cancelled: Cancelled, fetch: Callable[[], Result]
    ) -> Result | None:
        launcher, result = self._launchers[program], None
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

    def best_plan(self, chain: int) -> Array:
        with device_errors("returning a plan"), self._device.current():
            return self._population.buffers.best_plans.read_row(chain)

    def reports(self) -> Array:
        with device_errors("returning its reports"), self._device.current():
            return self._population.buffers.reports.read()

    def close(self) -> None:
        with suppress(Exception), self._device.current(), self._allocations:  # after a device error every call fails
            for launcher in self._launchers.values():
                launcher.wait()
