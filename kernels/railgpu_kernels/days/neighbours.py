"""Makes a neighbour of a window, as a trial.

Nearly all neighbours are a ruin and recreate (Schrimpf et al. 2000): some legs are taken out, and put back one by one.
The others are *nudges*, which take nothing out, but move a truck or a place in storage.
"""

from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.random import HALF, Stream, below, chance
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.choosing import find_room, give_up_spots
from railgpu_kernels.days.costs import DelayCosts
from railgpu_kernels.days.fitting import loosen
from railgpu_kernels.days.journal import saved_number
from railgpu_kernels.days.parameters import NEIGHBOURS
from railgpu_kernels.days.places import Places, best_places, freedom_of, has_possible_places, set_places
from railgpu_kernels.days.recreate import recreate
from railgpu_kernels.days.ruin import GOES_BACK, NUDGE, Focus, Shape, add_removal, ruin
from railgpu_kernels.days.stays import UNCHOSEN, is_spot
from railgpu_kernels.days.window import (
    Window,
    WindowWork,
    is_inside,
    is_on_crane,
    is_spare,
    leg_of,
    move_row,
    number_at,
    reach_of,
)


@portable
def make_neighbour(
    window: Window, work: WindowWork, delay_costs: DelayCosts, focus: Focus, shape: Shape, noise: int, stream: Stream
) -> bool:
    """Return false if it comes to nothing. Either way the trial has to be kept or taken back."""
    number = number_at(work, shape.position)
    kind = shape.kind
    if is_spare(leg_of(work, number)):
        return False
    nudged = NONE
    if kind == NUDGE and window.day.bay_count and chance(stream, NEIGHBOURS.nudges_a_spot):
        is_made = _leave_spot(window, work, number)
    elif kind == NUDGE:
        nudged = number
        is_made = _nudge(window, work, number, stream)
    else:
        is_made = ruin(window, work, focus, number, shape, stream)
        is_made = is_made and recreate(window, work, delay_costs, focus.frozen, noise, stream)
    if is_made and window.day.bay_count:
        is_made = find_room(window, work, delay_costs, noise, stream)
    return is_made and _settle_places(window, work, nudged)


@portable
def _leave_spot(window: Window, work: WindowWork, number: int) -> bool:
    """Have the leg's container stored on another spot, if that can be changed."""
    leg = leg_of(work, number)
    if leg.crane == NONE:
        return False
    old_pick = int64(leg.pick_spot)
    old_drop = int64(leg.drop_spot)
    loosen(window, work, number)
    give_up_spots(window, work, number)
    add_removal(work, number, int64(leg.position), 0, GOES_BACK, NONE)
    work.journal[0].avoided_spot = old_drop if leg.drop_spot == UNCHOSEN else old_pick
    return leg.pick_spot == UNCHOSEN or leg.drop_spot == UNCHOSEN


@portable
def _nudge(window: Window, work: WindowWork, number: int, stream: Stream) -> bool:
    """Move the leg's free places by whole metres, and by up to two gaps."""
    leg = leg_of(work, number)
    if leg.crane == NONE:
        return False
    day = window.day
    most_metres = (2 * day.gap // day.metre) >> below(stream, 4)
    step = (1 + below(stream, most_metres + 1)) * day.metre
    if not chance(stream, HALF):
        step = -step
    move = move_row(window, leg)
    reach = reach_of(window, leg.crane)
    pick = int64(leg.pick)
    drop = int64(leg.drop)
    # A place in storage is free only if both legs that touch it are in the window.
    is_pick_free = move.pick == NONE and (leg.earlier == NONE or is_inside(leg.earlier)) and not is_spot(leg.pick_spot)
    is_drop_free = move.drop == NONE and (leg.later == NONE or is_inside(leg.later)) and not is_spot(leg.drop_spot)
    if is_pick_free and chance(stream, NEIGHBOURS.nudges_a_place):
        pick = clamp(pick + step, reach.lowest, reach.highest)
    if is_drop_free and chance(stream, NEIGHBOURS.nudges_a_place):
        drop = clamp(drop + step, reach.lowest, reach.highest)
    if pick == leg.pick and drop == leg.drop:
        return False
    set_places(window, work, number, Places(pick, drop))
    return True


@portable
def _settle_places(window: Window, work: WindowWork, nudged: int) -> bool:
    """Give the best places to all edited legs but the nudged one, and tell whether their cranes reach them."""
    for index in range(work.journal[0].saved_count):
        number = saved_number(work, index)
        leg = leg_of(work, number)
        if number < window.day.crane_count or not is_on_crane(leg):
            continue
        if number != nudged:
            freedom = freedom_of(window, work, leg, False)
            before = leg_of(work, leg.previous)
            places = best_places(window, work, leg, freedom, before, int64(leg.next))
            if places.pick == NONE:
                return False
            set_places(window, work, number, places)
        if not has_possible_places(window, leg):
            return False
    return True
