"""Where each crane is at every instant.

A schedule says only where a crane is during its stops. Between them it waits, and leaves just in time. Where cranes
need time to give way it also does that, no further than it must: it is pushed up by the crane below, and held under a
ceiling from which it, and every crane above, can still reach its next stop.

Within this file a place is an x less the room for the lower cranes. Keeping the spacing is then just keeping the order.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import Stop
from railgpu.timeline.timeline import Timeline

Floats = NDArray[np.float64]

INSTANT = 0.2  # Milliseconds that are taken from each end of a stop, for a crane that travels in no time at all.
BEFORE_ALL = -1.0


class CranePath(NamedTuple):
    """A line through these points. The times are seconds, and the places wagons or metres."""

    times: Floats
    places: Floats

    def at(self, times: Floats) -> Floats:
        return np.interp(times, self.times, self.places)


class _Corner(NamedTuple):
    time: float
    place: float


_Route = list[list[_Corner]]  # The corners of each of a crane's stops.


def crane_paths(timeline: Timeline) -> list[CranePath]:
    """Return each crane's path from 0 to the makespan. The schedule has to be valid."""
    geometry = timeline.geometry
    routes = [_in_order([_corners(geometry, stop) for stop in stops]) for stops in timeline.known_whereabouts]
    places = [corner.place for route in routes for corners in route for corner in corners]
    pace = geometry.gantry or INSTANT / (max(places) - min(places) + 1)
    horizon = max(route[-1][-1].time for route in routes) + 1
    paths = [_just_in_time(route, pace, horizon) for route in routes]
    if geometry.needs_giving_way:
        ceilings = [_ceiling(route, pace, horizon) for route in routes]
        for crane in reversed(range(len(paths) - 1)):
            ceilings[crane] = _combined(np.minimum, ceilings[crane], ceilings[crane + 1])
        for crane, path in enumerate(paths):
            pushed = _combined(np.maximum, path, paths[crane - 1]) if crane else path
            paths[crane] = _combined(np.minimum, pushed, ceilings[crane])
    return [_until(path, timeline.makespan, crane * geometry.spacing) for crane, path in enumerate(paths)]


def _corners(geometry: Geometry, stop: Stop) -> list[_Corner]:
    margin = 0 if geometry.gantry else INSTANT
    room = stop.crane * geometry.spacing
    corners = []
    for time, x in geometry.corners(stop):
        within_stop = min(max(time, stop.start + margin), stop.end - margin)
        corners.append(_Corner(max(BEFORE_ALL, within_stop), x - room))
    return corners


def _in_order(route: _Route) -> _Route:
    """Facts may overlap. Then a corner is put off until the one before it."""
    ordered: _Route = []
    latest = BEFORE_ALL
    for corners in sorted(route, key=lambda corners: (corners[0].time, corners[-1].time)):
        ordered.append([])
        for time, place in corners:
            latest = max(latest, time)
            ordered[-1].append(_Corner(latest, place))
    return ordered


def _through(corners: list[_Corner]) -> CranePath:
    return CranePath(*np.array(corners).T)


def _just_in_time(route: _Route, pace: float, horizon: float) -> CranePath:
    points = list(route[0])
    for corners in route[1:]:
        last = points[-1]
        leaves = corners[0].time - abs(corners[0].place - last.place) * pace
        points += [_Corner(max(last.time, leaves), last.place), *corners]
    return _through([*points, _Corner(horizon, points[-1].place)])


def _ceiling(route: _Route, pace: float, horizon: float) -> CranePath:
    """Return the highest that the crane can be. Between two stops it goes up at full speed, and comes back down."""
    points: list[_Corner] = []
    for corners, following in zip(route, [*route[1:], None], strict=True):
        last = corners[-1]
        turns_at = horizon
        if following:
            due = following[0]
            turns_at = (last.time + due.time + (due.place - last.place) * pace) / 2
            turns_at = min(max(last.time, turns_at), due.time)
        points += [*corners, _Corner(turns_at, last.place + (turns_at - last.time) / pace)]
    return _through(points)


def _combined(choose: Callable[[Floats, Floats], Floats], one: CranePath, other: CranePath) -> CranePath:
    """Return the lower or the higher of two paths at each time, with a point wherever they cross."""
    times = np.union1d(one.times, other.times)
    apart = one.at(times) - other.at(times)
    before = np.flatnonzero(apart[:-1] * apart[1:] < 0)
    crossings = times[before] + np.diff(times)[before] * apart[before] / (apart[before] - apart[before + 1])
    times = np.union1d(times, crossings)
    return _without_idle_points(CranePath(times, choose(one.at(times), other.at(times))))


def _without_idle_points(path: CranePath) -> CranePath:
    """Drop the points in the middle of a standstill."""
    is_still = np.diff(path.places) == 0
    is_kept = np.concatenate([[True], ~(is_still[:-1] & is_still[1:]), [True]])
    return CranePath(path.times[is_kept], path.places[is_kept])


def _until(path: CranePath, makespan: int, room: int) -> CranePath:
    inner = path.times[(path.times > 0) & (path.times < makespan)]
    times = np.concatenate([[0], np.unique(inner), [makespan]])
    return CranePath(times / 1000, path.at(times) + room)
