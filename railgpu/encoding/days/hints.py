"""From a day's schedule to a plan. If the schedule is valid, the plan starts no move later; if not, it is like it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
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
    delivery_of,
    job_of,
    makes_delivery,
    makes_pickup,
    mode_for,
    mode_of,
    move_of,
    pickup_of,
)
from railgpu_kernels.days.stays import UNCHOSEN
from railgpu_kernels.days.timing import Passage, side_of, start_behind

LATEST_START = 2**60


class _Hint(NamedTuple):
    """What a plan needs to know of a leg, as fields of `LEG`."""

    move: int
    crane: int
    pick: int
    pick_y: int
    drop: int
    drop_y: int
    drop_spot: int
    start: int


class _Place(NamedTuple):
    x: int
    y: int
    spot: int


class _MoveRow(NamedTuple):
    """The fields of `MOVE` that a hint has to fit."""

    pick: int
    pick_y: int
    drop: int
    drop_y: int
    first_choice: int
    stop_choice: int
    needs_spot: int
    must_travel: int


class _Path(NamedTuple):
    """A leg's way along the rails, as the schedule has it."""

    number: int
    hint: _Hint
    start: int
    picking: int
    end: int


def legs_like(problem: DayProblem, day: EncodedDay, moves: Iterable[DayMove], fallback: Callable[[], Array]) -> Array:
    """Return legs with the cranes, places and order of the moves. Whether the stacks allow them is not looked at.

    A job that they do not fit keeps its legs of the fallback plan, which is asked for only then.
    """
    crane_count = day.arrays.crane_count
    given = _Hinter(problem, day).hints_by_job(moves)
    to_move = np.flatnonzero(day.arrays.jobs["is_stock"][: day.arrays.job_count] == 0).tolist()
    while True:
        hints = list(chain.from_iterable(given.values()))
        if missing := set(to_move).difference(given):
            others = map(_Hint._make, fallback()[crane_count:][list(_Hint._fields)].tolist())
            hints += [hint for hint in others if job_of(hint.move) in missing]
        order = _in_order(day, hints)
        if len(order) == len(hints):
            break
        # Some direct moves wait for each other, which only going by way of storage can end.
        stuck = {hints[index].move for index in set(range(len(hints))).difference(order)}
        stored = {job_of(move) for move in fallback()["move"].tolist() if mode_of(move) == FROM_STORAGE}
        for job in stored:
            if move_of(job, DIRECT) in stuck:
                given.pop(job, None)
    if crane_count + len(hints) > day.arrays.most_legs:
        return fallback()
    legs = np.concatenate([day.crane_starts, np.zeros(len(hints), LEG)])
    legs["pick_spot"] = NONE
    for field, values in zip(_Hint._fields, zip(*(hints[index] for index in order), strict=True), strict=False):
        legs[field][crane_count:] = values
    return legs


class _Hinter:
    def __init__(self, problem: DayProblem, day: EncodedDay) -> None:
        self._problem = problem
        self._day = day
        self._moves = day.arrays.moves[list(_MoveRow._fields)].tolist()
        self._reaches = day.arrays.reaches.tolist()
        self._spots = day.arrays.spots[["x", "y"]].tolist()
        self._choices: dict[int, set[int]] = {}

    def hints_by_job(self, moves: Iterable[DayMove]) -> dict[int, list[_Hint]]:
        journeys = defaultdict[str, list[DayMove]](list)
        for move in sorted(moves, key=lambda move: move.start):
            journeys[move.container].append(move)
        given = {}
        for job, transfer in enumerate(self._problem.transfers):
            if (
                transfer.id in journeys
                and not transfer.is_pinned
                and (hints := self._hints(job, journeys[transfer.id]))
            ):
                given[job] = hints
        for job in range(self._problem.containers, self._day.arrays.job_count):
            given[job] = [_Hint(move_of(job, DIRECT), NONE, 0, NONE, 0, NONE, NONE, 0)]
        return given

    def _hints(self, job: int, journey: list[DayMove]) -> list[_Hint]:
        """Return none if one of the moves is not possible."""
        transfer = self._problem.transfers[job]
        first = _MoveRow._make(self._moves[move_of(job, DIRECT)])
        x = self._day.scale.along(journey[0].origin.x) if first.pick == NONE else first.pick
        pick = _Place(x, first.pick_y, self._day.spots.opening_spot(transfer))
        hints = []
        for move in journey:
            number = move_of(job, mode_for(move is journey[0], move is journey[-1]))
            row = _MoveRow._make(self._moves[number])
            # Each leg of stock has to leave it where it may stay.
            drop = self._drop(first if transfer.is_stock else row, transfer.kind, move.target)
            if not self._is_possible(row, move.crane - 1, pick, drop):
                return []
            start = min(max(0, milliseconds(move.start)), LATEST_START)
            hints.append(_Hint(number, move.crane - 1, pick.x, pick.y, drop.x, drop.y, drop.spot, start))
            pick = drop
        return hints

    def _drop(self, row: _MoveRow, kind: str | None, point: Point) -> _Place:
        spot = self._day.spots.number_of(kind, point.row, point.bay)
        if spot != NONE and spot in self._choices_of(row):
            x, y = self._spots[spot]
            return _Place(x, y, spot)
        x = self._day.scale.along(point.x) if row.drop == NONE else row.drop
        return _Place(x, row.drop_y, UNCHOSEN if row.needs_spot else NONE)

    def _choices_of(self, row: _MoveRow) -> set[int]:
        if row.stop_choice == row.first_choice:
            return set()
        if row.first_choice not in self._choices:
            self._choices[row.first_choice] = set(self._day.arrays.choices[row.first_choice : row.stop_choice].tolist())
        return self._choices[row.first_choice]

    def _is_possible(self, row: _MoveRow, crane: int, pick: _Place, drop: _Place) -> bool:
        if not 0 <= crane < len(self._reaches):
            return False
        if row.must_travel and pick.x == drop.x and pick.spot == drop.spot == NONE:
            return False
        lowest, highest = self._reaches[crane]
        return lowest <= min(pick.x, drop.x) and max(pick.x, drop.x) <= highest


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
    """The hints of one job are in their order."""
    index_of_event = {}
    for index, hint in enumerate(hints):
        if makes_pickup(mode_of(hint.move)):
            index_of_event[pickup_of(job_of(hint.move))] = index
        if makes_delivery(mode_of(hint.move)):
            index_of_event[delivery_of(job_of(hint.move))] = index
    events = day.arrays.precedences["event"].tolist()
    bounds = day.arrays.moves[["first_predecessor", "stop_predecessor"]].tolist()
    last_of_job: dict[int, int] = {}
    predecessors = []
    for index, hint in enumerate(hints):
        first, stop = bounds[hint.move]
        own = [index_of_event[event] for event in events[first:stop]]
        if not makes_pickup(mode_of(hint.move)):
            own.append(last_of_job[job_of(hint.move)])
        last_of_job[job_of(hint.move)] = index
        predecessors.append(own)
    return predecessors


def _leaders(day: EncodedDay, hints: list[_Hint], by_start: list[int], starts: list[int]) -> list[list[int]]:
    """Return, for each leg, those that it lets go first. It may start before they do, and pick up while it waits."""
    handlings = day.arrays.moves["handling"].tolist()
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
        handling = handlings[hint.move]
        duration = handling + max(abs(hint.pick - hint.drop), abs(hint.pick_y - hint.drop_y))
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
