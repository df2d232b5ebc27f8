"""A day's schedule as one page: figures beside the rule's, charts, a top view that plays the day, and work lists."""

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
from railgpu.reports.drivers import driver_lists
from railgpu.reports.rendering import render
from railgpu.support.text import counted, span
from railgpu.timeline.day_timeline import DayTimeline


def page(day: Day, schedule: DaySchedule) -> str:
    by_rule = rule_schedule(day, schedule)
    key = day_figures(day, schedule)
    rule_key = day_figures(day, by_rule)
    work_list = DayWorkList(day, schedule)
    return render(
        "day.html",
        title=day.name,
        size=day.size_in_words + (f", starting {day.start:%Y-%m-%d %H:%M}" if day.start else ""),
        cards=_cards(schedule, key, by_rule, rule_key),
        held=key.delays(day),
        comparison=tables.comparison(day, {"This plan": (schedule, key), "By the rule": (by_rule, rule_key)}),
        trains=tables.train_table(day, key, rule_key),
        cranes=tables.crane_table(key),
        hours=tables.hour_table(day, key),
        trucks=tables.truck_table(day, key),
        work_lists=driver_lists(work_list),
        replanned=schedule.state and day.clock.brief(schedule.state.at),
        run=schedule.run,
        plotly=get_plotlyjs(),
        plan=chart_data(work_list) | _top_view(work_list.timeline, key),
    )


def _cards(plan: DaySchedule, key: DayFigures, by_rule: DaySchedule, other: DayFigures) -> list[tuple[str, str, str]]:
    cards = [
        ("Mean truck time", tables.minutes(key.truck_mean), f"{tables.minutes(other.truck_mean)} by the rule"),
        ("Least train margin", tables.minutes(key.least_margin), f"{tables.minutes(other.least_margin)} by the rule"),
        (
            "Lateness",
            span(plan.lateness) if plan.lateness else "none",
            f"{span(by_rule.lateness) if by_rule.lateness else 'none'} by the rule",
        ),
        ("Direct", f"{key.direct_share:.0%}", counted(key.lifts, "lift")),
        ("Cost", f"{plan.cost / by_rule.cost - 1:+.0%}" if by_rule.cost else "-", "against the rule's"),
    ]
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
    kind = category_of(unit.origin.at, unit.target.at)
    return {"id": unit.id, "lifts": lifts, "comes": comes, "goes": goes, "kind": kind}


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
        "units": [_unit_view(timeline, unit) for unit in day.containers],
        "trucks": [(v.start if v.arrival is None else v.arrival, v.start, v.end, v.x) for v in key.trucks],
    }
