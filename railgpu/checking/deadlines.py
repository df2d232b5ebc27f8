"""Times that no schedule can meet. They are no error, but a planner should hear of them before the search."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from railgpu.checking.geometry import Geometry
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.problem import Job, Place, Problem
from railgpu.support.precedence import feasible_order
from railgpu.support.text import counted, printable, shown


@dataclass(frozen=True)
class MissedTime:
    """A container's due time, or else a train's departure, and the earliest at which that work can end."""

    message: str
    container: str | None
    train: int
    due: float
    earliest: float

    def __str__(self) -> str:
        return self.message


def missed_times(instance: Instance) -> list[MissedTime]:
    """Those that are certain to be missed. Cranes that are in each other's way can make more of them late."""
    if all(job.due is None for job in instance.problem.jobs):
        return []
    ends = _earliest_ends(instance)
    return [*_missed_departures(instance, ends), *_missed_due_times(instance, ends)]


def missed_in_day(day: Day) -> list[MissedTime]:
    """By when each container can be had, and its handling. Trains count from 1 in the day's order; 0 is none."""
    yard, show, worst = day.problem.day, day.clock.show, dict[object, MissedTime]()
    for transfer in yard.transfers:
        for end in (transfer.origin, transfer.target):
            earliest = seconds(max(transfer.origin.release, end.release) + transfer.handling)
            if end.due is None or earliest <= (due := seconds(end.due)):
                continue
            name, key = shown(transfer.id), transfer.id if end.train is None else end.train
            if end.train is None:
                message = f"{name} is due at {show(due)}, but its move cannot end before {show(earliest)}"
                worst[key] = MissedTime(message, transfer.id, 0, due, earliest)
            elif key not in worst or earliest > worst[key].earliest:
                train = f"train {printable(yard.trains[end.train].name)} departs at {show(due)}"
                message = f"{train}, but {name} cannot be moved before {show(earliest)}"
                worst[key] = MissedTime(message, None, end.train + 1, due, earliest)
    return list(worst.values())


def _missed_due_times(instance: Instance, ends: list[int]) -> Iterator[MissedTime]:
    show = instance.clock.show
    for c, end in zip(instance.containers, map(seconds, ends), strict=True):
        if c.due is not None and end > c.due:
            message = f"{shown(c.id)} is due at {show(c.due)}, but its move cannot end before {show(end)}"
            cause = f" (its release is {show(c.release)})" if c.release else ""
            yield MissedTime(message + cause, c.id, c.train, c.due, end)


def _missed_departures(instance: Instance, ends: list[int]) -> Iterator[MissedTime]:
    problem, show, by_train = instance.problem, instance.clock.show, defaultdict(list)
    for job, end in zip(problem.jobs, ends, strict=True):
        by_train[job.train].append((end, job))
    for times in instance.timetable:
        if times.departure is None or not (work := by_train[times.train]):
            continue
        end, last = max(work, key=lambda each: each[0])
        cause = f"{shown(last.id)} cannot be moved"
        if (busy_until := _shared_out(problem, [job for _, job in work])) > end:
            end, cause = busy_until, f"{counted(len(problem.cranes), 'crane')} cannot do its {len(work):,} moves"
        if end > milliseconds(times.departure):
            train = f"train {printable(instance.train_name(times.train))}"
            message = f"{train} departs at {show(times.departure)}, but {cause} before {show(seconds(end))}"
            yield MissedTime(message, None, times.train, times.departure, seconds(end))


def _shortest(job: Job) -> int:
    return min(job.plain.duration, job.rehandled.duration)


def _shared_out(problem: Problem, jobs: list[Job]) -> int:
    """Even if all cranes shared the work evenly. Re-handling a pair takes longer in all than not doing so."""
    first = max(min(job.release for job in jobs), min(crane.ready for crane in problem.cranes))
    return first + sum(job.plain.duration for job in jobs) // len(problem.cranes)


def _earliest_ends(instance: Instance) -> list[int]:
    problem, geometry = instance.problem, Geometry(instance)
    standing = [(k, crane) for k, crane in enumerate(problem.cranes) if crane.ready and geometry.needs_giving_way]

    def reached_by(number: int, place: Place) -> int:
        """A crane that is not ready yet may be in the way."""
        crane = problem.cranes[number]
        waits = ((other.ready, geometry.clearance(number, place.x, k, other.start.x)) for k, other in standing)
        return max([crane.ready + problem.travel(crane.start, place), *(at + s for at, s in waits if s is not None)])

    @cache
    def reached(place: Place) -> int:
        return min(reached_by(k, place) for k in range(len(problem.cranes)) if geometry.reaches(k, place.x))

    ends = [0] * len(problem.jobs)
    for index in feasible_order(range(len(ends)), [job.after for job in problem.jobs]):
        job = problem.jobs[index]
        ends[index] = max(job.release, reached(job.plain.pick), *(ends[other] for other in job.after)) + _shortest(job)
    return ends
