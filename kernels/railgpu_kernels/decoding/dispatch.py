"""From a plan to times: the one place where the kernels apply the rules."""

from railgpu_kernels.decoding.timing import clear_of, lane_of, travel
from railgpu_kernels.state.layout import NEVER, NONE, SWEPT, UNDONE, Array, Cost, Work, Yard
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
from railgpu_kernels.state.portable import int64, portable, uint64


@portable
def price_plan(yard: Yard, work: Work, plan: Array) -> Cost:
    """Load `plan` and dispatch it."""
    load_plan(yard, work, plan)
    return dispatch_fully(yard, work)


@portable
def dispatch_fully(yard: Yard, work: Work) -> Cost:
    """Dispatch, however long the cranes stand idle."""
    for crane in range(yard.crane_count):
        work.cranes[crane].patience = NEVER
    return dispatch(yard, work)


@portable
def dispatch(yard: Yard, work: Work) -> Cost:
    """Start the moves in turn, each as early as it can; fill in `work.end` and mark the re-handled moves.

    Costs NEVER if the cranes wait for each other in a circle, or one runs out of patience.
    """
    _line_up(yard, work)
    lateness, makespan, waiting, moved = 0, 0, yard.job_count, NONE
    while waiting > 0:
        crane = _next_crane(yard, work, moved)
        state = crane_state(work, crane)
        if state.turn == NEVER:
            return Cost(NEVER, NEVER)
        job = job_at(work, state.head)
        state.awaits = _awaited_crane(yard, work, job)
        start = _earliest_start(yard, work, crane, job) if state.awaits == NONE else NEVER
        # A crane's start is brought up to date only when it seems to be next; then another may be earlier after all.
        if start == NEVER or 0 <= state.turn < start:
            state.turn, moved = start, NONE
            continue
        state.idle += start - state.arrival
        if state.idle > state.patience:
            return Cost(NEVER, NEVER)
        end = _carry_out(yard, work, crane, job, start)
        lateness += max(0, end - yard.jobs[job].due)
        makespan = max(makespan, end)
        waiting, moved = waiting - 1, crane
    return Cost(lateness, makespan)


@portable
def _line_up(yard: Yard, work: Work) -> None:
    for job in range(yard.job_count):
        work.end[job] = UNDONE
    for crane in range(yard.crane_count):
        state, depot = work.cranes[crane], uint64(yard.job_count + crane)
        work.end[depot] = yard.jobs[depot].blocks_until
        state.head = depot_of(yard, work, crane)
        state.free = yard.jobs[depot].release
        state.idle = 0
        state.lowest_lane = state.highest_lane = lane_of(yard, wagon_at(yard, work, state.head), crane)
        state.awaits = NONE
        _advance(yard, work, crane)


@portable
def _advance(yard: Yard, work: Work, crane: int) -> None:
    """Send the crane from the move at its head to the next."""
    state = crane_state(work, crane)
    done, following = move_at(work, state.head), move_at(work, state.head + 1)
    state.lane = lane_of(yard, int64(yard.moves[done].wagon), crane)
    state.lowest_lane, state.highest_lane = min(state.lowest_lane, state.lane), max(state.highest_lane, state.lane)
    state.head += 1
    state.arrival = state.free + travel(yard, done, following) if following < 2 * yard.job_count else NEVER
    state.turn = _turn_of(yard, work, crane, following)


@portable
def _turn_of(yard: Yard, work: Work, crane: int, move: int) -> int:
    courtesy = int64(work.courtesy[move >> 1])
    if is_swept(courtesy) and move < 2 * yard.job_count:
        return sweep_rank(courtesy, lane_of(yard, int64(yard.moves[move].wagon), crane))
    return max(crane_state(work, crane).arrival, yard.jobs[move >> 1].release)


@portable
def _next_crane(yard: Yard, work: Work, moved: int) -> int:
    """The crane whose turn it is, after waking those that awaited the crane which has just `moved`."""
    first, turn = 0, NEVER
    for crane in range(yard.crane_count):
        state = work.cranes[crane]
        if state.awaits == moved and moved != NONE:
            state.awaits, state.turn = NONE, _turn_of(yard, work, crane, move_at(work, state.head))
        if state.turn < turn:
            first, turn = crane, state.turn
    return first


@portable
def _awaited_crane(yard: Yard, work: Work, job: int) -> int:
    """A crane that has to make a move before `job` can start, or NONE."""
    for tie in range(yard.jobs[job].first_tie, yard.jobs[job].first_follower):
        leader = int64(yard.ties[uint64(tie)])
        if work.end[leader] == UNDONE:
            return crane_of(work, leader)
    courtesy = int64(work.courtesy[job])
    return crane_of(work, courtesy) if courtesy < SWEPT and work.end[courtesy] == UNDONE else NONE


@portable
def _earliest_start(yard: Yard, work: Work, crane: int, job: int) -> int:
    """When `job` can start, after all the moves dispatched so far."""
    facts = yard.jobs[job]
    start = max(crane_state(work, crane).arrival, facts.release)
    if facts.partner != NONE:
        start = max(start, work.end[uint64(facts.partner)])
    for tie in range(facts.first_tie, facts.first_follower):
        start = max(start, work.end[yard.ties[uint64(tie)]])
    lane = lane_of(yard, int64(yard.moves[2 * job].wagon), crane)
    for other in range(yard.crane_count):
        if other != crane:
            start = clear_of(yard, work, other, 1 if other > crane else -1, lane, start)
    return start


@portable
def _carry_out(yard: Yard, work: Work, crane: int, job: int, start: int) -> int:
    """Make the move, re-handled if its pair's inbound is the first to go, and return its end."""
    facts, state = yard.jobs[job], crane_state(work, crane)
    move = 2 * job
    if facts.partner != NONE and (work.end[uint64(facts.partner)] == UNDONE) == (facts.inbound == 1):
        move += 1
    work.sequence[uint64(state.head)] = move
    state.free = work.end[job] = start + yard.moves[move].duration
    _advance(yard, work, crane)
    return state.free
