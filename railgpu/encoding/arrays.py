"""From an instance's problem to the kernels' integer arrays."""

from dataclasses import dataclass
from itertools import chain
from math import gcd

import numpy as np

from railgpu.encoding.problems import EncodedProblem, Solution, Totals
from railgpu.model.instance_problem import Course, InstanceProblem, Job
from railgpu.support.precedence import feasible_order, successors_of
from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import NEVER, NONE
from railgpu_kernels.instances.dispatch.layout import JOB, MOVE, Arrays


@dataclass(frozen=True)
class Encoded(EncodedProblem):
    """An instance as the methods see it. Job numbers are the kernels', and a tick divides all its times."""

    kind = "instance"
    step_work = 1

    arrays: Arrays
    track_time: int
    container_of: Array  # Each job's index in the instance.
    after: list[tuple[int, ...]]  # Each job's predecessors.

    def totals(self, solution: Solution) -> Totals:
        return Totals(self.in_seconds(solution.score.cost), self.in_seconds(solution.score.lateness), None)

    @property
    def jobs(self) -> Array:
        return self.arrays.jobs[: self.arrays.job_count]

    @property
    def has_due_times(self) -> bool:
        return bool((self.jobs["due"] < NEVER).any())

    @property
    def depots(self) -> Array:
        return self.arrays.jobs[self.arrays.job_count : -1]

    @property
    def plain_moves(self) -> Array:
        return self.arrays.moves[0 : 2 * self.arrays.job_count : 2]

    @property
    def rehandled_moves(self) -> Array:
        """For a job without a partner, this is the same as its plain move."""
        return self.arrays.moves[1 : 2 * self.arrays.job_count : 2]

    @property
    def depot_moves(self) -> Array:
        return self.arrays.moves[2 * self.arrays.job_count : -2 : 2]


def encode(problem: InstanceProblem) -> Encoded:
    container_of = _numbering(problem)
    number = {index: job for job, index in enumerate(container_of)}
    jobs = [problem.jobs[index] for index in container_of]
    after = [tuple(number[index] for index in job.after) for job in jobs]
    tick = _tick(problem)
    table = _job_table(problem, jobs, tick)
    table["partner"][: len(jobs)] = [NONE if job.partner is None else number[job.partner] for job in jobs]
    arrays = Arrays(
        moves=_move_table(problem, jobs, tick),
        jobs=table,
        precedences=_precedences(table, after),
        quantiles=exponential_quantiles(),
        halt=np.zeros(1, np.uint8),
        job_count=len(jobs),
        crane_count=len(problem.cranes),
        wagon_time=problem.gantry_time // tick,
        spacing=problem.spacing,
        clearing_time=problem.gantry_time // tick if problem.physical else 0,
        timed=int(any(job.release or job.due is not None for job in jobs)),
    )
    return Encoded(
        arrays=arrays,
        tick=tick,
        container_count=len(jobs),
        track_time=problem.trolley_time // tick,
        container_of=np.array(container_of, np.int64),
        after=after,
    )


def _numbering(problem: InstanceProblem) -> list[int]:
    """Return the containers by wagon. Within a wagon each unload is followed by its slot's load, which works well."""
    jobs = problem.jobs

    def place(index: int) -> tuple[int, int, int, bool]:
        job = jobs[index]
        slot = index if job.partner is None else min(index, job.partner)
        return job.wagon, job.train, slot, job.inbound

    order = feasible_order(sorted(range(len(jobs)), key=place), [job.after for job in jobs])
    return sorted(order, key=lambda index: jobs[index].wagon)


def _tick(problem: InstanceProblem) -> int:
    times = [problem.gantry_time, problem.trolley_time]
    times += [crane.ready for crane in problem.cranes]
    for job in problem.jobs:
        times += [job.handling, job.plain.duration, job.release, job.due or 0]
    return gcd(*times) or 1


def _move_table(problem: InstanceProblem, jobs: list[Job], tick: int) -> Array:
    """Each job and each depot has a row for both modes. The closing depot is where the last crane starts."""
    courses = [course for job in jobs for course in (job.plain, job.rehandled)]
    for crane in (*problem.cranes, problem.cranes[-1]):
        courses += 2 * [Course(crane.start, crane.start, 0)]
    track_time = problem.trolley_time // tick
    table = np.zeros(len(courses), MOVE)
    table["wagon"] = [course.pick.x for course in courses]
    table["duration"] = [course.duration // tick for course in courses]
    table["pick"] = [(course.pick.y - 1) * track_time for course in courses]
    table["drop"] = [(course.drop.y - 1) * track_time for course in courses]
    return table


def _job_table(problem: InstanceProblem, jobs: list[Job], tick: int) -> Array:
    table = np.zeros(len(jobs) + len(problem.cranes) + 1, JOB)
    table["partner"] = NONE
    rows = table[: len(jobs)]
    rows["release"] = [job.release // tick for job in jobs]
    rows["due"] = [NEVER if job.due is None else job.due // tick for job in jobs]
    rows["inbound"] = [job.inbound for job in jobs]
    # Narrowed ranges rise from crane to crane, so those that reach a wagon are consecutive.
    wagons = [job.wagon for job in jobs]
    rows["lowest_crane"] = np.searchsorted([float(crane.highest) for crane in problem.cranes], wagons, "left")
    rows["highest_crane"] = np.searchsorted([float(crane.lowest) for crane in problem.cranes], wagons, "right") - 1
    depots = table[len(jobs) : -1]
    depots["release"] = [crane.ready // tick for crane in problem.cranes]
    depots["blocks_until"] = depots["release"] * [problem.physical or crane.is_working for crane in problem.cranes]
    return table


def _precedences(table: Array, after: list[tuple[int, ...]]) -> Array:
    """Return each job's predecessors and then its successors in one array, and note in `table` where they are."""
    lists = list(chain.from_iterable(zip(after, successors_of(after), strict=True)))
    bounds = np.cumsum([0, *map(len, lists)])
    rows = table[: len(after)]
    rows["first_predecessor"] = bounds[:-1:2]
    rows["first_successor"] = bounds[1::2]
    rows["end_of_successors"] = bounds[2::2]
    return np.array([*chain.from_iterable(lists), 0], np.uint16)  # A device has no empty arrays.
