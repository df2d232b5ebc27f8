"""What must hold of a day's problem for it to have a schedule."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from railgpu.errors import InputProblem
from railgpu.model.days.lowering import metre
from railgpu.model.days.stacks import Stacks, opening_stock
from railgpu.model.limits import MAX_SECONDS
from railgpu.model.messages import place_of_item
from railgpu.model.problem import Standstill
from railgpu.support.faults import InputPlace
from railgpu.support.text import shown

if TYPE_CHECKING:
    from railgpu.model.days.day import Day

Problems = Iterator[InputProblem]
LONGEST_CYCLE_SHOWN = 10
MOST_COST = 2**60  # in the kernels' milliseconds


def _of_crane(index: int, field: str) -> InputPlace:
    return InputPlace(f"crane {index + 1}, {field}", field, index + 1)


def _size(day: "Day") -> Problems:
    problem = day.problem
    length = metre(day.rails[1]) - metre(day.rails[0]) + len(day.cranes) * problem.spacing
    width = max(row.y for row in problem.rows) - min(row.y for row in problem.rows)
    trips = {"gantry_speed": length * problem.gantry_time, "trolley_speed": width * problem.trolley_time}
    for field in (field for field, trip in trips.items() if trip > MAX_SECONDS * 1000):
        complaint = "makes a trip across the terminal longer than 14 days; give it in metres a minute"
        yield InputPlace(field, field).complaint(getattr(day, field), complaint)
    lifts = sum(transfer.handling + 3 * max(trips.values()) for transfer in problem.transfers)
    drives = problem.driving * sum(len(visit) - 1 for visit in day.visits)
    horizon = 2 * MAX_SECONDS * 1000 + (len(day.cranes) + 1) * lifts + len(problem.trains) * problem.shunting
    horizon += drives
    # A container is in at most two reserves, and is buried at most once, however long the day lasts.
    reserve_weight = problem.weights["reserve"]
    digging_weight = problem.weights["digging"]
    weight = 2 + sum(problem.weights.values()) - reserve_weight - digging_weight
    most_for_one = horizon * weight + 2 * problem.reserve * reserve_weight
    burying = digging_weight * sum(transfer.handling for transfer in problem.transfers) if day.yard.rows else 0
    if most_for_one * (len(problem.transfers) + 1) + burying > MOST_COST:
        yield InputPlace("handling", "handling").problem(
            "the work would take years; give times in seconds", day.handling
        )


def _ranges(day: "Day") -> Problems:
    for index, (crane, gantry) in enumerate(zip(day.cranes, day.problem.cranes, strict=True)):
        if crane.range and not metre(day.rails[0]) <= metre(crane.range[0]) <= metre(crane.range[1]) <= metre(
            day.rails[1]
        ):
            cure = f"give two x from {day.rails[0]:g} to {day.rails[1]:g}, the lower first"
            message = f"{list(crane.range)} is not a stretch of the rails; {cure}"
            yield _of_crane(index, "range").problem(message, crane.range)
        elif gantry.lowest > gantry.highest:
            message = f"it has no room to stay {day.gap:g} m from its neighbours; widen the ranges, or use fewer cranes"
            yield _of_crane(index, "range").problem(message, crane.range)
        else:
            for field, x in (("x", gantry.start.x), *(("breaks", stand.x) for stand in gantry.breaks)):
                if not gantry.lowest <= x <= gantry.highest:
                    cure = f"use {gantry.lowest} to {gantry.highest}, which leaves room for the other cranes"
                    yield _of_crane(index, field).complaint(x, f"is out of its reach; {cure}")


def _stands(day: "Day") -> Problems:
    """A crane's start counts as a stand since long ago."""
    problem = day.problem
    routes = [[Standstill(-(2**62), crane.ready, crane.start.x), *crane.breaks] for crane in problem.cranes]

    def named(stand: Standstill) -> str:
        when = f"break at {day.clock.show(stand.start / 1000)}" if stand.start >= 0 else "start"
        return f"{when} (x = {stand.x})"

    for index, route in enumerate(routes):
        for first, second in pairwise(route):
            if second.end < second.start:
                yield _of_crane(index, "breaks").problem(
                    f"its {named(second)} ends before it starts; correct one of the two"
                )
            elif second.start < first.end + abs(second.x - first.x) * problem.gantry_time:
                message = f"it cannot come from its {named(first)} to its {named(second)} in time; move or join them"
                yield _of_crane(index, "breaks").problem(message)
    for low, high in combinations(range(len(routes)), 2):
        for one, other in _conflicts(routes[low], routes[high], (high - low) * problem.spacing, problem.gantry_time):
            message = f"its {named(other)} and crane {low + 1}'s {named(one)} are in each other's way"
            cure = f"list the cranes from low x upward, and keep each {day.gap:g} m beyond the last"
            yield _of_crane(high, "breaks" if other.start >= 0 else "x").problem(f"{message}; {cure}", other.x)


def _conflicts(
    lower: list[Standstill], higher: list[Standstill], room: int, pace: int
) -> Iterator[tuple[Standstill, Standstill]]:
    """Each stand against the other crane's latest one, which is enough where each crane's own can be driven."""
    latest: dict[bool, Standstill] = {}
    for stand, is_higher in sorted([(each, False) for each in lower] + [(each, True) for each in higher]):
        latest[is_higher] = stand
        depth = latest[False].x + room - latest[True].x if len(latest) == 2 else 0
        if depth > 0 and stand.start < latest[not is_higher].end + depth * pace:
            yield latest[False], latest[True]


def _reach(day: "Day") -> Problems:
    problem = day.problem
    for index, transfer in enumerate(problem.transfers):
        if transfer.is_stock:
            continue
        item = {"id": transfer.id}
        for end, x in (("from", transfer.origin.x), ("to", transfer.target.x)):
            if x is not None and not problem.cranes_reaching(x):
                message = (
                    f"no crane reaches x = {x}, once each stays clear of the others; lengthen the rails, or a range"
                )
                yield place_of_item("containers", index, item, end).problem(message, x)
                break
        else:
            if not problem.relay(transfer.origin.x, transfer.target.x):
                ends = f"x = {transfer.origin.x} to x = {transfer.target.x}"
                message = f"no cranes can pass it on from {ends}; let their ranges overlap"
                yield place_of_item("containers", index, item, "to").problem(message, transfer.target.x)


def _order(day: "Day") -> Problems:
    """Refuse a circle of waiting. Whether there is always room in the yard, only the search can tell."""
    problem = day.problem
    try:
        TopologicalSorter(_waits(day)).prepare()
    except CycleError as error:
        events = error.args[1][::-1]
        words = [
            f"train {shown(problem.trains[index].name)} leaves"
            if event == "leaves"
            else f"{shown(problem.transfers[index].id)} {event}"
            for event, index in events
        ]
        if len(words) > LONGEST_CYCLE_SHOWN:
            words[LONGEST_CYCLE_SHOWN - 2 : -1] = ["…"]
        index = next(index for event, index in events if event != "leaves")
        message = (
            f"no schedule can deliver it, since {' only after '.join(words)}; change a train, a track or an 'after'"
        )
        yield place_of_item("containers", index, {"id": problem.transfers[index].id}, "to").problem(message)


def _waits(day: "Day") -> dict[tuple[str, int], list[tuple[str, int]]]:
    problem = day.problem
    waits = {("leaves", n): [] if t.earlier is None else [("leaves", t.earlier)] for n, t in enumerate(problem.trains)}
    for index, transfer in enumerate(problem.transfers):
        taken = ("is picked up", index)
        delivered = ("is delivered", index)
        waits[taken] = [("is picked up", other) for other in transfer.origin.after]
        waits[delivered] = [("is picked up", other) for other in (index, *transfer.blockers)]
        waits[delivered] += [("is delivered", other) for other in transfer.target.after]
        for event, end in ((taken, transfer.origin), (delivered, transfer.target)):
            if errand := end.previous_errand:
                waits[event].append(("is delivered" if errand.fetches else "is picked up", errand.container))
            if end.train is not None:
                waits["leaves", end.train].append(event)
                earlier = problem.trains[end.train].earlier
                waits[event] += [] if earlier is None else [("leaves", earlier)]
    stacks = Stacks(day.yard, {})
    for unit, spot in opening_stock(day.yard, day.containers):
        for lower in stacks.stack_on(spot)[-1:]:
            waits["is picked up", problem.index_of[lower]].append(("is picked up", problem.index_of[unit.id]))
        stacks.put(unit.id, spot)
    return waits


FEASIBILITY = (_size, _ranges, _stands, _reach, _order)
