"""Sees moves of a dispatched plan that follow each other as one move of a part.

By the concatenation of Vidal et al. (2013), such a *stretch* ends at max(arrival, release) + duration, just as a job
does. Its lateness is convex in the arrival, and is replaced by a hinge with the same slope at the present arrival.
"""

from typing import NamedTuple

from railgpu_kernels.decoding.timing import travel
from railgpu_kernels.parts.pricing import penalty_of
from railgpu_kernels.state.layout import NEVER, Arrays, Row, Work
from railgpu_kernels.state.parts import ENDLESS, MOST_NODE_PENALTY, Prices
from railgpu_kernels.state.plans import job_at, move_at, position_of
from railgpu_kernels.state.portable import int64, portable


class Stretch(NamedTuple):
    first: int  # moves of the plan
    last: int
    duration: int
    release: int
    latest: int
    penalty: int


@portable
def coarse(time: int, coarsening: int) -> int:
    """In a part's units, which leave out so many bits."""
    return min(time >> coarsening, ENDLESS - 1)


@portable
def start_of(arrays: Arrays, work: Work, job: int) -> int:
    return work.end[job] - arrays.moves[move_at(work, position_of(work, job))].duration


@portable
def _free_at(arrays: Arrays, work: Work, position: int) -> int:
    job = job_at(work, position)
    return work.end[job] if job < arrays.job_count else arrays.jobs[job].release


@portable
def head_of(arrays: Arrays, work: Work, position: int) -> Stretch:
    """A route up to `position`, of which only the end matters."""
    move = move_at(work, position)
    return Stretch(move, move, 0, _free_at(arrays, work, position), NEVER, 0)


@portable
def stretch_of(arrays: Arrays, work: Work, prices: Prices, first: int, stop: int) -> Stretch:
    """A job that had to wait, for whatever reason, is taken to be released when it started."""
    opening, last = move_at(work, first), move_at(work, first - 1)
    free, entry = _free_at(arrays, work, first - 1), travel(arrays, last, opening)
    arrival, duration, release = free + entry, -entry, 0
    tightest, its_penalty, late_energy, late_penalty = NEVER, 0, 0, 0
    for position in range(first, stop):
        move = move_at(work, position)
        job, trip, own = move >> 1, travel(arrays, last, move), arrays.moves[move].duration
        start = work.end[job] - own
        release = max(release, (start if start > free + trip else arrays.jobs[job].release) - duration - trip)
        duration, free, last = duration + trip + own, work.end[job], move
        latest = max(release, arrays.jobs[job].due - duration)  # the arrival from which this job gets later
        if latest < tightest:
            tightest, its_penalty = latest, penalty_of(prices, job)
        if latest < arrival:
            late_energy += penalty_of(prices, job) * min(arrival - latest, 1 << 32)
            late_penalty += penalty_of(prices, job)
    if late_penalty:
        return Stretch(opening, last, duration, release, arrival - late_energy // late_penalty, late_penalty)
    return Stretch(opening, last, duration, release, tightest, its_penalty)


@portable
def write_stretch(arrays: Arrays, stretch: Stretch, coarsening: int, row: Row) -> None:
    first, last = arrays.moves[stretch.first], arrays.moves[stretch.last]
    row.pick_x = coarse(int64(first.wagon) * arrays.wagon_time, coarsening)
    row.drop_x = coarse(int64(last.wagon) * arrays.wagon_time, coarsening)
    row.pick_y, row.drop_y = coarse(int64(first.pick), coarsening), coarse(int64(last.drop), coarsening)
    row.duration = max(min(1, stretch.duration), coarse(stretch.duration, coarsening))  # so that times tell the order
    row.release, row.latest = coarse(stretch.release, coarsening), coarse(stretch.latest, coarsening)
    row.penalty = min(stretch.penalty, MOST_NODE_PENALTY)
