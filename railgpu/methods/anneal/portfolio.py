"""Chooses the strategy for each cycle. They take turns, and those that find the best plans get most of the effort."""

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, cheapest, evaluated, with_priority
from railgpu.methods import starts
from railgpu.methods.anneal.cycle import STRICT_BLOCK
from railgpu.methods.anneal.strategies import FullyEvaluated, Reheats, Restarts, Strategy, Sweeps
from railgpu.methods.setup import Setup
from railgpu.methods.truck_start import serve_trucks
from railgpu_kernels.state.layout import NOBODY

MOST_JOBS_TO_RESTART = 300

# Weights of a strategy's effort. At 1 it gets as much as the leading strategy.
NEAR = 3  # within 1% of the best plan
FAR = 12
OUTDONE = 12  # on top of those


class Portfolio:
    def __init__(self, encoded: Encoded, setup: Setup) -> None:
        self._jobs, self._has_trolley = encoded.arrays.job_count, encoded.track_time > 0
        first = _first_plan(encoded, setup.start)
        routes = Reheats if encoded.arrays.timed or self._jobs > MOST_JOBS_TO_RESTART else Restarts
        self._strategies: list[Strategy] = [routes(encoded, setup, first), FullyEvaluated(encoded, setup, first)]
        if encoded.arrays.crane_count > 1:
            self._strategies += [Sweeps(encoded, setup, 1), Sweeps(encoded, setup, -1)]

    @property
    def best(self) -> Solution:
        return cheapest(strategy.best for strategy in self._strategies)

    def next_strategy(self) -> Strategy:
        """The one that will have cost the least after its next cycle."""
        return min(
            self._strategies,
            key=lambda strategy: (strategy.effort + self._next_effort(strategy)) * self._effort_weight(strategy),
        )

    def _next_effort(self, strategy: Strategy) -> int:
        return strategy.steps * (1 + self._jobs // STRICT_BLOCK if strategy.is_strict else 1)

    def _effort_weight(self, strategy: Strategy) -> int:
        """A strategy's effort weighs the more, the further its best plan is behind."""
        if isinstance(strategy, FullyEvaluated):
            return max(1, self._jobs // 2 - 5)  # it seldom finds what the others miss, except among a dozen jobs
        best, own = self.best.cost, strategy.best.cost
        if own == best:
            return 1
        weight = NEAR if own.lateness == best.lateness and 100 * own.makespan <= 101 * best.makespan else FAR
        # Sweeps only share the work out. If none keeps up with the routes, the trolley's travel is what matters.
        is_outdone = all(other.best.cost > best for other in self._strategies if isinstance(other, Sweeps))
        return weight * (OUTDONE if is_outdone and self._has_trolley and isinstance(strategy, Sweeps) else 1)


def _first_plan(encoded: Encoded, given: Solution | None) -> Solution:
    zones = starts.job_zones(encoded)
    plans = [starts.paper_start(encoded), starts.sweep(encoded, zones)]
    if encoded.arrays.timed:
        plans.append(serve_trucks(encoded, zones))
    if given:  # its fixed order of all moves would forbid nearly every change
        plans.append(evaluated(encoded.arrays, with_priority(given.plan, NOBODY)))
    return cheapest(plans)
