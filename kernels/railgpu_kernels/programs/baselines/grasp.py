"""GRASP, after Kim and Park (2004): a randomised greedy construction, then 2-exchanges to a local optimum, repeated.

`report.cursor` is the next exchange to try, and `report.failures` the number tried since the last that helped.
"""

from railgpu_kernels.decoding.timing import travel
from railgpu_kernels.neighbours.drawing import boundary_transfer
from railgpu_kernels.neighbours.exchange import Exchange, Segment, apply_exchange, is_allowed, no_exchange
from railgpu_kernels.programs.baselines.common import Baseline, attempt, begin, evaluate, swap_of, was_made
from railgpu_kernels.state.layout import NEVER, NONE, Work, Yard
from railgpu_kernels.state.plans import depot_of, load_plan, move_at, position_of, store_plan, wagon_at
from railgpu_kernels.state.portable import int64, portable
from railgpu_kernels.state.randomness import below, chain_stream, roll
from railgpu_kernels.state.settings import Population

LOOKAHEAD = 8  # candidates: so many of the jobs that a crane's sweep has still before it
SPAN_BITS = 4  # a job is exchanged with each of the next 15, by wagon


@portable
def grasp_chain(
    yard: Yard, work: Work, rules: Baseline, population: Population, chain: int, first: int, stop: int
) -> None:
    if first == 0:
        begin(rules, population, chain, chain)
    report, stream = population.reports[chain], chain_stream(rules.stream, chain)
    exchanges = yard.job_count << SPAN_BITS
    load_plan(yard, work, population.plans[chain])
    for step in range(first, stop):
        if yard.halt[0]:
            return
        undo = no_exchange()
        if report.energy == NEVER or report.failures >= exchanges:
            load_plan(yard, work, population.starts[0])
            _construct(yard, work, roll(stream, step))
            report.energy, report.failures, report.priced = NEVER, 0, report.priced + 1
        else:
            undo = attempt(yard, work, _exchange_number(yard, work, report.cursor, roll(stream, step)), report)
            report.cursor = report.cursor + 1 if report.cursor + 1 < exchanges else 0
            report.failures += 1
        if report.energy == NEVER or was_made(undo):
            energy = evaluate(yard, work, population, chain, True)
            if energy < report.energy:
                report.energy, report.failures = energy, 0
            else:
                apply_exchange(work, undo)
    store_plan(yard, work, population.plans[chain])


@portable
def _exchange_number(yard: Yard, work: Work, number: int, dice: int) -> Exchange:
    """A swap of two nearby jobs; in place of a job's swap with itself, a boundary transfer."""
    job, distance = number >> SPAN_BITS, number & ((1 << SPAN_BITS) - 1)
    if distance == 0:
        return boundary_transfer(yard, work, dice)
    return swap_of(work, job, job + distance) if job + distance < yard.job_count else no_exchange()


@portable
def _construct(yard: Yard, work: Work, stream: int) -> None:
    """Rebuild each route of a sweep, move by move, from a restricted list of the candidates."""
    leeway = below(stream, 128)  # of 256: how far from the best candidate towards the worst the list reaches
    for crane in range(yard.crane_count):
        clock, closing = yard.jobs[yard.job_count + crane].release, depot_of(yard, work, crane + 1)
        for position in range(depot_of(yard, work, crane) + 1, closing):
            stop = min(position + LOOKAHEAD, closing)
            chosen = _choose(yard, work, Segment(crane, position, stop - position), clock, leeway, stream)
            if chosen != position:
                apply_exchange(work, Exchange(Segment(crane, chosen, 1), Segment(crane, position, 0)))
            move = move_at(work, position)
            clock = max(clock + travel(yard, move_at(work, position - 1), move), yard.jobs[move >> 1].release)
            clock += yard.moves[move].duration


@portable
def _choose(yard: Yard, work: Work, candidates: Segment, clock: int, leeway: int, stream: int) -> int:
    """Any of the candidates whose delay is near the least, each as likely."""
    least, most = NEVER, 0
    for position in range(candidates.start, candidates.start + candidates.length):
        delay = _delay(yard, work, candidates, position, clock)
        least, most = min(least, delay), max(most, delay if delay < NEVER else 0)
    chosen, listed = candidates.start, 0
    for position in range(candidates.start, candidates.start + candidates.length):
        if _delay(yard, work, candidates, position, clock) <= least + (((most - least) * leeway) >> 8):
            listed += 1
            if below(roll(stream, candidates.start * LOOKAHEAD + position), listed) == 0:
                chosen = position
    return chosen


@portable
def _delay(yard: Yard, work: Work, candidates: Segment, position: int, clock: int) -> int:
    """The time that is lost by going to that candidate next, with the way back to the first job that it passes over."""
    move = move_at(work, position)
    facts = yard.jobs[move >> 1]
    exchange = Exchange(Segment(candidates.crane, position, 1), Segment(candidates.crane, candidates.start, 0))
    if position != candidates.start:
        jumps_partner = facts.partner != NONE and candidates.start <= position_of(work, int64(facts.partner)) < position
        if jumps_partner or not is_allowed(yard, work, exchange, True):
            return NEVER
    way_back = abs(wagon_at(yard, work, position) - wagon_at(yard, work, candidates.start)) * yard.wagon_time
    return max(travel(yard, move_at(work, candidates.start - 1), move), facts.release - clock) + (way_back >> 1)
