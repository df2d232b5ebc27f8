"""The state that a replan records: the cranes' positions, as given or in order; and when their moves can end."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise, takewhile
from math import inf
from typing import Any

from railgpu.checking.days.geometry import Geometry, Stop, metres
from railgpu.checking.days.outset import arrival_of, outset, standstills
from railgpu.model.days.day import Day
from railgpu.model.fields import seconds
from railgpu.model.problem import Problem
from railgpu.model.scenario import Scenario
from railgpu.model.state import DECIMALS, Position, State
from railgpu.solver.replanning.positions import Whereabouts
from railgpu.support.faults import read_field, refusal
from railgpu.support.numbers import read_number
from railgpu.support.text import counted
from railgpu.support.values import plain


def given_positions(scenario: Scenario, positions: Iterable[float] | str | None) -> list[float] | None:
    if (given := plain(positions)) is None:
        return None
    items = (
        re.split(r"[,;\s]+", given.strip())
        if isinstance(given, str)
        else given
        if isinstance(given, Iterable)
        else [given]
    )
    xs, problem = [read_field("positions", plain(item), read_number) for item in items], scenario.problem
    if len(xs) != len(problem.cranes):
        cure = f"give one for each of the {counted(len(problem.cranes), 'crane')}, as in 120,340.5,560"
        raise refusal("positions", given, f"has {counted(len(xs), 'position')}; {cure}")
    is_day = isinstance(scenario, Day)
    room = len(xs) * max(1, problem.spacing)
    lowest, highest = map(metres, scenario.rails) if isinstance(scenario, Day) else (-room, scenario.wagons + room)
    for x in (x for x in xs if not lowest <= x <= highest):
        raise refusal(
            "positions", x, f"is off the rails; give {'metres' if is_day else 'wagons'}, {lowest} to {highest}"
        )
    for low, high in pairwise(xs if problem.physical else ()):
        if high < low:
            raise refusal(
                "positions", given, "has cranes that have passed each other; list them from the lowest upward"
            )
    return xs


def state_of(
    scenario: Scenario, cranes: Sequence[Whereabouts], facts: Sequence[Any], at: float, given: Sequence[float] | None
) -> State:
    """In an instance a move stays at its wagon, so a crane that is in one is there whatever is `given`."""
    problem, is_day = scenario.problem, isinstance(scenario, Day)
    if given is None:
        xs = _in_order(problem, cranes)
    else:
        xs = [metres(x) if is_day else crane.x if crane.move else x for x, crane in zip(given, cranes, strict=True)]
    is_ordered = all(b - a >= problem.spacing - 10**-DECIMALS for a, b in pairwise(xs)) or not problem.physical
    positions, begun = [], {move.crane for move in facts if move.start == at}
    for number, (x, crane) in enumerate(zip(xs, cranes, strict=True), 1):
        places = 0 if crane.is_held or not (is_ordered or is_day) else DECIMALS
        positions.append(Position(x=round(x, places), y=round(crane.y, places), has_begun=number in begun))
    return State(at=at, cranes=tuple(positions))


def _in_order(problem: Problem, cranes: Sequence[Whereabouts]) -> list[float]:
    """Each idle one is pushed up by the one below, as far as those above allow.

    One that is held is taken to have given way to the moves that are under way.
    """
    if not problem.physical:
        return [crane.x for crane in cranes]
    room = [k * problem.spacing for k in range(len(cranes))]
    tops = [
        min(each.highest, gantry.highest) - less
        for each, gantry, less in zip(cranes, problem.cranes, room, strict=True)
    ]
    ceilings, xs, floor = list(accumulate(reversed(tops), min))[::-1], [], -inf
    for k, (crane, gantry) in enumerate(zip(cranes, problem.cranes, strict=True)):
        x = crane.x - room[k]
        if not crane.move:
            x = min(max(x, floor), ceilings[k])
            for other, move in ((n, each.move) for n, each in enumerate(cranes) if each.move and crane.is_held):
                x = (max if other < k else min)(x, move.target[0] - room[other])
            reach = gantry.lowest - room[k], gantry.highest - room[k]
            x = min(max(x, min(reach[0], crane.x - room[k])), max(reach[1], crane.x - room[k]))
        xs.append(x + room[k])
        floor = max(floor, x)
    return xs


def with_time_to_end(scenario: Scenario, facts: list[Any], state: State) -> list[Any]:
    """A move that is under way ends no sooner than its crane can get there, past any other that stands in its way."""
    if not isinstance(scenario, Day):
        return facts
    geometry, facts = Geometry(scenario), list(facts)
    under_way = [index for index, move in enumerate(facts) if move.end > state.at]
    for place, index in enumerate(under_way):
        routes = outset(geometry, state, (geometry.stop_of(facts[each]) for each in under_way))
        head, waiting = routes[facts[index].crane - 1][0], {facts[each].crane - 1 for each in under_way[place:]}
        others = [stop for crane, route in enumerate(routes) if crane not in waiting for stop in _bound_to(route)]
        move = geometry.stop_of(facts[index])
        if not (way := geometry.along(head.origin[0], move.target[0])):
            continue
        arrival = max(arrival_of(geometry, move), head.start + way)
        stays = move.end - arrival_of(geometry, move)
        for start, end, depth in sorted(_depths(geometry, move, others)):
            arrival = max(arrival, end + depth) if depth > 0 and start < arrival + stays + depth else arrival
        facts[index] = facts[index].model_copy(update={"end": seconds(arrival + stays)})
    return facts


def _bound_to(route: list[Stop]) -> Iterator[Stop]:
    """The stop that a crane is in, and the breaks that hold it there."""
    yield route[0]
    yield from (stop for before, stop in takewhile(lambda pair: pair[0].end == pair[1].start, pairwise(route)))


def _depths(geometry: Geometry, move: Stop, others: Sequence[Stop]) -> Iterator[tuple[int, int, int]]:
    """When the others stand still, and the time that it takes them to get clear of the move's target."""
    for stop in others:
        for start, end, x in standstills(geometry, stop):
            side = 1 if stop.crane > move.crane else -1
            crossed = side * (round(move.target[0] * geometry.gantry) - round(x * geometry.gantry))
            yield start, end, crossed + abs(stop.crane - move.crane) * geometry.gap * geometry.gantry
