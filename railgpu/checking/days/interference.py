"""Whether a day's cranes keep out of each other's way."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import Stop

CORNERS = 4  # Of each stop.
ENDLESS = 2**61


class Corners(NamedTuple):
    """Of a crane's stops. A place is the gantry's time from 0, less that of the room for the lower cranes."""

    times: NDArray[np.int64]
    places: NDArray[np.int64]


def _corners_of(geometry: Geometry, route: list[Stop]) -> Corners:
    times, xs = np.array([corner for stop in route for corner in geometry.corners(stop)]).T
    room = route[0].crane * geometry.spacing * geometry.gantry
    return Corners(times.astype(np.int64), np.rint(xs * geometry.gantry).astype(np.int64) - room)


def clashes(geometry: Geometry, routes: list[list[Stop]]) -> Iterator[tuple[Stop, Stop, int]]:
    """Yield the stops of a lower and a higher crane that are in each other's way, and when that is.

    Each route must be possible by itself. Paths are straight between corners, so two come too near, if at all, at a
    corner of one of them.
    """
    corners = [_corners_of(geometry, route) for route in routes]
    for low, high in combinations(range(len(routes)), 2):
        found = {(theirs, own): time for own, theirs, time in _overstepping(corners[high], corners[low], 1)}
        found |= {(own, theirs): time for own, theirs, time in _overstepping(corners[low], corners[high], -1)}
        for (lower, higher), time in sorted(found.items()):
            yield routes[low][lower], routes[high][higher], time


def _overstepping(own: Corners, other: Corners, side: int) -> Iterator[tuple[int, int, int]]:
    """Find the own corners that the other crane cannot be clear of, since it has just been, or will be, too far up.

    With `side` −1 the other is the higher crane, seen in a mirror. It yields the two stops' indexes, and the time.
    """
    times = np.append(other.times, ENDLESS)
    places = side * np.append(other.places, 0)
    after = np.searchsorted(times, own.times, "right")
    before = np.maximum(after - 1, 0)
    # Within a stop the other's path is fixed. Between two, it may go down at full speed, and come up just in time.
    is_within_stop = after % CORNERS != 0
    slope = np.where(is_within_stop, np.sign(places[after] - places[before]), -1)
    lowest_since = places[before] + slope * (own.times - times[before])
    lowest_until = places[after] - (times[after] - own.times)
    for corner in np.flatnonzero(np.maximum(lowest_since, lowest_until) > side * own.places).tolist():
        theirs = before[corner] if lowest_since[corner] >= lowest_until[corner] else after[corner]
        yield corner // CORNERS, int(theirs) // CORNERS, int(own.times[corner])
