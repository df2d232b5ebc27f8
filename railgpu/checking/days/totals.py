"""Works out a day's cost, term by term, from the table in `railgpu.model.days.terms`."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import NamedTuple

from railgpu.checking.days.coverage import coverage
from railgpu.model.day_schedule import DayMove, DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.terms import TERMS, Touch
from railgpu.model.days.visits import Errand
from railgpu.model.fields import milliseconds, seconds
from railgpu.model.state import State
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stacking import stacks_after

MOST_REMEMBERED = 2


class DayTotals(NamedTuple):
    """All are in milliseconds."""

    terms: dict[str, int]  # By name, and not weighted.
    cost: int
    # A fact may end before its truck or train was to come. That counts as no wait, and this is what it would save.
    head_start: int


def totals_of(timeline: DayTimeline) -> DayTotals:
    touches = list(_touches(timeline))
    weights = timeline.day.weights.to_dict()
    terms = {}
    head_start = 0
    for term in TERMS:
        waits = [end - since for touch, end in touches if (since := term.waits_since(touch)) is not None]
        terms[term.name] = sum(wait for wait in waits if wait > 0)
        head_start -= weights[term.name] * sum(wait for wait in waits if wait < 0)
        if term.counts_crane_time:
            terms[term.name] += _crane_time(timeline)
        if term.counts_makespan:
            terms[term.name] += timeline.makespan
        if term.counts_reserve:
            terms[term.name] += _time_in_reserves(timeline)
        if term.counts_burying:
            terms[term.name] += _burying(timeline)
    return DayTotals(terms, sum(weights[name] * value for name, value in terms.items()), head_start)


def _touches(timeline: DayTimeline) -> Iterator[tuple[Touch, int]]:
    """Yield each container's pickup and delivery, with the end of the move that makes it."""
    last_errands = {visit[-1] for visit in timeline.day.visits}
    for index, unit in enumerate(timeline.day.units):
        if unit.target.at == "stay":
            continue
        origin, target = timeline.contacts_of(unit)
        comes = timeline.geometry.arrival(origin.place)
        goes = timeline.geometry.arrival(target.place)
        for is_delivery, (place, stop), own, other in ((False, origin, comes, goes), (True, target, goes, comes)):
            has_truck = place.arrival is not None
            ends_visit = has_truck and Errand(index, fetches=is_delivery) in last_errands
            yield Touch(is_delivery, has_truck, ends_visit, place.train is not None, own, other), stop.end


def _time_in_reserves(timeline: DayTimeline) -> int:
    """A move from one wagon of a train to another counts once."""
    reserve = milliseconds(timeline.day.reserve)
    total = 0
    for train in timeline.day.trains:
        if train.departure is not None:
            ends = {id(stop): stop.end for stop in timeline.on_trains[train.name]}
            begins = milliseconds(train.departure) - reserve
            total += sum(min(end - begins, reserve) for end in ends.values() if end > begins)
    return total


def _burying(timeline: DayTimeline) -> int:
    closing = stacks_after(timeline.geometry, (stop.move for stop in timeline.moves))
    return sum(map(timeline.geometry.handling_of, closing.blockers()))


def _crane_time(timeline: DayTimeline) -> int:
    """Breaks count where they were booked, so that a replan by itself does not change the cost."""
    total = sum(stop.end - stop.start for stop in timeline.moves)
    for route in timeline.booked_routes:
        total += sum(timeline.geometry.trip(last.target, stop.origin) for last, stop in pairwise(route))
    return total


class _Reading(NamedTuple):
    schedule: DaySchedule
    timeline: DayTimeline
    totals: DayTotals


_readings: ContextVar[deque[_Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """In the block, the last schedules that were totalled are not gone through again when they are checked."""
    token = _readings.set(deque(maxlen=MOST_REMEMBERED))
    try:
        yield
    finally:
        _readings.reset(token)


def timeline_and_totals(day: Day, schedule: DaySchedule) -> tuple[DayTimeline, DayTotals]:
    """The schedule's moves have to be the day's. What it states of its totals makes no difference."""
    readings = _readings.get()
    for known, timeline, totals in readings or ():
        if timeline.day is day and known.moves is schedule.moves and known.state is schedule.state:
            return timeline, totals
    timeline = DayTimeline(day, schedule)
    totals = totals_of(timeline)
    if readings is not None:
        readings.append(_Reading(schedule, timeline, totals))
    return timeline, totals


def totalled(day: Day, moves: Sequence[DayMove], state: State | None = None) -> DaySchedule:
    """Return the schedule of these moves, with the totals that they give. If they are not the day's, it has no cost."""
    makespan = max((move.end for move in moves), default=0)
    schedule = DaySchedule(instance=day.name, makespan=makespan, cost=0, moves=tuple(moves), state=state)
    if any(coverage(DayGeometry(day), moves)):
        return schedule
    timeline, own = timeline_and_totals(day, schedule)
    totals = {"makespan": timeline.makespan, "lateness": timeline.lateness, "cost": own.cost}
    return schedule.model_copy(update={name: seconds(total) for name, total in totals.items()})
