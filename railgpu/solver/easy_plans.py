"""Opening a GPU takes seconds, so `auto` first sees whether the CPU has a proof within a fraction of one."""

from contextlib import suppress
from importlib import import_module

from railgpu.backends.base import Workload
from railgpu.backends.threads import Threads
from railgpu.bounds.prover import USUAL, proving, will_prove
from railgpu.encoding.problems import Solution
from railgpu.errors import BackendError
from railgpu.methods import method_named
from railgpu.methods.algorithm import Setup
from railgpu.search.running import Limits, Search, Stopwatch
from railgpu.solver.options import Options
from railgpu.support.machine import usable_cores

TRIAL_SECONDS = 0.3
MOST_JOBS = 2000  # with more, the first plans alone take about that long
BRIEF = USUAL._replace(tries=(TRIAL_SECONDS,), head_start=0.03)


def is_proved_at_once(search: Search, options: Options, start: Solution | None) -> bool:
    """Rehearse the search on threads. Nothing is kept: run again, it takes the same steps to the same plan."""
    encoded = search.encoded
    method = method_named(options.method)
    if encoded.container_count > MOST_JOBS or method.seeks_proof:
        return False
    if will_prove(search):
        import_module("railgpu.bounds.flow")  # the search needs it anyway, and it would take most of the trial
    algorithm = method.algorithm_for(encoded.kind)
    cpu = Threads(options.workers or usable_cores())
    count = options.fixed_chains or cpu.default_chains(encoded.arrays, algorithm.programs)
    with suppress(BackendError), cpu.open(encoded.arrays, Workload(algorithm.programs, count)) as chains:
        limits = Limits(search.limits.seconds, options.iterations, is_enough=lambda it: it.clock() >= TRIAL_SECONDS)
        trial = Search(encoded, limits, Stopwatch())
        trial.raise_bound(search.bound)
        if start:
            trial.offer(start)
        with proving(trial, BRIEF, cpu.workers):
            algorithm.run(trial, chains, Setup(count, options.seed, start, options.parameters))
        return trial.meets_bound
    return False
