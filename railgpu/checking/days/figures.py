"""The key figures of a day's valid schedule. Times are seconds."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from statistics import fmean

from railgpu.checking.days.causes import cause_of_delay
from railgpu.checking.days.totals import totals_of
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Train
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.schedule import Schedule
from railgpu.support.text import duration, printable
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stops import Stop

HOUR = 3_600_000
MOST_HOURS = 1000


@dataclass(frozen=True)
class TrainFigures:
    """It really comes at `there`, and goes at `leaves`. If it is late, `margin` is negative and `cause` says why."""

    name: str
    there: float
    done: float | None  # the end of its last move
    departure: float | None
    leaves: float
    margin: float | None
    cause: str


@dataclass(frozen=True)
class TruckVisit:
    """`time` runs from its arrival to the end of its move; a truck that comes when it is called has neither."""

    container: str
    brings: bool
    x: int  # where it is to stand
    crane: int
    arrival: float | None
    start: float
    end: float
    time: float | None
    late: float


@dataclass(frozen=True)
class DayCraneFigures:
    """`busy_share` is of the time until the last move ends. It counts moves and empty trips, like `busy_by_hour`."""

    crane: int
    moves: int
    metres: int
    loaded_metres: int
    busy_share: float
    busy_by_hour: tuple[float, ...]
    metres_by_hour: tuple[int, ...]


@dataclass(frozen=True)
class DayFigures:
    """A day's key figures. Those of trucks are None if none comes by itself; `least_margin`, if no train is due."""

    terms: dict[str, float]  # of the cost, unweighted
    trains: tuple[TrainFigures, ...]
    trucks: tuple[TruckVisit, ...]
    cranes: tuple[DayCraneFigures, ...]
    lifts: int
    direct_share: float  # of the containers, those that go in one move
    truck_mean: float | None
    truck_95th: float | None
    truck_longest: float | None
    least_margin: float | None

    def margins_after(self, day: Day, time: float) -> dict[str, float]:
        """The margin of each train that has a departure and is not done by that time."""
        trains = (train for train in self.trains if (train.done or train.there) > time)
        return {t.name: round(t.departure - (t.done or t.there), 3) for t in trains if t.departure is not None}

    def delays(self, day: Day) -> list[str]:
        """A sentence for each train that is held past its departure."""
        return [
            f"train {printable(t.name)} is held {duration(-t.margin)} past its departure at"
            f" {day.clock.show(t.departure or 0)}, until {day.clock.show(t.leaves)}: {t.cause}"
            for t in self.trains
            if t.margin is not None and t.margin < 0
        ]


def day_figures(day: Day, schedule: Schedule) -> DayFigures:
    timeline = DayTimeline(day, schedule)
    trucks = sorted(_trucks(timeline), key=_by_arrival)
    trains = tuple(_train(timeline, train) for train in sorted(day.trains, key=lambda train: train.arrival))
    times = sorted(truck.time for truck in trucks if truck.time is not None)
    return DayFigures(
        terms={name: seconds(total) for name, total in totals_of(timeline).terms.items()},
        trains=trains,
        trucks=tuple(trucks),
        cranes=tuple(_crane(timeline, route) for route in timeline.routes),
        lifts=len(timeline.moves),
        direct_share=fmean([len(journey) == 1 for journey in timeline.journeys.values()] or [1]),
        truck_mean=fmean(times) if times else None,
        truck_95th=times[ceil(0.95 * len(times)) - 1] if times else None,
        truck_longest=max(times, default=None),
        least_margin=min((train.margin for train in trains if train.margin is not None), default=None),
    )


def _by_arrival(visit: TruckVisit) -> tuple[float, float]:
    return visit.start if visit.arrival is None else visit.arrival, visit.start


def _trucks(timeline: DayTimeline) -> Iterator[TruckVisit]:
    for unit in timeline.day.containers:
        for brings, (place, stop) in zip((True, False), timeline.contacts_of(unit), strict=True):
            if place.at != "truck":
                continue
            yield TruckVisit(
                container=unit.id,
                brings=brings,
                x=round(stop.origin.x if brings else stop.target.x),
                crane=stop.crane + 1,
                arrival=place.arrival,
                start=seconds(stop.start),
                end=seconds(stop.end),
                time=None if place.arrival is None else seconds(max(0, stop.end - milliseconds(place.arrival))),
                late=seconds(timeline.geometry.lateness(place, stop)),
            )


def _train(timeline: DayTimeline, train: Train) -> TrainFigures:
    stay = timeline.stays[train.name]
    last = max(timeline.on_trains[train.name], key=lambda stop: stop.end, default=None)
    margin = None
    if train.departure is not None:
        margin = seconds(milliseconds(train.departure) - max(stay.there, last.end if last else 0))
    return TrainFigures(
        name=train.name,
        there=seconds(stay.there),
        done=seconds(last.end) if last else None,
        departure=train.departure,
        leaves=seconds(stay.leaves),
        margin=margin,
        cause=cause_of_delay(timeline, train, last) if margin is not None and margin < 0 else "",
    )


def _crane(timeline: DayTimeline, route: list[Stop]) -> DayCraneFigures:
    """An empty trip counts just before the stop that it leads to."""
    hours = min(ceil(timeline.makespan / HOUR), MOST_HOURS)
    busy_by_hour = defaultdict[int, int](int)
    metres_by_hour = defaultdict[int, int](int)
    busy = 0
    for last, stop in pairwise(route):
        # After facts or a given position, the trip may have had less time than it takes.
        start = max(stop.start - timeline.geometry.trip(last.target, stop.origin), min(last.end, stop.start))
        end = stop.end if stop.move else stop.start
        metres_by_hour[start // HOUR] += round(abs(stop.origin.x - last.target.x) + abs(stop.target.x - stop.origin.x))
        busy += max(0, min(end, timeline.makespan) - start)
        for hour in range(start // HOUR, min(end // HOUR + 1, hours)):
            busy_by_hour[hour] += min(end, (hour + 1) * HOUR) - max(start, hour * HOUR)
    moves = [stop for stop in route if stop.move]
    return DayCraneFigures(
        crane=route[0].crane + 1,
        moves=len(moves),
        metres=sum(metres_by_hour.values()),
        loaded_metres=round(sum(abs(stop.target.x - stop.origin.x) for stop in moves)),
        busy_share=busy / max(1, timeline.makespan),
        busy_by_hour=tuple(busy_by_hour[hour] / HOUR for hour in range(hours)),
        metres_by_hour=tuple(metres_by_hour[hour] for hour in range(hours)),
    )
