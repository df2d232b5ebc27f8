"""The rule checker. Plain Python that shares no logic with the kernels, so that it can catch their faults.

After a replan, the facts are held to no rule, and all else to every one.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf

from railgpu.checking.days.rules import check_day
from railgpu.checking.geometry import Course, Geometry
from railgpu.checking.moves import TimedMove, timed_moves
from railgpu.checking.violation import Violation, is_misstated, misplaced
from railgpu.errors import SolverError
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.support.text import decimal, shown

Courses = Sequence[Course]  # one for each move
Ahead = Sequence[tuple[TimedMove, Course]]  # those that are under way, and then the planned ones in order
Wording = Callable[[int], str]  # of a moment


def check(instance: Scenario, schedule: Schedule) -> list[Violation]:
    """Every rule that `schedule` breaks; an empty list if it is valid."""
    if isinstance(instance, Day):
        if isinstance(schedule, DaySchedule):
            return check_day(instance, schedule)
        return [Violation("format", "this is an instance's schedule, and a day's says where each move goes")]
    if isinstance(schedule, DaySchedule):
        return [Violation("format", "this is a day's schedule, and not an instance's")]
    geometry = Geometry(instance, schedule.state)
    rows, cranes = (1, instance.trains + 2), len(instance.problem.cranes)
    if violations := [*_coverage(instance.problem, schedule), *misplaced(schedule.state, cranes, (-inf, inf), rows)]:
        return violations
    moves = timed_moves(instance, schedule)
    fetches = {move.container: move for move in moves if move.is_fetch}
    truths = [_is_rehandled(move, moves, fetches) for move in moves]
    courses = [
        geometry.fetch(move.container) if move.is_fetch else geometry.course(move.container, truth, move.job.partner)
        for move, truth in zip(moves, truths, strict=True)
    ]
    now = milliseconds(schedule.state.at) if schedule.state else 0
    ahead = [(move, course) for move, course in zip(moves, courses, strict=True) if not move.is_fact or move.end > now]
    ahead.sort(key=lambda each: _turn_of(each[0]))

    def at(moment: int) -> str:
        return instance.clock.show(moment / 1000)

    return [
        *_pairs(moves, truths, fetches),
        *_single_moves(geometry, courses, moves, at),
        *_travel(geometry, ahead, at),
        *_standing_cranes(geometry, ahead, at),
        *_interference(geometry, ahead, at),
        *_totals(schedule, moves),
    ]


def _turn_of(move: TimedMove) -> tuple[bool, int, int, str]:
    """Of a crane's facts, the one that ends last says where it is."""
    return (False, move.end, move.start, move.job.id) if move.is_fact else (True, move.start, move.end, "")


def require_valid(instance: Scenario, schedule: Schedule) -> Schedule:
    """The schedule as a user may see it: checked, and bound to its instance."""
    if violations := check(instance, schedule):
        raise SolverError(f"railgpu made an invalid schedule ({violations[0]}); please report this with the instance")
    return schedule.model_copy(update={"instance": instance.name}).of(instance)


def _length(time: int) -> str:
    return f"{decimal(time / 1000)} s"


def _broken(rule: str, move: TimedMove, message: str, *others: TimedMove) -> Violation:
    return Violation(rule, f"{shown(move.job.id)} {message}", tuple(m.job.id for m in (move, *others)))


def _coverage(problem: Problem, schedule: Schedule) -> Iterator[Violation]:
    counts = Counter(move.container for move in schedule.moves)
    state = schedule.state
    parked = {move.container for move in schedule.moves if move.rehandled and state and state.is_fact(move)}
    for job in problem.jobs:
        if (count := counts.pop(job.id, 0)) != 1 and not (count == 2 and job.inbound and job.id in parked):
            how = f"moved {count} times" if count else "never moved"
            yield Violation("once", f"{shown(job.id)} is {how}", (job.id,))
    for name in counts:
        yield Violation("once", f"{shown(name)} is not in the instance", (name,))
    for move in schedule.moves:
        if not 1 <= move.crane <= len(problem.cranes):
            message = f"is on crane {shown(move.crane)}, but the cranes are 1 to {len(problem.cranes)}"
            yield Violation("crane", f"{shown(move.container)} {message}", (move.container,))


def _is_rehandled(move: TimedMove, moves: Sequence[TimedMove], fetches: Mapping[int, TimedMove]) -> bool:
    if move.is_fact or move.job.partner is None:
        return move.is_fact and move.rehandled
    partner = moves[move.job.partner]
    if partner.is_fact:
        return partner.job.inbound and partner.rehandled and partner.container not in fetches
    load, unload = (move, partner) if move.job.inbound else (partner, move)
    return load.start < unload.start


def _pairs(moves: Sequence[TimedMove], truths: Sequence[bool], fetches: Mapping[int, TimedMove]) -> Iterator[Violation]:
    for move, is_rehandled in zip(moves, truths, strict=True):
        partner = moves[move.container].job.partner
        unload = moves[partner] if move.job.inbound and partner is not None else None
        if unload and not (move.is_fact and unload.is_fact):
            if move.start < unload.end and unload.start < move.end:
                yield _broken("pair", move, f"and {shown(unload.job.id)} share a slot, but overlap in time", unload)
            elif move.is_fetch and not move.is_fact and move.start < unload.end:
                yield _broken("pair", move, f"is fetched while {shown(unload.job.id)} is in its slot", unload)
        if move.rehandled != is_rehandled:
            truth = "is not re-handled, but marked so" if move.rehandled else "is re-handled, but not marked so"
            yield _broken("re-handling", move, truth)
        is_parked = move.is_fact and move.rehandled and move.job.inbound and not move.is_fetch
        if is_parked and move.container not in fetches and not (unload and truths[unload.container]):
            yield _broken("re-handling", move, "is parked in storage, and never fetched")


def _single_moves(geometry: Geometry, courses: Courses, moves: Sequence[TimedMove], at: Wording) -> Iterator[Violation]:
    for move, (wagon, _, _, duration) in zip(moves, courses, strict=True):
        if move.is_fact:
            continue
        job = move.job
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


def _travel(geometry: Geometry, ahead: Ahead, at: Wording) -> Iterator[Violation]:
    whereabouts = list(geometry.starts)
    for move, course in ahead:
        wagon, row, free = whereabouts[move.crane]
        arrival = free + geometry.trip(course.wagon - wagon, course.first_row - row)
        if move.start < arrival and not move.is_fact:
            message = f"starts at {at(move.start)}, but crane {move.crane + 1} cannot be there before {at(arrival)}"
            yield _broken("travel", move, message)
        whereabouts[move.crane] = (course.wagon, course.last_row, max(move.end, free) if move.is_fact else move.end)


def _standing_cranes(geometry: Geometry, ahead: Ahead, at: Wording) -> Iterator[Violation]:
    for number, (wagon, _, ready) in enumerate(geometry.starts if geometry.needs_giving_way else ()):
        for move, course in ahead:
            wait = geometry.clearance(move.crane, course.wagon, number, wagon)
            if wait is not None and move.start < ready + wait and not move.is_fact:
                message = (
                    f"starts at {at(move.start)}, but crane {number + 1} cannot give way from its start at"
                    f" wagon {wagon:g} before {at(ready + wait)}"
                )
                yield _broken("interference", move, message)


def _interference(geometry: Geometry, ahead: Ahead, at: Wording) -> Iterator[Violation]:
    """Compare each move with every other crane's latest move that started no later.

    That is enough if the travel rule holds: a crane that has since gone to another wagon has spent on the way the
    time that it needed to give way.
    """
    latest: dict[int, tuple[TimedMove, int]] = {}
    for move, (wagon, *_) in ahead:
        for other, other_wagon in () if move.is_fact else latest.values():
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
    makespan = max([0, *(move.end for move in moves)])
    lateness = sum(max(0, move.end - move.job.due) for move in moves if move.job.due is not None)
    for rule, stated, actual in (("makespan", schedule.makespan, makespan), ("lateness", schedule.lateness, lateness)):
        if is_misstated(stated, actual):
            yield Violation(rule, f"stated as {decimal(stated)} s, but the moves give {_length(actual)}")
    if schedule.lower_bound is not None and milliseconds(schedule.lower_bound) > makespan:
        yield Violation("lower bound", f"{decimal(schedule.lower_bound)} s is above the makespan, {_length(makespan)}")
