"""Strikes precedences off a day's arrays, in place.

The lists of a job's two events are next to each other, so that a direct move has both as one. To keep that so, the
list of a pickup shrinks from its front, and that of a delivery from its back.
"""

from typing import Literal

from railgpu.encoding.days.jobs import Wait
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    TO_STORAGE,
    DayArrays,
    is_delivery,
    job_of_event,
    move_of,
)

Relation = Literal["predecessor", "successor"]


def move_of_event(event: int) -> int:
    """Return the move that makes this event and no other."""
    return move_of(job_of_event(event), FROM_STORAGE if is_delivery(event) else TO_STORAGE)


def related(day: DayArrays, event: int, relation: Relation) -> list[Wait]:
    first, stop = _bounds(day, event, relation)
    return [Wait(*entry) for entry in day.precedences[first:stop].tolist()]


def detach(day: DayArrays, event: int) -> list[Wait]:
    """Let the event wait for nothing, and nothing wait for it. Return those that did wait for it."""
    for predecessor in related(day, event, "predecessor"):
        _strike_off(day, predecessor.event, "successor", event)
        _strike_off(day, event, "predecessor", predecessor.event)
    successors = related(day, event, "successor")
    for successor in successors:
        _strike_off(day, successor.event, "predecessor", event)
        _strike_off(day, event, "successor", successor.event)
    return successors


def _bounds(day: DayArrays, event: int, relation: Relation) -> tuple[int, int]:
    move = move_of_event(event)
    return int(day.moves[f"first_{relation}"][move]), int(day.moves[f"stop_{relation}"][move])


def _strike_off(day: DayArrays, event: int, relation: Relation, other: int) -> None:
    """Take one entry for the other event out of the event's list."""
    first, stop = _bounds(day, event, relation)
    entry = first + day.precedences["event"][first:stop].tolist().index(other)
    moves = [move_of_event(event), move_of(job_of_event(event), DIRECT)]
    if is_delivery(event):
        day.precedences[entry] = day.precedences[stop - 1]
        day.moves[f"stop_{relation}"][moves] = stop - 1
    else:
        day.precedences[entry] = day.precedences[first]
        day.moves[f"first_{relation}"][moves] = first + 1
