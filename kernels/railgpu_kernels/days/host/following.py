"""Follows an old plan as drivers would: one who is held up gets on with other work, and neighbours help out.

Keeping the old order would stop every crane for as long as one is out. This finds its way back to the old plan.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.host.appending import append_leg, crane_for, times_on_crane
from railgpu_kernels.days.host.rule_options import RULE
from railgpu_kernels.days.host.stacks import overlap
from railgpu_kernels.days.layout import needs_crane
from railgpu_kernels.days.precedence import predecessor_of, stop_of_predecessors
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, leg_at, leg_of, move_row, number_at


class OldPlan(NamedTuple):
    """The two arrays go by the legs' numbers."""

    cranes: Array
    starts: Array  # They never fall.
    move_time: int  # The duration of a typical move.


class NextLeg(NamedTuple):
    rank: int  # The least goes first.
    position: int
    crane: int


@portable
def follow_plan(window: Window, work: WindowWork, old: OldPlan) -> None:
    """Reorder the list. It comes in the old order, with all its legs UNASSIGNED."""
    for position in range(window.day.crane_count, window.size):
        chosen = _choose(window, work, old, position)
        number = number_at(work, chosen.position)
        for later in range(chosen.position, position, -1):
            work.order[later] = work.order[later - 1]
        append_leg(window, work, number, chosen.crane, position)


@portable
def _choose(window: Window, work: WindowWork, old: OldPlan, first: int) -> NextLeg:
    """The leg at `first` can always go. As long as that one is on time, no other is looked at."""
    best = NextLeg(NEVER, first, NONE)
    soonest = NEVER
    for position in range(first, min(window.size, first + RULE.most_open_jobs)):
        number = number_at(work, position)
        leg = leg_of(work, number)
        planned_start = int64(old.starts[number])
        if planned_start >= soonest:
            break
        if not _are_predecessors_planned(window, work, leg) or _would_pass_on_its_bays(window, work, first, position):
            continue
        move = move_row(window, leg)
        if not needs_crane(move):
            return NextLeg(0, position, NONE)
        crane, start = _crane_and_start(window, work, old, number)
        soonest = min(soonest, start)
        rank = start
        if move.has_truck or min(move.due, move.reserve_from) - start < RULE.final_call * old.move_time:
            rank = max(planned_start, start - RULE.head_start * old.move_time)
        if rank < best.rank:
            best = NextLeg(rank, position, crane)
    return best


@portable
def _crane_and_start(window: Window, work: WindowWork, old: OldPlan, number: int) -> tuple[int, int]:
    """The leg keeps its crane, unless that is held up for long and a neighbour can do it sooner."""
    leg = leg_of(work, number)
    own = int64(old.cranes[number])
    planned_start = int64(old.starts[number])
    crane = own
    start = times_on_crane(window, work, leg, own).start
    if start - planned_start > RULE.longest_hold_up * old.move_time:
        for other in (own - 1, own + 1):
            if other == NONE or crane_for(window, int64(leg.pick), int64(leg.drop), other) != other:
                continue
            other_start = times_on_crane(window, work, leg, other).start
            if other_start < start:
                crane = other
                start = other_start
    return crane, max(planned_start, start)


@portable
def _are_predecessors_planned(window: Window, work: WindowWork, leg: Row) -> bool:
    move = move_row(window, leg)
    for entry in range(move.first_predecessor, stop_of_predecessors(move)):
        if leg_of(work, predecessor_of(window, work, leg, entry).link).crane == UNASSIGNED:
            return False
    return True


@portable
def _would_pass_on_its_bays(window: Window, work: WindowWork, first: int, position: int) -> bool:
    """Tell whether the leg at that position shares a bay with one from `first` on. Such legs keep their order."""
    leg = leg_at(work, position)
    for spot in (leg.pick_spot, leg.drop_spot):
        for earlier in range(first, position if spot != NONE else first):
            other = leg_at(work, earlier)
            if overlap(window.day, spot, other.pick_spot) or overlap(window.day, spot, other.drop_spot):
                return True
    return False
