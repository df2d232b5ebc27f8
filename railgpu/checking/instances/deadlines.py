"""The departures and due times of an instance that are certain to be missed."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from railgpu.checking.missed import MissedTime
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.instance_problem import InstanceProblem, Job
from railgpu.model.problem import GridPlace
from railgpu.support.precedence import feasible_order
from railgpu.support.text import counted, printable, shown
from railgpu.timeline.instance_geometry import InstanceGeometry


def missed_times(instance: Instance) -> list[MissedTime]:
    """Cranes that are in each other's way can make more of them late."""
    if all(job.due is None for job in instance.problem.jobs):
        return []
    ends = _earliest_ends(instance)
    return [*_missed_departures(instance, ends), *_missed_due_times(instance, ends)]


def _missed_due_times(instance: Instance, ends: list[int]) -> Iterator[MissedTime]:
    show = instance.clock.show
    for c, end in zip(instance.containers, map(seconds, ends), strict=True):
        if c.due is not None and end > c.due:
            message = f"{shown(c.id)} is due at {show(c.due)}, but its move cannot end before {show(end)}"
            cause = f" (its release is {show(c.release)})" if c.release else ""
            yield MissedTime(message + cause, c.id, c.train, c.due, end)


def _missed_departures(instance: Instance, ends: list[int]) -> Iterator[MissedTime]:
    problem = instance.problem
    show = instance.clock.show
    by_train = defaultdict(list)
    for job, end in zip(problem.jobs, ends, strict=True):
        by_train[job.train].append((end, job))
    for times in instance.timetable:
        if times.departure is None or not (work := by_train[times.train]):
            continue
        end, last = max(work, key=lambda each: each[0])
        cause = f"{shown(last.id)} cannot be moved"
        if (busy_until := _shared_out(problem, [job for _, job in work])) > end:
            end = busy_until
            cause = f"{counted(len(problem.cranes), 'crane')} cannot do its {len(work):,} moves"
        if end > milliseconds(times.departure):
            train = f"train {printable(instance.train_name(times.train))}"
            message = f"{train} departs at {show(times.departure)}, but {cause} before {show(seconds(end))}"
            yield MissedTime(message, None, times.train, times.departure, seconds(end))


def _shortest(job: Job) -> int:
    return min(job.plain.duration, job.rehandled.duration)


def _shared_out(problem: InstanceProblem, jobs: list[Job]) -> int:
    """Even if all cranes shared the work evenly. Re-handling a pair takes longer in all than not doing so."""
    first = max(min(job.release for job in jobs), min(crane.ready for crane in problem.cranes))
    return first + sum(job.plain.duration for job in jobs) // len(problem.cranes)


def _earliest_ends(instance: Instance) -> list[int]:
    problem = instance.problem
    geometry = InstanceGeometry(instance)
    standing = [(k, crane) for k, crane in enumerate(problem.cranes) if crane.ready and geometry.needs_giving_way]

    def reached_by(number: int, place: GridPlace) -> int:
        """A crane that is not ready yet may be in the way."""
        crane = problem.cranes[number]
        waits = ((other.ready, geometry.clearance(number, place.x, k, other.start.x)) for k, other in standing)
        return max([crane.ready + problem.travel(crane.start, place), *(at + s for at, s in waits if s is not None)])

    @cache
    def reached(place: GridPlace) -> int:
        return min(reached_by(k, place) for k in range(len(problem.cranes)) if geometry.reaches(k, place.x))

    ends = [0] * len(problem.jobs)
    for index in feasible_order(range(len(ends)), [job.after for job in problem.jobs]):
        job = problem.jobs[index]
        ends[index] = max(job.release, reached(job.plain.pick), *(ends[other] for other in job.after)) + _shortest(job)
    return ends
