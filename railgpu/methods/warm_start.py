"""A user's schedule as a plan to start from."""

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, build_plans, evaluated
from railgpu.methods.starts import job_zones
from railgpu.model.problem import Problem
from railgpu.model.schedule import Schedule
from railgpu.support.precedence import feasible_order


def solution_of(problem: Problem, encoded: Encoded, schedule: Schedule) -> Solution:
    """The plan with the schedule's cranes and order. If the schedule is valid, no move of the plan is later.

    What does not fit the instance is mended: a missing container goes to its zone's crane, beside a move there.
    """
    moves = {move.container: move for move in schedule.moves}
    cranes, starts = job_zones(encoded), np.zeros(encoded.arrays.job_count)
    latest = [0.0] * encoded.arrays.crane_count
    for job, index in enumerate(encoded.container_of):
        if move := moves.get(problem.jobs[index].id):
            cranes[job] = min(
                max(move.crane - 1, encoded.jobs["lowest_crane"][job]), encoded.jobs["highest_crane"][job]
            )
            latest[cranes[job]] = move.start
        starts[job] = latest[cranes[job]]
    starts = np.maximum(starts, encoded.jobs["release"] * encoded.tick / 1000)
    order = feasible_order(np.argsort(starts, kind="stable").tolist(), encoded.after)
    return evaluated(encoded.arrays, build_plans(encoded.arrays, [order], [cranes], None)[0])
