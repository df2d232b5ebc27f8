"""What the scripts share."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import railgpu
from railgpu.formats.json_files import instance_from
from railgpu.model.scenario import Scenario

SUITES = Path(__file__).with_name("suites")


class Case(NamedTuple):
    instance: Scenario
    best: float
    lateness: float

    @property
    def target(self) -> railgpu.Objective:
        return railgpu.Objective(self.lateness, self.best)


def read_suite(path: Path, match: str = "", every: int = 1) -> list[Case]:
    """Lines of `{"instance": …, "best": makespan or cost, "lateness": …}`."""
    rows = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    chosen = [row for row in rows if match in row["instance"]["name"]][::every]
    return [Case(instance_from(row["instance"], ""), row["best"], row.get("lateness", 0)) for row in chosen]


def solve_until(instance: Scenario, target: railgpu.Objective, **options: Any) -> railgpu.Schedule:
    """End the run once it is this good. The search itself never learns the value."""
    with railgpu.Solver(**options) as solver:

        def on_progress(progress: railgpu.Progress) -> None:
            if railgpu.Objective.of(progress) <= target:
                solver.cancel()

        return solver.solve(instance, on_progress=on_progress)


def run_of(schedule: railgpu.Schedule) -> railgpu.Run:
    assert schedule.run is not None
    return schedule.run


def markdown(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    return "".join(markdown_row(line) + "\n" for line in [header, ["---"] * len(header), *rows])


def markdown_row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"
