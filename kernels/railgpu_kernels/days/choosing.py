"""Finds room for the legs that a neighbour has moved. A stay keeps its spot if it still fits, or else gets another."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.random import Stream, below
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.costs import DelayCosts
from railgpu_kernels.days.fitting import NO_ROOM, Stay, cost_on, is_loose, spot_of, stay_after, stay_before
from railgpu_kernels.days.journal import editable, mark
from railgpu_kernels.days.layout import DayArrays, trip
from railgpu_kernels.days.parameters import NEIGHBOURS
from railgpu_kernels.days.stay_index import set_spots
from railgpu_kernels.days.stays import UNCHOSEN, is_spot
from railgpu_kernels.days.window import Window, WindowWork, is_inside, is_spare, leg_of, move_row, reach_of

NOISE_BITS = 8


class Choice(NamedTuple):
    spot: int  # NONE for the row that has no bays.
    x: int
    y: int
    cost: int  # Of burying.
    price: int


@portable
def nearest_choice(day: DayArrays, move: Row, x: int) -> int:
    """Return the index in `day.choices` of the move's first spot at that place or above, or else of its last."""
    low = int64(move.first_choice)
    high = int64(move.stop_choice) - 1
    while low < high:
        middle = (low + high) // 2
        if day.spots[uint64(day.choices[uint64(middle)])].x < x:
            low = middle + 1
        else:
            high = middle
    return low


@portable
def choice_at(day: DayArrays, move: Row, centre: int, step: int) -> int:
    """Return the move's spots one by one, from the index `centre` outward. There are as many steps as spots."""
    below_centre = centre - move.first_choice
    above_centre = move.stop_choice - 1 - centre
    if step > 2 * above_centre:
        index = move.stop_choice - 1 - step
    elif step > 2 * below_centre:
        index = move.first_choice + step
    elif step % 2:
        index = centre - (step + 1) // 2
    else:
        index = centre + step // 2
    return int64(day.choices[uint64(index)])


@portable
def choice_count(move: Row) -> int:
    return int64(move.stop_choice) - move.first_choice


@portable
def _may_change(window: Window, work: WindowWork, stay: Stay) -> bool:
    """A spot can be changed only if all legs that touch it are in the window."""
    if not (is_inside(stay.giver) and (is_inside(stay.taker) or stay.taker == NONE)):
        return False
    return choice_count(move_row(window, leg_of(work, stay.giver))) > 0


@portable
def _set_spot(window: Window, work: WindowWork, stay: Stay, spot: int) -> None:
    set_spots(window, work, stay.giver, int64(editable(work, stay.giver).pick_spot), spot)
    if stay.taker != NONE:
        set_spots(window, work, stay.taker, spot, int64(editable(work, stay.taker).drop_spot))


@portable
def stay_on_side(work: WindowWork, number: int, side: int) -> Stay:
    """Return the leg's stay before it for 0, and that after it for 1."""
    if side == 0:
        return stay_before(work, number)
    return stay_after(work, number)


@portable
def give_up_spots(window: Window, work: WindowWork, number: int) -> None:
    """Leave the spots of a loose leg to be chosen anew, where that is possible."""
    for side in range(2):
        stay = stay_on_side(work, number, side)
        if _may_change(window, work, stay):
            _set_spot(window, work, stay, UNCHOSEN)


@portable
def find_room(window: Window, work: WindowWork, delay_costs: DelayCosts, noise: int, stream: Stream) -> bool:
    """Put the stays of the trial's removals back into the yard, one by one. It fails if one fits nowhere."""
    for index in range(work.journal[0].removal_count):
        number = int64(work.removals[uint64(index)].leg)
        if is_spare(leg_of(work, number)):
            continue
        for side in range(2):
            stay = stay_on_side(work, number, side)
            if fits_as_it_is(window, work, stay, number):
                continue
            if not _may_change(window, work, stay):
                return False
            choice = _choose(window, work, delay_costs, stay, noise >> below(stream, 4), stream)
            if choice.price == NEVER:
                return False
            _take(window, work, stay, choice)
        leg_of(work, number).is_loose = 0
    return True


@portable
def fits_as_it_is(window: Window, work: WindowWork, stay: Stay, number: int) -> bool:
    """Look at a stay of that loose leg, and add its cost if it fits. One whose other leg is loose too has to wait."""
    other = stay.taker if stay.giver == number else stay.giver
    spot = spot_of(work, stay)
    if spot == NONE or is_loose(work, other):
        return True
    cost = cost_on(window, work, stay, spot) if is_spot(spot) else NO_ROOM
    if cost == NO_ROOM:
        return False
    work.journal[0].cost += cost
    return True


@portable
def _choose(
    window: Window, work: WindowWork, delay_costs: DelayCosts, stay: Stay, noise: int, stream: Stream
) -> Choice:
    """Price the spots around the place that the stay has now. The price is NEVER if none has room."""
    day = window.day
    giver = leg_of(work, stay.giver)
    move = move_row(window, giver)
    lowest = int64(reach_of(window, giver.crane).lowest)
    highest = int64(reach_of(window, giver.crane).highest)
    if stay.taker != NONE:
        reach = reach_of(window, leg_of(work, stay.taker).crane)
        lowest = max(lowest, int64(reach.lowest))
        highest = min(highest, int64(reach.highest))
    wanted = clamp(giver.drop if move.drop == NONE else move.drop, lowest, highest)
    best = Choice(NONE, wanted, int64(move.drop_y), 0, NEVER)
    if not move.needs_spot:
        price = _travel_price(window, work, delay_costs, stay, wanted, best.y) + _draw_noise(noise, stream)
        best = Choice(NONE, wanted, best.y, 0, price)
    centre = nearest_choice(day, move, wanted)
    for step in range(min(choice_count(move), NEIGHBOURS.most_choices)):
        if step >= NEIGHBOURS.usual_choices and best.price < NEVER:
            break
        spot = choice_at(day, move, centre, step)
        x = int64(day.spots[uint64(spot)].x)
        y = int64(day.spots[uint64(spot)].y)
        if x < lowest or x > highest or spot == work.journal[0].avoided_spot:
            continue
        price = _travel_price(window, work, delay_costs, stay, x, y) + _draw_noise(noise, stream)
        if price < best.price:
            cost = cost_on(window, work, stay, spot)
            if cost != NO_ROOM and price + cost < best.price:
                best = Choice(spot, x, y, cost, price + cost)
    return best


@portable
def _draw_noise(noise: int, stream: Stream) -> int:
    return (noise * below(stream, 1 << NOISE_BITS)) >> NOISE_BITS


@portable
def _travel_price(window: Window, work: WindowWork, delay_costs: DelayCosts, stay: Stay, x: int, y: int) -> int:
    """Return a guess at the cost of all trips to and from that place. A truck that is free to do so stands there."""
    crane_weight = window.day.crane_weight + delay_costs.of_next_leg
    giver = leg_of(work, stay.giver)
    move = move_row(window, giver)
    pick = x if giver.earlier == NONE and move.pick == NONE else int64(giver.pick)
    before = leg_of(work, giver.previous)
    until_done = trip(before.drop, before.drop_y, pick, giver.pick_y) + trip(pick, giver.pick_y, x, y)
    price = (crane_weight + move.felt_weight) * until_done
    if giver.next != NONE and giver.next != stay.taker:
        price += crane_weight * _trip_to(work, x, y, int64(giver.next))
    if stay.taker == NONE:
        return price
    taker = leg_of(work, stay.taker)
    move = move_row(window, taker)
    is_drop_free = taker.later == NONE and move.drop == NONE and not is_spot(taker.drop_spot)
    drop = x if is_drop_free else int64(taker.drop)
    price += (crane_weight + move.felt_weight) * trip(x, y, drop, taker.drop_y)
    if taker.previous != stay.giver:
        before = leg_of(work, taker.previous)
        price += crane_weight * trip(before.drop, before.drop_y, x, y)
    if taker.next != NONE:
        price += crane_weight * _trip_to(work, drop, int64(taker.drop_y), int64(taker.next))
    return price


@portable
def _trip_to(work: WindowWork, x: int, y: int, number: int) -> int:
    leg = leg_of(work, number)
    return trip(x, y, leg.pick, leg.pick_y)


@portable
def _take(window: Window, work: WindowWork, stay: Stay, choice: Choice) -> None:
    _set_spot(window, work, stay, choice.spot)
    work.journal[0].cost += choice.cost
    leg_of(work, stay.giver).drop = choice.x
    leg_of(work, stay.giver).drop_y = choice.y
    mark(window, work, stay.giver)
    if stay.taker != NONE:
        leg_of(work, stay.taker).pick = choice.x
        leg_of(work, stay.taker).pick_y = choice.y
        mark(window, work, stay.taker)
