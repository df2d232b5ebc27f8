"""`railgpu solve`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import railgpu
from railgpu_cli import console, options
from railgpu_cli.progress import search_bar
from railgpu_cli.summary import summary


def solve(
    instance: Annotated[Path | None, typer.Argument(help="The instance file. Default: the bundled example.")] = None,
    chains: options.Chains = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    backend: options.Backend = "auto",
    workers: options.Workers = None,
    device: options.Device = None,
    method: options.Method = "anneal",
    start_from: Annotated[
        Path | None, typer.Option(metavar="SCHEDULE", help="Warm start. The result is never worse than a valid one.")
    ] = None,
    cranes: options.Cranes = None,
    output: options.Outputs = None,
    json: options.Json = False,
) -> None:
    """Find a schedule with the least lateness, then the least makespan."""
    from railgpu.formats import require_schedule_output
    from railgpu.formats.json_files import to_json
    from railgpu.solving.settings import DEFAULT_SECONDS, Settings

    settings = Settings(
        method=method,
        chains=chains,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        backend=backend,
        workers=workers,
        device=device,
        cranes=cranes,
    )
    if instance is None:
        console.tell("No instance was given, so this solves the bundled example.")
    problem = (railgpu.read(instance) if instance else railgpu.example()).with_cranes(cranes)
    start = railgpu.read_schedule(start_from) if start_from else None
    for path in output or []:
        require_schedule_output(path)
    options.require_distinct(output or [], instance)

    from railgpu.solving.solver import solve_with

    with search_bar(time_limit or (None if iterations else DEFAULT_SECONDS), iterations) as on_progress:
        schedule = solve_with(problem, settings, start, on_progress)
    command = ["railgpu", "solve", *([str(instance)] if instance else [])]
    for flag, value in (("--start-from", start_from), ("--cranes", cranes)):
        command += [flag, str(value)] if value else []
    try:
        for path in output or []:
            schedule.write(path)
    finally:  # a full disk must not cost the result
        if json:
            sys.stdout.write(to_json(schedule))
        else:
            console.show(summary(problem, schedule, command))
    if schedule.run and schedule.run.stopped_by == "interrupt":
        raise typer.Exit(console.INTERRUPTED)
