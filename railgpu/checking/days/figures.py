"""The key figures of a day's valid schedule. Times are seconds."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from statistics import fmean

from railgpu.checking.days.causes import cause_of_delay, cause_of_wait, longest_wait_of
from railgpu.checking.days.storage import Pile, YardFill, tallest_pile, yard_fills
from railgpu.checking.days.totals import totals_of
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Train
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.schedule import Schedule
from railgpu.support.text import duration, printable
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.digs import Dig, digs_of
from railgpu.timeline.stops import Stop

HOUR = 3_600_000
MOST_HOURS = 1000
MOST_LONG_WAITS = 5
LONG_WAIT = 120_000  # A truck that stands for less is not worth a word.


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
    """A move that serves a truck. `time` runs from its arrival to the end of its last move, and only that one has it.

    A truck that comes when it is called has neither.
    """

    container: str
    brings: bool
    x: int  # where it is to stand
    crane: int
    arrival: float | None
    start: float
    end: float
    time: float | None
    late: float
    truck: str | None = None  # its name
    cause: str = ""  # of its wait, if that is among the longest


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
    digs: int = 0  # the lifts within storage that only get a container out of another's way
    fullest: YardFill | None = None  # of the rows of bays
    tallest_pile: Pile | None = None  # in the rows that have no limit of room
    left_behind: tuple[str, ...] = ()  # the containers that have missed the cut-off

    def margins_after(self, day: Day, time: float) -> dict[str, float]:
        """The margin of each train that has a departure and is not done by that time."""
        trains = (train for train in self.trains if (train.done or train.there) > time)
        return {t.name: round(t.departure - (t.done or t.there), 3) for t in trains if t.departure is not None}

    def long_waits(self, day: Day) -> list[str]:
        """A sentence for each of the five trucks that take longest, of those that stand idle for over two minutes."""
        slow = sorted((truck for truck in self.trucks if truck.cause), key=lambda truck: -(truck.time or 0))
        return [
            f"{printable(truck.container)}'s truck takes {(truck.time or 0) / 60:.1f} min from"
            f" {day.clock.brief(truck.arrival or 0)}: {truck.cause}"
            for truck in slow
        ]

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
    digs = digs_of(timeline)
    trucks = sorted(_trucks(timeline, _causes_of_long_waits(timeline, digs)), key=_by_arrival)
    trains = tuple(_train(timeline, train, digs) for train in sorted(day.trains, key=lambda train: train.arrival))
    times = sorted(truck.time for truck in trucks if truck.time is not None)
    return DayFigures(
        terms={name: seconds(total) for name, total in totals_of(timeline).terms.items()},
        trains=trains,
        trucks=tuple(trucks),
        cranes=tuple(_crane(timeline, route) for route in timeline.routes),
        lifts=len(timeline.moves),
        direct_share=fmean([len(timeline.journeys[unit.id]) == 1 for unit in timeline.to_move] or [1]),
        truck_mean=fmean(times) if times else None,
        truck_95th=times[ceil(0.95 * len(times)) - 1] if times else None,
        truck_longest=max(times, default=None),
        least_margin=min((train.margin for train in trains if train.margin is not None), default=None),
        digs=len(digs),
        fullest=max(yard_fills(timeline), key=lambda fill: fill.share, default=None),
        tallest_pile=tallest_pile(timeline),
        left_behind=day.left_behind,
    )


def _by_arrival(visit: TruckVisit) -> tuple[float, float]:
    return visit.start if visit.arrival is None else visit.arrival, visit.start


def _causes_of_long_waits(timeline: DayTimeline, digs: list[Dig]) -> dict[Errand, str]:
    """Return them by the last errands of their visits."""
    slow = []
    for visit in timeline.day.visits:
        arrival = visit[0].place_in(timeline.day.units).arrival
        if arrival is not None and (wait := longest_wait_of(timeline, visit)).length > LONG_WAIT:
            slow.append((timeline.stop_of_errand(visit[-1]).end - milliseconds(arrival), visit[-1], wait))
    longest = sorted(slow, key=lambda each: -each[0])[:MOST_LONG_WAITS]
    return {errand: cause_of_wait(timeline, wait, digs) for _, errand, wait in longest}


def _trucks(timeline: DayTimeline, causes: dict[Errand, str]) -> Iterator[TruckVisit]:
    units = timeline.day.units
    for visit in timeline.day.visits:
        for errand in visit:
            place = errand.place_in(units)
            stop = timeline.stop_of_errand(errand)
            time = None
            if place.arrival is not None and errand is visit[-1]:
                time = seconds(max(0, stop.end - milliseconds(place.arrival)))
            yield TruckVisit(
                container=stop.container,
                brings=not errand.fetches,
                x=round(stop.target.x if errand.fetches else stop.origin.x),
                crane=stop.crane + 1,
                arrival=place.arrival,
                start=seconds(stop.start),
                end=seconds(stop.end),
                time=time,
                late=seconds(timeline.geometry.lateness(place, stop)),
                truck=place.truck,
                cause=causes.get(errand, ""),
            )


def _train(timeline: DayTimeline, train: Train, digs: list[Dig]) -> TrainFigures:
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
        cause=cause_of_delay(timeline, train, last, digs) if margin is not None and margin < 0 else "",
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
