"""Where a day's places are, and how long things take, in whole metres and milliseconds."""

from functools import cached_property
from itertools import accumulate
from math import floor
from typing import NamedTuple

from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Train, Unit
from railgpu.model.fields import milliseconds
from railgpu.model.state import State

LONG_AGO = -(10**13)


def metres(position: float) -> int:
    return floor(round(position, 3) + 0.5)


class Stop(NamedTuple):
    """A time in which a crane's path is fixed: a move, a break, or the wait until it is ready."""

    crane: int  # from 0
    start: int
    end: int
    origin: tuple[float, float]  # x and y: whole metres, but for where a crane is at the moment of a replan
    target: tuple[float, float]
    handling: int
    move: DayMove | None = None
    is_fact: bool = False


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

    def along(self, x: float, other_x: float) -> int:
        return abs(round(other_x * self.gantry) - round(x * self.gantry))

    def trip(self, origin: tuple[float, float], target: tuple[float, float]) -> int:
        across = abs(round(target[1] * self.trolley) - round(origin[1] * self.trolley))
        return max(self.along(origin[0], target[0]), across)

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
        """Each crane's wait until it is ready, and its breaks. Those that overlap at one place are one."""
        stands: list[Stop] = []
        for stand in sorted(self.listed_stands()):
            last = stands[-1] if stands else None
            if last and (last.crane, last.origin) == (stand.crane, stand.origin) and stand.start < last.end:
                stands[-1] = last._replace(end=max(last.end, stand.end))
            else:
                stands.append(stand)
        return stands

    def listed_stands(self) -> list[Stop]:
        """The same one by one, as the day lists them."""
        stands = []
        for k, crane in enumerate(self.day.cranes):
            times = [(LONG_AGO, milliseconds(crane.ready), None)]
            times += [(milliseconds(pause.start), milliseconds(pause.end), pause.x) for pause in crane.breaks]  # type: ignore[misc]
            for start, end, x in times:
                place = metres(crane.x if x is None else x), self.y["road"]
                stands.append(Stop(k, start, end, place, place, 0))
        return stands

    def stop_of(self, move: DayMove, state: State | None = None) -> Stop:
        origin, target = ((point.x, self.y[point.row]) for point in (move.origin, move.target))
        times, handling = (milliseconds(move.start), milliseconds(move.end)), self.handling(self.units[move.container])
        return Stop(move.crane - 1, *times, origin, target, handling, move, bool(state and state.is_fact(move)))

    def is_at(self, point: Point, place: Place) -> bool:
        row, x = self.row_of(place), self.x_of(place)
        return (point.row == row if row else point.row in self.day.storage) and x in (None, point.x)

    def train_on(self, track: str, time: float) -> Train | None:
        """By the timetable: the last that has come by then, or else the first."""
        trains = sorted((train for train in self.day.trains if train.track == track), key=lambda train: train.arrival)
        return next((train for train in reversed(trains) if train.arrival <= time), next(iter(trains), None))
