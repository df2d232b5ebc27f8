"""Which legs a leg waits for, and which wait for it.

The day lists these as events, in `DayArrays.precedences`. The legs of one job also wait for each other, and that is
counted as one more entry at the end of a move's list.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import delivery_of, is_delivery, job_of_event, makes_delivery, makes_pickup
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, end_of, is_inside, leg_of, link_for, move_row


class Dependency(NamedTuple):
    """The later of two legs starts at least `lag` after the earlier has ended."""

    link: int  # To the other one.
    lag: int


class Leeway(NamedTuple):
    """Where precedence lets a leg go."""

    first: int  # It may go just before any position of the list from this one to the last.
    last: int
    ready: int  # It cannot start before this.
    latest_end: int  # If it ends after this, it holds up a leg that waits for it.
    successor_weight: int  # The highest weight of those legs.


@portable
def leg_of_event(window: Window, work: WindowWork, event: int) -> int:
    """Return the link to the leg in which the event happens now. A job's main leg never changes, but its first may."""
    planned = link_for(window, window.event_positions[uint64(event)])
    if is_delivery(event):
        return planned
    link = link_for(window, window.event_positions[uint64(delivery_of(job_of_event(event)))])
    if not is_inside(link):
        link = planned
    while is_inside(link):
        earlier = int64(leg_of(work, link).earlier)
        if earlier == NONE:
            return link
        link = earlier
    return planned


@portable
def stop_of_predecessors(move: Row) -> int:
    if makes_pickup(move.mode):
        return int64(move.stop_predecessor)
    return int64(move.stop_predecessor) + 1


@portable
def stop_of_successors(move: Row) -> int:
    if makes_delivery(move.mode):
        return int64(move.stop_successor)
    return int64(move.stop_successor) + 1


@portable
def _listed(window: Window, work: WindowWork, entry: int) -> Dependency:
    precedence = window.day.precedences[uint64(entry)]
    return Dependency(leg_of_event(window, work, int64(precedence.event)), int64(precedence.lag))


@portable
def predecessor_of(window: Window, work: WindowWork, leg: Row, entry: int) -> Dependency:
    if entry < move_row(window, leg).stop_predecessor:
        return _listed(window, work, entry)
    return Dependency(int64(leg.earlier), 0)


@portable
def successor_of(window: Window, work: WindowWork, leg: Row, entry: int) -> Dependency:
    if entry < move_row(window, leg).stop_successor:
        return _listed(window, work, entry)
    return Dependency(int64(leg.later), 0)


@portable
def leeway_of(window: Window, work: WindowWork, leg: Row) -> Leeway:
    """Legs that have been taken out do not count."""
    move = move_row(window, leg)
    first = window.day.crane_count
    ready = int64(move.release)
    for entry in range(move.first_predecessor, stop_of_predecessors(move)):
        link, lag = predecessor_of(window, work, leg, entry)
        if is_inside(link):
            if leg_of(work, link).crane == UNASSIGNED:
                continue
            first = max(first, leg_of(work, link).position + 1)
        ready = max(ready, end_of(window, work, link) + lag)
    last = window.size
    latest_end = NEVER
    weight = 0
    for entry in range(move.first_successor, stop_of_successors(move)):
        link, lag = successor_of(window, work, leg, entry)
        if is_inside(link) and leg_of(work, link).crane != UNASSIGNED:
            successor = leg_of(work, link)
            last = min(last, int64(successor.position))
            latest_end = min(latest_end, successor.start - lag)
            weight = max(weight, int64(move_row(window, successor).felt_weight))
    return Leeway(first, last, ready, latest_end, weight)
