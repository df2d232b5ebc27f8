"""A *trial* is a change to a window that may be taken back. The journal notes all that it touches."""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import copy_leg
from railgpu_kernels.days.stay_index import set_spots
from railgpu_kernels.days.window import Window, WindowWork, leg_of, number_at


@portable
def begin_trial(window: Window, work: WindowWork) -> None:
    journal = work.journal[0]
    journal.trial += 1
    journal.cost = 0
    journal.lateness = 0
    journal.new_closing_cost = journal.closing_cost
    journal.saved_count = 0
    journal.shift_count = 0
    journal.removal_count = 0
    journal.first_marked = window.size
    journal.last_marked = 0
    journal.avoided_spot = NONE


@portable
def keep_trial(work: WindowWork) -> None:
    work.journal[0].closing_cost = work.journal[0].new_closing_cost


@portable
def take_back(window: Window, work: WindowWork) -> None:
    """Undo the present trial."""
    journal = work.journal[0]
    for index in range(journal.saved_count):
        copy = work.copies[uint64(index)]
        number = saved_number(work, index)
        if window.day.bay_count:
            set_spots(window, work, number, int64(copy.pick_spot), int64(copy.drop_spot))
        copy_leg(copy, leg_of(work, number))
    for index in range(journal.shift_count - 1, -1, -1):
        undone = work.shifts[uint64(index)]
        shift(work, int64(undone.target), int64(undone.origin))


@portable
def editable(work: WindowWork, number: int) -> Row:
    """Return the leg, after keeping a copy of it if this trial has none yet."""
    leg = leg_of(work, number)
    journal = work.journal[0]
    if leg.saved_in != journal.trial:
        copy_leg(leg, work.copies[uint64(journal.saved_count)])
        work.saved_numbers[uint64(journal.saved_count)] = number
        leg.saved_in = journal.trial
        journal.saved_count += 1
    return leg


@portable
def saved_number(work: WindowWork, index: int) -> int:
    """Return the number of one of the legs that this trial has edited."""
    return int64(work.saved_numbers[uint64(index)])


@portable
def mark(window: Window, work: WindowWork, number: int) -> None:
    """Have the leg timed again. NONE stands for the end of the window."""
    position = window.size
    if number != NONE:
        leg = leg_of(work, number)
        leg.marked_in = work.journal[0].trial
        position = int64(leg.position)
    _mark_position(work, position)


@portable
def _mark_position(work: WindowWork, position: int) -> None:
    journal = work.journal[0]
    journal.first_marked = min(journal.first_marked, position)
    journal.last_marked = max(journal.last_marked, position)


@portable
def shift_before(work: WindowWork, number: int, position: int) -> None:
    """Move a leg in the list, to just before the one that is at that position now."""
    leg = editable(work, number)
    leg.was_shifted = 1
    origin = int64(leg.position)
    target = position
    if position > origin:
        target -= 1
    journal = work.journal[0]
    work.shifts[uint64(journal.shift_count)].origin = origin
    work.shifts[uint64(journal.shift_count)].target = target
    journal.shift_count += 1
    _mark_position(work, origin)
    _mark_position(work, target)
    shift(work, origin, target)


@portable
def shift(work: WindowWork, origin: int, target: int) -> None:
    """Move a leg from one position of the list to another, without noting it in the journal."""
    number = number_at(work, origin)
    step = 1 if target > origin else -1
    while origin != target:
        _place(work, number_at(work, origin + step), origin)
        origin += step
    _place(work, number, target)


@portable
def _place(work: WindowWork, number: int, position: int) -> None:
    work.order[uint64(position)] = number
    leg_of(work, number).position = position
