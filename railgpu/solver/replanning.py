"""`replan`: keep what has started, and plan the rest again."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

from railgpu.backends.compiling import compile_for_cpu
from railgpu.checking.rules import check, require_valid, totalled
from railgpu.encoding.arrays import encode
from railgpu.encoding.schedules import schedule_of
from railgpu.errors import InputError
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule, only_instance
from railgpu.methods.starts import paper_start
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.problem import Job, Problem
from railgpu.model.schedule import Move, Run, Schedule
from railgpu.search.listeners import Listeners, OnBest, OnProgress
from railgpu.solver.engine import find_schedule
from railgpu.solver.interrupted import or_else_the_start
from railgpu.solver.options import Options, showing_options
from railgpu.solver.selection import ALONE, Sharing
from railgpu.support.arguments import require_between
from railgpu.support.faults import read_field
from railgpu.support.text import shown
from railgpu.support.values import plain
from railgpu.times.reader import TimeReader
from railgpu.version import __version__

LATEST_SECONDS = 10**9

AnyTime = float | str | datetime | time | timedelta


@dataclass(frozen=True)
class Changes:
    """How a new schedule differs from an old one. Pairs are (old, new)."""

    makespan: tuple[float, float]
    lateness: tuple[float, float]
    other_crane: dict[str, tuple[int, int]]
    added: tuple[str, ...]
    cancelled: tuple[str, ...]


def changes(old: AnySchedule, new: AnySchedule) -> Changes:
    """What a planner has to tell the drivers."""
    old, new = as_schedule(old, None, "old"), as_schedule(new, None, "new")
    was, now = ({move.container: move.crane for move in schedule.moves} for schedule in (old, new))
    return Changes(
        makespan=(old.makespan, new.makespan),
        lateness=(old.lateness, new.lateness),
        other_crane={name: (was[name], crane) for name, crane in now.items() if was.get(name, crane) != crane},
        added=tuple(name for name in now if name not in was),
        cancelled=tuple(name for name in was if name not in now),
    )


@showing_options
def replan(
    instance: AnyInstance,
    schedule: AnySchedule,
    at: AnyTime,
    *,
    start_from: AnySchedule | None = None,
    on_progress: OnProgress | None = None,
    on_best: OnBest | None = None,
    **options: Any,
) -> Schedule:
    """Keep the moves of `schedule` that start before `at`, and plan all else from `at` on. Takes `solve`'s options.

    `instance` may have changed since the schedule was made. `at` is seconds, or a clock time such as "09:40".
    The search starts from the rest of `schedule`, or of `start_from` if that is given.
    The result has no lower bound, since a bound would speak of schedules that change the past.
    """
    return replan_with(instance, schedule, at, Options.of(options), start_from, Listeners(on_progress, on_best))


def replan_with(
    instance: AnyInstance,
    schedule: AnySchedule,
    at: AnyTime,
    options: Options,
    start_from: AnySchedule | None,
    listeners: Listeners,
    sharing: Sharing = ALONE,
) -> Schedule:
    """`replan`, with the arguments of `solve_with`."""
    instance = only_instance(options.applied_to(as_instance(instance)), "replan")
    old, now = as_schedule(schedule, instance), milliseconds(moment_of(instance, at))
    start = old if start_from is None else as_schedule(start_from, instance, "start_from")
    return or_else_the_start(
        partial(_replanned, instance, old, now, options, start, listeners, sharing), instance, old, options
    )


def _replanned(
    instance: Instance,
    schedule: Schedule,
    now: int,
    options: Options,
    start: Schedule,
    listeners: Listeners,
    sharing: Sharing,
) -> Schedule:
    past = [move for move in schedule.moves if milliseconds(move.start) < now]
    _require_known(instance, past)
    rest = _remainder(instance.problem, past, now)
    started = {move.container for move in past}
    parked = {job.id for job in instance.problem.jobs if _fetches(instance.problem, job, started)}

    def whole(future: Schedule) -> Schedule:
        later = [move.replace(rehandled=True) if move.container in parked else move for move in future.moves]
        return totalled(instance, [*past, *later])

    for violation in check(instance, whole(_any_schedule(rest))):
        raise InputError(
            f"the change contradicts a move that has already started ({violation}); undo that change,"
            " or replan from an earlier time"
        )
    if not rest.jobs:
        run = Run(method=options.method, seed=options.seed, stopped_by="optimal", version=__version__)
        done = require_valid(instance, totalled(instance, past).replace(run=run))
        if listeners.on_best:
            listeners.on_best(done)
        return done
    return find_schedule(
        rest, options, start, lambda future: require_valid(instance, whole(future)), listeners, sharing
    )


def moment_of(instance: Instance, at: AnyTime) -> float:
    """`at` in seconds."""
    moment = plain(at)
    if isinstance(moment, str | datetime | time | timedelta):
        moment = read_field("at", moment, TimeReader(instance.clock).deadline)
    require_between("at", moment, 0, LATEST_SECONDS)
    return seconds(milliseconds(moment))


def _require_known(instance: Instance, past: list[Move]) -> None:
    known = {container.id for container in instance.containers}
    for move in past:
        began = f"{shown(move.container)} was started by crane {move.crane} at {instance.clock.show(move.start)}"
        if move.container not in known:
            raise InputError(f"{began}, but is not in the instance; put it back, or replan from an earlier time")
        if not 1 <= move.crane <= len(instance.problem.cranes):
            raise InputError(f"{began}, which the instance does not have; keep that crane")


def _remainder(problem: Problem, past: list[Move], now: int) -> Problem:
    """What is left to do. Each crane starts in its last move: its earlier ones cannot be in the way after `now`."""
    by_id = {job.id: job for job in problem.jobs}
    cranes = list(problem.cranes)
    for move in sorted(past, key=lambda move: move.start):
        place, ready = by_id[move.container].lift(move.rehandled).drop, max(0, milliseconds(move.end))
        cranes[move.crane - 1] = cranes[move.crane - 1]._replace(start=place, ready=ready, is_working=True)
    ends = {move.container: milliseconds(move.end) for move in past}
    left = [index for index, job in enumerate(problem.jobs) if job.id not in ends]
    number = {index: place for place, index in enumerate(left)}

    def remaining(job: Job) -> Job:
        partner = None if job.partner is None else problem.jobs[job.partner]
        earlier = [problem.jobs[index] for index in job.after] + ([partner] if partner else [])
        if partner and partner.id in ends:  # so it is settled how this one goes
            lift = job.lift(_fetches(problem, job, ends))
            job = job._replace(plain=lift, rehandled=lift)
        return job._replace(
            release=max(job.release, now, *(ends.get(other.id, 0) for other in earlier)),
            partner=None if job.partner is None else number.get(job.partner),
            after=tuple(number[index] for index in job.after if index in number),
        )

    return replace(problem, cranes=tuple(cranes), jobs=tuple(remaining(problem.jobs[index]) for index in left))


def _fetches(problem: Problem, job: Job, started: Collection[str]) -> bool:
    """Whether it is an unload, still to come, whose slot's load is already in storage."""
    return (
        not job.inbound
        and job.id not in started
        and job.partner is not None
        and problem.jobs[job.partner].id in started
    )


def _any_schedule(rest: Problem) -> Schedule:
    """With this as the future, whatever the checker finds is the past's fault."""
    if not rest.jobs:
        return Schedule(makespan=0, moves=())
    compile_for_cpu(None)
    encoded = encode(rest)
    return schedule_of(rest, encoded, paper_start(encoded))
