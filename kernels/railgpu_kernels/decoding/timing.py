"""How long a crane travels, and how long it waits for the others."""

from railgpu_kernels.state.layout import Work, Yard
from railgpu_kernels.state.plans import crane_state, job_at, wagon_at
from railgpu_kernels.state.portable import int64, portable, uint64


@portable
def travel(yard: Yard, last: int, following: int) -> int:
    """Empty travel from one move to the next. A depot that follows is the route's end, which costs nothing."""
    origin, target = yard.moves[uint64(last)], yard.moves[uint64(following)]
    gantry = abs(int64(origin.wagon) - int64(target.wagon)) * yard.wagon_time
    trolley = abs(int64(origin.drop) - int64(target.pick))
    return max(gantry, trolley) if following < 2 * yard.job_count else 0


@portable
def lane_of(yard: Yard, wagon: int, crane: int) -> int:
    """The wagon less the room that the lower cranes need: two moves clash if the lower crane's has the higher lane."""
    return wagon - crane * yard.spacing


@portable
def clear_of(yard: Yard, work: Work, other: int, side: int, lane: int, start: int) -> int:
    """The first time from `start` on when crane `other`, above (side 1) or below (−1), has left `lane` free.

    End plus depth × clearing time never falls along a route, as the crane has to travel the difference. So the
    search runs backwards, and stops at the first move that is in the way or too early to matter.
    """
    state = crane_state(work, other)
    ever_in_the_way = lane > state.lowest_lane if side == 1 else lane < state.highest_lane
    if not ever_in_the_way or state.free + side * (lane - state.lane) * yard.clearing_time <= start:
        return start
    position = state.head - 1
    while True:
        job = job_at(work, position)
        depth = side * (lane - lane_of(yard, wagon_at(yard, work, position), other))
        clear = work.end[job] + depth * yard.clearing_time
        if clear > start and depth > 0:
            return clear
        if clear <= start or job >= yard.job_count:
            return start
        position -= 1
