"""GRASP, after Kim and Park (2004): a randomised greedy construction, then 2-exchanges to a local optimum, repeated.

The restricted candidate list has the jobs with delay ≤ least + α · (most − least), for an α drawn from [0, ½).
`report.cursor` is the next exchange to try, and `report.failures` the number tried since the last that helped.
"""

from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.decoding.timing import travel
from railgpu_kernels.neighbours.drawing import boundary_transfer
from railgpu_kernels.neighbours.exchange import Exchange, Segment, apply_exchange, is_allowed, no_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, swap_of, was_made
from railgpu_kernels.state.layout import NEVER, NONE, Arrays, Work
from railgpu_kernels.state.plans import depot_of, load_plan, move_at, position_of, store_plan, wagon_at
from railgpu_kernels.state.randomness import below, chain_stream, random_bits
from railgpu_kernels.state.settings import Population

LOOKAHEAD = 8  # candidates: so many of the jobs that a crane's sweep has still before it
SPAN_BITS = 4  # a job is exchanged with each of the next 15, by wagon


@portable
def grasp_chain(
    arrays: Arrays, work: Work, settings: Baseline, population: Population, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin(settings, population, chain, chain)
    report, stream = population.reports[chain], chain_stream(settings.stream, chain)
    exchanges = arrays.job_count << SPAN_BITS
    load_plan(arrays, work, population.plans[chain])
    for step in range(first, stop):
        if arrays.halt[0]:
            return
        undo = no_exchange()
        if report.energy == NEVER or report.failures >= exchanges:
            load_plan(arrays, work, population.starts[0])
            _construct(arrays, work, random_bits(stream, step))
            report.energy, report.failures, report.evaluated = NEVER, 0, report.evaluated + 1
        else:
            undo = attempt(
                arrays, work, _exchange_number(arrays, work, report.cursor, random_bits(stream, step)), report
            )
            report.cursor = report.cursor + 1 if report.cursor + 1 < exchanges else 0
            report.failures += 1
        if report.energy == NEVER or was_made(undo):
            energy = evaluate(arrays, work, population, chain, True)
            if energy < report.energy:
                report.energy, report.failures = energy, 0
            else:
                apply_exchange(work, undo)
    store_plan(arrays, work, population.plans[chain])


@portable
def _exchange_number(arrays: Arrays, work: Work, number: int, bits: int) -> Exchange:
    """A swap of two nearby jobs; in place of a job's swap with itself, a boundary transfer."""
    job, distance = number >> SPAN_BITS, number & ((1 << SPAN_BITS) - 1)
    if distance == 0:
        return boundary_transfer(arrays, work, bits)
    return swap_of(work, job, job + distance) if job + distance < arrays.job_count else no_exchange()


@portable
def _construct(arrays: Arrays, work: Work, stream: int) -> None:
    """Rebuild each route of a sweep, move by move, from a restricted list of the candidates."""
    leeway = below(stream, 128)  # of 256: how far from the best candidate towards the worst the list reaches
    for crane in range(arrays.crane_count):
        clock, closing = arrays.jobs[arrays.job_count + crane].release, depot_of(arrays, work, crane + 1)
        for position in range(depot_of(arrays, work, crane) + 1, closing):
            stop = min(position + LOOKAHEAD, closing)
            chosen = _choose(arrays, work, Segment(crane, position, stop - position), clock, leeway, stream)
            if chosen != position:
                apply_exchange(work, Exchange(Segment(crane, chosen, 1), Segment(crane, position, 0)))
            move = move_at(work, position)
            clock = max(clock + travel(arrays, move_at(work, position - 1), move), arrays.jobs[move >> 1].release)
            clock += arrays.moves[move].duration


@portable
def _choose(arrays: Arrays, work: Work, candidates: Segment, clock: int, leeway: int, stream: int) -> int:
    """Any of the candidates whose delay is near the least, each as likely."""
    least, most = NEVER, 0
    for position in range(candidates.start, candidates.start + candidates.length):
        delay = _delay(arrays, work, candidates, position, clock)
        least, most = min(least, delay), max(most, delay if delay < NEVER else 0)
    chosen, listed = candidates.start, 0
    for position in range(candidates.start, candidates.start + candidates.length):
        if _delay(arrays, work, candidates, position, clock) <= least + (((most - least) * leeway) >> 8):
            listed += 1
            if below(random_bits(stream, candidates.start * LOOKAHEAD + position), listed) == 0:
                chosen = position
    return chosen


@portable
def _delay(arrays: Arrays, work: Work, candidates: Segment, position: int, clock: int) -> int:
    """The time that is lost by going to that candidate next, with the way back to the first job that it passes over."""
    move = move_at(work, position)
    facts = arrays.jobs[move >> 1]
    exchange = Exchange(Segment(candidates.crane, position, 1), Segment(candidates.crane, candidates.start, 0))
    if position != candidates.start:
        jumps_partner = facts.partner != NONE and candidates.start <= position_of(work, int64(facts.partner)) < position
        if jumps_partner or not is_allowed(arrays, work, exchange, True):
            return NEVER
    way_back = abs(wagon_at(arrays, work, position) - wagon_at(arrays, work, candidates.start)) * arrays.wagon_time
    return max(travel(arrays, move_at(work, candidates.start - 1), move), facts.release - clock) + (way_back >> 1)
