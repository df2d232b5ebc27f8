"""Neighbours a second: for each number of chains beside all the host's cores, and for each launch shape."""

from dataclasses import replace
from functools import partial

from bench.gpu_report.context import Context, table
from railgpu.backends.base import Workload
from railgpu.backends.cuda.shapes import EVERY_SHAPE, LaunchShape, Occupancy
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.problems import EncodedProblem
from railgpu.encoding.sweeps import is_told_by_sweeps
from railgpu.methods.anneal import ANNEAL
from railgpu.search.running import Limits, Search
from railgpu.solver.encodings import encoded_of
from railgpu.support.machine import usable_cores
from railgpu.throughput.measures import anneal, annealer_for, for_seconds, open_for_annealing, rate_of, speed
from railgpu_kernels.instances.sweeps.program import SWEEPS

CPU_CHAINS_PER_CORE = (1, 16, 256)  # the GPU is compared with the fastest of these
MOST_TUNING = 3  # times the length of a measurement
SHAPE_SHARE = 0.2  # of that length, for the likely shape; any other may take MOST_SLOWDOWN times as long
MOST_SLOWDOWN = 4


def _classes(context: Context) -> dict[str, EncodedProblem]:
    return {label: encoded_of(instance) for label, instance in list(context.instances().items())[:4]}


def by_chains(context: Context) -> None:
    classes = _classes(context)
    cpu = Threads(usable_cores())
    seconds = context.scale.seconds
    method = f"The first {seconds:g} s of a search, or its first round. The GPU's figures are after tuning, with the"
    table(f"{method} multiple of the CPU's best, its waiting and the chosen shapes.", "Hardware", "Chains", *classes)
    fastest = dict.fromkeys(classes, 0.0)

    def on_cpu(label: str, count: int) -> str:
        with open_for_annealing(cpu, classes[label], count) as chains:
            rate = speed(classes[label], chains, count, seconds, seed=0).neighbours_per_second
        fastest[label] = max(fastest[label], rate)
        return _millions(rate)

    def on_gpu(label: str, count: int) -> str:
        rate, shapes = _tuned_rate(context, classes[label], count)
        return f"{_millions(rate)} = {rate / fastest[label]:.3g}x ({shapes})"

    for count in (each * cpu.workers for each in CPU_CHAINS_PER_CORE):
        context.row([cpu.description, f"{count:,}"], [partial(on_cpu, label, count) for label in classes])
    default = context.gpu.default_chains(next(iter(classes.values())).arrays, ANNEAL.programs)
    for count in sorted({*context.scale.chain_counts, default}):
        label = f"{count:,}" + (", the default" if count == default else "")
        context.row([context.gpu.description, label], [partial(on_gpu, name, count) for name in classes])


def _tuned_rate(context: Context, encoded: EncodedProblem, count: int) -> tuple[float, str]:
    seconds = context.scale.seconds
    with context.gpu.open(encoded.arrays, Workload(annealer_for(encoded).programs, count)) as chains:

        def is_tuned(search: Search) -> bool:
            return search.iterations > 0 and all(tuner.is_settled for tuner in chains.tuners.values())

        anneal(encoded, chains, count, Limits(MOST_TUNING * seconds, None, is_enough=is_tuned))
        rate, waiting = speed(encoded, chains, count, seconds, seed=0)
        shapes = [f"{kind}: {'/'.join(map(str, tuner.best))}" for kind, tuner in chains.tuners.items()]
        return rate, "; ".join([f"waits {waiting:.0%}", *shapes])


def by_shape(context: Context) -> None:
    classes = _classes(context)
    count = context.scale.chains
    steps = {label: _fitting_steps(context, encoded) for label, encoded in classes.items()}
    method = f"The same steps on {count:,} chains in each shape, unless it is over {MOST_SLOWDOWN} times as slow as the"
    table(f"{method} likely best, marked *. A dash: it does not apply.", "Chains in a warp", "Threads", *classes)
    for shape in EVERY_SHAPE:
        context.row(shape, [partial(_shape_rate, context, classes[label], shape, steps[label]) for label in classes])


def _occupancy(context: Context, encoded: EncodedProblem) -> Occupancy:
    """Of the kernel in which that class spends its time."""
    if isinstance(encoded, Encoded) and is_told_by_sweeps(encoded):
        return context.gpu.occupancy(SWEEPS)
    return context.gpu.occupancy(annealer_for(encoded).programs[0])


def _fitting_steps(context: Context, encoded: EncodedProblem) -> int:
    """Those that the likely shape does in a measurement."""
    likely = _occupancy(context, encoded).likely_best(context.scale.chains)
    return _run(context, encoded, likely, for_seconds(SHAPE_SHARE * context.scale.seconds, None)).iterations


def _shape_rate(context: Context, encoded: EncodedProblem, shape: LaunchShape, steps: int) -> str:
    occupancy = _occupancy(context, encoded)
    if shape not in occupancy.shapes:
        return "-"
    search = _run(context, encoded, shape, for_seconds(MOST_SLOWDOWN * SHAPE_SHARE * context.scale.seconds, steps))
    return _millions(rate_of(search)) + ("*" if shape == occupancy.likely_best(context.scale.chains) else "")


def _run(context: Context, encoded: EncodedProblem, shape: LaunchShape, limits: Limits) -> Search:
    gpu = replace(context.gpu, launch_shape=shape)
    with open_for_annealing(gpu, encoded, context.scale.chains) as chains:
        return anneal(encoded, chains, context.scale.chains, limits)


def _millions(rate: float) -> str:
    return f"{rate / 1e6:,.1f}"
