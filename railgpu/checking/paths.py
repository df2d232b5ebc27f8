"""Where each crane is at every instant.

A schedule says only where a crane is during its moves. Between them it waits, and leaves just in time. Under the
physical rule it also gives way, no further than it must: it is pushed up by the crane below, and held under a ceiling
from which it, and every crane above, can still reach its next move.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from railgpu.checking.days.geometry import Geometry
from railgpu.checking.days.interference import CORNERS, corners_of
from railgpu.checking.days.timeline import Timeline
from railgpu.checking.moves import timed_moves
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.instance import Instance
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu_kernels.core.arrays import Array

INSTANT = 0.2  # milliseconds taken from each end of a move, for a crane that travels in no time at all


class CranePath(NamedTuple):
    """A line through these points: seconds, and wagons or metres."""

    times: Array
    places: Array

    def at(self, times: Array) -> Array:
        return np.interp(times, self.times, self.places)


_Stay = list[tuple[float, float]]  # the corners of a crane's path while that is fixed: milliseconds, and places


def crane_paths(scenario: Scenario, schedule: Schedule) -> list[CranePath]:
    """From 0 to the makespan, for a valid schedule."""
    problem = scenario.problem
    stays = _day_stays(scenario, schedule) if isinstance(scenario, Day) else _stays(scenario, schedule)
    stays = [_in_order(route) for route in stays]
    places = [place for route in stays for stay in route for _, place in stay]
    pace = problem.gantry_time or INSTANT / (max(places) - min(places) + 1)
    horizon = max(route[-1][-1][0] for route in stays) + 1
    paths = [_just_in_time(route, pace, horizon) for route in stays]
    if problem.physical:
        ceilings = [_ceiling(route, pace, horizon) for route in stays]
        for crane in reversed(range(len(paths) - 1)):
            ceilings[crane] = _combined(np.minimum, ceilings[crane], ceilings[crane + 1])
        for crane, path in enumerate(paths):
            pushed = _combined(np.maximum, path, paths[crane - 1]) if crane else path
            paths[crane] = _combined(np.minimum, pushed, ceilings[crane])
    return [_until(path, schedule.makespan, crane * problem.spacing) for crane, path in enumerate(paths)]


def _stays(instance: Instance, schedule: Schedule) -> list[list[_Stay]]:
    """Places are less the room for the lower cranes: then keeping the spacing is just keeping the order."""
    problem = instance.problem
    margin = 0 if problem.gantry_time else INSTANT
    stays: list[list[_Stay]] = [
        [[(time, crane.start.x - k * problem.spacing) for time in (-1, crane.ready - margin)]]
        for k, crane in enumerate(problem.cranes)
    ]
    for move in timed_moves(instance, schedule):
        place = move.job.wagon - move.crane * problem.spacing
        stays[move.crane].append([(move.start + margin, place), (move.end - margin, place)])
    if state := schedule.state:
        now = milliseconds(state.at)
        for k, (own, at, crane) in enumerate(zip(stays, state.cranes, problem.cranes, strict=True)):
            own[0][1] = min(own[0][1][0], own[0][0][0] if crane.ready > now else now), own[0][1][1]
            own.append([(time, at.x - k * problem.spacing) for time in (now - margin, max(now, crane.ready) - margin)])
    return stays


def _day_stays(day: Day, schedule: Schedule) -> list[list[_Stay]]:
    assert isinstance(schedule, DaySchedule)
    timeline, stays = Timeline(Geometry(day), schedule), []
    for crane, route in enumerate(timeline.routes):
        now = [own[0] for own in timeline.outset[crane : crane + 1] if own[0].start == own[0].end]
        times, places = corners_of(timeline.geometry, [*route, *now])
        corners = np.stack([np.maximum(times, -1), places / timeline.geometry.gantry], 1).reshape(-1, CORNERS, 2)
        stays.append(corners.tolist())
    return stays


def _in_order(route: list[_Stay]) -> list[_Stay]:
    """Facts may overlap, or be quicker than the crane is. Then a corner is put off until the one before it."""
    ordered, latest = [], -1.0
    for stay in sorted(route, key=lambda stay: (stay[0][0], stay[-1][0])):
        ordered.append([(latest := max(latest, min(time, stay[-1][0])), place) for time, place in stay])
    return ordered


def _just_in_time(route: list[_Stay], pace: float, horizon: float) -> CranePath:
    points = list(route[0])
    for stay in route[1:]:
        (start, first), (end, place) = stay[0], points[-1]
        points += [(max(end, start - abs(first - place) * pace), place), *stay]
    return CranePath(*np.array([*points, (horizon, points[-1][1])]).T)


def _ceiling(route: list[_Stay], pace: float, horizon: float) -> CranePath:
    """The highest that the crane can be: between two stays it goes up at full speed, and comes back down."""
    points: _Stay = []
    for stay, following in zip(route, [*route[1:], None], strict=True):
        end, place = stay[-1]
        turn = (end + following[0][0] + (following[0][1] - place) * pace) / 2 if following else horizon
        turn = min(max(end, turn), following[0][0] if following else horizon)
        points += [*stay, (turn, place + (turn - end) / pace)]
    return CranePath(*np.array(points).T)


def _combined(choose: Callable[[Array, Array], Array], one: CranePath, other: CranePath) -> CranePath:
    """The lower or the higher of two paths at each time, with a point wherever they cross."""
    times = np.union1d(one.times, other.times)
    apart = one.at(times) - other.at(times)
    before = np.flatnonzero(apart[:-1] * apart[1:] < 0)
    crossings = times[before] + np.diff(times)[before] * apart[before] / (apart[before] - apart[before + 1])
    times = np.union1d(times, crossings)
    return _without_idle_points(CranePath(times, choose(one.at(times), other.at(times))))


def _without_idle_points(path: CranePath) -> CranePath:
    """Drop the points in the middle of a standstill."""
    still = np.diff(path.places) == 0
    kept = np.concatenate([[True], ~(still[:-1] & still[1:]), [True]])
    return CranePath(path.times[kept], path.places[kept])


def _until(path: CranePath, makespan: float, room: int) -> CranePath:
    inner = path.times[(path.times > 0) & (path.times < 1000 * makespan)]
    times = np.concatenate([[0], np.unique(inner), [1000 * makespan]])
    return CranePath(times / 1000, path.at(times) + room)
