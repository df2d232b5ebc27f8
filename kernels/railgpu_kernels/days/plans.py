"""The host holds a whole plan as one window. This times it exactly, and writes it out."""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.decoding.legs import time_leg
from railgpu_kernels.decoding.windows import closing_cost, set_times, sort_by_start
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.trials import find_last_legs
from railgpu_kernels.state.windows import FIRST, LAST, Outlook, Window, WindowWork, copy_leg, form_of, leg_of, listed


class Stored(NamedTuple):
    lateness: int
    cost: int
    legs: int


@portable
def store_plan(window: Window, work: WindowWork, plan: Array, seats: Array) -> Stored:
    """Of the list it needs only the order, and each leg's form, crane, places and partner. The window is spoilt."""
    lateness, cost = _time_all(window, work)
    sort_by_start(window, work, window.terms.cranes, window.size)
    count = 0
    for position in range(window.size):
        leg = leg_of(work, listed(work, position))
        leg.position, count = count, count + (1 if leg.form != NONE else 0)
    for position in range(window.size):
        leg = leg_of(work, listed(work, position))
        if leg.form != NONE:
            stored, job, role = plan[leg.position], leg.form // 3, form_of(window, leg).role
            copy_leg(leg, stored)
            stored.previous, stored.next = _seat(work, leg.previous), _seat(work, leg.next)
            stored.partner, stored.moved = _seat(work, leg.partner), 0
            for end in range(1 if role == LAST else 0, 1 if role == FIRST else 2):
                seats[2 * job + end] = leg.position
    return Stored(lateness, cost, count)


@portable
def _seat(work: WindowWork, number: int) -> int:
    return NONE if number == NONE else int64(leg_of(work, number).position)


@portable
def _time_all(window: Window, work: WindowWork) -> tuple[int, int]:
    lateness = cost = 0
    find_last_legs(window, work, window.terms.cranes)
    for crane in range(window.terms.cranes):
        leg_of(work, crane).next = NONE
    for position in range(window.terms.cranes, window.size):
        number = listed(work, position)
        leg = leg_of(work, number)
        leg.previous = leg.next = NONE
        if leg.crane != NONE:
            leg.previous = work.cranes[leg.crane].last
        if leg.form != NONE:
            set_times(window, leg, time_leg(window, work, leg))
            lateness, cost = lateness + leg.lateness, cost + leg.cost
        if leg.crane != NONE:
            leg_of(work, leg.previous).next = work.cranes[leg.crane].last = number
    return lateness, cost + closing_cost(window, work, Outlook(0, 0, 0, 0, 0))
