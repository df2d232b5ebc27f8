"""The one edit that the paper's methods make to a plan: two spans of its routes change places.

A span is a single move, or the gap between two. So an exchange swaps two moves, or takes one elsewhere.
"""

from typing import NamedTuple

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.dispatch.layout import Arrays, Work, job_of
from railgpu_kernels.instances.dispatch.routes import crane_of, depot_position, job_at, move_at, position_of, put


class Span(NamedTuple):
    """Consecutive positions of one crane's route. An empty span is the gap before `start`."""

    crane: int
    start: int
    length: int


class Exchange(NamedTuple):
    first: Span
    second: Span


@portable
def no_exchange() -> Exchange:
    return Exchange(Span(0, 0, 0), Span(0, 0, 0))


@portable
def changes_anything(exchange: Exchange) -> bool:
    return exchange.first.length + exchange.second.length > 0


@portable
def span_of(work: Work, job: int) -> Span:
    return Span(crane_of(work, job), position_of(work, job), 1)


@portable
def _holds(span: Span, position: int) -> bool:
    return span.start <= position < span.start + span.length


@portable
def is_within_route(arrays: Arrays, work: Work, span: Span) -> bool:
    opening = depot_position(arrays, work, span.crane)
    closing = depot_position(arrays, work, span.crane + 1)
    return opening < span.start and span.start + span.length <= closing


@portable
def is_allowed(arrays: Arrays, work: Work, exchange: Exchange) -> bool:
    """Tell whether the jobs stay in reach, and in order with their predecessors and successors on the same crane."""
    first, second = exchange
    return _may_replace(arrays, work, first, second) and _may_replace(arrays, work, second, first)


@portable
def _may_replace(arrays: Arrays, work: Work, moving: Span, place: Span) -> bool:
    for position in range(moving.start, moving.start + moving.length):
        details = arrays.jobs[job_at(work, position)]
        if not details.lowest_crane <= place.crane <= details.highest_crane:
            return False
        for entry in range(details.first_predecessor, details.end_of_successors):
            other = int64(arrays.precedences[uint64(entry)])
            is_predecessor = entry < details.first_successor
            if not _stays_in_order(work, other, is_predecessor, moving, place):
                return False
    return True


@portable
def _stays_in_order(work: Work, other: int, is_predecessor: bool, moving: Span, place: Span) -> bool:
    """Tell whether the `other` job is still on the right side of a job of `moving` that has gone to `place`."""
    position = position_of(work, other)
    if crane_of(work, other) != place.crane or _holds(moving, position):
        return True
    if _holds(place, position):
        return moving.crane != place.crane
    return (position < place.start) == is_predecessor


@portable
def apply_exchange(work: Work, exchange: Exchange) -> Exchange:
    """Make the exchange, and return the one that undoes it."""
    low, high = exchange
    if low.start > high.start:
        high, low = exchange
    growth = high.length - low.length
    _set_aside(work, low, 0, high.crane)
    _set_aside(work, high, low.length, low.crane)
    _shift(work, low.start + low.length, high.start, growth)
    for index in range(high.length):
        put(work, low.start + index, int64(work.spare[uint64(low.length + index)]))
    for index in range(low.length):
        put(work, high.start + growth + index, int64(work.spare[index]))
    return Exchange(Span(low.crane, low.start, high.length), Span(high.crane, high.start + growth, low.length))


@portable
def _set_aside(work: Work, span: Span, first_spare: int, new_crane: int) -> None:
    for index in range(span.length):
        move = move_at(work, span.start + index)
        work.spare[uint64(first_spare + index)] = move
        work.crane_of[job_of(move)] = new_crane


@portable
def _shift(work: Work, start: int, stop: int, distance: int) -> None:
    """Shift the moves between the two spans. It begins at the end that they shift towards, to overwrite none."""
    if distance > 0:
        for position in range(stop - 1, start - 1, -1):
            put(work, position + distance, move_at(work, position))
    elif distance < 0:
        for position in range(start, stop):
            put(work, position + distance, move_at(work, position))
