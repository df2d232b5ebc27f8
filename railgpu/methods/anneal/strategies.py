"""A strategy is one line of search: it keeps its own best plan, and plans its next cycle."""

from abc import ABC, abstractmethod
from dataclasses import replace

from railgpu.backends.base import MOST_STARTS
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, cheapest, unswept
from railgpu.methods import starts
from railgpu.methods.anneal import presets
from railgpu.methods.anneal.cycle import Cycle, CycleResult
from railgpu.methods.setup import Setup
from railgpu.methods.streams import stream_of
from railgpu_kernels.state.layout import Array

FIRST_STEPS_PER_JOB = 64
MOST_GROWTHS = 60


class Strategy(ABC):
    is_strict = False  # whether its cycles dispatch after every move

    def __init__(self, encoded: Encoded, setup: Setup, start: Solution) -> None:
        self._encoded, self._setup = encoded, setup
        self.best = start
        self.cycles = self.effort = 0

    @property
    @abstractmethod
    def steps(self) -> int:
        """The length of the next cycle."""

    @abstractmethod
    def next_cycle(self, leading: Solution) -> Cycle:
        """`leading` is the best plan of all strategies."""

    def learn(self, result: CycleResult) -> None:
        self.best = cheapest([result.best, self.best])  # of equals the newer, to keep moving
        self.cycles += 1
        self.effort += result.effort

    def _shaken_zones(self, percent: int) -> list[Array]:
        """New ones for each cycle; one for each chain, or for each few."""
        indexes = range(self.cycles * MOST_STARTS, self.cycles * MOST_STARTS + min(self._setup.chains, MOST_STARTS))
        return [starts.shaken_zones(self._encoded, stream_of(self._setup.seed, -index), percent) for index in indexes]

    def _growing_steps(self, percent: int, most_per_job: int) -> int:
        """Each cycle has `percent` of the last one's steps: whenever the search stops, a long one has just ended."""
        cycles = min(self.cycles, MOST_GROWTHS)
        return min(most_per_job, FIRST_STEPS_PER_JOB * percent**cycles // 100**cycles) * self._encoded.arrays.job_count


class Reheats(Strategy):
    """Reheats its best routes, by turns thoroughly and gently. For instances on which one good cycle takes long."""

    @property
    def steps(self) -> int:
        return self._growing_steps(150, 400 * self._encoded.arrays.job_count)

    def next_cycle(self, leading: Solution) -> Cycle:
        parameters = presets.WINDOWS if self._encoded.arrays.timed else presets.ROUTES
        return Cycle(parameters, [self.best], self.steps, parameters.warm if self.cycles % 2 else parameters.hot)


class Restarts(Strategy):
    """Reheats too, but every other cycle starts afresh: routes that are nearly the best can be a trap."""

    @property
    def steps(self) -> int:
        return self._growing_steps(125, 8 * self._encoded.arrays.job_count * _luby(1 + self.cycles // 8))

    def next_cycle(self, leading: Solution) -> Cycle:
        parameters = presets.ROUTES
        if self.cycles % 2 or self.cycles == 0:
            return Cycle(parameters, [self.best], self.steps, parameters.warm)
        shaken = [starts.sweep(self._encoded, zones) for zones in self._shaken_zones(15)]
        return Cycle(parameters, shaken, self.steps, parameters.hot)


class Sweeps(Strategy):
    """Many short cycles. A sweep hardly leaves the zones that it starts with, so most cycles get new ones."""

    is_strict = True

    def __init__(self, encoded: Encoded, setup: Setup, direction: int) -> None:
        super().__init__(encoded, setup, starts.sweep(encoded, starts.job_zones(encoded, direction), direction, True))
        self._direction = direction

    @property
    def steps(self) -> int:
        return self._growing_steps(150, 1024 * _luby(1 + self.cycles // 4))

    def next_cycle(self, leading: Solution) -> Cycle:
        parameters = presets.SWEEPS if self.cycles & 2 else replace(presets.SWEEPS, returns=0)
        if self.cycles % 4 == 3 or self.cycles == 0:
            return Cycle(parameters, [self.best], self.steps, parameters.warm)
        shaken = [starts.sweep(self._encoded, zones, self._direction, True) for zones in self._shaken_zones(66)]
        return Cycle(parameters, shaken, self.steps, parameters.hot)


class FullyEvaluated(Strategy):
    """Works on the best plan of all, with every neighbour and the exact rules."""

    is_strict = True

    @property
    def steps(self) -> int:
        return self._growing_steps(150, 4096)

    def next_cycle(self, leading: Solution) -> Cycle:
        parameters = presets.PUNCTUAL if leading.cost.lateness and self.cycles % 4 == 2 else presets.FULLY_EVALUATED
        start = unswept(self._encoded.arrays, leading)
        return Cycle(parameters, [start], self.steps, parameters.warm if self.cycles % 2 else parameters.hot)


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, …: lengths for restarts when the right length is unknown (Luby, Sinclair and Zuckerman)."""
    while index != (1 << index.bit_length()) - 1:
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
