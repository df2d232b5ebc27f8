"""How long a crane travels, and how long it waits for the others.

    travel = max(|Δwagon| · wagon time, |Δrow| · track time)
    depth  = wagon − wagon' + (k' − k) · spacing,   for cranes k < k'

Two moves of positive depth are parted by depth · clearing time: the rule of Bierwirth and Meisel (2009), or with no
spacing and no clearing time the paper's Eq. 7.
"""

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.state.layout import Arrays, Work
from railgpu_kernels.state.plans import crane_state, job_at, wagon_at


@portable
def travel(arrays: Arrays, last: int, following: int) -> int:
    """Empty travel from one move to the next. A depot that follows is the route's end, which costs nothing."""
    origin, target = arrays.moves[uint64(last)], arrays.moves[uint64(following)]
    gantry = abs(int64(origin.wagon) - int64(target.wagon)) * arrays.wagon_time
    trolley = abs(int64(origin.drop) - int64(target.pick))
    return max(gantry, trolley) if following < 2 * arrays.job_count else 0


@portable
def lane_of(arrays: Arrays, wagon: int, crane: int) -> int:
    """The wagon less the room that the lower cranes need: two moves clash if the lower crane's has the higher lane."""
    return wagon - crane * arrays.spacing


@portable
def clear_of(arrays: Arrays, work: Work, other: int, side: int, lane: int, start: int) -> int:
    """The first time from `start` on when crane `other`, above (side 1) or below (−1), has left `lane` free.

    End plus depth × clearing time never falls along a route, as the crane has to travel the difference. So the
    search runs backwards, and stops at the first move that is in the way or too early to matter.
    """
    state = crane_state(work, other)
    ever_in_the_way = lane > state.lowest_lane if side == 1 else lane < state.highest_lane
    if not ever_in_the_way or state.free + side * (lane - state.lane) * arrays.clearing_time <= start:
        return start
    position = state.head - 1
    while True:
        job = job_at(work, position)
        depth = side * (lane - lane_of(arrays, wagon_at(arrays, work, position), other))
        clear = work.end[job] + depth * arrays.clearing_time
        if clear > start and depth > 0:
            return clear
        if clear <= start or job >= arrays.job_count:
            return start
        position -= 1
