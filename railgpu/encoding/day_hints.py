"""From a day's schedule to a plan that starts no move later, if it is valid; and that is like it, if not."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from railgpu.encoding.days import EncodedDay
from railgpu.model.day_schedule import DayMove, DaySchedule
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Problem
from railgpu.support.precedence import feasible_order
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.decoding.legs import start_behind
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.windows import DIRECT, FIRST, LAST


class _Timed(NamedTuple):
    number: int
    crane: int
    pick: int
    drop: int
    start: int
    stands_for: int
    end: int


def legs_like(problem: Problem, day: EncodedDay, schedule: DaySchedule, otherwise: Array) -> Array:
    """Legs with the schedule's cranes, places and order; for a job that those do not fit, the plan's."""
    journeys, cranes = defaultdict(list), day.terms.cranes
    for move in sorted(schedule.moves, key=lambda move: move.start):
        journeys[move.container].append(move)
    stages = np.bincount([job.transfer for job in day.jobs])
    given = {
        number: rows
        for number, job in enumerate(day.jobs)
        if stages[job.transfer] == 1
        and (rows := _rows_for(day, number, journeys[problem.day.transfers[job.transfer].id]))
    }
    fields, others = ["form", "crane", "pick", "drop", "start"], otherwise[cranes:]
    stored = set((others["form"][others["form"] % 3 == FIRST] // 3).tolist())
    while True:
        kept = others[~np.isin(others["form"] // 3, list(given))]
        rows = [*kept[fields].tolist(), *(row for own in given.values() for row in own)]
        if len(order := _in_order(day, rows)) == len(rows):
            break
        # Some wait for each other, which only going by way of storage can end.
        stuck = {rows[index][0] for index in set(range(len(rows))).difference(order)}
        given = {job: own for job, own in given.items() if not (job in stored and 3 * job + DIRECT in stuck)}
    legs = np.concatenate([day.heads, np.zeros(len(rows), day.heads.dtype)])
    for field, values in zip(fields, zip(*(rows[index] for index in order), strict=True), strict=False):
        legs[field][cranes:] = values
    return legs


def _rows_for(day: EncodedDay, job: int, moves: list[DayMove]) -> list[tuple[int, ...]]:
    """Of more than two moves, the first and the last count."""
    rows: list[tuple[int, ...]] = []
    for role, move in zip((DIRECT,) if len(moves) == 1 else (FIRST, LAST), moves[:1] + moves[1:][-1:], strict=False):
        form, origin = day.forms[3 * job + role], moves[0].target if role == LAST else move.origin
        pick, drop = (
            (point.x - day.lowest_x) * day.terms.metre if form[end] == NONE else int(form[end])
            for end, point in (("pick", origin), ("drop", move.target))
        )
        if not 1 <= move.crane <= day.terms.cranes or (form["must_move"] and pick == drop):
            return []
        lowest, highest = day.reaches[move.crane - 1].tolist()
        if not lowest <= min(pick, drop) <= max(pick, drop) <= highest:
            return []
        rows.append((3 * job + role, move.crane - 1, pick, drop, min(max(0, milliseconds(move.start)), 2**60)))
    return rows


def _in_order(day: EncodedDay, rows: list[tuple[int, ...]]) -> list[int]:
    """By start, as far as releases and precedence allow. A train's leaving goes as early as it can."""
    at_end, links = dict[int, int](), day.links.tolist()
    for index, (form, *_) in enumerate(rows):
        at_end |= dict.fromkeys(
            (form // 3 * 2 + end for end in range(form % 3 == LAST, 1 + (form % 3 != FIRST))), index
        )
    waits = day.forms[["first_wait", "stop_wait"]].tolist()
    after = [
        [at_end[end] for end in links[slice(*waits[form])] + [form // 3 * 2] * (form % 3 == LAST)] for form, *_ in rows
    ]
    releases = day.forms["release"].tolist()
    starts = [releases[form] if crane == NONE else max(start, releases[form]) for form, crane, *_, start in rows]
    by_start = sorted(range(len(rows)), key=starts.__getitem__)
    wish = feasible_order(by_start, _leaders(day, rows, by_start, starts))
    return feasible_order(wish if len(wish) == len(rows) else by_start, after)


def _leaders(day: EncodedDay, rows: list[tuple[int, ...]], by_start: list[int], starts: list[int]) -> list[list[int]]:
    """For each leg, those that it lets go first. That is not always by start, since it may pick up before they do."""
    forms, leaders = day.forms[["handling", "pick_y", "drop_y"]].tolist(), [list[int]() for _ in rows]
    latest, busy = dict[int, int](), list[_Timed]()
    for index in (index for index in by_start if rows[index][1] != NONE):
        form, crane, pick, drop, _ = rows[index]
        handling, pick_y, drop_y = forms[form]
        end = starts[index] + handling + max(abs(pick - drop), abs(pick_y - drop_y))
        leg = _Timed(index, crane, pick, drop, starts[index], handling // 2, end)
        leaders[index] += [latest[crane]] if crane in latest else []
        latest[crane], busy = index, [other for other in busy if other.end > leg.start and other.crane != crane]
        for other in busy:
            if (follows := _follows(day, other, leg)) != _follows(day, leg, other):
                leaders[index if follows else other.number].append(other.number if follows else index)
        busy.append(leg)
    return leaders


def _follows(day: EncodedDay, first: _Timed, second: _Timed) -> bool:
    side = 1 if first.crane < second.crane else -1
    room = abs(first.crane - second.crane) * day.terms.gap
    first_pick, first_drop, pick, drop = (
        side * first.pick + room,
        side * first.drop + room,
        side * second.pick,
        side * second.drop,
    )
    if max(first_pick, first_drop) <= min(pick, drop):
        return True
    leaves = first.start + first.stands_for
    return second.start >= start_behind(leaves, first.end, first_pick, first_drop, second.stands_for, pick, drop)
