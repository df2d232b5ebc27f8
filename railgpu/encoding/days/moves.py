"""The table of a day's moves, and that of their precedences. `railgpu_kernels.days.layout` describes both."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from railgpu.encoding.days.jobs import JobRows, Wait
from railgpu.encoding.days.scale import Scale
from railgpu.encoding.days.spots import Choices, Spots
from railgpu.model.days.problem import DayProblem, Transfer
from railgpu.model.days.terms import TERMS, Touch
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import (
    DIRECT,
    FROM_STORAGE,
    MODE_COUNT,
    MOVE,
    PRECEDENCE,
    TO_STORAGE,
    WITHIN_STORAGE,
    makes_delivery,
    makes_pickup,
)


class _Demands(NamedTuple):
    """What one of a job's two events asks of the move that makes it. These are fields of `MOVE`."""

    release: int
    due: int
    reserve_from: int
    weight: int
    felt_weight: int
    rebate: int
    has_truck: int


def move_table(problem: DayProblem, scale: Scale, rows: list[JobRows], spots: Spots, leaving: list[int]) -> Array:
    """Return the moves by job and mode: those of containers, of trains, and of the cranes' starts."""
    crane_count = len(problem.cranes)
    moves = np.zeros((len(rows) + len(leaving) + crane_count, MODE_COUNT), MOVE)
    moves["mode"] = range(MODE_COUNT)
    for field in ("due", "reserve_from", "second_reserve_from"):
        moves[field] = NEVER
    _fill_demands(moves[: len(rows)], problem)
    _fill_places(moves[: len(rows)], problem, scale, rows)
    _fill_choices(moves[: len(rows)], problem, spots)
    for own, number in zip(moves[len(rows) : -crane_count], leaving, strict=True):
        train = problem.trains[number]
        own["release"] = max(train.arrival, train.departure or 0)
        own["handling"] = problem.shunting
        own["pick_y"] = NONE
        own["drop_y"] = NONE
    return moves


def _fill(moves: Array, fields: tuple[str, ...], values: list[_Demands] | list[Choices]) -> None:
    for field, column in zip(fields, zip(*values, strict=True), strict=False):
        moves[field] = column


def _fill_demands(moves: Array, problem: DayProblem) -> None:
    """A move to storage makes the pickup, one from storage makes the delivery, and a direct one makes both."""
    pickups = moves[:, TO_STORAGE]
    deliveries = moves[:, FROM_STORAGE]
    for own, is_delivery in ((pickups, False), (deliveries, True)):
        _fill(own, _Demands._fields, [_demands_of(problem, transfer, is_delivery) for transfer in problem.transfers])
    direct = moves[:, DIRECT]
    direct["release"] = np.maximum(pickups["release"], deliveries["release"])
    direct["due"] = np.minimum(pickups["due"], deliveries["due"])
    for field in ("weight", "felt_weight", "rebate"):
        direct[field] = pickups[field] + deliveries[field]
    direct["has_truck"] = pickups["has_truck"] | deliveries["has_truck"]
    direct["reserve_from"] = np.minimum(pickups["reserve_from"], deliveries["reserve_from"])
    changes_train = [transfer.origin.train != transfer.target.train for transfer in problem.transfers]
    later_reserve = np.maximum(pickups["reserve_from"], deliveries["reserve_from"])
    direct["second_reserve_from"] = np.where(changes_train, later_reserve, NEVER)


def _demands_of(problem: DayProblem, transfer: Transfer, is_delivery: bool) -> _Demands:
    end = transfer.target if is_delivery else transfer.origin
    other_end = transfer.origin if is_delivery else transfer.target
    touch = Touch(is_delivery, end.has_truck, end.ends_visit, end.train is not None, end.release, other_end.release)
    weight, rebate = (0, 0) if transfer.is_stock else _weight_and_rebate(problem, touch)
    felt_weight = weight
    if not end.ends_visit:
        felt_weight, _ = _weight_and_rebate(problem, touch._replace(ends_visit=True))
    due = NEVER if end.due is None else end.due
    reserve_from = NEVER
    if problem.reserve and end.train is not None and end.due is not None:
        reserve_from = end.due - problem.reserve
    return _Demands(end.release, due, reserve_from, weight, felt_weight, rebate, end.has_truck)


def _weight_and_rebate(problem: DayProblem, touch: Touch) -> tuple[int, int]:
    weight = 0
    rebate = 0
    for term in TERMS:
        if (since := term.waits_since(touch)) is not None:
            weight += problem.weights[term.name]
            rebate += problem.weights[term.name] * since
    return weight, rebate


def _fill_places(moves: Array, problem: DayProblem, scale: Scale, rows: list[JobRows]) -> None:
    y_of = np.array([scale.across(row.y) for row in problem.rows])
    origin_y = y_of[[own.origin for own in rows]]
    storage_y = y_of[[own.storage for own in rows]]
    target_y = y_of[[own.target for own in rows]]
    origin_x = np.array([scale.along(transfer.origin.x) for transfer in problem.transfers])
    target_x = np.array([scale.along(transfer.target.x) for transfer in problem.transfers])
    moves["handling"] = np.array([transfer.handling for transfer in problem.transfers])[:, np.newaxis]
    for mode in range(MODE_COUNT):
        own = moves[:, mode]
        own["pick"] = origin_x if makes_pickup(mode) else NONE
        own["pick_y"] = origin_y if makes_pickup(mode) else storage_y
        own["drop"] = target_x if makes_delivery(mode) else NONE
        own["drop_y"] = target_y if makes_delivery(mode) else storage_y
    # A move within one row of storage that ends where it began would be no move.
    moves["must_travel"][:, TO_STORAGE] = [own.origin == own.storage for own in rows]
    moves["must_travel"][:, WITHIN_STORAGE] = 1


def _fill_choices(moves: Array, problem: DayProblem, spots: Spots) -> None:
    if not problem.yard.rows:
        return
    on_the_way = [spots.for_storing(transfer.kind) for transfer in problem.transfers]
    at_target = [spots.for_target(transfer.kind, transfer.target) for transfer in problem.transfers]
    for mode in range(MODE_COUNT):
        _fill(moves[:, mode], Choices._fields, at_target if makes_delivery(mode) else on_the_way)


def precedence_table(moves: Array, predecessors: list[list[Wait]]) -> Array:
    """Return all events' predecessors and then their successors in one array, and note in `moves` where they are.

    The lists of a job's two events are next to each other, so a direct move has both as one.
    """
    successors: list[list[Wait]] = [[] for _ in predecessors]
    lags = np.zeros(len(predecessors), np.int64)
    for event, waits in enumerate(predecessors):
        for wait in waits:
            successors[wait.event].append(Wait(event, wait.lag))
            if wait.lag:
                lags[wait.event] = wait.lag
    bounds = np.cumsum([0, *map(len, chain(predecessors, successors))])
    event_count = len(predecessors)
    for relation, own in (("predecessor", bounds[: event_count + 1]), ("successor", bounds[event_count:])):
        firsts = moves[f"first_{relation}"]
        stops = moves[f"stop_{relation}"]
        firsts[:, DIRECT] = firsts[:, TO_STORAGE] = own[:-1:2]
        stops[:, TO_STORAGE] = firsts[:, FROM_STORAGE] = own[1::2]
        stops[:, DIRECT] = stops[:, FROM_STORAGE] = own[2::2]
    moves["longest_lag"][:, TO_STORAGE] = lags[::2]
    moves["longest_lag"][:, FROM_STORAGE] = lags[1::2]
    moves["longest_lag"][:, DIRECT] = np.maximum(lags[::2], lags[1::2])
    return np.array([*chain(*predecessors, *successors), Wait(0)], PRECEDENCE)  # A device has no empty arrays.
