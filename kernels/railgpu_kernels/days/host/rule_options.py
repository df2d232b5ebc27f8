"""What a dispatcher would do next with one job: take it direct, put it in storage, dig for it, or let it wait.

The dispatcher never acts on a truck before that has come, but knows the bookings: a container whose truck comes too
late for its train goes to storage, and one that will be fetched is dug out while a crane is idle.
"""

from typing import NamedTuple

import numpy as np

from railgpu_kernels.core.arrays import WORD, Array, Row, record_type
from railgpu_kernels.core.portable import int64, portable
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.host.appending import crane_for
from railgpu_kernels.days.host.carrying import can_be_dug
from railgpu_kernels.days.host.destinations import AS_USUAL, REASON_COUNT, TO_DIG_AHEAD, TO_PASS_ON, WHILE_IDLE, aim_of
from railgpu_kernels.days.host.stacks import Stacks, next_move, rank_of, ready_for, top_of, whereabouts_of
from railgpu_kernels.days.layout import (
    DIRECT,
    MODE_COUNT,
    TO_STORAGE,
    DayArrays,
    is_delivery,
    job_of_event,
    move_of,
    needs_crane,
)
from railgpu_kernels.days.window import Window, WindowWork


class RuleParameters(NamedTuple):
    """Times are counted in the durations of a typical move. A train's reserve counts as its departure."""

    clearing_call: int = 40  # So long before its departure, a train is cleared into storage.
    final_call: int = 12  # So long before its departure, a train comes before the trucks.
    digging_call: int = 200  # So long before its truck or train comes, a container in storage may be dug out.
    longest_hold_up: int = 4  # A crane waits so long for a break to end, before it looks for other work.
    leaving_for_break: int = 2  # So long before its break, a crane counts as away.
    jam: int = 8  # Of the trucks that have waited so long, the nearest goes first.
    most_slack: int = 4000  # Moves that are due even later than this are all equally urgent.
    urgency: int = 64  # A move that is due so many seconds later counts as one that is a second further away.
    head_start: int = 2  # In following an old plan, an overdue move that is pressing may go this much ahead of others.
    most_open_jobs: int = 512  # So many are looked at for one decision.


RULE = RuleParameters()

# When the rule could first not go on with a job, and for which job there was no room then.
SHORTAGE = record_type(time=np.int64, homeless=np.int32)

NOTES = record_type(
    done=np.int32,  # The jobs that are.
    most_passing=np.int32,  # The most containers that have waited on spots at once.
    was_short=np.int32,  # 1 once a move has found no room.
    need=np.int32,  # How far the agenda's restraint has been dropped, since nothing else could be done.
)


# The values of `need`.
NO_NEED = 0
MAY_STORE = 1
MAY_FILL = 2


class Restraint(NamedTuple):
    """What the rule puts off for as long as it can, to keep room in a yard that is nearly full."""

    passing_limit: int = NEVER  # While so many containers wait on spots, no further one is put there to wait.
    fills_last: bool = False  # Whether containers that come to stay wait for all else.


class Agenda(NamedTuple):
    """The dispatcher's notes."""

    queue: Array  # The jobs that are not stock, by `looked_at_from`. The front has room for those that are done.
    looked_at_from: Array  # For each job, the time before which nothing is to be done about it.
    clocks: Array  # For each crane, when it next looks for work.
    borders: Array  # The highest place of each crane's zone.
    deferred: Array  # For each move and crane, until when a break keeps the crane from that move.
    failed_at: Array  # For each move and reason, the length of the list when it last found no room.
    shortages: Array  # By job.
    notes: Array  # It has one element.
    move_time: int  # The duration of a typical move.
    restraint: Restraint
    until: int = NEVER  # Nothing is decided after this time, and the list is then left unfinished.


class Option(NamedTuple):
    """The move that a job should make next."""

    move: int
    ready: int  # It is NEVER while the move waits for a leg that has not been planned yet.
    due: int
    reason: int


def new_agenda(day: DayArrays, ready: Array, borders: Array, move_time: int, restraint: Restraint) -> Agenda:
    """`ready` has the time at which each crane is.

    A container that begins in storage is not looked at until its truck or train is near, unless others wait for it.
    So the jobs that a decision looks at are as many in a week as in a day.
    """
    moves = day.moves.reshape(-1, MODE_COUNT)[: day.job_count]
    storing = moves[:, TO_STORAGE]
    is_awaited = storing["stop_successor"] > storing["first_successor"]
    can_wait = (storing["due"] == NEVER) & (storing["has_truck"] == 0) & ~is_awaited
    digging_call = moves[:, DIRECT]["release"] - RULE.digging_call * move_time
    looked_at_from = np.maximum(storing["release"], np.where(can_wait, digging_call, 0))
    queue = np.argsort(looked_at_from, kind="stable")
    shortages = np.zeros(day.job_count, SHORTAGE)
    shortages["time"] = NEVER
    return Agenda(
        queue=queue[day.jobs["is_stock"][queue] == 0],
        looked_at_from=looked_at_from,
        clocks=ready.copy(),
        borders=borders,
        deferred=np.zeros((moves.size, day.crane_count), np.int64),
        failed_at=np.full((moves.size, REASON_COUNT), NONE, WORD),
        shortages=shortages,
        notes=np.zeros(1, NOTES),
        move_time=move_time,
        restraint=restraint,
    )


@portable
def has_failed(stacks: Stacks, agenda: Agenda, option: Option) -> bool:
    """Tell whether the option has found no room since the last leg was added."""
    return agenda.failed_at[option.move, option.reason] == stacks.tally[0].size


@portable
def _option(window: Window, work: WindowWork, stacks: Stacks, job: int, is_final: bool) -> Option:
    number = next_move(stacks, job, is_final)
    move = window.day.moves[number]
    due = min(move.due, move.reserve_from)
    if stacks.containers[job].last_leg == NONE:
        due = min(due, window.day.jobs[job].needed_by)
    return Option(number, ready_for(window, work, stacks, job, move), due, AS_USUAL)


@portable
def option_for(
    window: Window, work: WindowWork, stacks: Stacks, agenda: Agenda, job: int, crane: int, now: int
) -> Option:
    direct = _option(window, work, stacks, job, True)
    storing = _option(window, work, stacks, job, False)
    direct_move = window.day.moves[direct.move]
    storing_move = window.day.moves[storing.move]
    if not needs_crane(direct_move) or storing.ready == NEVER:
        return direct
    x = whereabouts_of(window, work, stacks, job).x
    if crane_for(window, x, aim_of(window, job, x), 0) == NONE:
        return Option(storing.move, storing.ready, min(storing.due, direct.due), TO_PASS_ON)
    need = agenda.notes[0].need
    if agenda.restraint.fills_last and direct_move.needs_spot and need < MAY_FILL:
        return Option(direct.move, NEVER, direct.due, AS_USUAL)
    is_within_limit = stacks.tally[0].passing < agenda.restraint.passing_limit or need >= MAY_STORE
    if stacks.containers[job].last_leg != NONE or not is_within_limit or has_failed(stacks, agenda, storing):
        return direct
    clearing_call = NEVER
    if storing.due < NEVER:
        clearing_call = storing.due - RULE.clearing_call * agenda.move_time
    soon = now + agenda.move_time
    would_keep_truck = storing_move.has_truck and max(direct.ready, agenda.deferred[direct.move, crane]) > soon
    would_hold_train = direct_move.release > max(now, clearing_call)
    if would_keep_truck or would_hold_train or has_failed(stacks, agenda, direct):
        return storing
    if direct.ready <= soon:
        return direct
    is_awaited, is_urgent = _demand_for(window, storing_move, now)
    if is_awaited and (is_urgent or direct.ready == NEVER):
        return Option(storing.move, storing.ready, storing.due, AS_USUAL if is_urgent else WHILE_IDLE)
    if direct.ready > max(now, clearing_call):
        return Option(storing.move, max(storing.ready, clearing_call), storing.due, AS_USUAL)
    return direct


@portable
def dig_ahead_for(window: Window, work: WindowWork, stacks: Stacks, job: int) -> Option:
    """Return the dig of the top container on the job's, if that leaves later. Otherwise the move is NONE."""
    day = window.day
    spot = int64(stacks.containers[job].spot)
    if spot != NONE:
        top = top_of(day, stacks, spot)
        is_settled = stacks.containers[top].is_settled == 1
        if rank_of(day, top, is_settled) > rank_of(day, job, False) and can_be_dug(window, work, stacks, top):
            needed_at = int64(day.moves[next_move(stacks, job, True)].release)
            return Option(next_move(stacks, top, is_settled), 0, needed_at, TO_DIG_AHEAD)
    return Option(NONE, NEVER, NEVER, TO_DIG_AHEAD)


@portable
def _demand_for(window: Window, storing_move: Row, now: int) -> tuple[bool, bool]:
    """Tell whether anything that is there waits for the container to go, and whether a truck waits for one under it."""
    is_awaited = False
    is_urgent = False
    for entry in range(storing_move.first_successor, storing_move.stop_successor):
        event = int64(window.day.precedences[entry].event)
        direct = window.day.moves[move_of(job_of_event(event), DIRECT)]
        storing = window.day.moves[move_of(job_of_event(event), TO_STORAGE)]
        if is_delivery(event):
            is_awaited |= direct.release <= now
        else:
            is_awaited |= storing.release <= now
            is_urgent |= direct.has_truck == 1 and direct.release <= now
    return is_awaited, is_urgent
