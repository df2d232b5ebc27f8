"""The interface between a method and a back end."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from railgpu_kernels.core.arrays import Allocate, Array
from railgpu_kernels.core.turns import Capacity, LaneProgram, Memory, subproblem_count
from railgpu_kernels.programs.registry import PROGRAMS, WINDOWS
from railgpu_kernels.state.layout import Arrays, Cost
from railgpu_kernels.state.settings import PROPOSAL, REPORT, Population, Proposals
from railgpu_kernels.state.windows import EDIT, FORM, LEG, MOST_EDITS, REACH, STAND, WINDOW, DaySize, WindowTables

MOST_STARTS = 8

# The limits of a round in lanes. With more chains than MOST_TURNS, each has one turn.
MOST_SUBPROBLEMS = 1024
MOST_TURNS_PER_CHAIN = 32
ROOM_FOR_TURNS = 256  # however few the chains are
MOST_TURNS = 8192

# The limits of a round on a day's windows.
MOST_WINDOWS = 1024  # the host's work grows with them
MOST_TURNS_OF_FEW_CHAINS = 64  # over all chains; any more chains than that have one turn each
FEW_EDITS = 40  # in a proposal, where there are more turns than that

Cancelled = Callable[[], bool]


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
    def lane_programs(self) -> tuple[LaneProgram, ...]:
        return PROGRAMS[self.program].lane_programs

    @property
    def capacity(self) -> Capacity:
        """The largest round in lanes."""
        turns = max(self.chains, ROOM_FOR_TURNS, min(MOST_TURNS_PER_CHAIN * self.chains, MOST_TURNS))
        return Capacity(turns, min(turns, MOST_SUBPROBLEMS))

    def allocate_lanes(self, arrays: Arrays, zeros: Allocate) -> dict[str, Memory]:
        """Return the memory of each program in lanes, by its name."""
        return {program.name: program.allocate(arrays, self.capacity, zeros) for program in self.lane_programs}

    @property
    def window_turns(self) -> int:
        """The most in a round on windows."""
        return max(self.chains, MOST_TURNS_OF_FEW_CHAINS) if self.program == WINDOWS else 1

    @property
    def edits(self) -> int:
        """The most in a proposal for a window."""
        return max(FEW_EDITS, MOST_EDITS * MOST_TURNS_OF_FEW_CHAINS // self.window_turns)

    def allocate_windows(self, arrays: Arrays, zeros: Allocate) -> "Windows | None":
        """None for a program on an instance."""
        if self.program != WINDOWS:
            return None
        (forms, links, stands, cranes), turns, word = self.day, self.window_turns, np.dtype(np.int32)
        windows = min(turns, MOST_WINDOWS)
        day = zeros((forms,), FORM), zeros((links,), word), zeros((stands,), STAND), zeros((cranes,), REACH)
        plan = zeros((forms // 3 * 2,), LEG), zeros((forms // 3 * 2,), word)
        cut = zeros((windows,), WINDOW), zeros((windows * 2 * cranes,), word)
        proposals = Proposals(zeros((turns,), PROPOSAL), zeros((turns * (self.edits + 1),), EDIT))
        return Windows(WindowTables(*day, *plan, *cut, arrays.quantiles, arrays.halt), proposals)

    def total_bytes(self, arrays: Arrays) -> int:
        """Return the size of all that a back end allocates for it, apart from its threads' scratch space."""
        sizes: list[int] = []

        def count(shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
            sizes.append(math.prod(shape) * dtype.itemsize)

        self.allocate(arrays, count)
        self.allocate_lanes(arrays, count)
        self.allocate_windows(arrays, count)
        return sum(sizes)


class Windows(NamedTuple):
    """The memory of the search on a day."""

    tables: WindowTables
    proposals: Proposals


def contents_of(tables: WindowTables) -> tuple[Array, ...]:
    """The arrays that change from round to round."""
    return tables[: tables._fields.index("quantiles")]


def used_length(output_length: int, capacity: Capacity, settings: Any) -> int:
    """Return how many elements a round in lanes writes of an output array of that length."""
    return output_length // capacity.subproblems * subproblem_count(settings.turns)


def most_that_fit(bytes_for: Callable[[int], int], free_bytes: int, most: int) -> int:
    """Return the largest number of chains, up to `most`, for which there are enough free bytes."""
    return bisect_right(range(1, most + 1), free_bytes, key=bytes_for)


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

    busy_seconds = 0.0  # for which the back end has had work, in all rounds so far
    deadline = math.inf  # by `time.perf_counter`: when the caller will cancel a round, at the latest

    @abstractmethod
    def set_starts(self, plans: Array) -> None:
        """Fill the first rows of `Population.starts`."""

    @abstractmethod
    def run_round(self, settings: Any, steps: int, grain: int, cancelled: Cancelled) -> Tally | None:
        """Run every chain for `steps`, which may be split at multiples of `grain`.

        Returns None once `cancelled()` is true. The plans are then spoilt, so a further round must restart.
        """

    @abstractmethod
    def run_turns(self, program: LaneProgram, inputs: Any, settings: Any, cancelled: Cancelled) -> Any:
        """Run a round in lanes, and return the program's outputs, which are good until the next; None if cancelled."""

    @abstractmethod
    def propose(self, tables: WindowTables, settings: Any, steps: int, cancelled: Cancelled) -> Proposals | None:
        """Run `settings.chains` chains for `steps` on a day's windows. None if cancelled; else good until the next."""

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
