"""Times all legs of a plan, and writes them out in the form that the chains read."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NONE, Score
from railgpu_kernels.days.costs import DelayCosts, closing_cost, set_times
from railgpu_kernels.days.layout import FROM_STORAGE, TO_STORAGE, copy_leg, delivery_of, job_of, mode_of, pickup_of
from railgpu_kernels.days.retiming import sort_by_start
from railgpu_kernels.days.timing import time_leg
from railgpu_kernels.days.window import (
    Window,
    WindowWork,
    is_spare,
    last_leg_of,
    leg_at,
    leg_of,
    number_at,
    set_cursors_before,
)


class StoredPlan(NamedTuple):
    score: Score
    leg_count: int


@portable
def store_plan(window: Window, work: WindowWork, plan: Array, event_positions: Array) -> StoredPlan:
    """It needs only the list, and each leg's move, crane, places and partner. Afterwards the window is of no use."""
    score = _time_all(window, work)
    sort_by_start(window, work, window.day.crane_count, window.size)
    count = 0
    for position in range(window.size):
        leg = leg_at(work, position)
        leg.position = count  # From here on it is the position in the plan, which has no spares.
        if not is_spare(leg):
            count += 1
    for position in range(window.size):
        leg = leg_at(work, position)
        if is_spare(leg):
            continue
        stored = plan[leg.position]
        copy_leg(leg, stored)
        stored.previous = _plan_position(work, leg.previous)
        stored.next = _plan_position(work, leg.next)
        stored.partner = _plan_position(work, leg.partner)
        stored.was_shifted = 0
        if mode_of(leg.move) != FROM_STORAGE:
            event_positions[pickup_of(job_of(leg.move))] = leg.position
        if mode_of(leg.move) != TO_STORAGE:
            event_positions[delivery_of(job_of(leg.move))] = leg.position
    return StoredPlan(score, count)


@portable
def _plan_position(work: WindowWork, number: int) -> int:
    if number == NONE:
        return NONE
    return int64(leg_of(work, number).position)


@portable
def _time_all(window: Window, work: WindowWork) -> Score:
    """Link the routes anew in the order of the list, and time every leg."""
    crane_count = window.day.crane_count
    set_cursors_before(window, work, crane_count)
    for crane in range(crane_count):
        leg_of(work, crane).next = NONE
    lateness = 0
    cost = 0
    for position in range(crane_count, window.size):
        number = number_at(work, position)
        leg = leg_of(work, number)
        leg.previous = NONE
        leg.next = NONE
        if is_spare(leg):
            continue
        if leg.crane != NONE:
            leg.previous = last_leg_of(work, leg.crane)
        set_times(window, leg, time_leg(window, work, leg))
        lateness += leg.lateness
        cost += leg.cost
        if leg.crane != NONE:
            leg_of(work, leg.previous).next = number
            work.cursors[leg.crane].last_leg = number
    return Score(lateness, cost + closing_cost(window, work, DelayCosts(0, 0, 0, 0, 0)))
