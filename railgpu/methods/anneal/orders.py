"""The strategy that can reach any schedule: each chain anneals the order of all jobs. It is for small instances."""

from typing import NamedTuple

from railgpu.backends.base import MOST_STARTS, Chains
from railgpu.encoding.plans import job_times
from railgpu.encoding.problems import Solution
from railgpu.methods import starts
from railgpu.methods.algorithm import Setup
from railgpu.methods.anneal.strategy import Strategy, cooled, job_time
from railgpu.methods.population import Population
from railgpu.search.running import Search
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.random import LOW_31_BITS
from railgpu_kernels.instances.orders import ORDERS, OrderRound


class OrderParameters(NamedTuple):
    hot: int = 60  # At the beginning of a cycle, in percent of a job's mean duration.
    warm: int = 15  # The same for a cycle that is to stay near the best plan.
    cold: int = 2
    first_steps_per_job: int = 8  # Of each chain in the first cycle. Each further one is half as long again,
    most_steps_per_job: int = 512  # up to this.
    fewest_rounds: int = 4
    usual_rounds: int = 16
    least_round: int = 32  # In steps of each chain.
    least_round_in_all: int = 512  # Or the host's own work would show.
    most_round_in_all: int = 1 << 19  # A round that the clock cuts short is lost.
    makespan_weight: int = 3  # Beside 1 for the cranes' mean finish.
    lateness_doublings: int = 9  # Lateness weighs as much as both at first, and so many times double that in the end.
    most_jobs_to_restart: int = 16  # Among so few, the best plan may have nothing in common with the next best.
    effort_per_job: int = 3  # A step counts as so many steps on a part, for each job.


PARAMETERS = OrderParameters()


class Orders(Strategy):
    """Its cycles start in turn from the best plan of all strategies, and from random plans if the jobs are few."""

    def __init__(self, search: Search, chains: Chains, setup: Setup, start: Solution) -> None:
        super().__init__(search, chains, setup, start)
        self._encoded = search.encoded
        self._jobs = search.encoded.arrays.job_count
        self._population = Population(search, chains, ORDERS, setup.chains)
        self._cycles = 0
        self._steps_per_job = PARAMETERS.first_steps_per_job

    @property
    def next_effort(self) -> int:
        rounds, steps = self._rounds_and_steps()
        return rounds * steps * self._jobs * PARAMETERS.effort_per_job

    def run_cycle(self, leading: Solution) -> None:
        self._population.restart(self._starts(leading))
        rounds, steps = self._rounds_and_steps()
        for index in range(rounds):
            if not self._population.run_round(self._settings(index, rounds - 1), steps, grain=1):
                return
        self.best = self._search.best
        self.effort += self.next_effort
        self._cycles += 1
        self._steps_per_job = min(PARAMETERS.most_steps_per_job, self._steps_per_job * 3 // 2)

    def _starts(self, leading: Solution) -> list[Solution]:
        if self._jobs <= PARAMETERS.most_jobs_to_restart and self._cycles % 2 == 0:
            seed = self._next_seed()
            count = min(self._setup.chains, MOST_STARTS)
            return [starts.at_random(self._encoded, seed + index) for index in range(count)]
        times = job_times(self._encoded.arrays, leading.plan)
        return [starts.in_order_of(self._encoded, times.crane, times.start, priority=None)]

    def _rounds_and_steps(self) -> tuple[int, int]:
        """Return the next cycle's rounds, and the steps of each."""
        chains = self._setup.chains
        length = self._steps_per_job * self._jobs
        steps = max(length // PARAMETERS.usual_rounds, PARAMETERS.least_round_in_all // chains)
        steps = max(min(steps, PARAMETERS.most_round_in_all // chains), PARAMETERS.least_round)
        return max(PARAMETERS.fewest_rounds, length // steps), steps

    def _settings(self, index: int, last: int) -> OrderRound:
        """Return the settings of the round with that index, in a cycle that ends with the `last`."""
        crane_count = self._encoded.arrays.crane_count
        tick_energy = (PARAMETERS.makespan_weight + 1) * crane_count  # If all cranes finish a tick later.
        job_energy = DEGREE * tick_energy * max(1, job_time(self._encoded))
        hot = PARAMETERS.warm if self._cycles % 4 == 3 else PARAMETERS.hot
        return OrderRound(
            generation=self._population.generation,
            seed=self._next_seed() & LOW_31_BITS,
            temperature=cooled(job_energy * hot // 100, job_energy * PARAMETERS.cold // 100, index, last),
            lateness_weight=tick_energy << (PARAMETERS.lateness_doublings * index // last),
            makespan_weight=PARAMETERS.makespan_weight * crane_count,
        )
