"""A schedule as one page that needs no network: figures, charts, a top view that plays the plan, and work lists."""

from datetime import UTC
from typing import Any

from plotly.offline import get_plotlyjs

from railgpu.checking.figures import Figures, certainty, figures
from railgpu.checking.paths import crane_paths
from railgpu.formats.work_list import Step, steps_of
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.reports.colours import KIND_COLOURS, LATE, crane_colour
from railgpu.reports.rendering import render
from railgpu.support.text import counted, decimal, duration, span
from railgpu.times.clock import SECONDS, Clock

QUARTER_HOUR = 900


def page(instance: Instance, schedule: Schedule) -> str:
    key, steps, clock = figures(instance, schedule), steps_of(instance, schedule), instance.clock
    return render(
        "plan.html",
        title=instance.name,
        size=instance.size_in_words + (f", starting {instance.start:%Y-%m-%d %H:%M}" if instance.start else ""),
        cards=_cards(instance, schedule, key),
        cranes=_crane_table(key),
        trains=_train_table(instance, key),
        held=[hold.in_words(instance) for hold in key.held],
        late=[("Container", "Late by"), *((name, duration(late)) for name, late in key.late.items())]
        if key.late
        else None,
        work_lists={c.crane: _work_list([s for s in steps if s.crane == c.crane], clock) for c in key.cranes},
        run=schedule.run,
        plotly=get_plotlyjs(),
        plan=_chart_data(instance, schedule, steps, key),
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


def _work_list(steps: list[Step], clock: Clock) -> list[tuple[object, ...]]:
    rows = (
        (
            s.number,
            clock.show(s.start),
            clock.show(s.end),
            s.container,
            s.direction,
            s.wagon,
            s.origin,
            s.target,
            s.remarks,
        )
        for s in steps
    )
    return [("Step", "Start", "End", "Container", "Do", "Wagon", "From", "To", "Notes"), *rows]


def _chart_data(instance: Instance, schedule: Schedule, steps: list[Step], key: Figures) -> dict[str, Any]:
    """What templates/charts.js and top_view.js draw."""
    problem, clock = instance.problem, instance.clock
    jobs, slots = {job.id: job for job in problem.jobs}, {c.id: c.slot for c in instance.containers}
    moves = []
    for step in steps:
        job = jobs[step.container]
        lift = job.lift(bool(step.rehandling))
        times = f"{clock.show(step.start)} to {clock.show(step.end)}"
        moves.append(
            {
                "id": job.id,
                "crane": step.crane,
                "kind": step.kind,
                "isLoad": job.inbound,
                "isLate": job.id in key.late,
                "start": step.start,
                "end": step.end,
                "wagon": job.wagon,
                "train": job.train,
                "slot": slots[job.id],
                "pick": lift.pick.y,
                "drop": lift.drop.y,
                "partner": None if job.partner is None else problem.jobs[job.partner].id,
                "details": [
                    f"{step.direction} at wagon {job.wagon}",
                    f"{step.origin} → {step.target}",
                    times,
                    step.remarks,
                ],
            }
        )
    paths = crane_paths(instance, schedule)
    return {
        # As if it were UTC, so that the reader's own time zone changes nothing.
        "start": instance.start.replace(tzinfo=UTC).timestamp() * 1000 if instance.start else None,
        "shifts": _shifts(clock, schedule.makespan),
        "makespan": schedule.makespan,
        "bound": schedule.lower_bound,
        "wagons": instance.wagons,
        "trains": [instance.train_name(train) for train in range(1, instance.trains + 1)],
        "cranes": [
            {
                "colour": crane_colour(k),
                "row": crane.start.y,
                "times": p.times.round(4).tolist(),
                "wagons": p.wagons.round(3).tolist(),
            }
            for k, (crane, p) in enumerate(zip(problem.cranes, paths, strict=True))
        ],
        "moves": moves,
        "colours": KIND_COLOURS,
        "lateColour": LATE,
        "history": schedule.run.history if schedule.run else (),
        "seconds": schedule.run.seconds if schedule.run else 0,
    }


def _shifts(clock: Clock, makespan: float) -> list[tuple[float, float]]:
    """When the clocks change during the plan: that second, and by how many they are ahead from then on."""
    if not clock.time_zone or not (start := clock.local(0)):
        return []
    shifts = [(0.0, 0.0)]
    first = -start.timestamp() % QUARTER_HOUR  # they change only on one
    for seconds in (first + QUARTER_HOUR * count for count in range(min(10_000, int(makespan // QUARTER_HOUR) + 1))):
        ahead = (clock.local(seconds) or start).replace(tzinfo=None) - start.replace(tzinfo=None)
        if (shift := round(ahead.total_seconds() - seconds)) != shifts[-1][1]:
            shifts.append((seconds, shift))
    return shifts[1:]
