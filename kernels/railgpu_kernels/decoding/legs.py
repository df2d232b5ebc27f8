"""When one leg of a day can start, after those that are listed before it."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.windows import LAST, OUTSIDE, Window, WindowWork, form_of, leg_of, number_at, trip


class Lift(NamedTuple):
    pick: int
    drop: int
    start: int  # at the earliest
    duration: int


class Timed(NamedTuple):
    start: int
    duration: int
    empty: int  # its crane's trips since its previous leg
    pending: int


@portable
def leg_at_end(window: Window, work: WindowWork, end: int) -> int:
    """The leg that serves an end now, or OUTSIDE."""
    main = number_at(window, int64(window.tables.seats[uint64(end | 1)]))
    if end & 1:
        return main
    if main == OUTSIDE:
        return number_at(window, int64(window.tables.seats[uint64(end)]))
    partner = int64(leg_of(work, main).partner)
    return main if partner == NONE else partner


@portable
def awaited_end(window: Window, leg: Row, index: int) -> int:
    """The ends that a leg waits for, by the index of `links`. One past its form's is its own first leg, if any."""
    form = form_of(window, leg)
    return int64(window.tables.links[uint64(index)]) if index < form.stop_wait else int64(leg.form) // 3 * 2


@portable
def stop_of_waits(form: Row) -> int:
    return int64(form.stop_wait) + (1 if form.role == LAST else 0)


@portable
def end_time(window: Window, work: WindowWork, end: int, number: int) -> int:
    """`number` is its `leg_at_end`."""
    if number == OUTSIDE:
        return int64(window.tables.plan[uint64(window.tables.seats[uint64(end)])].end)
    return int64(leg_of(work, number).end)


@portable
def time_leg(window: Window, work: WindowWork, leg: Row) -> Timed:
    """`work.cranes` has each crane's last leg before it."""
    form = form_of(window, leg)
    start, duration = int64(form.release), form.handling + trip(leg.pick, form.pick_y, leg.drop, form.drop_y)
    for index in range(form.first_wait, stop_of_waits(form)):
        end = awaited_end(window, leg, index)
        start = max(start, end_time(window, work, end, leg_at_end(window, work, end)))
    if leg.crane == NONE:
        return Timed(start, duration, 0, NONE)
    before = leg_of(work, leg.previous)
    approach = trip(before.drop, form_of(window, before).drop_y, leg.pick, form.pick_y)
    start = _after_other_cranes(window, work, leg, max(start, before.end + approach))
    return around_breaks(window, work, before, form, Lift(int64(leg.pick), int64(leg.drop), start, duration))


@portable
def around_breaks(window: Window, work: WindowWork, before: Row, form: Row, lift: Lift) -> Timed:
    """A lift that follows `before` on its crane, put off as far as that crane's breaks and the others' demand."""
    pick, drop, start, duration = lift
    x, y, pending, empty = int64(before.drop), int64(form_of(window, before).drop_y), int64(before.pending), 0
    while window.terms.stands:
        start = _clear_of_stands(window, work, int64(before.crane), form, Lift(pick, drop, start, duration))
        stand = window.tables.stands[uint64(max(0, pending))]
        if pending == NONE or start + duration + trip(drop, form.drop_y, stand.x, window.terms.road) <= stand.start:
            break
        empty += trip(x, y, stand.x, window.terms.road)
        x, y, pending = int64(stand.x), window.terms.road, int64(stand.next)
        start = max(start, stand.end + trip(x, y, pick, form.pick_y))
    return Timed(start, duration, empty + trip(x, y, pick, form.pick_y), pending)


@portable
def _after_other_cranes(window: Window, work: WindowWork, leg: Row, start: int) -> int:
    """Seen from a lower crane, or else in a mirror, and with the room between the two added to the other's places."""
    crane, stands_for = int64(leg.crane), int64(form_of(window, leg).handling) >> 1
    for other in range(window.terms.cranes):
        side = 1 if other < crane else -1
        room, pick, drop = side * (crane - other) * window.terms.gap, side * int64(leg.pick), side * int64(leg.drop)
        number = NONE if other == crane else int64(work.cranes[uint64(other)].last)
        while number != NONE:
            first = leg_of(work, number)
            first_pick, first_drop = side * int64(first.pick) + room, side * int64(first.drop) + room
            if first.end + first_drop - pick <= start:  # and its crane's earlier legs were out of the way sooner
                break
            if max(first_pick, first_drop) > min(pick, drop):
                leaves = first.start + (int64(form_of(window, first).handling) >> 1)
                start = max(start, start_behind(leaves, first.end, first_pick, first_drop, stands_for, pick, drop))
            number = int64(first.previous)
    return start


@portable
def start_behind(
    leaves: int, ends: int, first_pick: int, first_drop: int, stands_for: int, pick: int, drop: int
) -> int:
    """The earliest start of a leg that lets one on a lower crane go first. It may follow that crane closely."""
    if first_drop > pick:
        return ends + first_drop - pick
    start = ends - stands_for - (pick - first_drop) if first_drop > drop else -NEVER
    if first_pick > pick:
        return max(start, leaves + first_pick - pick)
    if first_pick > max(drop, first_drop) and pick > drop:
        return max(start, leaves - stands_for + first_pick - pick)
    return start


@portable
def _clear_of_stands(window: Window, work: WindowWork, crane: int, form: Row, lift: Lift) -> int:
    """A leg that another crane's break is in the way of goes wholly before it, or after."""
    stands, terms, trial = window.tables.stands, window.terms, work.trials[0]
    first, start, duration = int64(trial.stand), lift.start, lift.duration
    while first > 0 and stands[uint64(first - 1)].latest_end + terms.longest_trip > start:
        first -= 1
    while first < terms.stands and stands[uint64(first)].latest_end + terms.longest_trip <= start:
        first += 1
    trial.stand = index = first
    while index < terms.stands and stands[uint64(index)].start < start + duration + terms.longest_trip:
        stand = stands[uint64(index)]
        index, side = index + 1, 1 if stand.crane < crane else -1
        x = side * (int64(stand.x) + (crane - stand.crane) * terms.gap)
        pick, drop, stands_for = side * lift.pick, side * lift.drop, int64(form.handling) >> 1
        if stand.crane != crane and x > min(pick, drop):
            is_before = start + (duration + x - drop if x > drop else stands_for + x - pick) <= stand.start
            after = start_behind(stand.start, stand.end, x, x, stands_for, pick, drop)
            if not is_before and start < after:
                start, index = after, first
    return start
