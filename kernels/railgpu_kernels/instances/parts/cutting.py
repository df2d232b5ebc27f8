"""The first stage of a round: one thread cuts one part out of the plan, and writes it into the scratch arrays."""

from typing import NamedTuple

from railgpu_kernels.core.acceptance import DEGREE_BITS, HOTTEST_IN_LANES
from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.programs import Memory
from railgpu_kernels.core.random import Stream, seed_for
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.instances.dispatch.layout import PLAIN, REHANDLED, Arrays, job_of, mode_of, move_of
from railgpu_kernels.instances.parts.choosing import Choice, choose_centre, choose_jobs, is_late
from railgpu_kernels.instances.parts.part import (
    ENDLESS,
    FIRST_FREE,
    FOR_CUTTING,
    MOST_NODES,
    MOST_PENALTIES,
    MOST_POSITIONS,
    NO_NODE,
    PADDING,
    PartRound,
    in_units,
    is_free,
)
from railgpu_kernels.instances.parts.plan import TimedPlan, depot_position, job_at, visit_at, visit_of
from railgpu_kernels.instances.parts.segments import Segment, head_of_route, segment_of, write_stop


class Draft(NamedTuple):
    """One part's share of the scratch arrays, while it is written."""

    free_positions: Array
    cut_moves: Array
    stops: Array
    rules: Array
    origins: Array
    coarsening: int


class TimeWindow(NamedTuple):
    release: int
    due: int


@portable
def cut_part(arrays: Arrays, memory: Memory, settings: PartRound, part: int) -> None:
    plan = memory.inputs
    scratch = memory.scratch
    draft = Draft(
        scratch.free_positions[uint64(part * MOST_POSITIONS) :],
        scratch.cut_moves[uint64(part * MOST_POSITIONS) :],
        scratch.stops[uint64(part * 2 * MOST_NODES) :],
        scratch.rules[uint64(part * MOST_NODES) :],
        scratch.origins[uint64(part * MOST_NODES) :],
        settings.coarsening,
    )
    stream = Stream(seed_for(settings.seed, FOR_CUTTING, part))
    centre = choose_centre(arrays, plan, settings, stream, part)
    choice = choose_jobs(arrays, plan, settings, stream, centre, draft.free_positions)
    length = _write_routes(arrays, plan, draft, choice)
    for node in range(FIRST_FREE, FIRST_FREE + choice.jobs):
        _write_free_job(arrays, plan, draft, choice, length, node)
    _pad(draft, length, settings.shape.positions)
    _limit_penalties(draft, length)
    temperature = settings.temperature
    if is_late(arrays, plan, centre):
        temperature = max(temperature, (settings.late_heat * int64(visit_of(plan, centre).penalty)) >> DEGREE_BITS)
    scratch.temperatures[uint64(part)] = min(temperature, HOTTEST_IN_LANES)
    scratch.free_counts[uint64(part)] = choice.jobs


@portable
def _write_routes(arrays: Arrays, plan: TimedPlan, draft: Draft, choice: Choice) -> int:
    """Put all nodes in their order, write the depots and the fixed segments, and return how many nodes there are."""
    length = 0
    free_done = 0
    next_fixed = FIRST_FREE + choice.jobs
    position = depot_position(arrays, plan, choice.lowest_crane)
    last_depot = depot_position(arrays, plan, choice.highest_crane + 1)
    while position <= last_depot:
        visit = visit_at(plan, position)
        next_free = last_depot + 1
        if free_done < choice.jobs:
            next_free = int64(draft.free_positions[uint64(free_done)])
        stop = position + 1
        if position == next_free:
            move = move_of(FIRST_FREE + _rank(plan, draft, choice, job_at(plan, position)), mode_of(int64(visit.move)))
            free_done += 1
        else:
            if position < last_depot:
                stop = min(next_free, depot_position(arrays, plan, visit.crane + 1))
            node = next_fixed
            if job_at(plan, position) >= arrays.job_count:
                node = visit.crane - choice.lowest_crane
                segment = head_of_route(arrays, plan, stop - 1)
            else:
                next_fixed += 1
                segment = segment_of(arrays, plan, position, stop)
            move = move_of(node, PLAIN)
            write_stop(arrays, segment, visit.start, draft.coarsening, node, draft.stops[uint64(move)])
        _append(plan, draft, length, move, position, stop)
        length += 1
        position = stop
    for crane in range(choice.lowest_crane, choice.highest_crane + 1):
        closing = draft.stops[uint64(move_of(crane - choice.lowest_crane + 1, PLAIN))]
        closing.latest = in_units(plan.floors[uint64(crane)], draft.coarsening)
    return length


@portable
def _rank(plan: TimedPlan, draft: Draft, choice: Choice, job: int) -> int:
    """Return how many free jobs have a lower number, which is the order of their wagons."""
    lower = 0
    for index in range(choice.jobs):
        lower += job_at(plan, int64(draft.free_positions[uint64(index)])) < job
    return lower


@portable
def _append(plan: TimedPlan, draft: Draft, length: int, move: int, first: int, stop: int) -> None:
    """Add the node that stands for the plan's positions from `first` up to `stop`."""
    draft.cut_moves[uint64(length)] = move
    origin = draft.origins[uint64(job_of(move))]
    origin.first_job = job_at(plan, first)
    origin.last_job = job_at(plan, stop - 1)
    origin.first_position = first
    origin.next_node = PADDING
    if length > 0:
        draft.origins[uint64(job_of(int64(draft.cut_moves[uint64(length - 1)])))].next_node = job_of(move)


@portable
def _pad(draft: Draft, length: int, positions: int) -> None:
    """Fill the part up with empty routes. All other fields of the padding stay 0."""
    draft.stops[move_of(PADDING, PLAIN)].node = PADDING
    draft.origins[PADDING].next_node = PADDING
    for position in range(length, positions):
        draft.cut_moves[uint64(position)] = move_of(PADDING, PLAIN)


@portable
def _limit_penalties(draft: Draft, length: int) -> None:
    """Scale the penalties down if they add up to more than MOST_PENALTIES."""
    total = 0
    for position in range(length):
        total += draft.stops[uint64(draft.cut_moves[uint64(position)])].penalty
    if total <= MOST_PENALTIES:
        return
    for position in range(length):
        move = int64(draft.cut_moves[uint64(position)])
        penalty = draft.stops[uint64(move)].penalty * MOST_PENALTIES // total
        draft.stops[uint64(move_of(job_of(move), PLAIN))].penalty = penalty
        draft.stops[uint64(move_of(job_of(move), REHANDLED))].penalty = penalty


@portable
def _write_free_job(arrays: Arrays, plan: TimedPlan, draft: Draft, choice: Choice, length: int, node: int) -> None:
    """Write the job's rules, and its stop in either mode. It may go to the cranes beside its own."""
    job = int64(draft.origins[uint64(node)].first_job)
    facts = arrays.jobs[uint64(job)]
    visit = visit_of(plan, job)
    rules = draft.rules[uint64(node)]
    rules.lowest_route = max(int64(facts.lowest_crane), visit.crane - 1, choice.lowest_crane) - choice.lowest_crane
    rules.highest_route = min(int64(facts.highest_crane), visit.crane + 1, choice.highest_crane) - choice.lowest_crane
    fixed_rehandling = _write_partner(arrays, plan, draft, choice, length, job, rules)
    window = _write_precedences(arrays, plan, draft, choice, length, job, rules)
    for mode in (PLAIN, REHANDLED):
        move = move_of(job, mode)
        own_duration = arrays.moves[uint64(move)].duration
        duration = own_duration + (mode - mode_of(int64(visit.move))) * fixed_rehandling
        latest = max(window.release, window.due - own_duration)
        segment = Segment(move, move, duration, window.release, latest, int64(visit.penalty))
        write_stop(arrays, segment, visit.start, draft.coarsening, node, draft.stops[uint64(move_of(node, mode))])


@portable
def _write_partner(
    arrays: Arrays, plan: TimedPlan, draft: Draft, choice: Choice, length: int, job: int, rules: Row
) -> int:
    """Return what re-handling adds to a partner that is not free. The job is charged with that in its place."""
    facts = arrays.jobs[uint64(job)]
    partner = int64(facts.partner)
    rules.is_inbound = facts.inbound
    rules.partner = NO_NODE
    rules.rehandling = 0
    # Without its partner a job is plain: an inbound one as if it came last, and an outbound one as if it came first.
    rules.partner_start = -1 if facts.inbound else ENDLESS
    if partner == NONE:
        return 0
    rules.partner = _node_beside(plan, draft, choice, length, job, partner)
    plain = arrays.moves[uint64(move_of(partner, PLAIN))]
    rehandling = arrays.moves[uint64(move_of(partner, REHANDLED))].duration - plain.duration
    if is_free(int64(rules.partner), choice.jobs):
        rules.rehandling = in_units(rehandling, draft.coarsening)
        return 0
    rules.partner_start = in_units(visit_of(plan, partner).start, draft.coarsening)
    return rehandling


@portable
def _write_precedences(
    arrays: Arrays, plan: TimedPlan, draft: Draft, choice: Choice, length: int, job: int, rules: Row
) -> TimeWindow:
    """Return the job's time window, narrowed by those of its predecessors and successors that have no node."""
    facts = arrays.jobs[uint64(job)]
    release = facts.release
    due = facts.due
    last_start = -1
    first_start = NEVER
    rules.predecessor = NO_NODE
    rules.successor = NO_NODE
    for entry in range(facts.first_predecessor, facts.end_of_successors):
        other = int64(arrays.precedences[uint64(entry)])
        visit = visit_of(plan, other)
        node = _node_beside(plan, draft, choice, length, job, other)
        if entry < facts.first_successor:
            if node == NO_NODE:
                release = max(release, visit.end)
            elif visit.start > last_start:
                rules.predecessor = node
                last_start = visit.start
        elif node == NO_NODE:
            due = min(due, visit.start)
        elif visit.start < first_start:
            rules.successor = node
            first_start = visit.start
    return TimeWindow(release, due)


@portable
def _node_beside(plan: TimedPlan, draft: Draft, choice: Choice, length: int, job: int, other: int) -> int:
    """Return the node whose arrival tells whether `job` goes before `other`, or NO_NODE if there is none.

    A segment of another crane is too long to tell, and a depot has no arrival of its own.
    """
    visit = visit_of(plan, other)
    low = 0
    high = length
    while high - low > 1:
        middle = (low + high) // 2
        if draft.origins[uint64(job_of(int64(draft.cut_moves[uint64(middle)])))].first_position <= visit.position:
            low = middle
        else:
            high = middle
    node = job_of(int64(draft.cut_moves[uint64(low)]))
    if is_free(node, choice.jobs) or (node >= FIRST_FREE and visit.crane == visit_of(plan, job).crane):
        return node
    return NO_NODE
