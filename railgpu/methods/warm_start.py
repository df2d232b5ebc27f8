"""Turns a user's schedule of an instance into a plan to start from."""

from collections.abc import Iterable

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.problems import Solution
from railgpu.methods.starts import in_order_of, job_zones
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.schedule import Move


def solution_of(problem: InstanceProblem, encoded: Encoded, moves: Iterable[Move]) -> Solution:
    """Return the plan with the cranes and the order of those moves. If they are valid, no move of the plan is later.

    What does not fit the instance is mended: a missing container goes to its zone's crane, beside a move there.
    """
    move_of = {move.container: move for move in moves}
    cranes = job_zones(encoded)
    starts = np.zeros(encoded.arrays.job_count)
    last_start = [0.0] * encoded.arrays.crane_count
    reaches = encoded.jobs[["lowest_crane", "highest_crane"]].tolist()
    for job, container in enumerate(encoded.container_of):
        if move := move_of.get(problem.jobs[container].id):
            lowest, highest = reaches[job]
            cranes[job] = min(max(move.crane - 1, lowest), highest)
            last_start[cranes[job]] = move.start
        starts[job] = last_start[cranes[job]]
    releases = encoded.jobs["release"] * encoded.tick / 1000
    return in_order_of(encoded, cranes, np.maximum(starts, releases), priority=None)
