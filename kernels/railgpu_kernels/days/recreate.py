"""The second half of a neighbour: it puts each leg back into the gap of a route where that seems to cost least.

The price of a gap leaves the other cranes' legs out. So it has random noise, and only timing the window tells for sure.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import Stream, below, chance
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.choosing import give_up_spots
from railgpu_kernels.days.costs import DelayCosts, reserve_cost
from railgpu_kernels.days.editing import put_after, starts_after
from railgpu_kernels.days.journal import shift_before
from railgpu_kernels.days.layout import empty_trip, needs_crane, picking_time, trip
from railgpu_kernels.days.parameters import NEIGHBOURS
from railgpu_kernels.days.places import Places, best_places, freedom_of, set_places
from railgpu_kernels.days.precedence import Leeway, leeway_of
from railgpu_kernels.days.ruin import IS_DROPPED
from railgpu_kernels.days.timing import Lift, around_breaks
from railgpu_kernels.days.window import (
    Window,
    WindowWork,
    is_on_crane,
    last_leg_of,
    leg_at,
    leg_of,
    move_row,
    number_at,
    set_cursors_before,
)

LONGEST_PRICED_DELAY = 1 << 32
NOISE_BITS = 8


class Gap(NamedTuple):
    """A place in a crane's route, with what a leg would do there."""

    previous: int  # The leg before it.
    start: int
    places: Places
    price: int


@portable
def recreate(
    window: Window, work: WindowWork, delay_costs: DelayCosts, frozen: int, noise: int, stream: Stream
) -> bool:
    """Put all removals back before the position `frozen`, beginning with any. It fails if one fits nowhere."""
    count = int64(work.journal[0].removal_count)
    index = below(stream, count)
    for _ in range(count):
        removal = work.removals[uint64(index)]
        if removal.fate != IS_DROPPED:
            own_noise = noise << below(stream, 4)
            if not _put_back(window, work, delay_costs, removal, frozen, own_noise, stream):
                return False
        index += 1
        if index == count:
            index = 0
    return True


@portable
def _put_back(
    window: Window, work: WindowWork, delay_costs: DelayCosts, removal: Row, frozen: int, noise: int, stream: Stream
) -> bool:
    number = int64(removal.leg)
    leg = leg_of(work, number)
    move = move_row(window, leg)
    leeway = _narrowed(leeway_of(window, work, leg), 0, frozen)
    if leeway.first > leeway.last:
        return False
    position = clamp(removal.centre, leeway.first, leeway.last)
    gap = Gap(NONE, leeway.ready, Places(0, 0), 0)
    if needs_crane(move):
        if window.day.bay_count and chance(stream, NEIGHBOURS.changes_spots):
            give_up_spots(window, work, number)
        nearby = _narrowed(leeway, position - removal.radius, position + removal.radius)
        gap = _cheapest_gap(window, work, delay_costs, leg, nearby, int64(removal.not_after), noise, stream)
        if gap.previous == NONE:
            return False
        position = _draw_position(window, work, gap, leeway, stream)
    shift_before(work, number, position)
    put_after(window, work, number, gap.previous)
    set_places(window, work, number, gap.places)
    # These times are only a guess, for the legs that are put back after this one.
    leg.start = gap.start
    leg.end = gap.start + move.handling + abs(gap.places.drop - gap.places.pick)
    return True


@portable
def _narrowed(leeway: Leeway, first: int, last: int) -> Leeway:
    first = max(first, leeway.first)
    last = min(last, leeway.last)
    return Leeway(first, last, leeway.ready, leeway.latest_end, leeway.successor_weight)


@portable
def _cheapest_gap(
    window: Window,
    work: WindowWork,
    delay_costs: DelayCosts,
    leg: Row,
    leeway: Leeway,
    not_after: int,
    noise: int,
    stream: Stream,
) -> Gap:
    """Price the gap that each crane is in at the first position, and then that after each leg up to the last."""
    crane_count = window.day.crane_count
    freedom = freedom_of(window, work, leg, chance(stream, NEIGHBOURS.moves_storage))
    cheapest = Gap(NONE, 0, Places(0, 0), NEVER)
    set_cursors_before(window, work, leeway.first)
    for index in range(crane_count + leeway.last - leeway.first):
        if index < crane_count:
            previous = last_leg_of(work, index)
        else:
            previous = number_at(work, leeway.first + index - crane_count)
        before = leg_of(work, previous)
        if not is_on_crane(before) or previous == not_after or chance(stream, NEIGHBOURS.skips_a_gap):
            continue
        places = best_places(window, work, leg, freedom, before, int64(before.next))
        if places.pick == NONE:
            continue
        gap = _priced_gap(window, work, delay_costs, leg, previous, places, leeway)
        price = gap.price + ((noise * below(stream, 1 << NOISE_BITS)) >> NOISE_BITS)
        if price < cheapest.price:
            cheapest = Gap(previous, gap.start, places, price)
    return cheapest


@portable
def _priced_gap(
    window: Window, work: WindowWork, delay_costs: DelayCosts, leg: Row, previous: int, places: Places, leeway: Leeway
) -> Gap:
    """The price is the leg's own cost and lateness, and a guess for the legs that it holds up."""
    pick, drop = places
    move = move_row(window, leg)
    before = leg_of(work, previous)
    approach = trip(before.drop, before.drop_y, pick, leg.pick_y)
    duration = move.handling + trip(pick, leg.pick_y, drop, leg.drop_y)
    lift = Lift(pick, int64(leg.pick_y), drop, int64(leg.drop_y), duration, picking_time(move))
    start = around_breaks(window, work, before, lift, max(leeway.ready, before.end + approach)).start
    end = start + duration
    added_work = approach + duration
    if before.next == NONE:
        hold_up = delay_costs.of_next_leg * added_work
    else:
        after = leg_of(work, before.next)
        onward = trip(drop, leg.drop_y, after.pick, after.pick_y)
        added_work += onward - empty_trip(before, after)
        hold_up = (delay_costs.of_next_leg + move_row(window, after).felt_weight) * max(0, end + onward - after.start)
    hold_up += (delay_costs.of_next_leg + leeway.successor_weight) * max(0, end - leeway.latest_end)
    price = window.day.crane_weight * added_work + move.felt_weight * end + reserve_cost(window, move, end) + hold_up
    price += delay_costs.lateness * clamp(end - move.due, 0, LONGEST_PRICED_DELAY)
    return Gap(previous, start, places, price)


@portable
def _draw_position(window: Window, work: WindowWork, gap: Gap, leeway: Leeway, stream: Stream) -> int:
    """Return a position in the list for a leg in that gap. It decides which other cranes' legs go first.

    It is that of the leg's start, or now and then a little before or after that.
    """
    before = leg_of(work, gap.previous)
    first = max(leeway.first, before.position + 1)
    last = leeway.last
    if before.next != NONE:
        last = min(last, int64(leg_of(work, before.next).position))
    position = first
    while position < last and not starts_after(leg_at(work, position), gap.start):
        position += 1
    if chance(stream, NEIGHBOURS.jitters):
        position += below(stream, 2 * window.day.crane_count + 1) - window.day.crane_count
    return clamp(position, first, last)
