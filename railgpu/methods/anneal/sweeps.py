"""The strategy for cranes that are in each other's way: an iterated local search on sweeps, from either end."""

from dataclasses import dataclass

import numpy as np

from railgpu.backends.base import MOST_SWEEP_STARTS, Chains
from railgpu.encoding.plans import Solution, cheapest
from railgpu.encoding.sweeps import Sweep, SweepEncoding
from railgpu.methods import starts
from railgpu.methods.anneal.strategy import Strategy, job_time
from railgpu.methods.setup import Setup
from railgpu.search.running import Search
from railgpu_kernels.neighbours.handover import EXCESS
from railgpu_kernels.state.layout import NEVER, Array
from railgpu_kernels.state.randomness import DEGREE
from railgpu_kernels.state.settings import Proposals
from railgpu_kernels.state.sweeps import SweepRound, SweepTables

STEP_EFFORT = 16
LEAST_TURNS = 8  # in a round, over all chains
LEAST_TURN_STEPS, TURN_STEPS_PER_JOB, MOST_TURN_STEPS = 512, 30, 8192
TURNS_PER_PAIR = 32  # of lineages, one from each end
HOT, COLD, SLACK = 30, 6, 35  # in 1/1000 of a job's duration


@dataclass
class _Lineage:
    """A sweep that is kicked again and again, and gives way to any result within SLACK of its shortest so far."""

    sweep: Sweep
    shortest: int = NEVER


class Sweeps(Strategy):
    """A cycle is one round."""

    def __init__(self, search: Search, chains: Chains, setup: Setup) -> None:
        self._encoding = encoding = SweepEncoding(search.encoded)
        self._turns, zones = max(1, LEAST_TURNS // setup.chains), starts.wagon_zones(search.encoded)
        pairs = max(1, min(self._turns * setup.chains // TURNS_PER_PAIR, MOST_SWEEP_STARTS // 6))
        self._lineages = [_Lineage(encoding.way_out(zones, mirrored)) for mirrored in pairs * (False, True)]
        super().__init__(search, chains, setup, cheapest(encoding.solution(each.sweep) for each in self._lineages[:2]))
        self._job_time = job_time(search.encoded) >> encoding.coarsening
        self._cycles, self._turn_steps = 0, LEAST_TURN_STEPS

    @property
    def next_effort(self) -> int:
        return STEP_EFFORT * self._turns * self._turn_steps

    def run_cycle(self, leading: Solution) -> None:
        search, encoding, origins = self._search, self._encoding, self._origins()
        steps, arrays = search.steps_allowed(self._turns * self._turn_steps), search.encoded.arrays
        rows = np.concatenate([np.insert(each.sweep.passes, 0, each.sweep.is_mirrored) for each in origins])
        tables = SweepTables(encoding.jobs, encoding.cranes, rows, arrays.quantiles, arrays.halt)
        settings = self._settings(len(origins), -(-steps // self._turn_steps))
        proposals = search.attempt(self._chains, lambda: self._chains.propose(tables, settings, steps, search.is_over))
        if proposals is None:
            return
        outcomes = proposals.outcomes[: settings.turns * settings.chains]
        search.count_round(steps, settings.chains, int(outcomes["evaluated"].sum()))
        self._learn(origins, Proposals(outcomes, proposals.details))
        self.effort, self._cycles = self.effort + self.next_effort, self._cycles + 1
        longest = min(TURN_STEPS_PER_JOB * encoding.size.jobs, MOST_TURN_STEPS)
        self._turn_steps = max(LEAST_TURN_STEPS, min(self._turn_steps * 3 // 2, longest))

    @property
    def _shortest(self) -> int:
        return min(each.shortest for each in self._lineages)

    def _origins(self) -> list[_Lineage]:
        """Those within 1% of the shortest count three times. The order turns, so that all get their share of turns."""
        origins = self._lineages + 2 * [each for each in self._lineages if 100 * each.shortest <= 101 * self._shortest]
        first = self._cycles % len(origins)
        return origins[first:] + origins[:first]

    def _settings(self, origins: int, turns: int) -> SweepRound:
        encoding, degree = self._encoding, DEGREE * EXCESS * self._job_time
        return SweepRound(
            stream=self._next_stream(),
            size=encoding.size,
            wagon_time=encoding.wagon_time,
            target=min(self._shortest, self.best.cost.makespan >> encoding.coarsening) - 1,
            hot=degree * HOT // 1000,
            cold=degree * COLD // 1000,
            starts=origins,
            chains=self._setup.chains,
            turns=turns,
            turn_steps=self._turn_steps,
        )

    def _learn(self, origins: list[_Lineage], proposals: Proposals) -> None:
        """From each origin's best turn."""
        outcomes, jobs = proposals.outcomes, self._encoding.size.jobs
        numbers, firsts = np.unique(outcomes["origin"], return_index=True)
        for number, first, makespans in zip(numbers, firsts, np.split(outcomes["value"], firsts[1:]), strict=True):
            turn = first + makespans.argmin()
            self._go_on(origins[number], proposals.details[turn * jobs :][:jobs], int(makespans.min()))

    def _go_on(self, lineage: _Lineage, passes: Array, makespan: int) -> None:
        if makespan <= lineage.shortest + self._job_time * SLACK // 1000:
            lineage.sweep = lineage.sweep._replace(passes=passes.copy())
        if makespan < lineage.shortest:
            lineage.shortest = makespan
            self._offer(self._encoding.solution(lineage.sweep))
