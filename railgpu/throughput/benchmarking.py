"""`bench`: throughput and time to quality, for each back end, number of chains, and class and size of instance."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from railgpu.backends.base import Backend
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.problems import EncodedProblem
from railgpu.errors import InputError
from railgpu.model.limits import MAX_CONTAINERS
from railgpu.solver.bare_runs import fingerprint_on
from railgpu.solver.encodings import encoded_of
from railgpu.solver.options import MAX_CHAINS
from railgpu.solver.selection import usable_backends
from railgpu.support.arguments import require_between, require_whole
from railgpu.support.machine import usable_cores
from railgpu.support.text import choose_from, shown
from railgpu.throughput import measures
from railgpu.throughput.classes import CLASSES, PAPER
from railgpu.throughput.results import Benchmark as Benchmark
from railgpu.throughput.results import Measurement, Spread
from railgpu.version import __version__

SIZES = (64, 194, 1000)
AGREEMENT_STEPS = 256
QUALITY_TIME_FACTOR = 4  # a repeat may take so many times its `seconds` to reach the quality


def bench(
    *,
    backends: Sequence[str] | None = None,
    chains: Sequence[int] | None = None,
    sizes: Sequence[int] = SIZES,
    classes: Sequence[str] = tuple(CLASSES),
    seconds: float = 0.25,
    repeats: int = 3,
    workers: int | None = None,
    device: int | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> Benchmark:
    """Measure this machine, on generated instances with `sizes` containers.

    Args:
        backends: By default all that are usable.
        chains: By default 4096, and as many as the CPU has workers; with a GPU also 65,536.
        classes: "paper", "trucks" for an instance with truck times, and "day".
        seconds: Of each of the `repeats`, which follow a warm-up. To reach the quality, each may take four times that.
        on_progress: Called with the measurements done, and their total.
    """
    classes = list(dict.fromkeys([classes] if isinstance(classes, str) else classes))
    _require_valid(chains or (), sizes, classes, seconds, repeats)
    usable = usable_backends(backends, workers, device)
    on_gpu = [65_536] if any(backend.name == "cuda" for backend in usable) else []
    counts = chains or sorted({workers or usable_cores(), 4096, *on_gpu})
    found: dict[str, list[Measurement]] = {name: [] for name in classes}
    states = set()
    for name, size in product(classes, sizes):
        for measurement, state in _measurements(encoded_of(CLASSES[name](size)), usable, counts, seconds, repeats):
            found[name].append(measurement)
            states.add((name, size, measurement.chains, state))
            if on_progress:
                on_progress(sum(map(len, found.values())), len(classes) * len(sizes) * len(counts) * len(usable))
    return Benchmark(
        version=__version__,
        seconds=seconds,
        repeats=repeats,
        backends_agree=len(states) == len({state[:-1] for state in states}) if len(usable) > 1 else None,
        measurements=tuple(found.pop(PAPER, ())),
        other_classes={name: tuple(measurements) for name, measurements in found.items()},
    )


def _require_valid(
    chains: Sequence[int], sizes: Sequence[int], classes: Sequence[str], seconds: float, repeats: int
) -> None:
    require_between("seconds", seconds, 0.001, 3600)
    require_whole("repeats", repeats, 1, 1000)
    for name, values, least, most in (("sizes", sizes, 2, MAX_CONTAINERS), ("chains", chains, 1, MAX_CHAINS)):
        for value in values:
            require_whole(name, value, least, most)
    for name in classes or [""]:
        if name not in CLASSES:
            raise InputError(f"classes: {shown(name)} is not known; {choose_from(str(name), CLASSES)}")


def _measurements(
    encoded: EncodedProblem, backends: Sequence[Backend], counts: Sequence[int], seconds: float, repeats: int
) -> Iterator[tuple[Measurement, str]]:
    """Each with the state after a short fixed run, which doubles as the warm-up."""
    target = measures.quality_target(encoded)
    seeds = range(1, repeats + 1)
    batches = {  # `price` takes no day
        backend: measures.evaluation_rates(backend, encoded, seconds / 4, repeats)
        for backend in backends
        if isinstance(encoded, Encoded)
    }
    for count, backend in product(counts, backends):
        with measures.open_for_annealing(backend, encoded, count) as chains:
            state = fingerprint_on(measures.annealer_for(encoded).run, encoded, chains, count, AGREEMENT_STEPS)
            speeds = [measures.speed(encoded, chains, count, seconds, seed) for seed in seeds]
            times = measures.times_to_quality(encoded, chains, count, target, QUALITY_TIME_FACTOR * seconds, seeds)
        batch_size, evaluations = batches.get(backend, (None, []))
        measurement = Measurement(
            backend=backend.name,
            hardware=backend.description,
            containers=encoded.container_count,
            chains=count,
            neighbours_per_second=Spread.of([each.neighbours_per_second for each in speeds]),
            waiting_share=Spread.of([each.waiting_share for each in speeds]),
            evaluations_per_second=Spread.of(evaluations) if evaluations else None,
            batch_size=batch_size,
            seconds_to_quality=Spread.of(times) if times else None,
            quality=encoded.in_seconds(target.score.cost),
            quality_lateness=encoded.in_seconds(target.score.lateness),
            needs_search=target.needs_search,
        )
        yield measurement, state
