"""A part's routes: linking moves in and out, timing them, and their energy.

    arrival = the end of the move before + travel,      end = max(arrival, release) + duration

    E = Σ over the routes of  w_busy · busy + w_balance · max(0, finish − floor)² / 2^spread
                              + w_excess · max(finish, target) + Σ over the moves of penalty · max(0, arrival − latest)

The square draws work from crane to crane towards those that finish early, even where both finish late.
"""

from railgpu_kernels.state.layout import Row
from railgpu_kernels.state.parts import REMOVED, Part, PartWeights, PartWork
from railgpu_kernels.state.portable import int32, int64, portable, uint64

STEEPEST_BITS = 5  # from a slope of so many bits times `balance`, the square goes on as a line


@portable
def visit_of(work: PartWork, move: int) -> Row:
    return work.visits[uint64(move >> 1)]


@portable
def row_of(part: Part, move: int) -> Row:
    return part.moves[uint64(move)]


@portable
def is_free(part: Part, node: int) -> bool:
    return part.routes <= node < part.routes + part.free


@portable
def trip(origin: Row, target: Row) -> int:
    """Empty travel from one move to another."""
    return max(int32(abs(int32(origin.drop_x - target.pick_x))), int32(abs(int32(origin.drop_y - target.pick_y))))


@portable
def end_of(row: Row, arrival: int) -> int:
    return int32(max(arrival, row.release) + row.duration)


@portable
def beyond(time: int, limit: int) -> int:
    return max(int32(0), int32(time - limit))


@portable
def unlink(work: PartWork, move: int) -> None:
    visit = visit_of(work, move)
    visit_of(work, int64(visit.previous)).next = visit.next
    visit_of(work, int64(visit.next)).previous = visit.previous
    visit.arrival = REMOVED


@portable
def link(part: Part, work: PartWork, move: int, previous: int) -> None:
    """Put `move` after `previous`, and give its partner the same form. Its arrival is left for timing to set."""
    visit, before = visit_of(work, move), visit_of(work, previous)
    visit.arrival, visit.previous, visit.next = 0, visit_of(work, int64(before.next)).previous, before.next
    _announce(work, move)
    partner = int64(part.nodes[uint64(move >> 1)].partner)
    if is_free(part, partner) and visit_of(work, 2 * partner).arrival != REMOVED:
        _announce(work, 2 * partner + (move & 1))


@portable
def _announce(work: PartWork, move: int) -> None:
    """Make the links of the moves on either side lead to this one."""
    visit = visit_of(work, move)
    visit_of(work, int64(visit.previous)).next = visit_of(work, int64(visit.next)).previous = move


@portable
def time_from(part: Part, work: PartWork, move: int) -> None:
    """Set the arrivals that follow `move` in its route."""
    row, visit = row_of(part, move), visit_of(work, move)
    clock = end_of(row, visit.arrival)
    while visit.next >= 2 * part.routes:
        visit, following = visit_of(work, int64(visit.next)), row_of(part, int64(visit.next))
        visit.arrival = arrival = int32(clock + trip(row, following))
        clock, row = end_of(following, arrival), following


@portable
def timed_energy(part: Part, work: PartWork, weights: PartWeights) -> int:
    """Set all arrivals, and return the energy. It leaves out the work before each route's first free job."""
    energy = 0
    for route in range(part.routes):
        row, visit = row_of(part, 2 * route), visit_of(work, 2 * route)
        clock, busy = end_of(row, visit.arrival), int32(0)
        while visit.next >= 2 * part.routes:
            visit, following = visit_of(work, int64(visit.next)), row_of(part, int64(visit.next))
            travel = trip(row, following)
            visit.arrival = arrival = int32(clock + travel)
            energy += int64(following.penalty) * beyond(arrival, following.latest)
            clock, busy, row = end_of(following, arrival), int32(busy + travel + following.duration), following
        energy += weights.busy * busy + finish_energy(weights, part.nodes[route].floor, clock)
    return energy


@portable
def finish_energy(weights: PartWeights, floor: int, finish: int) -> int:
    above = max(0, finish - floor)
    curved = min(above, 1 << (weights.spread + STEEPEST_BITS - 1))
    square = curved * (2 * above - curved) >> weights.spread
    return weights.balance * square + weights.excess * max(finish, weights.target)


@portable
def finish_slope(weights: PartWeights, floor: int, finish: int) -> int:
    """The derivative of `finish_energy`."""
    curved = min(max(0, finish - floor), 1 << (weights.spread + STEEPEST_BITS - 1))
    return int32((2 * weights.balance * curved >> weights.spread) + (weights.excess if finish > weights.target else 0))
