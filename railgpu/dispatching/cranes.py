"""Where and when each crane is free, as far as is known. Times and places are the kernels'."""

from collections.abc import Collection, Sequence

from railgpu.dispatching.live_day import LiveDay
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import job_of


def crane_starts(
    live: LiveDay, positions: Sequence[tuple[float, float]], broken: Collection[int], repair: int, now: int
) -> Array:
    """Return the legs with which a plan begins. A crane that is broken is expected back after the time `repair`."""
    scale = live.encoded.scale
    breaks = live.encoded.arrays.breaks
    starts = live.encoded.crane_starts.copy()
    for crane, (start, (x, y)) in enumerate(zip(starts, positions, strict=True)):
        gantry = live.problem.cranes[crane]
        free = max(now, gantry.ready)
        if begun := live.under_way.get(crane):
            handling = live.problem.transfers[job_of(int(begun.leg["move"]))].handling
            for field in ("pick", "drop", "drop_y"):
                start[field] = begun.leg[field]
            start["start"] = begun.start + handling // 2
            free = max(free, begun.end)
        else:
            place = scale.along(min(max(round(x), gantry.lowest), gantry.highest))
            start["pick"] = place
            start["drop"] = place
            start["drop_y"] = scale.across(round(y))
        if crane in broken:
            free += repair
        pause = int(start["next_break"])
        while pause != NONE and breaks["start"][pause] <= free:
            free = max(free, int(breaks["end"][pause]))
            pause = int(breaks["next"][pause])
        start["end"] = free
        start["next_break"] = pause
    return starts
