"""`railgpu simulate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import railgpu
from railgpu.support import interrupts
from railgpu.support.text import counted
from railgpu_cli import console, options
from railgpu_cli.delivery import write_each
from railgpu_cli.progress import bar


@interrupts.deferred()
def simulate(
    day: Annotated[Path, Argument(metavar="DAY", help="A day, as one file or as a list.")],
    runs: Annotated[int, Option(metavar="N", help="So many times the day is played.")] = 20,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same results.")] = 0,
    methods: Annotated[str, Option(metavar="LIST", help="anneal, rule, or both.")] = "anneal,rule",
    cranes: Annotated[
        str | None, Option(metavar="LIST", help="Numbers of cranes to compare, as in 2,3. Default: the day's.")
    ] = None,
    noise: Annotated[
        Path | None, Option(metavar="FILE", help="What may go wrong. Default: the terminal file's [noise] table.")
    ] = None,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help=".html, .xlsx, .csv, .tsv or .json. Repeatable."),
    ] = None,
    json: options.Json = False,
    keep: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write each run's day as it really was, and what was done.")
    ] = None,
    terminal: options.Terminal = None,
    encoding: options.Encoding = None,
    stock: options.Stock = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Play a day out with late trucks, late trains and breakdowns. Exits with 1 if a run failed."""
    from railgpu.formats.noise import as_noise
    from railgpu.formats.reading import files_of, only_day
    from railgpu.simulation.simulation import require_simulation_output
    from railgpu.support.files import require_distinct

    loaded = only_day(railgpu.read(day, terminal, encoding=encoding, stock=stock), "a simulation")
    for path in output or []:
        require_simulation_output(path)
    require_distinct(output or [], [*files_of(day, terminal), noise, stock])
    with bar("Simulating") as update:
        result = railgpu.simulate(
            loaded,
            runs=runs,
            seed=seed,
            methods=options.words(methods.lower()),
            cranes=None if cranes is None else options.numbers("cranes", cranes, int),
            noise=as_noise(noise, day, terminal, encoding),
            keep=keep,
            workers=workers,
            scheduler=scheduler,
            on_progress=lambda now: update(now.done / now.total, f"{now.done:,} of {now.total:,} days"),
        )
    is_complete = write_each(output or [], result.write)
    if json:
        sys.stdout.write(result.to_json())
        sys.stdout.flush()
    else:
        console.show(_summary(result))
    for failure in result.failures:
        console.tell(f"Left out: {failure}.")
    if not is_complete:
        raise typer.Exit(console.BAD_INPUT)
    if interrupts.has_come():
        console.tell(f"Interrupted. These are the figures of {counted(result.runs, 'finished run')}.")
        raise typer.Exit(console.INTERRUPTED)
    if result.failures:
        raise typer.Exit(console.FOUND_FAULTS)


def _summary(result: "railgpu.Simulation") -> str:
    from railgpu.simulation import tables

    day = result.day
    head = [("Day", f"{day.name}: {day.size_in_words}"), ("Runs", f"{result.runs:,}, from seed {result.seed}")]
    parts = [
        console.table([*head, *tables.assumptions(result.noise)], left=2),
        console.table(tables.overview(result.outlooks)),
    ]
    if result.hindsight:
        parts[-1] += "\nHindsight knows all in advance, and is a floor."
    if day.trains:
        parts.append(console.table(tables.train_table(day, result.results), left=3))
        parts[-1] += "\nA margin is the median, with the 10th to the 90th percentile."
    return "\n\n".join(parts)
