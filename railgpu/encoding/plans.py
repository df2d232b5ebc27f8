"""Building and pricing plans on the host. `railgpu_kernels.state.layout` says what a plan is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railgpu_kernels.state.layout import NOBODY, Array, Cost, Yard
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


def build_plans(yard: Yard, orders: ArrayLike, cranes: ArrayLike, courtesy: int | None = NOBODY) -> Array:
    """A plan for each row of `orders`, in which `cranes` has each job's crane.

    Every job gets the same `courtesy`. With None, it waits for the job before it, which fixes the whole order.
    """
    orders, cranes = np.asarray(orders, np.int64), np.asarray(cranes, np.int64)
    size, rows = len(yard.jobs), len(orders)
    depots = np.broadcast_to(np.arange(yard.crane_count + 1), (rows, yard.crane_count + 1))
    jobs = np.hstack([depots + yard.job_count, orders])
    routes = np.hstack([depots, np.take_along_axis(cranes, orders, 1)]).astype(np.int8)
    plans = np.full((rows, 2 * size), NOBODY if courtesy is None else courtesy, np.uint16)
    plans[:, :size] = 2 * np.take_along_axis(jobs, np.argsort(routes, axis=1, kind="stable"), 1)
    if courtesy is None:
        np.put_along_axis(plans[:, size:], orders[:, 1:], orders[:, :-1], 1)
    return plans


def with_courtesy(plan: Array, courtesy: int) -> Array:
    """The same routes, with one courtesy for every job."""
    changed = plan.copy()
    changed[len(plan) // 2 :] = courtesy
    return changed


def priced(yard: Yard, plan: Array) -> Solution:
    return Solution(cpu.dispatch_plan(yard, cpu.new_work(yard), plan), plan)


def unswept(yard: Yard, solution: Solution) -> Solution:
    """The same routes dispatched earliest first, if they were swept."""
    return priced(yard, with_courtesy(solution.plan, NOBODY)) if is_swept(solution.plan[len(yard.jobs)]) else solution


def cheapest(solutions: Iterable[Solution]) -> Solution:
    """Of equals, the first."""
    return min(solutions, key=lambda solution: solution.cost)


def timing_of(yard: Yard, plan: Array) -> Timing:
    work, jobs = cpu.new_work(yard), slice(yard.job_count)
    cpu.dispatch_plan(yard, work, plan)
    moves, end = work.sequence[work.position[jobs]], work.end[jobs]
    return Timing(work.crane_of[jobs].astype(np.int64), end - yard.moves["duration"][moves], end, moves % 2 == 1)
