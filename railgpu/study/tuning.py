"""`tune`: the paper's study of α, T and π (§5.1 to §5.3), as a batch."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from railgpu.batches.batch import BatchResult, Inputs, run_batch, seeds_of
from railgpu.batches.folder import Folder
from railgpu.batches.results import Result
from railgpu.batches.runner import BatchProgress
from railgpu.batches.statistics import solved_by_instance
from railgpu.errors import InputError
from railgpu.formats.reading import AnySchedule
from railgpu.formats.tables.writing import csv_lines
from railgpu.model.objective import Objective, relative_deviations
from railgpu.solver.options import Options
from railgpu.study.paper_sets import tuning_set
from railgpu.study.records import Effect, Observation
from railgpu.support.extras import require_extra
from railgpu.support.files import AnyPath

ALPHAS = (0.2, 0.4, 0.6, 0.8)
TEMPERATURES = (1, 5, 10, 20, 40, 80, 160)
COOLINGS = (0.9999, 0.99999, 0.999999, 0.9999999)
FACTORS = ("alpha", "temperature", "cooling")


@dataclass(frozen=True)
class Tuning:
    """The folder also holds these as rpd.csv, anova.csv and means.png."""

    batch: BatchResult
    observations: list[Observation]
    means: dict[str, dict[float, float]]  # the mean RPD, by factor and level
    anova: list[Effect]

    @property
    def best(self) -> dict[str, float]:
        """Each factor's level with the least mean RPD, as the paper chooses them."""
        return {factor: min(levels, key=levels.__getitem__) for factor, levels in self.means.items() if levels}


def tune(
    inputs: Inputs | None,
    output: AnyPath,
    *,
    method: str = "sa",
    alphas: Sequence[float] = ALPHAS,
    temperatures: Sequence[float] = TEMPERATURES,
    coolings: Sequence[float] = COOLINGS,
    seeds: int | Iterable[int] = (0,),
    terminal: AnyPath | None = None,
    start_from: AnySchedule | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[BatchProgress], object] | None = None,
    **options: Any,
) -> Tuning:
    """Run `sa` or `psa` with every combination of the levels, in a batch folder that resumes. Takes `solve`'s options.

    With no `inputs` it uses the paper's tuning set, and with no limit the paper's time limit. `alpha`, `temperature`,
    `cooling` and `seed` each give one level, in place of the list.
    """
    with require_extra("study", "the analysis of variance"):
        from railgpu.study.anova import analyse
    from railgpu.study.plots import mean_plots

    if options.get("time_limit") is None and options.get("iterations") is None:
        options["time_limit"] = "paper"
    listed = {"alpha": alphas, "temperature": temperatures, "cooling": coolings, "seed": seeds_of(seeds)}
    levels = [values if options.get(name) is None else [options[name]] for name, values in listed.items()]
    grid = (dict(zip(listed, point, strict=True)) for point in dict.fromkeys(product(*levels)))
    variants = [Options.of(options | point | {"method": method}) for point in grid]
    if not variants:
        raise InputError("the grid is empty; give at least one level of each parameter, and one seed")
    done = run_batch(
        inputs or tuning_set(),
        output,
        variants,
        terminal=terminal,
        start_from=start_from,
        scheduler=scheduler,
        on_progress=on_progress,
    )
    observations = observations_of(done.results)
    tuning = Tuning(
        done, observations, {factor: _means(observations, factor) for factor in FACTORS}, analyse(observations)
    )
    folder = Folder(Path(output))
    folder.write("rpd.csv", csv_lines([Observation._fields, *observations]))
    folder.write("anova.csv", csv_lines([Effect._fields, *tuning.anova]))
    folder.write("means.png", mean_plots(tuning.means, method))
    return tuning


def observations_of(results: Iterable[Result]) -> list[Observation]:
    return [
        Observation(run.source, run.alpha or 0, run.temperature or 0, run.cooling or 0, run.seed, rpd)
        for runs in solved_by_instance(results)
        for run, rpd in zip(runs, relative_deviations([Objective.of(run) for run in runs]), strict=True)
    ]


def _means(observations: list[Observation], factor: str) -> dict[float, float]:
    by_level = defaultdict(list)
    for observation in observations:
        by_level[getattr(observation, factor)].append(observation.rpd)
    return {level: fmean(values) for level, values in sorted(by_level.items())}
