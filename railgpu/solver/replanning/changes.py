"""What a planner has to tell the drivers and the railway after a replan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from railgpu.checking.judging import check, figures
from railgpu.formats.reading import AnySchedule, as_schedule
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.fields import milliseconds
from railgpu.model.schedule import Move, Schedule
from railgpu.timeline.stands import stands_of
from railgpu.timeline.stops import journeys_of

NEXT_MOVES = 3
SAFE_MARGIN = 600  # Seconds.


@dataclass(frozen=True)
class Changes:
    """How a new schedule differs from an old one. Pairs are (old, new), and `cost` is a day's.

    `other_crane` has the containers whose next move is another crane's, the soonest first. `next_moves` has the cranes
    whose next three containers differ. `at_risk` has the margin, in seconds, of each train that is not done yet and has
    less than ten minutes to spare; that takes a new schedule which knows its instance. So does `moved_trucks`, which
    has the x of each waiting truck that has to drive to another stand, by its container.
    """

    makespan: tuple[float, float]
    lateness: tuple[float, float]
    other_crane: dict[str, tuple[int, int]]
    added: tuple[str, ...]
    cancelled: tuple[str, ...]
    cost: tuple[float, float] | None = None
    next_moves: dict[int, tuple[tuple[str, ...], tuple[str, ...]]] = field(default_factory=dict)
    at_risk: dict[str, float] = field(default_factory=dict)
    moved_trucks: dict[str, tuple[int, int]] = field(default_factory=dict)


def changes(old: AnySchedule, new: AnySchedule) -> Changes:
    """Compare a new plan with the old one, and return what a planner has to tell the drivers."""
    old = as_schedule(old, None, "old")
    new = as_schedule(new, None, "new")
    facts = [move for move in new.moves if new.state and new.state.is_fact(move)]
    old_ahead = still_ahead(old, facts)
    new_ahead = still_ahead(new, facts)
    old_cranes = _next_cranes(old_ahead)
    new_cranes = _next_cranes(new_ahead)
    # Stock is neither added nor cancelled by being dug in only one of the two plans.
    units = new._instance.containers if isinstance(new._instance, Day) else ()
    stock = [unit.id for unit in units if unit.target.at == "stay"]
    old_ids = dict.fromkeys([*(move.container for move in old.moves), *stock])
    new_ids = dict.fromkeys([*(move.container for move in new.moves), *stock])
    gone_on = new_cranes.keys() | stock
    # A container that has been delivered in fewer moves than were planned is no change to anyone's list.
    old_next = _next_moves(move for move in old_ahead if move.container in gone_on or move.container not in new_ids)
    new_next = _next_moves(new_ahead)
    cost = None
    if isinstance(old, DaySchedule) and isinstance(new, DaySchedule) and old.cost:
        cost = (old.cost, new.cost)
    return Changes(
        makespan=(old.makespan, new.makespan),
        lateness=(old.lateness, new.lateness),
        other_crane={
            name: (old_cranes[name], crane)
            for name, crane in new_cranes.items()
            if old_cranes.get(name, crane) != crane
        },
        added=tuple(name for name in new_ids if name not in old_ids),
        cancelled=tuple(name for name in old_ids if name not in new_ids),
        cost=cost,
        next_moves={
            crane: (old_next[crane], new_next[crane])
            for crane in sorted({*old_next, *new_next})
            if old_next[crane] != new_next[crane]
        },
        at_risk=_at_risk(new),
        moved_trucks=_moved_trucks(new, facts, old_ahead, new_ahead) if old.kind == new.kind else {},
    )


def still_ahead(schedule: Schedule, facts: Sequence[Any]) -> list[Any]:
    """Return its moves that have not been made, in order. A container's facts are the first of its planned moves."""
    made = Counter(move.container for move in facts)
    ahead = [move for name, own in journeys_of(schedule.moves).items() for move in own[made[name] :]]
    return sorted(ahead, key=lambda move: (move.start, move.crane))


def _next_cranes(moves: Iterable[Move]) -> dict[str, int]:
    """Return the crane of each container's next move."""
    return {name: own[0].crane for name, own in journeys_of(moves).items()}


def _next_moves(moves: Iterable[Move]) -> dict[int, tuple[str, ...]]:
    firsts = defaultdict[int, tuple[str, ...]](tuple)
    for move in moves:
        firsts[move.crane] = (*firsts[move.crane], move.container)[:NEXT_MOVES]
    return firsts


def _moved_trucks(
    new: Schedule, facts: Sequence[Any], old_ahead: Sequence[Any], new_ahead: Sequence[Any]
) -> dict[str, tuple[int, int]]:
    day = new._instance
    if not isinstance(day, Day) or new.state is None:
        return {}
    before, after = (stands_of(day, facts, ahead, milliseconds(new.state.at)) for ahead in (old_ahead, new_ahead))
    moved = (errand for errand in before if errand in after and before[errand].x != after[errand].x)
    return {day.containers[errand.container].id: (before[errand].x, after[errand].x) for errand in moved}


def _at_risk(schedule: Schedule) -> dict[str, float]:
    scenario = schedule._instance
    if scenario is None or check(scenario, schedule):
        return {}
    margins = figures(scenario, schedule).margins_after(scenario, schedule.state.at if schedule.state else 0)
    return {train: margin for train, margin in margins.items() if margin < SAFE_MARGIN}
