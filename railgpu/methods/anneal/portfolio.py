"""Chooses the strand for each cycle. They take turns, and those that find the best plans get most of the effort."""

from railgpu.encoding.arrays import Packed
from railgpu.encoding.plans import Solution, cheapest, priced, with_courtesy
from railgpu.methods import starts
from railgpu.methods.anneal.cycle import STRICT_BLOCK
from railgpu.methods.anneal.strategies import Reheats, Restarts, Strand, Sweeps, Tangles
from railgpu.methods.setup import Setup
from railgpu.methods.truck_start import serve_trucks
from railgpu_kernels.state.layout import NOBODY

MOST_JOBS_TO_RESTART = 300

# Prices of a strand's effort. At 1 it gets as much as the leading strand.
NEAR = 3  # within 1% of the best plan
FAR = 12
OUTDONE = 12  # on top of those


class Portfolio:
    def __init__(self, packed: Packed, setup: Setup) -> None:
        self._jobs, self._has_trolley = packed.yard.job_count, packed.track_time > 0
        first = _first_plan(packed, setup.start)
        routes = Reheats if packed.yard.timed or self._jobs > MOST_JOBS_TO_RESTART else Restarts
        self._strands: list[Strand] = [routes(packed, setup, first), Tangles(packed, setup, first)]
        if packed.yard.crane_count > 1:
            self._strands += [Sweeps(packed, setup, 1), Sweeps(packed, setup, -1)]

    @property
    def best(self) -> Solution:
        return cheapest(strand.best for strand in self._strands)

    def next_strand(self) -> Strand:
        """The one that will have cost the least after its next cycle."""
        return min(self._strands, key=lambda strand: (strand.effort + self._next_effort(strand)) * self._price(strand))

    def _next_effort(self, strand: Strand) -> int:
        return strand.steps * (1 + self._jobs // STRICT_BLOCK if strand.is_strict else 1)

    def _price(self, strand: Strand) -> int:
        """A strand's effort counts the dearer, the further its best plan is behind."""
        if isinstance(strand, Tangles):
            return max(1, self._jobs // 2 - 5)  # it seldom finds what the others miss, except among a dozen jobs
        best, own = self.best.cost, strand.best.cost
        if own == best:
            return 1
        price = NEAR if own.lateness == best.lateness and 100 * own.makespan <= 101 * best.makespan else FAR
        # Sweeps only share the work out. If none keeps up with the routes, the trolley's travel is what matters.
        is_outdone = all(other.best.cost > best for other in self._strands if isinstance(other, Sweeps))
        return price * (OUTDONE if is_outdone and self._has_trolley and isinstance(strand, Sweeps) else 1)


def _first_plan(packed: Packed, given: Solution | None) -> Solution:
    zones = starts.job_zones(packed)
    plans = [starts.paper_start(packed), starts.sweep(packed, zones)]
    if packed.yard.timed:
        plans.append(serve_trucks(packed, zones))
    if given:  # its fixed order of all moves would forbid nearly every change
        plans.append(priced(packed.yard, with_courtesy(given.plan, NOBODY)))
    return cheapest(plans)
