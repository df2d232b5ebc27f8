"""The kernels give a place as the time to get there from the lowest one."""

from typing import NamedTuple

from railgpu.model.days.problem import DayProblem
from railgpu_kernels.core.values import NONE


class Scale(NamedTuple):
    lowest_x: int
    lowest_y: int
    gantry_time: int
    trolley_time: int

    def along(self, x: float | None) -> int:
        """Return NONE for a place that is left to the plan."""
        if x is None:
            return NONE
        return round(x * self.gantry_time) - self.lowest_x * self.gantry_time

    def across(self, y: int) -> int:
        return (y - self.lowest_y) * self.trolley_time

    def x_of(self, place: int) -> int:
        """Return the metres of a place along the rails."""
        return place // self.gantry_time + self.lowest_x

    def y_of(self, place: int) -> int:
        return place // self.trolley_time + self.lowest_y


def scale_of(problem: DayProblem) -> Scale:
    lowest_y = min(row.y for row in problem.rows)
    return Scale(int(problem.cranes[0].lowest), lowest_y, problem.gantry_time, problem.trolley_time)
