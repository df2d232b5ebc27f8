"""The day of a reported move whose time has no date.

Its first reading stands wherever it can be true. Otherwise the move is put on the day on which it is nearest to the old
plan, or else on the last day before the replan.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from railgpu.formats.done import Report
from railgpu.model.fields import seconds
from railgpu.model.problem import Arrivals, Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.support.faults import Doubt
from railgpu.timeline.stops import journeys_of
from railgpu.times import undated
from railgpu.times.clock import DAY, DOUBTFUL

HALF_DAY = undated.HALF_DAY.total_seconds()
LEEWAY = undated.LEEWAY.total_seconds()
AS_PLANNED = 3600  # Seconds. For a move this near to its planned time, no other day is tried.


def on_their_days(scenario: Scenario, old: Schedule, reports: Sequence[Report], at: float) -> list[Report]:
    """Return the reports with their times on the days that fit."""
    if not scenario.start or at < (DAY - DOUBTFUL).total_seconds():
        return list(reports)
    by_container = defaultdict[str, list[Report]](list)
    for report in reports:
        by_container[report.container].append(report)
    planned = journeys_of(old.moves)
    dated = []
    for name, own in by_container.items():
        dated += _dated(scenario, own, planned.get(name, []), _arrivals_of(scenario.problem, name), at)
    return dated


def _arrivals_of(problem: Problem, container: str) -> Arrivals:
    """A container that does not exist is refused later."""
    index = problem.index_of.get(container)
    return Arrivals(0, 0) if index is None else problem.arrivals(index)


def _dated(
    scenario: Scenario, reports: list[Report], planned: Sequence[Any], arrivals: Arrivals, at: float
) -> list[Report]:
    """Date the moves of one container together, since their order says which is which."""
    like_the_plan = [_nearest_to_plan(report, planned, at) for report in reports]
    if _can_be_true(reports, len(planned), arrivals):
        for report, other in zip(reports, like_the_plan, strict=True):
            if other.start != report.start:
                read, planned_day = (scenario.clock.day_of(each.start) for each in (report, other))
                complaint = f"is read as on {read}, but the plan has that move on {planned_day}; add the date"
                report.row.note("start", Doubt(None, complaint, "day"))
        return reports
    latest = [report.near(at - HALF_DAY, at) for report in reports]
    return next((each for each in (like_the_plan, latest) if _can_be_true(each, len(planned), arrivals)), reports)


def _nearest_to_plan(report: Report, planned: Sequence[Any], at: float) -> Report:
    def distance(reading: Report) -> float:
        return min((abs(reading.start - move.start) for move in planned), default=0)

    if report.end is not None and report.end - report.start > HALF_DAY:
        return report.near(report.end, at)
    if distance(report) < AS_PLANNED:
        return report
    return min([report, *(report.near(move.start, at) for move in planned)], key=distance)


def _can_be_true(reports: Sequence[Report], planned_moves: int, arrivals: Arrivals) -> bool:
    """Tell whether no move lasts half a day, and none is many hours ahead of the truck or train that it touches."""
    if any(report.end is not None and report.end - report.start > HALF_DAY for report in reports):
        return False
    first = min(reports, key=lambda report: report.start)
    last = max(reports, key=lambda report: report.start)
    is_delivered = len(reports) >= planned_moves if last.to is None else not last.is_stored
    if is_delivered and last.start < seconds(arrivals.delivery) - LEEWAY:
        return False
    return first.start >= seconds(arrivals.pickup) - LEEWAY
