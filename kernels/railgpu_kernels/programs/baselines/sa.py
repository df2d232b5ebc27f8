"""The paper's traditional simulated annealing (§4.1). Chains are independent runs."""

from railgpu_kernels.neighbours.exchange import apply_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, paper_neighbour, was_made
from railgpu_kernels.state.layout import Work, Yard
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.portable import portable
from railgpu_kernels.state.randomness import chain_stream, roll, threshold
from railgpu_kernels.state.settings import Population

COOLING_BITS = 31


@portable
def sa_chain(
    yard: Yard, work: Work, rules: Baseline, population: Population, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin(rules, population, chain, chain)
    report, stream = population.reports[chain], chain_stream(rules.stream, chain)
    load_plan(yard, work, population.plans[chain])
    report.energy = evaluate(yard, work, population, chain, False)
    for step in range(first, stop):
        if yard.halt[0]:
            return
        dice = roll(stream, 2 * step)
        undo = attempt(yard, work, paper_neighbour(yard, work, rules.swaps, dice, roll(stream, 2 * step + 1)), report)
        if was_made(undo):
            energy = evaluate(yard, work, population, chain, False)
            if energy <= report.energy + threshold(yard, dice, cooled(rules.temperature, rules.cooling, step)):
                report.energy = energy
            else:
                apply_exchange(work, undo)
    store_plan(yard, work, population.plans[chain])


@portable
def cooled(temperature: int, cooling: int, steps: int) -> int:
    """Temperature × π^steps, by squaring."""
    factor = 1 << COOLING_BITS
    while steps > 0:
        if steps & 1:
            factor = (factor * cooling) >> COOLING_BITS
        cooling, steps = (cooling * cooling) >> COOLING_BITS, steps >> 1
    return (temperature * (factor >> (COOLING_BITS - 20))) >> 20
