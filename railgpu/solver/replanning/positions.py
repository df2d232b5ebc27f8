"""Where the facts and the old plan put each crane at the moment of a replan.

As in the report's diagram, an idle crane leaves just in time for what comes next.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from railgpu.checking.days.geometry import Geometry, Stop
from railgpu.checking.days.outset import arrival_of, outset
from railgpu.checking.moves import journeys_of, lift_of
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.problem import Place, Problem
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.model.state import State


class Anchor(NamedTuple):
    """A crane is known to be there then."""

    time: int
    x: float
    y: float


class Whereabouts(NamedTuple):
    """`x` and `y` are where it would be if it were alone, and it cannot be outside `lowest` to `highest`."""

    x: float
    y: float
    lowest: float
    highest: float
    heading: Place | None = None
    is_held: bool = False  # by a break that was not planned, or until it is ready
    move: Stop | None = None  # that is under way


def whereabouts_of(
    scenario: Scenario, old: Schedule, facts: Sequence[Any], ahead: Sequence[Any], at: float
) -> list[Whereabouts]:
    """`ahead` has the old plan's moves that have not been made."""
    cranes = len(scenario.problem.cranes)
    known = old.state if old.state and old.state.at <= at and len(old.state.cranes) == cranes else None
    stops = _Stops(scenario, old, facts, ahead)
    return [
        _of_crane(scenario.problem, stops, k, known, own, milliseconds(at)) for k, own in enumerate(stops.breaks(known))
    ]


def _of_crane(
    problem: Problem, stops: "_Stops", k: int, known: State | None, breaks: list[Stop], now: int
) -> Whereabouts:
    crane, made = problem.cranes[k], stops.last_made(k)
    last = made and stops.of(made)
    if last and last.end > now:
        if known and last.start <= milliseconds(known.at):  # It goes on from where the last replan had it.
            return _in_move(problem, stops, last, known.cranes[k].x, now)
        return _in_move(problem, stops, last, last.origin[0], now)
    anchors = [Anchor(0 if last else min(crane.ready, now), *crane.start)]
    anchors += [Anchor(last.end, *last.target)] if last else []
    if known:
        # The last replan's position may have been given by the user, so it wins over all that was over by then.
        recorded = Anchor(milliseconds(known.at), known.cranes[k].x, known.cranes[k].y)
        anchors = [Anchor(last.end, *last.target) if last and last.end > recorded.time else recorded]
    following, held_since = stops.next_of(k, made), now if crane.ready > now else None
    since, until = max(anchors).time, max(now, following.start) if following else inf
    for pause in (pause for pause in breaks if since <= pause.end and pause.start <= until):
        if not stops.was_planned(pause):
            held_since = pause.start if pause.start <= now < pause.end else held_since
        elif pause.start <= now:
            anchors.append(Anchor(min(now, pause.end), *pause.target))
        elif following is None or pause.start < following.start:
            following = pause
    return _idle(problem, max(reversed(anchors), key=lambda each: each.time), following, held_since, now)


def _in_move(problem: Problem, stops: "_Stops", move: Stop, origin: float, now: int) -> Whereabouts:
    pace, (target, y) = problem.gantry_time, move.target
    left = max(0, arrival_of(stops.geometry, move) - now) if stops.geometry else 0
    x = _towards(target, origin, left, pace)
    return Whereabouts(x, y, x, x, move=move)


def _idle(problem: Problem, last: Anchor, following: Stop | None, held_since: int | None, now: int) -> Whereabouts:
    pace, until = problem.gantry_time, now if held_since is None else max(last.time, held_since)
    x, y = last.x, last.y
    lowest, highest = (_towards(last.x, side, now - last.time, pace) for side in (-inf, inf))
    if following:
        x, y = (
            _towards(here, there, until - max(last.time, following.start - round(abs(there - here) * step)), step)
            for here, there, step in zip((x, y), following.origin, (pace, problem.trolley_time), strict=True)
        )
    if following is None or held_since is not None:
        return Whereabouts(x, y, lowest, highest, is_held=held_since is not None)
    in_time = [_towards(following.origin[0], side, following.start - now, pace) for side in (-inf, inf)]
    heading = Place(*map(round, following.origin))
    return Whereabouts(x, y, max(lowest, min(x, in_time[0])), min(highest, max(x, in_time[1])), heading)


def _towards(here: float, there: float, time: int, pace: int) -> float:
    """How far it gets in that time."""
    way = max(0, time) / pace if pace else inf if time > 0 else 0
    return there if way >= abs(there - here) else here + way if there > here else here - way


class _Stops:
    """The moves of either kind of schedule, and a day's breaks, as stops."""

    def __init__(self, scenario: Scenario, old: Schedule, facts: Sequence[Any], ahead: Sequence[Any]) -> None:
        self._scenario, self._old, self._facts, self._ahead = scenario, old, facts, ahead
        self._made, self._planned = journeys_of(facts), journeys_of(old.moves)
        self.geometry = Geometry(scenario) if isinstance(scenario, Day) else None

    def of(self, move: Any, is_made: bool = True) -> Stop | None:
        """None if its places are no longer known."""
        if isinstance(self._scenario, Day):
            assert self.geometry
            is_known = (
                move.container in self.geometry.units and {move.origin.row, move.target.row} <= self.geometry.y.keys()
            )
            return self.geometry.stop_of(move) if is_known else None
        if move.container not in self._scenario.ids.exact:
            return None
        lift = lift_of(self._scenario, move, self._made if is_made else self._planned)
        return Stop(move.crane - 1, milliseconds(move.start), milliseconds(move.end), lift.pick, lift.drop, 0)

    def last_made(self, crane: int) -> Any:
        return max((move for move in self._facts if move.crane == crane + 1), key=lambda move: move.end, default=None)

    def next_of(self, crane: int, made: Any) -> Stop | None:
        """Its first planned move after the last one that it has made; any that it has passed over do not count."""
        since = -inf
        if made:
            planned = self._planned.get(made.container, [])[len(self._made[made.container]) - 1 :]
            since = planned[0].start if planned and planned[0].crane == crane + 1 else -inf
        stops = (self.of(move, False) for move in self._ahead if move.crane == crane + 1 and move.start >= since)
        return next(filter(None, stops), None)

    def breaks(self, known: State | None) -> list[list[Stop]]:
        """Where the old plan would have had them taken."""
        cranes = range(len(self._scenario.problem.cranes))
        if not self.geometry:
            return [[] for _ in cranes]
        stands = self.geometry.listed_stands()  # A booked break was planned, even if a breakdown has since joined it.
        if not known:
            return [[s for s in sorted(stands) if s.crane == k and s.start >= 0] for k in cranes]
        under_way = (self.of(move) for move in self._old.moves if known.is_fact(move) and move.end > known.at)
        return [route[1:] for route in outset(self.geometry, known, filter(None, under_way), stands)]

    def was_planned(self, pause: Stop) -> bool:
        """Whether the old plan and the facts leave its crane the time to go there and back."""
        assert self.geometry
        longest = self.geometry.along(*self.geometry.day.rails) / 1000 + 600
        for move in (*self._facts, *self._old.moves):
            is_near = (
                move.crane == pause.crane + 1
                and pause.start / 1000 - longest < move.end
                and move.start < pause.end / 1000 + longest
            )
            if is_near and (stop := self.of(move)):
                is_before = stop.end + self.geometry.trip(stop.target, pause.origin) <= pause.start
                if not is_before and stop.start < pause.end + self.geometry.trip(pause.target, stop.origin):
                    return False
        return True
