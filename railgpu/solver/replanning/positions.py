"""Where the facts and the old plan put each crane at the moment of a replan.

As in the report's diagram, an idle crane leaves just in time for what comes next. Times are milliseconds.
"""

from collections import Counter
from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from railgpu.model.fields import milliseconds
from railgpu.model.schedule import Schedule
from railgpu.solver.replanning.past import Past
from railgpu.timeline.outset import gantry_arrival
from railgpu.timeline.stops import LONG_AGO, Coordinates, Stop, journeys_of


class Sighting(NamedTuple):
    """A crane is known to have been there then."""

    time: int
    place: Coordinates


class CraneEstimate(NamedTuple):
    """`place` is where a crane would be if it were alone. Its x cannot be outside `lowest` to `highest`."""

    place: Coordinates
    lowest: float
    highest: float
    heading: Coordinates | None = None
    is_held: bool = False  # By a break that was not planned, or until it is ready.
    move: Stop | None = None  # The one that it is in.


def estimate_cranes(
    past: Past, old: Schedule, facts: Sequence[Any], ahead: Sequence[Any], at: float
) -> list[CraneEstimate]:
    """`ahead` has the old plan's moves that have not been made."""
    estimator = _Estimator(past, old, facts, ahead, at)
    return [estimator.estimate(crane) for crane in range(past.geometry.crane_count)]


class _Estimator:
    def __init__(self, past: Past, old: Schedule, facts: Sequence[Any], ahead: Sequence[Any], at: float) -> None:
        geometry = past.geometry
        self._geometry = geometry
        self._moves_travel = past.moves_travel
        self._now = milliseconds(at)
        # The last replan's state is of use if it lies in the past, and has today's cranes.
        is_usable = old.state and old.state.at <= at and len(old.state.cranes) == geometry.crane_count
        self._last_state = old.state if is_usable else None
        self._starts = [stop for stop in geometry.standstills() if stop.start == LONG_AGO]
        self._breaks = past.expected_breaks(old, self._last_state)
        self._made = geometry.stops_of(facts)
        self._made_counts = Counter(move.container for move in facts)
        self._planned_journeys = journeys_of(old.moves)
        self._planned = geometry.stops_of([move for move in old.moves if geometry.knows(move)])
        stop_of = {id(stop.move): stop for stop in self._planned}
        self._ahead = [stop_of[id(move)] for move in ahead if id(move) in stop_of]

    def estimate(self, crane: int) -> CraneEstimate:
        last = max((stop for stop in self._made if stop.crane == crane), key=lambda stop: stop.end, default=None)
        if last and last.end > self._now:
            return self._in_move(last)
        sighting = self._last_sighting(crane, last)
        following = self._next_move(crane, last)
        held_since = self._now if self._starts[crane].end > self._now else None
        since = sighting.time
        until = max(self._now, following.start) if following else inf
        for pause in self._breaks:
            if pause.crane != crane or pause.end < since or pause.start > until:
                continue
            if not self._was_planned(pause):
                if pause.start <= self._now < pause.end:
                    held_since = pause.start
            elif pause.start <= self._now:
                if min(self._now, pause.end) >= sighting.time:
                    sighting = Sighting(min(self._now, pause.end), pause.target)
            elif following is None or pause.start < following.start:
                following = pause
        return self._idle(sighting, following, held_since)

    def _in_move(self, move: Stop) -> CraneEstimate:
        origin = move.origin.x
        if self._moves_travel and self._last_state and move.start <= milliseconds(self._last_state.at):
            origin = self._last_state.cranes[move.crane].x  # It goes on from where the last replan had it.
        time_left = gantry_arrival(self._geometry, move) - self._now
        x = _towards(move.target.x, origin, time_left, self._geometry.gantry)
        return CraneEstimate(Coordinates(x, move.target.y), x, x, move=move)

    def _last_sighting(self, crane: int, last: Stop | None) -> Sighting:
        start = self._starts[crane]
        if self._last_state:
            # Its position may have been given by the user, so it wins over all that was over by then.
            position = self._last_state.cranes[crane]
            known = Sighting(milliseconds(self._last_state.at), Coordinates(position.x, position.y))
            if last is None or last.end <= known.time:
                return known
        if last is None:
            return Sighting(min(start.end, self._now), start.target)
        if last.end < 0:
            return Sighting(0, start.target)
        return Sighting(last.end, last.target)

    def _next_move(self, crane: int, last: Stop | None) -> Stop | None:
        """Return its first planned move after the last that it has made. Those that it has passed over do not count."""
        since = -inf
        if last:
            planned = self._planned_journeys.get(last.container, [])[self._made_counts[last.container] - 1 :]
            if planned and planned[0].crane == crane + 1:
                since = planned[0].start
        return next((stop for stop in self._ahead if stop.crane == crane and stop.move.start >= since), None)

    def _was_planned(self, pause: Stop) -> bool:
        """Tell whether the old plan and the facts leave its crane the time to go there and back."""
        trip = self._geometry.trip
        for stop in (*self._made, *self._planned):
            if stop.crane != pause.crane:
                continue
            is_before = stop.end + trip(stop.target, pause.origin) <= pause.start
            if not is_before and stop.start < pause.end + trip(pause.target, stop.origin):
                return False
        return True

    def _idle(self, sighting: Sighting, following: Stop | None, held_since: int | None) -> CraneEstimate:
        geometry = self._geometry
        place = sighting.place
        lowest, highest = self._within_reach(place.x, self._now - sighting.time)
        if following:
            until = self._now if held_since is None else max(sighting.time, held_since)

            def on_the_way(here: float, there: float, pace: int) -> float:
                leaves = max(sighting.time, following.start - round(abs(there - here) * pace))
                return _towards(here, there, until - leaves, pace)

            x = on_the_way(place.x, following.origin.x, geometry.gantry)
            y = on_the_way(place.y, following.origin.y, geometry.trolley)
            place = Coordinates(x, y)
        if following is None or held_since is not None:
            return CraneEstimate(place, lowest, highest, is_held=held_since is not None)
        # It is not pushed so far that it would be late for what comes next.
        lowest_in_time, highest_in_time = self._within_reach(following.origin.x, following.start - self._now)
        lowest = max(lowest, min(place.x, lowest_in_time))
        highest = min(highest, max(place.x, highest_in_time))
        return CraneEstimate(place, lowest, highest, heading=Coordinates(*map(round, following.origin)))

    def _within_reach(self, x: float, time: int) -> tuple[float, float]:
        pace = self._geometry.gantry
        return _towards(x, -inf, time, pace), _towards(x, inf, time, pace)


def _towards(here: float, there: float, time: int, pace: int) -> float:
    """Return how far one gets in that time."""
    if time <= 0:
        return here
    way = time / pace if pace else inf
    if way >= abs(there - here):
        return there
    return here + way if there > here else here - way
