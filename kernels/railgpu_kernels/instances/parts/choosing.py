"""Chooses the jobs that a part sets free: strings of a few routes, near each other in time or in place.

A job without truck times can go wherever a crane passes its wagon, which may be hours away. So a part has one long
string around its *centre*, and short ones at the other visits to the same wagons. One thread chooses for one part.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import Stream, below, chance
from railgpu_kernels.core.turns import subproblem_count
from railgpu_kernels.core.values import NONE
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.parts.part import MOST_ROUTES, PartRound
from railgpu_kernels.instances.parts.plan import TimedPlan, depot_position, job_at, visit_at, visit_of, wagon_of

FARTHEST_REVERSAL = 64  # In jobs.
MOST_STRINGS = 64  # That are tried; one whose job is free already adds nothing.
NEAREST_REACH = 4  # In job numbers: how far from a free job the first short strings are sought.


class Choice(NamedTuple):
    """The jobs that have been set free so far. Their positions in the plan are in an array beside it."""

    jobs: int
    strings: int  # Each may be followed by a fixed segment.
    lowest_crane: int
    highest_crane: int


@portable
def choose_centre(arrays: Arrays, plan: TimedPlan, settings: PartRound, stream: Stream, part: int) -> int:
    """Return a late job, or else one from the part's own share of the plan, so that a round covers the plan evenly."""
    if settings.late_count > 0 and chance(stream, settings.shape.at_late_job):
        return int64(plan.late_jobs[uint64(below(stream, settings.late_count))])
    length = arrays.job_count + arrays.crane_count
    job = job_at(plan, (part * length + below(stream, length)) // subproblem_count(settings.turns))
    if job >= arrays.job_count:
        job = below(stream, arrays.job_count)
    if chance(stream, settings.shape.at_reversal) and not is_late(arrays, plan, job):
        return _next_reversal(arrays, plan, job)
    return job


@portable
def is_late(arrays: Arrays, plan: TimedPlan, job: int) -> bool:
    return visit_of(plan, job).end > arrays.jobs[uint64(job)].due


@portable
def choose_jobs(
    arrays: Arrays, plan: TimedPlan, settings: PartRound, stream: Stream, centre: int, positions: Array
) -> Choice:
    """Set strings free until the part is full, and write their `positions` in rising order."""
    shape = settings.shape
    crane = int64(visit_of(plan, centre).crane)
    choice = _with_idle_neighbours(arrays, plan, Choice(0, 0, crane, crane))
    for attempt in range(MOST_STRINGS):
        if _length(choice) + 1 >= shape.positions or choice.jobs == arrays.job_count:
            break
        job = NONE
        length = shape.long_string // 2
        if attempt == 0:
            job = centre
            length = shape.long_string
        elif attempt == 1:
            job = _job_of_neighbour(arrays, plan, settings, stream, centre)
            if is_late(arrays, plan, centre):
                length = shape.long_string
        elif attempt == 2 and chance(stream, shape.with_route_end):
            job = job_at(plan, depot_position(arrays, plan, crane + 1) - 1)
        else:
            job = _job_nearby(plan, stream, positions, choice.jobs, NEAREST_REACH + attempt // 2)
            length = 1 + below(stream, shape.short_string)
        if 0 <= job < arrays.job_count:
            choice = _free_string(arrays, plan, stream, positions, choice, job, length, shape.positions)
    return choice


@portable
def _length(choice: Choice) -> int:
    """Return how many positions the part needs at most."""
    depots = choice.highest_crane - choice.lowest_crane + 2
    return depots + choice.jobs + choice.strings


@portable
def _with_idle_neighbours(arrays: Arrays, plan: TimedPlan, choice: Choice) -> Choice:
    """Take in the cranes on either side if they have no job, since no string would."""
    lowest = choice.lowest_crane
    highest = choice.highest_crane
    if lowest > 0 and _is_idle(arrays, plan, lowest - 1):
        lowest -= 1
    if highest + 1 < arrays.crane_count and _is_idle(arrays, plan, highest + 1):
        highest += 1
    return Choice(choice.jobs, choice.strings, lowest, highest)


@portable
def _is_idle(arrays: Arrays, plan: TimedPlan, crane: int) -> bool:
    return depot_position(arrays, plan, crane) + 1 == depot_position(arrays, plan, crane + 1)


@portable
def _next_reversal(arrays: Arrays, plan: TimedPlan, job: int) -> int:
    """Return the next job at which the crane turns back or stops. Only there can the gantry's way get shorter."""
    position = int64(visit_of(plan, job).position)
    heading = 0
    for _ in range(FARTHEST_REVERSAL):
        following = job_at(plan, position + 1)
        step = wagon_of(arrays, following) - wagon_of(arrays, job)
        if step * heading < 0 or following >= arrays.job_count:
            break
        if step != 0:
            heading = step
        job = following
        position += 1
    return job


@portable
def _job_of_neighbour(arrays: Arrays, plan: TimedPlan, settings: PartRound, stream: Stream, centre: int) -> int:
    """Sometimes return what a crane beside the centre's does at the same time, and otherwise NONE."""
    visit = visit_of(plan, centre)
    share = settings.shape.with_neighbour
    if is_late(arrays, plan, centre):
        share = settings.shape.late_with_neighbour
    crane = int64(visit.crane) + 2 * below(stream, 2) - 1
    if not (chance(stream, share) and 0 <= crane < arrays.crane_count):
        return NONE
    early = depot_position(arrays, plan, crane)
    late = depot_position(arrays, plan, crane + 1) - 1
    while late - early > 1:
        middle = (early + late) // 2
        if visit_at(plan, middle).end <= visit.end:
            early = middle
        else:
            late = middle
    return job_at(plan, late)


@portable
def _job_nearby(plan: TimedPlan, stream: Stream, positions: Array, count: int, reach: int) -> int:
    """Return a number up to `reach` from that of a free job. Jobs are numbered by wagon."""
    job = job_at(plan, int64(positions[uint64(below(stream, count))]))
    offset = below(stream, 2 * reach) - reach
    if offset >= 0:
        offset += 1
    return job + offset


@portable
def _free_string(
    arrays: Arrays, plan: TimedPlan, stream: Stream, positions: Array, choice: Choice, job: int, length: int, room: int
) -> Choice:
    """Set up to `length` jobs in a row free, `job` among them, as far as the part has `room` and a route for them."""
    visit = visit_of(plan, job)
    crane = int64(visit.crane)
    widened = Choice(choice.jobs, choice.strings, min(crane, choice.lowest_crane), max(crane, choice.highest_crane))
    length = min(length, room - _length(widened) - 1)
    if length <= 0 or widened.highest_crane - widened.lowest_crane >= MOST_ROUTES:
        return choice
    if _count_before(positions, choice.jobs, visit.position) != _count_before(
        positions, choice.jobs, visit.position + 1
    ):
        return choice
    opening = depot_position(arrays, plan, crane)
    closing = depot_position(arrays, plan, crane + 1)
    first = max(opening + 1, min(visit.position - below(stream, length), closing - length))
    jobs = _insert_range(positions, choice.jobs, first, min(first + length, closing))
    strings = 1
    for index in range(1, jobs):
        strings += positions[uint64(index)] != positions[uint64(index - 1)] + 1
    return Choice(jobs, strings, widened.lowest_crane, widened.highest_crane)


@portable
def _count_before(positions: Array, count: int, position: int) -> int:
    """Return how many of the first `count` positions are lower than that one."""
    lower = 0
    for index in range(count):
        lower += positions[uint64(index)] < position
    return lower


@portable
def _insert_range(positions: Array, count: int, first: int, stop: int) -> int:
    """Merge the positions from `first` up to `stop` into the sorted ones, and return their new count."""
    before = _count_before(positions, count, first)
    after = _count_before(positions, count, stop)
    added = (stop - first) - (after - before)
    for index in range(count - 1, after - 1, -1):
        positions[uint64(index + added)] = positions[uint64(index)]
    for offset in range(stop - first):
        positions[uint64(before + offset)] = first + offset
    return count + added
