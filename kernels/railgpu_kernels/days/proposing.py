"""A *proposal* is a list of edits that turns the plan's legs in a window into those that a chain has found.

An edit gives a leg by its *name*: its position in the plan, or for a new leg a number from FIRST_NEW on.
"""

import numpy as np

from railgpu_kernels.core.arrays import Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.window import (
    Window,
    WindowWork,
    is_inside,
    is_spare,
    leg_at,
    leg_of,
    number_at,
    plan_position_of,
)

FIRST_NEW = 1 << 30

# A leg as a proposal wants it.
EDIT = record_type(
    leg=np.int32,
    move=np.int32,  # NONE if the leg is to be dropped.
    after=np.int32,  # The leg before it in the list.
    earlier=np.int32,  # The leg before it in its job, or NONE.
    pick=np.int32,
    drop=np.int32,
    pick_spot=np.int32,
    drop_spot=np.int32,
    crane=np.int32,
)


@portable
def write_proposal(window: Window, work: WindowWork, edits: Array) -> int:
    """Write an edit for each leg that differs from the plan's. Return their number, or NONE if they do not all fit."""
    count = 0
    last_unchanged = 0
    previous_name = window.first - 1
    for position in range(window.day.crane_count, window.size):
        number = number_at(work, position)
        leg = leg_of(work, number)
        name = _name_of(window, number)
        if is_spare(leg) and name >= FIRST_NEW:
            continue
        if _is_as_planned(window, leg, name) and _is_in_old_order(window, work, position, last_unchanged):
            last_unchanged = number
        elif count == len(edits):
            return NONE
        else:
            edit = edits[uint64(count)]
            edit.leg = name
            edit.move = leg.move
            edit.after = previous_name
            edit.earlier = _name_of(window, int64(leg.earlier))
            edit.pick = leg.pick
            edit.drop = leg.drop
            edit.pick_spot = leg.pick_spot
            edit.drop_spot = leg.drop_spot
            edit.crane = leg.crane
            count += 1
        if not is_spare(leg):
            previous_name = name
    return count


@portable
def _name_of(window: Window, link: int) -> int:
    if link == NONE:
        return NONE
    if not is_inside(link):
        return plan_position_of(link)
    plan_position = window.first + link - window.day.crane_count
    if plan_position >= window.stop:  # It was a spare.
        return FIRST_NEW + link
    return plan_position


@portable
def _is_as_planned(window: Window, leg: Row, name: int) -> bool:
    if name >= FIRST_NEW:
        return False
    planned = window.plan[uint64(name)]
    if (leg.move, leg.pick, leg.drop, leg.crane) != (planned.move, planned.pick, planned.drop, planned.crane):
        return False
    if (leg.pick_spot, leg.drop_spot) != (planned.pick_spot, planned.drop_spot):
        return False
    return _name_of(window, int64(leg.earlier)) == planned.earlier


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
