"""What the timelines of an instance and of a day share."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from railgpu.model.fields import milliseconds
from railgpu.model.schedule import Schedule
from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import Stop, by_time


class Timeline(ABC):
    """A schedule whose containers, cranes and places all exist."""

    def __init__(self, geometry: Geometry, schedule: Schedule) -> None:
        self.geometry = geometry
        self.state = schedule.state
        self.now = milliseconds(schedule.state.at) if schedule.state else 0
        self.moves = sorted(geometry.stops_of(schedule.moves, schedule.state), key=by_time)
        self.makespan = max([0, *(stop.end for stop in self.moves)])
        self.journeys: dict[str, list[Stop]] = defaultdict(list)
        for stop in self.moves:
            self.journeys[stop.container].append(stop)

    def by_crane(self, stops: Iterable[Stop]) -> list[list[Stop]]:
        routes: list[list[Stop]] = [[] for _ in range(self.geometry.crane_count)]
        for stop in sorted(stops, key=by_time):
            routes[stop.crane].append(stop)
        return routes

    @cached_property
    def booked_routes(self) -> list[list[Stop]]:
        """Each crane's start, and then its moves and its breaks as they were booked."""
        return self.by_crane([*self.geometry.standstills(), *self.moves])

    @property
    def routes(self) -> list[list[Stop]]:
        """The same as people are shown it. After a replan, a break may be taken elsewhere than it was booked."""
        return self.booked_routes

    @property
    @abstractmethod
    def known_whereabouts(self) -> list[list[Stop]]:
        """All that says where each crane is: its route, and where a replan found it."""

    @abstractmethod
    def lateness_of(self, stop: Stop) -> int:
        """Return by how much the move is late."""

    @cached_property
    def lateness(self) -> int:
        return sum(map(self.lateness_of, self.moves))
