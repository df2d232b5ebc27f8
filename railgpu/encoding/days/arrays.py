"""From a day's problem to the kernels' arrays, which `railgpu_kernels.days.layout` describes."""

from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from railgpu.encoding.days.jobs import DayJob, jobs_of, leaving_trains, predecessors_of
from railgpu.encoding.problems import EncodedProblem, Solution, Totals
from railgpu.model.days.problem import ROAD_ROW, DayProblem
from railgpu.model.days.terms import TERMS, Touch
from railgpu.support.precedence import successors_of
from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import BYTE, Array
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.days.layout import (
    BREAK,
    DIRECT,
    FROM_STORAGE,
    LEG,
    MODE_COUNT,
    MOVE,
    REACH,
    TO_STORAGE,
    DayArrays,
    move_of,
)


class Scale(NamedTuple):
    """The kernels give a place as the time to get there from the lowest one."""

    lowest_x: int
    lowest_y: int
    gantry_time: int
    trolley_time: int

    def along(self, x: float | None) -> int:
        """Return NONE for a place that is left to the plan."""
        if x is None:
            return NONE
        return round(x * self.gantry_time) - self.lowest_x * self.gantry_time

    def across(self, y: int) -> int:
        return (y - self.lowest_y) * self.trolley_time


@dataclass(frozen=True)
class EncodedDay(EncodedProblem):
    """A day as the methods see it. A tick is a millisecond."""

    kind = "day"
    step_work = 8

    arrays: DayArrays
    crane_starts: Array  # The legs with which every plan begins.
    jobs: list[DayJob]  # Those of containers. The trains' jobs are numbered after them.
    scale: Scale
    total_weight: int  # Of all the cost's terms.

    def totals(self, solution: Solution) -> Totals:
        legs = self.crane_legs(solution.plan)
        makespan = int(legs["end"].max(initial=0))
        return Totals(*map(self.in_seconds, (makespan, solution.score.lateness, solution.score.cost)))

    def crane_legs(self, plan: Array) -> Array:
        """Return the plan's legs that move a container."""
        legs = plan[self.arrays.crane_count :]
        return legs[legs["crane"] != NONE]

    def moves_in_mode(self, mode: int) -> Array:
        """Return that move of each container's job."""
        return self.arrays.moves[mode : move_of(len(self.jobs), DIRECT) : MODE_COUNT]


class _Demands(NamedTuple):
    """What one of a job's two events asks of the move that makes it. These are fields of `MOVE`."""

    release: int
    due: int
    weight: int
    rebate: int
    has_truck: int


def encode_day(problem: DayProblem) -> EncodedDay:
    lowest_y = min(row.y for row in problem.rows)
    scale = Scale(int(problem.cranes[0].lowest), lowest_y, problem.gantry_time, problem.trolley_time)
    jobs = jobs_of(problem)
    leaving = leaving_trains(problem)
    job_count = len(jobs) + len(leaving)
    moves = _move_table(problem, scale, jobs, leaving)
    breaks = _break_table(problem, scale)
    reaches = np.array([(scale.along(crane.lowest), scale.along(crane.highest)) for crane in problem.cranes], REACH)
    weights = problem.weights
    arrays = DayArrays(
        moves=moves.ravel(),
        precedences=_precedence_table(moves[:job_count], predecessors_of(problem, jobs, leaving)),
        breaks=breaks,
        reaches=reaches,
        quantiles=exponential_quantiles(),
        halt=np.zeros(1, BYTE),
        job_count=job_count,
        crane_count=len(problem.cranes),
        break_count=sum(len(crane.breaks) for crane in problem.cranes),
        metre=problem.gantry_time,
        gap=problem.spacing * problem.gantry_time,
        road=scale.across(problem.rows[ROAD_ROW].y),
        longest_trip=max(scale.along(problem.cranes[-1].highest), *(scale.across(row.y) for row in problem.rows)),
        crane_weight=sum(weights[term.name] for term in TERMS if term.counts_crane_time),
        makespan_weight=sum(weights[term.name] for term in TERMS if term.counts_makespan),
    )
    return EncodedDay(
        arrays=arrays,
        tick=1,
        container_count=len(problem.transfers),
        crane_starts=_crane_starts(problem, scale, job_count, breaks),
        jobs=jobs,
        scale=scale,
        total_weight=sum(weights.values()),
    )


def _move_table(problem: DayProblem, scale: Scale, jobs: list[DayJob], leaving: list[int]) -> Array:
    """Return the moves by job and mode: those of containers, of trains, and of the cranes' starts."""
    crane_count = len(problem.cranes)
    moves = np.zeros((len(jobs) + len(leaving) + crane_count, MODE_COUNT), MOVE)
    moves["mode"] = range(MODE_COUNT)
    moves["due"] = NEVER
    _fill_demands(moves[: len(jobs)], problem, jobs)
    _fill_places(moves[: len(jobs)], problem, scale, jobs)
    for own, number in zip(moves[len(jobs) : -crane_count], leaving, strict=True):
        train = problem.trains[number]
        own["release"] = max(train.arrival, train.departure or 0)
        own["handling"] = problem.shunting
        own["pick_y"] = NONE
        own["drop_y"] = NONE
    for own, crane in zip(moves[-crane_count:], problem.cranes, strict=True):
        own["drop_y"] = scale.across(crane.start.y)
    return moves


def _fill_demands(moves: Array, problem: DayProblem, jobs: list[DayJob]) -> None:
    """A move to storage makes the pickup, one from storage makes the delivery, and a direct one makes both."""
    pickups = moves[:, TO_STORAGE]
    deliveries = moves[:, FROM_STORAGE]
    for own, is_delivery in ((pickups, False), (deliveries, True)):
        demands = [_demands_of(problem, job, is_delivery) for job in jobs]
        for field, values in zip(_Demands._fields, zip(*demands, strict=True), strict=False):
            own[field] = values
    direct = moves[:, DIRECT]
    direct["release"] = np.maximum(pickups["release"], deliveries["release"])
    direct["due"] = np.minimum(pickups["due"], deliveries["due"])
    direct["weight"] = pickups["weight"] + deliveries["weight"]
    direct["rebate"] = pickups["rebate"] + deliveries["rebate"]
    direct["has_truck"] = pickups["has_truck"] | deliveries["has_truck"]


def _demands_of(problem: DayProblem, job: DayJob, is_delivery: bool) -> _Demands:
    transfer = problem.transfers[job.transfer]
    if is_delivery:
        end = job.target
        other_end = transfer.origin
        is_handover = not _is_last_stage(problem, job)
    else:
        end = job.origin
        other_end = transfer.target
        is_handover = end is not transfer.origin
    touch = Touch(is_delivery, end.has_truck, end.train is not None, end.release, other_end.release)
    weight = 0
    rebate = 0
    for term in () if is_handover else TERMS:
        if (since := term.waits_since(touch)) is not None:
            weight += problem.weights[term.name]
            rebate += problem.weights[term.name] * since
    return _Demands(end.release, NEVER if end.due is None else end.due, weight, rebate, end.has_truck)


def _is_last_stage(problem: DayProblem, job: DayJob) -> bool:
    return job.target.x == problem.transfers[job.transfer].target.x


def _fill_places(moves: Array, problem: DayProblem, scale: Scale, jobs: list[DayJob]) -> None:
    y_of = np.array([scale.across(row.y) for row in problem.rows])
    origin_y = y_of[[job.rows.origin for job in jobs]]
    storage_y = y_of[[job.rows.storage for job in jobs]]
    target_y = y_of[[job.rows.target for job in jobs]]
    origin_x = np.array([scale.along(job.origin.x) for job in jobs])
    target_x = np.array([scale.along(job.target.x) for job in jobs])
    handling = np.array([problem.transfers[job.transfer].handling for job in jobs])
    for mode, pick, pick_y, drop, drop_y in (
        (DIRECT, origin_x, origin_y, target_x, target_y),
        (TO_STORAGE, origin_x, origin_y, NONE, storage_y),
        (FROM_STORAGE, NONE, storage_y, target_x, target_y),
    ):
        own = moves[:, mode]
        own["pick"] = pick
        own["pick_y"] = pick_y
        own["drop"] = drop
        own["drop_y"] = drop_y
        own["handling"] = handling
        own["free_travel"] = np.abs(pick_y - drop_y) // problem.gantry_time * problem.gantry_time
    # A move within one row of storage that ends where it began would be no move.
    moves["must_travel"][:, TO_STORAGE] = [job.rows.origin == job.rows.storage for job in jobs]
    moves["must_travel"][:, FROM_STORAGE] = [not _is_last_stage(problem, job) for job in jobs]


def _precedence_table(moves: Array, predecessors: list[list[int]]) -> Array:
    """Return all events' predecessors and then their successors in one array, and note in `moves` where they are.

    The lists of a job's two events are next to each other, so a direct move has both as one.
    """
    successors = successors_of(predecessors)
    bounds = np.cumsum([0, *map(len, chain(predecessors, successors))])
    event_count = len(predecessors)
    for relation, own in (("predecessor", bounds[: event_count + 1]), ("successor", bounds[event_count:])):
        firsts = moves[f"first_{relation}"]
        stops = moves[f"stop_{relation}"]
        firsts[:, DIRECT] = firsts[:, TO_STORAGE] = own[:-1:2]
        stops[:, TO_STORAGE] = firsts[:, FROM_STORAGE] = own[1::2]
        stops[:, DIRECT] = stops[:, FROM_STORAGE] = own[2::2]
    return np.array([*chain(*predecessors, *successors), 0], np.int32)  # A device has no empty arrays.


def _break_table(problem: DayProblem, scale: Scale) -> Array:
    listed = [(number, pause) for number, crane in enumerate(problem.cranes) for pause in crane.breaks]
    listed.sort(key=lambda each: (each[1].start, each[1].end))
    breaks = np.zeros(max(1, len(listed)), BREAK)
    breaks["crane"] = NONE
    next_of_crane: dict[int, int] = {}
    for index, (crane, pause) in reversed(list(enumerate(listed))):
        own = breaks[index]
        own["start"] = pause.start
        own["end"] = pause.end
        own["crane"] = crane
        own["x"] = scale.along(pause.x)
        own["next"] = next_of_crane.get(crane, NONE)
        if own["next"] != NONE:
            later = breaks[own["next"]]
            own["onward_travel"] = later["onward_travel"] + abs(int(later["x"]) - int(own["x"]))
        next_of_crane[crane] = index
    breaks["latest_end"] = np.maximum.accumulate(breaks["end"])
    return breaks


def _crane_starts(problem: DayProblem, scale: Scale, job_count: int, breaks: Array) -> Array:
    """Each crane's start is a leg that ends where and when the crane is ready."""
    legs = np.zeros(len(problem.cranes), LEG)
    legs["previous"] = NONE
    legs["next"] = NONE
    legs["partner"] = NONE
    for number, (leg, crane) in enumerate(zip(legs, problem.cranes, strict=True)):
        leg["crane"] = number
        leg["move"] = move_of(job_count + number, DIRECT)
        leg["pick"] = scale.along(crane.approach.x if crane.approach else crane.start.x)
        leg["drop"] = scale.along(crane.start.x)
        leg["start"] = crane.approach.leaves if crane.approach else 0
        leg["end"] = crane.ready
        leg["next_break"] = next(iter(np.flatnonzero(breaks["crane"] == number)), NONE)
    return legs
