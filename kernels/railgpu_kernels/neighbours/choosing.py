"""Which legs of a day's plan a neighbour takes out, and about where in the list each is to go back.

    near      up to three that are close in the list, or one after the other on a crane
    far       one, to another time
    split     a job goes by way of storage: one leg stays where it was, and the other goes earlier or later
    reroute   both legs of such a job, so that it can be stored elsewhere
    merge     a job goes direct, at the time of either leg

A truck that waits behind a standing crane needs two changes at once, so a leg that stays may go to its truck's arrival.
Half of the time the last four take a leg from where they go to as well, to make room.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import HALF, Stream, below, chance
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.windows import FIRST, Window, WindowWork, clamp, form_of, leg_of, listed

KEEP, STAYS_FIRST, STAYS_LAST, DROP = range(4)  # what becomes of a leg that is taken out: the last is for a merge


class Focus(NamedTuple):
    """`WINDOW`'s, as positions in the list."""

    first: int
    stop: int
    guard: int
    looks_far: int


class Shares(NamedTuple):
    """Running totals out of 256; the rest is near."""

    nudge: int
    far: int
    split: int  # or reroute
    merge: int


@portable
def shares_for(focus: Focus) -> Shares:
    return Shares(8, 48, 160, 184) if focus.looks_far else Shares(20, 40, 66, 96)


@portable
def want(work: WindowWork, number: int, centre: int, radius: int, splits: int, avoids: int) -> None:
    """Note a leg to take out, unless it is noted already."""
    trial = work.trials[0]
    for index in range(trial.taken):
        if work.taken[uint64(index)].leg == number:
            return
    taken = work.taken[uint64(trial.taken)]
    taken.leg, taken.centre, taken.radius, taken.splits, taken.avoids = number, centre, radius, splits, avoids
    trial.taken += 1


@portable
def on_arrival(window: Window, work: WindowWork, leg: Row) -> int:
    """The position at which it would serve its truck at once; its own, if it has none."""
    form, position = form_of(window, leg), int64(leg.position)
    while form.has_truck and position > window.terms.cranes:
        earlier = leg_of(work, listed(work, position - 1))
        if earlier.form != NONE and earlier.start < form.release:
            break
        position -= 1
    return position


@portable
def choose_legs(window: Window, work: WindowWork, focus: Focus, number: int, kind: int, stream: Stream) -> None:
    leg, shares, cranes = leg_of(work, number), shares_for(focus), window.terms.cranes
    position, partner, radius = int64(leg.position), int64(leg.partner), (cranes + 1) * (1 + below(stream, 4))
    distance = below(stream, 8 << below(stream, 4) + below(stream, 4))
    elsewhere = clamp(position + (distance if chance(stream, HALF) else -distance), cranes, focus.guard)
    if focus.looks_far and chance(stream, HALF):
        elsewhere = cranes + below(stream, focus.guard - cranes)
    more = below(stream, 2)
    if kind < shares.far or leg.crane == NONE:
        want(work, number, elsewhere, radius, KEEP, NONE)
    elif kind < shares.split and partner == NONE:
        want(work, number, elsewhere, radius, STAYS_FIRST if elsewhere > position else STAYS_LAST, NONE)
    elif kind < shares.split and partner >= 0:
        elsewhere = int64(leg_of(work, partner).position) if chance(stream, HALF) else elsewhere
        want(work, number, on_arrival(window, work, leg) if chance(stream, HALF) else position, radius, KEEP, NONE)
        want(work, partner, elsewhere, radius, KEEP, NONE)
    elif kind < shares.merge and partner >= 0:
        is_first, elsewhere = form_of(window, leg).role == FIRST, position
        want(work, number if is_first else partner, position, radius, DROP, NONE)
        want(work, partner if is_first else number, position, radius, KEEP, NONE)
    else:
        want(work, number, position, radius, KEEP, NONE if chance(stream, 32) else int64(leg.previous))
        elsewhere, more = position, more + below(stream, 2)
    wants_string = chance(stream, 64)
    for _ in range(more):
        near = elsewhere - 2 * cranes + below(stream, 4 * cranes + 1)
        is_string = wants_string and leg.crane != NONE and leg.next != NONE
        number = int64(leg.next) if is_string else listed(work, clamp(near, cranes, focus.guard - 1))
        leg = leg_of(work, number)
        if leg.crane == NONE or leg.position >= focus.guard:
            break
        want(work, number, int64(leg.position), radius, KEEP, NONE)
