"""A schedule as one page that needs no network: figures, charts, a top view that plays the plan, and work lists."""

from typing import Any

from plotly.offline import get_plotlyjs

from railgpu.checking.instances.figures import Figures, certainty, figures
from railgpu.formats.work_lists.instances import InstanceWorkList
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.reports.charts import chart_data
from railgpu.reports.drivers import driver_lists
from railgpu.reports.rendering import render
from railgpu.support.text import counted, decimal, duration, span
from railgpu.timeline.instance_timeline import InstanceTimeline
from railgpu.times.clock import SECONDS


def page(instance: Instance, schedule: Schedule) -> str:
    key = figures(instance, schedule)
    work_list = InstanceWorkList(instance, schedule)
    return render(
        "plan.html",
        title=instance.name,
        size=instance.size_in_words + (f", starting {instance.start:%Y-%m-%d %H:%M}" if instance.start else ""),
        cards=_cards(instance, schedule, key),
        cranes=_crane_table(key),
        trains=_train_table(instance, key),
        held=key.delays(instance),
        late=[("Container", "Late by"), *((name, duration(late)) for name, late in key.late.items())]
        if key.late
        else None,
        work_lists=driver_lists(work_list),
        replanned=schedule.state and instance.clock.brief(schedule.state.at),
        run=schedule.run,
        plotly=get_plotlyjs(),
        plan=chart_data(work_list) | _top_view(work_list.timeline),
    )


def _cards(instance: Instance, schedule: Schedule, key: Figures) -> list[tuple[str, str, str]]:
    done = f", done at {instance.clock.write(schedule.makespan)}" if instance.start else ""
    gap = certainty(schedule, key).removesuffix(" above optimal").replace("at most", "≤") or "unknown"
    bound = "no lower bound" if key.gap is None else f"lower bound {decimal(schedule.lower_bound or 0)} s"
    return [
        ("Makespan", span(schedule.makespan), f"{decimal(schedule.makespan)} s{done}"),
        ("Certified gap", gap, bound),
        (
            "Lateness",
            SECONDS.show(schedule.lateness) if key.late else "none",
            f"{counted(len(key.late), 'container')} late",
        ),
        ("Dual cycles", f"{key.dual_cycles:,}", "a load, then an unload"),
        ("Re-handles", f"{key.rehandles:,}", "parked in storage"),
    ]


def _crane_table(key: Figures) -> list[tuple[object, ...]]:
    rows = (
        (f"Crane {c.crane}", c.moves, c.zone, *map(span, (c.loaded, c.empty, c.waiting)), f"{c.busy_share:.0%}")
        for c in key.cranes
    )
    return [("Crane", "Moves", "Wagons", "Loaded", "Empty", "Waiting", "Busy"), *rows]


def _train_table(instance: Instance, key: Figures) -> list[tuple[object, ...]]:
    clock = instance.clock
    departures = {t.train: clock.show(t.departure) for t in instance.timetable if t.departure is not None}
    rows = ((instance.train_name(t), clock.show(done), departures.get(t, "")) for t, done in key.train_finish.items())
    return [("Train", "Done", "Departure"), *rows]


def _top_view(timeline: InstanceTimeline) -> dict[str, Any]:
    """Return what templates/top_view.js draws."""
    instance = timeline.instance
    geometry = timeline.geometry
    moves = [
        {
            "id": stop.container,
            "crane": stop.crane + 1,
            "isLoad": geometry.is_load(stop.container),
            "start": stop.start / 1000,
            "end": stop.end / 1000,
            "wagon": stop.origin.x,
            "train": timeline.train_of(stop),
            "slot": geometry.containers[stop.container].slot,
            "isFetch": stop.is_fetch,
            "pick": stop.origin.y,
            "drop": stop.target.y,
            "partner": None if stop.is_fetch else geometry.partners.get(stop.container),
        }
        for stop in timeline.moves
    ]
    trains = [instance.train_name(train) for train in range(1, instance.trains + 1)]
    return {"wagons": instance.wagons, "trains": trains, "moves": moves}
