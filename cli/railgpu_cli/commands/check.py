"""`railgpu check`."""

from pathlib import Path
from typing import Annotated

import typer

import railgpu
from railgpu.support.text import counted, decimal, duration
from railgpu_cli import console, options
from railgpu_cli.delivery import warn_of_delays

MOST_WARNINGS = 20


def check(
    instance: options.Instance,
    schedule: Annotated[
        Path | None, typer.Argument(metavar="[SCHEDULE]", help="A schedule file from any source, or a work list.")
    ] = None,
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    stock: options.Stock = None,
    cranes: options.Cranes = None,
    objective: options.Objective = None,
) -> None:
    """Validate an instance, or a schedule against it. Exits with 1 if a rule is broken."""
    from railgpu.checking.judging import warn_of_doubts

    problem = railgpu.Options(cranes=cranes, objective=objective).applied_to(
        railgpu.read(instance, terminal, encoding=encoding, stock=stock)
    )
    warn_of_doubts(problem)
    missed = railgpu.missed_times(problem)
    for time in missed[:MOST_WARNINGS]:
        console.tell(f"Warning: {time}.")
    if len(missed) > MOST_WARNINGS:
        console.tell(f"Warning: {len(missed) - MOST_WARNINGS:,} more times cannot be met.")
    if schedule is None:
        console.show(f"{instance} is a valid {problem.kind}: {problem.size_in_words}.")
        return
    plan = railgpu.read_schedule(schedule, problem, encoding=encoding)
    if violations := railgpu.check(problem, plan):
        for violation in violations:
            console.show(str(violation))
        console.show(f"{schedule} is not valid: {counted(len(violations), 'broken rule')}.")
        raise typer.Exit(console.FOUND_FAULTS)
    makespan = duration(plan.makespan)
    lateness = duration(plan.lateness)
    cost = f", cost {decimal(plan.cost)}" if isinstance(plan, railgpu.DaySchedule) else ""
    done = f", done at {problem.clock.show(plan.makespan)}" if problem.start else ""
    console.show(f"{schedule} is a valid schedule: makespan {makespan}, lateness {lateness}{cost}{done}.")
    warn_of_delays(problem, plan)
