"""The rule checker for a day."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from railgpu.checking.days.coverage import coverage
from railgpu.checking.days.geometry import Geometry, Stop, Timeline
from railgpu.checking.days.interference import clashes
from railgpu.checking.days.terms import terms_of
from railgpu.checking.violation import Violation, is_misstated
from railgpu.model.day_schedule import DaySchedule, Point
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Place, Unit
from railgpu.model.fields import milliseconds
from railgpu.support.text import decimal, shown

Violations = Iterator[Violation]


def check_day(day: Day, schedule: DaySchedule) -> list[Violation]:
    geometry = Geometry(day)
    if violations := list(coverage(geometry, schedule.moves)):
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
        return f"crane {stop.crane + 1}'s " + ("start" if stop.start < 0 else f"break at {self._at(stop.start)}")

    def _broken(self, rule: str, stop: Stop, message: str, *others: Stop) -> Violation:
        names = tuple(each.move.container for each in (stop, *others) if each.move)
        return Violation(rule, f"{self._named(stop)} {message}", names)

    def _is_at(self, point: Point, place: Place) -> bool:
        row, x = self._geometry.row_of(place), self._geometry.x_of(place)
        return (point.row == row if row else point.row in self._day.storage) and x in (None, point.x)

    def journeys(self) -> Violations:
        for unit in self._day.containers:
            stops = self._timeline.journeys[unit.id]
            moves = [stop.move for stop in stops if stop.move]
            for verb, point, place in (
                ("taken from", moves[0].origin, unit.origin),
                ("left in", moves[-1].target, unit.target),
            ):
                if not self._is_at(point, place):
                    row, x = self._geometry.row_of(place), self._geometry.x_of(place)
                    right = (shown(row) if row else "storage") + ("" if x is None else f" at {x} m")
                    yield self._broken("journey", stops[0], f"is {verb} {_in_words(point)}, but its place is {right}")
            for (first, second), (earlier, later) in zip(pairwise(moves), pairwise(stops), strict=True):
                if first.target.row not in self._day.storage:
                    yield self._broken(
                        "journey", later, f"is put down in {_in_words(first.target)}, which is not storage"
                    )
                elif first.target != second.origin:
                    message = f"is put down in {_in_words(first.target)}, but taken on from {_in_words(second.origin)}"
                    yield self._broken("journey", later, message)
                if first.origin == first.target:
                    yield self._broken("journey", earlier, f"is put back where it was, at {self._at(earlier.start)}")
                if later.start < earlier.end:
                    yield self._broken(
                        "journey", later, f"is taken on at {self._at(later.start)}, before it is put down"
                    )

    def single_moves(self) -> Violations:
        for stop in self._timeline.moves:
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
        for route in self._timeline.routes:
            for first, second in pairwise(route):
                if second.start < (there := first.end + self._geometry.trip(first.target, second.origin)):
                    crane = f"crane {second.crane + 1} cannot come from {self._named(first)} before {self._at(there)}"
                    yield self._broken("travel", second, f"starts at {self._at(second.start)}, but {crane}", first)

    def arrivals(self) -> Violations:
        for unit in self._day.containers:
            for place, stop in self._timeline.ends_of(unit):
                arrival = self._geometry.arrival(place)
                there = self._timeline.stays[place.train][0] if place.train else arrival
                if stop.start < there and place.at != "storage":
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
                if stop.start < awaited.end:
                    event_at = f"{self._named(awaited)} {event} at {self._at(awaited.end)}"
                    yield self._broken(rule, stop, f"starts at {self._at(stop.start)}, before {event_at}", awaited)

    def interference(self) -> Violations:
        for low, high, time in clashes(self._geometry, self._timeline.routes):
            cranes = f"cranes {low.crane + 1} and {high.crane + 1} cannot keep their distance"
            yield self._broken(
                "interference", low, f"and {self._named(high)}: {cranes} around {self._at(max(0, time))}", high
            )

    def totals(self, schedule: DaySchedule) -> Violations:
        terms = terms_of(self._timeline)
        for name in ("makespan", "lateness", "cost"):
            if is_misstated(stated := getattr(schedule, name), actual := getattr(terms, name)):
                yield Violation(name, f"stated as {decimal(stated)}, but the moves give {decimal(actual / 1000)}")
        if schedule.lower_bound is not None and milliseconds(schedule.lower_bound) > terms.cost:
            yield Violation(
                "lower bound", f"{decimal(schedule.lower_bound)} is above the cost, {decimal(terms.cost / 1000)}"
            )
