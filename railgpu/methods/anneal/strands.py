"""A strand is one line of search: it keeps its own best plan, and says how its next cycle starts and how long it is."""

from abc import ABC, abstractmethod
from dataclasses import replace

from railgpu.backends.base import MOST_STARTS
from railgpu.methods import starts
from railgpu.methods.anneal import styles
from railgpu.methods.anneal.cycle import Cycle, Outcome
from railgpu.solving.packing import Packed
from railgpu.solving.plans import Solution, cheapest, unswept
from railgpu.solving.setup import Setup
from railgpu.solving.streams import stream_of

FIRST_STEPS_PER_JOB = 64
GROWTH = 150
LONGEST = 400
SWEEP_UNIT = 1024
SWEEP_SHAKEN = 2


class Strand(ABC):
    def __init__(self, packed: Packed, setup: Setup, start: Solution) -> None:
        self._packed, self._setup, self._start = packed, setup, start
        self.best = start
        self.cycles = self.effort = 0

    @property
    @abstractmethod
    def steps(self) -> int:
        """The length of the next cycle."""

    @abstractmethod
    def next_cycle(self, leading: Solution) -> Cycle:
        """`leading` is the best plan of all strands."""

    def learn(self, outcome: Outcome) -> None:
        self.best = cheapest([outcome.best, self.best])  # of equals the newer, to keep moving
        self.cycles += 1
        self.effort += outcome.effort

    def _growing_steps(self, most_per_job: int) -> int:
        """Each cycle is longer than the last, so that whenever the search stops, a long one has just ended."""
        cycles = min(self.cycles, 40)
        return min(most_per_job, FIRST_STEPS_PER_JOB * GROWTH**cycles // 100**cycles) * self._packed.yard.job_count


class Routes(Strand):
    """Reheats its best plan, by turns thoroughly and gently."""

    @property
    def steps(self) -> int:
        return self._growing_steps(LONGEST * self._packed.yard.job_count)

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.WINDOWS if self._packed.yard.timed else styles.ROUTES
        return Cycle(style, [self.best], self.steps, style.warm if self.cycles % 2 else style.hot)


class Sweeps(Strand):
    """Many short cycles. A sweep hardly leaves the zones that it starts with, so every other cycle gets new ones."""

    def __init__(self, packed: Packed, setup: Setup, direction: int) -> None:
        super().__init__(packed, setup, starts.sweep(packed, starts.job_zones(packed, direction), direction, True))
        self._direction = direction

    @property
    def steps(self) -> int:
        return self._growing_steps(SWEEP_UNIT * _luby(1 + self.cycles // 4))

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.SWEEPS if self.cycles & 2 else replace(styles.SWEEPS, returns=0)
        if self.cycles % 4 == 3 or self.cycles == 0:
            return Cycle(style, [self.best], self.steps, style.warm)
        count = min(self._setup.chains, MOST_STARTS)
        dice = [stream_of(self._setup.seed, -(self.cycles * MOST_STARTS + index)) for index in range(count)]
        shaken = [starts.sweep(self._packed, starts.shaken_zones(self._packed, d), self._direction, True) for d in dice]
        return Cycle(style, shaken, self.steps, style.hot)


class Tangles(Strand):
    """Works on the best plan of all, with every neighbour and the exact rules."""

    @property
    def steps(self) -> int:
        return self._growing_steps(4096)

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.PUNCTUAL if leading.cost.lateness and self.cycles % 4 == 2 else styles.TANGLES
        return Cycle(
            style, [unswept(self._packed.yard, leading)], self.steps, style.warm if self.cycles % 2 else style.hot
        )


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, …: lengths for restarts when the right length is unknown (Luby, Sinclair and Zuckerman)."""
    while index != (1 << index.bit_length()) - 1:
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
