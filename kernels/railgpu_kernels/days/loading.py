"""Copies a window out of the plan, for one thread to work on."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.costs import DelayCosts, closing_cost
from railgpu_kernels.days.layout import DayArrays, copy_leg
from railgpu_kernels.days.stay_index import build_index
from railgpu_kernels.days.window import Window, WindowWork, is_inside, leg_of, link_for, set_cursors_before


@portable
def list_length(day: DayArrays, leg_count: int, spare_every: int) -> int:
    """Return the length of the list of a window that has so many legs of the plan."""
    spare_count = leg_count // spare_every + 1
    return day.crane_count + leg_count + spare_count


@portable
def load_window(window: Window, work: WindowWork, spare_every: int, most_copies: int, delay_costs: DelayCosts) -> None:
    crane_count = window.day.crane_count
    for crane in range(crane_count):
        _load_leg(window, work, crane, int64(window.edges[uint64(crane)].before))
        leg_of(work, crane).previous = NONE
        _enlist(work, crane, crane)
    next_leg = crane_count
    next_spare = crane_count + window.stop - window.first
    legs_since_spare = spare_every
    for position in range(crane_count, window.size):
        if legs_since_spare == spare_every:
            _make_spare(window, leg_of(work, next_spare))
            _enlist(work, next_spare, position)
            next_spare += 1
            legs_since_spare = 0
        else:
            _load_leg(window, work, next_leg, window.first + next_leg - crane_count)
            _enlist(work, next_leg, position)
            next_leg += 1
            legs_since_spare += 1
    if window.day.bay_count:
        build_index(window, work, next_leg)
    journal = work.journal[0]
    journal.most_copies = most_copies
    journal.trial = 0
    journal.first_break = 0
    set_cursors_before(window, work, window.size)
    journal.closing_cost = closing_cost(window, work, delay_costs)


@portable
def _load_leg(window: Window, work: WindowWork, number: int, plan_position: int) -> None:
    """The plan's legs refer to each other by position, and the window's by link."""
    leg = leg_of(work, number)
    copy_leg(window.plan[uint64(plan_position)], leg)
    leg.was_shifted = 0
    leg.is_loose = 0
    leg.previous = link_for(window, leg.previous)
    if not is_inside(leg.previous) and leg.previous != NONE:
        leg.previous = leg.crane  # That is the number of the crane's last leg before the window.
    leg.next = link_for(window, leg.next)
    if not is_inside(leg.next):
        leg.next = NONE
    leg.earlier = link_for(window, leg.earlier)
    leg.later = link_for(window, leg.later)


@portable
def _make_spare(window: Window, leg: Row) -> None:
    copy_leg(window.plan[0], leg)  # Nothing must be left of the thread's last window.
    leg.move = NONE
    leg.crane = NONE
    leg.start = 0


@portable
def _enlist(work: WindowWork, number: int, position: int) -> None:
    work.order[uint64(position)] = number
    leg = leg_of(work, number)
    leg.position = position
    leg.saved_in = 0
    leg.marked_in = 0
