"""Building and evaluating plans on the host. `railgpu_kernels.state.layout` says what a plan is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import NOBODY, Arrays, Cost
from railgpu_kernels.state.plans import is_swept
from railgpu_kernels.targets import cpu


class Solution(NamedTuple):
    """A plan with its cost in ticks."""

    cost: Cost
    plan: Array


class Timing(NamedTuple):
    """A dispatched plan, by job."""

    crane: Array
    start: Array
    end: Array
    rehandled: Array


def build_plans(arrays: Arrays, orders: ArrayLike, cranes: ArrayLike, priority: int | None = NOBODY) -> Array:
    """A plan for each row of `orders`, in which `cranes` has each job's crane.

    Every job gets the same `priority`. With None, it waits for the job before it, which fixes the whole order.
    """
    orders, cranes = np.asarray(orders, np.int64), np.asarray(cranes, np.int64)
    size, rows = len(arrays.jobs), len(orders)
    depots = np.broadcast_to(np.arange(arrays.crane_count + 1), (rows, arrays.crane_count + 1))
    jobs = np.hstack([depots + arrays.job_count, orders])
    routes = np.hstack([depots, np.take_along_axis(cranes, orders, 1)]).astype(np.int8)
    plans = np.full((rows, 2 * size), NOBODY if priority is None else priority, np.uint16)
    plans[:, :size] = 2 * np.take_along_axis(jobs, np.argsort(routes, axis=1, kind="stable"), 1)
    if priority is None:
        np.put_along_axis(plans[:, size:], orders[:, 1:], orders[:, :-1], 1)
    return plans


def with_priority(plan: Array, priority: int) -> Array:
    """The same routes, with one priority for every job."""
    changed = plan.copy()
    changed[len(plan) // 2 :] = priority
    return changed


def evaluated(arrays: Arrays, plan: Array) -> Solution:
    return Solution(cpu.dispatch_plan(arrays, cpu.new_work(arrays), plan), plan)


def unswept(arrays: Arrays, solution: Solution) -> Solution:
    """The same routes dispatched earliest first, if they were swept."""
    return (
        evaluated(arrays, with_priority(solution.plan, NOBODY))
        if is_swept(solution.plan[len(arrays.jobs)])
        else solution
    )


def cheapest(solutions: Iterable[Solution]) -> Solution:
    """Of equals, the first."""
    return min(solutions, key=lambda solution: solution.cost)


def timing_of(arrays: Arrays, plan: Array) -> Timing:
    work, jobs = cpu.new_work(arrays), slice(arrays.job_count)
    cpu.dispatch_plan(arrays, work, plan)
    moves, end = work.sequence[work.position[jobs]], work.end[jobs]
    return Timing(work.crane_of[jobs].astype(np.int64), end - arrays.moves["duration"][moves], end, moves % 2 == 1)
