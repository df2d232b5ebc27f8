"""What a day's legs cost, and the energy that the annealing minimises.

    cost of a leg = weight × end − rebate + crane weight × (duration + empty travel) + its time in trains' reserves
    energy        = Σ costs of the legs + the closing cost + that of burying + lateness weight × Σ lateness

The first two terms of a leg's cost hold all that waits for it, such as a truck. `fitting.py` has the cost of
burying.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.layout import empty_trip, trip
from railgpu_kernels.days.timing import LegTimes
from railgpu_kernels.days.window import Window, WindowWork, break_row, last_leg_of, leg_of, move_row

LONGEST_DELAY = 1 << 36  # The energy does not tell longer ones apart, so that it cannot overflow.


class DelayCosts(NamedTuple):
    """What a millisecond of delay is taken to cost, where a chain cannot see its effect or has no time to look."""

    lateness: int  # Of a leg past its due time.
    at_window_end: int  # Of a crane, as it leaves the window.
    of_next_leg: int  # Of the leg that follows one which is put back.
    most_gain: int  # A crane that has become earlier is taken to save at most this,
    least_loss: int  # and one that has become later to cost at least this.


@portable
def leg_cost(window: Window, leg: Row, times: LegTimes) -> int:
    move = move_row(window, leg)
    end = times.start + times.duration
    cost = move.weight * end - move.rebate + reserve_cost(window, move, end)
    if leg.crane != NONE:
        cost += window.day.crane_weight * (times.duration + times.empty_travel)
    return cost


@portable
def reserve_cost(window: Window, move: Row, end: int) -> int:
    if end <= move.reserve_from:
        return 0
    reserve = window.day.reserve
    time = min(end - move.reserve_from, reserve) + clamp(end - move.second_reserve_from, 0, reserve)
    return window.day.reserve_weight * time


@portable
def set_times(window: Window, leg: Row, times: LegTimes) -> None:
    """Give the leg those times, with the cost and the lateness that follow from them."""
    leg.start = times.start
    leg.end = times.start + times.duration
    leg.next_break = times.next_break
    leg.cost = leg_cost(window, leg, times)
    leg.lateness = max(0, leg.end - move_row(window, leg).due)


@portable
def closing_cost(window: Window, work: WindowWork, delay_costs: DelayCosts) -> int:
    """Return the cost of how the cranes leave the window. Their cursors have to be at their last legs.

    If the plan ends with the window, this is exact: the trips to the remaining breaks, and the makespan. Otherwise it
    is each crane's trip to its next leg, and a guess at the cost of being late for that.
    """
    day = window.day
    cost = 0
    makespan = 0
    plan_goes_on = False
    for crane in range(day.crane_count):
        leg = leg_of(work, last_leg_of(work, crane))
        next_position = int64(window.edges[uint64(crane)].after)
        if next_position != NONE:
            plan_goes_on = True
            following = window.plan[uint64(next_position)]
            travel = empty_trip(leg, following)
            useful_from = int64(following.start)
            if delay_costs.least_loss:  # Where no crane ever waits for work, coming early helps too.
                useful_from -= day.longest_trip
            cost += day.crane_weight * travel + delay_costs.at_window_end * max(leg.end + travel, useful_from)
        elif leg.next_break != NONE:
            own = break_row(window, leg.next_break)
            cost += day.crane_weight * (trip(leg.drop, leg.drop_y, own.x, day.road) + own.onward_travel)
        is_cranes_start = move_row(window, leg).handling == 0
        if not is_cranes_start:
            makespan = max(makespan, leg.end)
    if plan_goes_on:
        return cost
    return cost + day.makespan_weight * makespan


@portable
def rise_in_energy(work: WindowWork, delay_costs: DelayCosts) -> int:
    """Return the rise that the present trial brings, as far as its legs have been timed."""
    journal = work.journal[0]
    return journal.cost + delay_costs.lateness * clamp(journal.lateness, -LONGEST_DELAY, LONGEST_DELAY)


@portable
def least_cost_of_delay(delay: int, delay_costs: DelayCosts) -> int:
    """Return a hopeful guess at what a crane's delay will cost in the legs that have not been timed yet."""
    delay = clamp(delay, -LONGEST_DELAY, LONGEST_DELAY)
    if delay < 0:
        return delay * delay_costs.most_gain
    return delay * delay_costs.least_loss
