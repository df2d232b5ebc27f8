"""Reported moves that cannot be true, or hardly. Each is noted in its row.

A move is refused if believing it would leave a container behind. The others stand, with a warning.
"""

from collections.abc import Sequence
from typing import Any

from railgpu.checking.days.delivery import is_in_place
from railgpu.checking.days.geometry import Geometry
from railgpu.checking.moves import journeys_of
from railgpu.formats.done import Report
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place
from railgpu.model.scenario import Scenario
from railgpu.support.faults import Doubt
from railgpu.support.text import shown
from railgpu.times.undated import LEEWAY

# In seconds.
SLOPPY = 60  # Times are often logged to the minute.
EARLY = 600  # By so much a timetable may be out, without anyone correcting it.
MANY_HOURS = LEEWAY.total_seconds()


def note_repeats(scenario: Scenario, reports: Sequence[Report]) -> None:
    """Refuse a container's move that begins before its last has ended. The reports are in order of their starts."""
    problem = scenario.problem
    handling = {item.id: item.handling / 1000 for item in (problem.yard.transfers if problem.yard else problem.jobs)}
    latest: dict[str, Report] = {}
    for report in reports:
        last, latest[report.container] = latest.get(report.container), report
        if last is None:
            continue
        other_row = last.row.place().words
        # Half of the handling is the least that a move with no end can have taken.
        end = last.start + handling.get(report.container, 0) / 2 if last.end is None else last.end
        if report.start == last.start:
            report.row.note("container", ValueError(f"starts at the same time in {other_row}; remove one of the two"))
        elif report.start < end:
            complaint = (
                f"is lifted again before its move in {other_row} has ended; remove one of the two, or correct a time"
            )
            report.row.note("container", ValueError(complaint))


def note_unlikely(scenario: Scenario, reports: Sequence[Report], moves: Sequence[Any]) -> None:
    """`moves` has the move of each report."""
    _note_busy_cranes(reports)
    for report in reports:
        if report.end is not None and report.end - report.start > MANY_HOURS:
            report.row.note("end", Doubt(None, "makes the move last many hours; check both times", "long"))
    if isinstance(scenario, Day):
        _note_in_day(scenario, reports, moves)
        return
    releases = {job.id: job.release / 1000 for job in scenario.problem.jobs}
    for report in reports:
        _note_early(scenario, report, "its truck or train", releases[report.container])


def _note_busy_cranes(reports: Sequence[Report]) -> None:
    latest: dict[int, Report] = {}
    for report in reports:
        last, latest[report.crane] = latest.get(report.crane), report
        if last is None:
            continue
        end = last.start if last.end is None else last.end
        if report.start < end - SLOPPY or report.start <= (last.start + end) / 2:
            complaint = f"is while crane {report.crane} is at the move in {last.row.place().words}; check both rows"
            report.row.note("start", Doubt(None, complaint, "busy"))


def _note_early(scenario: Scenario, report: Report, who: str, arrival: float) -> None:
    if report.start < arrival - SLOPPY:
        complaint = f"is before {who} comes, at {scenario.clock.show(arrival)}; correct one of the two times"
        report.row.note("start", Doubt(None, complaint, "early"))


def _note_in_day(day: Day, reports: Sequence[Report], moves: Sequence[Any]) -> None:
    geometry, journeys = Geometry(day), journeys_of(moves)
    transfers = day.problem.day.transfers
    transfer_of = {transfer.id: transfer for transfer in transfers}
    for report, move in zip(reports, moves, strict=True):
        unit, transfer = geometry.units[move.container], transfer_of[move.container]
        in_the_way: list[int] = []
        if journeys[move.container][0] is move:
            _note_absent(geometry, report, unit.origin)
            in_the_way += transfer.origin.after
        if is_in_place(geometry, unit, move):
            _note_absent(geometry, report, unit.target)
            in_the_way += transfer.blockers
        for name in (transfers[index].id for index in in_the_way):
            if not journeys.get(name) or journeys[name][0].start > move.end:
                complaint = f"is moved while {shown(name)} is still in its way; add the move of that one, or check both"
                report.row.note("container", Doubt(None, complaint, "blocked"))


def _note_absent(geometry: Geometry, report: Report, place: Place) -> None:
    """Note a move that touches a truck or a train before that has come."""
    day, arrival = geometry.day, geometry.arrival(place) / 1000
    if place.at == "storage" or report.start >= arrival:
        return
    if place.train is None:
        _note_early(day, report, "its truck", arrival)
        return
    other = geometry.train_on(geometry.trains[place.train].track, report.start)
    is_track_taken = other and other.name != place.train and report.start < (other.departure or 0)
    if report.start < arrival - (EARLY if is_track_taken else MANY_HOURS):
        report.row.note(
            "start",
            ValueError(
                f"is long before train {shown(place.train)} comes, at {day.clock.show(arrival)}; correct one of the two"
                " times, remove the row if it is a repeat, or say under 'to' where the container went"
            ),
        )
    else:
        _note_early(day, report, f"train {shown(place.train)}", arrival)
