"""Finds the new times after a trial, by going through the list only as far as the trial has an effect."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.costs import (
    DelayCosts,
    closing_cost,
    least_cost_of_delay,
    leg_cost,
    rise_in_energy,
    set_times,
)
from railgpu_kernels.days.journal import editable, mark, shift
from railgpu_kernels.days.timing import LegTimes, may_share_bays, time_leg
from railgpu_kernels.days.window import (
    Window,
    WindowWork,
    is_spare,
    leg_at,
    leg_of,
    move_row,
    number_at,
    set_cursors_before,
)


@portable
def retime(window: Window, work: WindowWork, delay_costs: DelayCosts, threshold: int) -> int:
    """Time the marked legs and all that they affect, and return the rise in energy.

    It gives up, and returns NEVER, once the rise seems sure to end above the acceptance threshold. It takes the list to
    be in order of time, and so may miss a leg that is far out of that order. Only timing all legs is exact.
    """
    journal = work.journal[0]
    last_edited = int64(journal.last_marked)
    affected_until = -1  # A leg that starts later than this is as it was, unless it is marked.
    still_to_come = 0  # A hopeful guess at the rise in the legs that have not been timed yet.
    first = max(int64(journal.first_marked), window.day.crane_count)
    set_cursors_before(window, work, first)
    for position in range(first, window.size):
        number = number_at(work, position)
        leg = leg_of(work, number)
        if is_spare(leg):
            continue
        if leg.marked_in == journal.trial or leg.start <= affected_until:
            if journal.saved_count == journal.most_copies and leg.saved_in != journal.trial:
                return NEVER
            old_end = int64(leg.end)
            times = time_leg(window, work, leg)
            if leg.saved_in == journal.trial or _differ(window, leg, times):
                affected_until = max(affected_until, _change_times(window, work, number, times))
            if leg.crane != NONE:
                cursor = work.cursors[uint64(leg.crane)]
                still_to_come -= least_cost_of_delay(int64(cursor.delay), delay_costs)
                cursor.delay = leg.end - old_end
                still_to_come += least_cost_of_delay(int64(cursor.delay), delay_costs)
            if position >= last_edited and rise_in_energy(work, delay_costs) + still_to_come > threshold:
                return NEVER
        elif position >= journal.last_marked:
            return rise_in_energy(work, delay_costs)
        if leg.crane != NONE:
            work.cursors[uint64(leg.crane)].last_leg = number
    journal.new_closing_cost = closing_cost(window, work, delay_costs)
    journal.cost += journal.new_closing_cost - journal.closing_cost
    return rise_in_energy(work, delay_costs)


@portable
def _differ(window: Window, leg: Row, times: LegTimes) -> bool:
    return times.start != leg.start or times.next_break != leg.next_break or leg_cost(window, leg, times) != leg.cost


@portable
def _change_times(window: Window, work: WindowWork, number: int, times: LegTimes) -> int:
    """Give the leg its new times. Return the latest start of any other leg that this can affect."""
    leg = editable(work, number)
    journal = work.journal[0]
    old_end = int64(leg.end)
    journal.cost -= leg.cost
    journal.lateness -= leg.lateness
    set_times(window, leg, times)
    journal.cost += leg.cost
    journal.lateness += leg.lateness
    end = max(old_end, leg.end)
    if leg.crane == NONE:
        return end
    mark(window, work, int64(leg.next))
    out_of_the_way = end + window.day.longest_trip
    if leg.next != NONE:
        # From the start of its crane's next leg on, it is that one which is in the way.
        out_of_the_way = clamp(leg_of(work, leg.next).start, end, out_of_the_way)
    return max(out_of_the_way, end + move_row(window, leg).longest_lag)


@portable
def sort_by_start(window: Window, work: WindowWork, first: int, stop: int) -> None:
    """Sort those positions of the list by start, as far as that changes no time. It is an insertion sort.

    A leg that follows another crane closely may start before that one does, and still has to stay behind it.
    """
    for position in range(first + 1, stop):
        leg = leg_at(work, position)
        if is_spare(leg):
            continue
        target = position
        for earlier in range(position - 1, first - 1, -1):
            other = leg_at(work, earlier)
            if is_spare(other):
                continue
            if other.start <= leg.start or _may_meet(window, leg, other):
                break
            target = earlier
        if target < position:
            leg.was_shifted = 1
            shift(work, position, target)


@portable
def _may_meet(window: Window, leg: Row, other: Row) -> bool:
    """Tell whether the two legs are on one crane, or need some of the same track or bays."""
    if leg.crane == NONE or other.crane == NONE:
        return False
    if may_share_bays(window, leg, other):
        return True
    room = (int64(leg.crane) - other.crane) * window.day.gap
    if room > 0:
        return max(other.pick, other.drop) + room > min(leg.pick, leg.drop)
    return room == 0 or min(other.pick, other.drop) + room < max(leg.pick, leg.drop)
