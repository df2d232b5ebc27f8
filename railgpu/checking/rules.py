"""The rule checker. Plain Python that shares no logic with the kernels, so that it can catch their faults."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from railgpu.checking.days.rules import check_day
from railgpu.checking.geometry import Course, Geometry
from railgpu.checking.violation import Violation, is_misstated
from railgpu.errors import SolverError
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.problem import Job, Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move, Schedule
from railgpu.support.text import decimal, shown

Courses = Mapping[str, Course]  # by container
Wording = Callable[[int], str]  # of a moment


class TimedMove(NamedTuple):
    """A move in milliseconds, with its crane counted from 0."""

    job: Job
    crane: int
    start: int
    end: int
    rehandled: bool


def check(instance: Scenario, schedule: Schedule) -> list[Violation]:
    """Every rule that `schedule` breaks; an empty list if it is valid."""
    if isinstance(instance, Day):
        if isinstance(schedule, DaySchedule):
            return check_day(instance, schedule)
        return [Violation("format", "this is an instance's schedule, and a day's says where each move goes")]
    if isinstance(schedule, DaySchedule):
        return [Violation("format", "this is a day's schedule, and not an instance's")]
    problem = instance.problem
    if violations := list(_coverage(problem, schedule)):
        return violations
    moves = timed_moves(problem, schedule)
    geometry = Geometry(instance)
    courses = {
        move.job.id: geometry.course(index, move.job.partner if _is_rehandled(move, moves) else None)
        for index, move in enumerate(moves)
    }

    def at(moment: int) -> str:
        return instance.clock.show(moment / 1000)

    return [
        *_pairs(moves),
        *_single_moves(geometry, courses, moves, at),
        *_travel(geometry, courses, moves, at),
        *_standing_cranes(geometry, courses, moves, at),
        *_interference(geometry, courses, moves, at),
        *_totals(schedule, moves),
    ]


def require_valid(instance: Scenario, schedule: Schedule) -> Schedule:
    """The schedule as a user may see it: checked, and bound to its instance."""
    if violations := check(instance, schedule):
        raise SolverError(f"railgpu made an invalid schedule ({violations[0]}); please report this with the instance")
    return schedule.model_copy(update={"instance": instance.name}).of(instance)


def timed_moves(problem: Problem, schedule: Schedule) -> list[TimedMove]:
    """The move of each of `problem.jobs`, from a schedule that has them all."""
    by_id = {move.container: move for move in schedule.moves}
    return [
        TimedMove(job, move.crane - 1, milliseconds(move.start), milliseconds(move.end), move.rehandled)
        for job in problem.jobs
        for move in [by_id[job.id]]
    ]


def totalled(instance: Instance, moves: Sequence[Move]) -> Schedule:
    """The schedule of these moves, with the makespan and the lateness that they give."""
    due = {job.id: job.due for job in instance.problem.jobs if job.due is not None}
    late = (max(0, milliseconds(move.end) - due[move.container]) for move in moves if move.container in due)
    makespan = max((move.end for move in moves), default=0)
    return Schedule(instance=instance.name, makespan=makespan, lateness=seconds(sum(late)), moves=tuple(moves))


def _length(time: int) -> str:
    return f"{decimal(time / 1000)} s"


def _broken(rule: str, move: TimedMove, message: str, *others: TimedMove) -> Violation:
    return Violation(rule, f"{shown(move.job.id)} {message}", tuple(m.job.id for m in (move, *others)))


def _coverage(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    counts = Counter(move.container for move in schedule.moves)
    for job in problem.jobs:
        if (count := counts.pop(job.id, 0)) != 1:
            how = f"moved {count} times" if count else "never moved"
            yield Violation("once", f"{shown(job.id)} is {how}", (job.id,))
    for name in counts:
        yield Violation("once", f"{shown(name)} is not in the instance", (name,))
    for move in schedule.moves:
        if not 1 <= move.crane <= len(problem.cranes):
            message = f"is on crane {shown(move.crane)}, but the cranes are 1 to {len(problem.cranes)}"
            yield Violation("crane", f"{shown(move.container)} {message}", (move.container,))


def _is_rehandled(move: TimedMove, moves: Sequence[TimedMove]) -> bool:
    if move.job.partner is None:
        return False
    partner = moves[move.job.partner]
    load, unload = (move, partner) if move.job.inbound else (partner, move)
    return load.start < unload.start


def _pairs(moves: Sequence[TimedMove]) -> Iterator[Violation]:
    for move in moves:
        if move.job.inbound and move.job.partner is not None:
            unload = moves[move.job.partner]
            if move.start < unload.end and unload.start < move.end:
                yield _broken("pair", move, f"and {shown(unload.job.id)} share a slot, but overlap in time", unload)
        if move.rehandled != _is_rehandled(move, moves):
            truth = "is not re-handled, but marked so" if move.rehandled else "is re-handled, but not marked so"
            yield _broken("re-handling", move, truth)


def _single_moves(geometry: Geometry, courses: Courses, moves: Sequence[TimedMove], at: Wording) -> Iterator[Violation]:
    for move in moves:
        job, (wagon, _, _, duration) = move.job, courses[move.job.id]
        if move.end - move.start != duration:
            yield _broken(
                "duration", move, f"lasts {_length(move.end - move.start)}, but must last {_length(duration)}"
            )
        if move.start < job.release:
            yield _broken("release", move, f"starts at {at(move.start)}, before its release at {at(job.release)}")
        for earlier in (moves[index] for index in job.after):
            if move.start < earlier.end:
                message = f"starts at {at(move.start)}, before {shown(earlier.job.id)} ends at {at(earlier.end)}"
                yield _broken("precedence", move, message, earlier)
        if not geometry.reaches(move.crane, wagon):
            yield _broken("range", move, f"is at wagon {wagon}, which crane {move.crane + 1} cannot reach")


def _travel(geometry: Geometry, courses: Courses, moves: Sequence[TimedMove], at: Wording) -> Iterator[Violation]:
    whereabouts = list(geometry.starts)
    for move in sorted(moves, key=lambda move: (move.start, move.end)):
        wagon, row, free = whereabouts[move.crane]
        course = courses[move.job.id]
        arrival = free + geometry.trip(course.wagon - wagon, course.first_row - row)
        if move.start < arrival:
            message = f"starts at {at(move.start)}, but crane {move.crane + 1} cannot be there before {at(arrival)}"
            yield _broken("travel", move, message)
        whereabouts[move.crane] = (course.wagon, course.last_row, move.end)


def _standing_cranes(
    geometry: Geometry, courses: Courses, moves: Sequence[TimedMove], at: Wording
) -> Iterator[Violation]:
    for number, (wagon, _, ready) in enumerate(geometry.starts if geometry.needs_giving_way else ()):
        for move in moves:
            wait = geometry.clearance(move.crane, courses[move.job.id].wagon, number, wagon)
            if wait is not None and move.start < ready + wait:
                message = (
                    f"starts at {at(move.start)}, but crane {number + 1} cannot give way from its start at"
                    f" wagon {wagon} before {at(ready + wait)}"
                )
                yield _broken("interference", move, message)


def _interference(geometry: Geometry, courses: Courses, moves: Sequence[TimedMove], at: Wording) -> Iterator[Violation]:
    """Compare each move with every other crane's latest move that started no later.

    That is enough if the travel rule holds: a crane that has since gone to another wagon has spent on the way the
    time that it needed to give way.
    """
    latest: dict[int, tuple[TimedMove, int]] = {}
    for move in sorted(moves, key=lambda move: move.start):
        wagon = courses[move.job.id].wagon
        for other, other_wagon in latest.values():
            wait = geometry.clearance(move.crane, wagon, other.crane, other_wagon)
            if wait is not None and move.start < other.end + wait:
                message = (
                    f"(crane {move.crane + 1}, wagon {wagon}) starts at {at(move.start)}, but"
                    f" {shown(other.job.id)} (crane {other.crane + 1}, wagon {other_wagon}) is in the way"
                    f" until {at(other.end + wait)}"
                )
                yield _broken("interference", move, message, other)
        latest[move.crane] = move, wagon


def _totals(schedule: Schedule, moves: Sequence[TimedMove]) -> Iterator[Violation]:
    makespan = max((move.end for move in moves), default=0)
    lateness = sum(max(0, move.end - move.job.due) for move in moves if move.job.due is not None)
    for rule, stated, actual in (("makespan", schedule.makespan, makespan), ("lateness", schedule.lateness, lateness)):
        if is_misstated(stated, actual):
            yield Violation(rule, f"stated as {decimal(stated)} s, but the moves give {_length(actual)}")
    if schedule.lower_bound is not None and milliseconds(schedule.lower_bound) > makespan:
        yield Violation("lower bound", f"{decimal(schedule.lower_bound)} s is above the makespan, {_length(makespan)}")
