"""The rule checker for an instance."""

from collections import Counter
from collections.abc import Iterator
from math import inf

from railgpu.checking.violation import Violation, is_misstated, misplaced
from railgpu.model.fields import milliseconds
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.support.text import decimal, shown
from railgpu.timeline.instance_geometry import InstanceGeometry
from railgpu.timeline.instance_timeline import InstanceTimeline
from railgpu.timeline.stops import Stop

Violations = Iterator[Violation]


def violations(instance: Instance, schedule: Schedule) -> list[Violation]:
    geometry = InstanceGeometry(instance)
    in_wrong_state = misplaced(schedule.state, geometry.crane_count, (-inf, inf), (1, geometry.truck_row))
    if found := [*_coverage(geometry, schedule), *in_wrong_state]:
        return found
    checker = _Checker(InstanceTimeline(instance, schedule))
    return [
        *checker.pairs(),
        *checker.single_moves(),
        *checker.travel(),
        *checker.standing_cranes(),
        *checker.interference(),
        *checker.totals(schedule),
    ]


def _coverage(geometry: InstanceGeometry, schedule: Schedule) -> Violations:
    """Each container has one move, on a crane that exists. A load that was in fact parked may have a second."""
    counts = Counter(move.container for move in schedule.moves)
    state = schedule.state
    parked = {move.container for move in schedule.moves if move.rehandled and state and state.is_fact(move)}
    for name in geometry.containers:
        count = counts.pop(name, 0)
        is_fetched = count == 2 and geometry.is_load(name) and name in parked
        if count != 1 and not is_fetched:
            how = f"moved {count} times" if count else "never moved"
            yield Violation("once", f"{shown(name)} is {how}", (name,))
    for name in counts:
        yield Violation("once", f"{shown(name)} is not in the instance", (name,))
    for move in schedule.moves:
        if not 1 <= move.crane <= geometry.crane_count:
            message = f"is on crane {shown(move.crane)}, but the cranes are 1 to {geometry.crane_count}"
            yield Violation("crane", f"{shown(move.container)} {message}", (move.container,))


def _length(time: int) -> str:
    return f"{decimal(time / 1000)} s"


def _broken(rule: str, stop: Stop, message: str, *others: Stop) -> Violation:
    return Violation(rule, f"{shown(stop.container)} {message}", tuple(each.container for each in (stop, *others)))


class _Checker:
    def __init__(self, timeline: InstanceTimeline) -> None:
        self._timeline = timeline
        self._geometry = timeline.geometry
        journeys = [timeline.journeys[name] for name in self._geometry.containers]
        self._marked = [journey[0] for journey in journeys] + [fetch for journey in journeys for fetch in journey[1:]]
        # A move is judged as it has to go, whatever its mark says.
        self._moves = [self._as_it_has_to_go(stop) for stop in self._marked]
        under_way = [stop for stop in self._moves if stop.is_fact and stop.end > timeline.now]
        planned = [stop for stop in self._moves if not stop.is_fact]
        # Of a crane's facts, the one that ends last says where it is.
        self._ahead = sorted(under_way, key=lambda stop: (stop.end, stop.start, stop.container))
        self._ahead += sorted(planned, key=lambda stop: (stop.start, stop.end))

    def _at(self, time: int) -> str:
        return self._timeline.instance.clock.show(time / 1000)

    def _first_move(self, container: str) -> Stop:
        return self._timeline.journeys[container][0]

    def _partner_of(self, stop: Stop) -> Stop | None:
        partner = self._geometry.partners.get(stop.container)
        return None if partner is None else self._first_move(partner)

    def _has_fetch(self, load: Stop) -> bool:
        return len(self._timeline.journeys[load.container]) > 1

    def _is_rehandled(self, stop: Stop) -> bool:
        """Both moves of a slot are if its load comes first. A fact is as it is marked."""
        if stop.is_fact:
            return stop.move.rehandled
        partner = self._partner_of(stop)
        if partner is None or stop.is_fetch:
            return False
        if partner.is_fact:
            return self._timeline.parks(partner) and not self._has_fetch(partner)
        if self._geometry.is_load(stop.container):
            return stop.start < partner.start
        return partner.start < stop.start

    def _as_it_has_to_go(self, stop: Stop) -> Stop:
        if self._is_rehandled(stop) == stop.move.rehandled:
            return stop
        return self._geometry.stop_of(stop.move, not stop.move.rehandled, stop.is_fetch, stop.is_fact)

    def pairs(self) -> Violations:
        for stop in self._marked:
            unload = self._partner_of(stop) if self._geometry.is_load(stop.container) else None
            if unload and not (stop.is_fact and unload.is_fact):
                other = shown(unload.container)
                if stop.start < unload.end and unload.start < stop.end:
                    yield _broken("pair", stop, f"and {other} share a slot, but overlap in time", unload)
                elif stop.is_fetch and not stop.is_fact and stop.start < unload.end:
                    yield _broken("pair", stop, f"is fetched while {other} is in its slot", unload)
            if stop.move.rehandled and not self._is_rehandled(stop):
                yield _broken("re-handling", stop, "is not re-handled, but marked so")
            if self._is_rehandled(stop) and not stop.move.rehandled:
                yield _broken("re-handling", stop, "is re-handled, but not marked so")
            was_parked = stop.is_fact and self._timeline.parks(stop) and not stop.is_fetch
            if was_parked and not self._has_fetch(stop) and not (unload and self._is_rehandled(unload)):
                yield _broken("re-handling", stop, "is parked in storage, and never fetched")

    def single_moves(self) -> Violations:
        for stop in self._moves:
            if stop.is_fact:
                continue
            length = stop.end - stop.start
            if length != stop.duration:
                yield _broken("duration", stop, f"lasts {_length(length)}, but must last {_length(stop.duration)}")
            release = self._geometry.earliest_start(stop)
            if stop.start < release:
                yield _broken(
                    "release", stop, f"starts at {self._at(stop.start)}, before its release at {self._at(release)}"
                )
            after = [stop.container] if stop.is_fetch else self._geometry.containers[stop.container].after
            for earlier in map(self._first_move, dict.fromkeys(after)):
                if stop.start < earlier.end:
                    ends = f"{shown(earlier.container)} ends at {self._at(earlier.end)}"
                    yield _broken("precedence", stop, f"starts at {self._at(stop.start)}, before {ends}", earlier)
            if not self._geometry.reaches(stop.crane, stop.origin.x):
                yield _broken("range", stop, f"is at wagon {stop.origin.x}, which crane {stop.crane + 1} cannot reach")

    def travel(self) -> Violations:
        places = [start.target for start in self._timeline.starts]
        free = [start.end for start in self._timeline.starts]
        for stop in self._ahead:
            arrival = free[stop.crane] + self._geometry.trip(places[stop.crane], stop.origin)
            if stop.start < arrival and not stop.is_fact:
                reason = f"crane {stop.crane + 1} cannot be there before {self._at(arrival)}"
                yield _broken("travel", stop, f"starts at {self._at(stop.start)}, but {reason}")
            places[stop.crane] = stop.target
            free[stop.crane] = max(stop.end, free[stop.crane]) if stop.is_fact else stop.end

    def standing_cranes(self) -> Violations:
        """A crane is in the way at its start until it is ready, if it needs time to give way."""
        for start in self._timeline.starts if self._geometry.needs_giving_way else ():
            for stop in self._ahead:
                wait = self._geometry.clearance(stop.crane, stop.origin.x, start.crane, start.target.x)
                if wait is not None and stop.start < start.end + wait and not stop.is_fact:
                    message = (
                        f"starts at {self._at(stop.start)}, but crane {start.crane + 1} cannot give way from its start"
                        f" at wagon {start.target.x:g} before {self._at(start.end + wait)}"
                    )
                    yield _broken("interference", stop, message)

    def interference(self) -> Violations:
        """Compare each move with every other crane's latest move that started no later.

        That is enough if the travel rule holds: a crane that has since gone to another wagon has spent on the way the
        time that it needed to give way.
        """
        latest: dict[int, Stop] = {}
        for stop in self._ahead:
            for other in () if stop.is_fact else latest.values():
                wait = self._geometry.clearance(stop.crane, stop.origin.x, other.crane, other.origin.x)
                if wait is not None and stop.start < other.end + wait:
                    message = (
                        f"(crane {stop.crane + 1}, wagon {stop.origin.x}) starts at {self._at(stop.start)}, but"
                        f" {shown(other.container)} (crane {other.crane + 1}, wagon {other.origin.x}) is in the way"
                        f" until {self._at(other.end + wait)}"
                    )
                    yield _broken("interference", stop, message, other)
            latest[stop.crane] = stop

    def totals(self, schedule: Schedule) -> Violations:
        makespan = self._timeline.makespan
        for rule, stated, actual in (
            ("makespan", schedule.makespan, makespan),
            ("lateness", schedule.lateness, self._timeline.lateness),
        ):
            if is_misstated(stated, actual):
                yield Violation(rule, f"stated as {decimal(stated)} s, but the moves give {_length(actual)}")
        bound = schedule.lower_bound
        if bound is not None and milliseconds(bound) > makespan:
            yield Violation("lower bound", f"{decimal(bound)} s is above the makespan, {_length(makespan)}")
