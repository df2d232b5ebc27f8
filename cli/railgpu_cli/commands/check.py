"""`railgpu check`."""

from pathlib import Path
from typing import Annotated

import typer

import railgpu
from railgpu.text import counted
from railgpu_cli import console, options
from railgpu_cli.summary import size_of


def check(
    instance: Annotated[Path, typer.Argument(help="The instance file.")],
    schedule: Annotated[Path | None, typer.Argument(help="A schedule for it, from any source.")] = None,
    cranes: options.Cranes = None,
) -> None:
    """Validate an instance, or a schedule against it. Exits with 1 if a rule is broken."""
    problem = railgpu.read(instance).with_cranes(cranes)
    if schedule is None:
        console.show(f"{instance} is a valid instance: {size_of(problem)}.")
        return
    plan = railgpu.read_schedule(schedule)
    if violations := railgpu.check(problem, plan):
        for violation in violations:
            console.show(str(violation))
        console.show(f"{schedule} is not valid: {counted(len(violations), 'broken rule')}.")
        raise typer.Exit(console.FOUND_FAULTS)
    makespan, lateness = console.duration(plan.makespan), console.duration(plan.lateness)
    console.show(f"{schedule} is a valid schedule: makespan {makespan}, lateness {lateness}.")
