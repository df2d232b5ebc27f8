"""Puts a removed job back where it adds the least energy, by pricing each place in constant time.

A route is read from its end, carrying what a later arrival at the next move would cost (Savelsbergh 1992):

    finish' = max(finish, arrival' + the work that remains)
    lateness energy' − lateness energy ≈ penalty · max(0, arrival' − latest)

where `latest` is the last arrival that makes no job later, and `penalty` adds up the jobs that it would make so.
"""

from typing import NamedTuple

from railgpu_kernels.decoding.routes import beyond, end_of, finish_slope, row_of, trip, visit_of
from railgpu_kernels.state.layout import NEVER, Row
from railgpu_kernels.state.parts import ENDLESS, NO_NODE, REMOVED, Part, PartWeights, PartWork
from railgpu_kernels.state.portable import int32, int64, portable, uint64

PLACE_BITS = 9  # an offer is its price, followed by the job's form and the move that it would follow


class Insertion(NamedTuple):
    rise: int  # in energy; NEVER if there is no place
    move: int
    previous: int
    evaluated: int


class Rest(NamedTuple):
    """What follows a place in a route."""

    move: int
    arrival: int
    slack: int  # the latest arrival that leaves the route's finish as it is
    latest: int
    penalty: int


class Rates(NamedTuple):
    """The energy of a tick more."""

    busy: int
    finish: int


@portable
def cheapest_insertion(part: Part, work: PartWork, weights: PartWeights, node: int, blinks: int) -> Insertion:
    """A place is overlooked where `blinks` has a bit set, so that ties do not always fall the same way."""
    facts, best, evaluated = part.nodes[uint64(node)], NEVER, 0
    for route in range(int64(facts.lowest_route), int64(facts.highest_route) + 1):
        offer, places = _scan(part, work, weights, node, route, blinks >> route)
        best, evaluated = min(best, offer), evaluated + places
    rise = NEVER if best == NEVER else best >> PLACE_BITS
    return Insertion(rise, 2 * node + ((best >> 8) & 1), best & 255, evaluated)


@portable
def _scan(part: Part, work: PartWork, weights: PartWeights, node: int, route: int, blinks: int) -> tuple[int, int]:
    """The route's best offer, and how many places were priced. After its partner, an unload is re-handled."""
    facts = part.nodes[uint64(node)]
    after, before = _arrival_at(work, facts.predecessor, -1), _arrival_at(work, facts.successor, ENDLESS)
    unpaired = -1 if facts.inbound else ENDLESS  # which leads to the plain form everywhere
    turning = facts.partner_start if facts.partner == NO_NODE else _arrival_at(work, facts.partner, unpaired)
    previous = int64(visit_of(work, 2 * route).previous)
    end = finish = end_of(row_of(part, previous), visit_of(work, previous).arrival)
    halfway = finish + (row_of(part, 2 * node).duration >> 1)
    rates = Rates(int32(weights.busy), finish_slope(weights, part.nodes[uint64(route)].floor, halfway))
    rest, best, evaluated = Rest(-1, finish, finish, int32(ENDLESS), int32(0)), NEVER, 0
    form, rehandling = 1 - int64(facts.inbound), (weights.busy * int64(facts.rehandling) << PLACE_BITS) + 256
    job, surcharge = row_of(part, 2 * node + form), form * rehandling
    while end > after:  # one loop for both forms, so that a warp's lanes stay together
        if end <= turning:
            job, surcharge, turning = row_of(part, 2 * node + 1 - form), (1 - form) * rehandling, int32(-1)
        row, visit = row_of(part, previous), visit_of(work, previous)
        offer = (_price(part, rates, row, end, job, rest) << PLACE_BITS) + surcharge + previous
        best = min(best, offer if (end <= before) & ((blinks >> (evaluated & 31)) & 1 == 0) else NEVER)
        evaluated += 1
        if previous < 2 * part.routes:
            break
        rest, previous = _preceded(rest, previous, row, visit.arrival, end), int64(visit.previous)
        end = end_of(row_of(part, previous), visit_of(work, previous).arrival)
    return best, evaluated


@portable
def _arrival_at(work: PartWork, node: int, otherwise: int) -> int:
    if node == NO_NODE or work.visits[uint64(node)].arrival == REMOVED:
        return int32(otherwise)
    return work.visits[uint64(node)].arrival


@portable
def _price(part: Part, rates: Rates, before: Row, end: int, job: Row, rest: Rest) -> int:
    """The energy that `job` adds between the move `before`, which has that `end`, and the `rest` of its route."""
    onward = trip(job, row_of(part, rest.move)) if rest.move >= 0 else int32(0)
    arrival = int32(end + trip(before, job))
    pushed = int32(end_of(job, arrival) + onward)
    return (
        int64(rates.busy) * int32(arrival + job.duration + onward - rest.arrival)
        + int64(rates.finish) * beyond(pushed, rest.slack)
        + int64(job.penalty) * beyond(arrival, job.latest)
        + int64(rest.penalty) * beyond(pushed, rest.latest)
    )


@portable
def _preceded(rest: Rest, move: int, row: Row, arrival: int, end: int) -> Rest:
    """The same with one more move in front."""
    step = int32(row.duration + rest.arrival - end)
    own, inherited = max(row.latest, arrival), int32(rest.latest - step)
    penalty = (row.penalty if own <= inherited else int32(0)) + (rest.penalty if own >= inherited else int32(0))
    return Rest(move, arrival, int32(rest.slack - step), min(own, inherited), int32(penalty))
