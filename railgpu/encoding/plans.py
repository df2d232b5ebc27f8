"""Builds and evaluates an instance's plans on the host. `railgpu_kernels.instances.dispatch.layout` describes them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railgpu.encoding.problems import Solution
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import Score
from railgpu_kernels.instances.dispatch.dispatching import evaluate_plan
from railgpu_kernels.instances.dispatch.layout import (
    NOBODY,
    PLAIN,
    REHANDLED,
    WORKSPACE,
    Arrays,
    Work,
    mode_of,
    move_of,
    plan_length,
    sample_arrays,
)
from railgpu_kernels.targets import cpu


class JobTimes(NamedTuple):
    """A dispatched plan. Each array goes by job."""

    crane: Array
    start: Array
    end: Array
    rehandled: Array


def build_plans(arrays: Arrays, orders: ArrayLike, cranes: ArrayLike, priority: int | None = NOBODY) -> Array:
    """Return a plan for each row of `orders`. The same row of `cranes` has each job's crane.

    Every job gets the same `priority`. With None, each waits for the job before it, which fixes the whole order.
    """
    orders = np.asarray(orders, np.int64)
    length = len(arrays.jobs)
    route_numbers = np.broadcast_to(np.arange(arrays.crane_count + 1), (len(orders), arrays.crane_count + 1))
    # The depots come first, so that a stable sort by route puts each before its crane's jobs.
    jobs = np.hstack([arrays.job_count + route_numbers, orders])
    routes = np.hstack([route_numbers, np.take_along_axis(np.asarray(cranes), orders, 1)]).astype(np.int8)
    sequences = np.take_along_axis(jobs, np.argsort(routes, axis=1, kind="stable"), 1)
    plans = np.full((len(orders), 2 * length), NOBODY if priority is None else priority, np.uint16)
    plans[:, :length] = move_of(sequences, PLAIN)  # type: ignore[arg-type]
    if priority is None:
        np.put_along_axis(plans[:, length:], orders[:, 1:], orders[:, :-1], 1)
    return plans


def with_priority(plan: Array, priority: int) -> Array:
    """Return the same routes, with one priority for every job."""
    changed = plan.copy()
    changed[len(plan) // 2 :] = priority
    return changed


def new_work(arrays: Arrays) -> Work:
    return cpu.new_work(WORKSPACE, arrays)


def dispatched(arrays: Arrays, work: Work, plan: Array) -> Score:
    """Return the plan's score, and leave its times in `work`."""
    return cpu.on_host(evaluate_plan)(arrays, work, plan)


def evaluated(arrays: Arrays, plan: Array) -> Solution:
    return Solution(dispatched(arrays, new_work(arrays), plan), plan)


def job_times(arrays: Arrays, plan: Array) -> JobTimes:
    work = new_work(arrays)
    dispatched(arrays, work, plan)
    jobs = slice(arrays.job_count)
    moves = work.sequence[work.position[jobs]]
    ends = work.end[jobs]
    starts = ends - arrays.moves["duration"][moves]
    return JobTimes(work.crane_of[jobs].astype(np.int64), starts, ends, np.equal(mode_of(moves), REHANDLED))  # type: ignore[arg-type]


def compile_dispatch() -> None:
    """Compile the host's kernel, or load it from the cache, by running it on nothing."""
    arrays = sample_arrays()
    evaluated(arrays, np.zeros(plan_length(arrays), np.uint16))
