"""`solve`: from an instance, through a method on a back end, to a checked schedule."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from typing import Literal

from railgpu.backends.base import Shape
from railgpu.backends.compiling import compile_for_cpu
from railgpu.errors import BackendError, InputError
from railgpu.machine import usable_cores
from railgpu.methods import method_named
from railgpu.methods.bounds.prover import proving
from railgpu.methods.bounds.quick import quick_bound
from railgpu.model.instance import Instance
from railgpu.model.rules import check
from railgpu.model.schedule import Run, Schedule
from railgpu.solving.packing import Packed, pack
from railgpu.solving.plans import Solution
from railgpu.solving.progress import Progress
from railgpu.solving.schedules import checked_schedule, solution_of
from railgpu.solving.search import Clock, Limits, Search
from railgpu.solving.selection import Opened, open_chains
from railgpu.solving.settings import Settings
from railgpu.solving.setup import Setup
from railgpu.version import __version__

log = logging.getLogger("railgpu")

FINISHING_SECONDS_PER_JOB = 30e-6  # kept back from the time limit, to build and check the schedule

OnProgress = Callable[[Progress], object]


def solve(
    instance: Instance,
    *,
    method: str = "anneal",
    chains: int | None = None,
    time_limit: float | Literal["paper"] | None = None,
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
        time_limit: Seconds of solving, without start-up and compiling; or "paper" for the paper's rule.
        iterations: Steps per chain. With neither limit: until optimal or stalled, and 10 s at most.
        backend: "auto", "cuda", "threads" or "processes".
        workers: CPU threads or processes; by default the cores that this process may use.
        device: The number of the GPU to use.
        start_from: A schedule to improve. The result is never worse than a valid one.
        cranes: Solve `instance.with_cranes(cranes)` instead.
        alpha, temperature, cooling: The paper's α, T (seconds) and π, for "sa" and "psa".
        on_progress: Called with a `Progress` for each better schedule, and about ten times a second.
    """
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
        alpha=alpha,
        temperature=temperature,
        cooling=cooling,
    )
    if not isinstance(instance, Instance):
        raise InputError(f"instance: a {type(instance).__name__} is no Instance; use railgpu.read or railgpu.Instance")
    if not isinstance(start_from, Schedule | None):
        raise InputError(f"start_from: a {type(start_from).__name__} is no Schedule; use railgpu.read_schedule")
    return solve_with(instance, settings, start_from, on_progress)


def solve_with(
    instance: Instance, settings: Settings, start_from: Schedule | None = None, on_progress: OnProgress | None = None
) -> Schedule:
    """`solve`, with its options in one object."""
    instance = instance.with_cranes(settings.cranes)
    method = method_named(settings.method)
    run_method = method.load()
    compile_for_cpu(None)
    clock = Clock()
    packed = pack(instance.terminal)
    search = Search(packed, _limits(settings, instance), clock, on_progress)
    search.raise_bound(quick_bound(packed))
    start = _warm_start(instance, packed, start_from) if start_from else None
    with ExitStack() as stack:
        with clock.paused():
            opened = open_chains(stack, settings, packed.yard, Shape(method.program, settings.fixed_chains or 0))
        stack.enter_context(search.catching_interrupts())
        if start:
            search.offer(start)
        setup = Setup(opened.count, settings.seed, start, settings.parameters, settings.workers or usable_cores())
        try:
            with proving(search):
                run_method(search, opened.chains, setup)
        except BackendError as error:
            log.warning("The search ended early, with the best schedule so far: %s.", error)
            search.interrupt()
        search.is_over()
        schedule = checked_schedule(instance, packed, search.best, search.bound)
        return schedule.model_copy(update={"run": _run_record(search, settings, opened)})


def _run_record(search: Search, settings: Settings, opened: Opened) -> Run:
    return Run(
        method=settings.method,
        backend=opened.backend.name,
        hardware=opened.backend.description,
        chains=opened.count,
        iterations=search.iterations,
        seed=settings.seed,
        parameters=settings.parameters,
        seconds=round(search.clock(), 4),
        moves_tried=search.moves_tried,
        stopped_by=search.stopped_by or "stalled",
        version=__version__,
    )


def _limits(settings: Settings, instance: Instance) -> Limits:
    seconds = settings.seconds_for(instance)
    if seconds is not None:
        seconds -= FINISHING_SECONDS_PER_JOB * len(instance.containers)
    is_open_ended = settings.time_limit is None and settings.iterations is None
    return Limits(seconds, settings.iterations, stop_when_stalled=is_open_ended)


def _warm_start(instance: Instance, packed: Packed, schedule: Schedule) -> Solution:
    if violations := check(instance, schedule):
        log.warning("The schedule to start from is not valid here, so it is only a hint (%s).", violations[0])
    return solution_of(instance, packed, schedule)
