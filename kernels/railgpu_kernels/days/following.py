"""Follows an old plan as drivers would: one who is held up gets on with other work, and neighbours help out.

Keeping the old order would stop every crane for as long as one is out. This finds its way back to the old plan.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.days.dispatching import FINAL_CALL, MOST_BLOCKED, MOST_OPEN
from railgpu_kernels.days.wishes import crane_for
from railgpu_kernels.decoding.legs import Timed, awaited_end, leg_at_end, stop_of_waits, time_leg
from railgpu_kernels.decoding.windows import set_times
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.windows import LOOSE, Window, WindowWork, form_of, leg_of, listed

HEAD_START = 2  # typical moves, at most, for an overdue leg that a truck or a leaving train waits for


class OldPlan(NamedTuple):
    """The arrays go by the legs' numbers."""

    cranes: Array
    starts: Array  # they never fall
    move_time: int  # of a typical move


class Candidate(NamedTuple):
    rank: int  # the least goes first
    position: int
    crane: int


@portable
def follow_plan(window: Window, work: WindowWork, old: OldPlan) -> None:
    """Reorders the list. It has the old order, and all legs in it are LOOSE."""
    for position in range(window.terms.cranes, window.size):
        chosen = _choose(window, work, old, position)
        number = listed(work, chosen.position)
        for later in range(chosen.position, position, -1):
            work.order[later] = work.order[later - 1]
        work.order[position], leg = number, leg_of(work, number)
        timed, leg.crane = _timed(window, work, leg, chosen.crane), chosen.crane
        set_times(window, leg, timed)
        if chosen.crane != NONE:
            work.cranes[chosen.crane].last = number


@portable
def _choose(window: Window, work: WindowWork, old: OldPlan, first: int) -> Candidate:
    """The one at `first` can always go, so there is a choice. While it is on time, no other is looked at."""
    best, soonest = Candidate(NEVER, first, NONE), NEVER
    for position in range(first, min(window.size, first + MOST_OPEN)):
        number = listed(work, position)
        leg, planned = leg_of(work, number), int64(old.starts[number])
        if planned >= soonest:
            break
        if not _can_go(window, work, leg):
            continue
        if old.cranes[number] == NONE:  # a train's
            return Candidate(0, position, NONE)
        form, (crane, start) = form_of(window, leg), _crane_and_start(window, work, old, number)
        is_pressing = form.has_truck or form.due - start < FINAL_CALL * old.move_time
        rank = max(planned, start - HEAD_START * old.move_time) if is_pressing else start
        best, soonest = Candidate(rank, position, crane) if rank < best.rank else best, min(soonest, start)
    return best


@portable
def _crane_and_start(window: Window, work: WindowWork, old: OldPlan, number: int) -> tuple[int, int]:
    leg, own, planned = leg_of(work, number), int64(old.cranes[number]), int64(old.starts[number])
    crane, start = own, _timed(window, work, leg, own).start
    if start - planned > MOST_BLOCKED * old.move_time:
        for other in (own - 1, own + 1):
            reaches = crane_for(window, int64(leg.pick), int64(leg.drop), other) == other
            helped = _timed(window, work, leg, other).start if reaches else NEVER
            if helped < start:
                crane, start = other, helped
    return crane, max(planned, start)


@portable
def _can_go(window: Window, work: WindowWork, leg: Row) -> bool:
    form = form_of(window, leg)
    for index in range(form.first_wait, stop_of_waits(form)):
        if leg_of(work, leg_at_end(window, work, awaited_end(window, leg, index))).crane == LOOSE:
            return False
    return True


@portable
def _timed(window: Window, work: WindowWork, leg: Row, crane: int) -> Timed:
    """The leg stays LOOSE."""
    leg.crane, leg.previous = crane, NONE if crane == NONE else int64(work.cranes[crane].last)
    timed, leg.crane = time_leg(window, work, leg), LOOSE
    return timed
