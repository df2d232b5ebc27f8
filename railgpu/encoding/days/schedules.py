"""From a day's plan to its schedule."""

from functools import cache

import numpy as np

from railgpu.encoding.days.arrays import EncodedDay
from railgpu.encoding.problems import Solution
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.days.problem import DayProblem
from railgpu.model.fields import seconds
from railgpu_kernels.days.layout import job_of, mode_of


def day_schedule_of(problem: DayProblem, day: EncodedDay, solution: Solution) -> DaySchedule:
    """Return the plan's schedule, with its moves in order of time. It is not checked yet."""

    @cache
    def point(row: int, place: int) -> Point:
        return Point.model_construct(row=problem.rows[row].name, x=place // day.arrays.metre + day.scale.lowest_x)

    legs = np.sort(day.crane_legs(solution.plan), order=["start", "crane"])
    moves = []
    for move, crane, start, end, pick, drop in legs[["move", "crane", "start", "end", "pick", "drop"]].tolist():
        job = day.jobs[job_of(move)]
        pick_row, drop_row = job.rows_of(mode_of(move))
        # Validating the fields would take longer than the rule check that follows.
        built = DayMove.model_construct(
            container=problem.transfers[job.transfer].id,
            crane=crane + 1,
            start=seconds(start),
            end=seconds(end),
            origin=point(pick_row, pick),
            target=point(drop_row, drop),
        )
        moves.append(built)
    return DaySchedule(**day.totals(solution)._asdict(), moves=tuple(moves))
