"""From a problem to the kernels' integer arrays."""

from dataclasses import dataclass
from itertools import chain
from math import gcd

import numpy as np

from railgpu.model.problem import Job, Lift, Problem
from railgpu.support.precedence import feasible_order, successors_of
from railgpu_kernels.core.acceptance import exponential_quantiles
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.state.layout import JOB, MOVE, NEVER, NONE, Arrays


@dataclass(frozen=True)
class Encoded:
    """An instance as the methods see it: no names, and times in ticks. Job numbers are the kernels'."""

    arrays: Arrays
    tick: int  # milliseconds: the greatest common divisor of all times
    track_time: int
    container_of: Array  # each job's index in the instance
    after: list[tuple[int, ...]]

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
        """The same as the plain move for a job without a partner."""
        return self.arrays.moves[1 : 2 * self.arrays.job_count : 2]

    @property
    def depot_moves(self) -> Array:
        return self.arrays.moves[2 * self.arrays.job_count : -2 : 2]


def empty_arrays() -> Arrays:
    """Shows the types to compile for."""
    moves, jobs, short = np.zeros(2, MOVE), np.zeros(1, JOB), np.zeros(1, np.uint16)
    return Arrays(moves, jobs, short, exponential_quantiles(), np.zeros(1, np.uint8), 0, 0, 0, 0, 0, 0)


def encode(problem: Problem) -> Encoded:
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
    return Encoded(arrays, tick, problem.trolley_time // tick, np.array(container_of, np.int64), after)


def _numbering(problem: Problem) -> list[int]:
    """By wagon; within a wagon in an order that is good to work in, each unload followed by its slot's load."""
    jobs = problem.jobs

    def place(index: int) -> tuple[int, int, int, bool]:
        job = jobs[index]
        return job.wagon, job.train, index if job.partner is None else min(index, job.partner), job.inbound

    order = feasible_order(sorted(range(len(jobs)), key=place), [job.after for job in jobs])
    return sorted(order, key=lambda index: jobs[index].wagon)


def _tick(problem: Problem) -> int:
    job_times = (t for job in problem.jobs for t in (job.handling, job.plain.duration, job.release, job.due or 0))
    ready_times = (crane.ready for crane in problem.cranes)
    return gcd(problem.gantry_time, problem.trolley_time, *ready_times, *job_times) or 1


def _move_table(problem: Problem, jobs: list[Job], tick: int) -> Array:
    lifts = [lift for job in jobs for lift in (job.plain, job.rehandled)]
    for crane in (*problem.cranes, problem.cranes[-1]):
        lifts += 2 * [Lift(crane.start, crane.start, 0)]
    # The kernels' moves stay at one x, as an instance's all do.
    rows = [(lift.pick.x, lift.pick.y, lift.drop.y, lift.duration) for lift in lifts]
    wagon, pick, drop, duration = np.array(rows, np.int64).T
    table = np.zeros(len(rows), MOVE)
    table["wagon"], table["duration"] = wagon, duration // tick
    table["pick"], table["drop"] = ((row - 1) * (problem.trolley_time // tick) for row in (pick, drop))
    return table


def _job_table(problem: Problem, jobs: list[Job], tick: int) -> Array:
    table = np.zeros(len(jobs) + len(problem.cranes) + 1, JOB)
    table["partner"] = NONE
    rows, depots = table[: len(jobs)], table[len(jobs) : -1]
    rows["release"] = [job.release // tick for job in jobs]
    rows["due"] = [NEVER if job.due is None else job.due // tick for job in jobs]
    rows["inbound"] = [job.inbound for job in jobs]
    # Narrowed ranges rise from crane to crane, so those that reach a wagon are consecutive.
    wagons = [job.wagon for job in jobs]
    rows["lowest_crane"] = np.searchsorted([float(crane.highest) for crane in problem.cranes], wagons, "left")
    rows["highest_crane"] = np.searchsorted([float(crane.lowest) for crane in problem.cranes], wagons, "right") - 1
    depots["release"] = [crane.ready // tick for crane in problem.cranes]
    depots["blocks_until"] = depots["release"] * [problem.physical or crane.is_working for crane in problem.cranes]
    return table


def _precedences(table: Array, after: list[tuple[int, ...]]) -> Array:
    """Each job's predecessors and then its successors, in one array; notes in `table` where they are."""
    lists = list(chain.from_iterable(zip(after, successors_of(after), strict=True)))
    bounds = np.cumsum([0, *map(len, lists)])
    rows = table[: len(after)]
    rows["first_predecessor"], rows["first_successor"], rows["end_of_successors"] = (
        bounds[:-1:2],
        bounds[1::2],
        bounds[2::2],
    )
    return np.array([*chain.from_iterable(lists), 0], np.uint16)  # never empty, for a device's sake
