"""The strategy that can reach any schedule: each chain anneals all of the best plan, under the exact rules."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from railgpu.backends.base import MOST_STARTS, Chains, Tally
from railgpu.encoding.plans import Solution, cheapest, unswept
from railgpu.methods import starts
from railgpu.methods.anneal.strategy import WEIGHT, Strategy, cooled, job_time, travel_temperature
from railgpu.methods.setup import Setup
from railgpu.search.running import Search
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.state.layout import NEVER, Cost
from railgpu_kernels.state.settings import BLOCK, Mix, Round, Weights

STEP_EFFORT = 3
MOST_JOBS_TO_RESTART = 16
FIRST_STEPS_PER_JOB, MOST_STEPS_PER_JOB = 64, 4096
ROUNDS, LEAST_ROUNDS = 32, 4
LEAST_STEPS, LEAST_STEPS_IN_ALL = 512, 16_384  # in a round, or the host's own work would show
MOST_STEPS_IN_ALL = 1 << 22  # a round that the clock cuts short is lost

MIX = Mix(*accumulate((128, 64, 16, 16, 28)))
PRIORITY_CHANGES = 32  # blocks in 256
TOURNAMENTS = 24  # chains in 256 that meet an opponent between two rounds
HOT, WARM, COLD, KICK = 60, 15, 2, 200  # percent of a job's duration
MOST_LATENESS_WEIGHT = 512 * WEIGHT


class Aim(NamedTuple):
    """Weights of the energy, which add up to WEIGHT or to 0."""

    busy: int
    balance: int
    excess: int


SHORT = Aim(1, 3, 12)
PUNCTUAL = Aim(0, 0, 0)  # the least lateness can lie at a far longer makespan, where SHORT never goes


class WholePlans(Strategy):
    def __init__(self, search: Search, chains: Chains, setup: Setup, start: Solution) -> None:
        super().__init__(search, chains, setup, start)
        self._arrays, encoded = search.encoded.arrays, search.encoded
        self._scale = max(travel_temperature(encoded), DEGREE * WEIGHT * job_time(encoded))
        self._cycles, self._steps_per_job = 0, FIRST_STEPS_PER_JOB

    @property
    def next_effort(self) -> int:
        rounds, steps = self._division()
        return STEP_EFFORT * rounds * steps * (1 + self._arrays.job_count // BLOCK)

    def run_cycle(self, leading: Solution) -> None:
        """By turns thoroughly and gently."""
        plans = self._starts(leading)
        self._chains.set_starts(np.array([start.plan for start in plans]))
        aim = PUNCTUAL if leading.cost.lateness and self._cycles % 4 == 2 else SHORT
        hot, cold = (
            self._scale * percent // 100
            for percent in (WARM if self._cycles % 2 and not self._is_ordered else HOT, COLD)
        )
        (rounds, steps), settings, best = self._division(), self._opening(aim, plans), Cost(NEVER, NEVER)
        for index in range(rounds):
            settings = settings._replace(stream=self._next_stream(), temperature=cooled(hot, cold, index, rounds - 1))
            tally = self._search.run_round(self._chains, self._setup.chains, settings, steps, BLOCK)
            if tally is None:
                return
            if tally.best < best:
                best = tally.best
                self._offer(Solution(best, self._chains.best_plan(tally.best_chain)))
            self.effort += STEP_EFFORT * (steps + tally.dispatches * self._arrays.job_count // self._setup.chains)
            settings = self._following(settings, tally, best, rounds)
        self._cycles, self._steps_per_job = self._cycles + 1, min(MOST_STEPS_PER_JOB, self._steps_per_job * 3 // 2)

    @property
    def _is_ordered(self) -> bool:
        """Among a dozen jobs the best plan may have nothing in common with the next best, so some start anywhere."""
        return self._arrays.job_count <= MOST_JOBS_TO_RESTART and self._cycles % 3 == 1

    def _starts(self, leading: Solution) -> list[Solution]:
        if not self._is_ordered:
            return [unswept(self._arrays, leading)]
        stream, count = self._next_stream(), min(self._setup.chains, MOST_STARTS)
        return [starts.at_random(self._search.encoded, stream + index) for index in range(count)]

    def _division(self) -> tuple[int, int]:
        """The next cycle's rounds, and the steps of each."""
        jobs, chains = self._arrays.job_count, self._setup.chains
        # Each round loads and dispatches every plan anew, which a few steps would not repay.
        most = max(MOST_STEPS_IN_ALL // chains, 2 * jobs, LEAST_STEPS)
        each = min(most, max(self._steps_per_job * jobs // ROUNDS, LEAST_STEPS_IN_ALL // chains, LEAST_STEPS))
        return max(LEAST_ROUNDS, self._steps_per_job * jobs // each), each // BLOCK * BLOCK

    def _opening(self, aim: Aim, plans: list[Solution]) -> Round:
        level = cheapest(plans).cost.makespan
        return Round(
            stream=0,
            temperature=0,
            weights=Weights(aim.busy, level, aim.balance, self._target(aim.excess), aim.excess, WEIGHT),
            mix=MIX,
            kick=self._scale * KICK // 100,
            priority=PRIORITY_CHANGES,
            is_ordered=int(self._is_ordered),
            restart=len(plans),
            tournaments=TOURNAMENTS,
            best_lateness=NEVER,  # so that a start, too, reaches the search only through a finished round
            best_makespan=NEVER,
        )

    def _following(self, settings: Round, tally: Tally, best: Cost, rounds: int) -> Round:
        """The next round's settings, adapted to what this one found."""
        weights = settings.weights._replace(
            level=tally.level // self._arrays.crane_count,
            target=self._target(settings.weights.excess),
            lateness=_lateness_weight(settings.weights, tally, rounds),
        )
        return settings._replace(weights=weights, restart=0, best_lateness=best.lateness, best_makespan=best.makespan)

    def _target(self, excess: int) -> int:
        """The makespan to get down to; endless where the energy ignores it."""
        return self._search.best.cost.makespan - 1 if excess else NEVER // 2


def _lateness_weight(weights: Weights, tally: Tally, rounds: int) -> int:
    """While even the leader is late, lateness grows dearer: fast enough to reach its most within any cycle."""
    if tally.lateness and weights.excess:
        return min(MOST_LATENESS_WEIGHT, weights.lateness + max(1, 16 * weights.lateness // min(rounds, 2 * ROUNDS)))
    return max(WEIGHT, weights.lateness * 3 // 4)
