"""Chooses the strategy for each cycle. They take turns, and those that find the best plans get most of the effort."""

from railgpu.backends.base import Chains
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, cheapest, evaluated, with_priority
from railgpu.encoding.sweeps import are_sweeps_of_use, is_told_by_sweeps
from railgpu.methods import starts
from railgpu.methods.anneal.parts import Parts
from railgpu.methods.anneal.strategy import Strategy
from railgpu.methods.anneal.sweeps import Sweeps
from railgpu.methods.anneal.whole_plans import WholePlans
from railgpu.methods.setup import Setup
from railgpu.methods.truck_start import serve_trucks
from railgpu.search.running import Search
from railgpu_kernels.state.layout import NOBODY

# Weights of a strategy's effort. At 1 it gets as much as the leading strategy.
NEAR = 3  # within 1% of the best plan
FAR = 12
OUTDONE = 12  # on top of those, for sweeps that fall behind because of what they leave out


class Portfolio:
    def __init__(self, search: Search, chains: Chains, setup: Setup) -> None:
        encoded, first = search.encoded, _first_plan(search.encoded, setup.start)
        self._jobs, has_sweeps = encoded.arrays.job_count, are_sweeps_of_use(encoded)
        self.strategies: list[Strategy] = []
        if not (has_sweeps and is_told_by_sweeps(encoded)):
            self.strategies.append(Parts(search, chains, setup, first))
        if has_sweeps:
            self.strategies.append(Sweeps(search, chains, setup))
        self.strategies.append(WholePlans(search, chains, setup, first))

    @property
    def best(self) -> Solution:
        return cheapest(strategy.best for strategy in self.strategies)

    def next_strategy(self) -> Strategy:
        """The one that will have cost the least after its next cycle."""
        return min(self.strategies, key=lambda each: (each.effort + each.next_effort) * self._effort_weight(each))

    def _effort_weight(self, strategy: Strategy) -> int:
        """A strategy's effort weighs the more, the further its best plan is behind."""
        if isinstance(strategy, WholePlans):
            return max(1, 2 * (self._jobs - 12))  # it seldom finds what the others miss, except among a dozen jobs
        others = [each.best.cost for each in self.strategies if not isinstance(each, WholePlans)]
        best, own = min(others), strategy.best.cost
        if own == best:
            return 1
        weight = NEAR if own.lateness == best.lateness and 100 * own.makespan <= 101 * best.makespan else FAR
        return weight * (OUTDONE if isinstance(strategy, Sweeps) else 1)


def _first_plan(encoded: Encoded, given: Solution | None) -> Solution:
    zones = starts.job_zones(encoded)
    plans = [starts.paper_start(encoded), starts.sweep(encoded, zones)]
    if encoded.arrays.timed:
        plans.append(serve_trucks(encoded, zones))
    if given:  # its fixed order of all moves would forbid nearly every change
        plans.append(evaluated(encoded.arrays, with_priority(given.plan, NOBODY)))
    return cheapest(plans)
