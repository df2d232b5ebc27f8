"""From a day's schedule to a plan. If the schedule is valid, the plan starts no move later; if not, it is like it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from railgpu.encoding.days.arrays import EncodedDay
from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.problem import DayProblem
from railgpu.model.fields import milliseconds
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    LEG,
    TO_STORAGE,
    delivery_of,
    job_of,
    mode_of,
    move_of,
    pickup_of,
)
from railgpu_kernels.days.timing import Passage, side_of, start_behind

LATEST_START = 2**60


class _Hint(NamedTuple):
    """What a plan needs to know of a leg, as fields of `LEG`."""

    move: int
    crane: int
    pick: int
    drop: int
    start: int


class _Path(NamedTuple):
    """A leg's way along the rails, as the schedule has it."""

    number: int
    hint: _Hint
    start: int
    picking: int
    end: int


def legs_like(problem: DayProblem, day: EncodedDay, moves: Iterable[DayMove], fallback: Array) -> Array:
    """Return legs with the cranes, places and order of the moves. A job that they do not fit keeps the fallback's."""
    given = _hints_by_job(problem, day, moves)
    crane_count = day.arrays.crane_count
    others = [_Hint(*fields) for fields in fallback[crane_count:][list(_Hint._fields)].tolist()]
    stored_in_fallback = {job_of(hint.move) for hint in others if mode_of(hint.move) == TO_STORAGE}
    while True:
        hints = [hint for hint in others if job_of(hint.move) not in given]
        hints += chain.from_iterable(given.values())
        order = _in_order(day, hints)
        if len(order) == len(hints):
            break
        # Some direct moves wait for each other, which only going by way of storage can end.
        stuck = {hints[index].move for index in set(range(len(hints))).difference(order)}
        for job in stored_in_fallback:
            if move_of(job, DIRECT) in stuck:
                given.pop(job, None)
    legs = np.concatenate([day.crane_starts, np.zeros(len(hints), LEG)])
    for field, values in zip(_Hint._fields, zip(*(hints[index] for index in order), strict=True), strict=False):
        legs[field][crane_count:] = values
    return legs


def _hints_by_job(problem: DayProblem, day: EncodedDay, moves: Iterable[DayMove]) -> dict[int, list[_Hint]]:
    journeys = defaultdict[str, list[DayMove]](list)
    for move in sorted(moves, key=lambda move: move.start):
        journeys[move.container].append(move)
    stage_counts = Counter(job.transfer for job in day.jobs)
    given = {}
    for number, job in enumerate(day.jobs):
        journey = journeys[problem.transfers[job.transfer].id]
        if journey and stage_counts[job.transfer] == 1:
            hints = _hints_for(day, number, journey)
            if all(_is_possible(day, hint) for hint in hints):
                given[number] = hints
    return given


def _hints_for(day: EncodedDay, job: int, journey: list[DayMove]) -> list[_Hint]:
    """Of more than two moves, the first and the last count."""

    def hint(mode: int, move: DayMove, origin: Point) -> _Hint:
        row = day.arrays.moves[move_of(job, mode)]
        pick = day.scale.along(origin.x) if row["pick"] == NONE else int(row["pick"])
        drop = day.scale.along(move.target.x) if row["drop"] == NONE else int(row["drop"])
        start = min(max(0, milliseconds(move.start)), LATEST_START)
        return _Hint(move_of(job, mode), move.crane - 1, pick, drop, start)

    first = journey[0]
    if len(journey) == 1:
        return [hint(DIRECT, first, first.origin)]
    return [hint(TO_STORAGE, first, first.origin), hint(FROM_STORAGE, journey[-1], first.target)]


def _is_possible(day: EncodedDay, hint: _Hint) -> bool:
    if not 0 <= hint.crane < day.arrays.crane_count:
        return False
    if hint.pick == hint.drop and day.arrays.moves[hint.move]["must_travel"]:
        return False
    lowest, highest = day.arrays.reaches[hint.crane].tolist()
    return lowest <= min(hint.pick, hint.drop) and max(hint.pick, hint.drop) <= highest


def _in_order(day: EncodedDay, hints: list[_Hint]) -> list[int]:
    """Return their indexes by start, as far as releases and precedence allow. Those in a circle are left out."""
    releases = day.arrays.moves["release"].tolist()
    # A train's leaving goes as early as it can.
    starts = [max(0 if hint.crane == NONE else hint.start, releases[hint.move]) for hint in hints]
    by_start = sorted(range(len(hints)), key=starts.__getitem__)
    by_right_of_way = feasible_order(by_start, _leaders(day, hints, by_start, starts))
    wanted = by_right_of_way if len(by_right_of_way) == len(hints) else by_start
    return feasible_order(wanted, _predecessors(day, hints))


def _predecessors(day: EncodedDay, hints: list[_Hint]) -> list[list[int]]:
    index_of_event = {}
    for index, hint in enumerate(hints):
        if mode_of(hint.move) != FROM_STORAGE:
            index_of_event[pickup_of(job_of(hint.move))] = index
        if mode_of(hint.move) != TO_STORAGE:
            index_of_event[delivery_of(job_of(hint.move))] = index
    precedences = day.arrays.precedences.tolist()
    bounds = day.arrays.moves[["first_predecessor", "stop_predecessor"]].tolist()
    predecessors = []
    for hint in hints:
        first, stop = bounds[hint.move]
        events = precedences[first:stop]
        if mode_of(hint.move) == FROM_STORAGE:
            events.append(pickup_of(job_of(hint.move)))
        predecessors.append([index_of_event[event] for event in events])
    return predecessors


def _leaders(day: EncodedDay, hints: list[_Hint], by_start: list[int], starts: list[int]) -> list[list[int]]:
    """Return, for each leg, those that it lets go first. It may start before they do, and pick up while it waits."""
    moves = day.arrays.moves[["handling", "pick_y", "drop_y"]].tolist()
    leaders: list[list[int]] = [[] for _ in hints]
    last_on_crane: dict[int, int] = {}
    under_way: list[_Path] = []
    for index in by_start:
        hint = hints[index]
        if hint.crane == NONE:
            continue
        if hint.crane in last_on_crane:
            leaders[index].append(last_on_crane[hint.crane])
        last_on_crane[hint.crane] = index
        handling, pick_y, drop_y = moves[hint.move]
        duration = handling + max(abs(hint.pick - hint.drop), abs(pick_y - drop_y))
        path = _Path(index, hint, starts[index], handling // 2, starts[index] + duration)
        under_way = [other for other in under_way if other.end > path.start and other.hint.crane != hint.crane]
        for other in under_way:
            follows = _can_follow(day, other, path)
            leads = _can_follow(day, path, other)
            if follows and not leads:
                leaders[index].append(other.number)
            elif leads and not follows:
                leaders[other.number].append(index)
        under_way.append(path)
    return leaders


def _can_follow(day: EncodedDay, first: _Path, second: _Path) -> bool:
    """Tell whether the second keeps its start if it has to let the first go before it."""
    side = side_of(second.hint.crane, first.hint.crane)
    room = abs(first.hint.crane - second.hint.crane) * day.arrays.gap
    leaves = first.start + first.picking
    passage = Passage(side * first.hint.pick + room, side * first.hint.drop + room, leaves, first.end)
    pick = side * second.hint.pick
    drop = side * second.hint.drop
    if max(passage.pick, passage.drop) <= min(pick, drop):
        return True
    return second.start >= start_behind(passage, pick, drop, second.picking)
