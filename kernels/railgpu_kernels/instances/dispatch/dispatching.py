"""Gives each move of a plan its time. This is the one place where the kernels apply all the rules of an instance.

It is a serial schedule generation scheme (Kolisch 1996). The moves are taken one after the other, and each starts at

    max(its crane's arrival, its release, the ends of its partner and predecessors, when the other cranes are clear).

The score is (Σ max(0, end − due), max end).
"""

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.core.values import NEVER, NONE, Score
from railgpu_kernels.instances.dispatch.layout import (
    DOWNWARD,
    PLAIN,
    REHANDLED,
    SWEPT,
    UNDONE,
    WAY_BACK,
    Arrays,
    Work,
    job_of,
    move_of,
)
from railgpu_kernels.instances.dispatch.routes import (
    crane_of,
    crane_state,
    depot_position,
    is_depot,
    job_at,
    load_plan,
    move_at,
    wagon_at,
)
from railgpu_kernels.instances.dispatch.travel import ABOVE, BELOW, clear_of, offset_of, travel

# The ranks of swept jobs lie around these, so that the way out comes first, and both before any time.
RANK_ON_WAY_OUT = -(1 << 50)
RANK_ON_WAY_BACK = RANK_ON_WAY_OUT + (1 << 41)


@portable
def evaluate_plan(arrays: Arrays, work: Work, plan: Array) -> Score:
    """Load the plan into `work`, and dispatch it."""
    load_plan(arrays, work, plan)
    return dispatch(arrays, work)


@portable
def dispatch(arrays: Arrays, work: Work) -> Score:
    """Fill in `work.end`, give each move its mode, and return the score. It is NEVER if cranes wait in a circle."""
    _line_up(arrays, work)
    lateness = 0
    makespan = 0
    moved = NONE
    jobs_left = arrays.job_count
    while jobs_left > 0:
        crane = _next_crane(arrays, work, moved)
        state = crane_state(work, crane)
        if state.rank == NEVER:
            return Score(NEVER, NEVER)
        job = job_at(work, state.next_position)
        state.awaits = _awaited_crane(arrays, work, job)
        start = NEVER
        if state.awaits == NONE:
            start = _earliest_start(arrays, work, crane, job)
        # A crane's start is brought up to date only when it seems to be next. Then another may be earlier after all.
        if start == NEVER or 0 <= state.rank < start:
            state.rank = start
            moved = NONE
            continue
        end = _carry_out(arrays, work, crane, job, start)
        lateness += max(0, end - arrays.jobs[job].due)
        makespan = max(makespan, end)
        jobs_left -= 1
        moved = crane
    return Score(lateness, makespan)


@portable
def _line_up(arrays: Arrays, work: Work) -> None:
    """Put every crane at its depot, with all jobs still to do."""
    for job in range(arrays.job_count):
        work.end[job] = UNDONE
    for crane in range(arrays.crane_count):
        depot = uint64(arrays.job_count + crane)
        work.end[depot] = arrays.jobs[depot].blocks_until
        state = crane_state(work, crane)
        state.next_position = depot_position(arrays, work, crane)
        state.free = arrays.jobs[depot].release
        state.lowest_offset = offset_of(arrays, wagon_at(arrays, work, state.next_position), crane)
        state.highest_offset = state.lowest_offset
        state.awaits = NONE
        _advance(arrays, work, crane)


@portable
def _advance(arrays: Arrays, work: Work, crane: int) -> None:
    """Send the crane from the move that it has just made to its next."""
    state = crane_state(work, crane)
    done = move_at(work, state.next_position)
    following = move_at(work, state.next_position + 1)
    state.offset = offset_of(arrays, int64(arrays.moves[done].wagon), crane)
    state.lowest_offset = min(state.lowest_offset, state.offset)
    state.highest_offset = max(state.highest_offset, state.offset)
    state.next_position += 1
    state.arrival = state.free + travel(arrays, done, following)
    if is_depot(arrays, job_of(following)):
        state.arrival = NEVER
    state.rank = _rank_of(arrays, work, crane, following)


@portable
def _rank_of(arrays: Arrays, work: Work, crane: int, move: int) -> int:
    """Return the rank of a crane whose next move that is."""
    job = job_of(move)
    priority = int64(work.priority[job])
    is_swept = SWEPT <= priority <= SWEPT + DOWNWARD + WAY_BACK
    if not is_swept or is_depot(arrays, job):
        return max(crane_state(work, crane).arrival, arrays.jobs[job].release)
    offset = offset_of(arrays, int64(arrays.moves[move].wagon), crane)
    if priority & DOWNWARD:
        offset = -offset
    if priority & WAY_BACK:
        return RANK_ON_WAY_BACK + offset
    return RANK_ON_WAY_OUT + offset


@portable
def _next_crane(arrays: Arrays, work: Work, moved: int) -> int:
    """Return the crane with the least rank. Those that awaited the crane which has just `moved` get theirs back."""
    first = 0
    least_rank = NEVER
    for crane in range(arrays.crane_count):
        state = crane_state(work, crane)
        if state.awaits == moved and moved != NONE:
            state.awaits = NONE
            state.rank = _rank_of(arrays, work, crane, move_at(work, state.next_position))
        if state.rank < least_rank:
            first = crane
            least_rank = state.rank
    return first


@portable
def _awaited_crane(arrays: Arrays, work: Work, job: int) -> int:
    """Return a crane that has to make a move before the job can start, or NONE."""
    for entry in range(arrays.jobs[job].first_predecessor, arrays.jobs[job].first_successor):
        predecessor = int64(arrays.precedences[uint64(entry)])
        if work.end[predecessor] == UNDONE:
            return crane_of(work, predecessor)
    priority = int64(work.priority[job])
    names_a_job = priority < SWEPT
    if names_a_job and work.end[priority] == UNDONE:
        return crane_of(work, priority)
    return NONE


@portable
def _earliest_start(arrays: Arrays, work: Work, crane: int, job: int) -> int:
    """Return when the job can start, after all the moves that have been dispatched so far."""
    details = arrays.jobs[job]
    start = max(crane_state(work, crane).arrival, details.release)
    if details.partner != NONE:
        start = max(start, work.end[uint64(details.partner)])
    for entry in range(details.first_predecessor, details.first_successor):
        start = max(start, work.end[arrays.precedences[uint64(entry)]])
    offset = offset_of(arrays, int64(arrays.moves[move_of(job, PLAIN)].wagon), crane)
    for other in range(crane):
        start = clear_of(arrays, work, other, BELOW, offset, start)
    for other in range(crane + 1, arrays.crane_count):
        start = clear_of(arrays, work, other, ABOVE, offset, start)
    return start


@portable
def _carry_out(arrays: Arrays, work: Work, crane: int, job: int, start: int) -> int:
    """Make the move and return its end. Both jobs of a slot are re-handled if the inbound one goes first."""
    details = arrays.jobs[job]
    move = move_of(job, PLAIN)
    if details.partner != NONE:
        goes_first = work.end[uint64(details.partner)] == UNDONE
        if goes_first == (details.inbound == 1):
            move = move_of(job, REHANDLED)
    end = start + arrays.moves[move].duration
    work.end[job] = end
    state = crane_state(work, crane)
    work.sequence[uint64(state.next_position)] = move
    state.free = end
    _advance(arrays, work, crane)
    return end
