"""The public functions that judge an instance or a schedule. They take files too, which the checker never opens."""

from typing import Any

from railgpu.checking import judging
from railgpu.checking.missed import MissedTime
from railgpu.checking.violation import Violation
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule


def check(instance: AnyInstance, schedule: AnySchedule) -> list[Violation]:
    """Every rule that `schedule` breaks; an empty list if it is valid."""
    known = as_instance(instance)
    return judging.check(known, as_schedule(schedule, known))


def figures(instance: AnyInstance, schedule: AnySchedule) -> Any:
    """The key figures of a schedule that passes `check`: `Figures` for an instance, and `DayFigures` for a day."""
    known = as_instance(instance)
    return judging.figures(known, as_schedule(schedule, known))


def missed_times(instance: AnyInstance) -> list[MissedTime]:
    """The departures and due times that no schedule can meet. Others may turn out late too."""
    return judging.missed_times(as_instance(instance))
