"""The paper's parallel simulated annealing (§4.2): every lane tries neighbours of one shared plan.

Of a round's accepted neighbours, the one that passed the Metropolis test by the widest margin becomes the next shared
plan. A lane reports minus its widest margin as its energy, so that the leader is the lane which holds that neighbour.
"""

from railgpu_kernels.neighbours.exchange import apply_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, paper_neighbour, was_made
from railgpu_kernels.state.layout import NEVER, Work, Yard
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.portable import portable
from railgpu_kernels.state.randomness import DEGREE, chain_stream, roll, threshold
from railgpu_kernels.state.settings import Population


@portable
def psa_lane(yard: Yard, work: Work, rules: Baseline, population: Population, lane: int, first: int, stop: int) -> None:
    """A whole round: it cannot be split."""
    begin(rules, population, lane, rules.leader)
    report, stream = population.reports[lane], chain_stream(rules.stream, lane)
    load_plan(yard, work, population.plans[lane])
    shared_energy = evaluate(yard, work, population, lane, False)
    report.energy = NEVER
    for step in range(first, stop):
        dice = roll(stream, 2 * step)
        undo = attempt(yard, work, paper_neighbour(yard, work, rules.swaps, dice, roll(stream, 2 * step + 1)), report)
        if was_made(undo):
            rise = min(evaluate(yard, work, population, lane, False) - shared_energy, NEVER // DEGREE)
            # In fractions of a tick, or ties would always go to the first lane's first neighbour.
            margin = threshold(yard, dice, DEGREE * rules.temperature) - DEGREE * rise
            if margin >= 0 and -margin < report.energy:
                report.energy = -margin
                store_plan(yard, work, population.plans[lane])
            apply_exchange(work, undo)
