"""`bench`: throughput and time to quality, for each back end, number of chains and size of instance."""

import time
from collections.abc import Callable, Sequence
from itertools import product

from railgpu.backends.base import Backend, Chains, Shape
from railgpu.backends.compiling import compile_for_cpu
from railgpu.backends.threads import Threads
from railgpu.benchmarks.results import Benchmark as Benchmark
from railgpu.benchmarks.results import Measurement, Spread
from railgpu.generators import PAPER_WAGONS, generate_paper
from railgpu.machine import usable_cores
from railgpu.methods import anneal
from railgpu.methods.starts import paper_start
from railgpu.model.limits import MAX_CONTAINERS
from railgpu.options import require_between, require_whole
from railgpu.solving.packing import Packed, pack
from railgpu.solving.search import Clock, Limits, Search
from railgpu.solving.selection import usable_backends
from railgpu.solving.self_test import state_after
from railgpu.solving.settings import MAX_CHAINS
from railgpu.solving.setup import Setup
from railgpu.version import __version__
from railgpu_kernels.batch import Batch

SIZES = (64, 194, 1000)
REFERENCE_STEPS_PER_JOB = 2000
AGREEMENT_STEPS = 256


def bench(
    *,
    backends: Sequence[str] | None = None,
    chains: Sequence[int] | None = None,
    sizes: Sequence[int] = SIZES,
    seconds: float = 0.25,
    repeats: int = 3,
    workers: int | None = None,
    device: int | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Benchmark:
    """Measure this machine, on instances of the paper's class with `sizes` containers.

    Args:
        backends: By default all that are usable.
        chains: By default 4096, and as many as the CPU has workers; with a GPU also 65,536.
        seconds: Of each of the `repeats`, which follow a warm-up.
        on_progress: Called with the measurements done, and their total.
    """
    require_between("seconds", seconds, 0.001, 3600)
    require_whole("repeats", repeats, 1, 1000)
    for name, values, least, most in (("sizes", sizes, 2, MAX_CONTAINERS), ("chains", chains or (), 1, MAX_CHAINS)):
        for value in values:
            require_whole(name, value, least, most)
    compile_for_cpu(None)
    usable = usable_backends(backends, workers, device)
    on_gpu = [65_536] if any(backend.name == "cuda" for backend in usable) else []
    counts = chains or sorted({workers or usable_cores(), 4096, *on_gpu})
    measurements: list[Measurement] = []
    states = set()
    for size in sizes:
        packed = _instance(size)
        quality = _reference(packed) * 101 // 100
        for count, backend in product(counts, usable):
            measurement, state = _measure(backend, packed, count, quality, seconds, repeats)
            measurements.append(measurement)
            states.add((size, count, state))
            if on_progress:
                on_progress(len(measurements), len(sizes) * len(counts) * len(usable))
    agree = len(states) == len({state[:2] for state in states}) if len(usable) > 1 else None
    return Benchmark(
        version=__version__, seconds=seconds, repeats=repeats, backends_agree=agree, measurements=tuple(measurements)
    )


def _instance(size: int) -> Packed:
    """194 containers give the paper's largest row, 3-3-97-97; more get longer trains and more cranes."""
    inbound, wagons = size // 2, max(PAPER_WAGONS, -(-size // 6) + (size > 198))
    cranes = min(8, max(3, wagons // 30))
    return pack(
        generate_paper(cranes=cranes, trains=3, wagons=wagons, inbound=inbound, outbound=size - inbound).terminal
    )


def _annealed(packed: Packed, chains: Chains, count: int, limits: Limits, seed: int) -> Search:
    search = Search(packed, limits, Clock(), None)
    anneal.run(search, chains, Setup(count, seed))
    return search


def _reference(packed: Packed) -> int:
    """The same makespan on every machine."""
    limits = Limits(None, REFERENCE_STEPS_PER_JOB * packed.yard.job_count, False)
    with Threads(usable_cores()).open(packed.yard, Shape("anneal", 2)) as chains:
        return _annealed(packed, chains, 2, limits, seed=0).best.cost.makespan


def _measure(
    backend: Backend, packed: Packed, count: int, quality: int, seconds: float, repeats: int
) -> tuple[Measurement, str]:
    """Also returns the state after a short fixed run, which doubles as the warm-up."""
    rates, times = [], []
    with backend.open(packed.yard, Shape("anneal", count)) as chains:
        state = state_after(_annealed(packed, chains, count, Limits(None, AGREEMENT_STEPS, False), 0), chains)
        span = seconds
        for seed in range(1, repeats + 1):
            while not (search := _annealed(packed, chains, count, Limits(span, None, False), seed)).iterations:
                if search.stopped_by != "time":  # the first plan is optimal
                    break
                span *= 2  # not one round has ended, so there is nothing to count yet
            rates.append(search.moves_tried / max(search.last_round_at, 1e-9))
            times += [at for at, cost in search.improvements if cost.makespan <= quality][:1]
    measurement = Measurement(
        backend=backend.name,
        hardware=backend.description,
        containers=packed.yard.job_count,
        chains=count,
        neighbours_per_second=Spread.of(rates),
        evaluations_per_second=_evaluation_rate(backend, packed, count, seconds / 4, repeats),
        seconds_to_quality=Spread.of(times) if len(times) == repeats else None,
        quality=quality * packed.tick / 1000,
    )
    return measurement, state


def _evaluation_rate(backend: Backend, packed: Packed, count: int, seconds: float, repeats: int) -> Spread:
    rates = []
    with backend.open(packed.yard, Shape("price", count)) as chains:
        chains.set_starts(paper_start(packed).plan[None])
        for _ in range(1 + repeats):
            began, calls = time.perf_counter(), 0
            while (elapsed := time.perf_counter() - began) < seconds:
                chains.run_round(Batch(1), 1, 1, lambda: False)
                calls += 1
            rates.append(calls * count / elapsed)
    return Spread.of(rates[1:])
