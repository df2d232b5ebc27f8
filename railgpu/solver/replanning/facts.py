"""The moves that have been made by a replan's moment. They are refused only where they cannot be true."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from os import PathLike
from typing import Any

from railgpu.errors import InputError, InputProblem
from railgpu.formats.done import AnyDone, Report, read_done
from railgpu.model.fields import seconds
from railgpu.model.limits import MAX_SECONDS
from railgpu.model.schedule import Move, Schedule
from railgpu.solver.replanning.dating import on_their_days
from railgpu.solver.replanning.past import Complaint, Past
from railgpu.solver.replanning.plausibility import note_repeats, note_unlikely_times
from railgpu.support.faults import Faults, InputPlace, error_for, naming, notice
from railgpu.support.text import counted, shown
from railgpu.timeline.stops import journeys_of

OTHERWISE = "say what really happened with --done"
LONGEST = 2 * MAX_SECONDS
INSTANT = 0.001


def facts_of(past: Past, old: Schedule, at: float, done: AnyDone | None, encoding: str | None) -> list[Any]:
    """Return them in order of their starts: those that `done` reports, or else those that were planned by then."""
    scenario = past.scenario
    if old.kind != scenario.kind:
        whose = "a day's, and not an instance's" if old.kind == "day" else "an instance's, and not a day's"
        raise InputError(f"the schedule is {whose}; give the one that was made for {shown(scenario.name)}")
    facts = _as_planned(past, old, at) if done is None else _as_reported(past, old, at, done, encoding)
    for warning in past.warnings_about(facts, at):
        notice(warning)
    return facts


def _as_reported(past: Past, old: Schedule, at: float, done: AnyDone, encoding: str | None) -> list[Any]:
    with naming(done if isinstance(done, str | PathLike) else "done"):
        faults = Faults()
        reports = on_their_days(past.scenario, old, read_done(done, past.scenario, faults, encoding), at)
        reports.sort(key=lambda report: report.start)
        note_repeats(past, reports)
        for report in reports:
            for complaint in _nonsense(past, report, at):
                report.row.note(complaint.field, ValueError(complaint.words))
        reports = [report for report in reports if report.row.is_sound]
        facts = _with_ends(past, past.reported_moves(old, reports), reports, at)
        if not faults.problems:
            note_unlikely_times(reports)
            past.note_unlikely(reports, facts)
            for move, words in past.impossible_set_downs(facts):
                report = next(report for report, fact in zip(reports, facts, strict=True) if fact is move)
                report.row.note("container", ValueError(f"{words}; give its to_bay, or add the move that made room"))
        faults.settle()
    return facts


def _with_ends(past: Past, moves: list[Any], reports: Sequence[Report], at: float) -> list[Any]:
    """A move with no reported end is under way, unless its crane or its container has gone on since."""
    ended = []
    for index, (stop, report) in enumerate(zip(past.geometry.stops_of(moves), reports, strict=True)):
        move = stop.move
        if report.end is None:
            usual_end = seconds(stop.start + stop.duration)
            later = (
                each for each in moves[index + 1 :] if each.crane == move.crane or each.container == move.container
            )
            following = next(later, None)
            end = max(usual_end, at) if following is None else min(usual_end, following.start)
            move = move.model_copy(update={"end": end})
        if move.start == move.end == at:  # It has to last, or it could not be told from its crane's next.
            move = move.replace(end=at + INSTANT)
        ended.append(move)
    return ended


def _nonsense(past: Past, move: Move | Report, at: float) -> Iterator[Complaint]:
    """Yield each field that makes no sense."""
    scenario = past.scenario
    show = scenario.clock.show
    if move.container not in scenario.ids.exact:
        cure = "correct it, or put that container back"
        yield Complaint("container", f"is not in the {scenario.kind}, but has been moved; {cure}")
    if not 1 <= move.crane <= past.geometry.crane_count:
        cure = "correct it, or keep that crane and give it a break"
        yield Complaint("crane", f"is not one of the {counted(past.geometry.crane_count, 'crane')}; {cure}")
    if move.start > at:
        yield Complaint("start", f"is after the replan's time, {show(at)}; remove the row, or replan from a later time")
    elif move.start < -LONGEST:
        yield Complaint("start", "is weeks before the start; correct it")
    elif move.end is not None and move.end < move.start:
        yield Complaint("end", f"is before its start, {show(move.start)}; correct one of the two")
    elif move.end is not None and move.end > at + LONGEST:
        yield Complaint("end", "is weeks ahead; correct it, or leave it empty")


def _as_planned(past: Past, old: Schedule, at: float) -> list[Any]:
    known = old.state if old.state and old.state.at <= at else None

    def was_fact(move: Move) -> bool:
        return known is not None and known.is_fact(move)

    facts = sorted((move for move in old.moves if move.start < at or was_fact(move)), key=lambda move: move.start)
    if problems := list(_problems_in(past, facts, at)) or list(_problems_of_room(past, facts)):
        raise error_for(problems)
    _warn_of_unlikely(past, facts, was_fact)
    return past.as_made(old, facts)


def _problems_in(past: Past, facts: Sequence[Move], at: float) -> Iterator[InputProblem]:
    show = past.scenario.clock.show
    journeys = defaultdict[str, list[Move]](list)
    for move in facts:
        earlier = journeys[move.container]
        complaints = [*_nonsense(past, move, at), *past.misfits(move, len(earlier) + 1)]
        if earlier and move.start < earlier[-1].end:
            words = f"is lifted again before its move at {show(earlier[-1].start)} has ended; remove one of the two"
            complaints.append(Complaint("container", words))
        earlier.append(move)
        for field, words in complaints:
            yield _problem_in(past, move, Complaint(field, f"{words}, or {OTHERWISE}"))


def _problems_of_room(past: Past, facts: Sequence[Move]) -> Iterator[InputProblem]:
    for move, words in past.impossible_set_downs(facts):
        yield _problem_in(past, move, Complaint("container", f"{words}; correct the stock, or {OTHERWISE}"))


def _problem_in(past: Past, move: Move, complaint: Complaint) -> InputProblem:
    show = past.scenario.clock.show
    field, words = complaint
    where = f"the schedule's move of {shown(move.container)} at {show(move.start)}, {field}"
    return InputPlace(where, field).complaint(show(move.end) if field == "end" else getattr(move, field), words)


def _warn_of_unlikely(past: Past, facts: Sequence[Move], was_fact: Callable[[Move], bool]) -> None:
    """Warn of the moves that count as made only because they were planned, and that the scenario now speaks against."""
    doubts = [(move, reason) for move, reason in _doubts(past, facts) if not was_fact(move)]
    if doubts:
        move, reason = doubts[0]
        more = f" ({len(doubts) - 1:,} more like it)" if len(doubts) > 1 else ""
        notice(
            f"The move of {shown(move.container)} at {past.scenario.clock.show(move.start)} stands as a fact, but looks"
            f" unlikely, since {reason}{more}; if it did not happen, {OTHERWISE}"
        )


def _doubts(past: Past, facts: Sequence[Move]) -> Iterator[tuple[Move, str]]:
    show = past.scenario.clock.show
    journeys = journeys_of(facts)
    for stop in past.geometry.stops_of(facts):
        release = past.geometry.earliest_start(stop, is_first=journeys[stop.container][0] is stop.move)
        if stop.start < release:
            yield stop.move, f"its truck or train comes only at {show(seconds(release))}"
        for pause in past.scenario.problem.cranes[stop.crane].breaks:
            if pause.start <= stop.start < pause.end:
                yield stop.move, f"crane {stop.crane + 1} stands still from {show(seconds(pause.start))}"
