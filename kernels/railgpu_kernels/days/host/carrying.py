"""Adds a container's next leg to a list that is being built, after all the digs that it takes.

What stands on the container is dug out first. If there is no room where it is to go, other containers make room. All
these *steps* are tried out on the stacks, and become legs only if every one of them is possible.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.choosing import choice_at, choice_count, nearest_choice
from railgpu_kernels.days.host.appending import append_leg, crane_for
from railgpu_kernels.days.host.destinations import (
    AS_USUAL,
    TO_DIG_AHEAD,
    TO_PASS_ON,
    Destination,
    Request,
    aim_of,
    allowed_places,
    best_destination,
    may_go_to,
    may_stand_on,
    pick_for,
    trial_leg,
)
from railgpu_kernels.days.host.stacks import (
    MOST_STEPS,
    Stacks,
    Whereabouts,
    any_top_of,
    lift,
    next_move,
    put,
    ready_for,
    top_of,
    whereabouts_of,
)
from railgpu_kernels.days.layout import delivery_of, mode_for, move_of, needs_crane, pickup_of
from railgpu_kernels.days.stays import UNCHOSEN
from railgpu_kernels.days.window import Window, WindowWork, leg_of, move_row

MOST_CLEARINGS = 12  # So many spots are tried in making room for one container.


class Clearing(NamedTuple):
    """A spot that is being cleared for a container that has found no room."""

    spot: int
    rank: int  # Spots are tried in the order of this.
    tries: int  # With this one.
    kept_steps: int  # Those before it began.


@portable
def carry(window: Window, work: WindowWork, stacks: Stacks, request: Request, delivers_until: int) -> bool:
    """Return false, with nothing changed, if it cannot be done now. Otherwise `stacks.steps` has the new legs.

    A container in the way is taken straight to its truck or train, if that is ready by `delivers_until`.
    """
    day = window.day
    tally = stacks.tally[0]
    tally.step_count = 0
    spot = int64(stacks.containers[request.job].spot)
    clearing = Clearing(NONE, NONE, 0, 0)
    while True:
        top = request
        if spot != NONE and top_of(day, stacks, spot) != request.job:
            top = _dig(window, work, stacks, top_of(day, stacks, spot), request.crane, delivers_until)
        step = top
        if clearing.spot != NONE:
            step = _next_in_clearing(window, work, stacks, top, clearing.spot)
        if step.job == NONE or not _take_step(window, work, stacks, step):
            _undo_steps(window, stacks, clearing.kept_steps)
            clearing = _next_clearing(window, work, stacks, top, clearing)
            if clearing.spot == NONE:
                tally.homeless = request.job if top.job == NONE else top.job
                _undo_steps(window, stacks, 0)
                return False
        elif step.job == request.job:
            break
        elif step.job == top.job:
            clearing = Clearing(NONE, NONE, 0, int64(tally.step_count))
    for taken in stacks.steps[: tally.step_count]:
        _append(window, work, stacks, taken)
    return True


@portable
def can_be_dug(window: Window, work: WindowWork, stacks: Stacks, job: int) -> bool:
    if stacks.containers[job].is_settled:
        return not window.day.jobs[job].must_stay_put
    return ready_for(window, work, stacks, job, window.day.moves[next_move(stacks, job, False)]) < NEVER


@portable
def _dig(window: Window, work: WindowWork, stacks: Stacks, job: int, crane: int, delivers_until: int) -> Request:
    """Return the request that gets the job's container off its spot. Its job is NONE if it cannot be moved."""
    spot = int64(stacks.containers[job].spot)
    x = int64(window.day.spots[spot].x)
    is_final = stacks.containers[job].is_settled == 1
    final = window.day.moves[next_move(stacks, job, True)]
    leaves_the_yard = choice_count(final) == 0 and not final.needs_spot
    if leaves_the_yard and crane_for(window, x, int64(final.drop), crane) != NONE:
        is_final |= ready_for(window, work, stacks, job, final) <= delivers_until
    movable = job if can_be_dug(window, work, stacks, job) else NONE
    return Request(movable, is_final, crane, x, int64(UNCHOSEN), int64(NONE), int64(AS_USUAL), spot, int64(NONE))


@portable
def _next_in_clearing(window: Window, work: WindowWork, stacks: Stacks, request: Request, spot: int) -> Request:
    """Return the dig of a container that is in the way on that spot, or else the request itself with that spot."""
    job, is_final, crane, wanted, _, truck, reason, avoided, also_avoided = request
    if may_stand_on(window, stacks, request, spot):
        return Request(job, is_final, crane, wanted, spot, truck, reason, avoided, also_avoided)
    in_the_way = any_top_of(window.day, stacks, spot)
    dig = _dig(window, work, stacks, in_the_way, crane, int64(-NEVER))
    own_spot = int64(stacks.containers[job].spot)
    return Request(dig.job, dig.is_final, crane, dig.wanted, dig.spot, dig.truck, dig.reason, own_spot, spot)


@portable
def _take_step(window: Window, work: WindowWork, stacks: Stacks, request: Request) -> bool:
    """Move a container that is on top to the best place, if there is any."""
    origin = whereabouts_of(window, work, stacks, request.job)
    lift(window.day, stacks, request.job)
    destination = best_destination(window, work, stacks, request, origin)
    put(window.day, stacks, request.job, origin.spot)
    return destination.price < NEVER and _note_step(window, stacks, request, origin, destination)


@portable
def _note_step(window: Window, stacks: Stacks, request: Request, origin: Whereabouts, place: Destination) -> bool:
    tally = stacks.tally[0]
    pick = pick_for(request, origin, place.x)
    crane = crane_for(window, pick, place.x, request.crane)
    room = window.day.most_legs - tally.size
    if origin.y != NONE:
        room -= window.day.job_count  # A train must always be able to leave.
    if tally.step_count >= min(MOST_STEPS, room) or crane == NONE:
        return False
    container = stacks.containers[request.job]
    step = stacks.steps[tally.step_count]
    tally.step_count += 1
    step.job = request.job
    step.crane = crane
    step.pick = pick
    step.pick_y = origin.y
    step.pick_spot = origin.spot
    step.drop = place.x
    step.drop_y = place.y
    step.drop_spot = place.spot
    step.is_final = request.is_final
    step.was_settled = container.is_settled
    lift(window.day, stacks, request.job)
    container.is_settled = request.is_final
    put(window.day, stacks, request.job, place.spot)
    return True


@portable
def _undo_steps(window: Window, stacks: Stacks, kept: int) -> None:
    tally = stacks.tally[0]
    while tally.step_count > kept:
        tally.step_count -= 1
        step = stacks.steps[tally.step_count]
        lift(window.day, stacks, step.job)
        stacks.containers[step.job].is_settled = step.was_settled
        put(window.day, stacks, step.job, step.pick_spot)


@portable
def _next_clearing(window: Window, work: WindowWork, stacks: Stacks, request: Request, last: Clearing) -> Clearing:
    """Return the spot to try after that one, or NONE. The emptiest go first, and of those the nearest."""
    day = window.day
    best = Clearing(NONE, NEVER, last.tries + 1, last.kept_steps)
    if request.job == NONE or request.reason == TO_DIG_AHEAD or last.tries == MOST_CLEARINGS:
        return best
    move = day.moves[next_move(stacks, request.job, request.is_final)]
    x = whereabouts_of(window, work, stacks, request.job).x
    allowed = allowed_places(window, request, x, aim_of(window, request.job, x))
    centre = nearest_choice(day, move, request.wanted)
    for step in range(choice_count(move)):
        spot = choice_at(day, move, centre, step)
        count = _count_in_the_way(window, stacks, request, spot)
        if count != NONE and may_go_to(window, request, allowed, spot):
            rank = count * choice_count(move) + step
            if last.rank < rank < best.rank:
                best = Clearing(spot, rank, best.tries, best.kept_steps)
    return best


@portable
def _count_in_the_way(window: Window, stacks: Stacks, request: Request, spot: int) -> int:
    """Return how many containers stand on the spot's bays, or NONE if moving them would be of no use."""
    day = window.day
    move = day.moves[next_move(stacks, request.job, request.is_final)]
    count = 0
    last_top = NONE
    for bay in range(day.spots[spot].bay, day.spots[spot].stop_bay):
        top = int64(stacks.tops[bay])
        if top not in (NONE, last_top):
            # One of the same kind that can go wherever this one can would find no room either.
            is_alike = stacks.containers[top].spot == spot and _choices_of(window, stacks, top) == move.first_choice
            if top == request.job or (
                is_alike and request.reason != TO_PASS_ON and not day.jobs[request.job].must_stay_put
            ):
                return NONE
            count += stacks.containers[top].tier
        last_top = top
    return count


@portable
def _choices_of(window: Window, stacks: Stacks, job: int) -> int:
    """Return the number that stands for the spots to which the job's container can be dug."""
    return int64(window.day.moves[next_move(stacks, job, stacks.containers[job].is_settled == 1)].first_choice)


@portable
def _append(window: Window, work: WindowWork, stacks: Stacks, step: Row) -> None:
    job = int64(step.job)
    number = int64(stacks.tally[0].size)
    pick = Whereabouts(int64(step.pick), int64(step.pick_y), int64(step.pick_spot))
    drop = Destination(int64(step.drop), int64(step.drop_y), int64(step.drop_spot), 0)
    leg = trial_leg(work, stacks, job, step.is_final == 1, pick, drop)
    if leg.earlier == NONE:
        window.event_positions[pickup_of(job)] = number
    else:
        earlier = leg_of(work, leg.earlier)
        earlier.later = number
        earlier.move = move_of(job, mode_for(earlier.earlier == NONE, False))  # It may have been the delivery so far.
    if step.is_final:
        window.event_positions[delivery_of(job)] = number
    append_leg(window, work, number, int64(step.crane) if needs_crane(move_row(window, leg)) else NONE, number)
    stacks.containers[job].last_leg = number
    stacks.tally[0].size += 1
