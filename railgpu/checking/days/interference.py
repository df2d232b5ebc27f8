"""Whether a day's cranes keep out of each other's way."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railgpu.checking.days.geometry import Geometry, Stop

CORNERS = 4  # of a stop: it starts, the gantry sets off, the gantry arrives, and it ends
ENDLESS = 2**61


class Corners(NamedTuple):
    """Of a crane's stops. A place is the gantry's time from 0, less that of the room for the lower cranes."""

    times: NDArray[np.int64]
    places: NDArray[np.int64]


def corners_of(geometry: Geometry, route: list[Stop]) -> Corners:
    pace, room = geometry.gantry, route[0].crane * geometry.gap * geometry.gantry
    rows = [
        (s.start, s.end, round(s.origin[0] * pace) - room, round(s.target[0] * pace) - room, s.handling) for s in route
    ]
    start, end, origin, target, handling = np.array(rows).T
    times = np.stack([start, start + handling // 2, start + handling // 2 + abs(target - origin), end], 1)
    return Corners(times.ravel(), np.stack([origin, origin, target, target], 1).ravel())


def clashes(geometry: Geometry, routes: list[list[Stop]]) -> Iterator[tuple[Stop, Stop, int]]:
    """The stops of a lower and a higher crane that are in each other's way, and when. Each route can be driven alone.

    Paths are straight between corners, so two come too near, if at all, at a corner of one of them.
    """
    corners = [corners_of(geometry, route) for route in routes]
    for low, high in combinations(range(len(routes)), 2):
        found = {(theirs, own): time for own, theirs, time in _overstepping(corners[high], corners[low], 1)}
        found |= {(own, theirs): time for own, theirs, time in _overstepping(corners[low], corners[high], -1)}
        for (lower, higher), time in sorted(found.items()):
            yield routes[low][lower], routes[high][higher], time


def _overstepping(own: Corners, other: Corners, side: int) -> Iterator[tuple[int, int, int]]:
    """The own corners that the other crane cannot be clear of, since it has just been, or is about to be, too far up.

    With `side` −1 it is the higher one, seen in a mirror. Yields the two stops, and the time.
    """
    times, places = np.append(other.times, ENDLESS), side * np.append(other.places, 0)
    after = np.searchsorted(times, own.times, "right")
    before = np.maximum(after - 1, 0)
    since, until = own.times - times[before], times[after] - own.times
    is_within = after % CORNERS != 0
    slope = np.where(is_within, np.sign(places[after] - places[before]), -1)
    from_before, from_after = places[before] + slope * since, places[after] - until
    for corner in np.flatnonzero(np.maximum(from_before, from_after) > side * own.places).tolist():
        theirs = before[corner] if from_before[corner] >= from_after[corner] else after[corner]
        yield corner // CORNERS, int(theirs) // CORNERS, int(own.times[corner])
