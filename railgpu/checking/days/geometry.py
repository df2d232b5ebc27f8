"""Where a day's places are, and what its cranes do, in whole metres and milliseconds."""

from collections import defaultdict
from functools import cached_property
from itertools import accumulate
from math import floor
from typing import NamedTuple

from railgpu.model.day_schedule import DayMove, DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Train, Unit
from railgpu.model.fields import milliseconds

LONG_AGO = -(10**13)


def metres(position: float) -> int:
    return floor(round(position, 3) + 0.5)


class Stop(NamedTuple):
    """A time in which a crane's path is fixed: a move, a break, or the wait until it is ready."""

    crane: int  # from 0
    start: int
    end: int
    origin: tuple[int, int]  # x and y
    target: tuple[int, int]
    handling: int
    move: DayMove | None = None


class Geometry:
    def __init__(self, day: Day) -> None:
        self.day, self.gap = day, metres(day.gap)
        self.gantry, self.trolley = (round(60_000 / speed) for speed in (day.gantry_speed, day.trolley_speed))
        self.y = {name: metres(y) for name, y in {"road": day.road, **day.tracks, **day.storage}.items()}
        self.trains = {train.name: train for train in day.trains}
        self.units = {unit.id: unit for unit in day.containers}
        self._couplings: dict[str, list[int]] = {}

    def couplings(self, train: Train) -> list[int]:
        """The millimetres at which its wagons begin, and where the last ends."""
        if train.name not in self._couplings:
            along = accumulate((round(1000 * length) for length in train.lengths), initial=0)
            head, sign = round(1000 * train.head), -1 if train.reversed else 1
            self._couplings[train.name] = [head + sign * distance for distance in along]
        return self._couplings[train.name]

    def x_of(self, place: Place) -> int | None:
        """None where the schedule chooses."""
        if place.x is not None:
            return metres(place.x)
        if place.train is None or place.wagon is None:
            return None
        return floor(sum(self.couplings(self.trains[place.train])[place.wagon - 1 : place.wagon + 1]) / 2000 + 0.5)

    def row_of(self, place: Place) -> str | None:
        """None for any storage row."""
        return self.trains[place.train].track if place.train else "road" if place.at == "truck" else place.row

    def arrival(self, place: Place) -> int:
        """As timetabled."""
        return milliseconds(self.trains[place.train].arrival if place.train else place.arrival or 0)

    def due(self, place: Place) -> int | None:
        due = self.trains[place.train].departure if place.train else place.due
        return None if due is None else milliseconds(due)

    def handling(self, unit: Unit) -> int:
        return milliseconds(self.day.handling if unit.handling is None else unit.handling)

    def trip(self, origin: tuple[int, int], target: tuple[int, int]) -> int:
        return max(abs(target[0] - origin[0]) * self.gantry, abs(target[1] - origin[1]) * self.trolley)

    @cached_property
    def reaches(self) -> list[tuple[int, int]]:
        """A crane is in range as long as it, and every crane that it pushes before it, is in its own."""
        ranges = [
            [metres(x) - k * self.gap for x in crane.range or self.day.rails] for k, crane in enumerate(self.day.cranes)
        ]
        return [
            (max(low for low, _ in ranges[: k + 1]) + k * self.gap, min(high for _, high in ranges[k:]) + k * self.gap)
            for k in range(len(ranges))
        ]

    def stands(self) -> list[Stop]:
        stands = []
        for k, crane in enumerate(self.day.cranes):
            times = [(LONG_AGO, milliseconds(crane.ready), None)]
            times += [(milliseconds(pause.start), milliseconds(pause.end), pause.x) for pause in crane.breaks]  # type: ignore[misc]
            for start, end, x in times:
                place = metres(crane.x if x is None else x), self.y["road"]
                stands.append(Stop(k, start, end, place, place, 0))
        return stands


class Timeline:
    """A schedule whose moves name only containers, cranes and rows that the day has, and that moves every container."""

    def __init__(self, geometry: Geometry, schedule: DaySchedule) -> None:
        self.geometry, self.day = geometry, geometry.day
        self.moves = sorted(map(self._stop, schedule.moves), key=lambda stop: (stop.start, stop.end, stop.crane))
        self.journeys: dict[str, list[Stop]] = defaultdict(list)
        self.routes: list[list[Stop]] = [[] for _ in self.day.cranes]
        for stop in sorted([*geometry.stands(), *self.moves], key=lambda stop: (stop.start, stop.end)):
            self.routes[stop.crane].append(stop)
            if stop.move:
                self.journeys[stop.move.container].append(stop)

    def _stop(self, move: DayMove) -> Stop:
        y, handling = self.geometry.y, self.geometry.handling(self.geometry.units[move.container])
        places = ((point.x, y[point.row]) for point in (move.origin, move.target))
        return Stop(move.crane - 1, milliseconds(move.start), milliseconds(move.end), *places, handling, move)  # type: ignore[call-arg, arg-type]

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
