"""One search from start to end: encode, open a back end, run the method, and bring back the schedule."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from railgpu.backends.base import Workload
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.cpu import CpuBackend
from railgpu.bounds.prover import THOROUGH, USUAL, proving
from railgpu.bounds.quick import quick_bound
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import Solution
from railgpu.encoding.schedules import schedule_of
from railgpu.errors import BackendError
from railgpu.methods import method_named
from railgpu.methods.setup import Setup
from railgpu.methods.warm_start import solution_of
from railgpu.model.fields import seconds
from railgpu.model.problem import Problem
from railgpu.model.schedule import Run, Schedule
from railgpu.search.listeners import Listeners
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.announcing import Announcer
from railgpu.solver.easy_plans import is_proved_at_once
from railgpu.solver.options import Options
from railgpu.solver.selection import Opened, Sharing, open_chains, would_open_gpu
from railgpu.support import interrupts
from railgpu.support.machine import usable_cores
from railgpu.version import __version__

log = logging.getLogger("railgpu")

# Kept back from the time limit for each job, to build and check the schedule.
FINISHING_SECONDS, FINISHING_SECONDS_PER_CRANE = 20e-6, 0.9e-6
MOST_HISTORY = 32


def find_schedule(
    problem: Problem,
    options: Options,
    start_from: Schedule | None,
    finish: Callable[[Schedule], Schedule],
    listeners: Listeners,
    sharing: Sharing,
) -> Schedule:
    """`finish` completes and checks a schedule. It runs on the clock. Ctrl-C has to be deferred.

    If it comes before the search begins, the result is `start_from`, mended; and with none, a `KeyboardInterrupt`.
    """
    method_named(options.method).load()  # off the clock
    compile_for_cpu(None)
    clock = Stopwatch()
    encoded = encode(problem)
    search = Search(encoded, _limits(options, problem), clock, listeners)
    search.raise_bound(quick_bound(encoded))
    start = solution_of(problem, encoded, start_from) if start_from else None
    opened: Opened | None = None

    def best_schedule() -> Schedule:
        schedule = finish(schedule_of(problem, encoded, search.best, search.bound))
        return schedule.model_copy(update={"run": _run_record(search, options, opened)})

    announcer = listeners.on_best and Announcer(search, listeners.on_best, best_schedule)
    search.on_report = announcer.look if announcer else None
    with ExitStack() as stack:
        try:
            with clock.paused():
                opened = _open(stack, search, options, start, sharing)
            interrupts.raise_if_come()
        except KeyboardInterrupt:
            if start is None:
                raise
            search.offer(start)
            opened, search.stopped_by = None, "interrupt"
        else:
            _run(search, options, opened, start)
        schedule = best_schedule()
        if announcer:
            announcer.announce(schedule)
        return schedule


def _open(stack: ExitStack, search: Search, options: Options, start: Solution | None, sharing: Sharing) -> Opened:
    if would_open_gpu(options) and is_proved_at_once(search, options, start):
        log.info("Using the CPU: it proves this plan optimal sooner than a GPU can be opened.")
        options = replace(options, backend="threads")
    workload = Workload(method_named(options.method).program, options.fixed_chains or 0)
    return open_chains(stack, options, search.encoded.arrays, workload, sharing)


def _run(search: Search, options: Options, opened: Opened, start: Solution | None) -> None:
    method = method_named(options.method)
    if start:
        search.offer(start)
    setup = Setup(opened.size, options.seed, start, options.parameters, options.workers or usable_cores())
    cores = setup.workers if isinstance(opened.backend, CpuBackend) else max(2, setup.workers)  # a GPU need not pause
    try:
        with proving(search, THOROUGH if method.seeks_proof else USUAL, cores):
            method.load()(search, opened.chains, setup)
    except BackendError as error:
        if not interrupts.has_come():  # a signal to the whole group ends the workers too
            log.warning("The search ended early, with the best schedule so far: %s.", error)
        search.interrupt()
    search.stopped_by = search.stopped_by if search.is_over() else "stalled"


def _limits(options: Options, problem: Problem) -> Limits:
    limit = options.seconds_for(problem)
    if limit is not None:
        limit -= (FINISHING_SECONDS + FINISHING_SECONDS_PER_CRANE * len(problem.cranes)) * len(problem.jobs)
    is_open_ended = options.time_limit is None and options.iterations is None
    return Limits(limit, options.iterations, stop_when_stalled=is_open_ended)


def _run_record(search: Search, options: Options, opened: Opened | None) -> Run:
    found, tick = search.improvements, search.encoded.tick
    kept = [*found[: -1 : 1 + len(found) // MOST_HISTORY], found[-1]]
    return Run(
        method=options.method,
        backend=opened.backend.name if opened else "",
        hardware=opened.backend.description if opened else "",
        chains=opened.size if opened else 0,
        iterations=search.iterations,
        seed=options.seed,
        parameters=options.parameters,
        seconds=round(search.clock(), 4),
        moves_tried=search.moves_tried,
        stopped_by=search.stopped_by or "",
        version=__version__,
        history=tuple(
            (round(at, 5), seconds(cost.makespan * tick), seconds(cost.lateness * tick)) for at, cost in kept
        ),
    )
