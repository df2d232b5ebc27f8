"""The rule checker for a day. After a replan, the facts are held to no rule, and all else to every one."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from railgpu.checking.days.coverage import coverage
from railgpu.checking.days.delivery import has_gone, is_in_place
from railgpu.checking.days.geometry import Geometry, Stop, metres
from railgpu.checking.days.interference import clashes
from railgpu.checking.days.terms import terms_of
from railgpu.checking.days.timeline import Timeline
from railgpu.checking.violation import Violation, is_misstated, misplaced
from railgpu.model.day_schedule import DayMove, DaySchedule, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Unit
from railgpu.model.fields import milliseconds
from railgpu.support.text import decimal, shown

Violations = Iterator[Violation]


def check_day(day: Day, schedule: DaySchedule) -> list[Violation]:
    geometry = Geometry(day)
    rails, rows = tuple(map(metres, day.rails)), (min(geometry.y.values()), max(geometry.y.values()))
    if violations := [*coverage(geometry, schedule.moves), *misplaced(schedule.state, len(day.cranes), rails, rows)]:
        return violations
    checker = _Checker(Timeline(geometry, schedule))
    driving = [*checker.single_moves(), *checker.travel()]
    return [
        *checker.journeys(),
        *checker.arrivals(),
        *checker.order(),
        *(driving or checker.interference()),  # which has a meaning only for routes that can be driven
        *checker.totals(schedule),
    ]


def _in_words(point: Point) -> str:
    return f"{shown(point.row)} at {shown(point.x)} m"


class _Checker:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._geometry, self._day = timeline, timeline.geometry, timeline.day

    def _at(self, time: int) -> str:
        return self._day.clock.show(time / 1000)

    def _named(self, stop: Stop) -> str:
        if stop.move:
            return shown(stop.move.container)
        is_first = stop is self._timeline.routes_ahead[stop.crane][0]
        what = "break" if not is_first else "place" if self._timeline.state else "start"
        return f"crane {stop.crane + 1}'s {what}" + (f" at {self._at(stop.start)}" if stop.start >= 0 else "")

    def _broken(self, rule: str, stop: Stop, message: str, *others: Stop) -> Violation:
        names = tuple(each.move.container for each in (stop, *others) if each.move)
        return Violation(rule, f"{self._named(stop)} {message}", names)

    def journeys(self) -> Violations:
        now = self._timeline.state.at if self._timeline.state else 0
        for unit in self._day.containers:
            stops = self._timeline.journeys[unit.id]
            moves = [stop.move for stop in stops if stop.move]
            is_over = stops[-1].is_fact and (
                is_in_place(self._geometry, unit, moves[-1]) or has_gone(self._geometry, moves[-1], now)
            )
            for verb, point, place, is_excused in (
                ("taken from", moves[0].origin, unit.origin, stops[0].is_fact),
                ("left in", moves[-1].target, unit.target, is_over),
            ):
                if not (is_excused or self._geometry.is_at(point, place)):
                    row, x = self._geometry.row_of(place), self._geometry.x_of(place)
                    right = (shown(row) if row else "storage") + ("" if x is None else f" at {x} m")
                    yield self._broken("journey", stops[0], f"is {verb} {_in_words(point)}, but its place is {right}")
            for (first, second), (earlier, later) in zip(pairwise(moves), pairwise(stops), strict=True):
                for complaint in () if later.is_fact else self._handover(first, second, earlier.is_fact):
                    yield self._broken("journey", later, complaint)
                if later.start < earlier.end:  # Not even a fact can do that.
                    complaint = f"is taken on at {self._at(later.start)}, before it is put down"
                    yield self._broken("journey", later, complaint)

    def _handover(self, first: DayMove, second: DayMove, follows_fact: bool) -> Iterator[str]:
        """A container that has in fact been put on the wrong wagon may be taken off again."""
        if first.target.row not in self._day.storage and not (follows_fact and first.target.row in self._day.tracks):
            yield f"is put down in {_in_words(first.target)}, which is not storage"
        elif first.target != second.origin:
            yield f"is put down in {_in_words(first.target)}, but taken on from {_in_words(second.origin)}"
        if first.origin == first.target and not follows_fact:
            yield f"is put back where it was, at {self._day.clock.show(first.start)}"

    def single_moves(self) -> Violations:
        for stop in (stop for stop in self._timeline.moves if not stop.is_fact):
            duration, (lowest, highest) = (
                stop.handling + self._geometry.trip(stop.origin, stop.target),
                self._geometry.reaches[stop.crane],
            )
            if stop.end - stop.start != duration:
                lengths = decimal((stop.end - stop.start) / 1000), decimal(duration / 1000)
                yield self._broken("duration", stop, "lasts {} s, but must last {} s".format(*lengths))
            for x in {x for x, _ in (stop.origin, stop.target) if not lowest <= x <= highest}:
                yield self._broken(
                    "reach", stop, f"goes to {shown(x)} m, but crane {stop.crane + 1} reaches {lowest} to {highest} m"
                )

    def travel(self) -> Violations:
        for route in self._timeline.routes_ahead:
            for first, second in pairwise(route):
                if second.start < (there := first.end + self._geometry.trip(first.target, second.origin)):
                    crane = f"crane {second.crane + 1} cannot come from {self._named(first)} before {self._at(there)}"
                    yield self._broken("travel", second, f"starts at {self._at(second.start)}, but {crane}", first)

    def arrivals(self) -> Violations:
        for unit in self._day.containers:
            for place, stop in self._timeline.ends_of(unit):
                arrival = self._geometry.arrival(place)
                there = self._timeline.stays[place.train][0] if place.train else arrival
                if stop.start < there and place.at != "storage" and not stop.is_fact:
                    who = f"train {shown(place.train)}" if place.train else "its truck"
                    rule, why = ("arrival", "") if there == arrival else ("track", ", once its track is free")
                    yield self._broken(
                        rule, stop, f"starts at {self._at(stop.start)}, but {who} is there at {self._at(there)}{why}"
                    )

    def order(self) -> Violations:
        journeys, aboard = self._timeline.journeys, defaultdict[object, list[Unit]](list)
        for unit in self._day.containers:
            aboard[unit.origin.train, unit.origin.wagon].append(unit)
        for unit in self._day.containers:
            place, first, last = unit.target, journeys[unit.id][0], journeys[unit.id][-1]
            waits = [("precedence", first, journeys[other][0], "has left its place") for other in unit.origin.after]
            waits += [("precedence", last, journeys[other][-1], "has reached its place") for other in place.after]
            for other in aboard.get((place.train, place.wagon), ()) if place.train else ():
                is_clear = place.slots and other.origin.slots and not set(place.slots) & set(other.origin.slots)
                if other is not unit and not is_clear:
                    waits.append(("wagon", last, journeys[other.id][0], f"is off wagon {place.wagon}"))
            for rule, stop, awaited, event in waits:
                if stop.start < awaited.end and not stop.is_fact:
                    event_at = f"{self._named(awaited)} {event} at {self._at(awaited.end)}"
                    yield self._broken(rule, stop, f"starts at {self._at(stop.start)}, before {event_at}", awaited)

    def interference(self) -> Violations:
        for low, high, time in clashes(self._geometry, self._timeline.routes_ahead):
            if not (low.move or high.move):  # no plan can change that
                continue
            cranes = f"cranes {low.crane + 1} and {high.crane + 1} cannot keep their distance"
            yield self._broken(
                "interference", low, f"and {self._named(high)}: {cranes} around {self._at(max(0, time))}", high
            )

    def totals(self, schedule: DaySchedule) -> Violations:
        terms = terms_of(self._timeline)
        # Release 0.2 let a fact that came early lower the cost, and its replans stay valid.
        is_older = schedule.run is not None and schedule.run.version.startswith("0.2.")
        if is_older and 0 <= terms.cost - terms.head_start == milliseconds(schedule.cost):
            terms = terms._replace(cost=terms.cost - terms.head_start)
        for name in ("makespan", "lateness", "cost"):
            if is_misstated(stated := getattr(schedule, name), actual := getattr(terms, name)):
                yield Violation(name, f"stated as {decimal(stated)}, but the moves give {decimal(actual / 1000)}")
        if schedule.lower_bound is not None and milliseconds(schedule.lower_bound) > terms.cost:
            yield Violation(
                "lower bound", f"{decimal(schedule.lower_bound)} is above the cost, {decimal(terms.cost / 1000)}"
            )
