"""The key figures of a day's valid schedule. Times are seconds."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from statistics import fmean

from railgpu.checking.days.geometry import Geometry, Stop
from railgpu.checking.days.terms import terms_of
from railgpu.checking.days.timeline import Timeline
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Train
from railgpu.model.fields import milliseconds, seconds
from railgpu.support.text import duration, printable

HOUR = 3_600_000
SOON = 600_000  # what ended less than this before a move began is taken to have held it up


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

    def delays(self, day: Day) -> list[str]:
        """A sentence for each train that is held past its departure."""
        return [
            f"train {printable(t.name)} is held {duration(-t.margin)} past its departure at"
            f" {day.clock.show(t.departure or 0)}, until {day.clock.show(t.leaves)}: {t.cause}"
            for t in self.trains
            if t.margin is not None and t.margin < 0
        ]


def day_figures(day: Day, schedule: DaySchedule) -> DayFigures:
    timeline = Timeline(Geometry(day), schedule)
    terms, trucks = terms_of(timeline), _trucks(timeline)
    trains = tuple(_train(timeline, train) for train in sorted(day.trains, key=lambda train: train.arrival))
    times = sorted(truck.time for truck in trucks if truck.time is not None)
    return DayFigures(
        terms={name: seconds(getattr(terms, name)) for name in day.weights.to_dict()},
        trains=trains,
        trucks=trucks,
        cranes=tuple(_crane(timeline.geometry, route, terms.makespan) for route in timeline.routes),
        lifts=len(timeline.moves),
        direct_share=fmean([len(journey) == 1 for journey in timeline.journeys.values()] or [1]),
        truck_mean=fmean(times) if times else None,
        truck_95th=times[ceil(0.95 * len(times)) - 1] if times else None,
        truck_longest=max(times, default=None),
        least_margin=min((train.margin for train in trains if train.margin is not None), default=None),
    )


def _trucks(timeline: Timeline) -> tuple[TruckVisit, ...]:
    visits = []
    for unit in timeline.day.containers:
        for brings, (place, stop) in zip((True, False), timeline.ends_of(unit), strict=True):
            if place.at == "truck":
                x, due = (stop.origin if brings else stop.target)[0], timeline.geometry.due(place)
                time = None if place.arrival is None else seconds(max(0, stop.end - milliseconds(place.arrival)))
                times = (
                    place.arrival,
                    seconds(stop.start),
                    seconds(stop.end),
                    time,
                    seconds(max(0, stop.end - (stop.end if due is None else due))),
                )
                visits.append(TruckVisit(unit.id, brings, round(x), stop.crane + 1, *times))
    return tuple(
        sorted(visits, key=lambda visit: (visit.start if visit.arrival is None else visit.arrival, visit.start))
    )


def _train(timeline: Timeline, train: Train) -> TrainFigures:
    last, (there, leaves) = (
        max(timeline.on_trains[train.name], key=lambda stop: stop.end, default=None),
        timeline.stays[train.name],
    )
    done = max(there, last.end if last else 0)
    margin = None if train.departure is None else seconds(milliseconds(train.departure) - done)
    cause = _cause(timeline, train, last) if margin is not None and margin < 0 else ""
    return TrainFigures(
        train.name, seconds(there), last and seconds(last.end), train.departure, seconds(leaves), margin, cause
    )


def _cause(timeline: Timeline, train: Train, last: Stop | None) -> str:
    """What its last move had to wait for."""
    geometry, there = timeline.geometry, timeline.stays[train.name][0]

    def at(time: int) -> str:
        return timeline.day.clock.show(time / 1000)

    reasons = [(there, f"its track is free only at {at(there)}")] if there > milliseconds(train.arrival) else []
    if last is None or last.move is None:
        return reasons[0][1] if reasons else "its departure is before its arrival"
    unit, name = geometry.units[last.move.container], printable(last.move.container)
    for place in (unit.origin, unit.target):
        comes = timeline.stays[place.train][0] if place.train else geometry.arrival(place)
        if comes and (place is unit.origin or len(timeline.journeys[unit.id]) == 1):
            who = f"train {printable(place.train)}" if place.train else "its truck"
            reasons.append((comes, f"{name} waits for {who}, which comes at {at(comes)}"))
    for other in timeline.day.containers if unit.target.train else ():
        if other is not unit and (other.origin.train, other.origin.wagon) == (unit.target.train, unit.target.wagon):
            off = timeline.journeys[other.id][0].end
            reasons += [(off, f"{name} waits for {printable(other.id)}, which is off its wagon at {at(off)}")] * (
                off <= last.start
            )
    for stand in (stand for stand in geometry.stands() if 0 < stand.end <= last.start):
        reasons.append((stand.end, f"{name} waits for crane {stand.crane + 1}, which stands until {at(stand.end)}"))
    time, reason = max(reasons, default=(-SOON, ""), key=lambda each: each[0])
    return (
        reason
        if last.start - time < SOON and (time > 0)
        else f"the cranes have too much to do; its last container is {name}"
    )


def _crane(geometry: Geometry, route: list[Stop], makespan: int) -> DayCraneFigures:
    """An empty trip counts just before the stop that it leads to."""
    busy, metres, hours = defaultdict[int, int](int), defaultdict[int, int](int), min(ceil(makespan / HOUR), 1000)
    total = 0
    for before, stop in pairwise(route):
        start, end = stop.start - geometry.trip(before.target, stop.origin), stop.end if stop.move else stop.start
        metres[start // HOUR] += round(abs(stop.origin[0] - before.target[0]) + abs(stop.target[0] - stop.origin[0]))
        total += max(0, min(end, makespan) - start)
        for hour in range(start // HOUR, min(end // HOUR + 1, hours)):
            busy[hour] += min(end, (hour + 1) * HOUR) - max(start, hour * HOUR)
    moves = [stop for stop in route if stop.move]
    return DayCraneFigures(
        crane=route[0].crane + 1,
        moves=len(moves),
        metres=sum(metres.values()),
        loaded_metres=round(sum(abs(stop.target[0] - stop.origin[0]) for stop in moves)),
        busy_share=total / max(1, makespan),
        busy_by_hour=tuple(busy[hour] / HOUR for hour in range(hours)),
        metres_by_hour=tuple(metres[hour] for hour in range(hours)),
    )
