"""What the two CPU back ends share: a population in host memory, and workers that each run a share of it."""

import time
from abc import abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu.backends.base import (
    Backend,
    Cancelled,
    Chains,
    Tally,
    Windows,
    Workload,
    contents_of,
    most_that_fit,
    swapped,
    used_length,
)
from railgpu.errors import BackendError
from railgpu.support.machine import cpu_name, free_memory
from railgpu.support.text import counted
from railgpu_kernels.core.arrays import BYTE, Allocate, Array
from railgpu_kernels.core.turns import LaneProgram, Memory, subproblem_count
from railgpu_kernels.programs.registry import LANE_PROGRAMS, PROGRAMS, WINDOWS
from railgpu_kernels.state.layout import Arrays
from railgpu_kernels.state.settings import REPORT, Population, Proposals
from railgpu_kernels.state.windows import WindowTables
from railgpu_kernels.targets import cpu, cpu_days, cpu_lanes

# A waiting host looks up so often for Ctrl-C and progress. Each time can cost as much as a small round's join.
POLL_SECONDS = 0.2
SHORTEST_POLL_SECONDS = 0.001
HALT_SECONDS = 0.5


class Order(NamedTuple):
    """One worker's part of a round."""

    program: str
    settings: Any
    steps: int
    span: tuple[int, int]  # of chains; or of subproblems, for a program in lanes


class SharedMemory(NamedTuple):
    """What the host and its workers share."""

    arrays: Arrays
    population: Population
    lanes: dict[str, Memory]  # by program
    windows: Windows | None

    @classmethod
    def allocate(cls, arrays: Arrays, workload: Workload, zeros: Allocate) -> Self:
        arrays = arrays._replace(halt=zeros((1,), arrays.halt.dtype))
        population = workload.allocate(arrays, zeros)
        return cls(arrays, population, workload.allocate_lanes(arrays, zeros), workload.allocate_windows(arrays, zeros))


class Share:
    """What one worker needs to run its chains. It must get an order for every round, even an empty one."""

    def __init__(self, memory: SharedMemory) -> None:
        self._memory = memory
        self._population = memory.population
        self._work = cpu_days.new_window_work() if memory.windows else cpu.new_work(memory.arrays)
        words = [LANE_PROGRAMS[name].tile_words(memory.arrays) for name in memory.lanes]
        self._tile = cpu_lanes.new_tile(max(words, default=0))

    def run_round(self, order: Order) -> None:
        program, settings, steps, span = order
        memory = self._memory
        if program in memory.lanes:
            in_lanes = cpu_lanes.kernel(LANE_PROGRAMS[program], cpu_lanes.vector_unit().width)
            in_lanes(memory.arrays, memory.lanes[program], settings, self._tile, span)
        elif memory.windows:
            cpu.kernel(program)(memory.windows.tables, self._work, settings, memory.windows.proposals, span, (0, steps))
        else:
            self._population = swapped(self._population)
            cpu.kernel(program)(memory.arrays, self._work, settings, self._population, span, (0, steps))


class CpuChains(Chains):
    """Subclasses bring the workers, of which there are `_worker_count`."""

    def __init__(self, memory: SharedMemory, workload: Workload, cores: int) -> None:
        self._workload = workload
        self._capacity = workload.capacity
        self._memory = memory
        self._halt = memory.arrays.halt
        self._population = memory.population
        self._cores = cores
        self._worker_count = self._busy_workers = min(workload.chains, cores)
        self._total = np.zeros(1, REPORT)

    def leave_cores(self, count: int) -> None:
        self._busy_workers = max(1, min(self._worker_count, self._cores - count))

    @abstractmethod
    def _begin_round(self, orders: list[Order]) -> None:
        """Have every worker call `Share.run_round` with its order."""

    @abstractmethod
    def _round_ends_within(self, seconds: float) -> bool:
        """Wait for the workers."""

    def set_starts(self, plans: Array) -> None:
        self._population.starts[: len(plans)] = plans

    def run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        if cancelled():
            return None
        self._population = swapped(self._population)
        if not self._finishes(self._workload.program, settings, steps, self._workload.chains, cancelled):
            return None
        cpu.add_up_reports(self._population.reports, self._total)
        return Tally(*self._total.item(0))

    def run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any:
        if cancelled():
            return None
        memory = self._memory.lanes[program.name]
        _copy_all(inputs, memory.inputs)
        if not self._finishes(program.name, settings, 0, subproblem_count(settings.turns), cancelled):
            return None
        return memory.outputs._make(each[: used_length(len(each), self._capacity, settings)] for each in memory.outputs)

    def propose(self, tables: WindowTables, settings: Any, steps: int, cancelled: Cancelled) -> Proposals | None:
        if cancelled():
            return None
        windows = self._memory.windows
        assert windows is not None
        _copy_all(contents_of(tables), contents_of(windows.tables))
        return windows.proposals if self._finishes(WINDOWS, settings, steps, settings.chains, cancelled) else None

    def _finishes(self, program: str, settings: Any, steps: int, count: int, cancelled: Cancelled) -> bool:
        """Share `count` chains or subproblems out among the workers, and wait for them."""
        borders = [min(count, count * worker // self._busy_workers) for worker in range(self._worker_count + 1)]
        orders = [Order(program, settings, steps, span) for span in pairwise(borders)]
        began = time.perf_counter()
        try:
            self._begin_round(orders)
            while not self._round_ends_within(self._poll_seconds()):
                if cancelled():
                    self._abandon_round()
                    return False
            return True
        finally:
            self.busy_seconds += time.perf_counter() - began

    def _poll_seconds(self) -> float:
        return max(SHORTEST_POLL_SECONDS, min(self.deadline - time.perf_counter(), POLL_SECONDS))

    def _abandon_round(self) -> None:
        self._halt[0] = 1
        if self._round_ends_within(HALT_SECONDS):
            self._halt[0] = 0

    def best_plan(self, chain: int) -> Array:
        return self._population.best_plans[chain].copy()

    def reports(self) -> Array:
        return self._population.reports.copy()


def _copy_all(sources: tuple[Array, ...], targets: tuple[Array, ...]) -> None:
    """Copy as bytes, since NumPy would copy records field by field."""
    for source, target in zip(sources, targets, strict=True):
        target.view(BYTE)[: source.nbytes] = source.view(BYTE)


@dataclass(frozen=True)
class CpuBackend(Backend):
    workers: int

    @property
    def description(self) -> str:
        return f"{counted(self.workers, 'worker')} on {cpu_name()} with {cpu_lanes.vector_unit().name}"

    def default_chains(self, arrays: Arrays, program: str) -> int:
        """Enough to fill the lanes of any CPU, so that the default does not depend on the instruction set."""
        return self.workers * (cpu_lanes.WIDEST if PROGRAMS[program].lane_programs else 1)

    def kept_open(self) -> AbstractContextManager[Self]:
        """The same back end, keeping its workers from one population to the next if they are slow to start."""
        return nullcontext(self)

    @staticmethod
    def require_room(arrays: Arrays, workload: Workload) -> None:
        def bytes_for(chains: int) -> int:
            return workload._replace(chains=chains).total_bytes(arrays)

        fit = most_that_fit(bytes_for, free_memory(), workload.chains)
        if workload.chains > fit:
            cure = f"use {fit:,} or fewer" if fit else "end some other programs"
            raise BackendError(f"{workload.chains:,} chains do not fit in this machine's free memory; {cure}")
