"""Says in words why a train is late, and why a truck waits."""

from collections.abc import Iterator
from typing import NamedTuple

from railgpu.model.days.parts import Train
from railgpu.model.days.visits import Visit
from railgpu.model.fields import milliseconds
from railgpu.support.text import counted, printable
from railgpu.timeline.day_geometry import ROAD
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.digs import Dig
from railgpu.timeline.stops import Stop

SOON = 600_000  # What ended less than so many milliseconds before a move began is taken to have held it up.


class _Reason(NamedTuple):
    until: int
    words: str


def cause_of_delay(timeline: DayTimeline, train: Train, last: Stop | None, digs: list[Dig]) -> str:
    """Name what the train's last move had to wait for."""
    reasons = []
    there = timeline.stays[train.name].there
    if there > milliseconds(train.arrival):
        reasons.append(_Reason(there, f"its track is free only at {_at(timeline, there)}"))
    if last is None:
        return reasons[0].words if reasons else "its departure is before its arrival"
    reasons += _waits_of(timeline, last)
    reasons += _burials(timeline, last, digs)
    latest = max(reasons, key=lambda reason: reason.until, default=None)
    if latest and latest.until > 0 and last.start - latest.until < SOON:
        return latest.words
    return f"the cranes have too much to do; its last container is {printable(last.container)}"


class TruckWait(NamedTuple):
    """The time in which a truck stands ready for one of its errands, and the move that ends it."""

    since: int
    stop: Stop

    @property
    def length(self) -> int:
        return self.stop.start - self.since


def longest_wait_of(timeline: DayTimeline, visit: Visit) -> TruckWait:
    """The truck comes by itself."""
    since = timeline.geometry.arrival(visit[0].place_in(timeline.day.units))
    waits = []
    for stop in map(timeline.stop_of_errand, visit):
        waits.append(TruckWait(since, stop))
        since = stop.end + milliseconds(timeline.day.driving)
    return max(waits, key=lambda wait: wait.length)


def cause_of_wait(timeline: DayTimeline, wait: TruckWait, digs: list[Dig]) -> str:
    """Name the last thing that kept the move from being made, or else what its crane did in the meantime."""
    since, stop = wait
    reasons = [*_waits_of(timeline, stop), *_burials(timeline, stop, digs)]
    journey = timeline.journeys[stop.container]
    for earlier in journey[: journey.index(stop)][-1:]:
        words = f"{printable(stop.container)} is brought to storage first, until {_at(timeline, earlier.end)}"
        reasons.append(_Reason(earlier.end, words))
    # What was over in the first half of the wait does not explain it.
    decisive = [reason for reason in reasons if since + wait.length // 2 < reason.until <= stop.start]
    if decisive:
        return max(decisive, key=lambda reason: reason.until).words
    meanwhile = [other for other in timeline.moves if other.end > since and other.start < stop.start]
    own = [other for other in meanwhile if other.crane == stop.crane]
    for_trucks = sum(ROAD in (other.move.origin.row, other.move.target.row) for other in own)
    if own:
        return f"crane {stop.crane + 1} makes {counted(len(own), 'other move')} first, {for_trucks} of them for trucks"
    if meanwhile:
        return f"crane {stop.crane + 1} has to come over, or to give way to another"
    return f"crane {stop.crane + 1} gets to it only at {_at(timeline, stop.start)}"


def _at(timeline: DayTimeline, time: int) -> str:
    return timeline.day.clock.show(time / 1000)


def _burials(timeline: DayTimeline, stop: Stop, digs: list[Dig]) -> Iterator[_Reason]:
    """Yield the containers that had to be taken off the move's own: by a dig, or as its `after` says."""
    origin = timeline.geometry.units[stop.container].origin
    lifts = [dig.move for dig in digs if dig.frees == stop.container]
    lifts += [timeline.journeys[name][0].move for name in origin.after if origin.at == "storage"]
    for lift in lifts:
        off = milliseconds(lift.end)
        if off <= stop.start:
            words = f"{printable(stop.container)} was under {printable(lift.container)} until {_at(timeline, off)}"
            yield _Reason(off, words)


def _waits_of(timeline: DayTimeline, stop: Stop) -> Iterator[_Reason]:
    """Yield all that a move may have waited for: its trucks and trains, its wagon, and cranes that stood still."""
    geometry = timeline.geometry
    unit = geometry.units[stop.container]
    waits = f"{printable(unit.id)} waits for"
    is_direct = len(timeline.journeys[unit.id]) == 1
    for place in (unit.origin, unit.target) if is_direct else (unit.origin,):
        comes = timeline.stays[place.train].there if place.train else geometry.arrival(place)
        who = f"train {printable(place.train)}" if place.train else "its truck"
        yield _Reason(comes, f"{waits} {who}, which comes at {_at(timeline, comes)}")
    for other in timeline.to_move if unit.target.train else ():
        if other is not unit and (other.origin.train, other.origin.wagon) == (unit.target.train, unit.target.wagon):
            off = timeline.journeys[other.id][0].end
            if off <= stop.start:
                yield _Reason(off, f"{waits} {printable(other.id)}, which is off its wagon at {_at(timeline, off)}")
    for pause in geometry.standstills():
        if pause.end <= stop.start:
            yield _Reason(pause.end, f"{waits} crane {pause.crane + 1}, which stands until {_at(timeline, pause.end)}")
