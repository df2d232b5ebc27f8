"""Adds a container's next leg to a list that is being built, after all the digs that it takes.

What stands on the container is dug out first. If there is no room where it is to go, other containers make room. All
these *steps* are tried out on the stacks, and become legs only if every one of them is possible.
"""

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.host.appending import append_leg, crane_for
from railgpu_kernels.days.host.destinations import (
    Destination,
    Request,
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
from railgpu_kernels.days.window import Window, WindowWork, leg_of, move_row
from railgpu_kernels.days.yard.choosing import choice_at, choice_count, nearest_choice
from railgpu_kernels.days.yard.layout import UNCHOSEN

MOST_CLEARINGS = 12  # So many spots are tried in making room.


@portable
def carry(window: Window, work: WindowWork, stacks: Stacks, request: Request, delivers_until: int) -> bool:
    """Return false, with nothing changed, if it cannot be done now. `stacks.steps` then has the legs that were added.

    A container in the way is taken straight to its truck or train, if that is ready by `delivers_until`.
    """
    stacks.tally[0].step_count = 0
    spot = int64(stacks.containers[request.job].spot)
    job = NONE
    while job != request.job:
        job = request.job if spot == NONE else top_of(window.day, stacks, spot)
        own = request
        if job != request.job:
            own = _dig_request(window, work, stacks, job, request.crane, spot, NONE, delivers_until)
        if own.job == NONE or not (_take_step(window, work, stacks, own) or _make_room(window, work, stacks, own)):
            stacks.tally[0].homeless = job
            _undo_steps(window, stacks, 0)
            return False
    if stacks.tally[0].size + stacks.tally[0].step_count > window.day.most_legs:
        stacks.tally[0].homeless = job
        _undo_steps(window, stacks, 0)
        return False
    for step in stacks.steps[: stacks.tally[0].step_count]:
        _append(window, work, stacks, step)
    return True


@portable
def can_be_dug(window: Window, work: WindowWork, stacks: Stacks, job: int) -> bool:
    if stacks.containers[job].is_settled:
        return not window.day.jobs[job].must_stay_put
    return ready_for(window, work, stacks, job, window.day.moves[next_move(stacks, job, False)]) < NEVER


@portable
def _dig_request(
    window: Window,
    work: WindowWork,
    stacks: Stacks,
    job: int,
    crane: int,
    avoided: int,
    also_avoided: int,
    delivers_until: int,
) -> Request:
    """Return the request that gets the job's container off its spot. Its job is NONE if it cannot be moved."""
    x = int64(window.day.spots[stacks.containers[job].spot].x)
    is_final = stacks.containers[job].is_settled == 1
    final = window.day.moves[next_move(stacks, job, True)]
    leaves_the_yard = choice_count(final) == 0 and not final.needs_spot
    if leaves_the_yard and crane_for(window, x, int64(final.drop), crane) != NONE:
        is_final |= ready_for(window, work, stacks, job, final) <= delivers_until
    movable = job if can_be_dug(window, work, stacks, job) else NONE
    return Request(movable, is_final, crane, x, UNCHOSEN, NONE, False, False, avoided, also_avoided)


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
    if tally.step_count == MOST_STEPS or crane == NONE:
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
def _make_room(window: Window, work: WindowWork, stacks: Stacks, request: Request) -> bool:
    """Clear a spot and move the container there. The spots with the fewest containers in the way are tried first."""
    day = window.day
    move = day.moves[next_move(stacks, request.job, request.is_final)]
    origin = whereabouts_of(window, work, stacks, request.job)
    allowed = allowed_places(window, request, origin.x)
    centre = nearest_choice(day, move, request.wanted)
    tries = MOST_CLEARINGS if request.must_not_bury else 0
    fewest = 0
    while fewest < NEVER and tries < MOST_CLEARINGS:
        next_fewest = NEVER
        for step in range(choice_count(move)):
            spot = choice_at(day, move, centre, step)
            if not may_go_to(window, request, allowed, spot):
                continue
            count = _count_in_the_way(window, stacks, request, spot)
            if count > fewest:
                next_fewest = min(next_fewest, count)
            elif count == fewest and tries < MOST_CLEARINGS:
                tries += 1
                if _clear(window, work, stacks, request, spot):
                    place = Destination(int64(day.spots[spot].x), int64(day.spots[spot].y), spot, 0)
                    return _note_step(window, stacks, request, origin, place)
        fewest = next_fewest
    return False


@portable
def _count_in_the_way(window: Window, stacks: Stacks, request: Request, spot: int) -> int:
    """Return how many containers stand on the spot's bays, or NEVER if moving them would be of no use."""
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
                is_alike and not request.must_advance and not day.jobs[request.job].must_stay_put
            ):
                return NEVER
            count += stacks.containers[top].tier
        last_top = top
    return count


@portable
def _choices_of(window: Window, stacks: Stacks, job: int) -> int:
    """Return the number that stands for the spots to which the job's container can be dug."""
    return int64(window.day.moves[next_move(stacks, job, stacks.containers[job].is_settled == 1)].first_choice)


@portable
def _clear(window: Window, work: WindowWork, stacks: Stacks, request: Request, spot: int) -> bool:
    """Dig until the request's container can stand on the spot. If that fails, the digs are undone."""
    kept = int64(stacks.tally[0].step_count)
    own_spot = int64(stacks.containers[request.job].spot)
    while not may_stand_on(window, stacks, request, spot):
        top = any_top_of(window.day, stacks, spot)
        dig = _dig_request(window, work, stacks, top, request.crane, spot, own_spot, -NEVER)
        if dig.job == NONE or not _take_step(window, work, stacks, dig):
            _undo_steps(window, stacks, kept)
            return False
    return True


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
