"""The interface between a method and a back end."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu.encoding.sweeps import sweep_size
from railgpu_kernels.programs.registry import PARTS, PROGRAMS, SWEEPS, WINDOWS
from railgpu_kernels.state.layout import Array, Arrays, Cost
from railgpu_kernels.state.parts import MOST_NODES, NODE, PART, PART_MOVE, PartTables
from railgpu_kernels.state.settings import PROPOSAL, REPORT, Population, Proposals
from railgpu_kernels.state.sweeps import SWEEP_CRANE, SWEEP_JOB, SweepTables
from railgpu_kernels.state.windows import EDIT, FORM, LEG, MOST_EDITS, REACH, STAND, WINDOW, DaySize, WindowTables

MOST_STARTS = 8
MOST_PARTS = 1024  # in a round; the host's work grows with them
MOST_SWEEP_STARTS = 32
MOST_TURNS_OF_FEW_CHAINS = 64  # in a round, over all chains; any more chains than that have one turn each
FEW_EDITS = 40  # in a proposal for a window, where there are more turns than that

BYTE = np.dtype(np.uint8)

Tables = PartTables | SweepTables | WindowTables
Cancelled = Callable[[], bool]
Allocate = Callable[[tuple[int, ...], np.dtype[Any]], Any]


class Workload(NamedTuple):
    """What a population runs, and how large it is."""

    program: str  # a key of `railgpu_kernels.programs.registry.PROGRAMS`
    chains: int
    starts: int = MOST_STARTS
    day: DaySize = DaySize()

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

    @property
    def turns(self) -> int:
        """The most in a round of proposals."""
        proposes = PROGRAMS[self.program].companions or self.program == WINDOWS
        return max(self.chains, MOST_TURNS_OF_FEW_CHAINS) if proposes else 1

    @property
    def edits(self) -> int:
        """The most in a proposal for a window."""
        return max(FEW_EDITS, MOST_EDITS * MOST_TURNS_OF_FEW_CHAINS // self.turns)

    def allocate_parts(self, arrays: Arrays, zeros: Allocate) -> PartTables:
        parts = min(self.turns, MOST_PARTS)
        nodes, moves = zeros((parts * MOST_NODES,), NODE), zeros((2 * parts * MOST_NODES,), PART_MOVE)
        return PartTables(zeros((parts,), PART), nodes, moves, arrays.quantiles, arrays.halt)

    def allocate_tables(self, arrays: Arrays, zeros: Allocate) -> dict[str, Tables]:
        """For each program that gives proposals."""
        if self.program == WINDOWS:
            return {WINDOWS: self._allocate_windows(arrays, zeros)}
        return {PARTS: self.allocate_parts(arrays, zeros), SWEEPS: self._allocate_sweeps(arrays, zeros)}

    def _allocate_sweeps(self, arrays: Arrays, zeros: Allocate) -> SweepTables:
        jobs, cranes = max(1, sweep_size(arrays).jobs), max(1, arrays.crane_count)
        starts = zeros((MOST_SWEEP_STARTS * (jobs + 1),), BYTE)
        return SweepTables(
            zeros((2 * jobs,), SWEEP_JOB), zeros((2 * cranes,), SWEEP_CRANE), starts, arrays.quantiles, arrays.halt
        )

    def _allocate_windows(self, arrays: Arrays, zeros: Allocate) -> WindowTables:
        (forms, links, stands, cranes), windows, word = self.day, min(self.turns, MOST_PARTS), np.dtype(np.int32)
        day = zeros((forms,), FORM), zeros((links,), word), zeros((stands,), STAND), zeros((cranes,), REACH)
        plan = zeros((forms // 3 * 2,), LEG), zeros((forms // 3 * 2,), word)
        cut = zeros((windows,), WINDOW), zeros((windows * 2 * cranes,), word)
        return WindowTables(*day, *plan, *cut, arrays.quantiles, arrays.halt)

    def allocate_proposals(self, arrays: Arrays, zeros: Allocate) -> Proposals:
        if self.program == WINDOWS:
            return Proposals(zeros((self.turns,), PROPOSAL), zeros((self.turns * (self.edits + 1),), EDIT))
        return Proposals(zeros((self.turns,), PROPOSAL), zeros((self.turns * _detail_bytes(arrays),), BYTE))

    def bytes_per_chain(self, arrays: Arrays) -> int:
        details = (self.edits + 1) * EDIT.itemsize if self.program == WINDOWS else _detail_bytes(arrays)
        return 3 * 2 * len(arrays.jobs) * 2 + 2 * REPORT.itemsize + PROPOSAL.itemsize + details


def contents_of(tables: Tables) -> tuple[Array, ...]:
    """The arrays that change from round to round."""
    return tables[: tables._fields.index("quantiles")]


def _detail_bytes(arrays: Arrays) -> int:
    return max(MOST_NODES, sweep_size(arrays).jobs)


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
    def propose(self, tables: Tables, settings: Any, steps: int, cancelled: Cancelled) -> Proposals | None:
        """Run every chain for `steps` on parts, sweeps or windows. None if cancelled; else good until the next."""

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
