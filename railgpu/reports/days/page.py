"""A day's schedule as one page: figures beside the rule's, charts, a top view that plays the day, and work lists."""

from collections.abc import Callable
from typing import Any

from plotly.offline import get_plotlyjs

from railgpu.checking.days.figures import DayFigures, day_figures
from railgpu.formats.work_lists.days import DayWorkList, category_of
from railgpu.methods.days.rule import rule_schedule
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.parts import Unit
from railgpu.model.fields import seconds
from railgpu.reports.charts import chart_data
from railgpu.reports.days import tables
from railgpu.reports.days.yard_view import yard_view
from railgpu.reports.drivers import driver_lists
from railgpu.reports.rendering import render
from railgpu.support.text import counted
from railgpu.timeline.day_timeline import DayTimeline


def page(day: Day, schedule: DaySchedule) -> str:
    key = day_figures(day, schedule)
    plans = {"This plan": (schedule, key)}
    rule_key = None
    if by_rule := rule_schedule(day, schedule):
        rule_key = day_figures(day, by_rule)
        plans["By the rule"] = by_rule, rule_key
    work_list = DayWorkList(day, schedule)
    return render(
        "day.html",
        title=day.name,
        size=day.size_in_words + (f", starting {day.start:%Y-%m-%d %H:%M}" if day.start else ""),
        cards=_cards(day, (schedule, key), plans.get("By the rule")),
        held=key.delays(day),
        comparison=tables.comparison(day, plans),
        storage_notes=tables.storage_notes(day, key),
        trains=tables.train_table(day, key, rule_key),
        cranes=tables.crane_table(key),
        hours=tables.hour_table(day, key),
        trucks=tables.truck_table(day, key),
        long_waits=key.long_waits(day),
        work_lists=driver_lists(work_list),
        replanned=schedule.state and day.clock.brief(schedule.state.at),
        run=schedule.run,
        plotly=get_plotlyjs(),
        plan=chart_data(work_list) | _top_view(work_list.timeline, key) | yard_view(work_list.timeline),
    )


def _cards(day: Day, own: tables.Judged, by_rule: tables.Judged | None) -> list[tuple[str, str, str]]:
    """Each has a label, a value and a detail. The rule has no plan if the yard is too full for it."""

    def beside_the_rule(label: str, value_of: Callable[[DaySchedule, DayFigures], str]) -> tuple[str, str, str]:
        return label, value_of(*own), f"{value_of(*by_rule)} by the rule" if by_rule else ""

    schedule, key = own
    cards = [
        beside_the_rule("Mean truck time", lambda _, figures: tables.minutes(figures.truck_mean)),
        beside_the_rule("Least train margin", lambda _, figures: tables.minutes(figures.least_margin)),
        beside_the_rule("Lateness", lambda plan, _: tables.lateness_in_words(plan)),
        ("Direct", f"{key.direct_share:.0%}", counted(key.lifts, "lift")),
    ]
    if day.yard.rows:
        cards.append(beside_the_rule("Digs", lambda _, figures: f"{figures.digs:,}"))
    if by_rule and by_rule[0].cost:
        cards.append(("Cost", f"{schedule.cost / by_rule[0].cost - 1:+.0%}", "against the rule's"))
    return [card for card in cards if card[1] != "-"]


def _unit_view(timeline: DayTimeline, unit: Unit) -> dict[str, Any]:
    """A container is shown from when its truck or train comes until that of its target goes."""
    stops = timeline.journeys[unit.id]
    comes = 0.0
    if unit.origin.train:
        comes = seconds(timeline.stays[unit.origin.train].there)
    elif unit.origin.at == "truck":
        comes = seconds(stops[0].start) if unit.origin.arrival is None else unit.origin.arrival
    goes = None
    if unit.target.train:
        goes = seconds(timeline.stays[unit.target.train].leaves)
    elif unit.target.at == "truck":
        goes = seconds(stops[-1].end)
    lifts = [(stop.crane, seconds(stop.start), seconds(stop.end), *stop.origin, *stop.target) for stop in stops]
    kind = "storage" if unit.target.at == "stay" else category_of(unit.origin.at, unit.target.at)
    # The place before each lift and after the last. One in a row of bays is drawn with its stack, and has none here.
    first = unit.origin if not stops else stops[0].move.origin
    points = [first, *(stop.move.target for stop in stops)]
    rests = [None if point.bay else (point.x, timeline.geometry.y[point.row or ""]) for point in points]
    return {"id": unit.id, "lifts": lifts, "rests": rests, "comes": comes, "goes": goes, "kind": kind}


def _top_view(timeline: DayTimeline, key: DayFigures) -> dict[str, Any]:
    """Return what templates/day_top_view.js draws."""
    day = timeline.day
    geometry = timeline.geometry
    return {
        "rails": day.rails,
        "gap": geometry.spacing,
        "rows": [
            {
                "name": name,
                "y": y,
                "kind": "track" if name in day.tracks else "storage" if name in day.storage else "road",
            }
            for name, y in geometry.y.items()
        ],
        "trains": [
            {
                "name": t.name,
                "y": geometry.y[t.track],
                "stay": list(map(seconds, timeline.stays[t.name])),
                "couplings": [x / 1000 for x in geometry.couplings(t)],
            }
            for t in day.trains
        ],
        "units": [_unit_view(timeline, unit) for unit in day.units],
        "trucks": [(v.start if v.arrival is None else v.arrival, v.start, v.end, v.x) for v in key.trucks],
    }
