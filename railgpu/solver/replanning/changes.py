"""What a planner has to tell the drivers and the railway after a replan."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from railgpu.checking.days.figures import day_figures
from railgpu.checking.figures import figures
from railgpu.checking.moves import journeys_of
from railgpu.checking.rules import check
from railgpu.formats.reading import AnySchedule, as_schedule
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.schedule import Move, Schedule

NEXT_MOVES = 3
SAFE_MARGIN = 600  # seconds


@dataclass(frozen=True)
class Changes:
    """How a new schedule differs from an old one. Pairs are (old, new), and `cost` is a day's.

    `other_crane` has the containers whose next move is another crane's, the soonest first. `next_moves` has the cranes
    whose next three containers differ. `at_risk` has the margin, in seconds, of each train that is not done yet and has
    less than ten minutes to spare; that takes a new schedule which knows its instance.
    """

    makespan: tuple[float, float]
    lateness: tuple[float, float]
    other_crane: dict[str, tuple[int, int]]
    added: tuple[str, ...]
    cancelled: tuple[str, ...]
    cost: tuple[float, float] | None = None
    next_moves: dict[int, tuple[tuple[str, ...], tuple[str, ...]]] = field(default_factory=dict)
    at_risk: dict[str, float] = field(default_factory=dict)


def changes(old: AnySchedule, new: AnySchedule) -> Changes:
    """What a planner has to tell the drivers."""
    old, new = as_schedule(old, None, "old"), as_schedule(new, None, "new")
    facts = [move for move in new.moves if new.state and new.state.is_fact(move)]
    before, after = still_ahead(old, facts), still_ahead(new, facts)
    was, now = ({name: own[0].crane for name, own in journeys_of(moves).items()} for moves in (before, after))
    old_ids, new_ids = (dict.fromkeys(move.container for move in schedule.moves) for schedule in (old, new))
    firsts = (
        _next_moves([move for move in before if move.container in now or move.container not in new_ids]),
        _next_moves(after),
    )
    return Changes(
        makespan=(old.makespan, new.makespan),
        lateness=(old.lateness, new.lateness),
        other_crane={name: (was[name], crane) for name, crane in now.items() if was.get(name, crane) != crane},
        added=tuple(name for name in new_ids if name not in old_ids),
        cancelled=tuple(name for name in old_ids if name not in new_ids),
        cost=(old.cost, new.cost)
        if isinstance(old, DaySchedule) and isinstance(new, DaySchedule) and old.cost
        else None,
        next_moves={
            k: (firsts[0][k], firsts[1][k]) for k in sorted({*firsts[0], *firsts[1]}) if firsts[0][k] != firsts[1][k]
        },
        at_risk=_at_risk(new),
    )


def still_ahead(schedule: Schedule, facts: list[Any]) -> list[Any]:
    """Its moves that have not been made, in order: a container's facts are the first of its planned moves."""
    made = journeys_of(facts)
    ahead = [move for name, own in journeys_of(schedule.moves).items() for move in own[len(made.get(name, ())) :]]
    return sorted(ahead, key=lambda move: (move.start, move.crane))


def _next_moves(moves: list[Move]) -> dict[int, tuple[str, ...]]:
    firsts = defaultdict[int, tuple[str, ...]](tuple)
    for move in moves:
        firsts[move.crane] = (*firsts[move.crane], move.container)[:NEXT_MOVES]
    return firsts


def _at_risk(schedule: Any) -> dict[str, float]:
    scenario, now = schedule._instance, schedule.state.at if schedule.state else 0
    if scenario is None or check(scenario, schedule):
        return {}
    if isinstance(scenario, Day):
        trains = [(t.name, t.done or t.there, t.departure) for t in day_figures(scenario, schedule).trains]
    else:
        done = figures(scenario, schedule).train_finish
        trains = [(scenario.train_name(t.train), done.get(t.train, 0), t.departure) for t in scenario.timetable]
    margins = ((name, round(due - done, 3)) for name, done, due in trains if due is not None and done > now)
    return {name: margin for name, margin in margins if margin < SAFE_MARGIN}
