"""Where the next leg of a list that is being built sets its container down.

Among the spots it takes the nearest that buries nothing which leaves sooner. Of those that are about equally near, it
prefers the one whose containers leave soonest after this one, and so keeps free ground for what cannot be stacked.
That is the min-max rule of Caserta, Schwarze and Voß (2012), with distances added.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.random import Stream, below, seed_for
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.choosing import choice_at, choice_count, nearest_choice
from railgpu_kernels.days.host.appending import crane_for, cranes_for, times_on_crane
from railgpu_kernels.days.host.stacks import (
    USUAL_THRIFT,
    Stacks,
    Whereabouts,
    has_room,
    holds_one_that_leaves,
    next_move,
    overlap,
    rank_of,
    top_of,
)
from railgpu_kernels.days.layout import FROM_STORAGE, move_of, trip
from railgpu_kernels.days.places import FAR_AWAY, Interval
from railgpu_kernels.days.stays import UNCHOSEN, is_spot
from railgpu_kernels.days.window import Window, WindowWork, last_leg_of, leg_of, reach_of


class SpotPrices(NamedTuple):
    """They are added to the time of the trips, in percent of the container's handling."""

    burying: int = 300  # For standing on one that leaves sooner.
    slack: int = 25  # For standing on one that leaves last of all, when this one leaves first.
    ground: int = 5  # For taking free ground,
    waste: int = 3  # and for leaving as much room unused there as it can use.
    detour: int = 1000  # For a place from which the container needs two cranes to go on.
    noise: int = 1000  # The most that is added at random, where the packing has a seed.


PRICES = SpotPrices()

# Why a leg is made.
AS_USUAL = 0
WHILE_IDLE = 1
TO_PASS_ON = 2  # No one crane reaches both ends. It has to go where the next can take it on.
TO_DIG_AHEAD = 3  # It must not bury anything that has to leave.
REASON_COUNT = 4


class Request(NamedTuple):
    """A leg that is to be made next. Give constants as `int64`, or else all that takes it is compiled once more."""

    job: int
    is_final: bool  # Whether it delivers.
    crane: int  # Another makes it only if this one cannot reach.
    wanted: int  # About where it should set down, if that is left to the plan.
    spot: int  # Where an old plan has set it down, or UNCHOSEN.
    truck: int  # Where an old plan has the truck that brings it, or NONE.
    reason: int
    avoided: int  # It must not overlap these two spots. Either may be NONE.
    also_avoided: int


class Destination(NamedTuple):
    x: int
    y: int
    spot: int
    price: int  # It is NEVER if there is none.


@portable
def aim_of(window: Window, job: int, x: int) -> int:
    """Return where a container that is at x has to go in the end, or NONE if any place will do."""
    day = window.day
    final = day.moves[move_of(job, FROM_STORAGE)]
    if final.drop != NONE or x == NONE or not final.needs_spot or choice_count(final) == 0:
        return int64(final.drop)
    index = nearest_choice(day, final, x)
    above = int64(day.spots[day.choices[index]].x)
    if index > final.first_choice and crane_for(window, x, above, 0) == NONE:
        return int64(day.spots[day.choices[index - 1]].x)
    return above


@portable
def reach_with(window: Window, x: int, other_x: int) -> Interval:
    """Return the places that some crane reaches together with those two. With no such crane it is empty."""
    lowest, highest = cranes_for(window, x, other_x)
    if lowest > highest:
        return Interval(FAR_AWAY, -FAR_AWAY)
    return Interval(int64(reach_of(window, lowest).lowest), int64(reach_of(window, highest).highest))


@portable
def places_on_the_way(window: Window, pick: int, aim: int) -> Interval:
    """Return where one crane can put a container down, so that one can take it to its aim or at least further."""
    direct = reach_with(window, pick, aim)
    if direct.lowest <= direct.highest:
        return direct
    # The takers are those that reach as far as any giver does.
    givers = reach_with(window, pick, NONE)
    takers = cranes_for(window, givers.highest if pick < aim else givers.lowest, NONE)
    taker = reach_of(window, takers.highest if pick < aim else takers.lowest)
    return Interval(max(givers.lowest, int64(taker.lowest)), min(givers.highest, int64(taker.highest)))


@portable
def allowed_places(window: Window, request: Request, pick: int, aim: int) -> Interval:
    """A container that is passed on has to get at least to where the next crane reaches."""
    lowest, highest = reach_with(window, pick, NONE)
    if request.reason != TO_PASS_ON:
        return Interval(lowest, highest)
    givers = cranes_for(window, pick, NONE)
    if pick < aim:
        return Interval(int64(reach_of(window, min(givers.highest + 1, window.day.crane_count - 1)).lowest), highest)
    return Interval(lowest, int64(reach_of(window, max(givers.lowest - 1, 0)).highest))


@portable
def may_go_to(window: Window, request: Request, allowed: Interval, spot: int) -> bool:
    """Tell whether the request allows that spot, whatever stands there."""
    day = window.day
    if overlap(day, spot, request.avoided) or overlap(day, spot, request.also_avoided):
        return False
    return allowed.lowest <= day.spots[spot].x <= allowed.highest


@portable
def may_stand_on(window: Window, stacks: Stacks, request: Request, spot: int) -> bool:
    """What can never be dug out again must not bury a container that has to leave."""
    day = window.day
    if not has_room(day, stacks, spot):
        return False
    stays_put = request.is_final and day.jobs[request.job].must_stay_put
    return not (stays_put and holds_one_that_leaves(day, stacks, top_of(day, stacks, spot)))


@portable
def _is_possible(window: Window, stacks: Stacks, request: Request, allowed: Interval, spot: int) -> bool:
    return may_go_to(window, request, allowed, spot) and may_stand_on(window, stacks, request, spot)


@portable
def best_destination(
    window: Window, work: WindowWork, stacks: Stacks, request: Request, origin: Whereabouts
) -> Destination:
    """The container has been lifted off its stack. An old plan's place is taken if it is still possible."""
    day = window.day
    move = day.moves[next_move(stacks, request.job, request.is_final)]
    aim = NONE if request.is_final else aim_of(window, request.job, origin.x)
    on_the_way = places_on_the_way(window, origin.x, aim)
    allowed = allowed_places(window, request, origin.x, aim)
    best = Destination(0, 0, NONE, NEVER)
    if is_spot(request.spot) and _is_possible(window, stacks, request, allowed, request.spot):
        return Destination(int64(day.spots[request.spot].x), int64(day.spots[request.spot].y), request.spot, 0)
    wanted = _wanted_place(window, move, request, origin, on_the_way if request.spot == UNCHOSEN else allowed)
    is_open = not move.needs_spot and allowed.lowest <= wanted <= allowed.highest
    if is_open and (request.spot == NONE or choice_count(move) == 0):
        return Destination(wanted, int64(move.drop_y), NONE, 0)
    soonest_start = max(int64(move.release), leg_of(work, last_leg_of(work, request.crane)).end)
    centre = nearest_choice(day, move, wanted)
    for step in range(-1 if is_open else 0, choice_count(move)):
        place = Destination(wanted, int64(move.drop_y), NONE, 0)
        if step >= 0:
            place = _on_spot(window, stacks, request, allowed, choice_at(day, move, centre, step))
        if best.price < NEVER and abs(place.x - wanted) > 2 * (best.price - soonest_start):
            break
        if place.price == NEVER:
            continue
        price = place.price + _trips(window, request, origin, place, aim)
        if not on_the_way.lowest <= place.x <= on_the_way.highest:
            price += move.handling * PRICES.detour // 100
        if soonest_start + price < best.price:
            price += _start_for(window, work, stacks, request, origin, place)
            if price < best.price:
                best = Destination(place.x, place.y, place.spot, price)
    return best


@portable
def _wanted_place(window: Window, move: Row, request: Request, origin: Whereabouts, within: Interval) -> int:
    if move.drop != NONE:
        return int64(move.drop)
    x = clamp(request.wanted, within.lowest, within.highest)
    if not (move.must_travel and x == origin.x and origin.spot == NONE):
        return x
    if x < within.highest:
        return x + window.day.metre
    return x - window.day.metre


@portable
def _on_spot(window: Window, stacks: Stacks, request: Request, allowed: Interval, spot: int) -> Destination:
    """The price is only for what stands there."""
    day = window.day
    row = day.spots[spot]
    price = NEVER
    if _is_possible(window, stacks, request, allowed, spot):
        handling = int64(day.jobs[request.job].handling)
        rank = rank_of(day, request.job, request.is_final)
        last_rank = 2 * day.job_count
        top = top_of(day, stacks, spot)
        soonest = last_rank if top == NONE else int64(stacks.containers[top].soonest)
        if soonest >= rank:
            price = handling * PRICES.slack * (soonest - rank) // (100 * last_rank)
        elif not (request.reason == TO_DIG_AHEAD and holds_one_that_leaves(day, stacks, top)):
            price = handling * PRICES.slack * (last_rank - soonest) // (100 * last_rank)
            price += handling * PRICES.burying // 100
        if top == NONE:
            price += (
                handling
                * (PRICES.ground + PRICES.waste * row.waste // 100)
                * stacks.packing.thrift
                // (100 * USUAL_THRIFT)
            )
        if stacks.packing.seed and price < NEVER:
            stream = Stream(seed_for(stacks.packing.seed, request.job, spot))
            price += handling * below(stream, PRICES.noise) // 100
    return Destination(int64(row.x), int64(row.y), spot, price)


@portable
def pick_for(request: Request, origin: Whereabouts, drop: int) -> int:
    """A truck that is free to do so stands beside the drop, or where an old plan has it if the drop is as there."""
    if origin.x != NONE:
        return origin.x
    if request.truck != NONE and drop == request.wanted:
        return request.truck
    return drop


@portable
def _trips(window: Window, request: Request, origin: Whereabouts, place: Destination, aim: int) -> int:
    """Return the time of the loaded trips to that place, and from there to the container's target."""
    time = trip(pick_for(request, origin, place.x), origin.y, place.x, place.y)
    final = window.day.moves[move_of(request.job, FROM_STORAGE)]
    if request.is_final:
        return time
    return time + trip(place.x, place.y, place.x if aim == NONE else aim, final.drop_y)


@portable
def _start_for(
    window: Window, work: WindowWork, stacks: Stacks, request: Request, origin: Whereabouts, place: Destination
) -> int:
    """Return when the leg could start. A crane in a break may be in the way for long."""
    pick = pick_for(request, origin, place.x)
    leg = trial_leg(work, stacks, request.job, request.is_final, Whereabouts(pick, origin.y, origin.spot), place)
    return times_on_crane(window, work, leg, crane_for(window, pick, place.x, request.crane)).start


@portable
def trial_leg(work: WindowWork, stacks: Stacks, job: int, is_final: bool, pick: Whereabouts, drop: Destination) -> Row:
    """Write the job's next leg into the first one that the list does not have yet, and return that."""
    leg = leg_of(work, stacks.tally[0].size)
    leg.move = next_move(stacks, job, is_final)
    leg.earlier = stacks.containers[job].last_leg
    leg.later = NONE
    leg.pick = pick.x
    leg.pick_y = pick.y
    leg.pick_spot = pick.spot
    leg.drop = drop.x
    leg.drop_y = drop.y
    leg.drop_spot = drop.spot
    return leg
