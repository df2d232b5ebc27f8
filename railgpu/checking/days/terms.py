"""A day's objective, term by term, in milliseconds."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from railgpu.checking.days.coverage import coverage
from railgpu.checking.days.geometry import Geometry
from railgpu.checking.days.timeline import Timeline
from railgpu.model.day_schedule import DayMove, DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.fields import seconds
from railgpu.model.state import State


class Terms(NamedTuple):
    lateness: int
    cost: int
    truck_time: int
    crane_time: int
    makespan: int
    backlog: int


def terms_of(timeline: Timeline) -> Terms:
    geometry, lateness, truck_time, backlog = timeline.geometry, 0, 0, 0
    for unit in timeline.day.containers:
        ends = timeline.ends_of(unit)
        late = [max(0, stop.end - due) for place, stop in ends if (due := geometry.due(place)) is not None]
        lateness += max(late, default=0) if ends[0][1] is ends[1][1] else sum(late)
        truck_time += sum(stop.end - geometry.arrival(place) for place, stop in ends if place.arrival is not None)
        if unit.target.arrival is None:
            backlog += ends[1][1].end - max(geometry.arrival(unit.origin), geometry.arrival(unit.target))
    crane_time = sum(stop.end - stop.start for stop in timeline.moves)
    crane_time += sum(geometry.trip(a.target, b.origin) for route in timeline.booked_routes for a, b in pairwise(route))
    makespan, weights = max((stop.end for stop in timeline.moves), default=0), timeline.day.weights
    cost = weights.truck_time * truck_time + weights.crane_time * crane_time + weights.makespan * makespan
    return Terms(lateness, cost + weights.backlog * backlog, truck_time, crane_time, makespan, backlog)


def totalled(day: Day, moves: Sequence[DayMove], state: State | None = None) -> DaySchedule:
    """The schedule of these moves, with the totals that they give; with no cost, if they are not the day's."""
    geometry, makespan = Geometry(day), max((move.end for move in moves), default=0)
    schedule = DaySchedule(instance=day.name, makespan=makespan, cost=0, moves=tuple(moves), state=state)
    if any(coverage(geometry, moves)):
        return schedule
    terms = terms_of(Timeline(geometry, schedule))
    return schedule.model_copy(
        update={name: seconds(getattr(terms, name)) for name in ("lateness", "cost", "makespan")}
    )
