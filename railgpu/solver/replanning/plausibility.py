"""Reported moves that cannot be true, or hardly. Each is noted in its row.

A move is refused if believing it would leave a container behind. The others stand, with a warning.
"""

from collections.abc import Iterator, Sequence

from railgpu.formats.done import Report
from railgpu.model.fields import seconds
from railgpu.model.limits import MAX_SECONDS
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Move
from railgpu.solver.replanning.past import Complaint, Past
from railgpu.support.faults import Doubt
from railgpu.support.text import counted
from railgpu.times.undated import LEEWAY

# These are seconds.
SLOPPY = 60  # Times are often logged to the minute.
MANY_HOURS = LEEWAY.total_seconds()
LONGEST = 2 * MAX_SECONDS


def nonsense_in(past: Past, move: Move | Report, at: float) -> Iterator[Complaint]:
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


def note_blocked(report: Report, obstacle: str) -> None:
    complaint = f"is moved while {obstacle}; add the move of that one, or check both"
    report.row.note("container", Doubt(None, complaint, "blocked"))


def note_repeats(past: Past, reports: Sequence[Report]) -> None:
    """Refuse a container's move that begins before its last has ended. The reports are in order of their starts."""
    latest: dict[str, Report] = {}
    for report in reports:
        last = latest.get(report.container)
        latest[report.container] = report
        if last is None:
            continue
        other_row = last.row.place().words
        if report.start == last.start:
            report.row.note("container", ValueError(f"starts at the same time in {other_row}; remove one of the two"))
        elif report.start < _earliest_end(past, last):
            cure = "remove one of the two, or correct a time"
            report.row.note(
                "container", ValueError(f"is lifted again before its move in {other_row} has ended; {cure}")
            )


def _earliest_end(past: Past, report: Report) -> float:
    """A move whose end is not reported has taken at least half of its handling."""
    if report.end is not None:
        return report.end
    if report.container not in past.scenario.ids.exact:
        return report.start
    return report.start + seconds(past.geometry.handling_of(report.container)) / 2


def note_unlikely_times(reports: Sequence[Report]) -> None:
    """Note the moves that begin while their crane is at another, and those that last many hours."""
    latest: dict[int, Report] = {}
    for report in reports:
        last = latest.get(report.crane)
        latest[report.crane] = report
        if last is None:
            continue
        end = last.start if last.end is None else last.end
        if report.start < end - SLOPPY or report.start <= (last.start + end) / 2:
            complaint = f"is while crane {report.crane} is at the move in {last.row.place().words}; check both rows"
            report.row.note("start", Doubt(None, complaint, "busy"))
    for report in reports:
        if report.end is not None and report.end - report.start > MANY_HOURS:
            report.row.note("end", Doubt(None, "makes the move last many hours; check both times", "long"))


def note_early(scenario: Scenario, report: Report, who: str, arrival: float) -> None:
    """Note it if the move begins before that truck or train comes."""
    if report.start < arrival - SLOPPY:
        complaint = f"is before {who} comes, at {scenario.clock.show(arrival)}; correct one of the two times"
        report.row.note("start", Doubt(None, complaint, "early"))
