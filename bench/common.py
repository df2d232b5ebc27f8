"""What the scripts share."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import railgpu
from railgpu.search.progress import OnProgress


class Case(NamedTuple):
    instance: railgpu.Instance
    best: float
    lateness: float


def read_suite(path: Path, match: str = "", every: int = 1) -> list[Case]:
    """Lines of `{"instance": …, "best": makespan, "lateness": …}`."""
    rows = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    chosen = [row for row in rows if match in row["instance"]["name"]][::every]
    return [Case(railgpu.Instance(**row["instance"]), row["best"], row.get("lateness", 0)) for row in chosen]


def stop_at(makespan: float, lateness: float = 0) -> OnProgress:
    """An `on_progress` that ends a run once it is this good. The solver itself never learns the value."""

    def on_progress(progress: railgpu.Progress) -> None:
        if (progress.lateness, progress.makespan) <= (lateness, makespan):
            raise KeyboardInterrupt

    return on_progress


def run_of(schedule: railgpu.Schedule) -> railgpu.Run:
    assert schedule.run is not None
    return schedule.run


def markdown(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    return "".join(markdown_row(line) + "\n" for line in [header, ["---"] * len(header), *rows])


def markdown_row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"
