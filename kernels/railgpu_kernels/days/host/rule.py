"""The dispatcher's rule: fixed zones, trucks in order of arrival, and otherwise the most urgent and nearest move.

It is a simulation in which the crane that is free first chooses its next leg. A train that is about to leave comes
before the trucks. While a crane stands still, its neighbours serve its zone too. In a jam, as after a break, a crane
does not drive past one truck that has waited long to get to another.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.costs import set_times
from railgpu_kernels.days.host.rule_options import (
    RULE,
    Agenda,
    Option,
    crane_for,
    main_leg_number,
    option_for,
    storage_place,
)
from railgpu_kernels.days.layout import DIRECT, FROM_STORAGE, TO_STORAGE, job_of, mode_of, move_of, needs_crane
from railgpu_kernels.days.places import Places
from railgpu_kernels.days.timing import LegTimes, time_leg
from railgpu_kernels.days.window import (
    UNASSIGNED,
    Window,
    WindowWork,
    break_row,
    last_leg_of,
    leg_of,
    move_row,
    reach_of,
)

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


@portable
def _no_decision() -> Decision:
    return Decision(NEVER, NONE, Places(0, 0))


@portable
def plan_by_rule(window: Window, work: WindowWork, agenda: Agenda) -> int:
    """Fill the list and return its length. The cranes' starts are in place, and all main legs UNASSIGNED.

    It returns NONE if it comes to a halt, which it does on no valid day.
    """
    size = window.day.crane_count
    done = 0
    latest = 0
    all_have_looked_at = NONE
    while done < len(agenda.queue):
        # All cranes may have stopped looking, if a job has passed to one of them after it did.
        if agenda.clocks[agenda.clocks.argmin()] == NEVER:
            if all_have_looked_at == latest:
                # A crane that a break keeps from a job may have left it to another, which has left it to the first.
                latest = _next_deferral_end(agenda, latest)
            if latest == NEVER:
                return NONE
            all_have_looked_at = latest
            _let_all_look(window, work, agenda, latest)
        crane = int64(agenda.clocks.argmin())
        now = int64(agenda.clocks[crane])
        latest = max(latest, now)
        decision, next_look = _decide(window, work, agenda, done, crane, now)
        agenda.clocks[crane] = next_look
        if decision.move == NONE:
            continue
        _add_leg(window, work, decision, crane, size)
        size += 1
        if mode_of(decision.move) != TO_STORAGE:
            _strike_off(agenda, done, job_of(decision.move))
            done += 1
        all_have_looked_at = NONE
        _let_all_look(window, work, agenda, now)  # There may be new work for those that wait.
    return size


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
def _strike_off(agenda: Agenda, done: int, job: int) -> None:
    """Take the job out of the queue, by moving those before it up."""
    index = done
    while agenda.queue[index] != job:
        index += 1
    for later in range(index, done, -1):
        agenda.queue[later] = agenda.queue[later - 1]


@portable
def _decide(window: Window, work: WindowWork, agenda: Agenda, done: int, crane: int, now: int) -> tuple[Decision, int]:
    """Return the crane's next leg, and when it should look again if it has none."""
    best = _no_decision()
    next_look = NEVER
    for index in range(done, len(agenda.queue)):
        job = int64(agenda.queue[index])
        release = int64(window.day.moves[move_of(job, TO_STORAGE)].release)
        has_seen_enough = index - done >= RULE.most_open_jobs and best.move != NONE
        if release > now or has_seen_enough:
            return best, min(next_look, release)
        direct = window.day.moves[move_of(job, DIRECT)]
        option = option_for(window, work, agenda, job, crane, now)
        if not needs_crane(direct) and option.ready < NEVER:
            return Decision(LEAVING_TRAIN, option.move, Places(0, 0)), now
        if max(option.ready, agenda.deferred[option.move, crane]) <= now:
            decision = _ranked(window, work, agenda, option, crane, now)
            if decision.rank < best.rank:
                best = decision
        deferred_until = int64(agenda.deferred[option.move, crane])
        next_look = _sooner(next_look, max(option.ready, deferred_until), now)
        next_look = _sooner(next_look, int64(direct.release), now)
        if deferred_until > now and mode_of(option.move) == DIRECT and direct.has_truck:
            next_look = min(next_look, now + agenda.move_time)  # A truck that a break holds up may be sent to storage.
    return best, next_look


@portable
def _ranked(window: Window, work: WindowWork, agenda: Agenda, option: Option, crane: int, now: int) -> Decision:
    """Return no decision if the option is not this crane's, or if a break would keep the crane waiting for it."""
    wanted, is_in_any_zone = _wanted_places(window, work, agenda, option.move, crane, now)
    if not _is_responsible(window, work, agenda, wanted, is_in_any_zone, crane, now):
        return _no_decision()
    last = leg_of(work, last_leg_of(work, crane))
    places = _with_free_places_chosen(window, wanted, last, crane)
    start = _times_if_chosen(window, work, option.move, places, crane).start
    sets_off = start - window.day.longest_trip
    if sets_off - now > RULE.longest_hold_up * agenda.move_time:
        agenda.deferred[option.move, crane] = sets_off
        return _no_decision()
    move = window.day.moves[option.move]
    slack = min(move.due - now, RULE.most_slack * agenda.move_time)
    is_final_call = slack < RULE.final_call * agenda.move_time
    if move.has_truck:
        is_jammed = now - move.release >= RULE.jam * agenda.move_time
        rank = JAMMED + start if is_jammed else int64(move.release)
        rank += LEAVING_TRAIN if is_final_call else TRUCK
    else:
        rank = start - last.end + slack // RULE.urgency
        rank += LEAVING_TRAIN if is_final_call else 0
    if option.is_for_idle_crane:
        rank += IDLE_WORK
    return Decision(rank, option.move, places)


@portable
def _wanted_places(
    window: Window, work: WindowWork, agenda: Agenda, number: int, crane: int, now: int
) -> tuple[Places, bool]:
    """Return the move's places, with NONE for a truck's, and whether any crane may do it in its own zone.

    A container is stored beside its wagon. If a break is in the way there, it is stored where the crane is.
    """
    move = window.day.moves[number]
    job = job_of(number)
    if move.mode == DIRECT:
        return Places(int64(move.pick), int64(move.drop)), False
    if move.mode == FROM_STORAGE:
        return Places(int64(leg_of(work, main_leg_number(window, job)).pick), int64(move.drop)), False
    direct = window.day.moves[move_of(job, DIRECT)]
    wanted = int64(move.pick)
    is_in_any_zone = False
    if move.pick == NONE:
        wanted = int64(direct.drop)
        is_in_any_zone = wanted == NONE or agenda.deferred[move_of(job, DIRECT), crane] > now
    if is_in_any_zone:
        wanted = int64(leg_of(work, last_leg_of(work, crane)).drop)
    return Places(int64(move.pick), storage_place(window, move, direct, wanted)), is_in_any_zone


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


@portable
def _leg_number(window: Window, move: int) -> int:
    number = main_leg_number(window, job_of(move))
    if mode_of(move) == TO_STORAGE:
        return number + window.day.job_count
    return number


@portable
def _times_if_chosen(window: Window, work: WindowWork, move: int, places: Places, crane: int) -> LegTimes:
    leg = leg_of(work, _leg_number(window, move))
    leg.move = move
    leg.pick = places.pick
    leg.drop = places.drop
    return times_on_crane(window, work, leg, crane)


@portable
def times_on_crane(window: Window, work: WindowWork, leg: Row, crane: int) -> LegTimes:
    """Return the times that an UNASSIGNED leg would have as the next on that crane, or on NONE."""
    leg.crane = crane
    leg.previous = NONE if crane == NONE else last_leg_of(work, crane)
    times = time_leg(window, work, leg)
    leg.crane = UNASSIGNED
    return times


@portable
def append_leg(window: Window, work: WindowWork, number: int, crane: int, position: int) -> None:
    """Make an UNASSIGNED leg the next on that crane, or on NONE, and put it at that position of the list."""
    leg = leg_of(work, number)
    times = times_on_crane(window, work, leg, crane)
    leg.crane = crane
    leg.position = position
    set_times(window, leg, times)
    work.order[position] = number
    if crane != NONE:
        work.cursors[crane].last_leg = number


@portable
def _add_leg(window: Window, work: WindowWork, decision: Decision, crane: int, position: int) -> None:
    number = _leg_number(window, decision.move)
    leg = leg_of(work, number)
    leg.move = decision.move
    leg.pick = decision.places.pick
    leg.drop = decision.places.drop
    append_leg(window, work, number, crane if needs_crane(move_row(window, leg)) else NONE, position)
    if mode_of(decision.move) == TO_STORAGE:
        leg.partner = main_leg_number(window, job_of(decision.move))
        main = leg_of(work, leg.partner)
        main.partner = number
        main.pick = leg.drop
