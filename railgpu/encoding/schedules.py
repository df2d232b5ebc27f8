"""From a plan back to a schedule."""

import numpy as np

from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import Solution, timing_of
from railgpu.model.fields import seconds
from railgpu.model.problem import Problem
from railgpu.model.schedule import Move, Schedule


def schedule_of(problem: Problem, encoded: Encoded, solution: Solution, bound: int | None = None) -> Schedule:
    """The schedule of a plan, in order of time. It is not checked yet."""
    timing, tick = timing_of(encoded.arrays, solution.plan), encoded.tick
    order = np.lexsort((timing.crane, timing.start))
    rows = zip(*(column[order].tolist() for column in (encoded.container_of, *timing)), strict=True)
    moves = tuple(
        Move(
            container=problem.jobs[index].id,
            crane=crane + 1,
            start=seconds(start * tick),
            end=seconds(end * tick),
            rehandled=rehandled,
        )
        for index, crane, start, end, rehandled in rows
    )
    return Schedule(
        makespan=seconds(solution.cost.makespan * tick),
        lateness=seconds(solution.cost.lateness * tick),
        lower_bound=None if bound is None else seconds(bound * tick),
        moves=moves,
    )
