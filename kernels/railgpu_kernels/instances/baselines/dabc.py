"""A discrete artificial bee colony, after Guo et al. (2013). One thread is one food source.

Even steps are those of its employed bee. Odd steps are those of onlookers, who come only if it wins a tournament with
another source. A source that has not improved for too long is abandoned, and a scout shakes up the best source in its
place. `report.failures` counts the steps since it last improved, and `report.cursor` the scout's exchanges to come.
"""

from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.baselines.exchange import (
    Exchange,
    Span,
    apply_exchange,
    changes_anything,
    no_exchange,
    span_of,
)
from railgpu_kernels.instances.baselines.neighbours import boundary_transfer, nearby_job, swap_of
from railgpu_kernels.instances.baselines.randomness import (
    FIRST_FRACTION,
    Field,
    chain_seed,
    choose,
    random_number,
    read,
)
from railgpu_kernels.instances.baselines.steps import BaselineRound, attempt, baseline_program, energy_without_ties
from railgpu_kernels.instances.dispatch.layout import Arrays, Work
from railgpu_kernels.instances.dispatch.routes import load_plan, store_plan
from railgpu_kernels.instances.population import begin_round, row_of

FAILURES_PER_JOB = 100  # After so many, a source is abandoned.
SCOUT_EXCHANGES = 4

# How a step's random number is used, beside the choice of a job.
KIND = Field(20, 4)
GOES_AFTER = Field(20, 1)
FOR_NEARBY_JOB = Field(24, 8)
FOR_TRANSFER = Field(32, 31)
TRANSFER_KIND = 0
LAST_SWAP_KIND = 5  # The ten kinds after this are insertions.


@portable
def dabc_chain(
    arrays: Arrays, memory: Memory, settings: BaselineRound, work: Work, chain: int, first: int, stop: int
) -> None:
    report = memory.outputs.reports[chain]
    last_reports = memory.inputs.last_reports
    is_first_round = settings.generation.start_count > 0
    if first == 0:
        is_abandoned = last_reports[chain].failures > FAILURES_PER_JOB * arrays.job_count
        begin_round(memory, settings.generation, chain, settings.leader if is_abandoned else chain)
        if is_abandoned or is_first_round:
            report.cursor = SCOUT_EXCHANGES
            report.failures = 0
    plan = memory.scratch.plans[row_of(settings.generation, chain)]
    seed = chain_seed(settings.seed, chain)
    load_plan(arrays, work, plan)
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        number = random_number(seed, step)
        opponent = last_reports[choose(random_number(number, 0), FIRST_FRACTION, len(last_reports))]
        is_onlookers = step & 1 == 1
        if is_onlookers and not is_first_round and opponent.energy < report.energy:
            continue
        undo = attempt(arrays, work, _neighbour(arrays, work, number), report)
        if not changes_anything(undo):
            continue
        energy = energy_without_ties(arrays, memory, work, chain)
        report.failures += 1
        if energy < report.energy:
            report.failures = 0
        if energy < NEVER and (report.cursor > 0 or energy <= report.energy):
            report.energy = energy
            report.cursor = max(0, report.cursor - 1)
        else:
            apply_exchange(work, undo)
    store_plan(arrays, work, plan)


@portable
def _neighbour(arrays: Arrays, work: Work, number: int) -> Exchange:
    """Insert a job beside a nearby one, or swap the two. Now and then a boundary transfer reaches an idle crane."""
    kind = read(number, KIND)
    if kind == TRANSFER_KIND:
        return boundary_transfer(arrays, work, read(number, FOR_TRANSFER))
    job = choose(number, FIRST_FRACTION, arrays.job_count)
    other = nearby_job(arrays, job, read(number, FOR_NEARBY_JOB))
    if job == other:
        return no_exchange()
    if kind <= LAST_SWAP_KIND:
        return swap_of(work, job, other)
    anchor = span_of(work, other)
    return Exchange(span_of(work, job), Span(anchor.crane, anchor.start + read(number, GOES_AFTER), 0))


DABC = baseline_program("dabc", dabc_chain)
