"""The paper's traditional simulated annealing (§4.1). Chains are independent runs.

At step n a rise ΔQ in cost is accepted with probability exp(−ΔQ / (T · πⁿ)).
"""

from railgpu_kernels.core.acceptance import threshold
from railgpu_kernels.core.portable import portable
from railgpu_kernels.neighbours.exchange import apply_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, paper_neighbour, was_made
from railgpu_kernels.state.layout import Arrays, Work
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.randomness import chain_stream, random_bits
from railgpu_kernels.state.settings import Population

COOLING_BITS = 31


@portable
def sa_chain(
    arrays: Arrays, work: Work, settings: Baseline, population: Population, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin(settings, population, chain, chain)
    report, stream = population.reports[chain], chain_stream(settings.stream, chain)
    load_plan(arrays, work, population.plans[chain])
    report.energy = evaluate(arrays, work, population, chain, False)
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        bits = random_bits(stream, 2 * step)
        undo = attempt(
            arrays, work, paper_neighbour(arrays, work, settings.swaps, bits, random_bits(stream, 2 * step + 1)), report
        )
        if was_made(undo):
            energy = evaluate(arrays, work, population, chain, False)
            if energy <= report.energy + threshold(
                arrays.quantiles, bits, cooled(settings.temperature, settings.cooling, step)
            ):
                report.energy = energy
            else:
                apply_exchange(work, undo)
    store_plan(arrays, work, population.plans[chain])


@portable
def cooled(temperature: int, cooling: int, steps: int) -> int:
    """Temperature × π^steps, by squaring."""
    factor = 1 << COOLING_BITS
    while steps > 0:
        if steps & 1:
            factor = (factor * cooling) >> COOLING_BITS
        cooling, steps = (cooling * cooling) >> COOLING_BITS, steps >> 1
    return (temperature * (factor >> (COOLING_BITS - 20))) >> 20
