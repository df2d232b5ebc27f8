"""The drivers: each starts the next step of its list as planned, or as soon after as the real terminal lets it."""

from collections import defaultdict
from math import inf

import railgpu
from railgpu.checking.days.totals import totalled
from railgpu.model.fields import seconds
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stops import Coordinates, Stop
from railgpu_kernels.days.timing import Passage, start_behind

PATIENCE = 15_000  # a driver who cannot start calls the planner, but no more often than this


class Drivers:
    """Times are milliseconds. A break is taken after the move that runs into it, and still ends on time."""

    def __init__(self, real: railgpu.Day) -> None:
        self._real = real
        self._geometry = DayGeometry(real)
        self._problem = real.problem
        self._routes = [[stand] for stand in self._geometry.standstills() if stand.start < 0]
        self.moves: list[railgpu.DayMove] = []
        self._taken, self._delivered = dict[int, int](), dict[int, int]()  # when, by container
        self._put_down = defaultdict[int, int](int)

    @property
    def is_finished(self) -> bool:
        return len(self._delivered) == len(self._real.containers)

    def follow(self, known: railgpu.Day, plan: railgpu.DaySchedule, now: int, until: float) -> int:
        """Start what can start before anything happens, which is at `until` or sooner. Returns that moment."""
        timeline = DayTimeline(known, plan)
        until = min([until, *(route[-1].end for route in self._routes if route[-1].end > now)])
        steps = [
            route[1]
            for route in timeline.routes_ahead
            if len(route) > 1 and self._routes[route[0].crane][-1].end <= now
        ]
        for step in sorted(steps, key=lambda step: step.start):
            is_last = bool(step.move and timeline.journeys[step.move.container][-1] is step)
            start = max(step.start, self._released(step, is_last), self._clear(step))
            if start < until and (step.move or start < step.end):
                until = min(until, self._begin(step, int(start), is_last))
            else:
                until = min(until, max(step.start, now) + PATIENCE)
        return int(until)

    def _released(self, step: Stop, is_last: bool) -> float:
        """When its truck and trains are there, and all that it waits for is done."""
        if not step.move:
            return 0
        index = self._real.problem.index_of[step.move.container]
        transfer = self._problem.transfers[index]
        times = list[float]([self._put_down[index]])
        if index not in self._taken:
            times += [transfer.origin.release, self._there(transfer.origin.train)]
            times += [self._taken.get(other, inf) for other in transfer.origin.after]
        if is_last:
            times += [transfer.target.release, self._there(transfer.target.train)]
            times += [self._taken.get(other, inf) for other in transfer.blockers]
            times += [self._delivered.get(other, inf) for other in transfer.target.after]
        return max(times)

    def _there(self, train: int | None) -> float:
        if train is None or (earlier := self._problem.trains[train].earlier) is None:
            return 0 if train is None else self._problem.trains[train].arrival
        leaves = [self._there(earlier), self._problem.trains[earlier].departure or 0]
        for index, transfer in enumerate(self._problem.transfers):
            leaves += [self._taken.get(index, inf)] if transfer.origin.train == earlier else []
            leaves += [self._delivered.get(index, inf)] if transfer.target.train == earlier else []
        return max(self._problem.trains[train].arrival, max(leaves) + self._problem.shunting)

    def _as_it_is(self, step: Stop) -> Stop:
        if step.move:
            return self._geometry.stop_of(step.move)
        place = Coordinates(round(step.origin.x), self._geometry.y["road"])
        return step._replace(origin=place, target=place)

    def _clear(self, step: Stop) -> int:
        """When its crane can be there, behind whatever the others have begun."""
        geometry = self._geometry
        step = self._as_it_is(step)
        last = self._routes[step.crane][-1]
        start = last.end + geometry.trip(last.target, step.origin)
        for other in (stop for route in self._routes for stop in route[-8:] if stop.crane != step.crane):
            pace = geometry.gantry * (1 if other.crane < step.crane else -1)
            room = abs(step.crane - other.crane) * geometry.spacing * geometry.gantry
            first_pick, first_drop = (round(place[0] * pace) + room for place in (other.origin, other.target))
            pick, drop = (round(place[0] * pace) for place in (step.origin, step.target))
            if max(first_pick, first_drop) > min(pick, drop):
                leaves = other.start + other.handling // 2
                start = max(
                    start,
                    start_behind(Passage(first_pick, first_drop, leaves, other.end), pick, drop, step.handling // 2),
                )
        return start

    def _begin(self, planned: Stop, start: int, is_last: bool) -> int:
        step = self._as_it_is(planned)
        end = start + step.handling + self._geometry.trip(step.origin, step.target) if step.move else step.end
        self._routes[step.crane].append(step._replace(start=start, end=end))
        if step.move:
            index = self._real.problem.index_of[step.move.container]
            self.moves.append(step.move.model_copy(update={"start": seconds(start), "end": seconds(end)}))
            self._taken.setdefault(index, end)
            self._put_down[index] = end
            self._delivered |= {index: end} if is_last else {}
        return end

    def reported_at(self, now: float) -> list[dict[str, object]]:
        """What the planner is told. Of a move that is under way, nobody knows the end."""
        return [
            {
                "container": m.container,
                "crane": m.crane,
                "start": m.start,
                "end": m.end if m.end <= now else None,
                "to": m.target,
            }
            for m in self.moves
        ]

    def as_carried_out(self) -> tuple[railgpu.Day, railgpu.DaySchedule]:
        """The real day with the breaks as they were taken, and the moves as a plain schedule with no facts in it."""
        cranes = [
            crane.replace(
                breaks=[
                    {"start": s.start / 1000, "end": s.end / 1000, "x": s.origin[0]} for s in route[1:] if not s.move
                ]
            )
            for crane, route in zip(self._real.cranes, self._routes, strict=True)
        ]
        day = self._real.replace(cranes=cranes)
        return day, totalled(day, self.moves)
