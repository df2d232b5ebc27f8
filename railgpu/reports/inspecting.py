"""The public functions that judge an instance or a schedule. They take files too, which the checker never opens."""

from typing import Any

from railgpu.checking import deadlines, rules
from railgpu.checking import figures as key_figures
from railgpu.checking.days.figures import day_figures
from railgpu.checking.deadlines import MissedTime
from railgpu.checking.violation import Violation
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule
from railgpu.model.days.day import Day


def check(instance: AnyInstance, schedule: AnySchedule) -> list[Violation]:
    """Every rule that `schedule` breaks; an empty list if it is valid."""
    known = as_instance(instance)
    return rules.check(known, as_schedule(schedule, known))


def figures(instance: AnyInstance, schedule: AnySchedule) -> Any:
    """The key figures of a schedule that passes `check`: `Figures` for an instance, and `DayFigures` for a day."""
    known = as_instance(instance)
    plan: Any = as_schedule(schedule, known)
    return day_figures(known, plan) if isinstance(known, Day) else key_figures.figures(known, plan)


def missed_times(instance: AnyInstance) -> list[MissedTime]:
    """The departures and due times that no schedule can meet. Others may turn out late too."""
    known = as_instance(instance)
    return deadlines.missed_in_day(known) if isinstance(known, Day) else deadlines.missed_times(known)
