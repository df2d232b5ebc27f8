"""From a day's problem to the kernels' arrays, which `railgpu_kernels.days.layout` describes."""

from dataclasses import dataclass
from math import inf

import numpy as np

from railgpu.encoding.days.bounds import EventBounds, EventTimes, bounds_of
from railgpu.encoding.days.jobs import JobRows, leaving_trains, predecessors_of, rows_of_jobs
from railgpu.encoding.days.moves import move_table, precedence_table
from railgpu.encoding.days.scale import Scale, scale_of
from railgpu.encoding.days.spots import Spots
from railgpu.encoding.problems import EncodedProblem, Solution, Totals
from railgpu.model.days.problem import ROAD_ROW, DayProblem, Transfer
from railgpu.model.days.terms import TERMS
from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import BYTE, WORD, Array
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import (
    BREAK,
    DIRECT,
    FROM_STORAGE,
    LEG,
    MODE_COUNT,
    REACH,
    TO_STORAGE,
    DayArrays,
    delivery_of,
    move_of,
    pickup_of,
)
from railgpu_kernels.days.stays import JOB

MOST_DIGS = 6  # Of a container, on average over a plan.


@dataclass(frozen=True)
class EncodedDay(EncodedProblem):
    """A day as the methods see it. A tick is a millisecond."""

    kind = "day"
    step_work = 8

    arrays: DayArrays
    crane_starts: Array  # The legs with which every plan begins.
    rows: list[JobRows]  # For the containers' jobs. The trains' jobs are numbered after them.
    spots: Spots
    scale: Scale
    total_weight: int  # Of the terms that grow with any delay.

    def totals(self, solution: Solution) -> Totals:
        legs = self.crane_legs(solution.plan)
        makespan = int(legs["end"].max(initial=0))
        return Totals(*map(self.in_seconds, (makespan, solution.score.lateness, solution.score.cost)))

    def crane_legs(self, plan: Array) -> Array:
        """Return the plan's legs that move a container."""
        legs = plan[self.arrays.crane_count :]
        return legs[legs["crane"] != NONE]

    @property
    def direct_moves(self) -> Array:
        """That move of each container that is not stock."""
        count = len(self.rows)
        return self.arrays.moves[DIRECT : move_of(count, DIRECT) : MODE_COUNT][
            self.arrays.jobs["is_stock"][:count] == 0
        ]


def encode_day(problem: DayProblem) -> EncodedDay:
    scale = scale_of(problem)
    rows = rows_of_jobs(problem)
    spots = Spots(problem, scale)
    leaving = leaving_trains(problem)
    job_count = len(rows) + len(leaving)
    moves = move_table(problem, scale, rows, spots, leaving)
    predecessors = predecessors_of(problem, leaving)
    bounds = bounds_of(_event_times(moves[:job_count]), predecessors)
    _release_errands(moves, problem, bounds)
    precedences = precedence_table(moves[:job_count], predecessors)
    jobs = _job_table(problem, moves, spots, bounds)
    opening_stock = np.flatnonzero(jobs["opening_spot"] != NONE)
    opening_stock = opening_stock[np.argsort(jobs["opening_tier"][opening_stock], kind="stable")]
    breaks = _break_table(problem, scale)
    reaches = np.array([(scale.along(crane.lowest), scale.along(crane.highest)) for crane in problem.cranes], REACH)
    weights = problem.weights
    arrays = DayArrays(
        moves=moves.ravel(),
        precedences=precedences,
        breaks=breaks,
        reaches=reaches,
        jobs=jobs,
        spots=spots.table,
        choices=spots.choices,
        opening_stock=np.append(opening_stock, 0).astype(WORD),  # A device has no empty arrays.
        quantiles=exponential_quantiles(),
        halt=np.zeros(1, BYTE),
        job_count=job_count,
        crane_count=len(problem.cranes),
        break_count=sum(len(crane.breaks) for crane in problem.cranes),
        bay_count=spots.bay_count,
        opening_count=len(opening_stock),
        most_legs=len(problem.cranes) + job_count * _most_legs_of_job(problem),
        metre=problem.gantry_time,
        gap=problem.spacing * problem.gantry_time,
        road=scale.across(problem.rows[ROAD_ROW].y),
        longest_trip=max(scale.along(problem.cranes[-1].highest), *(scale.across(row.y) for row in problem.rows)),
        overhang=spots.overhang,
        reserve=problem.reserve,
        crane_weight=sum(weights[term.name] for term in TERMS if term.counts_crane_time),
        makespan_weight=sum(weights[term.name] for term in TERMS if term.counts_makespan),
        reserve_weight=sum(weights[term.name] for term in TERMS if term.counts_reserve),
        burying_weight=sum(weights[term.name] for term in TERMS if term.counts_burying),
    )
    return EncodedDay(
        arrays=arrays,
        tick=1,
        container_count=sum(not transfer.is_stock for transfer in problem.transfers),
        crane_starts=_crane_starts(problem, scale, job_count, breaks),
        rows=rows,
        spots=spots,
        scale=scale,
        total_weight=sum(weights.values()) - arrays.reserve_weight - arrays.burying_weight,
    )


def _most_legs_of_job(problem: DayProblem) -> int:
    """It is an average. A container may be stored once more than it is passed on, and one leg is kept in reserve."""
    longest_relay = problem.relay(int(problem.cranes[0].lowest), int(problem.cranes[-1].highest))
    return len(longest_relay or problem.cranes) + 2 + (MOST_DIGS if problem.yard.rows else 0)


def _event_times(moves: Array) -> EventTimes:
    """A train's reserve counts as its departure."""
    events = moves[:, [TO_STORAGE, FROM_STORAGE]].ravel()
    dues = np.minimum(events["due"], events["reserve_from"])
    handlings = events["handling"].copy()
    handlings[::2][events["pick_y"][::2] == NONE] = 0  # A train's leaving is one leg, which the delivery counts.
    return EventTimes(events["release"].tolist(), handlings.tolist(), dues.tolist())


def _release_errands(moves: Array, problem: DayProblem, bounds: EventBounds) -> None:
    """A truck is not kept waiting while it is still at its earlier errands, and the search should know that."""
    releases = moves["release"]
    for job, transfer in enumerate(problem.transfers):
        events = ((transfer.origin, TO_STORAGE, pickup_of(job)), (transfer.target, FROM_STORAGE, delivery_of(job)))
        for end, mode, event in events:
            if end.previous_errand:
                releases[job, mode] = bounds.earliest[event]
                releases[job, DIRECT] = max(releases[job, DIRECT], bounds.earliest[event])


def _job_table(problem: DayProblem, moves: Array, spots: Spots, bounds: EventBounds) -> Array:
    jobs = np.zeros(len(moves), JOB)
    jobs["opening_spot"] = NONE
    jobs["handling"] = moves["handling"][:, DIRECT]
    job_count = len(moves) - len(problem.cranes)
    jobs["needed_by"][:job_count] = bounds.needed_by[::2]
    transfers = problem.transfers
    own = jobs[: len(transfers)]
    own["is_stock"] = [transfer.is_stock for transfer in transfers]
    if not problem.yard.rows:
        return jobs
    own["opening_spot"] = [spots.opening_spot(transfer) for transfer in transfers]
    own["opening_tier"] = [transfer.origin.tier for transfer in transfers]
    own["delivery_rank"] = _ranks(bounds.earliest[1::2][: len(transfers)])
    own["closing_rank"] = job_count + _ranks([inf if each.leaves is None else each.leaves for each in transfers])
    is_awaited = moves["stop_successor"][:, FROM_STORAGE] > moves["first_successor"][:, FROM_STORAGE]
    own["must_stay_put"] = [_cannot_be_dug(problem, transfer) for transfer in transfers]
    own["must_stay_put"] |= is_awaited[: len(transfers)]
    return jobs


def _cannot_be_dug(problem: DayProblem, transfer: Transfer) -> bool:
    """Tell whether the container has to stay where it is, once it has been delivered."""
    has_given_place = transfer.target.bay is not None or transfer.target.x is not None
    return transfer.is_pinned or has_given_place or not problem.cranes_reaching(transfer.origin.x)


def _ranks(values: list[int] | list[float]) -> Array:
    """Return for each value how many are less."""
    return np.searchsorted(np.sort(values), values)


def _break_table(problem: DayProblem, scale: Scale) -> Array:
    listed = [(number, pause) for number, crane in enumerate(problem.cranes) for pause in crane.breaks]
    listed.sort(key=lambda each: (each[1].start, each[1].end))
    breaks = np.zeros(max(1, len(listed)), BREAK)
    breaks["crane"] = NONE
    next_of_crane: dict[int, int] = {}
    for index, (crane, pause) in reversed(list(enumerate(listed))):
        own = breaks[index]
        own["start"] = pause.start
        own["end"] = max(pause.end, pause.start + 1)  # A move that starts with a break could be taken to come first.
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
    for field in ("previous", "next", "earlier", "later", "pick_spot", "drop_spot"):
        legs[field] = NONE
    for number, (leg, crane) in enumerate(zip(legs, problem.cranes, strict=True)):
        leg["crane"] = number
        leg["move"] = move_of(job_count + number, DIRECT)
        leg["pick"] = scale.along(crane.approach.x if crane.approach else crane.start.x)
        leg["drop"] = scale.along(crane.start.x)
        leg["pick_y"] = NONE  # The container of a move that is under way has left its stack.
        leg["drop_y"] = scale.across(crane.start.y)
        leg["start"] = crane.approach.leaves if crane.approach else 0
        leg["end"] = crane.ready
        leg["next_break"] = next(iter(np.flatnonzero(breaks["crane"] == number)), NONE)
    return legs
