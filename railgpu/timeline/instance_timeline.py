"""An instance's schedule as stops."""

from functools import cached_property

from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.stops import LONG_AGO, Coordinates, Stop, standstill
from railgpu.timeline.timeline import Timeline


class InstanceTimeline(Timeline):
    geometry: InstanceGeometry

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        super().__init__(InstanceGeometry(instance), schedule)
        self.instance = instance

    @cached_property
    def starts(self) -> list[Stop]:
        """Where each crane stands until it can set off for its first planned move, if it is not in one already."""
        starts = self.geometry.listed_standstills()
        if self.state is None:
            return starts
        return [
            standstill(start.crane, self.now, max(self.now, start.end), Coordinates(at.x, at.y))
            for start, at in zip(starts, self.state.cranes, strict=True)
        ]

    @property
    def known_whereabouts(self) -> list[list[Stop]]:
        if self.state is None:
            return self.routes
        known = []
        for (first, *moves), at_replan in zip(self.routes, self.starts, strict=True):
            # A crane that is not ready at the replan waits where it is then, and not where it began.
            until = first.end if first.end <= self.now else LONG_AGO
            known.append([first._replace(end=until), *moves, at_replan])
        return known

    def lateness_of(self, stop: Stop) -> int:
        return self.geometry.lateness(stop)

    def train_of(self, stop: Stop) -> int:
        return self.geometry.containers[stop.container].train

    def parks(self, stop: Stop) -> bool:
        """Tell whether the move puts a load into storage."""
        return stop.move.rehandled and self.geometry.is_load(stop.container)
