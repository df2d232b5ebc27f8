"""The rule checker for a day."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from railgpu.checking.days.coverage import coverage
from railgpu.checking.days.interference import clashes
from railgpu.checking.days.stacks import stack_violations
from railgpu.checking.days.totals import DayTotals, timeline_and_totals
from railgpu.checking.violation import Violation, is_misstated, misplaced
from railgpu.model.day_schedule import DaySchedule, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds
from railgpu.support.text import decimal, shown
from railgpu.timeline.day_geometry import DayGeometry
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stops import Stop

Violations = Iterator[Violation]


def violations(day: Day, schedule: DaySchedule) -> list[Violation]:
    geometry = DayGeometry(day)
    rows = (min(geometry.y.values()), max(geometry.y.values()))
    if found := [
        *coverage(geometry, schedule.moves),
        *misplaced(schedule.state, len(day.cranes), geometry.rails, rows),
    ]:
        return found
    timeline, totals = timeline_and_totals(day, schedule)
    checker = _DayChecker(timeline)
    in_driving = [*checker.single_moves(), *checker.travel()]
    return [
        *checker.journeys(),
        *checker.arrivals(),
        *checker.order(),
        *checker.visits(),
        *stack_violations(timeline),
        *(in_driving or checker.interference()),  # Interference has a meaning only for routes that can be driven.
        *checker.totals(schedule, totals),
    ]


def _in_words(point: Point) -> str:
    bay = "" if point.bay is None else f", in bay {point.bay}"
    return f"{shown(point.row)} at {shown(point.x)} m{bay}"


class _DayChecker:
    def __init__(self, timeline: DayTimeline) -> None:
        self._timeline = timeline
        self._geometry = timeline.geometry
        self._day = timeline.day

    def _at(self, time: int) -> str:
        return self._day.clock.show(time / 1000)

    def _named(self, stop: Stop) -> str:
        if stop.move:
            return shown(stop.container)
        what = "break"
        if stop is self._timeline.routes_ahead[stop.crane][0]:
            what = "place" if self._timeline.state else "start"
        when = f" at {self._at(stop.start)}" if stop.start >= 0 else ""
        return f"crane {stop.crane + 1}'s {what}{when}"

    def _broken(self, rule: str, stop: Stop, message: str, *others: Stop) -> Violation:
        names = tuple(each.container for each in (stop, *others) if each.move)
        return Violation(rule, f"{self._named(stop)} {message}", names)

    def journeys(self) -> Violations:
        """A container's moves lead from its origin to its target, by way of storage."""
        for unit in self._day.units:
            stops = self._timeline.journeys[unit.id]
            if not stops:
                continue
            first = stops[0]
            last = stops[-1]
            if not first.is_fact and not self._geometry.is_at(first.move.origin, unit.origin):
                yield self._in_wrong_place(first, f"is taken from {_in_words(first.move.origin)}", unit.origin)
            if not self._has_in_fact_ended(last) and not self._geometry.is_at(last.move.target, unit.target):
                yield self._in_wrong_place(first, f"is left in {_in_words(last.move.target)}", unit.target)
            for earlier, later in pairwise(stops):
                for complaint in self._handover(earlier, later):
                    yield self._broken("journey", later, complaint)

    def _has_in_fact_ended(self, last: Stop) -> bool:
        if not last.is_fact:
            return False
        return self._geometry.delivers(last.move) or self._geometry.has_gone(last.move, self._timeline.now / 1000)

    def _in_wrong_place(self, stop: Stop, complaint: str, place: Place) -> Violation:
        row = self._geometry.row_of(place)
        x = self._geometry.x_of(place)
        right = (shown(row) if row else "storage") + ("" if x is None else f" at {x} m")
        right += "" if place.bay is None else f", in bay {place.bay}"
        return self._broken("journey", stop, f"{complaint}, but its place is {right}")

    def _handover(self, earlier: Stop, later: Stop) -> Iterator[str]:
        first = earlier.move
        if not later.is_fact:
            # A container that has in fact been put on the wrong wagon may be taken off again.
            is_taken_off_again = earlier.is_fact and first.target.row in self._day.tracks
            if first.target.row not in self._day.storage and not is_taken_off_again:
                yield f"is put down in {_in_words(first.target)}, which is not storage"
            elif not first.target.is_like(later.move.origin):
                yield f"is put down in {_in_words(first.target)}, but taken on from {_in_words(later.move.origin)}"
            if first.origin == first.target and first.target.bay is None and not earlier.is_fact:
                yield f"is put back where it was, at {self._at(earlier.start)}"
        if later.start < earlier.end:  # Not even a fact can do that.
            yield f"is taken on at {self._at(later.start)}, before it is put down"

    def single_moves(self) -> Violations:
        for stop in self._timeline.moves:
            if stop.is_fact:
                continue
            length = stop.end - stop.start
            if length != stop.duration:
                message = f"lasts {decimal(length / 1000)} s, but must last {decimal(stop.duration / 1000)} s"
                yield self._broken("duration", stop, message)
            lowest, highest = self._geometry.reaches[stop.crane]
            for x in dict.fromkeys((stop.origin.x, stop.target.x)):
                if not lowest <= x <= highest:
                    reach = f"crane {stop.crane + 1} reaches {lowest} to {highest} m"
                    yield self._broken("reach", stop, f"goes to {shown(x)} m, but {reach}")

    def travel(self) -> Violations:
        for route in self._timeline.routes_ahead:
            for last, stop in pairwise(route):
                arrival = last.end + self._geometry.trip(last.target, stop.origin)
                if stop.start < arrival:
                    reason = f"crane {stop.crane + 1} cannot come from {self._named(last)} before {self._at(arrival)}"
                    yield self._broken("travel", stop, f"starts at {self._at(stop.start)}, but {reason}", last)

    def arrivals(self) -> Violations:
        for unit in self._timeline.to_move:
            for place, stop in self._timeline.contacts_of(unit):
                if place.at == "storage" or stop.is_fact:
                    continue
                arrival = self._geometry.arrival(place)
                there = self._timeline.stays[place.train].there if place.train else arrival
                if stop.start >= there:
                    continue
                who = f"train {shown(place.train)}" if place.train else "its truck"
                message = f"starts at {self._at(stop.start)}, but {who} is there at {self._at(there)}"
                if there == arrival:
                    yield self._broken("arrival", stop, message)
                else:
                    yield self._broken("track", stop, f"{message}, once its track is free")

    def order(self) -> Violations:
        """A container waits for those in its `after`, and for those that are in its way on its wagon."""
        journeys = self._timeline.journeys
        aboard = defaultdict[object, list[Unit]](list)
        for unit in self._timeline.to_move:
            if unit.origin.train:
                aboard[unit.origin.train, unit.origin.wagon].append(unit)
        for unit in self._timeline.to_move:
            first = journeys[unit.id][0]
            last = journeys[unit.id][-1]
            target = unit.target
            for name in unit.origin.after:
                yield from self._waits("precedence", first, journeys[name][0], "has left its place")
            for name in target.after:
                yield from self._waits("precedence", last, journeys[name][-1], "has reached its place")
            for other in aboard.get((target.train, target.wagon), ()):
                is_beside = target.slots and other.origin.slots and not set(target.slots) & set(other.origin.slots)
                if other is not unit and not is_beside:
                    yield from self._waits("wagon", last, journeys[other.id][0], f"is off wagon {target.wagon}")

    def _waits(self, rule: str, stop: Stop, awaited: Stop, event: str) -> Violations:
        if stop.start < awaited.end and not stop.is_fact:
            reason = f"{self._named(awaited)} {event} at {self._at(awaited.end)}"
            yield self._broken(rule, stop, f"starts at {self._at(stop.start)}, before {reason}", awaited)

    def visits(self) -> Violations:
        """A truck is served in the order of its errands, and has time to drive between them."""
        for visit in self._day.visits:
            for earlier, later in pairwise(map(self._timeline.stop_of_errand, visit)):
                there = earlier.end + milliseconds(self._day.driving)
                if later.start < there and not later.is_fact:
                    reason = f"its truck cannot come from {self._named(earlier)} before {self._at(there)}"
                    yield self._broken("visit", later, f"starts at {self._at(later.start)}, but {reason}", earlier)

    def interference(self) -> Violations:
        for low, high, time in clashes(self._geometry, self._timeline.routes_ahead):
            if low.move or high.move:  # No plan can change it if two standstills clash.
                reason = f"cranes {low.crane + 1} and {high.crane + 1} cannot keep their distance"
                message = f"and {self._named(high)}: {reason} around {self._at(max(0, time))}"
                yield self._broken("interference", low, message, high)

    def totals(self, schedule: DaySchedule, totals: DayTotals) -> Violations:
        cost = totals.cost
        # Release 0.2 let a fact that came early lower the cost, and its replans stay valid.
        is_older = schedule.run is not None and schedule.run.version.startswith("0.2.")
        if is_older and 0 <= cost - totals.head_start == milliseconds(schedule.cost):
            cost -= totals.head_start
        for name, stated, actual in (
            ("makespan", schedule.makespan, self._timeline.makespan),
            ("lateness", schedule.lateness, self._timeline.lateness),
            ("cost", schedule.cost, cost),
        ):
            if is_misstated(stated, actual):
                yield Violation(name, f"stated as {decimal(stated)}, but the moves give {decimal(actual / 1000)}")
        bound = schedule.lower_bound
        if bound is not None and milliseconds(bound) > cost:
            yield Violation("lower bound", f"{decimal(bound)} is above the cost, {decimal(cost / 1000)}")
