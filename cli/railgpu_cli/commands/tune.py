"""`railgpu tune`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import railgpu
from railgpu.support.text import figure
from railgpu_cli import console, options
from railgpu_cli.batch_progress import end_batch, watching_batch


@options.with_search_options("cranes", "objective", "method", "alpha", "temperature", "cooling")
def tune(
    search: dict[str, Any],
    paths: Annotated[
        list[Path] | None, Argument(metavar="[PATH]...", help="As for batch. Default: the paper's tuning set.")
    ] = None,
    output: options.Folder = Path("tuning"),
    method: Annotated[str, Option(metavar="NAME", help="sa or psa.")] = "sa",
    alphas: Annotated[str, Option("--alphas", "--alpha", metavar="LIST", help="Levels of α.")] = "0.2,0.4,0.6,0.8",
    temperatures: Annotated[
        str, Option("--temperatures", "--temperature", metavar="LIST", help="Levels of T.")
    ] = "1,5,10,20,40,80,160",
    coolings: Annotated[
        str, Option("--coolings", "--cooling", metavar="LIST", help="Levels of π.")
    ] = "0.9999,0.99999,0.999999,0.9999999",
    seeds: options.Seeds = None,
    scheduler: options.Scheduler = None,
    terminal: options.Terminal = None,
) -> None:
    """The paper's study of α, T and π. With no limit, each run gets the paper's time: try --time-limit paper/100."""
    with watching_batch() as on_progress:
        tuning = railgpu.tune(
            paths,
            output,
            method=method,
            alphas=options.numbers("alphas", alphas, float),
            temperatures=options.numbers("temperatures", temperatures, float),
            coolings=options.numbers("coolings", coolings, float),
            seeds=options.seeds(seeds, search.pop("seed")),
            terminal=terminal,
            scheduler=scheduler,
            on_progress=on_progress,
            **search,
        )
    means = [
        (factor, f"{level:.10g}", figure(rpd), "best" if level == tuning.best[factor] else "")
        for factor, levels in tuning.means.items()
        for level, rpd in levels.items()
    ]
    console.show(console.table([("Parameter", "Level", "Mean RPD %", ""), *means]))
    effects = [(*e[:2], *map(figure, e[2:5]), "-" if e.p is None else f"{e.p:.3f}") for e in tuning.anova]
    if effects:
        console.show("\n" + console.table([("Source", "DF", "SS", "MS", "F", "P"), *effects]))
    end_batch(tuning.batch, "rpd.csv, anova.csv and means.png")
