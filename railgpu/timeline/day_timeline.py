"""A day's schedule as stops, with the stays of its trains."""

from functools import cached_property
from typing import NamedTuple

from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds
from railgpu.model.schedule import Schedule
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.outset import outset
from railgpu.timeline.stops import LONG_AGO, Stop
from railgpu.timeline.timeline import Timeline


class Contact(NamedTuple):
    """One of a container's two places, with the move that touches it."""

    place: Place
    stop: Stop


class Stay(NamedTuple):
    """When a train is really there, and when it leaves."""

    there: int
    leaves: int


class DayTimeline(Timeline):
    """Every container has to be moved, except the stock."""

    geometry: DayGeometry

    def __init__(self, day: Day, schedule: Schedule) -> None:
        super().__init__(DayGeometry(day), schedule)
        self.day = day
        self.to_move = [unit for unit in day.units if unit.target.at != "stay"]

    @cached_property
    def outset(self) -> list[list[Stop]]:
        """What each crane is bound to do after a replan's moment."""
        assert self.state is not None
        return outset(self.geometry, self.state, (stop for stop in self.moves if stop.is_fact))

    @property
    def _breaks_ahead(self) -> list[Stop]:
        return [stop for own in self.outset for stop in own[1:]]

    @cached_property
    def routes_ahead(self) -> list[list[Stop]]:
        """What has to be driven. After a replan, each route begins with the stop that its crane is in."""
        if self.state is None:
            return self.booked_routes
        planned = self.by_crane([*self._breaks_ahead, *(stop for stop in self.moves if not stop.is_fact)])
        return [[own[0], *route] for own, route in zip(self.outset, planned, strict=True)]

    @cached_property
    def routes(self) -> list[list[Stop]]:
        if self.state is None:
            return self.booked_routes
        past = [
            stop._replace(end=min(stop.end, self.now))
            for stop in self.geometry.standstills()
            if stop.start == LONG_AGO or stop.end <= self.now
        ]
        return self.by_crane([*past, *self._breaks_ahead, *self.moves])

    @property
    def known_whereabouts(self) -> list[list[Stop]]:
        if self.state is None:
            return self.routes
        known = []
        for route, (present, *_) in zip(self.routes, self.outset, strict=True):
            is_idle = present.start == present.end  # Otherwise it is in a move, which its route has.
            known.append([*route, present] if is_idle else route)
        return known

    def contacts_of(self, unit: Unit) -> tuple[Contact, Contact]:
        return self._contacts[unit.id]

    @cached_property
    def _contacts(self) -> dict[str, tuple[Contact, Contact]]:
        units = self.geometry.units
        return {
            name: (Contact(units[name].origin, journey[0]), Contact(units[name].target, journey[-1]))
            for name, journey in self.journeys.items()
            if journey
        }

    def stop_of_errand(self, errand: Errand) -> Stop:
        """Return the move that serves the truck."""
        journey = self.journeys[self.day.units[errand.container].id]
        return journey[-1] if errand.fetches else journey[0]

    def lateness_of(self, stop: Stop) -> int:
        """A direct move that is late for both its places counts once."""
        contacts = self.contacts_of(self.geometry.units[stop.container])
        return max([0, *(self.geometry.lateness(place, own) for place, own in contacts if own is stop)])

    @cached_property
    def on_trains(self) -> dict[str, list[Stop]]:
        """The moves that touch each train."""
        found: dict[str, list[Stop]] = {train.name: [] for train in self.day.trains}
        for unit in self.to_move:
            for place, stop in self.contacts_of(unit):
                if place.train:
                    found[place.train].append(stop)
        return found

    @cached_property
    def stays(self) -> dict[str, Stay]:
        """A train comes once the one before it on its track has left, and leaves once its last move has ended."""
        stays = {}
        track_is_free: dict[str, int] = {}
        for train in sorted(self.day.trains, key=lambda train: train.arrival):
            there = max(milliseconds(train.arrival), track_is_free.get(train.track, 0))
            leaves = max(there, milliseconds(train.departure or 0), *(stop.end for stop in self.on_trains[train.name]))
            stays[train.name] = Stay(there, leaves)
            track_is_free[train.track] = leaves + milliseconds(self.day.shunting)
        return stays
