"""What the two CPU back ends share: a population in host memory, and workers that each run a share of it."""

from abc import abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu.backends.base import (
    BYTE,
    Allocate,
    Backend,
    Cancelled,
    Chains,
    Tables,
    Tally,
    Workload,
    contents_of,
    swapped,
)
from railgpu.encoding.sweeps import sweep_size
from railgpu.errors import BackendError
from railgpu.support.machine import cpu_name, free_memory
from railgpu.support.text import counted
from railgpu_kernels.programs.registry import PARTS, SWEEPS, WINDOWS, program_for
from railgpu_kernels.state.layout import Array, Arrays
from railgpu_kernels.state.settings import REPORT, Population, Proposals
from railgpu_kernels.targets import cpu, cpu_days

POLL_SECONDS = 0.01
HALT_SECONDS = 0.5


class Order(NamedTuple):
    """One worker's part of a round."""

    program: str
    settings: Any
    steps: int
    chains: tuple[int, int]


class Memory(NamedTuple):
    """What the host and its workers share."""

    arrays: Arrays
    population: Population
    tables: dict[str, Tables]  # by program
    proposals: Proposals

    @classmethod
    def allocate(cls, arrays: Arrays, workload: Workload, zeros: Allocate) -> Self:
        arrays = arrays._replace(halt=zeros((1,), arrays.halt.dtype))
        population, tables = workload.allocate(arrays, zeros), workload.allocate_tables(arrays, zeros)
        return cls(arrays, population, tables, workload.allocate_proposals(arrays, zeros))


class Share:
    """What one worker needs to run its chains. It must get an order for every round, even an empty one."""

    def __init__(self, memory: Memory) -> None:
        self._memory, self._population, self._work = memory, memory.population, cpu.new_work(memory.arrays)
        self._own_work: dict[str, object] = (
            {WINDOWS: cpu_days.new_window_work()}
            if WINDOWS in memory.tables
            else {PARTS: cpu.new_part_work(), SWEEPS: cpu.new_sweep_work(sweep_size(memory.arrays))}
        )

    def run_round(self, order: Order) -> None:
        program, settings, steps, chains = order
        kernel, memory = cpu.kernel(program), self._memory
        if program in memory.tables:
            kernel(memory.tables[program], self._own_work[program], settings, memory.proposals, chains, (0, steps))
        else:
            self._population = swapped(self._population)
            kernel(memory.arrays, self._work, settings, self._population, chains, (0, steps))


class CpuChains(Chains):
    """Subclasses bring the workers: one for each of `_spans`."""

    def __init__(self, memory: Memory, program: str, cores: int) -> None:
        self._program = program
        self._memory, self._halt, self._population, self._cores = memory, memory.arrays.halt, memory.population, cores
        self._total = np.zeros(1, REPORT)
        self.leave_cores(0)

    def leave_cores(self, count: int) -> None:
        chains = len(self._population.reports)
        workers, busy = min(chains, self._cores), min(chains, max(1, self._cores - count))
        self._spans = list(pairwise(min(chains, chains * worker // busy) for worker in range(workers + 1)))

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
        if not self._finishes(self._program, settings, steps, cancelled):
            return None
        cpu.add_up_reports(self._population.reports, self._total)
        return Tally(*self._total.item(0))

    def propose(self, tables: Tables, settings: Any, steps: int, cancelled: Cancelled) -> Proposals | None:
        if cancelled():
            return None
        program = program_for(settings)
        for source, target in zip(contents_of(tables), self._memory.tables[program], strict=False):
            target.view(BYTE)[: source.nbytes] = source.view(BYTE)  # NumPy would copy records field by field
        return self._memory.proposals if self._finishes(program, settings, steps, cancelled) else None

    def _finishes(self, program: str, settings: Any, steps: int, cancelled: Cancelled) -> bool:
        self._begin_round([Order(program, settings, steps, span) for span in self._spans])
        while not self._round_ends_within(POLL_SECONDS):
            if cancelled():
                self._abandon_round()
                return False
        return True

    def _abandon_round(self) -> None:
        self._halt[0] = 1
        if self._round_ends_within(HALT_SECONDS):
            self._halt[0] = 0

    def best_plan(self, chain: int) -> Array:
        return self._population.best_plans[chain].copy()

    def reports(self) -> Array:
        return self._population.reports.copy()


@dataclass(frozen=True)
class CpuBackend(Backend):
    workers: int

    @property
    def description(self) -> str:
        return f"{counted(self.workers, 'worker')} on {cpu_name()}"

    def default_chains(self, arrays: Arrays, program: str) -> int:
        return self.workers

    def kept_open(self) -> AbstractContextManager[Self]:
        """The same back end, keeping its workers from one population to the next if they are slow to start."""
        return nullcontext(self)

    @staticmethod
    def require_room(arrays: Arrays, workload: Workload) -> None:
        fit = free_memory() // workload.bytes_per_chain(arrays)
        if workload.chains > fit:
            raise BackendError(
                f"{workload.chains:,} chains do not fit in this machine's free memory; use {fit:,} or fewer"
            )
