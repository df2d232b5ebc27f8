"""The dispatcher's rule: fixed zones, trucks in order of arrival, and otherwise the most urgent and nearest move.

It is a simulation in which the crane that is free first chooses its next leg. A train that is about to leave comes
before the trucks. While a crane stands still, its neighbours serve its zone too. In a jam, as after a break, a crane
does not drive past one truck that has waited long to get to another.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.host.appending import crane_for, times_on_crane
from railgpu_kernels.days.host.carrying import carry
from railgpu_kernels.days.host.destinations import (
    AS_USUAL,
    TO_DIG_AHEAD,
    WHILE_IDLE,
    Destination,
    Request,
    aim_of,
    places_on_the_way,
    trial_leg,
)
from railgpu_kernels.days.host.rule_options import (
    MAY_FILL,
    NO_NEED,
    RULE,
    Agenda,
    Option,
    dig_ahead_for,
    has_failed,
    option_for,
)
from railgpu_kernels.days.host.stacks import Stacks, Whereabouts, next_move, put_opening_stock, whereabouts_of
from railgpu_kernels.days.layout import DIRECT, job_of, makes_delivery, mode_of, move_of, needs_crane
from railgpu_kernels.days.places import Places
from railgpu_kernels.days.stays import UNCHOSEN
from railgpu_kernels.days.window import Window, WindowWork, break_row, last_leg_of, leg_of, reach_of

# Ranks, to which times are added. The least goes first.
LEAVING_TRAIN = -(2 << 58)
TRUCK = -(1 << 58)
JAMMED = -(1 << 56)  # On top of TRUCK.
IDLE_WORK = 1 << 58


class Decision(NamedTuple):
    """A leg that a crane could make next."""

    rank: int
    move: int
    places: Places
    reason: int


@portable
def _no_decision() -> Decision:
    return Decision(NEVER, NONE, Places(0, 0), AS_USUAL)


@portable
def plan_by_rule(window: Window, work: WindowWork, stacks: Stacks, agenda: Agenda) -> bool:
    """Fill the list, in which the cranes' starts are in place. It fails only if the yard is too full for it."""
    put_opening_stock(window.day, stacks)
    notes = agenda.notes[0]
    latest = 0
    all_have_looked_at = NONE
    while notes.done < len(agenda.queue):
        # All cranes may have stopped looking, if a job has passed to one of them after it did.
        if agenda.clocks[agenda.clocks.argmin()] == NEVER:
            if all_have_looked_at == latest:
                # A crane that a break keeps from a job may have left it to another, which has left it to the first.
                deferral_end = _next_deferral_end(agenda, latest)
                if deferral_end < NEVER:
                    latest = deferral_end
                elif notes.need == MAY_FILL:
                    return False
                else:
                    notes.need += 1
            all_have_looked_at = latest
            _let_all_look(window, work, agenda, latest)
        crane = int64(agenda.clocks.argmin())
        now = int64(agenda.clocks[crane])
        if now > agenda.until:
            break
        latest = max(latest, now)
        decision, next_look = _decide(window, work, stacks, agenda, crane, now)
        if decision.move == NONE:
            agenda.clocks[crane] = next_look
        elif carry(window, work, stacks, _request_for(stacks, decision, crane), now + agenda.move_time):
            _note_steps(stacks, agenda)
            all_have_looked_at = NONE
            _let_all_look(window, work, agenda, now)  # There may be new work for those that wait.
        else:
            _note_failure(stacks, agenda, decision, now)
    return True


@portable
def _request_for(stacks: Stacks, decision: Decision, crane: int) -> Request:
    job = job_of(decision.move)
    is_final = makes_delivery(mode_of(decision.move))
    avoided = int64(stacks.containers[job].spot)
    if is_final and decision.reason != TO_DIG_AHEAD:
        avoided = NONE  # A container that only has to be moved within storage may come back to where it was.
    return Request(
        job=job,
        is_final=is_final,
        crane=crane,
        wanted=decision.places.drop,
        spot=int64(UNCHOSEN),
        truck=int64(NONE),
        reason=decision.reason,
        avoided=avoided,
        also_avoided=int64(NONE),
    )


@portable
def _note_steps(stacks: Stacks, agenda: Agenda) -> None:
    for step in stacks.steps[: stacks.tally[0].step_count]:
        agenda.shortages[step.job].time = NEVER
        if step.is_final and not step.was_settled:
            _strike_off(agenda, int64(step.job))
    notes = agenda.notes[0]
    notes.most_passing = max(notes.most_passing, stacks.tally[0].passing)
    notes.need = NO_NEED


@portable
def _note_failure(stacks: Stacks, agenda: Agenda, decision: Decision, now: int) -> None:
    agenda.failed_at[decision.move, decision.reason] = stacks.tally[0].size
    shortage = agenda.shortages[job_of(decision.move)]
    if decision.reason != TO_DIG_AHEAD and shortage.time == NEVER:
        agenda.notes[0].was_short = 1
        shortage.time = now
        shortage.homeless = stacks.tally[0].homeless


@portable
def _next_deferral_end(agenda: Agenda, now: int) -> int:
    """Return the first time after `now` at which a break stops keeping a crane from a move, or NEVER."""
    first = NEVER
    for move in range(agenda.deferred.shape[0]):
        for crane in range(agenda.deferred.shape[1]):
            first = _sooner(first, int64(agenda.deferred[move, crane]), now)
    return first


@portable
def _sooner(time: int, other: int, now: int) -> int:
    """Return the earlier of the two times, unless the other has come already."""
    if other > now:
        return min(time, other)
    return time


@portable
def _let_all_look(window: Window, work: WindowWork, agenda: Agenda, now: int) -> None:
    for crane in range(window.day.crane_count):
        agenda.clocks[crane] = max(now, leg_of(work, last_leg_of(work, crane)).end)


@portable
def _strike_off(agenda: Agenda, job: int) -> None:
    """Take the job out of the queue, by moving those before it up."""
    done = int64(agenda.notes[0].done)
    index = done
    while agenda.queue[index] != job:
        index += 1
    for later in range(index, done, -1):
        agenda.queue[later] = agenda.queue[later - 1]
    agenda.notes[0].done += 1


@portable
def _decide(
    window: Window, work: WindowWork, stacks: Stacks, agenda: Agenda, crane: int, now: int
) -> tuple[Decision, int]:
    """Return the crane's next leg, and when it should look again if it has none."""
    best = _no_decision()
    next_look = NEVER
    done = int64(agenda.notes[0].done)
    for index in range(done, len(agenda.queue)):
        job = int64(agenda.queue[index])
        has_seen_enough = index - done >= RULE.most_open_jobs and best.move != NONE
        if agenda.looked_at_from[job] > now or has_seen_enough:
            return best, min(next_look, agenda.looked_at_from[job])
        direct = window.day.moves[move_of(job, DIRECT)]
        option = option_for(window, work, stacks, agenda, job, crane, now)
        if not needs_crane(direct) and option.ready < NEVER:
            return Decision(LEAVING_TRAIN, option.move, Places(0, 0), AS_USUAL), now
        deferred_until = int64(agenda.deferred[option.move, crane])
        next_look = _sooner(next_look, max(option.ready, deferred_until), now)
        next_look = _sooner(next_look, int64(direct.release), now)
        if option.ready > now:
            option = dig_ahead_for(window, work, stacks, job)
        if option.move == NONE or has_failed(stacks, agenda, option):
            continue
        if agenda.deferred[option.move, crane] <= now:
            decision = _ranked(window, work, stacks, agenda, option, crane, now)
            if decision.rank < best.rank:
                best = decision
        deferred_until = int64(agenda.deferred[option.move, crane])
        next_look = _sooner(next_look, deferred_until, now)
        if deferred_until > now and option.move == move_of(job, DIRECT) and direct.has_truck:
            next_look = min(next_look, now + agenda.move_time)  # A truck that a break holds up may be sent to storage.
    return best, next_look


@portable
def _ranked(
    window: Window, work: WindowWork, stacks: Stacks, agenda: Agenda, option: Option, crane: int, now: int
) -> Decision:
    """Return no decision if the option is not this crane's, or if a break would keep the crane waiting for it."""
    job = job_of(option.move)
    move = window.day.moves[option.move]
    origin = whereabouts_of(window, work, stacks, job)
    wanted, is_in_any_zone = _wanted_places(window, work, stacks, agenda, option, origin.x, crane, now)
    if not _is_responsible(window, work, agenda, wanted, is_in_any_zone, crane, now):
        return _no_decision()
    last = leg_of(work, last_leg_of(work, crane))
    places = _with_free_places_chosen(window, wanted, last, crane)
    pick = Whereabouts(places.pick, origin.y, origin.spot)
    drop = Destination(places.drop, int64(move.drop_y), NONE, 0)
    leg = trial_leg(work, stacks, job, makes_delivery(move.mode), pick, drop)
    start = times_on_crane(window, work, leg, crane).start
    sets_off = start - window.day.longest_trip
    if sets_off - now > RULE.longest_hold_up * agenda.move_time:
        agenda.deferred[option.move, crane] = sets_off
        return _no_decision()
    slack = min(option.due - now, RULE.most_slack * agenda.move_time)
    is_final_call = slack < RULE.final_call * agenda.move_time and option.reason != TO_DIG_AHEAD
    if move.has_truck:
        is_jammed = now - move.release >= RULE.jam * agenda.move_time
        rank = JAMMED + start if is_jammed else int64(move.release)
        rank += LEAVING_TRAIN if is_final_call else TRUCK
    else:
        rank = start - last.end + slack // RULE.urgency
        rank += LEAVING_TRAIN if is_final_call else 0
    if option.reason in (WHILE_IDLE, TO_DIG_AHEAD):
        rank += IDLE_WORK
    return Decision(rank, option.move, places, option.reason)


@portable
def _wanted_places(
    window: Window, work: WindowWork, stacks: Stacks, agenda: Agenda, option: Option, pick: int, crane: int, now: int
) -> tuple[Places, bool]:
    """Return the move's places, with NONE for a truck's, and whether any crane may do it in its own zone.

    A container is stored beside its wagon. If a break is in the way there, it is stored where the crane is.
    """
    move = window.day.moves[option.move]
    job = job_of(option.move)
    if option.reason == TO_DIG_AHEAD:
        return Places(pick, pick), False
    if makes_delivery(move.mode):
        return Places(pick, int64(move.drop)), False
    aim = aim_of(window, job, pick)
    wanted = pick
    is_in_any_zone = False
    if pick == NONE:
        wanted = aim
        is_in_any_zone = aim == NONE or agenda.deferred[next_move(stacks, job, True), crane] > now
    if is_in_any_zone:
        reach = reach_of(window, crane)
        wanted = clamp(leg_of(work, last_leg_of(work, crane)).drop, reach.lowest, reach.highest)
    on_the_way = places_on_the_way(window, pick, aim)
    return Places(pick, clamp(wanted, on_the_way.lowest, on_the_way.highest)), is_in_any_zone


@portable
def _is_responsible(
    window: Window, work: WindowWork, agenda: Agenda, places: Places, is_in_any_zone: bool, crane: int, now: int
) -> bool:
    """Tell whether a move at those places is in the crane's zone, or in that of a neighbour who is away."""
    pick, drop = places
    if pick == NONE or drop == NONE:
        middle = max(pick, drop)
    else:
        middle = (pick + drop) // 2
    zone = crane
    if not is_in_any_zone and middle != NONE:
        zone = 0
        while middle > agenda.borders[zone]:
            zone += 1
    owner = crane_for(window, pick, drop, zone)
    if owner == crane:
        return True
    may_help = abs(owner - crane) == 1 and _is_away(window, work, agenda, owner, now)
    return may_help and crane_for(window, pick, drop, crane) == crane


@portable
def _is_away(window: Window, work: WindowWork, agenda: Agenda, crane: int, now: int) -> bool:
    """Tell whether the crane is in a break, is about to take one, or is held up for long."""
    last = leg_of(work, last_leg_of(work, crane))
    if last.end > now + RULE.longest_hold_up * agenda.move_time:
        return True
    index = int64(last.next_break)
    while index != NONE and break_row(window, index).end <= now:
        index = int64(break_row(window, index).next)
    return index != NONE and break_row(window, index).start <= now + RULE.leaving_for_break * agenda.move_time


@portable
def _with_free_places_chosen(window: Window, wanted: Places, last: Row, crane: int) -> Places:
    """A truck stands beside the move's other place, or else where the crane is."""
    pick, drop = wanted
    if pick == NONE:
        pick = drop
    if pick == NONE:
        reach = reach_of(window, crane)
        pick = clamp(last.drop, reach.lowest, reach.highest)  # A replan may find the crane outside its reach.
    if drop == NONE:
        drop = pick
    return Places(pick, drop)
