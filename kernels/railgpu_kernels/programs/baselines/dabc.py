"""A discrete artificial bee colony, after Guo et al. (2013). A chain is a food source.

Even steps are its employed bee's. Odd steps are onlookers', who come only if it wins a tournament with another source.
A source that has not improved for too long is abandoned, and a scout shakes up the best source in its place.
"""

from railgpu_kernels.core.portable import portable
from railgpu_kernels.neighbours.drawing import boundary_transfer, nearby
from railgpu_kernels.neighbours.exchange import Exchange, Segment, apply_exchange, no_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, place_of, swap_of, was_made
from railgpu_kernels.state.layout import NEVER, Arrays, Work
from railgpu_kernels.state.plans import load_plan, store_plan
from railgpu_kernels.state.randomness import below, chain_stream, random_bits
from railgpu_kernels.state.settings import Population

FAILURES_PER_JOB = 100  # the limit after which a source is abandoned
SCOUT_EXCHANGES = 4


@portable
def dabc_source(
    arrays: Arrays, work: Work, settings: Baseline, population: Population, source: int, first: int, stop: int
) -> None:
    report, stream = population.reports[source], chain_stream(settings.stream, source)
    if first == 0:
        spent = population.old_reports[source].failures > FAILURES_PER_JOB * arrays.job_count
        begin(settings, population, source, settings.leader if spent else source)
        if spent or settings.restart:
            report.cursor, report.failures = SCOUT_EXCHANGES, 0  # exchanges that the scout has still to make
    load_plan(arrays, work, population.plans[source])
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        bits = random_bits(stream, step)
        opponent = population.old_reports[below(random_bits(bits, 0), len(population.old_reports))]
        if step & 1 and not settings.restart and opponent.energy < report.energy:
            continue
        undo = attempt(arrays, work, _neighbour(arrays, work, bits), report)
        if was_made(undo):
            energy = evaluate(arrays, work, population, source, True)
            report.failures = 0 if energy < report.energy else report.failures + 1
            if energy < NEVER and (report.cursor > 0 or energy <= report.energy):
                report.energy, report.cursor = energy, max(0, report.cursor - 1)
            else:
                apply_exchange(work, undo)
    store_plan(arrays, work, population.plans[source])


@portable
def _neighbour(arrays: Arrays, work: Work, bits: int) -> Exchange:
    """Insert a job beside a nearby one, or swap the two; now and then a boundary transfer, to reach an idle crane."""
    job, choice = below(bits, arrays.job_count), (bits >> 20) & 15
    other = nearby(arrays, job, bits >> 24)
    if choice == 0:
        return boundary_transfer(arrays, work, bits >> 32)
    if job == other:
        return no_exchange()
    if choice < 6:
        return swap_of(work, job, other)
    anchor = place_of(work, other)
    return Exchange(place_of(work, job), Segment(anchor.crane, anchor.start + (choice & 1), 0))
