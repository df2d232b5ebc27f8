"""The key figures of an instance's valid schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil

from railgpu.model.fields import milliseconds, seconds
from railgpu.model.instance import Instance
from railgpu.model.objective import Objective
from railgpu.model.schedule import Schedule
from railgpu.support.text import duration, printable
from railgpu.timeline.instance_timeline import InstanceTimeline
from railgpu.timeline.stops import Stop

MOST_NAMED = 5
WIDEST_GAP = 50  # percent


@dataclass(frozen=True)
class CraneFigures:
    """Times are seconds. `waiting` runs from the crane's ready time to the end of its last move."""

    crane: int
    moves: int
    wagons: tuple[int, int] | None  # the lowest and the highest that it works at
    loaded: float
    empty: float
    waiting: float
    finish: float
    busy_share: float  # loaded and empty time, as a share of the makespan
    dual_cycles: int  # loads directly followed by an unload

    @property
    def zone(self) -> str:
        return "{}-{}".format(*self.wagons) if self.wagons else "none"


@dataclass(frozen=True)
class Hold:
    """A train that cannot leave at its departure. Times are seconds."""

    train: int
    departure: float
    delay: float
    containers: tuple[str, ...]  # that leave or reach their wagons after the departure; the first is the last to do so

    def in_words(self, instance: Instance) -> str:
        named = ", ".join(map(printable, self.containers[:MOST_NAMED]))
        more = f" and {len(self.containers) - MOST_NAMED:,} more" if len(self.containers) > MOST_NAMED else ""
        departure, until = (instance.clock.show(time) for time in (self.departure, self.departure + self.delay))
        return (
            f"train {printable(instance.train_name(self.train))} is held {duration(self.delay)} past its departure at"
            f" {departure}, until {until}, for {named}{more}"
        )


@dataclass(frozen=True)
class Figures:
    """A schedule's key figures. `late` has the seconds by container, and `gap` the most percent above optimal."""

    cranes: tuple[CraneFigures, ...]
    late: dict[str, float]  # seconds late, by container, the latest first
    train_finish: dict[int, float]
    dual_cycles: int
    rehandles: int  # pairs whose load was parked in storage
    gap: float | None  # at most this many percent above the optimal makespan
    held: tuple[Hold, ...] = ()

    def margins_after(self, instance: Instance, time: float) -> dict[str, float]:
        """The margin of each train that has a departure and is not done by that time."""
        margins = {}
        for times in instance.timetable:
            done = self.train_finish.get(times.train, 0)
            if times.departure is not None and done > time:
                margins[instance.train_name(times.train)] = round(times.departure - done, 3)
        return margins

    def delays(self, instance: Instance) -> list[str]:
        """A sentence for each train that is held past its departure."""
        return [hold.in_words(instance) for hold in self.held]


def figures(instance: Instance, schedule: Schedule) -> Figures:
    """Return the key figures of a schedule that passes `check`."""
    timeline = InstanceTimeline(instance, schedule)
    number_of = {name: number for number, name in enumerate(timeline.geometry.containers)}
    by_end = sorted(timeline.moves, key=lambda stop: (stop.end, stop.is_fetch, number_of[stop.container]))
    cranes = tuple(_crane_figures(timeline, route) for route in timeline.routes)
    late = Counter[str]()
    for stop in by_end:
        if lateness := timeline.lateness_of(stop):
            late[stop.container] += lateness
    train_finish = {timeline.train_of(stop): seconds(stop.end) for stop in by_end}
    return Figures(
        cranes=cranes,
        late={name: seconds(delay) for name, delay in late.most_common()},
        train_finish=dict(sorted(train_finish.items())),
        dual_cycles=sum(crane.dual_cycles for crane in cranes),
        rehandles=sum(map(timeline.parks, by_end)),
        gap=100 * (schedule.makespan / schedule.lower_bound - 1) if schedule.lower_bound else None,
        held=tuple(_holds(timeline, by_end)),
    )


def _holds(timeline: InstanceTimeline, by_end: Sequence[Stop]) -> Iterator[Hold]:
    """A load that was parked reaches its wagon when its slot's unload ends."""
    departures = {times.train: times.departure for times in timeline.instance.timetable if times.departure is not None}
    names = defaultdict[int, list[str]](list)
    done: dict[int, int] = {}
    for stop in reversed(by_end):
        train = timeline.train_of(stop)
        if train in departures and stop.end > milliseconds(departures[train]) and not timeline.parks(stop):
            done.setdefault(train, stop.end)
            names[train].append(stop.container)
            if stop.move.rehandled and stop.container in timeline.geometry.partners:
                names[train].append(timeline.geometry.partners[stop.container])
    for train in sorted(done):
        delay = seconds(done[train] - milliseconds(departures[train]))
        yield Hold(train, departures[train], delay, tuple(names[train]))


def is_telling(gap: float | None, lateness: float | None) -> bool:
    """The bound knows nothing of due times, and a wide gap says more about the bound than about the schedule."""
    return gap is not None and not lateness and gap <= WIDEST_GAP


def certainty(schedule: Schedule, key: Figures) -> str:
    """How good the schedule is known to be, in words, if at all. The gap is rounded up, so that they stay true."""
    if key.gap is None:
        return ""
    if Objective.of(schedule).meets(schedule.lower_bound or 0) or (
        schedule.run and schedule.run.stopped_by == "optimal"
    ):
        return "optimal"
    if key.gap == 0:
        return "shortest, but late"  # a longer schedule may be less late
    return f"at most {ceil(100 * key.gap) / 100:.2f}% above optimal" if is_telling(key.gap, schedule.lateness) else ""


def _crane_figures(timeline: InstanceTimeline, route: list[Stop]) -> CraneFigures:
    start, *moves = route
    geometry = timeline.geometry
    loaded = sum(stop.end - stop.start for stop in moves)
    empty = sum(geometry.trip(last.target, stop.origin) for last, stop in pairwise(route))
    finish = max((stop.end for stop in moves), default=0)
    wagons = [round(stop.origin.x) for stop in moves]
    are_loads = [geometry.is_load(stop.container) for stop in moves]
    return CraneFigures(
        crane=start.crane + 1,
        moves=len(moves),
        wagons=(min(wagons), max(wagons)) if moves else None,
        loaded=seconds(loaded),
        empty=seconds(empty),
        waiting=seconds(max(0, finish - start.end - loaded - empty)),
        finish=seconds(finish),
        busy_share=(loaded + empty) / max(1, timeline.makespan),
        dual_cycles=sum(first and not second for first, second in pairwise(are_loads)),
    )
