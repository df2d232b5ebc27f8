"""Makes a neighbour of a window, as a trial.

Nearly all neighbours are a ruin and recreate (Schrimpf et al. 2000): some legs are taken out, and put back one by one.
The others are *nudges*, which take nothing out, but move a truck or a place in storage along the rails.
"""

from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.random import HALF, Stream, below, chance
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.costs import DelayCosts
from railgpu_kernels.days.journal import saved_number
from railgpu_kernels.days.layout import FROM_STORAGE, TO_STORAGE
from railgpu_kernels.days.parameters import NEIGHBOURS
from railgpu_kernels.days.places import Places, best_places, freedom_of, has_possible_places, set_places
from railgpu_kernels.days.recreate import recreate
from railgpu_kernels.days.ruin import NUDGE, Focus, draw_kind, ruin
from railgpu_kernels.days.window import (
    Window,
    WindowWork,
    has_partner_inside,
    is_on_crane,
    is_spare,
    leg_of,
    move_row,
    number_at,
    reach_of,
)


@portable
def make_neighbour(
    window: Window, work: WindowWork, delay_costs: DelayCosts, focus: Focus, noise: int, stream: Stream
) -> bool:
    """Return false if it comes to nothing. Either way the trial has to be kept or taken back."""
    number = number_at(work, focus.first + below(stream, focus.stop - focus.first))
    kind = draw_kind(focus, stream)
    if is_spare(leg_of(work, number)):
        return False
    nudged = NONE
    if kind == NUDGE:
        nudged = number
        is_made = _nudge(window, work, number, stream)
    else:
        is_made = ruin(window, work, focus, number, kind, stream)
        is_made = is_made and recreate(window, work, delay_costs, focus.frozen, noise, stream)
    return is_made and _settle_places(window, work, nudged)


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
    is_pick_free = move.pick == NONE and (move.mode != FROM_STORAGE or has_partner_inside(leg))
    is_drop_free = move.drop == NONE and (move.mode != TO_STORAGE or has_partner_inside(leg))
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
            places = best_places(window, work, move_row(window, leg), freedom, before, int64(leg.next))
            if places.pick == NONE:
                return False
            set_places(window, work, number, places)
        if not has_possible_places(window, leg):
            return False
    return True
