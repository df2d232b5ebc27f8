"""`batch`: solve sets of instances, unattended and resumably."""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from railgpu.batches import budget
from railgpu.batches.folder import REPORT, Folder
from railgpu.batches.local import LocalPool
from railgpu.batches.planning import PlannedRun, plan_runs, reopen_outgrown
from railgpu.batches.report import report_page
from railgpu.batches.results import Result
from railgpu.batches.runner import BatchProgress, Runner
from railgpu.batches.sources import FileSource, find_sources
from railgpu.batches.statistics import Summary, summarise
from railgpu.batches.tasks import Pool
from railgpu.errors import InputError
from railgpu.formats.reading import AnySchedule, as_schedule
from railgpu.methods import algorithm_for, method_named
from railgpu.model.limits import MAX_SECONDS
from railgpu.model.scenario import Scenario
from railgpu.solver.options import Options
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.files import AnyPath, require_distinct
from railgpu.support.machine import usable_cores
from railgpu.support.text import counted
from railgpu.support.values import plain

log = logging.getLogger("railgpu")

MOST_RUNS = 2_000_000
MOST_SEEDS = 100_000
HANG_SECONDS = 60

Inputs = AnyPath | Scenario | Iterable[AnyPath | Scenario]


@dataclass(frozen=True)
class BatchResult:
    """The rows of results.csv, and the statistics of report.html."""

    folder: Path
    results: tuple[Result, ...]
    summary: Summary

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if result.status == "failed"]


def batch(
    inputs: Inputs,
    output: AnyPath,
    *,
    seeds: int | Iterable[int] | None = None,
    methods: Iterable[str] | None = None,
    total_time: float | str | timedelta | None = None,
    until: str | datetime | None = None,
    terminal: AnyPath | None = None,
    start_from: AnySchedule | None = None,
    scheduler: str | None = None,
    hang_timeout: float = HANG_SECONDS,
    on_progress: Callable[[BatchProgress], object] | None = None,
    **options: Any,
) -> BatchResult:
    """Solve each instance with each method, seed and number of cranes, into the folder `output`.

    It takes `solve`'s options, of which `cranes` may be a list. Calling it again finishes what is missing. Ctrl-C
    raises `KeyboardInterrupt`, with every finished run on disk.

    Args:
        inputs: Instances, or paths of instance files, folders and JSON Lines sets.
        seeds: A list, or a count of seeds from `seed` on.
        total_time: Such as "8h", or seconds, to share out among the runs by size.
        until: The same, by when to be done, such as "06:00".
        terminal: The terminal file for the load lists.
        scheduler: The address of a Dask scheduler, whose workers then do the solving.
        hang_timeout: A run that gives no sign of life for so many seconds is ended and tried again.
    """
    return run_batch(
        inputs,
        output,
        variants_of(options, methods, seeds),
        seconds=budget.total_seconds(total_time, until, datetime.now()),
        terminal=terminal,
        start_from=start_from,
        scheduler=scheduler,
        hang_timeout=hang_timeout,
        on_progress=on_progress,
    )


def variants_of(
    options: dict[str, Any], methods: Iterable[str] | None, seeds: int | Iterable[int] | None
) -> list[Options]:
    """α, T and π go to those of the methods that take them."""
    counts = crane_counts(options.get("cranes"))
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods or [options.get("method", "anneal")]))
    taken = {parameter for name in names for parameter in method_named(name).parameters}
    variants = []
    for count, name in product(counts, names):
        others = taken - method_named(name).parameters.keys()
        own = {option: value for option, value in options.items() if option not in others}
        variants.append(Options.of(own | {"method": name, "cranes": count}))
    listed = seeds_of(seeds, variants[0].seed)
    if not listed:
        raise InputError("seeds: the list is empty; give at least one")
    return [replace(variant, seed=seed) for variant in variants for seed in listed]


def crane_counts(cranes: Iterable[int] | int | None) -> list[Any]:
    """Return one number or several as a list without repeats. `Options` checks each of them."""
    given = plain(cranes)
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    counts = list(dict.fromkeys(given))
    if not counts:
        raise InputError("cranes: the list is empty; give at least one number")
    return counts


def seeds_of(seeds: int | Iterable[int] | None, first: int = 0) -> list[int]:
    """One number is a count of seeds from `first`."""
    given = plain(1 if seeds is None else seeds)
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(dict.fromkeys(given))
    require_whole("seeds", given, 1, MOST_SEEDS)
    return list(range(first, first + given))


def run_batch(
    inputs: Inputs,
    output: AnyPath,
    variants: Sequence[Options],
    *,
    seconds: float | None = None,
    terminal: AnyPath | None = None,
    start_from: AnySchedule | None = None,
    scheduler: str | None = None,
    hang_timeout: float = HANG_SECONDS,
    on_progress: Callable[[BatchProgress], object] | None = None,
) -> BatchResult:
    """`batch`, for any list of options."""
    deadline = None if seconds is None else time.monotonic() + seconds
    require_between("hang timeout", hang_timeout, 1, MAX_SECONDS)
    if deadline and variants[0].time_limit is not None:
        raise InputError("time limit: the runs share the total time; give one or the other")
    for name in {variant.method for variant in variants} if scheduler is None else ():
        algorithm_for(name, "instance")  # a missing extra should not cost the night
    folder = Folder(Path(output))
    listed = [inputs] if isinstance(inputs, str | PathLike | Scenario) else inputs
    sources = list(find_sources(listed, Path(terminal) if terminal else None, folder.path))
    if not 0 < len(sources) * len(variants) <= MOST_RUNS:
        raise InputError(
            f"there are {counted(len(sources) * len(variants), 'run')}; give instances for 1 to {MOST_RUNS:,}"
        )
    require_distinct(folder.own_files(), [source.path for source in sources if isinstance(source, FileSource)])
    start = None if start_from is None else as_schedule(start_from, None, "start_from")
    with folder.locked():
        runs = list(plan_runs(sources, variants, folder, deadline is not None, start))
        per_container = seconds and reopen_outgrown(runs, seconds, variants[0].workers or usable_cores())
        if pending := _announce(runs):
            with closing(_pool(variants, runs, pending, scheduler, hang_timeout)) as pool:
                folder.begin(run.result for run in runs if not run.is_pending)
                Runner(runs, folder, deadline, per_container, start, on_progress).run(pool)
        results = tuple(run.result for run in runs)
        summary = summarise(results)
        folder.write_results(results)
        folder.write(REPORT, report_page(results, summary))
    return BatchResult(folder.path, results, summary)


def _announce(runs: list[PlannedRun]) -> int:
    """Say what there is to do, and return how many runs that is. Bad files are named now, while someone is watching."""
    for error in dict.fromkeys(run.result.error for run in runs if run.result.error):
        log.warning("%s", error)
    if outgrown := sum(run.is_outgrown for run in runs):
        log.info("%s had much less time than there is now, and will be solved again.", counted(outgrown, "run"))
    pending = sum(run.is_pending for run in runs)
    finished = sum(run.result.status == "ok" for run in runs) - outgrown
    log.info("%s: %s finished before, %s to do.", counted(len(runs), "run"), f"{finished:,}", f"{pending:,}")
    return pending


def _pool(
    variants: Sequence[Options], runs: list[PlannedRun], pending: int, scheduler: str | None, hang_seconds: float
) -> Pool:
    if scheduler is None:
        algorithms = {algorithm_for(run.options.method, run.kind): run.options for run in runs if run.is_pending}
        return LocalPool(variants[0], algorithms, pending, hang_seconds)
    from railgpu.batches.cluster import ClusterPool

    return ClusterPool(scheduler, hang_seconds)
