"""A day's schedule as one page: figures beside the rule's, charts, a top view that plays the day, and work lists."""

from typing import Any

from plotly.offline import get_plotlyjs

from railgpu.checking.days.figures import DayFigures, day_figures
from railgpu.checking.days.geometry import Geometry
from railgpu.checking.days.timeline import Timeline
from railgpu.methods.days.rule import rule_schedule
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.reports.charts import chart_data
from railgpu.reports.days import tables
from railgpu.reports.drivers import driver_lists
from railgpu.reports.rendering import render
from railgpu.support.text import counted, span


def page(day: Day, schedule: DaySchedule) -> str:
    by_rule = rule_schedule(day, schedule)
    key, rule_key = day_figures(day, schedule), day_figures(day, by_rule)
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
        work_lists=driver_lists(day, schedule),
        replanned=schedule.state and day.clock.brief(schedule.state.at),
        run=schedule.run,
        plotly=get_plotlyjs(),
        plan=chart_data(day, schedule) | _top_view(day, schedule, key),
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


def _top_view(day: Day, schedule: DaySchedule, key: DayFigures) -> dict[str, Any]:
    """What templates/day_top_view.js draws."""
    geometry, stays = Geometry(day), {train.name: (train.there, train.leaves) for train in key.trains}
    timeline, units = Timeline(geometry, schedule), []
    for unit in day.containers:
        lifts = [(s.crane, s.start / 1000, s.end / 1000, *s.origin, *s.target) for s in timeline.journeys[unit.id]]
        comes = stays[unit.origin.train][0] if unit.origin.train else unit.origin.arrival
        goes = stays[unit.target.train][1] if unit.target.train else lifts[-1][2] if unit.target.at == "truck" else None
        comes = comes if comes is not None else lifts[0][1] if unit.origin.at == "truck" else 0
        units.append(
            {"id": unit.id, "lifts": lifts, "comes": comes, "goes": goes, "kind": _kind(unit.origin.at, unit.target.at)}
        )
    return {
        "rails": day.rails,
        "gap": geometry.gap,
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
                "stay": stays[t.name],
                "couplings": [x / 1000 for x in geometry.couplings(t)],
            }
            for t in day.trains
        ],
        "units": units,
        "trucks": [(v.start if v.arrival is None else v.arrival, v.start, v.end, v.x) for v in key.trucks],
    }


def _kind(origin: str, target: str) -> str:
    return "truck" if "truck" in (origin, target) else "train to train" if origin == target == "train" else "storage"
