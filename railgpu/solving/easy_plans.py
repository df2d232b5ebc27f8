"""Opening a GPU takes seconds, so `auto` first sees whether the CPU has a proof within a fraction of one."""

from contextlib import suppress

from railgpu.backends.base import Shape
from railgpu.backends.threads import Threads
from railgpu.errors import BackendError
from railgpu.machine import usable_cores
from railgpu.methods import method_named
from railgpu.solving.plans import Solution
from railgpu.solving.search import Clock, Limits, Search
from railgpu.solving.settings import Settings
from railgpu.solving.setup import Setup

TRIAL_SECONDS = 0.25
MOST_JOBS = 2000  # with more, the first plans alone take about that long


def is_proved_at_once(search: Search, settings: Settings, start: Solution | None) -> bool:
    """Rehearse the search on threads. Nothing is kept: run again, it takes the same steps to the same end."""
    packed, method, cpu = search.packed, method_named(settings.method), Threads(settings.workers or usable_cores())
    if packed.yard.job_count > MOST_JOBS:
        return False
    seconds = TRIAL_SECONDS if search.limits.seconds is None else min(TRIAL_SECONDS, search.limits.seconds)
    count = settings.fixed_chains or cpu.default_chains(packed.yard, method.program)
    with suppress(BackendError), cpu.open(packed.yard, Shape(method.program, count)) as chains:
        trial = Search(packed, Limits(seconds, settings.iterations), Clock(), None)
        trial.raise_bound(search.bound)
        if start:
            trial.offer(start)
        method.load()(trial, chains, Setup(count, settings.seed, start, settings.parameters, cpu.workers))
        return trial.proved or trial.meets_bound
    return False
