"""The paper's parallel simulated annealing (§4.2). Every thread tries neighbours of one shared plan.

A neighbour's *margin* is −T × ln u − ΔQ, for a uniform u, and it is accepted if that is not negative. Of a round's
accepted neighbours, the one with the widest margin becomes the next shared plan. A thread reports minus its widest
margin as its energy, so that the round's leader is the thread which holds that neighbour.
"""

from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.baselines.exchange import apply_exchange, changes_anything
from railgpu_kernels.instances.baselines.neighbours import paper_neighbour
from railgpu_kernels.instances.baselines.randomness import chain_seed, random_number, threshold
from railgpu_kernels.instances.baselines.steps import BaselineRound, attempt, baseline_program, paper_energy
from railgpu_kernels.instances.dispatch.layout import Arrays, Work
from railgpu_kernels.instances.dispatch.routes import load_plan, store_plan
from railgpu_kernels.instances.population import begin_round, row_of


@portable
def psa_chain(
    arrays: Arrays, memory: Memory, settings: BaselineRound, work: Work, chain: int, first: int, stop: int
) -> None:
    """Run a whole round. It cannot be split."""
    begin_round(memory, settings.generation, chain, settings.leader)
    plan = memory.scratch.plans[row_of(settings.generation, chain)]
    report = memory.outputs.reports[chain]
    seed = chain_seed(settings.seed, chain)
    load_plan(arrays, work, plan)
    shared_energy = paper_energy(arrays, memory, work, chain)
    report.energy = NEVER
    for step in range(first, stop):
        number = random_number(seed, 2 * step)
        exchange = paper_neighbour(arrays, work, settings.swap_share, number, random_number(seed, 2 * step + 1))
        undo = attempt(arrays, work, exchange, report)
        if not changes_anything(undo):
            continue
        rise = min(paper_energy(arrays, memory, work, chain) - shared_energy, NEVER // DEGREE)
        # It is counted in fractions of a tick, or ties would always go to the first thread's first neighbour.
        margin = threshold(arrays.quantiles, number, DEGREE * settings.temperature) - DEGREE * rise
        if margin >= 0 and -margin < report.energy:
            report.energy = -margin
            store_plan(arrays, work, plan)
        apply_exchange(work, undo)


PSA = baseline_program("psa", psa_chain)
