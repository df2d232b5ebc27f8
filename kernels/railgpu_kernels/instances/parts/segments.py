"""Sees jobs of a plan that follow each other as one stop of a part.

By the concatenation of Vidal, Crainic, Gendreau and Prins (2013), such a *segment* ends at max(arrival, release) +
duration, just as a job does. Its lateness is convex in the arrival, and is replaced by a hinge that has the same slope
at the present arrival.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.dispatch.layout import Arrays
from railgpu_kernels.instances.parts.part import MOST_LATENESS, MOST_PENALTIES, in_units
from railgpu_kernels.instances.parts.plan import TimedPlan, free_after, job_at, visit_at, visit_of

LONGEST_DELAY = 1 << 32  # In ticks. It keeps a sum of penalties times delays within 64 bits.
ROUNDING_MARGIN = 3  # In units. Rounded times drift by about this much along a route, which must not hide lateness.


class Segment(NamedTuple):
    """Its times are in ticks, and mean what those of a `NodeStop` do."""

    first_move: int
    last_move: int
    duration: int
    release: int
    latest: int
    penalty: int


@portable
def head_of_route(arrays: Arrays, plan: TimedPlan, last: int) -> Segment:
    """Return a route up to position `last`, of which only the end matters."""
    move = int64(visit_at(plan, last).move)
    return Segment(move, move, 0, free_after(arrays, plan, last), NEVER, 0)


@portable
def segment_of(arrays: Arrays, plan: TimedPlan, first: int, stop: int) -> Segment:
    """Return the jobs at those positions. One that had to wait, for any reason, counts as released when it started."""
    opening = visit_at(plan, first)
    first_trip = opening.busy - (opening.end - opening.start)
    free = free_after(arrays, plan, first - 1)
    arrival = free + first_trip
    duration = -first_trip
    release = 0
    tightest = NEVER
    tightest_penalty = 0
    late_energy = 0
    late_penalty = 0
    for position in range(first, stop):
        job = job_at(plan, position)
        visit = visit_of(plan, job)
        facts = arrays.jobs[uint64(job)]
        duration += visit.busy
        earliest_end = facts.release + visit.end - visit.start
        if visit.end > free + visit.busy:
            earliest_end = visit.end
        release = max(release, earliest_end - duration)
        free = visit.end
        latest = max(release, facts.due - duration)  # A later arrival at the segment makes this job later.
        if latest < tightest:
            tightest = latest
            tightest_penalty = int64(visit.penalty)
        if latest < arrival:
            late_energy += int64(visit.penalty) * min(arrival - latest, LONGEST_DELAY)
            late_penalty += int64(visit.penalty)
    if late_penalty > 0:
        tightest = arrival - late_energy // late_penalty
        tightest_penalty = late_penalty
    return Segment(
        int64(opening.move), int64(visit_at(plan, stop - 1).move), duration, release, tightest, tightest_penalty
    )


@portable
def write_stop(arrays: Arrays, segment: Segment, start: int, coarsening: int, node: int, stop: Row) -> None:
    """Write a segment, which now begins at `start`, in the parts' units."""
    first = arrays.moves[uint64(segment.first_move)]
    last = arrays.moves[uint64(segment.last_move)]
    stop.node = node
    stop.pick_x = in_units(int64(first.wagon) * arrays.wagon_time, coarsening)
    stop.pick_y = in_units(int64(first.pick), coarsening)
    stop.drop_x = in_units(int64(last.wagon) * arrays.wagon_time, coarsening)
    stop.drop_y = in_units(int64(last.drop), coarsening)
    stop.duration = max(1, in_units(segment.duration, coarsening))  # So that times tell the order of a route.
    stop.release = in_units(segment.release, coarsening)
    latest = in_units(segment.latest, coarsening)
    if coarsening > 0:
        latest -= ROUNDING_MARGIN
    # Only changes of lateness matter, so a very late stop is made less late, to where they still count.
    stop.latest = max(latest, in_units(start, coarsening) - MOST_LATENESS // 2)
    stop.penalty = min(segment.penalty, MOST_PENALTIES) * arrays.timed
