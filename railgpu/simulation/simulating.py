"""`simulate`: shares the runs out among the workers, and gathers what they bring back."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import NamedTuple

from railgpu.batches.batch import HANG_SECONDS, crane_counts
from railgpu.batches.local import LocalPool
from railgpu.batches.runner import MOST_TRIES, POLL_SECONDS
from railgpu.batches.tasks import Outcome, Pool, Task
from railgpu.checking.judging import warn_of_doubts
from railgpu.errors import InputError
from railgpu.formats.noise import AnyNoise, as_noise
from railgpu.formats.reading import AnyInstance, only_day
from railgpu.methods.days.anneal import ANNEAL_DAY
from railgpu.methods.days.rule import RULE_ON_DAY
from railgpu.model.days.day import Day
from railgpu.simulation.results import outlook_of
from railgpu.simulation.runs import HINDSIGHT, METHODS, PlannedRun, RunResult
from railgpu.simulation.simulation import Simulation
from railgpu.solver.options import Options
from railgpu.support import interrupts
from railgpu.support.arguments import require_whole
from railgpu.support.faults import refusal
from railgpu.support.files import AnyPath, require_writable, unwritable
from railgpu.support.text import choose_from, counted
from railgpu.support.values import plain

MOST_RUNS = 10_000


class SimulationProgress(NamedTuple):
    """So many days have been played, of one for each run, method and number of cranes."""

    done: int
    total: int


@interrupts.deferred()
def simulate(
    day: AnyInstance,
    *,
    runs: int = 20,
    seed: int = 0,
    methods: Iterable[str] | str = METHODS,
    cranes: Iterable[int] | int | None = None,
    noise: AnyNoise | None = None,
    keep: AnyPath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[SimulationProgress], object] | None = None,
) -> Simulation:
    """Play the day out again and again, with trucks, trains and cranes that do not keep to their times.

    Each run draws what really happens, and plays that with each method and number of cranes. The results do not depend
    on the workers or the clock. Ctrl-C returns the runs that are finished.

    Args:
        methods: "anneal", "rule", or both.
        cranes: One number or several. By default the day's own.
        noise: A `Noise`, its fields, or a TOML or JSON file of them. By default the `[noise]` table of the day's
            terminal file if `day` is a file's name, or else the usual noise.
        keep: A folder, for each run's day as it really was and for what was done in it.
        scheduler: The address of a Dask scheduler, whose workers then play the runs.
        on_progress: Called about ten times a second.
    """
    runs = plain(runs)
    require_whole("runs", runs, 1, MOST_RUNS)
    options = Options(seed=seed, workers=workers, backend="threads")
    names = _methods(methods)
    booked = only_day(day, "a simulation")
    warn_of_doubts(booked)
    chosen_noise = as_noise(noise, day)
    days = [only_day(Options(cranes=count).applied_to(booked), "a simulation") for count in crane_counts(cranes)]
    folders = {} if keep is None else _folders(keep, days)
    planned = [
        PlannedRun(number, method, own, chosen_noise, options.seed, keeps=keep is not None)
        for number, own, method in product(range(1, runs + 1), days, names)
    ]
    finished: dict[int, RunResult] = {}  # These two go by the index in `planned`.
    errors: dict[int, str] = {}
    with closing(_pool(options, names, len(planned), scheduler)) as pool:
        for outcome in _outcomes(pool, planned, options, on_progress):
            if isinstance(result := outcome.value, RunResult):
                _keep(folders, planned[outcome.number], result)
                finished[outcome.number] = result._replace(played=None)
            else:
                errors[outcome.number] = outcome.error
    return _summed_up(booked, planned, finished, errors)


def _summed_up(
    booked: Day, planned: Sequence[PlannedRun], finished: dict[int, RunResult], errors: dict[int, str]
) -> Simulation:
    """The methods are compared on the same draws, so a run counts only if all have finished it."""
    failures: dict[int, str] = {}  # The first of each run.
    for index in sorted(errors):
        run = planned[index]
        where = f"run {run.number}, {run.method} with {counted(len(run.day.cranes), 'crane')}"
        failures.setdefault(run.number, f"{where}: {errors[index]}")
    unfinished = {run.number for index, run in enumerate(planned) if index not in finished}
    by_variant = defaultdict[tuple[str, int], list[RunResult]](list)
    for index, run in enumerate(planned):
        if run.number not in unfinished:
            by_variant[run.method, len(run.day.cranes)].append(finished[index])
    if not by_variant:
        interrupts.raise_if_come()
        raise InputError(failures[min(failures)])
    results = []
    hindsight = []
    for (method, cranes), found in by_variant.items():
        results.append(outlook_of(method, cranes, [result.figures for result in found]))
        if floors := [result.with_hindsight for result in found if result.with_hindsight]:
            hindsight.append(outlook_of(HINDSIGHT, cranes, floors))
    return Simulation(
        day=booked,
        noise=planned[0].noise,
        seed=planned[0].seed,
        runs=planned[-1].number - len(unfinished),
        results=tuple(results),
        hindsight=tuple(hindsight),
        failures=tuple(failures.values()),
        was_interrupted=len(unfinished) > len(failures),
    )


def _methods(methods: Iterable[str] | str) -> list[str]:
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    if not names:
        raise InputError("methods: the list is empty; give anneal, rule, or both")
    for name in names:
        if name not in METHODS:
            raise refusal("methods", name, f"cannot be simulated; {choose_from(str(name), METHODS)}")
    return names


def _folders(keep: AnyPath, days: Sequence[Day]) -> dict[int, Path]:
    """Make the folder for each number of cranes."""
    folders = {}
    for count in (len(day.cranes) for day in days):
        folders[count] = Path(keep, f"{count}-cranes" if len(days) > 1 else "")
        try:
            folders[count].mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            raise unwritable(folders[count], error) from None
        require_writable(folders[count] / "1.rule.day.json")
    return folders


def _keep(folders: dict[int, Path], run: PlannedRun, result: RunResult) -> None:
    if result.played:
        folder = folders[len(run.day.cranes)]
        result.played.day.write(folder / f"{run.number}.{run.method}.day.json")
        result.played.schedule.write(folder / f"{run.number}.{run.method}.schedule.json")


def _pool(options: Options, methods: Sequence[str], tasks: int, scheduler: str | None) -> Pool:
    if scheduler is not None:
        from railgpu.batches.cluster import ClusterPool

        return ClusterPool(scheduler, HANG_SECONDS)
    algorithm = ANNEAL_DAY if "anneal" in methods else RULE_ON_DAY
    with interrupts.at_once():
        return LocalPool(options, {algorithm: options}, tasks, HANG_SECONDS)


def _outcomes(
    pool: Pool,
    planned: Sequence[PlannedRun],
    options: Options,
    on_progress: Callable[[SimulationProgress], object] | None,
) -> Iterator[Outcome]:
    """Yield each one's last, until Ctrl-C. One whose worker has failed is tried again."""
    queue = deque(range(len(planned)))
    tries = Counter[int]()
    running = 0
    while (queue or running) and not interrupts.has_come():
        while queue and running < pool.size and pool.has_room(is_retry := tries[queue[0]] > 0):
            number = queue.popleft()
            pool.submit(Task(number, planned[number].day, options, None, instead=planned[number].play), is_retry)
            running += 1
        for outcome in pool.outcomes(POLL_SECONDS):
            running -= 1
            tries[outcome.number] += outcome.counts
            if outcome.may_pass and tries[outcome.number] < MOST_TRIES:
                queue.appendleft(outcome.number)
            else:
                yield outcome
        if on_progress:
            on_progress(SimulationProgress(len(planned) - len(queue) - running, len(planned)))
