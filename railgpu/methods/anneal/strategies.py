"""A strand is one line of search: it keeps its own best plan, and says how its next cycle starts and how long it is."""

from abc import ABC, abstractmethod
from dataclasses import replace

from railgpu.backends.base import MOST_STARTS
from railgpu.encoding.arrays import Packed
from railgpu.encoding.plans import Solution, cheapest, unswept
from railgpu.methods import starts
from railgpu.methods.anneal import presets as styles
from railgpu.methods.anneal.cycle import Cycle, Outcome
from railgpu.methods.setup import Setup
from railgpu.methods.streams import stream_of
from railgpu_kernels.state.layout import Array

FIRST_STEPS_PER_JOB = 64
MOST_GROWTHS = 60


class Strand(ABC):
    is_strict = False  # whether its cycles dispatch after every move

    def __init__(self, packed: Packed, setup: Setup, start: Solution) -> None:
        self._packed, self._setup = packed, setup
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

    def _shaken_zones(self, percent: int) -> list[Array]:
        """New ones for each cycle; one for each chain, or for each few."""
        indexes = range(self.cycles * MOST_STARTS, self.cycles * MOST_STARTS + min(self._setup.chains, MOST_STARTS))
        return [starts.shaken_zones(self._packed, stream_of(self._setup.seed, -index), percent) for index in indexes]

    def _growing_steps(self, percent: int, most_per_job: int) -> int:
        """Each cycle has `percent` of the last one's steps: whenever the search stops, a long one has just ended."""
        cycles = min(self.cycles, MOST_GROWTHS)
        return min(most_per_job, FIRST_STEPS_PER_JOB * percent**cycles // 100**cycles) * self._packed.yard.job_count


class Reheats(Strand):
    """Reheats its best routes, by turns thoroughly and gently. For instances on which one good cycle takes long."""

    @property
    def steps(self) -> int:
        return self._growing_steps(150, 400 * self._packed.yard.job_count)

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.WINDOWS if self._packed.yard.timed else styles.ROUTES
        return Cycle(style, [self.best], self.steps, style.warm if self.cycles % 2 else style.hot)


class Restarts(Strand):
    """Reheats too, but every other cycle starts afresh: routes that are nearly the best can be a trap."""

    @property
    def steps(self) -> int:
        return self._growing_steps(125, 8 * self._packed.yard.job_count * _luby(1 + self.cycles // 8))

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.ROUTES
        if self.cycles % 2 or self.cycles == 0:
            return Cycle(style, [self.best], self.steps, style.warm)
        shaken = [starts.sweep(self._packed, zones) for zones in self._shaken_zones(15)]
        return Cycle(style, shaken, self.steps, style.hot)


class Sweeps(Strand):
    """Many short cycles. A sweep hardly leaves the zones that it starts with, so most cycles get new ones."""

    is_strict = True

    def __init__(self, packed: Packed, setup: Setup, direction: int) -> None:
        super().__init__(packed, setup, starts.sweep(packed, starts.job_zones(packed, direction), direction, True))
        self._direction = direction

    @property
    def steps(self) -> int:
        return self._growing_steps(150, 1024 * _luby(1 + self.cycles // 4))

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.SWEEPS if self.cycles & 2 else replace(styles.SWEEPS, returns=0)
        if self.cycles % 4 == 3 or self.cycles == 0:
            return Cycle(style, [self.best], self.steps, style.warm)
        shaken = [starts.sweep(self._packed, zones, self._direction, True) for zones in self._shaken_zones(66)]
        return Cycle(style, shaken, self.steps, style.hot)


class Tangles(Strand):
    """Works on the best plan of all, with every neighbour and the exact rules."""

    is_strict = True

    @property
    def steps(self) -> int:
        return self._growing_steps(150, 4096)

    def next_cycle(self, leading: Solution) -> Cycle:
        style = styles.PUNCTUAL if leading.cost.lateness and self.cycles % 4 == 2 else styles.TANGLES
        start = unswept(self._packed.yard, leading)
        return Cycle(style, [start], self.steps, style.warm if self.cycles % 2 else style.hot)


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, …: lengths for restarts when the right length is unknown (Luby, Sinclair and Zuckerman)."""
    while index != (1 << index.bit_length()) - 1:
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
