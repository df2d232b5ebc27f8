"""The back end on a GPU. The population stays on the device; a round brings back one report."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from railgpu.backends.base import Backend, Cancelled, Chains, Shape, Tally, turned
from railgpu.backends.compiling import compile_aside
from railgpu.backends.device import Device, DeviceArray, SimulatedDevice
from railgpu.backends.pacing import Pacer
from railgpu.backends.probe import simulated
from railgpu.errors import BackendError
from railgpu_kernels import cuda as kernels
from railgpu_kernels.layout import Array, Yard
from railgpu_kernels.programs import PROGRAMS
from railgpu_kernels.settings import REPORT, Population

WARP = 32
OLDEST_CAPABILITY = (7, 0)
DEFAULT_CHAINS = 4096
CHAINS_PER_MULTIPROCESSOR = 1024  # in one launch: more could not run at once, and would only make it longer
MOST_SHARED_BYTES = 24 * 1024  # per block; more would take too much of the L1 cache, which holds the chains' state
SUBTOTALS = 128
RESERVE_BYTES = 64 * 2**20
SCRATCH_TYPES = [np.dtype(np.int64 if field == "end" else np.uint16) for field in kernels.Scratch._fields]


@contextmanager
def device_errors(doing: str) -> Iterator[None]:
    """CuPy, numba-cuda, cuda-core and the compilers each have their own exceptions, with no common base."""
    try:
        yield
    except BackendError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
        cure = "update the NVIDIA driver and reinstall the gpu extra, or use the threads back end"
        raise BackendError(f"the GPU failed while {doing} ({cause}); {cure}") from error


def bytes_per_chain(yard: Yard, shape: Shape) -> int:
    return shape.bytes_per_chain(yard) + len(yard.jobs) * sum(dtype.itemsize for dtype in SCRATCH_TYPES)


@dataclass(frozen=True)
class Cuda(Backend):
    device: Device
    name = "cuda"

    @property
    def description(self) -> str:
        return self.device.name

    @property
    def default_chains(self) -> int:
        return DEFAULT_CHAINS

    def open(self, yard: Yard, shape: Shape) -> Chains:
        with device_errors("starting"), self.device.current():
            fit = max(0, self.device.free_memory() - RESERVE_BYTES) // bytes_per_chain(yard, shape)
            if shape.chains > fit:
                raise BackendError(
                    f"{shape.chains:,} chains do not fit in the free memory of {self.description}; use {fit:,} or fewer"
                )
            return _CudaChains(self.device, yard, shape)


def gpu_backend(number: int) -> Cuda:
    with device_errors("being opened"):
        device = SimulatedDevice(number) if simulated() else Device(number)
    if device.capability < OLDEST_CAPABILITY:
        capability = ".".join(map(str, device.capability))
        raise BackendError(f"{device.name} has compute capability {capability}; use a GPU with 7.0 or higher")
    return Cuda(device)


class _CudaChains(Chains):
    def __init__(self, device: Device, yard: Yard, shape: Shape) -> None:
        self._device, self._count = device, shape.chains
        fields: list[Any] = [self._uploaded(field).view if isinstance(field, np.ndarray) else field for field in yard]
        self._yard = Yard(*fields)
        self._scratch = kernels.Scratch(
            *(self._zeros((shape.chains, len(yard.jobs)), dtype).view for dtype in SCRATCH_TYPES)
        )
        self._population: Any = shape.allocate(yard, self._zeros)
        self._subtotals, self._total = self._zeros((min(SUBTOTALS, shape.chains),), REPORT), self._zeros((1,), REPORT)
        self._shared_bytes = yard.moves.nbytes if yard.moves.nbytes <= MOST_SHARED_BYTES else 0
        self._pacer = Pacer()
        capacity = min(size for size in kernels.CRANE_CAPACITIES if size >= yard.crane_count)
        self._kernel = kernels.kernel(shape.program, capacity)
        self._warm_up(shape.program)

    def _zeros(self, shape: tuple[int, ...], dtype: np.dtype[Any]) -> DeviceArray:
        return DeviceArray(self._device, shape, dtype)

    def _uploaded(self, table: Array) -> DeviceArray:
        array = self._zeros(table.shape, table.dtype)
        array.write(table)
        return array

    def _arguments(self, rules: Any, chains: tuple[int, int], steps: tuple[int, int]) -> tuple[Any, ...]:
        return self._yard, self._scratch, rules, Population(*(array.view for array in self._population)), chains, steps

    def _warm_up(self, program: str) -> None:
        """Compile and load the kernels, by a launch on no chains."""

        def launch_on_nothing() -> None:
            with self._device.current():
                self._launch(PROGRAMS[program].sample_rules, (0, 0), (0, 0))
                self._add_up()

        compile_aside(launch_on_nothing, f"{program} kernel for the GPU", loading_seconds=4)

    def _launch(self, rules: Any, chains: tuple[int, int], steps: tuple[int, int]) -> None:
        count = max(1, chains[1] - chains[0])
        # Small blocks until every multiprocessor has two of them.
        threads = min(kernels.MOST_THREADS, WARP * max(1, count // (2 * WARP * self._device.multiprocessors)))
        arguments = self._arguments(rules, chains, steps)
        self._device.launch(self._kernel, -(-count // threads), threads, self._shared_bytes, *arguments)
        self._device.synchronize()

    def _add_up(self) -> Tally:
        for reports, totals in ((self._population.reports, self._subtotals), (self._subtotals, self._total)):
            self._device.launch(kernels.add_up_reports, 1, len(totals.view), 0, reports.view, totals.view)
        return Tally(*self._total.read().item(0))

    def set_starts(self, plans: Array) -> None:
        with device_errors("receiving plans"), self._device.current():
            self._population.starts.write(plans)

    def run_round(self, rules: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        self._population = turned(self._population)
        width = CHAINS_PER_MULTIPROCESSOR * self._device.multiprocessors
        with device_errors("searching"), self._device.current():
            for first in range(0, self._count, width):
                for span in self._pacer.spans(steps, grain, time.perf_counter):
                    if cancelled():
                        return None
                    self._launch(rules, (first, min(first + width, self._count)), span)
            return self._add_up()

    def best_plan(self, chain: int) -> Array:
        with device_errors("returning a plan"), self._device.current():
            return self._population.best_plans.read_row(chain)

    def reports(self) -> Array:
        with device_errors("returning its reports"), self._device.current():
            return self._population.reports.read()

    def close(self) -> None:
        del self._yard, self._scratch, self._population
        with suppress(Exception), self._device.current():  # after a device error every call fails
            self._device.release_memory()
