"""Chooses where a leg picks up and sets down, where that is left to the plan: at a truck, and in storage."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.journal import editable, mark
from railgpu_kernels.days.layout import TO_STORAGE
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, has_partner_inside, leg_of, move_row, reach_of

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
def freedom_of(window: Window, work: WindowWork, leg: Row, moves_storage: bool) -> Freedom:
    move = move_row(window, leg)
    if leg.partner == NONE:
        return Freedom(_interval_for(move.pick), _interval_for(move.drop))
    storage = _storage_interval(window, work, leg, moves_storage)
    if move.mode == TO_STORAGE:
        return Freedom(_interval_for(move.pick), storage)
    return Freedom(storage, _interval_for(move.drop))


@portable
def _storage_interval(window: Window, work: WindowWork, leg: Row, moves_storage: bool) -> Interval:
    """If it `moves_storage`, the place between a job's two legs is free as far as that makes the other no longer."""
    goes_to_storage = move_row(window, leg).mode == TO_STORAGE
    if not (moves_storage and has_partner_inside(leg)):
        x = int64(leg.drop if goes_to_storage else leg.pick)
        return Interval(x, x)
    partner = leg_of(work, leg.partner)
    if partner.crane == UNASSIGNED:
        return _interval_for(NONE)
    far_end = int64(partner.drop if goes_to_storage else partner.pick)
    free_travel = move_row(window, partner).free_travel
    return Interval(far_end - free_travel, far_end + free_travel)


@portable
def _within(interval: Interval, reach: Row) -> Interval:
    return Interval(max(interval.lowest, reach.lowest), min(interval.highest, reach.highest))


@portable
def _nearest_in(interval: Interval, x: int) -> int:
    return clamp(x, interval.lowest, interval.highest)


@portable
def best_places(window: Window, work: WindowWork, move: Row, freedom: Freedom, before: Row, following: int) -> Places:
    """Return the places for a move between two legs of a crane. They are NONE if that crane cannot reach any.

    They make the empty trips before and after the move short. The gantry travels for nothing while the trolley
    crosses, and so the drop may lie towards the following leg by that much.
    """
    reach = reach_of(window, before.crane)
    picks = _within(freedom.pick, reach)
    drops = _within(freedom.drop, reach)
    if picks.lowest > picks.highest or drops.lowest > drops.highest:
        return Places(NONE, NONE)
    here = int64(before.drop)
    heading = here
    if following != NONE:
        heading = int64(leg_of(work, following).pick)
    if picks.lowest < picks.highest and drops.lowest < drops.highest and move.release > before.end:
        # A crane that has to wait anyway may as well go on towards the following leg.
        idle_travel = (move.release - before.end) // window.day.metre * window.day.metre
        here = clamp(heading, here - idle_travel, here + idle_travel)
    free_travel = int64(move.free_travel)
    nearest_drop = _nearest_in(drops, _nearest_in(picks, here))
    pick = _nearest_in(picks, clamp(here, nearest_drop - free_travel, nearest_drop + free_travel))
    drop = _nearest_in(drops, clamp(heading, pick - free_travel, pick + free_travel))
    return Places(pick, drop)


@portable
def set_places(window: Window, work: WindowWork, number: int, places: Places) -> None:
    """Give the leg those places. If one is in storage, the job's other leg gets it too."""
    leg = editable(work, number)
    if has_partner_inside(leg):
        partner = int64(leg.partner)
        if move_row(window, leg).mode == TO_STORAGE:
            _change_places(window, work, partner, Places(places.drop, int64(leg_of(work, partner).drop)))
        else:
            _change_places(window, work, partner, Places(int64(leg_of(work, partner).pick), places.pick))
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
    if move_row(window, leg).must_travel and leg.pick == leg.drop:
        return False
    reach = reach_of(window, leg.crane)
    return reach.lowest <= min(leg.pick, leg.drop) and max(leg.pick, leg.drop) <= reach.highest
