"""Puts a removed job back where it adds the least energy, by pricing each place in constant time.

The routes are read from their ends, carrying what a later arrival at the next stop would cost (Savelsbergh 1992):

    new finish = max(finish, new arrival + the work that remains)
    rise in the energy of lateness ≈ penalty × max(0, new arrival − latest)

Here `latest` is the last arrival that makes no job later, and `penalty` adds up the jobs that are then made later.
"""

from typing import NamedTuple

from railgpu_kernels.core.lanes import Lanes, LaneTable, full_like, where
from railgpu_kernels.core.portable import portable
from railgpu_kernels.instances.parts.part import ENDLESS, NO_PROPOSAL, EnergyWeights, NodeStop, Rules, is_depot
from railgpu_kernels.instances.parts.routes import Times, beyond, finish_slope, lateness, times_at, trip, trip_to_job


class Bounds(NamedTuple):
    """The arrivals at a job's relatives. They tell, from the end of the stop before a place, what holds there."""

    predecessor: Lanes  # The job may follow a stop that ends after this,
    successor: Lanes  # but not after this.
    partner: Lanes  # It goes before its partner if that stop ends by then.


class Modes(NamedTuple):
    """A job's stop before and after its partner, and the energy that its mode then adds to the partner."""

    before: NodeStop
    after: NodeStop
    surcharge_before: Lanes
    surcharge_after: Lanes


class Rest(NamedTuple):
    """What follows a place in its route."""

    arrival: Lanes  # At the next stop.
    slack: Lanes  # The latest arrival there that leaves the route's finish as it is.
    latest: Lanes
    penalty: Lanes
    slope: Lanes  # The energy of each unit of time by which the route finishes later.
    opens_at: Lanes  # The job may follow a stop that ends after this, which is never in a route out of its reach.


class Insertion(NamedTuple):
    position: Lanes  # That the job will have; 0 if it has no place.
    places: Lanes  # How many were priced, not counting those that the job may not take.


@portable
def time_routes(stops: LaneTable[NodeStop], times: LaneTable[Times], length: int, rules: Rules) -> Bounds:
    """Fill in the times of all stops, and return the bounds for the job with these rules."""
    previous = stops[0]
    end = previous.release
    times[0] = Times(end, end)
    predecessor = full_like(end, -1)
    successor = full_like(end, ENDLESS)
    partner = rules.partner_start
    for position in range(1, length):
        stop = stops[position]
        own = times_at(stop, end + trip(previous, stop))
        times[position] = own
        predecessor = where(stop.node == rules.predecessor, own.arrival, predecessor)
        successor = where(stop.node == rules.successor, own.arrival, successor)
        partner = where(stop.node == rules.partner, own.arrival, partner)
        end = own.end
        previous = stop
    return Bounds(predecessor, successor, partner)


@portable
def cheapest_insertion(
    stops: LaneTable[NodeStop],
    times: LaneTable[Times],
    length: int,
    weights: EnergyWeights,
    modes: Modes,
    rules: Rules,
    bounds: Bounds,
    blink: Lanes,
) -> Insertion:
    """Price the place before each stop. That at position `blink` is a last resort, so that the cheapest may lose."""
    zero = full_like(blink, 0)
    rest = Rest(zero, zero, zero, zero, zero, zero)
    least = full_like(blink, NO_PROPOSAL)
    cheapest = zero
    places = zero
    for position in range(length - 1, 0, -1):
        following = stops[position]
        within = _rest_with(rest, following, times[position])
        closing = _end_of_route(weights, following, times[position].arrival, modes.before, rules, bounds)
        rest = where(is_depot(following.node), closing, within)
        end = times[position - 1].end
        price = _price(weights, stops[position - 1], end, modes, bounds, following, rest)
        price = where(blink == position, NO_PROPOSAL - 1, price)
        is_allowed = (end > rest.opens_at) & (end <= bounds.successor)
        is_cheaper = is_allowed & (price < least)
        least = where(is_cheaper, price, least)
        cheapest = where(is_cheaper, position, cheapest)
        places = where(is_allowed, places + 1, places)
    return Insertion(cheapest, places)


@portable
def _end_of_route(
    weights: EnergyWeights, depot: NodeStop, finish: Lanes, job: NodeStop, rules: Rules, bounds: Bounds
) -> Rest:
    """Return what follows the last place of the route that `depot` closes."""
    is_in_reach = (depot.node > rules.lowest_route) & (depot.node <= rules.highest_route + 1)
    return Rest(
        arrival=finish,
        slack=finish,
        latest=full_like(finish, ENDLESS),
        penalty=depot.penalty,
        slope=finish_slope(weights, depot.latest, finish + (job.duration >> 1)),
        opens_at=where(is_in_reach, bounds.predecessor, 2 * ENDLESS),
    )


@portable
def _rest_with(rest: Rest, stop: NodeStop, times: Times) -> Rest:
    """Return the same rest with one more stop in front."""
    work = stop.duration + rest.arrival - times.end
    own_latest = max(stop.latest, times.arrival)
    later_latest = rest.latest - work
    own_penalty = where(own_latest <= later_latest, stop.penalty, 0)
    later_penalty = where(own_latest >= later_latest, rest.penalty, 0)
    return Rest(
        arrival=times.arrival,
        slack=rest.slack - work,
        latest=min(own_latest, later_latest),
        penalty=own_penalty + later_penalty,
        slope=rest.slope,
        opens_at=rest.opens_at,
    )


@portable
def _price(
    weights: EnergyWeights,
    previous: NodeStop,
    end: Lanes,
    modes: Modes,
    bounds: Bounds,
    following: NodeStop,
    rest: Rest,
) -> Lanes:
    """Return the energy that the job adds between `previous`, which has that `end`, and `following`."""
    goes_first = end <= bounds.partner
    job = where(goes_first, modes.before, modes.after)
    arrival = end + trip_to_job(previous, job)
    onward = job.duration + trip(job, following)
    pushed = max(arrival, job.release) + onward
    return (
        weights.busy * (arrival + onward - rest.arrival)
        + rest.slope * beyond(pushed, rest.slack)
        + job.penalty * lateness(arrival, job.latest)
        + rest.penalty * lateness(pushed, rest.latest)
        + where(goes_first, modes.surcharge_before, modes.surcharge_after)
    )


@portable
def in_mode(stop: NodeStop, mode: NodeStop) -> NodeStop:
    """Return `stop` with those fields of `mode` that depend on the mode."""
    return NodeStop(
        node=stop.node,
        pick_x=stop.pick_x,
        pick_y=stop.pick_y,
        drop_x=stop.drop_x,
        drop_y=mode.drop_y,
        duration=mode.duration,
        release=stop.release,
        latest=mode.latest,
        penalty=stop.penalty,
    )


@portable
def insert(stops: LaneTable[NodeStop], length: int, position: Lanes, job: NodeStop, partner: NodeStop) -> None:
    """Put the job at that position, move the later stops up, and give its partner the same mode."""
    for target in range(length, 0, -1):
        stop = where(position < target, stops[target - 1], where(position == target, job, stops[target]))
        stops[target] = where(stop.node == partner.node, in_mode(stop, partner), stop)
