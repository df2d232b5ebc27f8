"""What a dispatcher would do next with one job: take it direct, put it in storage, or let it wait.

It never acts on a truck before that has come, but knows the bookings: a container whose truck comes too late for its
train goes to storage. Job j's main leg is number cranes + j.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.decoding.legs import leg_at_end
from railgpu_kernels.state.layout import NEVER, NONE
from railgpu_kernels.state.windows import DIRECT, FIRST, LAST, LOOSE, Window, WindowWork, clamp, leg_of

LAST_CALL = 40  # typical moves before its departure, a train is cleared into storage


class Desk(NamedTuple):
    """The dispatcher's notes."""

    queue: Array  # the jobs, in the order in which they can begin; those that are done are at the front
    clocks: Array  # for each crane, when it next looks for work
    borders: Array  # the highest place of each crane's zone
    deferred: Array  # for each form and crane, until when a break keeps that crane from it
    move_time: int  # of a typical move


class Wish(NamedTuple):
    form: int
    ready: int  # NEVER while it waits for a leg that is not planned yet
    is_spare_work: bool  # for a crane that has nothing else to do


@portable
def wish_for(window: Window, work: WindowWork, desk: Desk, job: int, crane: int, now: int) -> Wish:
    forms, main = window.tables.forms, leg_of(work, window.terms.cranes + job)
    first, direct = forms[3 * job + FIRST], forms[3 * job + DIRECT]
    if main.partner != NONE:
        return Wish(
            3 * job + LAST, max(_ready(window, work, forms[3 * job + LAST]), leg_of(work, main.partner).end), False
        )
    whole, away = _ready(window, work, direct), _ready(window, work, first)
    if direct.pick_y == NONE or away == NEVER:
        return Wish(3 * job + DIRECT, whole, False)
    last_call = first.due - LAST_CALL * desk.move_time if first.due < NEVER else NEVER
    keeps_truck = first.has_truck and max(whole, desk.deferred[3 * job + DIRECT, crane]) > now + desk.move_time
    if keeps_truck or direct.release > max(now, last_call) or crane_for(window, direct.pick, direct.drop, 0) == NONE:
        return Wish(3 * job + FIRST, away, False)
    if whole <= now + desk.move_time:
        return Wish(3 * job + DIRECT, whole, False)
    is_awaited, is_urgent = _awaited(window, work, first, now)
    if is_awaited and (is_urgent or whole == NEVER):
        return Wish(3 * job + FIRST, away, not is_urgent)
    return (
        Wish(3 * job + FIRST, max(away, last_call), False)
        if whole > max(now, last_call)
        else Wish(3 * job + DIRECT, whole, False)
    )


@portable
def _ready(window: Window, work: WindowWork, form: Row) -> int:
    ready = int64(form.release)
    for index in range(form.first_wait, form.stop_wait):
        other = leg_of(work, leg_at_end(window, work, int64(window.tables.links[index])))
        if other.crane == LOOSE:
            return NEVER
        ready = max(ready, other.end)
    return ready


@portable
def _awaited(window: Window, work: WindowWork, first: Row, now: int) -> tuple[bool, bool]:
    """Whether anything that is there waits for it to go, and whether a truck has come for what is under it."""
    is_awaited = is_urgent = False
    for index in range(first.first_follower, first.stop_follower):
        end = int64(window.tables.links[index])
        other = window.tables.forms[3 * (end >> 1) + (DIRECT if end & 1 else FIRST)]
        whole = window.tables.forms[3 * (end >> 1) + DIRECT]
        is_awaited = is_awaited or other.release <= now
        is_urgent = is_urgent or (end & 1 == 0 and whole.has_truck == 1 and whole.release <= now)
    return is_awaited, is_urgent


@portable
def crane_for(window: Window, pick: int, drop: int, wanted: int) -> int:
    """Of those that reach both, the nearest to the one that is wanted."""
    found = NONE
    for crane in range(window.terms.cranes):
        reach = window.tables.reaches[crane]
        reaches_pick = pick == NONE or reach.lowest <= pick <= reach.highest
        if (
            reaches_pick
            and (drop == NONE or reach.lowest <= drop <= reach.highest)
            and (found == NONE or crane <= wanted)
        ):
            found = crane
    return found


@portable
def storage_place(window: Window, first: Row, direct: Row, wanted: int) -> int:
    """As near to that as one crane can bring it, and one take it on."""
    giver = taker = crane_for(window, direct.pick, direct.drop, 0)
    if taker == NONE:
        side = window.terms.cranes if direct.pick < direct.drop else 0
        giver, taker = (
            crane_for(window, direct.pick, NONE, side),
            crane_for(window, NONE, direct.drop, window.terms.cranes - side),
        )
    else:
        for crane in range(window.terms.cranes):
            if (
                window.tables.reaches[crane].lowest <= wanted
                and crane_for(window, direct.pick, direct.drop, crane) == crane
            ):
                giver = taker = crane
    one, other = window.tables.reaches[giver], window.tables.reaches[taker]
    lowest, highest = max(one.lowest, other.lowest), min(one.highest, other.highest)
    x = clamp(wanted, lowest, highest)
    if first.must_move and x == first.pick:
        return x + window.terms.metre if x < highest else x - window.terms.metre
    return x
