"""From a terminal to the kernels' integer arrays."""

from dataclasses import dataclass
from itertools import chain
from math import gcd

import numpy as np

from railgpu.model.terminal import Job, Terminal
from railgpu.support.precedence import feasible_order, followers_of
from railgpu_kernels.state.layout import JOB, MOVE, NEVER, NONE, Array, Yard
from railgpu_kernels.state.randomness import luck_table


@dataclass(frozen=True)
class Packed:
    """An instance as the methods see it: no names, and times in ticks. Job numbers are the kernels'."""

    yard: Yard
    tick: int  # milliseconds: the greatest common divisor of all times
    track_time: int
    container_of: Array  # each job's index in the instance
    after: list[tuple[int, ...]]

    @property
    def jobs(self) -> Array:
        return self.yard.jobs[: self.yard.job_count]

    @property
    def has_due_times(self) -> bool:
        return bool((self.jobs["due"] < NEVER).any())

    @property
    def depots(self) -> Array:
        return self.yard.jobs[self.yard.job_count : -1]

    @property
    def plain_moves(self) -> Array:
        return self.yard.moves[0 : 2 * self.yard.job_count : 2]

    @property
    def rehandled_moves(self) -> Array:
        """The same as the plain move for a job without a partner."""
        return self.yard.moves[1 : 2 * self.yard.job_count : 2]

    @property
    def depot_moves(self) -> Array:
        return self.yard.moves[2 * self.yard.job_count : -2 : 2]


def pack(terminal: Terminal) -> Packed:
    container_of = _numbering(terminal)
    number = {index: job for job, index in enumerate(container_of)}
    jobs = [terminal.jobs[index] for index in container_of]
    after = [tuple(number[index] for index in job.after) for job in jobs]
    tick = _tick(terminal)
    table = _job_table(terminal, jobs, tick)
    table["partner"][: len(jobs)] = [NONE if job.partner is None else number[job.partner] for job in jobs]
    yard = Yard(
        moves=_move_table(terminal, jobs, tick),
        jobs=table,
        ties=_ties(table, after),
        luck=luck_table(),
        halt=np.zeros(1, np.uint8),
        job_count=len(jobs),
        crane_count=len(terminal.cranes),
        wagon_time=terminal.wagon_time // tick,
        spacing=terminal.spacing,
        clearing_time=terminal.wagon_time // tick if terminal.physical else 0,
        timed=int(any(job.release or job.due is not None for job in jobs)),
    )
    return Packed(yard, tick, terminal.track_time // tick, np.array(container_of, np.int64), after)


def _numbering(terminal: Terminal) -> list[int]:
    """By wagon; within a wagon in an order that is good to work in, each unload followed by its slot's load."""
    jobs = terminal.jobs

    def place(index: int) -> tuple[int, int, int, bool]:
        job = jobs[index]
        return job.wagon, job.train, index if job.partner is None else min(index, job.partner), job.inbound

    order = feasible_order(sorted(range(len(jobs)), key=place), [job.after for job in jobs])
    return sorted(order, key=lambda index: jobs[index].wagon)


def _tick(terminal: Terminal) -> int:
    job_times = (t for job in terminal.jobs for t in (job.handling, job.release, job.due or 0, job.parked or 0))
    ready_times = (crane.ready for crane in terminal.cranes)
    return gcd(terminal.wagon_time, terminal.track_time, *ready_times, *job_times) or 1


def _move_table(terminal: Terminal, jobs: list[Job], tick: int) -> Array:
    rows = [
        (job.wagon, *terminal.shape(job, rehandled)) for job in jobs for rehandled in (False, job.partner is not None)
    ]
    for crane in (*terminal.cranes, terminal.cranes[-1]):
        rows += 2 * [(crane.wagon, crane.row, crane.row, 0)]
    wagon, pick, drop, duration = np.array(rows, np.int64).T
    table = np.zeros(len(rows), MOVE)
    table["wagon"], table["duration"] = wagon, duration // tick
    table["pick"], table["drop"] = ((row - 1) * (terminal.track_time // tick) for row in (pick, drop))
    return table


def _job_table(terminal: Terminal, jobs: list[Job], tick: int) -> Array:
    table = np.zeros(len(jobs) + len(terminal.cranes) + 1, JOB)
    table["partner"] = NONE
    rows, depots = table[: len(jobs)], table[len(jobs) : -1]
    rows["release"] = [job.release // tick for job in jobs]
    rows["due"] = [NEVER if job.due is None else job.due // tick for job in jobs]
    rows["inbound"] = [job.inbound for job in jobs]
    # Narrowed ranges rise from crane to crane, so those that reach a wagon are consecutive.
    wagons = [job.wagon for job in jobs]
    rows["lowest_crane"] = np.searchsorted([float(crane.highest) for crane in terminal.cranes], wagons, "left")
    rows["highest_crane"] = np.searchsorted([float(crane.lowest) for crane in terminal.cranes], wagons, "right") - 1
    depots["release"] = [crane.ready // tick for crane in terminal.cranes]
    depots["blocks_until"] = depots["release"] * [terminal.physical or crane.is_working for crane in terminal.cranes]
    return table


def _ties(table: Array, after: list[tuple[int, ...]]) -> Array:
    """Each job's leaders and then its followers, in one array; notes in `table` where they are."""
    lists = list(chain.from_iterable(zip(after, followers_of(after), strict=True)))
    bounds = np.cumsum([0, *map(len, lists)])
    rows = table[: len(after)]
    rows["first_tie"], rows["first_follower"], rows["end_tie"] = bounds[:-1:2], bounds[1::2], bounds[2::2]
    return np.array([*chain.from_iterable(lists), 0], np.uint16)  # never empty, for a device's sake
