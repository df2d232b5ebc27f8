"""Puts a leg that was taken out back where it seems to cost least. Only timing the window can tell for sure."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import Stream, below, chance
from railgpu_kernels.decoding.legs import Lift, around_breaks, awaited_end, end_time, leg_at_end, stop_of_waits
from railgpu_kernels.neighbours.aiming import aim, freedom_of, set_places
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.trials import find_last_legs, put_after, slide_before
from railgpu_kernels.state.windows import (
    FIRST,
    LOOSE,
    Outlook,
    Window,
    WindowWork,
    clamp,
    form_of,
    leg_of,
    listed,
    trip,
)


class Room(NamedTuple):
    """A leg may go just before any position from `first` to `last`, and not start before `ready`."""

    first: int
    last: int
    ready: int
    latest: int  # an end beyond this holds up a leg that waits for it,
    weight: int  # and of those that does the most


class Gap(NamedTuple):
    """A place in a route."""

    previous: int
    start: int
    pick: int
    drop: int


@portable
def stop_of_followers(form: Row) -> int:
    return int64(form.stop_follower) + (1 if form.role == FIRST else 0)


@portable
def following_end(window: Window, leg: Row, index: int) -> int:
    """Like `awaited_end`, for those that wait for it."""
    is_link = index < form_of(window, leg).stop_follower
    return int64(window.tables.links[uint64(index)]) if is_link else int64(leg.form) // 3 * 2 + 1


@portable
def room_for(window: Window, work: WindowWork, leg: Row) -> Room:
    """By precedence. Legs that are taken out have no say."""
    form = form_of(window, leg)
    first, last, ready = window.terms.cranes, window.size, int64(form.release)
    latest, weight = NEVER, 0
    for index in range(form.first_wait, stop_of_waits(form)):
        end = awaited_end(window, leg, index)
        other = leg_at_end(window, work, end)
        if other < 0 or leg_of(work, other).crane != LOOSE:
            ready = max(ready, end_time(window, work, end, other))
            first = max(first, leg_of(work, other).position + 1 if other >= 0 else 0)
    for index in range(form.first_follower, stop_of_followers(form)):
        other = leg_at_end(window, work, following_end(window, leg, index))
        if other >= 0 and leg_of(work, other).crane != LOOSE:
            follower = leg_of(work, other)
            last, latest = min(last, int64(follower.position)), min(latest, int64(follower.start))
            weight = max(weight, int64(form_of(window, follower).weight))
    return Room(first, last, ready, latest, weight)


@portable
def put_back(
    window: Window, work: WindowWork, outlook: Outlook, taken: Row, guard: int, noise: int, stream: Stream
) -> bool:
    """False if there is no place for it."""
    number = int64(taken.leg)
    leg = leg_of(work, number)
    first, last, ready, latest, weight = room_for(window, work, leg)
    last = min(last, guard)
    if first > last:
        return False
    centre = clamp(taken.centre, first, last)
    room = Room(max(first, centre - taken.radius), min(last, centre + taken.radius), ready, latest, weight)
    gap, position = Gap(NONE, ready, 0, 0), centre
    if form_of(window, leg).pick_y != NONE:  # or else it is a train's
        gap = _cheapest_gap(window, work, outlook, leg, room, int64(taken.avoids), noise, stream)
        if gap.previous == NONE:
            return False
        jitter = below(stream, 2 * window.terms.cranes + 1) - window.terms.cranes if chance(stream, 64) else 0
        position = _position_for(work, gap, Room(first, last, ready, latest, weight), jitter)
    slide_before(work, number, position)
    put_after(window, work, number, gap.previous)
    set_places(window, work, number, gap.pick, gap.drop)
    leg.start, leg.end = gap.start, gap.start + form_of(window, leg).handling + abs(gap.drop - gap.pick)
    return True


@portable
def _cheapest_gap(
    window: Window, work: WindowWork, outlook: Outlook, leg: Row, room: Room, avoids: int, noise: int, stream: Stream
) -> Gap:
    """The other cranes' moves are left out, so each price has random noise, and some gaps are passed over."""
    form, cranes = form_of(window, leg), window.terms.cranes
    free = freedom_of(window, work, leg, chance(stream, 192))
    best, least = Gap(NONE, 0, 0, 0), NEVER
    find_last_legs(window, work, room.first)
    for index in range(cranes + room.last - room.first):
        previous = (
            int64(work.cranes[uint64(index)].last) if index < cranes else listed(work, room.first + index - cranes)
        )
        before = leg_of(work, previous)
        if before.crane < 0 or previous == avoids or chance(stream, 32):
            continue
        pick, drop = aim(window, work, form, free, before, int64(before.next))
        if pick == NONE:
            continue
        start, price = _priced(window, work, outlook, before, form, pick, drop, room)
        price += noise * below(stream, 256) >> 8
        if price < least:
            best, least = Gap(previous, start, pick, drop), price
    return best


@portable
def _priced(
    window: Window, work: WindowWork, outlook: Outlook, before: Row, form: Row, pick: int, drop: int, room: Room
) -> tuple[int, int]:
    """The start of a leg after `before`, and a guess at its cost."""
    before_y = int64(form_of(window, before).drop_y)
    detour, duration = (
        trip(before.drop, before_y, pick, form.pick_y),
        form.handling + trip(pick, form.pick_y, drop, form.drop_y),
    )
    start = around_breaks(
        window, work, before, form, Lift(pick, drop, max(room.ready, before.end + detour), duration)
    ).start
    end, push = start + duration, outlook.push * (duration + detour)
    if before.next != NONE:
        after = leg_of(work, before.next)
        after_form = form_of(window, after)
        onward = trip(drop, form.drop_y, after.pick, after_form.pick_y)
        detour += onward - trip(before.drop, before_y, after.pick, after_form.pick_y)
        push = (outlook.push + after_form.weight) * max(0, end + onward - after.start)
    push += (outlook.push + room.weight) * max(0, end - room.latest)
    lateness = outlook.lateness * clamp(end - form.due, 0, 1 << 32)
    return start, window.terms.crane_weight * (detour + duration) + form.weight * end + push + lateness


@portable
def _position_for(work: WindowWork, gap: Gap, room: Room, jitter: int) -> int:
    """By its start, which decides whom it lets go first; and then `jitter` places on."""
    before = leg_of(work, gap.previous)
    first = position = max(room.first, before.position + 1)
    last = room.last if before.next == NONE else min(room.last, int64(leg_of(work, before.next).position))
    while position < last:
        other = leg_of(work, listed(work, position))
        if other.crane != LOOSE and other.form != NONE and other.start > gap.start:
            break
        position += 1
    return clamp(position + jitter, first, last)
