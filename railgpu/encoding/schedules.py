"""From an instance's plan back to a schedule."""

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import job_times
from railgpu.encoding.problems import Solution
from railgpu.model.instance_problem import InstanceProblem
from railgpu.model.schedule import Move, Schedule


def schedule_of(problem: InstanceProblem, encoded: Encoded, solution: Solution, bound: int | None = None) -> Schedule:
    """Return the plan's schedule, with its moves in order of time. It is not checked yet."""
    times = job_times(encoded.arrays, solution.plan)
    in_order = np.lexsort((times.crane, times.start))
    columns = [column[in_order].tolist() for column in (encoded.container_of, *times)]
    moves = tuple(
        Move(
            container=problem.jobs[container].id,
            crane=crane + 1,
            start=encoded.in_seconds(start),
            end=encoded.in_seconds(end),
            rehandled=rehandled,
        )
        for container, crane, start, end, rehandled in zip(*columns, strict=True)
    )
    totals = encoded.totals(solution)
    lower_bound = None if bound is None else encoded.in_seconds(bound)
    return Schedule(makespan=totals.makespan, lateness=totals.lateness, lower_bound=lower_bound, moves=moves)
