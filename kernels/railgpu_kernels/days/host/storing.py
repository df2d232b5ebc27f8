"""Times all legs of a plan, and writes them out in the form that the chains read."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE, Score
from railgpu_kernels.days.costs import DelayCosts, closing_cost, set_times
from railgpu_kernels.days.layout import DayArrays, copy_leg, delivery_of, job_of, pickup_of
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
def store_plan(window: Window, work: WindowWork, plan: Array) -> StoredPlan:
    """It needs only the list, and each leg's move, crane, places and links within its job.

    It fills the window's tables of events and of stays for the new plan. Afterwards the window is of no use.
    """
    score = _time_all(window, work)
    sort_by_start(window, work, window.day.crane_count, window.size)
    window.event_positions[:] = NONE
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
        stored.earlier = _plan_position(work, leg.earlier)
        stored.later = _plan_position(work, leg.later)
        stored.was_shifted = 0
        stored.is_loose = 0
        if leg.earlier == NONE:
            window.event_positions[pickup_of(job_of(leg.move))] = leg.position
        if leg.later == NONE:
            window.event_positions[delivery_of(job_of(leg.move))] = leg.position
    _list_stays(window, plan[:count])
    burying = _burying_cost(window.day, window.stays, window.first_stays)
    return StoredPlan(Score(score.lateness, score.cost + burying), count)


@portable
def _list_stays(window: Window, plan: Array) -> None:
    """Sort the stays by their lowest bays, with a counting sort. Those of one bay stay in order of time."""
    day = window.day
    stops = window.first_stays
    stops[:] = 0
    for job in day.opening_stock[: day.opening_count]:
        stops[day.spots[day.jobs[job].opening_spot].bay] += 1
    for leg in plan:
        if leg.drop_spot != NONE:
            stops[day.spots[leg.drop_spot].bay] += 1
    for bay in range(day.bay_count):
        stops[bay + 1] += stops[bay]
    # Each bay is filled from its end, so that its stop turns into its first.
    for position in range(len(plan) - 1, -1, -1):
        leg = plan[position]
        if leg.drop_spot != NONE:
            _add_stay(window, int64(leg.drop_spot), job_of(int64(leg.move)), position, int64(leg.later))
    for index in range(day.opening_count - 1, -1, -1):
        job = int64(day.opening_stock[index])
        _add_stay(window, int64(day.jobs[job].opening_spot), job, NONE, int64(window.event_positions[pickup_of(job)]))


@portable
def _add_stay(window: Window, spot: int, job: int, giver: int, taker: int) -> None:
    bay = window.day.spots[spot].bay
    window.first_stays[bay] -= 1
    stay = window.stays[window.first_stays[bay]]
    stay.spot = spot
    stay.job = job
    stay.giver = giver
    stay.taker = taker


@portable
def _burying_cost(day: DayArrays, stays: Array, first_stays: Array) -> int:
    handling = 0
    for bay in range(day.bay_count):
        soonest = NEVER
        for stay in stays[first_stays[bay] : first_stays[bay + 1]]:
            if stay.taker == NONE:
                job = day.jobs[stay.job]
                if soonest < job.closing_rank:
                    handling += job.handling
                soonest = min(soonest, int64(job.closing_rank))
    return day.burying_weight * handling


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
