"""What the two CPU back ends share: a population in host memory, and workers that each run a share of it."""

from abc import abstractmethod
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu.backends.base import Backend, Cancelled, Chains, Tally, Workload, swapped
from railgpu.errors import BackendError
from railgpu.support.machine import cpu_name, free_memory
from railgpu.support.text import counted
from railgpu_kernels.state.layout import Array, Arrays
from railgpu_kernels.state.settings import REPORT, Population
from railgpu_kernels.targets import cpu

POLL_SECONDS = 0.01
HALT_SECONDS = 0.5


class Order(NamedTuple):
    """One worker's part of a round."""

    settings: Any
    steps: int
    chains: tuple[int, int]


class Share:
    """What one worker needs to run its chains. It must get an order for every round, even an empty one."""

    def __init__(self, arrays: Arrays, program: str, population: Population) -> None:
        self._arrays, self._kernel, self._population = arrays, cpu.kernel(program), population
        self._work = cpu.new_work(arrays)

    def run_round(self, order: Order) -> None:
        self._population = swapped(self._population)
        self._kernel(self._arrays, self._work, order.settings, self._population, order.chains, (0, order.steps))


class CpuChains(Chains):
    """Subclasses bring the workers: one for each of `_spans`."""

    def __init__(self, arrays: Arrays, population: Population, cores: int) -> None:
        self._halt, self._population, self._cores = arrays.halt, population, cores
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
        self._begin_round([Order(settings, steps, span) for span in self._spans])
        while not self._round_ends_within(POLL_SECONDS):
            if cancelled():
                self._abandon_round()
                return None
        cpu.add_up_reports(self._population.reports, self._total)
        return Tally(*self._total.item(0))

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
