"""What a dispatcher would do next with one job: take it direct, put it in storage, or let it wait.

The dispatcher never acts on a truck before that has come, but knows the bookings: a container whose truck comes too
late for its train goes to storage.
"""

from typing import NamedTuple

from railgpu_kernels.core.arrays import Array, Row
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE, clamp
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    TO_STORAGE,
    is_delivery,
    job_of_event,
    move_of,
    needs_crane,
)
from railgpu_kernels.days.precedence import leg_of_event
from railgpu_kernels.days.window import UNASSIGNED, Window, WindowWork, leg_of, reach_of


class RuleParameters(NamedTuple):
    """Times are counted in the durations of a typical move."""

    clearing_call: int = 40  # So long before its departure, a train is cleared into storage.
    final_call: int = 12  # So long before its departure, a train comes before the trucks.
    longest_hold_up: int = 4  # A crane waits so long for a break to end, before it looks for other work.
    leaving_for_break: int = 2  # So long before its break, a crane counts as away.
    jam: int = 8  # Of the trucks that have waited so long, the nearest goes first.
    most_slack: int = 4000  # Moves that are due even later than this are all equally urgent.
    urgency: int = 64  # A move that is due so many seconds later counts as one that is a second further away.
    head_start: int = 2  # In following an old plan, an overdue move that is pressing may go this much ahead of others.
    most_open_jobs: int = 512  # So many are looked at for one decision.


RULE = RuleParameters()


class Agenda(NamedTuple):
    """The dispatcher's notes."""

    queue: Array  # The jobs, in the order in which they can begin. The front has room for those that are done.
    clocks: Array  # For each crane, when it next looks for work.
    borders: Array  # The highest place of each crane's zone.
    deferred: Array  # For each move and crane, until when a break keeps the crane from that move.
    move_time: int  # The duration of a typical move.


class Option(NamedTuple):
    """The move that a job should make next."""

    move: int
    ready: int  # It is NEVER while the move waits for a leg that has not been planned yet.
    is_for_idle_crane: bool


@portable
def main_leg_number(window: Window, job: int) -> int:
    """While the rule makes a plan, its legs are numbered by job: first all main legs, then those to storage."""
    return window.day.crane_count + job


@portable
def option_for(window: Window, work: WindowWork, agenda: Agenda, job: int, crane: int, now: int) -> Option:
    moves = window.day.moves
    main = leg_of(work, main_leg_number(window, job))
    if main.partner != NONE:
        onward = move_of(job, FROM_STORAGE)
        return Option(onward, max(_ready(window, work, moves[onward]), leg_of(work, main.partner).end), False)
    direct_move = moves[move_of(job, DIRECT)]
    storing_move = moves[move_of(job, TO_STORAGE)]
    direct = Option(move_of(job, DIRECT), _ready(window, work, direct_move), False)
    storing = Option(move_of(job, TO_STORAGE), _ready(window, work, storing_move), False)
    if not needs_crane(direct_move) or storing.ready == NEVER:
        return direct
    clearing_call = NEVER
    if storing_move.due < NEVER:
        clearing_call = storing_move.due - RULE.clearing_call * agenda.move_time
    soon = now + agenda.move_time
    would_keep_truck = storing_move.has_truck and max(direct.ready, agenda.deferred[direct.move, crane]) > soon
    would_hold_train = direct_move.release > max(now, clearing_call)
    needs_two_cranes = crane_for(window, direct_move.pick, direct_move.drop, 0) == NONE
    if would_keep_truck or would_hold_train or needs_two_cranes:
        return storing
    if direct.ready <= soon:
        return direct
    is_awaited, is_urgent = _demand_for(window, storing_move, now)
    if is_awaited and (is_urgent or direct.ready == NEVER):
        return Option(storing.move, storing.ready, not is_urgent)
    if direct.ready > max(now, clearing_call):
        return Option(storing.move, max(storing.ready, clearing_call), False)
    return direct


@portable
def _ready(window: Window, work: WindowWork, move: Row) -> int:
    ready = int64(move.release)
    for entry in range(move.first_predecessor, move.stop_predecessor):
        predecessor = leg_of(work, leg_of_event(window, work, int64(window.day.precedences[entry])))
        if predecessor.crane == UNASSIGNED:
            return NEVER
        ready = max(ready, predecessor.end)
    return ready


@portable
def _demand_for(window: Window, storing_move: Row, now: int) -> tuple[bool, bool]:
    """Tell whether anything that is there waits for the container to go, and whether a truck waits for one under it."""
    is_awaited = False
    is_urgent = False
    for entry in range(storing_move.first_successor, storing_move.stop_successor):
        event = int64(window.day.precedences[entry])
        direct = window.day.moves[move_of(job_of_event(event), DIRECT)]
        storing = window.day.moves[move_of(job_of_event(event), TO_STORAGE)]
        if is_delivery(event):
            is_awaited |= direct.release <= now
        else:
            is_awaited |= storing.release <= now
            is_urgent |= direct.has_truck == 1 and direct.release <= now
    return is_awaited, is_urgent


@portable
def crane_for(window: Window, pick: int, drop: int, wanted: int) -> int:
    """Return the crane nearest to the wanted one that reaches both places, or NONE. Any crane reaches a place NONE."""
    found = NONE
    for crane in range(window.day.crane_count):
        reach = reach_of(window, crane)
        reaches_pick = pick == NONE or reach.lowest <= pick <= reach.highest
        reaches_drop = drop == NONE or reach.lowest <= drop <= reach.highest
        if reaches_pick and reaches_drop and (found == NONE or crane <= wanted):
            found = crane
    return found


@portable
def storage_place(window: Window, storing_move: Row, direct_move: Row, wanted: int) -> int:
    """Return the place nearest to the wanted one at which one crane can put the container down, and one take it on."""
    crane_count = window.day.crane_count
    pick = direct_move.pick
    drop = direct_move.drop
    giver = crane_for(window, pick, drop, 0)
    if giver == NONE:
        towards_drop = crane_count if pick < drop else 0
        giver = crane_for(window, pick, NONE, towards_drop)
        taker = crane_for(window, NONE, drop, crane_count - towards_drop)
    else:
        for crane in range(crane_count):
            if reach_of(window, crane).lowest <= wanted and crane_for(window, pick, drop, crane) == crane:
                giver = crane
        taker = giver
    lowest = max(reach_of(window, giver).lowest, reach_of(window, taker).lowest)
    highest = min(reach_of(window, giver).highest, reach_of(window, taker).highest)
    x = clamp(wanted, lowest, highest)
    if not (storing_move.must_travel and x == storing_move.pick):
        return x
    if x < highest:
        return x + window.day.metre
    return x - window.day.metre
