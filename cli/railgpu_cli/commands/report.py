"""`railgpu report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import railgpu
from railgpu_cli import console, options


def report(
    instance: options.Instance,
    schedule: options.Schedule,
    output: Annotated[
        list[Path], Option("--output", "-o", metavar="FILE", help=".html, .png, .svg, .pdf, .xlsx or .csv. Repeatable.")
    ],
    terminal: options.Terminal = None,
    cranes: options.Cranes = None,
) -> None:
    """Draw a schedule, or write its work lists."""
    from railgpu.support.files import naming

    problem = railgpu.read(instance, terminal).with_cranes(cranes)
    plan = railgpu.read_schedule(schedule, problem)
    options.require_outputs(output, instance, schedule, terminal)
    for path in output:
        with naming(schedule):
            railgpu.report(problem, plan, path)
        console.tell(f"Wrote {path}.")
