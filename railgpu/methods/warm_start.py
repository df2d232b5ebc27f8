"""A user's schedule as a plan to start from."""

import numpy as np

from railgpu.encoding.arrays import Packed
from railgpu.encoding.plans import Solution, build_plans, priced
from railgpu.methods.starts import job_zones
from railgpu.model.schedule import Schedule
from railgpu.model.terminal import Terminal
from railgpu.support.precedence import feasible_order


def solution_of(terminal: Terminal, packed: Packed, schedule: Schedule) -> Solution:
    """The plan with the schedule's cranes and order. If the schedule is valid, no move of the plan is later.

    What does not fit the instance is mended: a missing container goes to its zone's crane, beside a move there.
    """
    moves = {move.container: move for move in schedule.moves}
    cranes, starts = job_zones(packed), np.zeros(packed.yard.job_count)
    latest = [0.0] * packed.yard.crane_count
    for job, index in enumerate(packed.container_of):
        if move := moves.get(terminal.jobs[index].id):
            cranes[job] = min(max(move.crane - 1, packed.jobs["lowest_crane"][job]), packed.jobs["highest_crane"][job])
            latest[cranes[job]] = move.start
        starts[job] = latest[cranes[job]]
    starts = np.maximum(starts, packed.jobs["release"] * packed.tick / 1000)
    order = feasible_order(np.argsort(starts, kind="stable").tolist(), packed.after)
    return priced(packed.yard, build_plans(packed.yard, [order], [cranes], None)[0])
