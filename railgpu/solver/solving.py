"""`solve`: from an instance, through a method on a back end, to a checked schedule."""

import logging
from collections.abc import Iterable
from functools import partial
from typing import Any

from railgpu.checking.rules import check, require_valid
from railgpu.errors import InputError
from railgpu.model.instance import Instance
from railgpu.model.schedule import Schedule
from railgpu.search.progress import OnProgress
from railgpu.solver.engine import find_schedule
from railgpu.solver.options import Options

log = logging.getLogger("railgpu")


def solve(
    instance: Instance,
    *,
    method: str = "anneal",
    chains: int | None = None,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    seed: int = 0,
    backend: str = "auto",
    workers: int | None = None,
    device: int | None = None,
    start_from: Schedule | None = None,
    cranes: int | None = None,
    alpha: float | None = None,
    temperature: float | None = None,
    cooling: float | None = None,
    on_progress: OnProgress | None = None,
) -> Schedule:
    """Find a schedule with the least lateness, and then the least makespan. It has passed `check`.

    The moves depend only on the instance, `method`, `chains`, `seed`, `start_from` and the number of iterations, so
    `iterations=schedule.run.iterations` replays any run. Ctrl-C returns the best schedule so far.

    Args:
        method: "anneal", "sa", "psa", "grasp", "dabc" or "exact".
        chains: By default as many as suit the machine; with `iterations`, a fixed number.
        time_limit: Seconds of solving, without start-up and compiling; or the paper's rule: "paper", "paper/10".
        iterations: Steps per chain. With neither limit: until optimal or stalled, and 10 s at most.
        backend: "auto", "cuda", "threads" or "processes".
        workers: CPU threads or processes; by default the cores that this process may use.
        device: The number of the GPU to use.
        start_from: A schedule to improve. The result is never worse than a valid one.
        cranes: Solve `instance.with_cranes(cranes)` instead.
        alpha, temperature, cooling: The paper's α, T (seconds) and π, for "sa" and "psa".
        on_progress: Called with a `Progress` for each better schedule, and about ten times a second.
    """
    settings = Options(
        method=method,
        chains=chains,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        backend=backend,
        workers=workers,
        device=device,
        cranes=cranes,
        alpha=alpha,
        temperature=temperature,
        cooling=cooling,
    )
    if not isinstance(instance, Instance):
        raise InputError(f"instance: a {type(instance).__name__} is no Instance; use railgpu.read or railgpu.Instance")
    if not isinstance(start_from, Schedule | None):
        raise InputError(f"start_from: a {type(start_from).__name__} is no Schedule; use railgpu.read_schedule")
    return solve_with(instance, settings, start_from, on_progress)


def compare_cranes(instance: Instance, counts: Iterable[int], **options: Any) -> dict[int, Schedule]:
    """What each number of cranes achieves. Takes `solve`'s options, for each count; Ctrl-C skips the rest."""
    schedules = {}
    for count in counts:
        schedules[count] = schedule = solve(instance, cranes=count, **options)
        if schedule.was_interrupted:
            break
    return schedules


def solve_with(
    instance: Instance, settings: Options, start_from: Schedule | None = None, on_progress: OnProgress | None = None
) -> Schedule:
    """`solve`, with its options in one object."""
    instance = instance.with_cranes(settings.cranes)
    if start_from and (violations := check(instance, start_from)):
        log.warning("The schedule to start from is not valid here, so it is only a hint (%s).", violations[0])
    return find_schedule(instance.problem, settings, start_from, on_progress, partial(require_valid, instance))
