"""The public functions that judge an instance or a schedule. They take files too, which the checker never opens."""

from railgpu.checking import deadlines, rules
from railgpu.checking import figures as key_figures
from railgpu.checking.deadlines import MissedTime
from railgpu.checking.figures import Figures
from railgpu.checking.rules import Violation
from railgpu.formats.reading import AnyInstance, AnySchedule, as_instance, as_schedule


def check(instance: AnyInstance, schedule: AnySchedule) -> list[Violation]:
    """Every rule that `schedule` breaks; an empty list if it is valid."""
    known = as_instance(instance)
    return rules.check(known, as_schedule(schedule, known))


def figures(instance: AnyInstance, schedule: AnySchedule) -> Figures:
    """The key figures of a schedule that passes `check`."""
    known = as_instance(instance)
    return key_figures.figures(known, as_schedule(schedule, known))


def missed_times(instance: AnyInstance) -> list[MissedTime]:
    """The departures and due times that no schedule can meet. Others may turn out late too."""
    return deadlines.missed_times(as_instance(instance))
