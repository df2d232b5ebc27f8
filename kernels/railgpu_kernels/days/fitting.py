"""Whether a stay fits among the others, and what it adds to the cost of burying.

A stay that has a leg in the window is found through the window's index. All others are read from the plan's table, so
that stock which no leg touches is in no chain's state.

A leg that a trial moves is *loose* until room has been found for it. Its stays do not count meanwhile.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.journal import editable
from railgpu_kernels.days.layout import job_of
from railgpu_kernels.days.stay_index import first_entry, is_drop_entry, leg_of_entry, next_entry
from railgpu_kernels.days.stays import MOST_IN_STACK, is_spot
from railgpu_kernels.days.window import Window, WindowWork, is_inside, leg_of, link_for, plan_position_of

OPENING = -(1 << 30)  # A stay of the opening stock begins at this plus its tier.
CLOSING = 1 << 30
NO_ROOM = -1


class Stay(NamedTuple):
    job: int
    giver: int  # These two are links, or NONE.
    taker: int


class Span(NamedTuple):
    """A stay's beginning and end, as numbers that are in the order of the list."""

    begins: int
    ends: int


@portable
def stay_before(work: WindowWork, number: int) -> Stay:
    leg = leg_of(work, number)
    return Stay(job_of(int64(leg.move)), int64(leg.earlier), number)


@portable
def stay_after(work: WindowWork, number: int) -> Stay:
    leg = leg_of(work, number)
    return Stay(job_of(int64(leg.move)), number, int64(leg.later))


@portable
def spot_of(work: WindowWork, stay: Stay) -> int:
    """One of its legs has to be in the window."""
    if is_inside(stay.giver):
        return int64(leg_of(work, stay.giver).drop_spot)
    return int64(leg_of(work, stay.taker).pick_spot)


@portable
def is_loose(work: WindowWork, link: int) -> bool:
    return is_inside(link) and leg_of(work, link).is_loose == 1


@portable
def _rank_of(window: Window, work: WindowWork, link: int) -> int:
    """Return a number that orders all legs: those before the window, those in its list, and those after it."""
    if is_inside(link):
        return window.first + leg_of(work, link).position
    if plan_position_of(link) < window.first:
        return plan_position_of(link)
    return plan_position_of(link) + window.size


@portable
def span_of(window: Window, work: WindowWork, stay: Stay) -> Span:
    """A leg lifts before it sets down, and so each has two numbers."""
    if stay.giver == NONE:
        begins = OPENING + window.day.jobs[uint64(stay.job)].opening_tier
    else:
        begins = 2 * _rank_of(window, work, stay.giver) + 1
    if stay.taker == NONE:
        return Span(begins, CLOSING)
    return Span(begins, 2 * _rank_of(window, work, stay.taker))


@portable
def _gather(window: Window, work: WindowWork, spot: int, span: Span) -> int:
    """List in `work.stack` the stays on the spot during that span. Return their number, or NO_ROOM if one clashes."""
    own = window.day.spots[uint64(spot)]
    count = 0
    for index in range(window.first_stays[uint64(own.first_neighbour)], window.first_stays[uint64(own.stop_bay)]):
        planned = window.stays[uint64(index)]
        stay = Stay(int64(planned.job), link_for(window, planned.giver), link_for(window, planned.taker))
        if not (is_inside(stay.giver) or is_inside(stay.taker)):
            count = _meet(window, work, spot, span, int64(planned.spot), stay, count)
            if count == NO_ROOM:
                return NO_ROOM
    for bay in range(own.first_neighbour, own.stop_bay):
        entry = first_entry(work, bay)
        while entry != NONE:
            if is_drop_entry(entry):
                stay = stay_after(work, leg_of_entry(entry))
            else:
                stay = stay_before(work, leg_of_entry(entry))
            is_found_twice = is_inside(stay.giver) and not is_drop_entry(entry)
            if not (is_found_twice or is_loose(work, stay.giver) or is_loose(work, stay.taker)):
                count = _meet(window, work, spot, span, spot_of(work, stay), stay, count)
                if count == NO_ROOM:
                    return NO_ROOM
            entry = next_entry(work, entry)
    return count


@portable
def _meet(window: Window, work: WindowWork, spot: int, span: Span, other_spot: int, other: Stay, count: int) -> int:
    """Add the other stay to the `count` that are listed, if it shares a bay during the span."""
    spots = window.day.spots
    if spots[uint64(other_spot)].stop_bay <= spots[uint64(spot)].bay:
        return count
    if spots[uint64(other_spot)].bay >= spots[uint64(spot)].stop_bay:
        return count
    begins, ends = span_of(window, work, other)
    if ends < span.begins or begins > span.ends:
        return count
    crosses = (begins < span.begins and ends < span.ends) or (begins > span.begins and ends > span.ends)
    if other_spot != spot or crosses or count == MOST_IN_STACK:
        return NO_ROOM
    listed = work.stack[uint64(count)]
    listed.begins = begins
    listed.ends = ends
    listed.job = other.job
    return count + 1


@portable
def _is_under(lower: Row, upper: Row) -> bool:
    return lower.begins < upper.begins and lower.ends >= upper.ends


@portable
def _is_too_high(work: WindowWork, count: int, tiers: int) -> bool:
    """Tell whether one more stay is too many for the stack, at any time of those that are listed."""
    if count < tiers:
        return False
    for upper in range(count):
        height = 2  # That stay, and the one that is added.
        for lower in range(count):
            height += _is_under(work.stack[uint64(lower)], work.stack[uint64(upper)])
        if height > tiers:
            return True
    return False


@portable
def _burying_cost(window: Window, work: WindowWork, count: int, job: int, begins: int) -> int:
    """Return what a container that stays for good adds: for itself, and for those that come to bury it."""
    jobs = window.day.jobs
    own = jobs[uint64(job)]
    handling = 0
    if _soonest_under(window, work, count, begins) < own.closing_rank:
        handling += own.handling
    for index in range(count):
        listed = work.stack[uint64(index)]
        if listed.ends == CLOSING and listed.begins > begins:
            upper = jobs[uint64(listed.job)]
            if own.closing_rank < upper.closing_rank <= _soonest_under(window, work, count, int64(listed.begins)):
                handling += upper.handling
    return window.day.burying_weight * handling


@portable
def _soonest_under(window: Window, work: WindowWork, count: int, begins: int) -> int:
    """Return the least closing rank among the listed stays that begin before that, and last for good."""
    soonest = NEVER
    for index in range(count):
        listed = work.stack[uint64(index)]
        if listed.ends == CLOSING and listed.begins < begins:
            soonest = min(soonest, int64(window.day.jobs[uint64(listed.job)].closing_rank))
    return soonest


@portable
def cost_on(window: Window, work: WindowWork, stay: Stay, spot: int) -> int:
    """Return what a loose leg's stay adds to the cost on that spot, or NO_ROOM."""
    span = span_of(window, work, stay)
    count = _gather(window, work, spot, span)
    if count == NO_ROOM or _is_too_high(work, count, int64(window.day.spots[uint64(spot)].tiers)):
        return NO_ROOM
    if stay.taker != NONE:
        return 0
    return _burying_cost(window, work, count, stay.job, span.begins)


@portable
def loosen(window: Window, work: WindowWork, number: int) -> None:
    """Take the leg's stays out of the yard, and their cost out of the trial's."""
    leg = editable(work, number)
    leg.is_loose = 1
    if leg.later == NONE and is_spot(leg.drop_spot):
        stay = stay_after(work, number)
        count = _gather(window, work, int64(leg.drop_spot), Span(CLOSING - 1, CLOSING))
        work.journal[0].cost -= _burying_cost(window, work, count, stay.job, span_of(window, work, stay).begins)
