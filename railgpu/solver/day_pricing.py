"""The price of a day's plan that a user has built: its cost, its figures and the rules that it breaks."""

from collections.abc import Iterable, Mapping
from math import inf
from os import PathLike
from typing import Any, NamedTuple

from railgpu.checking.days.coverage import coverage
from railgpu.checking.days.figures import DayFigures, day_figures
from railgpu.checking.days.totals import totalled
from railgpu.checking.judging import check
from railgpu.checking.violation import Violation
from railgpu.errors import InputError
from railgpu.formats.reading import as_schedule
from railgpu.formats.tables.frames import table_of
from railgpu.formats.work_lists import days as work_list
from railgpu.model.day_schedule import DaySchedule, Point
from railgpu.model.days.day import Day
from railgpu.model.resolving import as_mapping
from railgpu.model.schedule import Schedule
from railgpu.support.values import plain
from railgpu.timeline.day_geometry import DayGeometry


class PricedPlan(NamedTuple):
    """What a day's plan costs. If it does not move just the day's containers, it has no figures and no finite cost."""

    cost: float
    lateness: float
    makespan: float
    figures: DayFigures | None
    violations: list[Violation]  # Empty if the plan is valid.
    schedule: DaySchedule  # With these totals, ready to be written or to start a search from.


def price_plan(day: Day, plan: object) -> PricedPlan:
    """Work the totals out, whatever the plan states."""
    given = _schedule_of(day, plan)
    schedule = totalled(day, given.moves, given.state).of(day)
    violations = check(day, schedule)
    if any(coverage(DayGeometry(day), schedule.moves)):
        return PricedPlan(inf, inf, schedule.makespan, None, violations, schedule)
    figures = day_figures(day, schedule)
    return PricedPlan(schedule.cost, schedule.lateness, schedule.makespan, figures, violations, schedule)


def _schedule_of(day: Day, plan: object) -> DaySchedule:
    if isinstance(plan, Schedule | str | PathLike):
        if not isinstance(schedule := as_schedule(plan, day), DaySchedule):
            raise InputError("the plan is an instance's, and a day's says where each move goes; give one of the day")
        return schedule
    items = plain(plan)
    items = items.get("moves") if isinstance(items, Mapping) else items
    moves = list(items) if isinstance(items, Iterable) else [None]
    rows = [as_mapping(move) for move in moves]
    if not all(isinstance(row, Mapping) for row in rows):
        raise InputError("the plan is not a table of moves; give each one's container, crane and start, by name")
    if not rows or any(isinstance(value, Point | Mapping) for value in rows[0].values()):
        return _schedule_of(day, DaySchedule(makespan=0, cost=0, moves=moves))
    return work_list.schedule_in([table_of(list(map(_with_units, rows)), work_list.COLUMNS, "moves")], day)


def _with_units(row: Mapping[Any, Any]) -> dict[Any, Any]:
    """A program's number is seconds, even if a person could have meant a clock time by it."""
    times = {key: plain(row.get(key)) for key in work_list.COLUMNS.times}
    return {**row, **{key: f"{time:.4f} s" for key, time in times.items() if isinstance(time, int | float)}}
