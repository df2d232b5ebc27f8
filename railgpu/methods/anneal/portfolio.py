"""Chooses the strategy for each cycle. They take turns, and those that find the best plans get most of the effort."""

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import evaluated, with_priority
from railgpu.encoding.problems import Solution, best_of
from railgpu.encoding.sweeps import are_sweeps_of_use, is_told_by_sweeps
from railgpu.methods import starts
from railgpu.methods.algorithm import Setup
from railgpu.methods.anneal.orders import Orders
from railgpu.methods.anneal.parts import Parts
from railgpu.methods.anneal.strategy import Strategy
from railgpu.methods.anneal.sweeps import Sweeps
from railgpu.methods.greedy import GreedyPlanner
from railgpu.search.running import Search
from railgpu_kernels.instances.dispatch.layout import NOBODY
from railgpu_kernels.instances.orders import MOST_JOBS

# Each strategy's effort is weighted. At a weight of 1 it gets as much as the leading one, and at 3 a third of that.
NEAR = 3  # For a strategy that is within 1% of the best plan.
FAR = 12
OUTDONE = 12  # On top of those, for sweeps that fall behind because of what they leave out.
FEW_JOBS = 12  # Among more, orders seldom find what the others miss,
WEIGHT_PER_FURTHER_JOB = 2  # and so weigh the more for each.


class Portfolio:
    def __init__(self, search: Search, chains: Chains, setup: Setup) -> None:
        encoded = search.encoded
        first = _first_plan(encoded, setup.start)
        has_sweeps = are_sweeps_of_use(encoded)
        self._jobs = encoded.arrays.job_count
        self.strategies: list[Strategy] = []
        if not (has_sweeps and is_told_by_sweeps(encoded)):
            self.strategies.append(Parts(search, chains, setup, first))
        if has_sweeps:
            self.strategies.append(Sweeps(search, chains, setup))
        if self._jobs <= MOST_JOBS:
            self.strategies.append(Orders(search, chains, setup, first))
        self._first = first

    @property
    def best(self) -> Solution:
        return best_of([*(strategy.best for strategy in self.strategies), self._first])

    def next_strategy(self) -> Strategy:
        """Return the strategy whose weighted effort will be the least after its next cycle."""
        return min(self.strategies, key=lambda each: (each.effort + each.next_effort) * self._effort_weight(each))

    def _effort_weight(self, strategy: Strategy) -> int:
        if isinstance(strategy, Orders):
            return max(1, WEIGHT_PER_FURTHER_JOB * (self._jobs - FEW_JOBS))
        best = min(each.best.score for each in self.strategies if not isinstance(each, Orders))
        own = strategy.best.score
        if own == best:
            return 1
        is_near = own.lateness == best.lateness and 100 * own.cost <= 101 * best.cost
        weight = NEAR if is_near else FAR
        if isinstance(strategy, Sweeps):
            weight *= OUTDONE
        return weight


def _first_plan(encoded: Encoded, given: Solution | None) -> Solution:
    zones = starts.job_zones(encoded)
    plans = [starts.paper_start(encoded), starts.sweep(encoded, zones)]
    if encoded.arrays.timed:
        plans.append(GreedyPlanner(encoded).plan(zones))
    if given:  # Its fixed order of all moves would forbid nearly every change.
        plans.append(evaluated(encoded.arrays, with_priority(given.plan, NOBODY)))
    return best_of(plans)
