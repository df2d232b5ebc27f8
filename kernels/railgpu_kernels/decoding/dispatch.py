"""From a plan to times: the one place where the kernels apply the rules.

It is a serial schedule generation scheme (Kolisch 1996): the moves are taken in turn, and each starts at

    max(its crane's arrival, its release, the ends of its partner and predecessors, when the other cranes are clear).

The cost is (Σ max(0, end − due), max end).
"""

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.portable import int64, portable, uint64
from railgpu_kernels.decoding.timing import clear_of, lane_of, travel
from railgpu_kernels.state.layout import NEVER, NONE, SWEPT, UNDONE, Arrays, Cost, Work
from railgpu_kernels.state.plans import (
    crane_of,
    crane_state,
    depot_of,
    is_swept,
    job_at,
    load_plan,
    move_at,
    sweep_rank,
    wagon_at,
)


@portable
def evaluate_plan(arrays: Arrays, work: Work, plan: Array) -> Cost:
    """Load `plan` and dispatch it."""
    load_plan(arrays, work, plan)
    return dispatch_fully(arrays, work)


@portable
def dispatch_fully(arrays: Arrays, work: Work) -> Cost:
    """Dispatch, however long the cranes stand idle."""
    for crane in range(arrays.crane_count):
        work.cranes[crane].idle_limit = NEVER
    return dispatch(arrays, work)


@portable
def dispatch(arrays: Arrays, work: Work) -> Cost:
    return dispatch_cranes(arrays, work, 0, arrays.crane_count)


@portable
def dispatch_cranes(arrays: Arrays, work: Work, low: int, high: int) -> Cost:
    """Start the moves of the cranes from `low` up to `high`; fill in `work.end` and mark the re-handled moves.

    Costs NEVER if the cranes wait for each other in a circle, or one idles beyond its `idle_limit`.
    """
    _line_up(arrays, work, low, high)
    lateness, makespan, moved = 0, 0, NONE
    waiting = depot_of(arrays, work, high) - depot_of(arrays, work, low) - (high - low)
    while waiting > 0:
        crane = _next_crane(arrays, work, low, high, moved)
        state = crane_state(work, crane)
        if state.turn == NEVER:
            return Cost(NEVER, NEVER)
        job = job_at(work, state.head)
        state.awaits = _awaited_crane(arrays, work, job)
        start = _earliest_start(arrays, work, low, high, crane, job) if state.awaits == NONE else NEVER
        # A crane's start is brought up to date only when it seems to be next; then another may be earlier after all.
        if start == NEVER or 0 <= state.turn < start:
            state.turn, moved = start, NONE
            continue
        state.idle += start - state.arrival
        if state.idle > state.idle_limit:
            return Cost(NEVER, NEVER)
        end = _carry_out(arrays, work, crane, job, start)
        lateness += max(0, end - arrays.jobs[job].due)
        makespan = max(makespan, end)
        waiting, moved = waiting - 1, crane
    return Cost(lateness, makespan)


@portable
def _line_up(arrays: Arrays, work: Work, low: int, high: int) -> None:
    for position in range(depot_of(arrays, work, low), depot_of(arrays, work, high)):
        work.end[job_at(work, position)] = UNDONE
    for crane in range(low, high):
        state, depot = crane_state(work, crane), uint64(arrays.job_count + crane)
        work.end[depot] = arrays.jobs[depot].blocks_until
        state.head = depot_of(arrays, work, crane)
        state.free = arrays.jobs[depot].release
        state.idle = 0
        state.lowest_lane = state.highest_lane = lane_of(arrays, wagon_at(arrays, work, state.head), crane)
        state.awaits = NONE
        _advance(arrays, work, crane)


@portable
def _advance(arrays: Arrays, work: Work, crane: int) -> None:
    """Send the crane from the move at its head to the next."""
    state = crane_state(work, crane)
    done, following = move_at(work, state.head), move_at(work, state.head + 1)
    state.lane = lane_of(arrays, int64(arrays.moves[done].wagon), crane)
    state.lowest_lane, state.highest_lane = min(state.lowest_lane, state.lane), max(state.highest_lane, state.lane)
    state.head += 1
    state.arrival = state.free + travel(arrays, done, following) if following < 2 * arrays.job_count else NEVER
    state.turn = _turn_of(arrays, work, crane, following)


@portable
def _turn_of(arrays: Arrays, work: Work, crane: int, move: int) -> int:
    priority = int64(work.priority[move >> 1])
    if is_swept(priority) and move < 2 * arrays.job_count:
        return sweep_rank(priority, lane_of(arrays, int64(arrays.moves[move].wagon), crane))
    return max(crane_state(work, crane).arrival, arrays.jobs[move >> 1].release)


@portable
def _next_crane(arrays: Arrays, work: Work, low: int, high: int, moved: int) -> int:
    """The crane whose turn it is, after waking those that awaited the crane which has just `moved`."""
    first, turn = 0, NEVER
    for crane in range(low, high):
        state = crane_state(work, crane)
        if state.awaits == moved and moved != NONE:
            state.awaits, state.turn = NONE, _turn_of(arrays, work, crane, move_at(work, state.head))
        if state.turn < turn:
            first, turn = crane, state.turn
    return first


@portable
def _awaited_crane(arrays: Arrays, work: Work, job: int) -> int:
    """A crane that has to make a move before `job` can start, or NONE."""
    for entry in range(arrays.jobs[job].first_predecessor, arrays.jobs[job].first_successor):
        predecessor = int64(arrays.precedences[uint64(entry)])
        if work.end[predecessor] == UNDONE:
            return crane_of(work, predecessor)
    priority = int64(work.priority[job])
    return crane_of(work, priority) if priority < SWEPT and work.end[priority] == UNDONE else NONE


@portable
def _earliest_start(arrays: Arrays, work: Work, low: int, high: int, crane: int, job: int) -> int:
    """When `job` can start, after all the moves dispatched so far."""
    facts = arrays.jobs[job]
    start = max(crane_state(work, crane).arrival, facts.release)
    if facts.partner != NONE:
        start = max(start, work.end[uint64(facts.partner)])
    for entry in range(facts.first_predecessor, facts.first_successor):
        start = max(start, work.end[arrays.precedences[uint64(entry)]])
    lane = lane_of(arrays, int64(arrays.moves[2 * job].wagon), crane)
    for other in range(low, high):
        if other != crane:
            start = clear_of(arrays, work, other, 1 if other > crane else -1, lane, start)
    return start


@portable
def _carry_out(arrays: Arrays, work: Work, crane: int, job: int, start: int) -> int:
    """Make the move, re-handled if its pair's inbound is the first to go, and return its end."""
    facts, state = arrays.jobs[job], crane_state(work, crane)
    move = 2 * job
    if facts.partner != NONE and (work.end[uint64(facts.partner)] == UNDONE) == (facts.inbound == 1):
        move += 1
    work.sequence[uint64(state.head)] = move
    state.free = work.end[job] = start + arrays.moves[move].duration
    _advance(arrays, work, crane)
    return state.free
