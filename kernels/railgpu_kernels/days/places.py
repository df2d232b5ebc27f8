"""Chooses where a leg picks up and sets down, where that is left to the plan: at a truck, and in storage.

A place on a spot is not free here. `choosing.py` changes those.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.journal import editable, mark
from railgpu_kernels.days.layout import DayArrays
from railgpu_kernels.days.stays import is_spot
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, is_inside, leg_of, move_row, reach_of

FAR_AWAY = 1 << 31


class Interval(NamedTuple):
    lowest: int
    highest: int


class Freedom(NamedTuple):
    """The places that a leg may have."""

    pick: Interval
    drop: Interval


class Places(NamedTuple):
    pick: int
    drop: int


@portable
def _interval_for(place: int) -> Interval:
    """Return the interval that holds just that place, or for NONE all places."""
    if place == NONE:
        return Interval(-FAR_AWAY, FAR_AWAY)
    return Interval(int64(place), int64(place))


@portable
def _free_travel(day: DayArrays, leg: Row) -> int:
    """Return how far the gantry gets while the trolley crosses, in whole metres."""
    return abs(int64(leg.pick_y) - leg.drop_y) // day.metre * day.metre


@portable
def freedom_of(window: Window, work: WindowWork, leg: Row, moves_storage: bool) -> Freedom:
    """If it `moves_storage`, a place between two legs of the job is free as far as that makes the other no longer."""
    move = move_row(window, leg)
    pick = _interval_for(leg.pick)
    if leg.earlier == NONE:
        pick = _interval_for(move.pick)
    elif moves_storage and is_inside(leg.earlier) and not is_spot(leg.pick_spot):
        earlier = leg_of(work, leg.earlier)
        pick = _free_for(window.day, earlier, int64(earlier.pick))
    drop = _interval_for(leg.drop)
    if is_spot(leg.drop_spot):
        return Freedom(pick, drop)
    if leg.later == NONE:
        drop = _interval_for(move.drop)
    elif moves_storage and is_inside(leg.later):
        later = leg_of(work, leg.later)
        drop = _free_for(window.day, later, int64(later.drop))
    return Freedom(pick, drop)


@portable
def _free_for(day: DayArrays, partner: Row, far_end: int) -> Interval:
    if partner.crane == UNASSIGNED:
        return _interval_for(NONE)
    free_travel = _free_travel(day, partner)
    return Interval(far_end - free_travel, far_end + free_travel)


@portable
def _within(interval: Interval, reach: Row) -> Interval:
    return Interval(max(interval.lowest, reach.lowest), min(interval.highest, reach.highest))


@portable
def _nearest_in(interval: Interval, x: int) -> int:
    return clamp(x, interval.lowest, interval.highest)


@portable
def best_places(window: Window, work: WindowWork, leg: Row, freedom: Freedom, before: Row, following: int) -> Places:
    """Return the places for the leg between two others of a crane. They are NONE if that crane cannot reach any.

    They make the empty trips before and after the move short. The gantry travels for nothing while the trolley
    crosses, and so the drop may lie towards the following leg by that much.
    """
    reach = reach_of(window, before.crane)
    picks = _within(freedom.pick, reach)
    drops = _within(freedom.drop, reach)
    if picks.lowest > picks.highest or drops.lowest > drops.highest:
        return Places(NONE, NONE)
    release = int64(move_row(window, leg).release)
    here = int64(before.drop)
    heading = here
    if following != NONE:
        heading = int64(leg_of(work, following).pick)
    if picks.lowest < picks.highest and drops.lowest < drops.highest and release > before.end:
        # A crane that has to wait anyway may as well go on towards the following leg.
        idle_travel = (release - before.end) // window.day.metre * window.day.metre
        here = clamp(heading, here - idle_travel, here + idle_travel)
    free_travel = _free_travel(window.day, leg)
    nearest_drop = _nearest_in(drops, _nearest_in(picks, here))
    pick = _nearest_in(picks, clamp(here, nearest_drop - free_travel, nearest_drop + free_travel))
    drop = _nearest_in(drops, clamp(heading, pick - free_travel, pick + free_travel))
    return Places(pick, drop)


@portable
def set_places(window: Window, work: WindowWork, number: int, places: Places) -> None:
    """Give the leg those places. The job's legs before and after it meet it there."""
    leg = editable(work, number)
    if is_inside(leg.earlier):
        _change_places(window, work, int64(leg.earlier), Places(int64(leg_of(work, leg.earlier).pick), places.pick))
    if is_inside(leg.later):
        _change_places(window, work, int64(leg.later), Places(places.drop, int64(leg_of(work, leg.later).drop)))
    _change_places(window, work, number, places)


@portable
def _change_places(window: Window, work: WindowWork, number: int, places: Places) -> None:
    if leg_of(work, number).pick != places.pick or leg_of(work, number).drop != places.drop:
        leg = editable(work, number)
        leg.pick = places.pick
        leg.drop = places.drop
        mark(window, work, number)


@portable
def has_possible_places(window: Window, leg: Row) -> bool:
    is_in_bays = is_spot(leg.pick_spot) or is_spot(leg.drop_spot)
    if move_row(window, leg).must_travel and leg.pick == leg.drop and not is_in_bays:
        return False
    reach = reach_of(window, leg.crane)
    return reach.lowest <= min(leg.pick, leg.drop) and max(leg.pick, leg.drop) <= reach.highest
