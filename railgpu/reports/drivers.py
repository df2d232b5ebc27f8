"""What a driver reads, on a page or in a PDF: the same few columns for an instance and for a day."""

from typing import NamedTuple

from railgpu.formats.work_lists.base import Step, WorkList
from railgpu.model.fields import seconds
from railgpu.model.state import DONE
from railgpu.times.clock import Clock


class DriverLine(NamedTuple):
    """A break has no step."""

    step: str
    start: str
    container: str
    origin: str
    target: str
    notes: str


HEADER = DriverLine("Step", "Start", "Container", "From", "To", "Notes")


def driver_lists(work_list: WorkList, with_done: bool = True) -> dict[int, list[DriverLine]]:
    """Return each crane's lines, by its number. Times are to the second."""
    return {
        crane: [_line_of(step, work_list.scenario.clock) for step in steps if with_done or step.status != DONE]
        for crane, steps in enumerate(work_list.steps(), 1)
    }


def _line_of(step: Step, clock: Clock) -> DriverLine:
    start = clock.brief(seconds(step.stop.start))
    if step.stop.move is None:
        return DriverLine("", start, "Break", step.origin, step.target, "")
    return DriverLine(str(step.number), start, step.stop.container, step.origin, step.target, step.remarks)
