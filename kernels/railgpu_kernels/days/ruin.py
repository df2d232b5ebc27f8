"""The first half of a neighbour: which legs it takes out, and about where in the list each is to go back.

    NEAR    up to three legs that are close in the list, or one after the other on a crane
    FAR     one leg, which goes to another time
    SPLIT   a direct job goes by way of storage: one leg stays where it was, and the other goes earlier or later;
            or, if the job has two legs already, both are taken out, so that it can be stored elsewhere
    MERGE   a job with two legs goes direct, at the time of either

Half of the time the last three also take out a leg where they are going, to make room.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import CERTAIN, HALF, Stream, below, chance
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.editing import drop_leg, new_leg, take_out
from railgpu_kernels.days.journal import editable
from railgpu_kernels.days.layout import DIRECT, FROM_STORAGE, TO_STORAGE, is_delivery, job_of, move_of
from railgpu_kernels.days.parameters import NEIGHBOURS
from railgpu_kernels.days.precedence import leg_of_event
from railgpu_kernels.days.window import (
    MOST_REMOVALS,
    OUTSIDE,
    Window,
    WindowWork,
    has_partner_inside,
    is_on_crane,
    is_spare,
    leg_at,
    leg_of,
    move_row,
    number_at,
)

NUDGE = 0  # It takes nothing out; see `neighbours.py`.
FAR = 1
SPLIT = 2
MERGE = 3
NEAR = 4

# The fate of a leg that is taken out.
GOES_BACK = 0
DELIVERS_LATER = 1  # Its job is split. The pickup stays, and the delivery goes to the removal's centre.
PICKS_UP_EARLIER = 2  # Its job is split. The delivery stays, and the pickup goes to the removal's centre.
IS_DROPPED = 3  # Its job goes direct, with the other leg.


class Focus(NamedTuple):
    """The fields of `window.WINDOW` that steer the neighbours, as positions in the list."""

    first: int
    stop: int
    frozen: int
    looks_far: int


@portable
def draw_kind(focus: Focus, stream: Stream) -> int:
    mix = NEIGHBOURS.far_looking_mix if focus.looks_far else NEIGHBOURS.usual_mix
    draw = below(stream, CERTAIN)
    if draw < mix.nudge:
        return NUDGE
    if draw < mix.nudge + mix.far:
        return FAR
    if draw < mix.nudge + mix.far + mix.split:
        return SPLIT
    if draw < mix.nudge + mix.far + mix.split + mix.merge:
        return MERGE
    return NEAR


@portable
def ruin(window: Window, work: WindowWork, focus: Focus, number: int, kind: int, stream: Stream) -> bool:
    """Take out that leg and the others of its neighbour, and list them in `work.removals`. It may fail."""
    _choose_removals(window, work, focus, number, kind, stream)
    index = 0
    while index < work.journal[0].removal_count:  # Taking a leg out may add further ones.
        if not _remove(window, work, work.removals[uint64(index)], stream):
            return False
        index += 1
    return True


@portable
def _add_removal(work: WindowWork, number: int, centre: int, radius: int, fate: int, not_after: int) -> None:
    """Note a leg to be taken out, unless it has been noted already."""
    journal = work.journal[0]
    for index in range(journal.removal_count):
        if work.removals[uint64(index)].leg == number:
            return
    removal = work.removals[uint64(journal.removal_count)]
    removal.leg = number
    removal.centre = centre
    removal.radius = radius
    removal.fate = fate
    removal.not_after = not_after
    journal.removal_count += 1


@portable
def _choose_removals(window: Window, work: WindowWork, focus: Focus, number: int, kind: int, stream: Stream) -> None:
    leg = leg_of(work, number)
    position = int64(leg.position)
    partner = int64(leg.partner)
    radius = (window.day.crane_count + 1) * (1 + below(stream, 4))
    destination = _draw_destination(window, focus, position, stream)
    others = below(stream, 2)
    if kind == FAR or leg.crane == NONE:
        _add_removal(work, number, destination, radius, GOES_BACK, NONE)
    elif kind == SPLIT and partner == NONE:
        fate = DELIVERS_LATER if destination > position else PICKS_UP_EARLIER
        _add_removal(work, number, destination, radius, fate, NONE)
    elif kind == SPLIT and has_partner_inside(leg):
        if chance(stream, HALF):
            destination = int64(leg_of(work, partner).position)
        _add_removal(work, number, _draw_staying_position(window, work, leg, stream), radius, GOES_BACK, NONE)
        _add_removal(work, partner, destination, radius, GOES_BACK, NONE)
    elif kind == MERGE and has_partner_inside(leg):
        destination = position
        goes_to_storage = move_row(window, leg).mode == TO_STORAGE
        _add_removal(work, number if goes_to_storage else partner, position, radius, IS_DROPPED, NONE)
        _add_removal(work, partner if goes_to_storage else number, position, radius, GOES_BACK, NONE)
    else:
        destination = position
        not_after = NONE if chance(stream, NEIGHBOURS.may_go_back) else int64(leg.previous)
        _add_removal(work, number, position, radius, GOES_BACK, not_after)
        others += below(stream, 2)
    _choose_others(window, work, focus, number, destination, others, radius, stream)


@portable
def _draw_destination(window: Window, focus: Focus, position: int, stream: Stream) -> int:
    """Draw a position at another time. Short jumps are far more likely than long ones."""
    first = window.day.crane_count
    doublings = below(stream, 4) + below(stream, 4)
    jump = below(stream, NEIGHBOURS.shortest_jump << doublings)
    if not chance(stream, HALF):
        jump = -jump
    if focus.looks_far and chance(stream, HALF):
        return first + below(stream, focus.frozen - first)
    return clamp(position + jump, first, focus.frozen)


@portable
def _draw_staying_position(window: Window, work: WindowWork, leg: Row, stream: Stream) -> int:
    """Return the leg's position, or half of the time the one at which it would serve its truck at once.

    A truck that waits behind a standing crane is helped only by both at once: another place, and an earlier time.
    """
    move = move_row(window, leg)
    position = int64(leg.position)
    if not (chance(stream, HALF) and move.has_truck):
        return position
    while position > window.day.crane_count:
        earlier = leg_at(work, position - 1)
        if not is_spare(earlier) and earlier.start < move.release:
            break
        position -= 1
    return position


@portable
def _choose_others(
    window: Window, work: WindowWork, focus: Focus, number: int, near: int, count: int, radius: int, stream: Stream
) -> None:
    """Add up to so many legs: those that follow that one on its crane, or any that are near that position."""
    crane_count = window.day.crane_count
    takes_a_string = chance(stream, NEIGHBOURS.takes_a_string)
    leg = leg_of(work, number)
    for _ in range(count):
        position = near - 2 * crane_count + below(stream, 4 * crane_count + 1)
        if takes_a_string and leg.crane != NONE and leg.next != NONE:
            number = int64(leg.next)
        else:
            number = number_at(work, clamp(position, crane_count, focus.frozen - 1))
        leg = leg_of(work, number)
        if leg.crane == NONE or leg.position >= focus.frozen:
            return
        _add_removal(work, number, int64(leg.position), radius, GOES_BACK, NONE)


@portable
def _remove(window: Window, work: WindowWork, removal: Row, stream: Stream) -> bool:
    """Take the leg out, and split or merge its job as its fate says."""
    number = int64(removal.leg)
    leg = leg_of(work, number)
    take_out(window, work, number)
    if removal.fate == IS_DROPPED:
        main = editable(work, leg.partner)
        main.move = move_of(job_of(int64(main.move)), DIRECT)
        main.partner = NONE
        drop_leg(work, number)
        return True
    if removal.fate != GOES_BACK:
        has_room = work.journal[0].removal_count < MOST_REMOVALS
        if not (has_room and _split(window, work, removal, stream)):
            return False
    if abs(removal.centre - leg.position) > removal.radius:
        _take_along(window, work, leg, removal)
    return True


@portable
def _split(window: Window, work: WindowWork, removal: Row, stream: Stream) -> bool:
    """Give the job a leg to storage, at a place within two gaps of its pick or its drop. It fails with no spare."""
    day = window.day
    number = int64(removal.leg)
    main = leg_of(work, number)
    staying_position = _draw_staying_position(window, work, main, stream)
    added = new_leg(window, work, int64(main.position))
    if added == NONE:
        return False
    storage = int64(main.pick if chance(stream, HALF) else main.drop)
    storage += below(stream, 4 * day.gap // day.metre + 1) * day.metre - 2 * day.gap
    job = job_of(int64(main.move))
    first = leg_of(work, added)
    first.move = move_of(job, TO_STORAGE)
    first.partner = number
    first.pick = main.pick
    first.drop = max(0, storage)
    main.move = move_of(job, FROM_STORAGE)
    main.partner = added
    main.pick = first.drop
    if removal.fate == DELIVERS_LATER:
        _add_removal(work, added, staying_position, int64(removal.radius), GOES_BACK, NONE)
    else:
        _add_removal(work, added, int64(removal.centre), int64(removal.radius), GOES_BACK, NONE)
        removal.centre = staying_position
    return True


@portable
def _take_along(window: Window, work: WindowWork, leg: Row, removal: Row) -> None:
    """A leg that goes far must not pass its predecessors or successors, so those go along with it.

    One that cannot go along whole, because its other end has a truck, goes by way of storage.
    """
    move = move_row(window, leg)
    centre = int64(removal.centre)
    goes_earlier = centre < leg.position
    first = move.first_predecessor if goes_earlier else move.first_successor
    stop = move.stop_predecessor if goes_earlier else move.stop_successor
    for entry in range(first, min(stop, first + NEIGHBOURS.most_taken_along)):
        event = int64(window.day.precedences[uint64(entry)])
        number = leg_of_event(window, work, event)
        if number == OUTSIDE or work.journal[0].removal_count >= MOST_REMOVALS - 1:
            continue
        other = leg_of(work, number)
        would_be_passed = (other.position >= centre) == goes_earlier
        if not (is_on_crane(other) and would_be_passed):
            continue
        other_move = move_row(window, other)
        fate = GOES_BACK
        if other_move.mode == DIRECT and other_move.has_truck and is_delivery(event) != goes_earlier:
            fate = PICKS_UP_EARLIER if goes_earlier else DELIVERS_LATER
        _add_removal(work, number, centre, int64(removal.radius), fate, NONE)
