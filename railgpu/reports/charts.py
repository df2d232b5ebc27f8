"""What the space-time diagram and the Gantt chart show, of an instance or a day, on the page and in pictures."""

from datetime import UTC, timedelta
from typing import Any, NamedTuple

from railgpu.checking.days.geometry import Geometry
from railgpu.checking.days.timeline import Timeline
from railgpu.checking.figures import figures
from railgpu.checking.paths import crane_paths
from railgpu.formats import work_list
from railgpu.formats.days import work_list as day_work_list
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.instance import Instance
from railgpu.model.scenario import Scenario
from railgpu.model.schedule import Schedule
from railgpu.reports.colours import DAY_COLOURS, KIND_COLOURS, LATE, crane_colour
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


def colours_of(scenario: Scenario) -> dict[str, str]:
    """Of each kind of bar."""
    return DAY_COLOURS if isinstance(scenario, Day) else KIND_COLOURS


def place_label(scenario: Scenario) -> str:
    return "Metres" if isinstance(scenario, Day) else "Wagon"


def bars_of(scenario: Scenario, schedule: Schedule) -> list[Bar]:
    if isinstance(scenario, Instance):
        late, at = figures(scenario, schedule).late, scenario.clock.brief
        return [
            Bar(
                s.container,
                s.crane,
                s.kind,
                s.container in late,
                [s.start, s.end],
                [s.wagon] * 2,
                [
                    f"{s.direction} at wagon {s.wagon}",
                    f"{s.origin} → {s.target}",
                    f"{at(s.start)} to {at(s.end)}",
                    s.remarks,
                ],
            )
            for s in work_list.steps_of(scenario, schedule)
        ]
    assert isinstance(schedule, DaySchedule)
    return _day_bars(scenario, schedule)


def _day_bars(day: Day, schedule: DaySchedule) -> list[Bar]:
    geometry, bars = Geometry(day), []
    timeline = Timeline(geometry, schedule)
    ends = (end for unit in day.containers for end in timeline.ends_of(unit))
    late = {id(stop) for place, stop in ends if (due := geometry.due(place)) is not None and stop.end > due}
    stops = [stop for route in timeline.routes for stop in route[1:]]
    for step, stop in zip(day_work_list.steps_of(day, schedule), stops, strict=True):
        kinds, (origin, target) = {step.origin.kind, step.target.kind}, (step.origin.x, step.target.x)
        kind = (
            "break"
            if not stop.move
            else "truck"
            if "truck" in kinds
            else "storage"
            if "storage" in kinds
            else "train to train"
        )
        leaves = stop.start + stop.handling // 2
        times = [
            min(time, stop.end) / 1000
            for time in (stop.start, leaves, leaves + abs(target - origin) * geometry.gantry, stop.end)
        ]
        way, when = (
            f"{step.origin} → {step.target}" * bool(stop.move),
            " to ".join(map(day.clock.brief, (step.start, step.end))),
        )
        bars.append(
            Bar(
                step.container or "Break",
                step.crane,
                kind,
                id(stop) in late,
                times,
                [origin, origin, target, target],
                [way, when, step.remarks],
            )
        )
    return bars


def chart_data(scenario: Scenario, schedule: Schedule) -> dict[str, Any]:
    """What templates/charts.js draws."""
    start, paths = scenario.clock.local(0), crane_paths(scenario, schedule)
    return {
        # As if it were UTC, so that the reader's own time zone changes nothing.
        "start": start and start.replace(tzinfo=UTC).timestamp() * 1000,
        "shifts": _shifts(scenario.clock, schedule.makespan),
        "startOffset": start and (start.utcoffset() or timedelta()).total_seconds(),
        "makespan": schedule.makespan,
        "now": schedule.state and schedule.state.at,
        "bound": schedule.lower_bound,
        "placeLabel": place_label(scenario),
        "costLabel": "Cost" if isinstance(scenario, Day) else "Makespan (s)",
        "cranes": [
            {
                "colour": crane_colour(k),
                "row": crane.start.y,
                "times": p.times.round(4).tolist(),
                "places": p.places.round(3).tolist(),
            }
            for k, (crane, p) in enumerate(zip(scenario.problem.cranes, paths, strict=True))
        ],
        "bars": [bar._asdict() for bar in bars_of(scenario, schedule)],
        "colours": colours_of(scenario),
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
    for seconds in (first + QUARTER_HOUR * count for count in range(quarters)):
        ahead = (clock.local(seconds) or start).replace(tzinfo=None) - start.replace(tzinfo=None)
        if (shift := round(ahead.total_seconds() - seconds)) != shifts[-1][1]:
            shifts.append((seconds, shift))
    return shifts[1:]
