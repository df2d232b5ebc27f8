"""`railgpu check`."""

from pathlib import Path
from typing import Annotated

import typer

import railgpu
from railgpu.support.text import counted, duration
from railgpu_cli import console, options


def check(
    instance: options.Instance,
    schedule: Annotated[
        Path | None, typer.Argument(metavar="[SCHEDULE]", help="A schedule file from any source, or a work list.")
    ] = None,
    terminal: options.Terminal = None,
    cranes: options.Cranes = None,
) -> None:
    """Validate an instance, or a schedule against it. Exits with 1 if a rule is broken."""
    problem = railgpu.read(instance, terminal).with_cranes(cranes)
    if schedule is None:
        console.show(f"{instance} is a valid instance: {problem.size_in_words}.")
        return
    plan = railgpu.read_schedule(schedule, problem)
    if violations := railgpu.check(problem, plan):
        for violation in violations:
            console.show(str(violation))
        console.show(f"{schedule} is not valid: {counted(len(violations), 'broken rule')}.")
        raise typer.Exit(console.FOUND_FAULTS)
    makespan, lateness = duration(plan.makespan), duration(plan.lateness)
    console.show(f"{schedule} is a valid schedule: makespan {makespan}, lateness {lateness}.")
