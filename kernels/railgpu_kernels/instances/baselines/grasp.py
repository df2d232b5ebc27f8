"""GRASP, after Kim and Park (2004). One thread builds a plan greedily at random, descends from it, and begins again.

The restricted candidate list has the jobs with delay ≤ least + α × (most − least), for an α drawn from [0, ½). The
descent tries exchanges of two jobs in turn. `report.cursor` is the number of the next exchange to try, and
`report.failures` counts those tried since the last that helped.
"""

from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.instances.baselines.exchange import (
    Exchange,
    Span,
    apply_exchange,
    changes_anything,
    is_allowed,
    no_exchange,
)
from railgpu_kernels.instances.baselines.neighbours import boundary_transfer, swap_of
from railgpu_kernels.instances.baselines.randomness import (
    FIRST_FRACTION,
    chain_seed,
    choose,
    random_number,
)
from railgpu_kernels.instances.baselines.steps import (
    BaselineRound,
    attempt,
    baseline_program,
    energy_without_ties,
)
from railgpu_kernels.instances.dispatch.layout import Arrays, Work, job_of
from railgpu_kernels.instances.dispatch.routes import (
    depot_position,
    load_plan,
    move_at,
    position_of,
    store_plan,
    wagon_at,
)
from railgpu_kernels.instances.dispatch.travel import travel
from railgpu_kernels.instances.population import begin_round, row_of

LOOKAHEAD = 8  # The candidates are so many of the jobs that a crane's sweep has still before it.
EXCHANGES_PER_JOB = 16  # A boundary transfer, and a swap with each of the next 15 jobs.
ALPHA_SCALE = 256


@portable
def grasp_chain(
    arrays: Arrays, memory: Memory, settings: BaselineRound, work: Work, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin_round(memory, settings.generation, chain, chain)
    plan = memory.scratch.plans[row_of(settings.generation, chain)]
    report = memory.outputs.reports[chain]
    seed = chain_seed(settings.seed, chain)
    exchange_count = arrays.job_count * EXCHANGES_PER_JOB
    load_plan(arrays, work, plan)
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        number = random_number(seed, step)
        undo = no_exchange()
        if report.energy == NEVER or report.failures >= exchange_count:
            load_plan(arrays, work, memory.inputs.starts[0])
            _construct(arrays, work, number)
            report.energy = NEVER
            report.failures = 0
            report.evaluated += 1
        else:
            undo = attempt(arrays, work, _exchange_at(arrays, work, report.cursor, number), report)
            report.failures += 1
            report.cursor += 1
            if report.cursor == exchange_count:
                report.cursor = 0
        if report.energy == NEVER or changes_anything(undo):
            energy = energy_without_ties(arrays, memory, work, chain)
            if energy < report.energy:
                report.energy = energy
                report.failures = 0
            else:
                apply_exchange(work, undo)
    store_plan(arrays, work, plan)


@portable
def _exchange_at(arrays: Arrays, work: Work, cursor: int, number: int) -> Exchange:
    job = cursor // EXCHANGES_PER_JOB
    distance = cursor % EXCHANGES_PER_JOB
    if distance == 0:
        return boundary_transfer(arrays, work, number)
    if job + distance >= arrays.job_count:
        return no_exchange()
    return swap_of(work, job, job + distance)


@portable
def _construct(arrays: Arrays, work: Work, seed: int) -> None:
    """Rebuild each route of a sweep, move by move, from a restricted list of the candidates."""
    alpha = choose(seed, FIRST_FRACTION, ALPHA_SCALE // 2)
    for crane in range(arrays.crane_count):
        clock = arrays.jobs[arrays.job_count + crane].release
        closing = depot_position(arrays, work, crane + 1)
        for position in range(depot_position(arrays, work, crane) + 1, closing):
            candidates = Span(crane, position, min(LOOKAHEAD, closing - position))
            chosen = _choose_candidate(arrays, work, candidates, clock, alpha, seed)
            if chosen != position:
                apply_exchange(work, _to_the_front(candidates, chosen))
            move = move_at(work, position)
            arrival = clock + travel(arrays, move_at(work, position - 1), move)
            clock = max(arrival, arrays.jobs[job_of(move)].release) + arrays.moves[move].duration


@portable
def _to_the_front(candidates: Span, position: int) -> Exchange:
    return Exchange(Span(candidates.crane, position, 1), Span(candidates.crane, candidates.start, 0))


@portable
def _choose_candidate(arrays: Arrays, work: Work, candidates: Span, clock: int, alpha: int, seed: int) -> int:
    """Return the position of any candidate in the restricted list, each as likely."""
    stop = candidates.start + candidates.length
    least = NEVER
    most = 0
    for position in range(candidates.start, stop):
        delay = _delay(arrays, work, candidates, position, clock)
        if delay < NEVER:
            least = min(least, delay)
            most = max(most, delay)
    limit = least + (most - least) * alpha // ALPHA_SCALE
    chosen = candidates.start
    listed = 0
    for position in range(candidates.start, stop):
        if _delay(arrays, work, candidates, position, clock) <= limit:
            listed += 1
            number = random_number(seed, candidates.start * LOOKAHEAD + position)
            if choose(number, FIRST_FRACTION, listed) == 0:
                chosen = position
    return chosen


@portable
def _delay(arrays: Arrays, work: Work, candidates: Span, position: int, clock: int) -> int:
    """Return the time that is lost by going to that candidate next, with half the way back to the first one."""
    move = move_at(work, position)
    details = arrays.jobs[job_of(move)]
    if position != candidates.start:
        if details.partner != NONE and candidates.start <= position_of(work, int64(details.partner)) < position:
            return NEVER
        if not is_allowed(arrays, work, _to_the_front(candidates, position)):
            return NEVER
    way_there = travel(arrays, move_at(work, candidates.start - 1), move)
    way_back = abs(wagon_at(arrays, work, position) - wagon_at(arrays, work, candidates.start)) * arrays.wagon_time
    return max(way_there, details.release - clock) + way_back // 2


GRASP = baseline_program("grasp", grasp_chain)
