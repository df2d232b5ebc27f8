"""Finds the events that a plan delays most: trucks that wait long, and trains that are finished too late."""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.layout import MODE_COUNT, TO_STORAGE, DayArrays, delivery_of, move_of, pickup_of

# These are milliseconds.
LONG_WAIT = 120_000  # A truck that is to wait for longer is delayed,
HORIZON = 3_600_000  # if it is expected within so long.

LATE_WEIGHT = 3  # A leg that ends in a reserve, or late, counts as a truck that waits so many times as long.


class Delays(NamedTuple):
    events: Array
    lengths: Array


def delays_in(day: DayArrays, legs: Array, now: int) -> Delays:
    """A leg that picks up and delivers counts for its pickup if that is pressing, since it could go to storage."""
    moves = legs["move"]
    jobs = moves // MODE_COUNT
    storing = move_of(jobs, TO_STORAGE)
    picks_up = moves % MODE_COUNT <= TO_STORAGE
    has_truck = day.moves["has_truck"]
    brings = picks_up & (has_truck[storing] == 1)
    releases = day.moves["release"][np.where(brings, storing, moves)]
    waits = legs["start"] - np.maximum(releases, now)
    is_waiting = (has_truck[moves] == 1) & (waits > LONG_WAIT) & (releases < now + HORIZON)
    dues = np.minimum(day.moves["due"], day.moves["reserve_from"])
    overruns = legs["end"] - dues[moves]
    is_late = overruns > 0
    for_pickup = np.where(is_late, picks_up & (legs["end"] > dues[storing]), brings)
    events = np.where(for_pickup, pickup_of(jobs), delivery_of(jobs))
    lengths = waits * is_waiting + LATE_WEIGHT * overruns * is_late
    return Delays(events[lengths > 0], lengths[lengths > 0])
