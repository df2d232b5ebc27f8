"""What each crane of a day is bound to do after a replan's moment, whatever is planned.

It has to end the move that it is in, and to take its breaks.
"""

from collections.abc import Iterable
from typing import NamedTuple

from railgpu.model.fields import milliseconds
from railgpu.model.state import State
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import Coordinates, Stop, by_time, standstill


class Halt(NamedTuple):
    """A time in which a gantry stands still."""

    start: int
    end: int
    x: float


def outset(
    geometry: DayGeometry, state: State, facts: Iterable[Stop], standstills: Iterable[Stop] | None = None
) -> list[list[Stop]]:
    """Return, for each crane, the stop that it is in from that moment on, and then its breaks.

    A break that has begun holds the crane where it is. A later one is taken as near to its place as the crane can get.
    """
    now = milliseconds(state.at)
    # Facts may overlap. Of a crane's, the one that ends last counts.
    by_end = sorted(facts, key=lambda stop: (stop.end, stop.start, stop.origin, stop.target, stop.handling))
    under_way = {stop.crane: stop for stop in by_end if stop.end > now}
    routes = []
    for crane, position in enumerate(state.cranes):
        place = Coordinates(position.x, position.y)
        if crane in under_way:
            routes.append([_rest_of(geometry, under_way[crane], place, now)])
        else:
            routes.append([standstill(crane, now, now, place)])
    later = []
    for pause in sorted(standstills or geometry.standstills(), key=by_time):
        last = routes[pause.crane][-1]
        if pause.start > last.end:
            later.append(pause)
        elif pause.end > last.end:
            routes[pause.crane].append(standstill(pause.crane, last.end, pause.end, last.target))
    for pause in later:
        if taken := _within_reach(geometry, pause, routes):
            routes[pause.crane].append(taken)
    return routes


def gantry_arrival(geometry: Geometry, move: Stop) -> int:
    """Return when the gantry gets to the move's target, counted back from its end."""
    waiting_for_trolley = geometry.trip(move.origin, move.target) - geometry.along(move.origin.x, move.target.x)
    setting_down = move.handling - move.handling // 2
    return move.end - setting_down - waiting_for_trolley


def _rest_of(geometry: Geometry, move: Stop, place: Coordinates, now: int) -> Stop:
    """Return what is left of a move whose crane is at that place now."""
    way = geometry.along(place.x, move.target.x)
    leaves = max(now, gantry_arrival(geometry, move) - way)
    return Stop(move.crane, now, max(move.end, leaves + way), place, move.target, handling=2 * (leaves - now))


def halts_of(geometry: Geometry, stop: Stop) -> tuple[Halt, Halt]:
    """Return those at its origin and at its target. Between the two the gantry goes at full speed."""
    arrives = stop.leaves + geometry.along(stop.origin.x, stop.target.x)
    return Halt(stop.start, stop.leaves, stop.origin.x), Halt(arrives, stop.end, stop.target.x)


def _within_reach(geometry: DayGeometry, pause: Stop, routes: list[list[Stop]]) -> Stop | None:
    """Return the break at the nearest whole metre that all cranes' last stops allow, or None if it is over by then."""
    pace = geometry.gantry
    x = pause.origin.x
    for other, route in enumerate(routes):
        for halt in (halt for stop in route[-2:] for halt in halts_of(geometry, stop)):
            # Places are here the gantry's time to get there. At this one the two cranes would just be clear.
            border = round(halt.x * pace) + (pause.crane - other) * geometry.spacing * pace
            time_between = max(0, pause.start - halt.end, halt.start - pause.end)
            if other <= pause.crane:
                x = max(x, -((time_between - border) // pace))
            if other >= pause.crane:
                x = min(x, (border + time_between) // pace)
    lowest, highest = geometry.reaches[pause.crane]
    place = pause.origin._replace(x=min(max(x, lowest), highest))
    last = routes[pause.crane][-1]
    start = max(pause.start, last.end + geometry.trip(last.target, place))
    return standstill(pause.crane, start, pause.end, place) if start <= pause.end else None
