"""From a day's plan to its schedule."""

from collections import Counter
from functools import cache, partial

import numpy as np

from railgpu.encoding.days.arrays import EncodedDay
from railgpu.encoding.problems import Solution
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.days.problem import DayProblem
from railgpu.model.fields import seconds
from railgpu_kernels.core.values import NONE
from railgpu_kernels.days.layout import job_of, mode_of


def point_of(problem: DayProblem, day: EncodedDay, row: int, place: int, spot: int, tier: int) -> Point:
    """Return an end of a leg as a schedule has it. Without a spot it has no tier."""
    x = day.scale.x_of(place)
    if spot == NONE:
        return Point.model_construct(row=problem.rows[row].name, x=x)
    own = day.spots.by_number[spot]
    return Point.model_construct(row=own.row, x=x, bay=own.bay, tier=tier)


def day_schedule_of(problem: DayProblem, day: EncodedDay, solution: Solution) -> DaySchedule:
    """Return the plan's schedule, with its moves in order of time. It is not checked yet."""
    point = cache(partial(point_of, problem, day))
    heights = Counter(day.arrays.jobs["opening_spot"].tolist())
    legs = day.crane_legs(solution.plan)
    moves = []
    fields = ["move", "crane", "start", "end", "pick", "drop", "pick_spot", "drop_spot"]
    # The stacks change in the order of the plan's list.
    for move, crane, start, end, pick, drop, pick_spot, drop_spot in legs[fields].tolist():
        pick_row, drop_row = day.rows[job_of(move)].of_mode(mode_of(move))
        origin = point(pick_row, pick, pick_spot, 0 if pick_spot == NONE else heights[pick_spot])
        heights[pick_spot] -= 1
        heights[drop_spot] += 1
        target = point(drop_row, drop, drop_spot, 0 if drop_spot == NONE else heights[drop_spot])
        # Validating the fields would take longer than the rule check that follows.
        built = DayMove.model_construct(
            container=problem.transfers[job_of(move)].id,
            crane=crane + 1,
            start=seconds(start),
            end=seconds(end),
            origin=origin,
            target=target,
        )
        moves.append(built)
    by_time = np.lexsort((legs["crane"], legs["start"])).tolist()
    return DaySchedule(**day.totals(solution)._asdict(), moves=tuple(moves[index] for index in by_time))
