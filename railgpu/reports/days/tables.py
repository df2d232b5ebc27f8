"""A day's key figures as tables, which the page and the command's summary share. Each first row is the header."""

from collections.abc import Mapping

from railgpu.checking.days.figures import DayFigures
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.support.text import span

Table = list[tuple[object, ...]]
Judged = tuple[DaySchedule, DayFigures]


def minutes(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds / 60:.1f} min"


def comparison(day: Day, plans: Mapping[str, Judged]) -> Table:
    """A column for each plan."""
    columns = [
        (
            name,
            f"{schedule.cost:,.0f}",
            span(schedule.lateness)
            if schedule.lateness >= 1
            else f"{schedule.lateness:g} s"
            if schedule.lateness
            else "none",
            *map(minutes, (key.truck_mean, key.truck_95th, key.truck_longest, key.least_margin)),
            day.clock.brief(schedule.makespan),
            f"{key.lifts:,}",
            f"{key.direct_share:.0%}",
            f"{sum(crane.metres for crane in key.cranes) / 1000:,.1f} km",
            f"{sum(crane.busy_share for crane in key.cranes) / len(key.cranes):.0%}",
        )
        for name, (schedule, key) in plans.items()
    ]
    trucks = ("Truck time, mean", "Truck time, 95th percentile", "Truck time, longest")
    labels = (
        "",
        "Cost",
        "Lateness",
        *trucks,
        "Least train margin",
        "Last move ends",
        "Lifts",
        "Direct",
        "Gantry travel",
        "Cranes busy",
    )
    rows = list(zip(labels, *columns, strict=True))
    return [row for row in rows if set(row[1:]) != {"-"}]


def train_table(day: Day, key: DayFigures, by_rule: DayFigures | None) -> Table:
    def at(time: float | None) -> str:
        return "-" if time is None else day.clock.brief(time)

    rows: Table = [("Train", "There", "Done", "Departure", "Margin", *(["By the rule"] if by_rule else []))]
    for index, train in enumerate(key.trains):
        other = [minutes(by_rule.trains[index].margin)] if by_rule else []
        rows.append((train.name, at(train.there), at(train.done), at(train.departure), minutes(train.margin), *other))
    return rows


def crane_table(key: DayFigures) -> Table:
    rows = (
        (c.crane, f"{c.moves:,}", f"{c.metres:,}", f"{c.loaded_metres:,}", f"{c.busy_share:.0%}") for c in key.cranes
    )
    return [("Crane", "Moves", "Metres", "Loaded", "Busy"), *rows]


def hour_table(day: Day, key: DayFigures) -> Table:
    """Each crane's busy share and metres."""
    rows: Table = [("From", *(f"Crane {crane.crane}" for crane in key.cranes))]
    for hour in range(len(key.cranes[0].busy_by_hour)):
        cells = (f"{crane.busy_by_hour[hour]:.0%}, {crane.metres_by_hour[hour]:,} m" for crane in key.cranes)
        rows.append((day.clock.brief(3600 * hour), *cells))
    return rows


def truck_table(day: Day, key: DayFigures) -> Table:
    rows: Table = [("Arrives", "Container", "The truck", "Stands at", "Crane", "Served", "Takes")]
    for v in key.trucks:
        arrives = "when called" if v.arrival is None else day.clock.brief(v.arrival)
        late = ", late" if v.late else ""
        rows.append(
            (
                arrives,
                v.container,
                "brings it" if v.brings else "fetches it",
                f"{v.x} m",
                v.crane,
                day.clock.brief(v.end),
                minutes(v.time) + late,
            )
        )
    return rows
