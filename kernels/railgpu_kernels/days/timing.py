"""When a leg can start, after those that come before it in the list. This is where the rules of a day are applied.

    start = max(its release, the ends of its predecessors, its crane's arrival, when the other cranes are clear)

It is then put off as far as the breaks of all cranes demand.

In a leg the crane stands at the pick for half of the handling, travels at full speed, and stands at the drop. To
compare two cranes, the other one is always taken to be the lower: if it is not, all places are mirrored. The room that
the two need between them is added to the other's places. They are then clear as long as the other is not above.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import duration_of, picking_time, trip
from railgpu_kernels.days.precedence import leg_of_event, predecessor_event, stop_of_predecessors, time_of_event
from railgpu_kernels.days.window import Window, WindowWork, break_row, last_leg_of, leg_of, move_row


class Lift(NamedTuple):
    """A leg as far as the cranes' paths are concerned."""

    pick: int
    drop: int
    start: int
    duration: int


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
    duration = duration_of(move, leg.pick, leg.drop)
    start = int64(move.release)
    for entry in range(move.first_predecessor, stop_of_predecessors(move)):
        event = predecessor_event(window, leg, entry)
        start = max(start, time_of_event(window, work, event, leg_of_event(window, work, event)))
    if leg.crane == NONE:
        return LegTimes(start, duration, 0, NONE)
    before = leg_of(work, leg.previous)
    arrival = before.end + trip(before.drop, move_row(window, before).drop_y, leg.pick, move.pick_y)
    start = _after_other_cranes(window, work, leg, max(start, arrival))
    return around_breaks(window, work, before, move, Lift(int64(leg.pick), int64(leg.drop), start, duration))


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
def around_breaks(window: Window, work: WindowWork, before: Row, move: Row, lift: Lift) -> LegTimes:
    """Put off a lift that follows `before` on its crane, until no break of any crane is in its way."""
    pick, drop, start, duration = lift
    road = window.day.road
    x = int64(before.drop)
    y = int64(move_row(window, before).drop_y)
    next_break = int64(before.next_break)
    empty_travel = 0
    while window.day.break_count:
        start = _clear_of_others_breaks(window, work, int64(before.crane), move, Lift(pick, drop, start, duration))
        if next_break == NONE:
            break
        own = break_row(window, next_break)
        if start + duration + trip(drop, move.drop_y, own.x, road) <= own.start:
            break
        # The crane takes its break first.
        empty_travel += trip(x, y, own.x, road)
        x = int64(own.x)
        y = road
        next_break = int64(own.next)
        start = max(start, own.end + trip(x, y, pick, move.pick_y))
    return LegTimes(start, duration, empty_travel + trip(x, y, pick, move.pick_y), next_break)


@portable
def _clear_of_others_breaks(window: Window, work: WindowWork, crane: int, move: Row, lift: Lift) -> int:
    """Return the lift's start. If another crane's break is in its way, it goes wholly before that break, or after."""
    day = window.day
    start = lift.start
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
            is_clear_at = start + picking_time(move) + x - pick
        start_after = start_behind(Passage(x, x, int64(other.start), int64(other.end)), pick, drop, picking_time(move))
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
