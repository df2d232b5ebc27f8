"""Where an idle crane should wait: in the middle of the trucks that may come next for it."""

import numpy as np

from railgpu.dispatching.arrivals import Arrivals
from railgpu.dispatching.live_day import LiveDay
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.days.layout import MODE_COUNT, delivery_of, pickup_of

SOON = 180_000  # Milliseconds. A truck counts by its chance of coming within so long.
MOST_LEGS = 150  # So many of the plan's are looked at.


def likeliest_pick(live: LiveDay, arrivals: Arrivals, legs: Array, crane: int, now: int) -> int | None:
    """Return the position in the plan of the leg at whose pick the crane has the least way to go, on average.

    That is the weighted median of its legs for trucks that have not come. It is None if no truck is near.
    """
    front = legs[:MOST_LEGS]
    own = np.flatnonzero(front["crane"] == crane)[1:]
    moves = front["move"][own]
    own = own[live.encoded.arrays.moves["has_truck"][moves] == 1]
    jobs = front["move"][own] // MODE_COUNT
    events = np.where(arrivals.is_awaited[pickup_of(jobs)], pickup_of(jobs), delivery_of(jobs))
    chances = arrivals.chances(events, now, SOON) * arrivals.is_awaited[events]
    if not chances.any():
        return None
    by_place = np.argsort(front["pick"][own], kind="stable")
    running = np.cumsum(chances[by_place])
    return int(own[by_place[np.searchsorted(running, running[-1] / 2)]])
