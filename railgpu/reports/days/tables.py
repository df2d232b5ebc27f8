"""A day's key figures as tables, which the page and the command's summary share. Each first row is the header."""

from collections.abc import Mapping

from railgpu.checking.days.figures import DayFigures
from railgpu.model.day_schedule import DaySchedule
from railgpu.model.days.day import Day
from railgpu.model.days.parts import y_of
from railgpu.support.text import counted, printable, span

Table = list[tuple[object, ...]]
Judged = tuple[DaySchedule, DayFigures]


def minutes(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds / 60:.1f} min"


def lateness_in_words(schedule: DaySchedule) -> str:
    if schedule.lateness >= 1:
        return span(schedule.lateness)
    return f"{schedule.lateness:g} s" if schedule.lateness else "none"


def comparison(day: Day, plans: Mapping[str, Judged]) -> Table:
    """A column for each plan. A line that applies to none of them is left out."""
    columns = [_column(day, *judged) for judged in plans.values()]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    return [("", *plans), *(row for row in rows if set(row[1:]) != {"-"})]


def _column(day: Day, schedule: DaySchedule, key: DayFigures) -> dict[str, str]:
    return {
        "Cost": f"{schedule.cost:,.0f}",
        "Lateness": lateness_in_words(schedule),
        "Truck time, mean": minutes(key.truck_mean),
        "Truck time, 95th percentile": minutes(key.truck_95th),
        "Truck time, longest": minutes(key.truck_longest),
        "Least train margin": minutes(key.least_margin),
        "Last move ends": day.clock.brief(schedule.makespan),
        "Lifts": f"{key.lifts:,}",
        "Digs": f"{key.digs:,}" if key.digs or day.yard.rows else "-",
        "Direct": f"{key.direct_share:.0%}",
        "Gantry travel": f"{sum(crane.metres for crane in key.cranes) / 1000:,.1f} km",
        "Cranes busy": f"{sum(crane.busy_share for crane in key.cranes) / len(key.cranes):.0%}",
    }


def storage_notes(day: Day, key: DayFigures) -> list[tuple[str, str]]:
    """Each is a label and a sentence: on the fullest moment, on piles, and on the containers that are left behind."""
    notes = []
    if fill := key.fullest:
        holds = f"{counted(fill.containers, 'container')}, {fill.share:.0%} of its room"
        notes.append(("Yard", f"fullest at {day.clock.brief(fill.time)}, with {holds}"))
    if pile := key.tallest_pile:
        row = printable(pile.row)
        where = f"at {pile.x} m, at {day.clock.brief(pile.time)}"
        example = f"{row} = {{ y = {y_of(day.storage[pile.row]):g}, bays = 50, bay_length = 13, tiers = 3 }}"
        notes.append(
            ("Piles", f"row {row} has no limit of room, and its tallest pile would be {pile.height} high ({where})")
        )
        notes.append(("", f"to plan real stacks, give it bays under storage, as in {example}"))
    if key.left_behind:
        notes.append(("Left behind", f"{printable(', '.join(key.left_behind))} (too late for the cut-off)"))
    return notes


def train_table(day: Day, key: DayFigures, by_rule: DayFigures | None) -> Table:
    """With a reserve, it also has what is left of each train's margin beyond that."""

    def at(time: float | None) -> str:
        return "-" if time is None else day.clock.brief(time)

    columns: dict[str, list[str]] = {
        "Train": [train.name for train in key.trains],
        "There": [at(train.there) for train in key.trains],
        "Done": [at(train.done) for train in key.trains],
        "Departure": [at(train.departure) for train in key.trains],
        "Margin": [minutes(train.margin) for train in key.trains],
    }
    if day.reserve:
        beyond = (None if train.margin is None else train.margin - day.reserve for train in key.trains)
        columns["Beyond the reserve"] = list(map(minutes, beyond))
    if by_rule:
        columns["Margin by the rule" if day.reserve else "By the rule"] = [
            minutes(train.margin) for train in by_rule.trains
        ]
    return [tuple(columns), *zip(*columns.values(), strict=True)]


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
                " ".join(filter(None, (v.truck, "brings it" if v.brings else "fetches it"))),
                f"{v.x} m",
                v.crane,
                day.clock.brief(v.end),
                minutes(v.time) + late,
            )
        )
    return rows
