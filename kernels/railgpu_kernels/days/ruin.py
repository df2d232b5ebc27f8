"""The first half of a neighbour: which legs it takes out, and about where in the list each is to go back.

    NEAR    up to three legs that are close in the list, or one after the other on a crane
    FAR     one leg, which goes to another time
    SPLIT   a leg becomes two that meet in storage: one stays where it was, and the other goes earlier or later;
            or, if the job is stored already, both its legs there are taken out, so that it can be stored elsewhere
    MERGE   two legs of a job become one, at the time of either

Half of the time the last three also take out a leg where they are going, to make room.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import CERTAIN, HALF, Stream, below, chance
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.editing import drop_leg, link_to_earlier, new_leg, take_out
from railgpu_kernels.days.layout import DIRECT, delivery_of, is_delivery, job_of, pickup_of
from railgpu_kernels.days.parameters import NEIGHBOURS
from railgpu_kernels.days.precedence import leg_of_event
from railgpu_kernels.days.stay_index import set_spots
from railgpu_kernels.days.stays import UNCHOSEN
from railgpu_kernels.days.window import (
    MOST_REMOVALS,
    Window,
    WindowWork,
    is_inside,
    is_on_crane,
    is_spare,
    leg_at,
    leg_of,
    link_for,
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
DELIVERS_LATER = 1  # It is split. The first part stays, and the second goes to the removal's centre.
PICKS_UP_EARLIER = 2  # It is split. The second part stays, and the first goes to the removal's centre.
IS_DROPPED = 3  # Its job's next leg does its work too.


class Focus(NamedTuple):
    """The fields of `window.WINDOW` that steer the neighbours, as positions in the list."""

    first: int
    stop: int
    frozen: int
    looks_far: int


class Shape(NamedTuple):
    """The draws that decide most of a neighbour's work."""

    position: int  # Of the leg at which it begins.
    kind: int
    radius: int  # A leg goes back within so many positions of where it is meant to go.
    others: int  # The further legs that are taken out.


@portable
def draw_shape(window: Window, focus: Focus, stream: Stream) -> Shape:
    """It always takes equally many draws, so that threads which share the stream stay together."""
    position = focus.first + below(stream, focus.stop - focus.first)
    kind = _draw_kind(focus, stream)
    radius = (window.day.crane_count + 1) * (1 + below(stream, 4))
    others = below(stream, 2)
    more_if_near = below(stream, 2)
    if kind == NEAR:
        others += more_if_near
    return Shape(position, kind, radius, others)


@portable
def _draw_kind(focus: Focus, stream: Stream) -> int:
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
def ruin(window: Window, work: WindowWork, focus: Focus, number: int, shape: Shape, stream: Stream) -> bool:
    """Take out that leg and the others of its neighbour, and list them in `work.removals`. It may fail."""
    _choose_removals(window, work, focus, number, shape, stream)
    index = 0
    while index < work.journal[0].removal_count:  # Taking a leg out may add further ones.
        if not _remove(window, work, work.removals[uint64(index)], stream):
            return False
        index += 1
    return True


@portable
def add_removal(work: WindowWork, number: int, centre: int, radius: int, fate: int, not_after: int) -> None:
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
def _choose_removals(window: Window, work: WindowWork, focus: Focus, number: int, shape: Shape, stream: Stream) -> None:
    leg = leg_of(work, number)
    position = int64(leg.position)
    partner = _draw_partner(leg, stream)
    _, kind, radius, others = shape
    destination = _draw_destination(window, focus, position, stream)
    if kind == FAR or leg.crane == NONE:
        add_removal(work, number, destination, radius, GOES_BACK, NONE)
    elif kind == SPLIT and _is_to_be_split(window, partner, stream):
        fate = DELIVERS_LATER if destination > position else PICKS_UP_EARLIER
        add_removal(work, number, destination, radius, fate, NONE)
    elif kind == SPLIT and is_inside(partner):
        if chance(stream, HALF):
            destination = int64(leg_of(work, partner).position)
        add_removal(work, number, _draw_staying_position(window, work, leg, stream), radius, GOES_BACK, NONE)
        add_removal(work, partner, destination, radius, GOES_BACK, NONE)
    elif kind == MERGE and is_inside(partner) and _may_be_dropped(window, work, _earlier_of(work, number, partner)):
        destination = position
        earlier = _earlier_of(work, number, partner)
        add_removal(work, earlier, position, radius, IS_DROPPED, NONE)
        add_removal(work, int64(leg_of(work, earlier).later), position, radius, GOES_BACK, NONE)
    else:
        destination = position
        not_after = NONE if chance(stream, NEIGHBOURS.may_go_back) else int64(leg.previous)
        add_removal(work, number, position, radius, GOES_BACK, not_after)
    _choose_others(window, work, focus, number, destination, others, radius, stream)


@portable
def _draw_partner(leg: Row, stream: Stream) -> int:
    """Return the link to a leg of the same job that is next to this one, or NONE."""
    if leg.earlier == NONE or (leg.later != NONE and chance(stream, HALF)):
        return int64(leg.later)
    return int64(leg.earlier)


@portable
def _earlier_of(work: WindowWork, number: int, partner: int) -> int:
    return number if leg_of(work, number).later == partner else partner


@portable
def _is_to_be_split(window: Window, partner: int, stream: Stream) -> bool:
    """A third leg is of use only where there are stacks."""
    return partner == NONE or (window.day.bay_count > 0 and chance(stream, NEIGHBOURS.splits_again))


@portable
def _may_be_dropped(window: Window, work: WindowWork, number: int) -> bool:
    """`leg_of_event` finds a job's pickup from its main leg, or else from the leg that makes it in the plan."""
    job = job_of(int64(leg_of(work, number).move))
    main = link_for(window, window.event_positions[uint64(delivery_of(job))])
    return is_inside(main) or link_for(window, window.event_positions[uint64(pickup_of(job))]) != number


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
        add_removal(work, number, int64(leg.position), radius, GOES_BACK, NONE)


@portable
def _remove(window: Window, work: WindowWork, removal: Row, stream: Stream) -> bool:
    """Take the leg out, and split or merge its job as its fate says."""
    number = int64(removal.leg)
    leg = leg_of(work, number)
    take_out(window, work, number)
    if removal.fate == IS_DROPPED:
        _merge(window, work, number)
        return True
    if removal.fate != GOES_BACK:
        has_room = work.journal[0].removal_count < MOST_REMOVALS
        if not (has_room and _split(window, work, removal, stream)):
            return False
    if abs(removal.centre - leg.position) > removal.radius:
        _take_along(window, work, leg, removal)
    return True


@portable
def _merge(window: Window, work: WindowWork, number: int) -> None:
    """Drop the leg, and let its job's next one pick up in its place."""
    dropped = leg_of(work, number)
    later = int64(dropped.later)
    take_out(window, work, later)
    link_to_earlier(work, later, int64(dropped.earlier))
    merged = leg_of(work, later)
    merged.pick = dropped.pick
    merged.pick_y = dropped.pick_y
    set_spots(window, work, later, int64(dropped.pick_spot), int64(merged.drop_spot))
    drop_leg(window, work, number)


@portable
def _split(window: Window, work: WindowWork, removal: Row, stream: Stream) -> bool:
    """Put a new leg before it, to a place in storage within two gaps of its pick or drop. It fails with no spare."""
    day = window.day
    number = int64(removal.leg)
    second = leg_of(work, number)
    staying_position = _draw_staying_position(window, work, second, stream)
    added = new_leg(window, work, int64(second.position))
    if added == NONE:
        return False
    storage = int64(second.pick if chance(stream, HALF) else second.drop)
    storage += below(stream, 4 * day.gap // day.metre + 1) * day.metre - 2 * day.gap
    first = leg_of(work, added)
    first.move = second.move
    first.later = number
    link_to_earlier(work, added, int64(second.earlier))
    link_to_earlier(work, number, added)
    storing = move_row(window, first)
    spot = UNCHOSEN if storing.needs_spot or storing.stop_choice > storing.first_choice else NONE
    set_spots(window, work, added, int64(second.pick_spot), spot)
    set_spots(window, work, number, spot, int64(second.drop_spot))
    first.pick = second.pick
    first.pick_y = second.pick_y
    first.drop = max(0, storage)
    first.drop_y = storing.drop_y
    second.pick = first.drop
    second.pick_y = first.drop_y
    if removal.fate == DELIVERS_LATER:
        add_removal(work, added, staying_position, int64(removal.radius), GOES_BACK, NONE)
    else:
        add_removal(work, added, int64(removal.centre), int64(removal.radius), GOES_BACK, NONE)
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
        event = int64(window.day.precedences[uint64(entry)].event)
        number = leg_of_event(window, work, event)
        if not is_inside(number) or work.journal[0].removal_count >= MOST_REMOVALS - 1:
            continue
        other = leg_of(work, number)
        would_be_passed = (other.position >= centre) == goes_earlier
        if not (is_on_crane(other) and would_be_passed):
            continue
        other_move = move_row(window, other)
        fate = GOES_BACK
        if other_move.mode == DIRECT and other_move.has_truck and is_delivery(event) != goes_earlier:
            fate = PICKS_UP_EARLIER if goes_earlier else DELIVERS_LATER
        add_removal(work, number, centre, int64(removal.radius), fate, NONE)
