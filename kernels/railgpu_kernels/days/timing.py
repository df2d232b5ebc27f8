"""When a leg can start, after those that come before it in the list. This is where the rules of a day are applied.

    start = max(its release, the ends of its predecessors, its crane's arrival, when the other cranes are clear)

Two cranes that touch the same bays are in each other's way, and so the stacks change in the order of the list. Only
where the gap is less than a container's length does one have to wait for the other's end. But it never starts before
the other, or a replan could find it under way to a spot that nobody has begun to clear.

It is then put off as far as the breaks of all cranes demand.

In a leg the crane stands at the pick for half of the handling, travels at full speed, and stands at the drop. To
compare two cranes, the other one is always taken to be the lower: if it is not, all places are mirrored. The room that
the two need between them is added to the other's places. They are then clear as long as the other is not above.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import duration_of, empty_trip, picking_time, trip
from railgpu_kernels.days.precedence import predecessor_of, stop_of_predecessors
from railgpu_kernels.days.window import Window, WindowWork, break_row, end_of, last_leg_of, leg_of, move_row


class Lift(NamedTuple):
    """A leg as far as the cranes' paths are concerned."""

    pick: int
    pick_y: int
    drop: int
    drop_y: int
    duration: int
    picking: int  # For so long the crane stands at the pick.


class Passage(NamedTuple):
    """What another crane does first: it leaves its pick at one time, and is done at its drop at another."""

    pick: int
    drop: int
    leaves: int
    ends: int


class LegTimes(NamedTuple):
    start: int
    duration: int
    empty_travel: int  # Of its crane since its previous leg, by way of any breaks.
    next_break: int


@portable
def time_leg(window: Window, work: WindowWork, leg: Row) -> LegTimes:
    """Each crane's cursor has to be at its last leg before this one."""
    move = move_row(window, leg)
    duration = duration_of(move, leg)
    start = int64(move.release)
    for entry in range(move.first_predecessor, stop_of_predecessors(move)):
        predecessor = predecessor_of(window, work, leg, entry)
        start = max(start, end_of(window, work, predecessor.link) + predecessor.lag)
    if leg.crane == NONE:
        return LegTimes(start, duration, 0, NONE)
    before = leg_of(work, leg.previous)
    start = max(start, before.end + empty_trip(before, leg))
    if leg.pick_spot != NONE or leg.drop_spot != NONE:
        start = _after_legs_on_its_bays(window, work, leg, start)
    start = _after_other_cranes(window, work, leg, start)
    lift = Lift(int64(leg.pick), int64(leg.pick_y), int64(leg.drop), int64(leg.drop_y), duration, picking_time(move))
    return around_breaks(window, work, before, lift, start)


@portable
def _after_legs_on_its_bays(window: Window, work: WindowWork, leg: Row, start: int) -> int:
    for crane in range(window.day.crane_count):
        number = last_leg_of(work, crane)
        while number != NONE and leg_of(work, number).end > start:
            earlier = leg_of(work, number)
            if may_share_bays(window, leg, earlier):
                start = max(start, int64(earlier.end if window.day.overhang > window.day.gap else earlier.start))
            number = int64(earlier.previous)
    return start


@portable
def may_share_bays(window: Window, leg: Row, other: Row) -> bool:
    """Tell whether the other leg comes within the day's overhang of a spot of the first."""
    if leg.pick_spot != NONE and _comes_near(window, other, leg.pick, leg.pick_y):
        return True
    return leg.drop_spot != NONE and _comes_near(window, other, leg.drop, leg.drop_y)


@portable
def _comes_near(window: Window, leg: Row, x: int, y: int) -> bool:
    if leg.pick_y == y and abs(int64(leg.pick) - x) < window.day.overhang:
        return True
    return leg.drop_y == y and abs(int64(leg.drop) - x) < window.day.overhang


@portable
def side_of(crane: int, other: int) -> int:
    """Return the factor for all places by which the other crane becomes the lower one."""
    return 1 if other < crane else -1


@portable
def _after_other_cranes(window: Window, work: WindowWork, leg: Row, start: int) -> int:
    crane = int64(leg.crane)
    picking = picking_time(move_row(window, leg))
    for other in range(window.day.crane_count):
        if other == crane:
            continue
        side = side_of(crane, other)
        room = side * (crane - other) * window.day.gap
        pick = side * int64(leg.pick)
        drop = side * int64(leg.drop)
        number = last_leg_of(work, other)
        while number != NONE:
            earlier = leg_of(work, number)
            earlier_pick = side * int64(earlier.pick) + room
            earlier_drop = side * int64(earlier.drop) + room
            # That crane's still earlier legs were out of the way sooner, since it has had to travel from them.
            if earlier.end + earlier_drop - pick <= start:
                break
            if max(earlier_pick, earlier_drop) > min(pick, drop):
                leaves = earlier.start + picking_time(move_row(window, earlier))
                passage = Passage(earlier_pick, earlier_drop, leaves, int64(earlier.end))
                start = max(start, start_behind(passage, pick, drop, picking))
            number = int64(earlier.previous)
    return start


@portable
def start_behind(first: Passage, pick: int, drop: int, picking: int) -> int:
    """Return the earliest start of a leg that lets a lower crane go first. It may follow that crane closely.

    The crane stands at its pick for the time `picking`. It must not be at a place before the first one has left it.
    """
    if first.drop > pick:
        return first.ends + first.drop - pick
    start = -NEVER
    if first.drop > drop:
        start = first.ends - picking - (pick - first.drop)
    if first.pick > pick:
        return max(start, first.leaves + first.pick - pick)
    if first.pick > max(drop, first.drop) and pick > drop:
        return max(start, first.leaves - picking + first.pick - pick)
    return start


@portable
def around_breaks(window: Window, work: WindowWork, before: Row, lift: Lift, start: int) -> LegTimes:
    """Put off a lift that follows `before` on its crane, until no break of any crane is in its way."""
    road = window.day.road
    x = int64(before.drop)
    y = int64(before.drop_y)
    next_break = int64(before.next_break)
    empty_travel = 0
    while window.day.break_count:
        start = _clear_of_others_breaks(window, work, int64(before.crane), lift, start)
        if next_break == NONE:
            break
        own = break_row(window, next_break)
        if start + lift.duration + trip(lift.drop, lift.drop_y, own.x, road) <= own.start:
            break
        # The crane takes its break first.
        empty_travel += trip(x, y, own.x, road)
        x = int64(own.x)
        y = road
        next_break = int64(own.next)
        start = max(start, own.end + trip(x, y, lift.pick, lift.pick_y))
    return LegTimes(start, lift.duration, empty_travel + trip(x, y, lift.pick, lift.pick_y), next_break)


@portable
def _clear_of_others_breaks(window: Window, work: WindowWork, crane: int, lift: Lift, start: int) -> int:
    """Return the lift's start. If another crane's break is in its way, it goes wholly before that break, or after."""
    day = window.day
    first = _first_break_that_matters(window, work, start)
    index = first
    while index < day.break_count and break_row(window, index).start < start + lift.duration + day.longest_trip:
        other = break_row(window, index)
        index += 1
        side = side_of(crane, other.crane)
        x = side * (int64(other.x) + (crane - other.crane) * day.gap)
        pick = side * lift.pick
        drop = side * lift.drop
        if other.crane == crane or x <= min(pick, drop):
            continue
        if x > drop:
            is_clear_at = start + lift.duration + x - drop
        else:
            is_clear_at = start + lift.picking + x - pick
        start_after = start_behind(Passage(x, x, int64(other.start), int64(other.end)), pick, drop, lift.picking)
        if is_clear_at > other.start and start < start_after:
            start = start_after
            index = first
    return start


@portable
def _first_break_that_matters(window: Window, work: WindowWork, start: int) -> int:
    """Return the first break that may be in the way at that time. Legs are timed in order, so it is near the last."""
    long_before = start - window.day.longest_trip
    first = int64(work.journal[0].first_break)
    while first > 0 and break_row(window, first - 1).latest_end > long_before:
        first -= 1
    while first < window.day.break_count and break_row(window, first).latest_end <= long_before:
        first += 1
    work.journal[0].first_break = first
    return first
