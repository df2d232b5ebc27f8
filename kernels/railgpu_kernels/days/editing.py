"""The edits from which a trial is made: taking a leg out of its route, putting it into one, adding and dropping one."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NONE, clamp
from railgpu_kernels.days.fitting import loosen
from railgpu_kernels.days.journal import editable, mark
from railgpu_kernels.days.layout import job_of, mode_for, move_of
from railgpu_kernels.days.stay_index import set_spots
from railgpu_kernels.days.window import (
    UNASSIGNED,
    Window,
    WindowWork,
    is_inside,
    is_spare,
    leg_at,
    leg_of,
    move_row,
    number_at,
)


@portable
def take_out(window: Window, work: WindowWork, number: int) -> None:
    """Take the leg out of its crane's route and out of the yard, and mark the legs that it may have held up."""
    leg = editable(work, number)
    if leg.crane == UNASSIGNED:
        return
    if window.day.bay_count:
        loosen(window, work, number)
    affects_until = int64(leg.end)
    if leg.crane != NONE:
        affects_until += window.day.longest_trip
        editable(work, leg.previous).next = leg.next
        mark(window, work, int64(leg.next))
        if leg.next != NONE:
            editable(work, leg.next).previous = leg.previous
            affects_until = min(affects_until, leg_of(work, leg.next).start)
    if move_row(window, leg).longest_lag:
        affects_until = max(affects_until, leg.end + move_row(window, leg).longest_lag)
    for position in range(leg.position + 1, window.size):
        other = leg_at(work, position)
        if starts_after(other, affects_until):
            break
        mark(window, work, number_at(work, position))
    leg.crane = UNASSIGNED


@portable
def starts_after(leg: Row, time: int) -> bool:
    """Spares and legs that have been taken out have no start."""
    return not is_spare(leg) and leg.crane != UNASSIGNED and leg.start > time


@portable
def put_after(window: Window, work: WindowWork, number: int, previous: int) -> None:
    """Put the leg into the route of `previous`, or with NONE into no route. It has its position in the list already."""
    leg = editable(work, number)
    leg.crane = NONE
    mark(window, work, number)
    if previous == NONE:
        return
    before = editable(work, previous)
    leg.crane = before.crane
    leg.previous = previous
    leg.next = before.next
    leg.next_break = before.next_break
    before.next = number
    if leg.next != NONE:
        editable(work, leg.next).previous = number


@portable
def new_leg(window: Window, work: WindowWork, near: int) -> int:
    """Make a leg with no crane out of the spare that is nearest to that position. Return its number, or NONE.

    A spare that this trial has made itself is not used again, since the journal has its old state.
    """
    for distance in range(window.size + 1):
        for position in (near + distance, near - distance):
            number = number_at(work, clamp(position, 0, window.size - 1))
            spare = leg_of(work, number)
            if is_spare(spare) and spare.saved_in != work.journal[0].trial:
                leg = editable(work, number)
                leg.crane = UNASSIGNED
                leg.cost = 0
                leg.lateness = 0
                leg.is_loose = window.day.bay_count > 0
                return number
    return NONE


@portable
def link_to_earlier(work: WindowWork, number: int, earlier: int) -> None:
    """Make the leg follow that one in its job, or with NONE make it the first. This sets its mode too."""
    leg = editable(work, number)
    leg.earlier = earlier
    leg.move = move_of(job_of(int64(leg.move)), mode_for(earlier == NONE, leg.later == NONE))
    if is_inside(earlier):
        editable(work, earlier).later = number


@portable
def drop_leg(window: Window, work: WindowWork, number: int) -> None:
    """Make a spare of a leg that has been taken out."""
    leg = editable(work, number)
    work.journal[0].cost -= leg.cost
    work.journal[0].lateness -= leg.lateness
    set_spots(window, work, number, NONE, NONE)
    leg.is_loose = 0
    leg.move = NONE
    leg.crane = NONE
