"""One search from start to end: encode, open a back end, run the method, and bring back the schedule."""

import logging
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace

from railgpu.backends.cpu import CpuBackend
from railgpu.bounds.prover import THOROUGH, USUAL, proving
from railgpu.encoding.problems import EncodedProblem, Solution
from railgpu.errors import BackendError
from railgpu.methods import algorithm_for, method_named
from railgpu.methods.algorithm import Algorithm, Setup
from railgpu.model.problem import Problem
from railgpu.model.schedule import Move, Run, Schedule
from railgpu.search.listeners import Listeners
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.announcing import Announcer
from railgpu.solver.easy_plans import is_proved_at_once
from railgpu.solver.encodings import encoding_of
from railgpu.solver.options import Options
from railgpu.solver.selection import Opened, Sharing, open_chains, would_open_gpu
from railgpu.support import interrupts
from railgpu.support.machine import usable_cores
from railgpu.version import __version__

log = logging.getLogger("railgpu")

MOST_HISTORY = 32


def find_schedule(
    problem: Problem,
    options: Options,
    start_moves: Sequence[Move] | None,
    finish: Callable[[Schedule], Schedule],
    listeners: Listeners,
    sharing: Sharing,
    other_seconds: float = 0,
) -> Schedule:
    """`finish` completes and checks a schedule. It runs on the clock. Ctrl-C has to be deferred.

    If it comes before the search begins, the result is the `start_moves`, mended; and with none, a `KeyboardInterrupt`.
    `other_seconds` are what the caller needs before and after. They come off the time limit, up to a third of it.
    """
    algorithm = algorithm_for(options.method, problem.kind)
    compile_host_basics(problem.kind)
    clock = Stopwatch()
    encoding = encoding_of(problem)
    search = Search(
        encoding.encoded, _limits(options, problem, encoding.finishing_seconds, other_seconds), clock, listeners
    )
    search.raise_bound(encoding.bound())
    start = None if start_moves is None else encoding.start_from(start_moves)
    opened: Opened | None = None

    def best_schedule() -> Schedule:
        schedule = finish(encoding.schedule_of(search.best, search.bound))
        return schedule.model_copy(update={"run": _run_record(search, options, opened)})

    announcer = listeners.on_best and Announcer(search, listeners.on_best, best_schedule)
    search.on_report = announcer.look if announcer else None
    with ExitStack() as stack:
        try:
            with clock.paused():
                algorithm.compile()
                if algorithm.programs:
                    hardware = _unless_easy(search, options, start) if encoding.has_lower_bound else options
                    opened = open_chains(stack, hardware, algorithm, encoding.encoded.arrays, sharing)
            interrupts.raise_if_come()
        except KeyboardInterrupt:
            if start is None:
                raise
            search.offer(start)
            opened = None
            search.stopped_by = "interrupt"
        else:
            with encoding.explaining():
                _run(search, algorithm, options, opened, start, encoding.has_lower_bound)
            if opened and search.stopped_by == "time" and not search.iterations and options.time_limit:
                _warn_of_no_round(opened, algorithm, encoding.encoded)
        schedule = best_schedule()
        if announcer:
            announcer.announce(schedule)
        return schedule


def compile_host_basics(kind: str) -> None:
    """Compile the kernels that make and time a plan. They are those that the rule needs, and every other method too."""
    algorithm_for("rule", kind).compile()


def _warn_of_no_round(opened: Opened, algorithm: Algorithm, problem: EncodedProblem) -> None:
    cure = "Give a longer --time-limit"
    if opened.size > (suitable := opened.backend.default_chains(problem.arrays, algorithm.programs)):
        cure += f", or fewer --chains than {opened.size:,}; {suitable:,} suit this machine"
    log.warning(
        "The time ran out before the search had finished a round, so this is the plan that it began with. %s.", cure
    )


def _unless_easy(search: Search, options: Options, start: Solution | None) -> Options:
    if would_open_gpu(options) and is_proved_at_once(search, options, start):
        log.info("Using the CPU: it proves this plan optimal sooner than a GPU can be opened.")
        return replace(options, backend="threads")
    return options


def _run(
    search: Search,
    algorithm: Algorithm,
    options: Options,
    opened: Opened | None,
    start: Solution | None,
    seeks_bound: bool,
) -> None:
    if start:
        search.offer(start)
    setup = Setup(
        opened.size if opened else 0, options.seed, start, options.parameters, options.workers or usable_cores()
    )
    if opened is None:
        algorithm.run(search, None, setup)  # type: ignore[arg-type]
        search.stopped_by = "optimal" if search.meets_bound else "iterations"
        return
    cores = setup.workers if isinstance(opened.backend, CpuBackend) else max(2, setup.workers)  # a GPU need not pause
    try:
        effort = THOROUGH if method_named(options.method).seeks_proof else USUAL
        with proving(search, effort, cores) if seeks_bound else nullcontext():
            algorithm.run(search, opened.chains, setup)
    except BackendError as error:
        if not interrupts.has_come():  # a signal to the whole group ends the workers too
            log.warning("The search ended early, with the best schedule so far: %s.", error)
        search.interrupt()
    search.stopped_by = search.stopped_by if search.is_over() else "stalled"


def _limits(options: Options, problem: Problem, finishing_seconds: float, other_seconds: float) -> Limits:
    limit = options.seconds_for(problem)
    if limit is not None:
        limit -= finishing_seconds + min(other_seconds, limit / 3)
    is_open_ended = options.time_limit is None and options.iterations is None
    return Limits(limit, options.iterations, stop_when_stalled=is_open_ended)


def _run_record(search: Search, options: Options, opened: Opened | None) -> Run:
    found = search.improvements
    in_seconds = search.problem.in_seconds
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
        waiting_share=round(search.waiting_share, 4) if opened else None,
        stopped_by=search.stopped_by or "",
        version=__version__,
        history=tuple((round(at, 5), in_seconds(score.cost), in_seconds(score.lateness)) for at, score in kept),
    )
