"""What the space-time diagram and the Gantt chart show, of an instance or a day, on the page and in pictures."""

from datetime import UTC, timedelta
from typing import Any, NamedTuple

from railgpu.formats.work_lists.base import Step, WorkList
from railgpu.model.fields import seconds
from railgpu.reports.colours import DAY_COLOURS, KIND_COLOURS, LATE, crane_colour
from railgpu.timeline.paths import crane_paths
from railgpu.times.clock import Clock

QUARTER_HOUR = 900


class Bar(NamedTuple):
    """A move or a break, and the corners of the gantry's path during it."""

    id: str
    crane: int
    kind: str
    is_late: bool
    times: list[float]
    places: list[float]
    details: list[str]


class Style(NamedTuple):
    """What the charts of one kind of scenario look like."""

    colours: dict[str, str]  # Of each category of bar.
    place_label: str
    cost_label: str


STYLES = {"instance": Style(KIND_COLOURS, "Wagon", "Makespan (s)"), "day": Style(DAY_COLOURS, "Metres", "Cost")}


def bars_of(work_list: WorkList) -> list[Bar]:
    return [_bar_of(work_list, step) for steps in work_list.steps() for step in steps]


def _bar_of(work_list: WorkList, step: Step) -> Bar:
    stop = step.stop
    corners = work_list.timeline.geometry.corners(stop)
    when = " to ".join(work_list.scenario.clock.brief(seconds(time)) for time in (stop.start, stop.end))
    return Bar(
        id=stop.container if stop.move else "Break",
        crane=stop.crane + 1,
        kind=step.category,
        is_late=bool(stop.move and work_list.timeline.lateness_of(stop)),
        times=[min(time, stop.end) / 1000 for time, _ in corners],
        places=[x for _, x in corners],
        details=[f"{step.origin} → {step.target}" if stop.move else "", when, step.remarks],
    )


def chart_data(work_list: WorkList) -> dict[str, Any]:
    """Return what templates/charts.js draws."""
    scenario = work_list.scenario
    schedule = work_list.schedule
    style = STYLES[scenario.kind]
    start = scenario.clock.local(0)
    return {
        # As if it were UTC, so that the reader's own time zone changes nothing.
        "start": start and start.replace(tzinfo=UTC).timestamp() * 1000,
        "shifts": _shifts(scenario.clock, schedule.makespan),
        "startOffset": start and (start.utcoffset() or timedelta()).total_seconds(),
        "makespan": schedule.makespan,
        "now": schedule.state and schedule.state.at,
        "bound": schedule.lower_bound,
        "placeLabel": style.place_label,
        "costLabel": style.cost_label,
        "cranes": [
            {
                "colour": crane_colour(k),
                "row": route[0].origin.y,
                "times": path.times.round(4).tolist(),
                "places": path.places.round(3).tolist(),
            }
            for k, (route, path) in enumerate(
                zip(work_list.timeline.routes, crane_paths(work_list.timeline), strict=True)
            )
        ],
        "bars": [bar._asdict() for bar in bars_of(work_list)],
        "colours": style.colours,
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
    quarters = min(10_000, int(makespan // QUARTER_HOUR) + 1)
    for second in (first + QUARTER_HOUR * count for count in range(quarters)):
        ahead = (clock.local(second) or start).replace(tzinfo=None) - start.replace(tzinfo=None)
        if (shift := round(ahead.total_seconds() - second)) != shifts[-1][1]:
            shifts.append((second, shift))
    return shifts[1:]
