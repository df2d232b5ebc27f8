"""Adds legs at the end of a list that is being built, and says which crane can make them."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.costs import set_times
from railgpu_kernels.days.places import Interval
from railgpu_kernels.days.timing import LegTimes, time_leg
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, last_leg_of, leg_of, reach_of


@portable
def cranes_for(window: Window, pick: int, drop: int) -> Interval:
    """Return the lowest and the highest crane that reach both places. Any crane reaches a place NONE.

    With no such crane the interval is empty. The reaches rise from crane to crane, and so it has no holes.
    """
    highest_x = max(pick, drop)
    lowest_x = highest_x if pick == NONE or drop == NONE else min(pick, drop)
    lowest = 0
    while lowest < window.day.crane_count and reach_of(window, lowest).highest < highest_x:
        lowest += 1
    highest = window.day.crane_count - 1
    while lowest_x != NONE and highest >= 0 and reach_of(window, highest).lowest > lowest_x:
        highest -= 1
    return Interval(lowest, highest)


@portable
def crane_for(window: Window, pick: int, drop: int, wanted: int) -> int:
    """Return the crane nearest to the wanted one that reaches both places, or NONE."""
    lowest, highest = cranes_for(window, pick, drop)
    if lowest > highest:
        return NONE
    return clamp(wanted, lowest, highest)


@portable
def times_on_crane(window: Window, work: WindowWork, leg: Row, crane: int) -> LegTimes:
    """Return the times that an UNASSIGNED leg would have as the next on that crane, or on NONE."""
    leg.crane = crane
    leg.previous = NONE if crane == NONE else last_leg_of(work, crane)
    times = time_leg(window, work, leg)
    leg.crane = UNASSIGNED
    return times


@portable
def append_leg(window: Window, work: WindowWork, number: int, crane: int, position: int) -> None:
    """Make an UNASSIGNED leg the next on that crane, or on NONE, and put it at that position of the list."""
    leg = leg_of(work, number)
    times = times_on_crane(window, work, leg, crane)
    leg.crane = crane
    leg.position = position
    set_times(window, leg, times)
    work.order[position] = number
    if crane != NONE:
        work.cursors[crane].last_leg = number
