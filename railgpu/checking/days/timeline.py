"""A day's schedule as the stops of each crane and of each container."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from railgpu.checking.days.geometry import Geometry, Stop
from railgpu.checking.days.outset import outset
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds


class Timeline:
    """A schedule whose moves name only containers, cranes and rows that the day has, and that moves every container."""

    def __init__(self, geometry: Geometry, schedule: DaySchedule) -> None:
        self.geometry, self.day, self.state = geometry, geometry.day, schedule.state
        stops = (geometry.stop_of(move, self.state) for move in schedule.moves)
        self.moves = sorted(stops, key=lambda stop: (stop.start, stop.end, stop.crane))
        self.journeys: dict[str, list[Stop]] = defaultdict(list)
        for stop in self.moves:
            if stop.move:
                self.journeys[stop.move.container].append(stop)

    def _by_crane(self, stops: Iterable[Stop]) -> list[list[Stop]]:
        routes: list[list[Stop]] = [[] for _ in self.day.cranes]
        for stop in sorted(stops, key=lambda stop: (stop.start, stop.end)):
            routes[stop.crane].append(stop)
        return routes

    @cached_property
    def booked_routes(self) -> list[list[Stop]]:
        """With all stands as the day has them. The cost counts these, so that a replan by itself does not change it."""
        return self._by_crane([*self.geometry.stands(), *self.moves])

    @cached_property
    def outset(self) -> list[list[Stop]]:
        return outset(self.geometry, self.state, (stop for stop in self.moves if stop.is_fact)) if self.state else []

    @cached_property
    def routes_ahead(self) -> list[list[Stop]]:
        """What has to be driven: after a replan, each begins with the stop that its crane is in."""
        if not self.state:
            return self.booked_routes
        planned = [*(stop for own in self.outset for stop in own[1:]), *(m for m in self.moves if not m.is_fact)]
        return [[own[0], *route] for own, route in zip(self.outset, self._by_crane(planned), strict=True)]

    @cached_property
    def routes(self) -> list[list[Stop]]:
        """What people are shown: each crane's start, and then its moves and breaks."""
        if not self.state:
            return self.booked_routes
        now, stands = milliseconds(self.state.at), self.geometry.stands()
        past = [stand._replace(end=min(stand.end, now)) for stand in stands if stand.start < 0 or stand.end <= now]
        return self._by_crane([*past, *(stop for own in self.outset for stop in own[1:]), *self.moves])

    def ends_of(self, unit: Unit) -> tuple[tuple[Place, Stop], tuple[Place, Stop]]:
        """Its two places, each with the move that touches it."""
        journey = self.journeys[unit.id]
        return (unit.origin, journey[0]), (unit.target, journey[-1])

    @cached_property
    def on_trains(self) -> dict[str, list[Stop]]:
        """The moves that touch each train."""
        found: dict[str, list[Stop]] = {train.name: [] for train in self.day.trains}
        for unit in self.day.containers:
            for place, stop in self.ends_of(unit):
                if place.train:
                    found[place.train].append(stop)
        return found

    @cached_property
    def stays(self) -> dict[str, tuple[int, int]]:
        """When each train is really there, and when it leaves."""
        stays, free = {}, dict[str, int]()
        for train in sorted(self.day.trains, key=lambda train: train.arrival):
            there = max(milliseconds(train.arrival), free.get(train.track, 0))
            leaves = max(there, milliseconds(train.departure or 0), *(stop.end for stop in self.on_trains[train.name]))
            stays[train.name], free[train.track] = (there, leaves), leaves + milliseconds(self.day.shunting)
        return stays
