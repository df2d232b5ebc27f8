"""The figures of days with a real yard. Give names to run only those."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any

import railgpu
from bench.common import SUITES, markdown, read_suite
from bench.targets import command

WEEK = {"cranes": 4, "tracks": 6, "trains": 139, "containers": 10_000, "stock": 2000}
FRESH = (
    {"cranes": 2, "tracks": 3, "trains": 3, "containers": 200, "stock": 150},
    {"cranes": 3, "tracks": 4, "trains": 4, "containers": 280, "stock": 400},
    {"cranes": 2, "tracks": 3, "trains": 9, "containers": 620, "stock": 200},
    {"cranes": 3, "tracks": 4, "trains": 12, "containers": 880, "stock": 120},
)


def _beside_the_rule(day: Any, reference: float) -> tuple[object, ...]:
    """Return a row for the day. Its costs are multiples of the reference."""
    plans: list[Any] = [railgpu.solve(day, time_limit=limit) for limit in (10, 1)]
    plans.append(railgpu.solve(day, method="rule"))
    own, _, by_rule = (railgpu.figures(day, plan) for plan in plans)
    return (
        day.size_in_words,
        *(f"{plan.cost / reference:.2f}" for plan in plans),
        f"{own.truck_mean / 60:.1f} / {by_rule.truck_mean / 60:.1f}",
        f"{own.digs} / {by_rule.digs}",
        f"{plans[0].lateness:g} / {own.terms['reserve']:g}",
    )


def _print_table(rows: list[Any]) -> None:
    header = ("Day", "10 s", "1 s", "Rule", "Mean truck time (min)", "Digs", "Late / in a reserve (s)")
    print(markdown(header, rows), f"Mean at 10 s: {fmean(float(row[1]) for row in rows):.2f}", flush=True)


def suite() -> None:
    """Compare with the cost that the suite gives for the same day with no stock, stacks or visits."""
    file = SUITES / "yards.jsonl"
    unlimited = [json.loads(line)["unlimited"]["cost"] for line in file.read_text("utf-8").splitlines()]
    _print_table(
        [_beside_the_rule(case.instance, cost) for case, cost in zip(read_suite(file), unlimited, strict=True)]
    )


def fresh() -> None:
    """The same on generated days, each against its own plan of 3 s with no yard."""
    days = [railgpu.generate_day(**shape, seed=101 + number) for number, shape in enumerate(FRESH)]  # type: ignore[arg-type]
    costs: list[Any] = [railgpu.solve(_without_yard(day), time_limit=3) for day in days]
    _print_table([_beside_the_rule(day, plan.cost) for day, plan in zip(days, costs, strict=True)])


def _without_yard(day: railgpu.Day) -> railgpu.Day:
    def plain(place: railgpu.Place) -> railgpu.Place:
        return place.replace(bay=None, tier=None, leaves=None, truck=None)

    units = [
        unit.replace(origin=plain(unit.origin), target=plain(unit.target), kind=None, handling=day.handling_of(unit))
        for unit in day.units
        if unit.target.at != "stay"
    ]
    return day.replace(storage={name: row.y for name, row in day.yard.rows.items()}, kinds={}, containers=units)


def week() -> None:
    railgpu.generate_day(**WEEK).write("week.json")  # type: ignore[arg-type]
    finished = command("solve", "week.json", "--time-limit", 60, "-o", "plan.json")
    plan: Any = railgpu.read_schedule("plan.json")
    print(f"60 s: cost {plan.cost:,.0f}, lateness {plan.lateness}, {finished.megabytes:.0f} MB", flush=True)


def days_in_a_row(count: int, folder: Path, shape: dict[str, Any], **options: Any) -> Iterator[railgpu.DayFigures]:
    """Solve generated days, each of which reads the last one's closing stock, and has no places of its own."""
    stock = folder / "stock.csv"
    closing = None
    for number in range(1, count + 1):
        day: Any = railgpu.generate_day(**shape, seed=number, number=number, opening=closing)
        if closing is not None:
            fields = day.to_dict()
            fields["containers"] = [
                {key: value for key, value in unit.items() if key != "kind"} | {"from": {"at": "storage"}}
                if unit["from"]["at"] == "storage"
                else unit
                for unit in fields["containers"]
                if unit["to"]["at"] != "stay"
            ]
            (folder / "day.json").write_text(json.dumps(fields), "utf-8")
            day = railgpu.read(folder / "day.json", stock=stock)
        plan = railgpu.solve(day, **options)
        closing = railgpu.closing_stock(day, plan, stock)
        yield railgpu.figures(day, plan)


def seven_days() -> None:
    days = list(days_in_a_row(7, Path(), {"stock": 300}, time_limit=3))
    print("Digs:", [key.digs for key in days], "Fullest:", [f"{key.fullest.share:.0%}" for key in days if key.fullest])


def growth_of_the_rule() -> None:
    """Days of one terminal that last longer and longer, with and without a yard. Each time is the least of three."""
    for stock in (None, 200):
        for containers in (1000, 10_000):
            day = railgpu.generate_day(cranes=4, tracks=6, trains=containers // 72, containers=containers, stock=stock)
            print(f"{day.size_in_words}: {min(_seconds_of_the_rule(day) for _ in range(3)):.2f} s", flush=True)


def _seconds_of_the_rule(day: railgpu.Day) -> float:
    began = time.perf_counter()
    railgpu.solve(day, method="rule")
    return time.perf_counter() - began


if __name__ == "__main__":
    measurements = {each.__name__: each for each in (week, suite, fresh, seven_days, growth_of_the_rule)}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or measurements:
            measurements[name]()
        os.chdir(Path(folder).parent)
