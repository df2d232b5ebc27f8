"""The one edit of a sequence: two segments, of which the second may be empty, change places.

It is the CROSS exchange of Taillard et al. (1997), which includes relocating, swapping and Or-opt. With a and b the
moves before and after a place, putting segment S where R was changes the busy time by

    travel(a, S) + work(S) + travel(S, b) − travel(a, R) − work(R) − travel(R, b).
"""

from typing import NamedTuple

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.decoding.timing import travel
from railgpu_kernels.state.layout import NONE, Arrays, Work
from railgpu_kernels.state.plans import crane_of, crane_state, job_at, move_at, position_of, put


class Segment(NamedTuple):
    """Consecutive positions of one crane's route. An empty one is the gap before `start`."""

    crane: int
    start: int
    length: int


class Exchange(NamedTuple):
    """`first` is empty only where there is no exchange to make."""

    first: Segment
    second: Segment


@portable
def no_exchange() -> Exchange:
    return Exchange(Segment(0, 0, 0), Segment(0, 0, 0))


@portable
def busy_changes(arrays: Arrays, work: Work, exchange: Exchange) -> tuple[int, int]:
    """The change in travel and work at each segment's place. The segments must not touch."""
    first, second = exchange
    shifted = 0 if first.crane == second.crane else _workload(arrays, work, second) - _workload(arrays, work, first)
    return _travel_change(arrays, work, first, second) + shifted, _travel_change(arrays, work, second, first) - shifted


@portable
def _travel_change(arrays: Arrays, work: Work, leaving: Segment, coming: Segment) -> int:
    before, after = move_at(work, leaving.start - 1), move_at(work, leaving.start + leaving.length)
    return _links(arrays, work, before, coming, after) - _links(arrays, work, before, leaving, after)


@portable
def _links(arrays: Arrays, work: Work, before: int, segment: Segment, after: int) -> int:
    """The travel into and out of a segment that lies between two moves."""
    if segment.length == 0:
        return travel(arrays, before, after)
    head, tail = move_at(work, segment.start), move_at(work, segment.start + segment.length - 1)
    return travel(arrays, before, head) + travel(arrays, tail, after)


@portable
def _workload(arrays: Arrays, work: Work, segment: Segment) -> int:
    total = 0
    for position in range(segment.start, segment.start + segment.length):
        total += arrays.moves[move_at(work, position)].duration
        if position > segment.start:
            total += travel(arrays, move_at(work, position - 1), move_at(work, position))
    return total


@portable
def is_allowed(arrays: Arrays, work: Work, exchange: Exchange, may_flip_pairs: bool) -> bool:
    """Whether the jobs stay in range, and in order with their predecessors and successors on the same crane."""
    first, second = exchange
    return _may_replace(arrays, work, first, second, may_flip_pairs) and _may_replace(
        arrays, work, second, first, may_flip_pairs
    )


@portable
def _may_replace(arrays: Arrays, work: Work, moving: Segment, place: Segment, may_flip_pairs: bool) -> bool:
    for position in range(moving.start, moving.start + moving.length):
        move = move_at(work, position)
        facts = arrays.jobs[move >> 1]
        if not facts.lowest_crane <= place.crane <= facts.highest_crane:
            return False
        # A re-handled pair may always be put straight by its own crane.
        if facts.partner != NONE and not (may_flip_pairs or (move & 1 and moving.crane == place.crane)):
            partner_leads = (move & 1) != facts.inbound
            if not _stays_in_order(work, int64(facts.partner), partner_leads, moving, place):
                return False
        for entry in range(facts.first_predecessor, facts.end_of_successors):
            if not _stays_in_order(
                work, int64(arrays.precedences[uint64(entry)]), entry < facts.first_successor, moving, place
            ):
                return False
    return True


@portable
def _stays_in_order(work: Work, other: int, leads: bool, moving: Segment, place: Segment) -> bool:
    """Whether job `other` still `leads` (or follows) a job of `moving` that has gone to `place`."""
    position = position_of(work, other)
    if crane_of(work, other) != place.crane or moving.start <= position < moving.start + moving.length:
        return True
    if place.start <= position < place.start + place.length:
        return moving.crane != place.crane
    return (position < place.start) == leads


@portable
def apply_exchange(work: Work, exchange: Exchange) -> Exchange:
    """Make the exchange, and return the one that undoes it."""
    low, high = exchange
    if low.start > high.start:
        low, high = high, low
    growth = high.length - low.length
    _set_aside(work, low, 0, high.crane)
    _set_aside(work, high, low.length, low.crane)
    _slide(work, low.start + low.length, high.start, growth)
    for offset in range(high.length):
        put(work, low.start + offset, int64(work.spare[uint64(low.length + offset)]))
    for offset in range(low.length):
        put(work, high.start + growth + offset, int64(work.spare[offset]))
    return Exchange(Segment(low.crane, low.start, high.length), Segment(high.crane, high.start + growth, low.length))


@portable
def _set_aside(work: Work, segment: Segment, at: int, new_crane: int) -> None:
    for offset in range(segment.length):
        move = move_at(work, segment.start + offset)
        work.spare[uint64(at + offset)] = move
        work.crane_of[move >> 1] = new_crane


@portable
def _slide(work: Work, start: int, stop: int, by: int) -> None:
    """Shift the moves between the segments, starting from the end that they shift towards."""
    step, position = (-1, stop - 1) if by > 0 else (1, start)
    for _ in range(stop - start if by != 0 else 0):
        put(work, position + by, move_at(work, position))
        position += step


@portable
def flip_pairs(arrays: Arrays, work: Work, segment: Segment) -> None:
    """Where a job of `segment` has passed its partner on the same crane, switch both to or from re-handling."""
    for position in range(segment.start, segment.start + segment.length):
        facts = arrays.jobs[job_at(work, position)]
        if facts.partner != NONE and crane_of(work, int64(facts.partner)) == segment.crane:
            partner_position = position_of(work, int64(facts.partner))
            rehandled = (position < partner_position) == (facts.inbound == 1)
            if rehandled != (move_at(work, position) & 1 == 1):
                change = _switch_form(arrays, work, position) + _switch_form(arrays, work, partner_position)
                crane_state(work, segment.crane).busy += change


@portable
def _switch_form(arrays: Arrays, work: Work, position: int) -> int:
    old, following = move_at(work, position), move_at(work, position + 1)
    work.sequence[uint64(position)] = old ^ 1
    new_time = arrays.moves[old ^ 1].duration + travel(arrays, old ^ 1, following)
    return new_time - arrays.moves[old].duration - travel(arrays, old, following)
