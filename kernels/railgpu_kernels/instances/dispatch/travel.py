"""How long a crane travels, and how long it waits for the others.

    travel = max(|Δwagon| × wagon time, |Δrow| × track time)
    depth  = wagon − wagon' + (k' − k) × spacing,   for cranes k < k'

Two moves of positive depth are in each other's way, and must be parted by depth × clearing time. That is the rule of
Bierwirth and Meisel (2009), or with no spacing and no clearing time the paper's Eq. 7.
"""

from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.instances.dispatch.layout import Arrays, Work, job_of
from railgpu_kernels.instances.dispatch.routes import crane_state, is_depot, job_at, wagon_at

# The side on which another crane is.
BELOW = -1
ABOVE = 1


@portable
def travel(arrays: Arrays, last: int, following: int) -> int:
    """Return the empty travel from one move to the next. A depot that follows ends the route, and costs nothing."""
    origin = arrays.moves[uint64(last)]
    target = arrays.moves[uint64(following)]
    gantry = abs(int64(origin.wagon) - int64(target.wagon)) * arrays.wagon_time
    trolley = abs(int64(origin.drop) - int64(target.pick))
    if is_depot(arrays, job_of(following)):
        return 0
    return max(gantry, trolley)


@portable
def offset_of(arrays: Arrays, wagon: int, crane: int) -> int:
    """Return the wagon less the room that the lower cranes need. The depth of two moves is their difference in this."""
    return wagon - crane * arrays.spacing


@portable
def clear_of(arrays: Arrays, work: Work, other: int, side: int, offset: int, start: int) -> int:
    """Return the first time from `start` on at which the `other` crane, on that side, has left the offset free.

    End plus depth × clearing time never falls along a route, as the crane has to travel the difference. So the
    search runs backwards, and stops at the first move that is in the way or too early to matter.
    """
    state = crane_state(work, other)
    if side == ABOVE and offset <= state.lowest_offset:
        return start
    if side == BELOW and offset >= state.highest_offset:
        return start
    if state.free + side * (offset - state.offset) * arrays.clearing_time <= start:
        return start
    position = state.next_position - 1
    while True:
        job = job_at(work, position)
        depth = side * (offset - offset_of(arrays, wagon_at(arrays, work, position), other))
        clear = work.end[job] + depth * arrays.clearing_time
        if clear > start and depth > 0:
            return clear
        if clear <= start or is_depot(arrays, job):
            return start
        position -= 1
