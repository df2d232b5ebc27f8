"""Times a part's routes, and gives their energy. The routes lie one after the other in a table of stops.

    arrival = the end of the stop before + travel,      end = max(arrival, release) + duration

    energy = Σ over the stops of   busy weight × (travel + duration) + penalty × max(0, arrival − latest)
           + Σ over the routes of  max(0, finish − floor)² ÷ 2^balance_bits + excess weight × max(0, finish − target)

The square draws work from crane to crane towards those that finish early, even where both finish late. A route's
finish is the arrival at the depot that closes it.
"""

from typing import NamedTuple

from railgpu_kernels.core.lanes import Lanes, LaneTable, full_like, where
from railgpu_kernels.core.portable import portable
from railgpu_kernels.instances.parts.part import MOST_LATENESS, EnergyWeights, NodeStop, is_depot

STEEPEST_BITS = 7  # From a slope of 2^7 the square goes on as a straight line.
HIGHEST_ABOVE_FLOOR = 1 << 19  # And from here it stays level, to fit 32 bits.


class Times(NamedTuple):
    arrival: Lanes
    end: Lanes


@portable
def beyond(time: Lanes, limit: Lanes) -> Lanes:
    return max(time - limit, 0)


@portable
def lateness(arrival: Lanes, latest: Lanes) -> Lanes:
    return min(beyond(arrival, latest), MOST_LATENESS)


@portable
def trip_to_job(origin: NodeStop, target: NodeStop) -> Lanes:
    """Return the empty travel from one stop to another, in which the gantry and the trolley move at once."""
    return max(abs(origin.drop_x - target.pick_x), abs(origin.drop_y - target.pick_y))


@portable
def trip(origin: NodeStop, target: NodeStop) -> Lanes:
    """Return the same where the target may be a depot. A route ends wherever its last job does."""
    return where(is_depot(target.node), 0, trip_to_job(origin, target))


@portable
def times_at(stop: NodeStop, arrival: Lanes) -> Times:
    return Times(arrival, where(is_depot(stop.node), stop.release, max(arrival, stop.release) + stop.duration))


@portable
def energy_of(stops: LaneTable[NodeStop], length: int, weights: EnergyWeights) -> Lanes:
    """Return the energy of the routes. It leaves out the work before each route's first free job."""
    previous = stops[0]
    end = previous.release
    busy = full_like(end, 0)
    energy = full_like(end, 0)
    for position in range(1, length):
        stop = stops[position]
        travel = trip(previous, stop)
        arrival = end + travel
        busy += travel + stop.duration
        of_route = finish_energy(weights, stop.latest, arrival)
        of_stop = stop.penalty * lateness(arrival, stop.latest)
        energy += where(is_depot(stop.node), of_route, of_stop)
        end = times_at(stop, arrival).end
        previous = stop
    return energy + weights.busy * busy


@portable
def _curved(weights: EnergyWeights, above_floor: Lanes) -> Lanes:
    """Return as much of the time above the floor as is squared."""
    return min(above_floor, 1 << (weights.balance_bits + STEEPEST_BITS - 1))


@portable
def finish_energy(weights: EnergyWeights, floor: Lanes, finish: Lanes) -> Lanes:
    above_floor = min(beyond(finish, floor), HIGHEST_ABOVE_FLOOR)
    curved = _curved(weights, above_floor)
    balance = ((curved * curved) >> weights.balance_bits) + ((above_floor - curved) << STEEPEST_BITS)
    return balance + weights.excess * beyond(finish, weights.target)


@portable
def finish_slope(weights: EnergyWeights, floor: Lanes, finish: Lanes) -> Lanes:
    """Return the derivative of `finish_energy`."""
    balance = _curved(weights, beyond(finish, floor)) >> (weights.balance_bits - 1)
    return balance + where(finish > weights.target, weights.excess, 0)
