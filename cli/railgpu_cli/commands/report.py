"""`railgpu report`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import railgpu
from railgpu_cli import console, options
from railgpu_cli.delivery import write_each


def report(
    instance: options.Instance,
    schedule: options.Schedule,
    output: Annotated[
        list[Path], Option("--output", "-o", metavar="FILE", help=".html, .png, .svg, .pdf, .xlsx or .csv. Repeatable.")
    ],
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    stock: options.Stock = None,
    cranes: options.Cranes = None,
    objective: options.Objective = None,
) -> None:
    """Draw a schedule, or write its work lists."""
    from railgpu.support.faults import naming

    problem = railgpu.Options(cranes=cranes, objective=objective).applied_to(
        railgpu.read(instance, terminal, encoding=encoding, stock=stock)
    )
    plan = railgpu.read_schedule(schedule, problem, encoding=encoding)
    options.require_outputs(output, instance, terminal, schedule, stock)

    def write(path: Path) -> None:
        with naming(schedule):
            railgpu.report(problem, plan, path)
        console.tell(f"Wrote {path}.")

    if not write_each(output, write):
        raise Exit(console.BAD_INPUT)
