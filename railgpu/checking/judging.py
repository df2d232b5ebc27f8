"""The same questions about either kind of scenario, each answered by that kind's own code."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from railgpu.checking.days import deadlines as day_deadlines
from railgpu.checking.days import figures as day_figures
from railgpu.checking.days import rules as day_rules
from railgpu.checking.instances import deadlines, rules
from railgpu.checking.instances import figures as instance_figures
from railgpu.checking.missed import MissedTime
from railgpu.checking.violation import Violation
from railgpu.errors import SolverError
from railgpu.model.days.day import Day
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.support.faults import notice
from railgpu.support.text import shown

AnySchedule = TypeVar("AnySchedule", bound=Schedule)


class _Judge(NamedTuple):
    violations: Callable[[Any, Any], list[Violation]]
    figures: Callable[[Any, Any], Any]
    missed_times: Callable[[Any], list[MissedTime]]
    of_other_kind: str  # What is wrong with a schedule of the other kind.


_JUDGES = {
    "instance": _Judge(
        rules.violations,
        instance_figures.figures,
        deadlines.missed_times,
        "this is a day's schedule, and not an instance's",
    ),
    "day": _Judge(
        day_rules.violations,
        day_figures.day_figures,
        day_deadlines.missed_times,
        "this is an instance's schedule, and a day's says where each move goes",
    ),
}


def check(scenario: Scenario, schedule: Schedule) -> list[Violation]:
    """Return every rule that the schedule breaks."""
    judge = _JUDGES[scenario.kind]
    if schedule.kind != scenario.kind:
        return [Violation("format", judge.of_other_kind)]
    return judge.violations(scenario, schedule)


def require_valid(scenario: Scenario, schedule: AnySchedule) -> AnySchedule:
    """Return the schedule as a user may see it: checked, and bound to its scenario."""
    if violations := check(scenario, schedule):
        raise SolverError(f"railgpu made an invalid schedule ({violations[0]}); please report this with the instance")
    return schedule.model_copy(update={"instance": scenario.name}).of(scenario)


def figures(scenario: Scenario, schedule: Schedule) -> Any:
    """Return the key figures of a valid schedule."""
    return _JUDGES[scenario.kind].figures(scenario, schedule)


def warn_of_doubts(scenario: Scenario) -> None:
    """Warn of what a day allows, but may not be meant."""
    if not isinstance(scenario, Day):
        return
    if scenario.reserve and not scenario.weights.reserve:
        notice("The objective leaves out the reserve, so trains may be finished within it; add reserve=300 to it")
    show = scenario.clock.show
    for first, second in pairwise(sorted(scenario.trains, key=lambda train: (train.track, train.arrival))):
        if first.track == second.track and first.departure is not None and second.arrival < first.departure:
            notice(
                f"Train {shown(second.name)} comes at {show(second.arrival)}, but train {shown(first.name)} is on track"
                f" {shown(first.track)} until {show(first.departure)}, so it has to wait; or give it another track"
            )


def missed_times(scenario: Scenario) -> list[MissedTime]:
    """Return the departures and due times that no schedule can meet."""
    return _JUDGES[scenario.kind].missed_times(scenario)
