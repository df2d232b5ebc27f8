"""A *proposal* is a list of edits that turns the plan's legs in a window into those that a chain has found."""

import numpy as np

from railgpu_kernels.core.arrays import Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.window import Window, WindowWork, is_spare, leg_at, leg_of, number_at

# A leg as a proposal wants it. A list of them ends with one whose move is NONE.
EDIT = record_type(
    move=np.int32,
    after=np.int32,  # The move of the leg before it in the list.
    pick=np.int32,
    drop=np.int32,
    crane=np.int32,
)


@portable
def write_proposal(window: Window, work: WindowWork, edits: Array) -> bool:
    """Write an edit for each leg that differs from the plan's. Return false if they do not all fit."""
    count = 0
    last_unchanged = 0
    previous_move = int64(window.plan[uint64(window.first - 1)].move)
    for position in range(window.day.crane_count, window.size):
        number = number_at(work, position)
        leg = leg_of(work, number)
        if is_spare(leg):
            continue
        if _is_as_planned(window, leg, number) and _is_in_old_order(window, work, position, last_unchanged):
            last_unchanged = number
        elif count == len(edits) - 1:
            return False
        else:
            edit = edits[uint64(count)]
            edit.move = leg.move
            edit.after = previous_move
            edit.pick = leg.pick
            edit.drop = leg.drop
            edit.crane = leg.crane
            count += 1
        previous_move = int64(leg.move)
    edits[uint64(count)].move = NONE
    return True


@portable
def _is_as_planned(window: Window, leg: Row, number: int) -> bool:
    plan_position = window.first + number - window.day.crane_count
    if plan_position >= window.stop:  # It was a spare.
        return False
    planned = window.plan[uint64(plan_position)]
    return (leg.move, leg.pick, leg.drop, leg.crane) == (planned.move, planned.pick, planned.drop, planned.crane)


@portable
def _is_in_old_order(window: Window, work: WindowWork, position: int, last_unchanged: int) -> bool:
    """Legs are numbered in their old order. Many a leg is shifted and then shifted back, and needs no edit."""
    number = number_at(work, position)
    if not leg_of(work, number).was_shifted:
        return True
    if number <= last_unchanged:
        return False
    for later in range(position + 1, window.size):
        leg = leg_at(work, later)
        if not is_spare(leg) and not leg.was_shifted:
            return number < number_at(work, later)
    return True
