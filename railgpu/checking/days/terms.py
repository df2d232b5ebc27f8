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
    # A fact may end before its truck or train was to come. That counts as no wait, and this is what it would save.
    head_start: int


def terms_of(timeline: Timeline) -> Terms:
    geometry, lateness = timeline.geometry, 0
    truck_times, backlogs = [], []
    for unit in timeline.day.containers:
        ends = timeline.ends_of(unit)
        late = [max(0, stop.end - due) for place, stop in ends if (due := geometry.due(place)) is not None]
        lateness += max(late, default=0) if ends[0][1] is ends[1][1] else sum(late)
        truck_times += [stop.end - geometry.arrival(place) for place, stop in ends if place.arrival is not None]
        if unit.target.arrival is None:
            backlogs.append(ends[1][1].end - max(geometry.arrival(unit.origin), geometry.arrival(unit.target)))
    truck_time = sum(max(0, time) for time in truck_times)
    backlog = sum(max(0, time) for time in backlogs)
    crane_time = sum(stop.end - stop.start for stop in timeline.moves)
    crane_time += sum(geometry.trip(a.target, b.origin) for route in timeline.booked_routes for a, b in pairwise(route))
    makespan, weights = max([0, *(stop.end for stop in timeline.moves)]), timeline.day.weights
    cost = weights.truck_time * truck_time + weights.crane_time * crane_time + weights.makespan * makespan
    head_start = weights.truck_time * (truck_time - sum(truck_times)) + weights.backlog * (backlog - sum(backlogs))
    return Terms(lateness, cost + weights.backlog * backlog, truck_time, crane_time, makespan, backlog, head_start)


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
