"""The strategy for cranes that are in each other's way: an iterated local search on sweeps, from either end."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railgpu.backends.base import Chains
from railgpu.encoding.problems import Solution, best_of
from railgpu.encoding.sweeps import SweepEncoding
from railgpu.methods import starts
from railgpu.methods.algorithm import Setup
from railgpu.methods.anneal.strategy import Strategy, job_time, run_turns, sharing_bits
from railgpu.search.running import Search
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.random import LOW_31_BITS
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.sweeps.handover import EXCESS
from railgpu_kernels.instances.sweeps.program import SWEEPS
from railgpu_kernels.instances.sweeps.sweep import MOST_STARTS, NO_PROPOSAL, SweepProposals, SweepRound
from railgpu_kernels.targets.cpu_lanes import WIDEST


class SweepParameters(NamedTuple):
    """Temperatures and the slack are in 1/1000 of a job's mean duration."""

    hot: int = 30  # At the beginning of a turn.
    cold: int = 6
    slack: int = 35  # By so much a lineage may fall behind its own shortest sweep.
    turns_per_lineage: int = 16
    shortest_turn: int = 256  # In steps. Turns grow from round to round,
    turn_steps_per_job: int = 30  # up to so many,
    longest_turn: int = 8192  # and at most to this.
    ways_change_every: int = 2  # One round in so many changes ways; most of the best sweeps have no way back.
    jobs_per_effort: int = 2  # A step takes as long as one on a part for every so many jobs.


PARAMETERS = SweepParameters()


@dataclass
class _Lineage:
    """A sweep that is kicked again and again, and gives way to any result within the slack of its shortest so far."""

    sweep: Array
    shortest: int = NO_PROPOSAL


@dataclass
class _Direction:
    """The sweeps that begin at one end of the train."""

    encoding: SweepEncoding
    lineages: list[_Lineage]
    rounds: int = 0

    @property
    def shortest(self) -> int:
        return min(lineage.shortest for lineage in self.lineages)


class Sweeps(Strategy):
    """A cycle is one round, in one of the two directions."""

    def __init__(self, search: Search, chains: Chains, setup: Setup) -> None:
        zones = starts.wagon_zones(search.encoded)
        self._turns_per_chain = -(-WIDEST // setup.chains)
        count = max(1, min(self._turns_per_chain * setup.chains // PARAMETERS.turns_per_lineage, MOST_STARTS))
        encodings = [SweepEncoding(search.encoded, zones, is_mirrored) for is_mirrored in (False, True)]
        super().__init__(search, chains, setup, best_of(each.solution(each.first_sweep) for each in encodings))
        self._directions = [_Direction(each, [_Lineage(each.first_sweep) for _ in range(count)]) for each in encodings]
        self._jobs = search.encoded.arrays.job_count
        self._job_time = job_time(search.encoded) >> encodings[0].coarsening
        self._turn_steps = PARAMETERS.shortest_turn

    @property
    def next_effort(self) -> int:
        return self._turns_per_chain * self._turn_steps * (1 + self._jobs // PARAMETERS.jobs_per_effort)

    def run_cycle(self, leading: Solution) -> None:
        search = self._search
        direction = min(self._directions, key=self._weighted_rounds)
        quay = direction.encoding.quay([lineage.sweep for lineage in direction.lineages])
        settings = self._settings(direction, quay.starts)
        finished = search.attempt(self._chains, lambda: run_turns(search, self._chains, SWEEPS, quay, settings))
        if finished is None:
            return
        found = finished.outputs
        search.count_round(finished.steps, self._setup.chains, int(found.proposals["neighbours"].sum()))
        self._learn(direction, found)
        direction.rounds += 1
        self.effort += self.next_effort
        longest = min(PARAMETERS.turn_steps_per_job * self._jobs, PARAMETERS.longest_turn)
        self._turn_steps = max(PARAMETERS.shortest_turn, min(self._turn_steps * 3 // 2, longest))

    @property
    def _shortest(self) -> int:
        return min(direction.shortest for direction in self._directions)

    def _weighted_rounds(self, direction: _Direction) -> int:
        """A direction that is more than 1% behind gets a third as many rounds as the other."""
        is_behind = 100 * direction.shortest > 101 * self._shortest
        return direction.rounds * (3 if is_behind else 1)

    def _settings(self, direction: _Direction, passes: Array) -> SweepRound:
        encoding = direction.encoding
        chains = self._setup.chains
        bits = sharing_bits(chains * self._turns_per_chain)
        changes_ways = (direction.rounds + 1) % PARAMETERS.ways_change_every == 0
        return SweepRound(
            seed=self._next_seed() & LOW_31_BITS,
            turns=Turns(chains, self._turns_per_chain, self._turn_steps, bits),
            size=encoding.size,
            wagon_time=encoding.wagon_time,
            target=min(self._shortest, self.best.score.cost >> encoding.coarsening) - 1,
            hot=EXCESS * self._job_time * PARAMETERS.hot // 1000,
            cold=EXCESS * self._job_time * PARAMETERS.cold // 1000,
            starts=len(direction.lineages),
            changes_ways=int(changes_ways),
            has_ways_back=int(changes_ways or passes.max() >= encoding.size.cranes),
        )

    def _learn(self, direction: _Direction, found: SweepProposals) -> None:
        """Let each lineage go on from the best of its kicks."""
        sweeps = found.passes.reshape(-1, self._jobs)
        makespans = found.proposals["makespan"]
        by_start = np.lexsort((makespans, found.proposals["start"]))
        numbers, firsts = np.unique(found.proposals["start"][by_start], return_index=True)
        for number, best in zip(numbers, by_start[firsts], strict=True):
            lineage = direction.lineages[number]
            makespan = int(makespans[best])
            if makespan <= lineage.shortest + self._job_time * PARAMETERS.slack // 1000:
                lineage.sweep = sweeps[best].copy()
            if makespan < lineage.shortest:
                lineage.shortest = makespan
                # The true cost takes long to find, and is seldom below what a sweep sees.
                if self.best.score.lateness or makespan << direction.encoding.coarsening < self.best.score.cost:
                    self._offer(direction.encoding.solution(lineage.sweep))
