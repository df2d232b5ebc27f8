"""What precedence alone says of a day's events: how early each can begin, and by when it is needed."""

from typing import NamedTuple

from railgpu.encoding.days.jobs import Wait
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.days.layout import delivery_of, is_delivery, job_of_event, pickup_of


class EventTimes(NamedTuple):
    """Each has an item for each event."""

    releases: list[int]
    handlings: list[int]
    dues: list[int]


class EventBounds(NamedTuple):
    earliest: list[int]  # For each event, the start of its leg.
    needed_by: list[int]  # For each event, the earliest due time of all that wait for it, directly or not.


def bounds_of(times: EventTimes, predecessors: list[list[Wait]]) -> EventBounds:
    awaited = [[wait.event for wait in waits] for waits in predecessors]
    for job in range(len(predecessors) // 2):
        awaited[delivery_of(job)].append(pickup_of(job))
    order = feasible_order(range(len(awaited)), awaited)
    earliest = list(times.releases)
    for event in order:
        for other, lag in predecessors[event]:
            earliest[event] = max(earliest[event], earliest[other] + times.handlings[other] + lag)
        if is_delivery(event):
            earliest[event] = max(earliest[event], earliest[pickup_of(job_of_event(event))])
    needed_by = [NEVER] * len(awaited)
    for event in reversed(order):
        due = min(times.dues[event], needed_by[event])
        if not is_delivery(event):
            delivery = delivery_of(job_of_event(event))
            due = min(due, times.dues[delivery], needed_by[delivery])
        for other, _ in predecessors[event]:
            needed_by[other] = min(needed_by[other], due)
    return EventBounds(earliest, needed_by)
