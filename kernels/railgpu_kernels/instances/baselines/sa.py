"""The paper's traditional simulated annealing (§4.1). One thread is one independent run.

At step n a rise ΔQ in energy is accepted with probability exp(−ΔQ / (T × πⁿ)).
"""

from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.instances.baselines.exchange import apply_exchange, changes_anything
from railgpu_kernels.instances.baselines.neighbours import paper_neighbour
from railgpu_kernels.instances.baselines.randomness import chain_seed, random_number, threshold
from railgpu_kernels.instances.baselines.steps import (
    COOLING_BITS,
    BaselineRound,
    attempt,
    baseline_program,
    paper_energy,
)
from railgpu_kernels.instances.dispatch.layout import Arrays, Work
from railgpu_kernels.instances.dispatch.routes import load_plan, store_plan
from railgpu_kernels.instances.population import begin_round, row_of

FACTOR_BITS = 20  # A temperature is multiplied by so many bits of πⁿ, which cannot overflow.


@portable
def sa_chain(
    arrays: Arrays, memory: Memory, settings: BaselineRound, work: Work, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin_round(memory, settings.generation, chain, chain)
    plan = memory.scratch.plans[row_of(settings.generation, chain)]
    report = memory.outputs.reports[chain]
    seed = chain_seed(settings.seed, chain)
    load_plan(arrays, work, plan)
    report.energy = paper_energy(arrays, memory, work, chain)
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        number = random_number(seed, 2 * step)
        exchange = paper_neighbour(arrays, work, settings.swap_share, number, random_number(seed, 2 * step + 1))
        undo = attempt(arrays, work, exchange, report)
        if not changes_anything(undo):
            continue
        energy = paper_energy(arrays, memory, work, chain)
        temperature = cooled(settings.temperature, settings.cooling, step)
        if energy <= report.energy + threshold(arrays.quantiles, number, temperature):
            report.energy = energy
        else:
            apply_exchange(work, undo)
    store_plan(arrays, work, plan)


@portable
def cooled(temperature: int, cooling: int, steps: int) -> int:
    """Return temperature × π^steps, by repeated squaring."""
    factor = 1 << COOLING_BITS
    while steps > 0:
        if steps & 1:
            factor = (factor * cooling) >> COOLING_BITS
        cooling = (cooling * cooling) >> COOLING_BITS
        steps >>= 1
    return (temperature * (factor >> (COOLING_BITS - FACTOR_BITS))) >> FACTOR_BITS


SA = baseline_program("sa", sa_chain)
