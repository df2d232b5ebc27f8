"""`railgpu batch`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import railgpu
from railgpu_cli import console, options
from railgpu_cli.batch_progress import end_batch, watching_batch

MOST_LINES = 60  # of the instances' table; the report has them all


@options.with_search_options("cranes")
def batch(
    search: dict[str, Any],
    paths: Annotated[list[Path], Argument(metavar="PATH...", help="Instance files, folders, and JSON Lines sets.")],
    output: options.Folder,
    seeds: options.Seeds = None,
    methods: Annotated[str | None, Option(metavar="LIST", help="Several methods, as in anneal,sa.")] = None,
    until: Annotated[str | None, Option(metavar="TIME", help="Share out the time until then, as in 06:00.")] = None,
    total_time: Annotated[str | None, Option(metavar="DURATION", help="Share out so much time, as in 8h.")] = None,
    scheduler: options.Scheduler = None,
    hang_timeout: Annotated[
        float, Option(metavar="SECONDS", help="End and retry a run that gives no sign of life for so long.")
    ] = 60,
    terminal: options.Terminal = None,
    start_from: options.StartFrom = None,
    cranes: Annotated[
        str | None, Option(metavar="N", help="What if there were N cranes. A list, as in 2,3,4, solves with each.")
    ] = None,
) -> None:
    """Solve sets of instances, unattended. Exits with 1 if a run failed."""
    from railgpu.batches.report import instance_table, method_table

    with watching_batch() as on_progress:
        result = railgpu.batch(
            paths,
            output,
            seeds=options.seeds(seeds, search["seed"]),
            methods=options.words(methods) if methods else None,
            total_time=total_time,
            until=until,
            terminal=terminal,
            start_from=start_from,
            scheduler=scheduler,
            hang_timeout=hang_timeout,
            on_progress=on_progress,
            cranes=None if cranes is None else options.numbers("cranes", cranes, int),
            **search,
        )
    if 0 < len(result.summary.lines) <= MOST_LINES:
        console.show(console.table(instance_table(result.summary), left=2) + "\n")
    console.show(console.table(method_table(result.summary)))
    end_batch(result, "results.csv and report.html")
