"""Where a day's places are, and when its trucks and trains are there. Places are in whole metres."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from math import floor

from railgpu.model.day_schedule import DayMove, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Train, y_of
from railgpu.model.days.yard import Spot
from railgpu.model.fields import milliseconds
from railgpu.model.state import State
from railgpu.timeline.geometry import Geometry
from railgpu.timeline.stops import LONG_AGO, Coordinates, Stop, standstill

ROAD = "road"
HALF_METRE = 500  # In millimetres.


def metres(position: float) -> int:
    """Round a position to whole metres. A half goes up."""
    return floor(round(position, 3) + 0.5)


class DayGeometry(Geometry):
    needs_giving_way = True

    def __init__(self, day: Day) -> None:
        self.day = day
        self.crane_count = len(day.cranes)
        self.gantry = round(60_000 / day.gantry_speed)
        self.trolley = round(60_000 / day.trolley_speed)
        self.spacing = metres(day.gap)
        self.rails = metres(day.rails[0]), metres(day.rails[1])
        self.y = {name: metres(y_of(row)) for name, row in {ROAD: day.road, **day.tracks, **day.storage}.items()}
        self.trains = {train.name: train for train in day.trains}
        self.units = {unit.id: unit for unit in day.units}
        self._couplings: dict[str, list[int]] = {}

    def knows(self, move: DayMove) -> bool:
        return move.container in self.units and move.origin.row in self.y and move.target.row in self.y

    def has_point(self, point: Point) -> bool:
        """Tell whether its row exists, and it has a bay just if that row has bays."""
        return point.row in self.y and (point.bay is not None) == (point.row in self.day.yard.rows)

    def stops_of(self, moves: Sequence[DayMove], state: State | None = None) -> list[Stop]:
        return [self.stop_of(move, state) for move in moves]

    def stop_of(self, move: DayMove, state: State | None = None) -> Stop:
        origin = self.coordinates_of(move.origin)
        target = self.coordinates_of(move.target)
        handling = self.handling_of(move.container)
        duration = handling + self.trip(origin, target)
        start = milliseconds(move.start)
        end = milliseconds(move.end)
        is_fact = state is not None and state.is_fact(move)
        return Stop(move.crane - 1, start, end, origin, target, handling, duration, move, is_fact)

    def listed_standstills(self) -> list[Stop]:
        stops = []
        for k, crane in enumerate(self.day.cranes):
            home = Coordinates(metres(crane.x), self.y[ROAD])
            stops.append(standstill(k, LONG_AGO, milliseconds(crane.ready), home))
            for pause in crane.breaks:
                place = home if pause.x is None else home._replace(x=metres(pause.x))
                stops.append(standstill(k, milliseconds(pause.start), milliseconds(pause.end), place))
        return stops

    def handling_of(self, container: str) -> int:
        return self._handlings[container]

    @cached_property
    def _handlings(self) -> dict[str, int]:
        return {name: milliseconds(self.day.handling_of(unit)) for name, unit in self.units.items()}

    def earliest_start(self, stop: Stop, is_first: bool) -> int:
        unit = self.units[stop.container]
        pickup = self.arrival(unit.origin) if is_first else 0
        delivery = 0 if stop.move.target.row in self.day.storage else self.arrival(unit.target)
        return max(pickup, delivery)

    def coordinates_of(self, point: Point) -> Coordinates:
        return Coordinates(point.x, self.y[point.row])

    def spot_of(self, container: str, point: Point) -> Spot | None:
        """Return the bays that the container covers there, or None outside the rows of bays."""
        if point.bay is None or point.row not in self.day.yard.rows:
            return None
        return self.day.yard.spot(self.units[container].kind, point.row, point.bay)

    def point_on(self, spot: Spot) -> Point:
        """Return it with no tier, which depends on the time."""
        return Point(row=spot.row, x=self.day.yard.x_of(spot), bay=spot.bay)

    def couplings(self, train: Train) -> list[int]:
        """Return the millimetres at which its wagons begin, and where the last one ends."""
        if train.name not in self._couplings:
            head = round(1000 * train.head)
            direction = -1 if train.reversed else 1
            distances = accumulate((round(1000 * length) for length in train.lengths), initial=0)
            self._couplings[train.name] = [head + direction * distance for distance in distances]
        return self._couplings[train.name]

    def _wagon_ends(self, train: str, wagon: int) -> list[int]:
        return sorted(self.couplings(self.trains[train])[wagon - 1 : wagon + 1])

    def x_of(self, place: Place) -> int | None:
        """Return None where the schedule chooses."""
        if place.x is not None:
            return metres(place.x)
        if place.train is None or place.wagon is None:
            return None
        return floor(sum(self._wagon_ends(place.train, place.wagon)) / 2000 + 0.5)

    def row_of(self, place: Place) -> str | None:
        """Return None where any row of storage will do."""
        if place.train:
            return self.trains[place.train].track
        return ROAD if place.at == "truck" else place.row

    def is_at(self, point: Point, place: Place) -> bool:
        row = self.row_of(place)
        is_in_row = point.row == row if row else point.row in self.day.storage
        return is_in_row and self.x_of(place) in (None, point.x) and place.bay in (None, point.bay)

    def arrival(self, place: Place) -> int:
        """Return when its truck or train is to come."""
        return milliseconds(self.trains[place.train].arrival if place.train else place.arrival or 0)

    def lateness(self, place: Place, stop: Stop) -> int:
        """Return by how much the move that touches the place ends after its truck is due or its train departs."""
        due = self.trains[place.train].departure if place.train else place.due
        return 0 if due is None else max(0, stop.end - milliseconds(due))

    @cached_property
    def reaches(self) -> list[tuple[int, int]]:
        """Each crane's lowest and highest x. There it is in its range, and so is every crane that it pushes."""
        ranges = [tuple(map(metres, crane.range or self.day.rails)) for crane in self.day.cranes]
        reaches = []
        for k in range(self.crane_count):
            lowest = max(ranges[other][0] + (k - other) * self.spacing for other in range(k + 1))
            highest = min(ranges[other][1] - (other - k) * self.spacing for other in range(k, self.crane_count))
            reaches.append((lowest, highest))
        return reaches

    def train_on(self, track: str, time: float) -> Train | None:
        """Return the last train that has come to that track by the timetable at that second, or else its first."""
        trains = sorted((train for train in self.day.trains if train.track == track), key=lambda train: train.arrival)
        arrived = [train for train in trains if train.arrival <= time]
        if arrived:
            return arrived[-1]
        return trains[0] if trains else None

    def delivers(self, fact: DayMove) -> bool:
        """Tell whether a fact has delivered its container. Anywhere on its wagon will do, and any truck."""
        point = fact.target
        place = self.units[fact.container].target
        if place.train and place.wagon and point.row == self.row_of(place):
            low, high = self._wagon_ends(place.train, place.wagon)
            return low - HALF_METRE <= 1000 * point.x <= high + HALF_METRE
        if place.at == "truck":
            return point.row == ROAD
        return self.is_at(point, place)

    def has_gone(self, fact: DayMove, now: float) -> bool:
        """Tell whether that move has put its container on a truck, or on a train that is past its departure."""
        if fact.target.row in self.day.storage:
            return False
        train = self.train_on(fact.target.row, fact.end)
        return train is None or (train.departure is not None and train.departure <= now)
