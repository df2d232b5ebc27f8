"""The paper's parallel simulated annealing (§4.2): every lane tries neighbours of one shared plan.

A neighbour's margin is −T · ln u − ΔQ, for a uniform u, and it is accepted if that is not negative.
Of a round's accepted neighbours, the one that passed the Metropolis test by the widest margin becomes the next shared
plan. A lane reports minus its widest margin as its energy, so that the leader is the lane which holds that neighbour.
"""

from railgpu_kernels.core.acceptance import DEGREE, threshold
from railgpu_kernels.core.portable import portable
from railgpu_kernels.neighbours.exchange import apply_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, paper_neighbour, was_made
from railgpu_kernels.state.layout import NEVER, Arrays, Work
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.randomness import chain_stream, random_bits
from railgpu_kernels.state.settings import Population


@portable
def psa_lane(
    arrays: Arrays, work: Work, settings: Baseline, population: Population, lane: int, first: int, stop: int
) -> None:
    """A whole round: it cannot be split."""
    begin(settings, population, lane, settings.leader)
    report, stream = population.reports[lane], chain_stream(settings.stream, lane)
    load_plan(arrays, work, population.plans[lane])
    shared_energy = evaluate(arrays, work, population, lane, False)
    report.energy = NEVER
    for step in range(first, stop):
        bits = random_bits(stream, 2 * step)
        undo = attempt(
            arrays, work, paper_neighbour(arrays, work, settings.swaps, bits, random_bits(stream, 2 * step + 1)), report
        )
        if was_made(undo):
            rise = min(evaluate(arrays, work, population, lane, False) - shared_energy, NEVER // DEGREE)
            # In fractions of a tick, or ties would always go to the first lane's first neighbour.
            margin = threshold(arrays.quantiles, bits, DEGREE * settings.temperature) - DEGREE * rise
            if margin >= 0 and -margin < report.energy:
                report.energy = -margin
                store_plan(arrays, work, population.plans[lane])
            apply_exchange(work, undo)
