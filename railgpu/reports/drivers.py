"""What a driver reads, on a page or in a PDF: the same few columns for an instance and for a day."""

from typing import NamedTuple

from railgpu.formats import work_list
from railgpu.formats.days import work_list as day_work_list
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.model.state import DONE


class Line(NamedTuple):
    """A break has no step."""

    step: str
    start: str
    container: str
    origin: str
    target: str
    notes: str


HEADER = Line("Step", "Start", "Container", "From", "To", "Notes")


def driver_lists(scenario: Scenario, schedule: Schedule, with_done: bool = True) -> dict[int, list[Line]]:
    """By crane. Times are to the second."""
    lists, at = {crane: list[Line]() for crane in range(1, len(scenario.problem.cranes) + 1)}, scenario.clock.brief
    if isinstance(scenario, Day):
        assert isinstance(schedule, DaySchedule)
        for s in day_work_list.steps_of(scenario, schedule):
            pause = Line("", at(s.start), "Break", f"stand at {s.origin.x} m", f"until {at(s.end)}", "")
            move = Line(str(s.number), at(s.start), s.container, str(s.origin), str(s.target), s.remarks)
            lists[s.crane] += [move if s.container else pause] * (with_done or s.status != DONE)
        return lists
    for step in (step for step in work_list.steps_of(scenario, schedule) if with_done or step.status != DONE):
        origin, target = (
            f"{place} at wagon {step.wagon}" if place in ("truck", "storage") else f"wagon {step.wagon} of {place}"
            for place in (step.origin, step.target)
        )
        lists[step.crane].append(Line(str(step.number), at(step.start), step.container, origin, target, step.remarks))
    return lists
