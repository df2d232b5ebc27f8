"""The past of a replan. It is refused only where it cannot be true, and never for breaking a rule."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from os import PathLike
from typing import Any

from railgpu.checking.days.delivery import has_gone, is_in_place
from railgpu.checking.days.geometry import Geometry, metres
from railgpu.checking.moves import journeys_of, with_rehandling
from railgpu.errors import InputError
from railgpu.formats.done import AnyDone, read_done
from railgpu.model.day_schedule import DayMove, DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.instance import Instance
from railgpu.model.limits import MAX_SECONDS
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move, Schedule
from railgpu.solver.replanning.dating import on_their_days
from railgpu.solver.replanning.plausibility import note_repeats, note_unlikely
from railgpu.solver.replanning.reported import moves_of
from railgpu.support.faults import Faults, Place, error_for, naming, notice
from railgpu.support.text import counted, shown

OTHERWISE = "say what really happened with --done"
LONGEST = 2 * MAX_SECONDS


def facts_of(scenario: Scenario, old: Schedule, at: float, done: AnyDone | None, encoding: str | None) -> list[Any]:
    """In order of their starts."""
    if isinstance(scenario, Day) != isinstance(old, DaySchedule):
        whose = "a day's, and not an instance's" if isinstance(old, DaySchedule) else "an instance's, and not a day's"
        raise InputError(f"the schedule is {whose}; give the one that was made for {shown(scenario.name)}")
    if done is None:
        return _as_planned(scenario, old, at)
    with naming(done if isinstance(done, str | PathLike) else "done"):
        faults = Faults()
        reports = on_their_days(scenario, old, read_done(done, scenario, faults, encoding), at)
        reports.sort(key=lambda report: report.start)
        note_repeats(scenario, reports)
        for report in reports:
            for column, complaint in _nonsense(scenario, report, at):
                report.row.note(column, ValueError(complaint))
        reports = [report for report in reports if report.row.is_sound]
        facts = moves_of(scenario, old, reports, at)
        if not faults.problems:
            note_unlikely(scenario, reports, facts)
        faults.settle()
    return facts


def _nonsense(scenario: Scenario, move: Any, at: float) -> Iterator[tuple[str, str]]:
    """Each field that makes no sense, with its complaint."""
    show, cranes = scenario.clock.show, len(scenario.problem.cranes)
    if move.container not in scenario.ids.exact:
        kind = "day" if isinstance(scenario, Day) else "instance"
        yield "container", f"is not in the {kind}, but has been moved; correct it, or put that container back"
    if not 1 <= move.crane <= cranes:
        yield (
            "crane",
            f"is not one of the {counted(cranes, 'crane')}; correct it, or keep that crane and give it a break",
        )
    if move.start > at:
        yield "start", f"is after the replan's time, {show(at)}; remove the row, or replan from a later time"
    elif move.start < -LONGEST:
        yield "start", "is weeks before the start; correct it"
    elif move.end is not None and move.end < move.start:
        yield "end", f"is before its start, {show(move.start)}; correct one of the two"
    elif move.end is not None and move.end > at + LONGEST:
        yield "end", "is weeks ahead; correct it, or leave it empty"


def _as_planned(scenario: Scenario, old: Schedule, at: float) -> list[Any]:
    known = old.state if old.state and old.state.at <= at else None
    facts = [move for move in old.moves if move.start < at or (known and known.is_fact(move))]
    facts.sort(key=lambda move: move.start)
    problems, journeys = [], defaultdict[str, list[Move]](list)
    for move in facts:
        earlier = journeys[move.container]
        faults = [*_nonsense(scenario, move, at), *_out_of_place(scenario, move, len(earlier) + 1)]
        if earlier and move.start < earlier[-1].end:
            last = scenario.clock.show(earlier[-1].start)
            faults.append(("container", f"is lifted again before its move at {last} has ended; remove one of the two"))
        earlier.append(move)
        for field, complaint in faults:
            words = f"the schedule's move of {shown(move.container)} at {scenario.clock.show(move.start)}, {field}"
            value = getattr(move, field)
            value = scenario.clock.show(value) if field == "end" else value
            problems.append(Place(words, field).complaint(value, f"{complaint}, or {OTHERWISE}"))
    if problems:
        raise error_for(problems)
    _warn_of_unlikely(scenario, [move for move in facts if not (known and known.is_fact(move))], facts)
    return facts if isinstance(scenario, Day) else _marked(scenario, old, facts)


def _out_of_place(scenario: Scenario, move: Move, count: int) -> Iterator[tuple[str, str]]:
    problem = scenario.problem
    if isinstance(scenario, Day) and isinstance(move, DayMove):
        lowest, highest = map(metres, scenario.rails)
        for point in (move.origin, move.target):
            if point.row not in ("road", *scenario.tracks, *scenario.storage) or not lowest <= point.x <= highest:
                yield (
                    "container",
                    f"is moved at {point.x} m in row {shown(point.row)}, outside the terminal; correct it",
                )
    elif move.container in problem.index_of and count > 1 + problem.jobs[problem.index_of[move.container]].inbound:
        yield "container", "has been moved already; remove one of its moves"


def _marked(instance: Instance, old: Schedule, facts: list[Move]) -> list[Move]:
    """By the order of the old plan, which may have been edited; but a fact, or a lone load, as it says."""
    journeys, jobs, is_parked = journeys_of(old.moves), instance.problem.jobs, {}
    for job in (job for job in jobs if job.inbound and job.id in journeys):
        own, unload = journeys[job.id], None if job.partner is None else journeys.get(jobs[job.partner].id)
        is_fact = old.state and old.state.is_fact(own[0])
        is_parked[job.id] = len(own) > 1 or (
            own[0].start < unload[0].start if unload and not is_fact else own[0].rehandled
        )
    return with_rehandling(instance, facts, is_parked)


def _warn_of_unlikely(scenario: Scenario, assumed: Sequence[Any], facts: Sequence[Any]) -> None:
    """Of the moves that count as made only because they were planned."""
    doubts = list(_doubts(scenario, assumed, journeys_of(facts)))
    if doubts:
        (move, reason), show = doubts[0], scenario.clock.show
        more = f" ({len(doubts) - 1:,} more like it)" if len(doubts) > 1 else ""
        notice(
            f"The move of {shown(move.container)} at {show(move.start)} stands as a fact, but looks unlikely, since"
            f" {reason}{more}; if it did not happen, {OTHERWISE}"
        )


def _doubts(scenario: Scenario, moves: Sequence[Any], journeys: dict[str, list[Any]]) -> Iterator[tuple[Move, str]]:
    problem, show = scenario.problem, scenario.clock.show
    geometry = Geometry(scenario) if isinstance(scenario, Day) else None
    releases = {job.id: job.release for job in problem.jobs}
    for move in moves:
        release = releases.get(move.container, 0)
        if geometry:
            unit, is_first = geometry.units[move.container], journeys[move.container][0] is move
            places = [unit.origin] * is_first + [unit.target] * (move.target.row not in geometry.day.storage)
            release = max(map(geometry.arrival, places), default=0)
        if move.start < release / 1000:
            yield move, f"its truck or train comes only at {show(release / 1000)}"
        for pause in problem.cranes[move.crane - 1].breaks:
            if pause.start / 1000 <= move.start < pause.end / 1000:
                yield move, f"crane {move.crane} stands still from {show(pause.start / 1000)}"


def warn_of_strays(scenario: Scenario, facts: Sequence[Any], at: float) -> None:
    """Of the containers that have been put on a truck or a train, but not on theirs."""
    if not isinstance(scenario, Day):
        return
    geometry = Geometry(scenario)
    for name, (*_, last) in journeys_of(facts).items():
        if last.target.row not in scenario.storage and not is_in_place(geometry, geometry.units[name], last):
            where = f"{shown(name)} was put down at {last.target.x} m in {shown(last.target.row)}, not at its place"
            notice(f"{where}, and " + ("has left the terminal" if has_gone(geometry, last, at) else "is moved again"))
