"""A simulation as tables, which the page and the command's summary share. Each first row is the header."""

from collections.abc import Sequence
from dataclasses import asdict
from statistics import fmean

from railgpu.model.days.day import Day
from railgpu.model.days.noise import Noise
from railgpu.simulation.results import Outlook, TrainChances
from railgpu.support.text import counted

Table = list[tuple[object, ...]]
MOST_DELAYS_SHOWN = 12


def title_of(outlook: Outlook) -> str:
    return f"{outlook.method}, {counted(outlook.cranes, 'crane')}"


def assumptions(noise: Noise) -> list[tuple[str, str]]:
    """Each is a label and a sentence."""
    delays = sorted(noise.train_delays)
    drawn_from = ", ".join(f"{delay / 60:.3g}" for delay in delays)
    if len(delays) > MOST_DELAYS_SHOWN:
        drawn_from = f"{len(delays):,} values from {delays[0] / 60:.0f} to {delays[-1] / 60:.0f}"
    return [
        ("Trucks", f"come up to {noise.truck / 60:.3g} min early or late, or at any time in their slot"),
        ("Handling", f"is off by up to {noise.handling:.0%}"),
        ("Trains", f"are late by one of {drawn_from} min"),
        ("Cranes", f"break down {noise.breakdowns:g} times in 24 h each, for {noise.repair / 60:.0f} min on average"),
    ]


def overview(outlooks: Sequence[Outlook]) -> Table:
    header = (
        "Method",
        "Cranes",
        "Truck min",
        "95% interval",
        "95th percentile",
        "Trains on time",
        "Left behind",
        "Digs",
    )
    rows: Table = [header]
    for each in outlooks:
        trucks = each.truck_minutes
        rows.append(
            (
                each.method,
                each.cranes,
                _figure(trucks.mean, 2),
                "-" if trucks.low is None else f"{trucks.low:.2f} to {trucks.high:.2f}",
                _figure(trucks.p95, 1),
                _percent(fmean(train.on_time for train in each.trains)) if each.trains else "-",
                _figure(each.left_behind, 1),
                _figure(each.digs, 0),
            )
        )
    return rows


def train_table(day: Day, outlooks: Sequence[Outlook]) -> Table:
    """Each train has a line for each method and number of cranes."""
    departures = {train.name: train.departure for train in day.trains}
    rows: Table = [
        ("Train", "Departure", "Method", "Cranes", "On time", "Came too late", "Held", "Margin min", "Left behind")
    ]
    for chances in zip(*(each.trains for each in outlooks), strict=True):
        departure = departures[chances[0].name]
        head = (chances[0].name, "-" if departure is None else day.clock.brief(departure))
        for each, train in zip(outlooks, chances, strict=True):
            shares = map(_percent, (train.on_time, train.came_too_late, train.held))
            rows.append((*head, each.method, each.cranes, *shares, _margins(train), _figure(train.left_behind, 1)))
            head = ("", "")
    return rows


def flat_table(outlooks: Sequence[Outlook]) -> Table:
    """For a spreadsheet: a row for each method, number of cranes and train, with plain numbers."""
    rows = []
    for each in outlooks:
        trucks = {f"truck_minutes_{name}": value for name, value in asdict(each.truck_minutes).items()}
        own = {"method": each.method, "cranes": each.cranes, **trucks, "digs": each.digs}
        for train in each.trains or (None,):
            chances = asdict(train) if train else {}
            rows.append(own | {"train" if name == "name" else name: value for name, value in chances.items()})
    return [tuple(rows[0]), *(tuple(map(_rounded, row.values())) for row in rows)]


def _rounded(value: object) -> object:
    return round(value, 3) if isinstance(value, float) else value


def _margins(train: TrainChances) -> str:
    if train.margin_p10 is None or train.margin_p50 is None or train.margin_p90 is None:
        return "-"
    return f"{round(train.margin_p50)} ({round(train.margin_p10)} to {round(train.margin_p90)})"


def _percent(share: float) -> str:
    """Only all is 100%, and only none is 0%."""
    return f"{min(max(share, 0.01), 0.99) if 0 < share < 1 else share:.0%}"


def _figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"
