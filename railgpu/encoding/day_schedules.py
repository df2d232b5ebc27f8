"""From a day's plan to its schedule."""

from typing import Any

import numpy as np

from railgpu.encoding.days import EncodedDay
from railgpu.encoding.plans import Solution
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.fields import seconds
from railgpu.model.problem import Problem
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NONE
from railgpu_kernels.state.windows import DIRECT, FIRST, LAST

_ROWS = {DIRECT: (0, 2), FIRST: (0, 1), LAST: (1, 2)}  # of `Job.rows`


def makespan_of(day: EncodedDay, plan: Array) -> int:
    legs = plan[day.terms.cranes :]
    return int(legs["end"][legs["crane"] != NONE].max(initial=0))


def day_schedule_of(problem: Problem, day: EncodedDay, solution: Solution) -> DaySchedule:
    """The schedule of a plan, in order of time. It is not checked yet."""
    yard, legs = problem.day, solution.plan[day.terms.cranes :]
    legs = np.sort(legs[legs["crane"] != NONE], order=["start", "crane"])
    xs = ((legs[end] // day.terms.metre + day.lowest_x).tolist() for end in ("pick", "drop"))
    points: dict[tuple[int, int], Point] = {}

    def point(row: int, x: int) -> Point:
        return points.get((row, x)) or points.setdefault((row, x), Point.model_construct(row=yard.rows[row].name, x=x))

    moves = []
    for (form, crane, start, end), pick, drop in zip(
        legs[["form", "crane", "start", "end"]].tolist(), *xs, strict=True
    ):
        job, (first, last) = day.jobs[form // 3], _ROWS[form % 3]
        fields: dict[str, Any] = {"container": yard.transfers[job.transfer].id, "crane": crane + 1}
        fields |= {"start": seconds(start), "end": seconds(end)}
        fields |= {"origin": point(job.rows[first], pick), "target": point(job.rows[last], drop)}
        moves.append(DayMove.model_construct(None, **fields))  # validating them would take longer than checking them
    lateness, cost = map(seconds, solution.cost)
    return DaySchedule(
        makespan=seconds(makespan_of(day, solution.plan)), lateness=lateness, cost=cost, moves=tuple(moves)
    )
