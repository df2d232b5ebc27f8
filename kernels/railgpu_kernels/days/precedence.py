"""Which legs a leg waits for, and which wait for it.

The day lists these as events, in `DayArrays.precedences`. The two legs of a job that goes by way of storage also wait
for each other, and that is counted as one more entry at the end of a move's list.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import (
    FROM_STORAGE,
    TO_STORAGE,
    delivery_of,
    is_delivery,
    job_of,
    job_of_event,
    pickup_of,
)
from railgpu_kernels.days.window import OUTSIDE, UNASSIGNED, Window, WindowWork, leg_of, move_row, number_for


class Leeway(NamedTuple):
    """Where precedence lets a leg go."""

    first: int  # It may go just before any position of the list from this one to the last.
    last: int
    ready: int  # It cannot start before this.
    latest_end: int  # If it ends after this, it holds up a leg that waits for it.
    successor_weight: int  # The highest weight of those legs.


@portable
def leg_of_event(window: Window, work: WindowWork, event: int) -> int:
    """Return the number of the leg in which the event happens now, or OUTSIDE."""
    main = number_for(window, int64(window.event_positions[uint64(delivery_of(job_of_event(event)))]))
    if is_delivery(event):
        return main
    if main == OUTSIDE:
        return number_for(window, int64(window.event_positions[uint64(event)]))
    partner = int64(leg_of(work, main).partner)
    if partner == NONE:
        return main
    return partner


@portable
def time_of_event(window: Window, work: WindowWork, event: int, number: int) -> int:
    """Return the end of the event's leg, which has that number."""
    if number == OUTSIDE:
        return int64(window.plan[uint64(window.event_positions[uint64(event)])].end)
    return int64(leg_of(work, number).end)


@portable
def stop_of_predecessors(move: Row) -> int:
    if move.mode == FROM_STORAGE:
        return int64(move.stop_predecessor) + 1
    return int64(move.stop_predecessor)


@portable
def stop_of_successors(move: Row) -> int:
    if move.mode == TO_STORAGE:
        return int64(move.stop_successor) + 1
    return int64(move.stop_successor)


@portable
def predecessor_event(window: Window, leg: Row, entry: int) -> int:
    if entry < move_row(window, leg).stop_predecessor:
        return int64(window.day.precedences[uint64(entry)])
    return pickup_of(job_of(int64(leg.move)))


@portable
def successor_event(window: Window, leg: Row, entry: int) -> int:
    if entry < move_row(window, leg).stop_successor:
        return int64(window.day.precedences[uint64(entry)])
    return delivery_of(job_of(int64(leg.move)))


@portable
def leeway_of(window: Window, work: WindowWork, leg: Row) -> Leeway:
    """Legs that have been taken out do not count."""
    move = move_row(window, leg)
    first = window.day.crane_count
    ready = int64(move.release)
    for entry in range(move.first_predecessor, stop_of_predecessors(move)):
        event = predecessor_event(window, leg, entry)
        number = leg_of_event(window, work, event)
        if number == OUTSIDE:
            ready = max(ready, time_of_event(window, work, event, number))
        elif leg_of(work, number).crane != UNASSIGNED:
            ready = max(ready, leg_of(work, number).end)
            first = max(first, leg_of(work, number).position + 1)
    last = window.size
    latest_end = NEVER
    weight = 0
    for entry in range(move.first_successor, stop_of_successors(move)):
        number = leg_of_event(window, work, successor_event(window, leg, entry))
        if number != OUTSIDE and leg_of(work, number).crane != UNASSIGNED:
            successor = leg_of(work, number)
            last = min(last, int64(successor.position))
            latest_end = min(latest_end, int64(successor.start))
            weight = max(weight, int64(move_row(window, successor).weight))
    return Leeway(first, last, ready, latest_end, weight)
