"""The state that a replan records: the cranes' positions, as they were given or else as they are estimated."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import inf
from typing import Any

from railgpu.model.problem import Problem
from railgpu.model.state import DECIMALS, Position, State
from railgpu.solver.replanning.past import Past
from railgpu.solver.replanning.positions import CraneEstimate
from railgpu.support.faults import read_field, refusal
from railgpu.support.numbers import read_number
from railgpu.support.text import counted
from railgpu.support.values import plain
from railgpu.timeline.day_geometry import metres


def given_positions(past: Past, positions: Iterable[float] | str | None) -> list[float] | None:
    """Read and check each crane's x, as the user has given them."""
    given = plain(positions)
    if given is None:
        return None
    if isinstance(given, str):
        items: Iterable[object] = re.split(r"[,;\s]+", given.strip())
    else:
        items = given if isinstance(given, Iterable) else [given]
    xs = [read_field("positions", plain(item), read_number) for item in items]
    if len(xs) != past.geometry.crane_count:
        cure = f"give one for each of the {counted(past.geometry.crane_count, 'crane')}, as in 120,340.5,560"
        raise refusal("positions", given, f"has {counted(len(xs), 'position')}; {cure}")
    rails = past.rails
    for x in xs:
        if not rails.lowest <= x <= rails.highest:
            raise refusal("positions", x, f"is off the rails; give {rails.unit}, {rails.lowest} to {rails.highest}")
    if past.geometry.needs_giving_way and xs != sorted(xs):
        raise refusal("positions", given, "has cranes that have passed each other; list them from the lowest upward")
    return xs


def state_of(
    past: Past, cranes: Sequence[CraneEstimate], facts: Sequence[Any], at: float, given: Sequence[float] | None
) -> State:
    problem = past.scenario.problem
    xs: Sequence[float]
    if given is None:
        xs = _kept_apart(problem, cranes)
    elif past.moves_travel:
        xs = [metres(x) for x in given]
    else:  # In an instance a move stays at its wagon, so a crane that is in one is there whatever is given.
        xs = [crane.place.x if crane.move else x for x, crane in zip(given, cranes, strict=True)]
    # Cranes that are too near each other cannot be planned for from between two wagons.
    are_apart = all(high - low >= problem.spacing - 10**-DECIMALS for low, high in pairwise(xs))
    keeps_fractions = are_apart or not problem.physical or past.moves_travel
    begun = {move.crane for move in facts if move.start == at}
    positions = []
    for number, (x, crane) in enumerate(zip(xs, cranes, strict=True), 1):
        decimals = DECIMALS if keeps_fractions and not crane.is_held else 0
        positions.append(Position(x=round(x, decimals), y=round(crane.place.y, decimals), has_begun=number in begun))
    return State(at=at, cranes=tuple(positions))


def _kept_apart(problem: Problem, cranes: Sequence[CraneEstimate]) -> list[float]:
    """Return each crane's x. An idle one is pushed up by the one below, as far as those above allow.

    One that is held is taken to have given way to the moves that are under way. Within this function a place is an x
    less the room for the lower cranes.
    """
    if not problem.physical:
        return [crane.place.x for crane in cranes]
    room = [k * problem.spacing for k in range(len(cranes))]
    tops = [min(crane.highest, problem.cranes[k].highest) - room[k] for k, crane in enumerate(cranes)]
    moves = [crane.move for crane in cranes if crane.move]
    xs = []
    below = -inf
    for k, (crane, gantry) in enumerate(zip(cranes, problem.cranes, strict=True)):
        alone = crane.place.x - room[k]
        place = alone
        if not crane.move:
            place = min(max(place, below), *tops[k:])
            for move in moves if crane.is_held else ():
                target = move.target.x - room[move.crane]
                place = max(place, target) if move.crane < k else min(place, target)
            # It is not pushed out of its range, but stays outside if it is there already.
            place = max(place, min(gantry.lowest - room[k], alone))
            place = min(place, max(gantry.highest - room[k], alone))
        xs.append(place + room[k])
        below = max(below, place)
    return xs
