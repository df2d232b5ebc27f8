"""What the two CPU back ends share: a population in host memory, and workers that each run a share of it."""

from abc import abstractmethod
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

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


class Share:
    """One worker's chains."""

    def __init__(self, arrays: Arrays, program: str, population: Population, span: tuple[int, int]) -> None:
        self._arrays, self._kernel, self._population, self._span = arrays, cpu.kernel(program), population, span
        self._work = cpu.new_work(arrays)

    def run_round(self, settings: Any, steps: int) -> None:
        self._population = swapped(self._population)
        self._kernel(self._arrays, self._work, settings, self._population, self._span, (0, steps))


def spans(chains: int, workers: int) -> list[tuple[int, int]]:
    """Even shares, none of them empty."""
    workers = min(workers, chains)
    return list(pairwise(chains * worker // workers for worker in range(workers + 1)))


class CpuChains(Chains):
    """Subclasses bring the workers."""

    def __init__(self, arrays: Arrays, population: Population) -> None:
        self._halt, self._population = arrays.halt, population
        self._total = np.zeros(1, REPORT)

    @abstractmethod
    def _begin_round(self, settings: Any, steps: int) -> None:
        """Have every worker call `Share.run_round`."""

    @abstractmethod
    def _round_ends_within(self, seconds: float) -> bool:
        """Wait for the workers."""

    def set_starts(self, plans: Array) -> None:
        self._population.starts[: len(plans)] = plans

    def run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        if cancelled():
            return None
        self._population = swapped(self._population)
        self._begin_round(settings, steps)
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

    @staticmethod
    def require_room(arrays: Arrays, workload: Workload) -> None:
        fit = free_memory() // workload.bytes_per_chain(arrays)
        if workload.chains > fit:
            raise BackendError(
                f"{workload.chains:,} chains do not fit in this machine's free memory; use {fit:,} or fewer"
            )
