"""The interface between a method and a back end."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu_kernels.state.layout import Array, Arrays, Cost
from railgpu_kernels.state.settings import REPORT, Population

MOST_STARTS = 8

Cancelled = Callable[[], bool]
Allocate = Callable[[tuple[int, ...], np.dtype[Any]], Any]


class Workload(NamedTuple):
    """What a population runs, and how large it is."""

    program: str  # a key of `railgpu_kernels.programs.registry.PROGRAMS`
    chains: int
    starts: int = MOST_STARTS

    def allocate(self, arrays: Arrays, zeros: Allocate) -> Population:
        plan, short = 2 * len(arrays.jobs), np.dtype(np.uint16)
        return Population(
            old_plans=zeros((self.chains, plan), short),
            plans=zeros((self.chains, plan), short),
            best_plans=zeros((self.chains, plan), short),
            old_reports=zeros((self.chains,), REPORT),
            reports=zeros((self.chains,), REPORT),
            starts=zeros((self.starts, plan), short),
        )

    def bytes_per_chain(self, arrays: Arrays) -> int:
        return 3 * 2 * len(arrays.jobs) * 2 + 2 * REPORT.itemsize


class Tally(NamedTuple):
    """A round's reports, added up: the fields of `railgpu_kernels.state.settings.REPORT`."""

    energy: int
    leader: int
    level: int
    lateness: int
    best_lateness: int
    best_makespan: int
    best_chain: int
    evaluated: int
    dispatches: int
    rollbacks: int
    cursor: int
    failures: int

    @property
    def best(self) -> Cost:
        return Cost(self.best_lateness, self.best_makespan)


def swapped(population: Population) -> Population:
    """The population for the next round, to which this round's results are the old ones."""
    p = population
    return p._replace(old_plans=p.plans, plans=p.old_plans, old_reports=p.reports, reports=p.old_reports)


class Chains(ABC):
    """A population on a back end. Use it in a `with` block."""

    @abstractmethod
    def set_starts(self, plans: Array) -> None:
        """Fill the first rows of `Population.starts`."""

    @abstractmethod
    def run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        """Run every chain for `steps`, which may be split at multiples of `grain`.

        Returns None once `cancelled()` is true. The plans are then spoilt, so a further round must restart.
        """

    @abstractmethod
    def leave_cores(self, count: int) -> None:
        """From the next round on, leave so many of the CPU workers' cores to others. The results stay the same."""

    @abstractmethod
    def best_plan(self, chain: int) -> Array:
        """A copy of the plan behind the chain's best cost in the last round."""

    @abstractmethod
    def reports(self) -> Array:
        """A copy of every chain's report of the last round."""

    @abstractmethod
    def close(self) -> None:
        """Free the memory and end the workers."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Backend(ABC):
    """Hardware, and a way to use it."""

    name: str

    @property
    @abstractmethod
    def description(self) -> str:
        """The hardware in words."""

    @abstractmethod
    def default_chains(self, arrays: Arrays, program: str) -> int:
        """As many chains as keep the hardware busy."""

    @abstractmethod
    def open(self, arrays: Arrays, workload: Workload) -> Chains:
        """Allocate a population, compile its program and start the workers. Raises `BackendError` if it cannot."""
