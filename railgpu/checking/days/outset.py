"""What each crane is bound to do after a replan's moment, whatever is planned: end its move, and take its breaks."""

from collections.abc import Iterable, Iterator

from railgpu.checking.days.geometry import Geometry, Stop
from railgpu.model.fields import milliseconds
from railgpu.model.state import State


def outset(
    geometry: Geometry, state: State, facts: Iterable[Stop], stands: Iterable[Stop] | None = None
) -> list[list[Stop]]:
    """For each crane, the stop that it is in, from that moment on; and then its breaks.

    A break that has begun holds the crane where it is. A later one is taken as near to its place as the crane can get.
    """
    now = milliseconds(state.at)
    under_way = {stop.crane: stop for stop in sorted(facts, key=lambda stop: (stop.end, *stop[:6])) if stop.end > now}
    routes = [
        [_rest_of(geometry, under_way[k], (at.x, at.y), now) if k in under_way else _standing(k, now, now, at.x, at.y)]
        for k, at in enumerate(state.cranes)
    ]
    later = []
    for stand in sorted(stands or geometry.stands(), key=lambda stand: (stand.start, stand.end)):
        last = routes[stand.crane][-1]
        if stand.start > last.end:
            later.append(stand)
        elif stand.end > last.end:
            routes[stand.crane].append(_standing(stand.crane, last.end, stand.end, *last.target))
    for stand in later:
        routes[stand.crane] += _within_reach(geometry, stand, routes)
    return routes


def _standing(crane: int, start: int, end: int, x: float, y: float) -> Stop:
    return Stop(crane, start, end, (x, y), (x, y), 0)


def arrival_of(geometry: Geometry, move: Stop) -> int:
    """When the gantry gets to the move's target, counted back from its end."""
    along = geometry.along(move.origin[0], move.target[0])
    return move.end - (move.handling - move.handling // 2) - (geometry.trip(move.origin, move.target) - along)


def _rest_of(geometry: Geometry, move: Stop, place: tuple[float, float], now: int) -> Stop:
    way = geometry.along(place[0], move.target[0])
    leaves = max(now, arrival_of(geometry, move) - way)
    return Stop(move.crane, now, max(move.end, leaves + way), place, move.target, 2 * (leaves - now))


def standstills(geometry: Geometry, stop: Stop) -> Iterator[tuple[int, int, float]]:
    """From when, until when, and at which x. Between the two the gantry goes at full speed."""
    leaves = stop.start + stop.handling // 2
    yield stop.start, leaves, stop.origin[0]
    yield leaves + geometry.along(stop.origin[0], stop.target[0]), stop.end, stop.target[0]


def _within_reach(geometry: Geometry, stand: Stop, routes: list[list[Stop]]) -> list[Stop]:
    """The break, unless it is over before the crane is there."""
    pace, last, x = geometry.gantry, routes[stand.crane][-1], stand.origin[0]
    lowest, highest = geometry.reaches[stand.crane]
    for other, route in enumerate(routes):
        for start, end, there in (each for stop in route[-2:] for each in standstills(geometry, stop)):
            level = round(there * pace) + (stand.crane - other) * geometry.gap * pace
            leeway = max(0, stand.start - end, start - stand.end)
            x = max(x, -((leeway - level) // pace)) if other <= stand.crane else x
            x = min(x, (level + leeway) // pace) if other >= stand.crane else x
    place = min(max(x, lowest), highest), stand.origin[1]
    start = max(stand.start, last.end + geometry.trip(last.target, place))
    return [_standing(stand.crane, start, stand.end, *place)] if start <= stand.end else []
