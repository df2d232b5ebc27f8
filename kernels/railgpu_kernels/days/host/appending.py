"""Adds legs at the end of a list that is being built, and says which crane can make them."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import portable
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.costs import set_times
from railgpu_kernels.days.timing import LegTimes, time_leg
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, last_leg_of, leg_of, reach_of


@portable
def crane_for(window: Window, pick: int, drop: int, wanted: int) -> int:
    """Return the crane nearest to the wanted one that reaches both places, or NONE. Any crane reaches a place NONE."""
    found = NONE
    for crane in range(window.day.crane_count):
        if reaches(window, crane, pick) and reaches(window, crane, drop) and (found == NONE or crane <= wanted):
            found = crane
    return found


@portable
def reaches(window: Window, crane: int, x: int) -> bool:
    reach = reach_of(window, crane)
    return x == NONE or reach.lowest <= x <= reach.highest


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
