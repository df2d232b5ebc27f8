"""Opening a GPU takes seconds, so `auto` first sees whether the CPU has a proof within a fraction of one."""

from contextlib import suppress
from importlib import import_module

from railgpu.backends.base import Shape
from railgpu.backends.threads import Threads
from railgpu.bounds.prover import USUAL, proving, will_prove
from railgpu.encoding.plans import Solution
from railgpu.errors import BackendError
from railgpu.methods import method_named
from railgpu.methods.setup import Setup
from railgpu.search.running import Clock, Limits, Search
from railgpu.solver.options import Settings
from railgpu.support.machine import usable_cores

TRIAL_SECONDS = 0.3
MOST_JOBS = 2000  # with more, the first plans alone take about that long
BRIEF = USUAL._replace(tries=(TRIAL_SECONDS,), head_start=0.03)


def is_proved_at_once(search: Search, settings: Settings, start: Solution | None) -> bool:
    """Rehearse the search on threads. Nothing is kept: run again, it takes the same steps to the same plan."""
    packed, method, cpu = search.packed, method_named(settings.method), Threads(settings.workers or usable_cores())
    if packed.yard.job_count > MOST_JOBS or method.seeks_proof:
        return False
    if will_prove(search):
        import_module("railgpu.bounds.flow")  # the search needs it anyway, and it would take all of the trial
    run, count = method.load(), settings.fixed_chains or cpu.default_chains(packed.yard, method.program)
    with suppress(BackendError), cpu.open(packed.yard, Shape(method.program, count)) as chains:
        limits = Limits(search.limits.seconds, settings.iterations, is_enough=lambda it: it.clock() >= TRIAL_SECONDS)
        trial = Search(packed, limits, Clock(), None)
        trial.raise_bound(search.bound)
        if start:
            trial.offer(start)
        with proving(trial, BRIEF):
            run(trial, chains, Setup(count, settings.seed, start, settings.parameters))
        return trial.meets_bound
    return False
