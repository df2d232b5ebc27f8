"""The figures of a back end: neighbours and evaluations a second, its waiting, and the time to a quality."""

import time
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from railgpu.backends.base import Backend, Chains, Workload
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.days import EncodedDay
from railgpu.encoding.plans import build_plans
from railgpu.errors import BackendError
from railgpu.methods import METHODS
from railgpu.methods.starts import wagon_zones
from railgpu.search.running import DAY_STEP, Limits, Search
from railgpu.solver.bare_runs import bare_run
from railgpu.solver.encodings import workload_of
from railgpu.solver.options import MAX_CHAINS
from railgpu.support.machine import usable_cores
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.programs.batch import Batch
from railgpu_kernels.state.layout import NOBODY, Cost

ANNEAL = METHODS["anneal"]
REFERENCE_CHAINS, REFERENCE_STEPS = 2, 2**21
MOST_REFERENCE_LENGTHS = 8  # while it has gained nothing
SLACK_PERCENT = 1  # of what the reference run gains on its start
FULL_BATCH_SECONDS = 0.02  # a call that takes so long leaves the host a few percent of it
CANDIDATES = 1024  # different ones in a batch, or a CPU would learn the branches and a warp would never diverge
SHUFFLED_WAGONS = 4


class Target(NamedTuple):
    cost: Cost
    needs_search: bool  # False if the first plan already meets it


def quality_target(encoded: Encoded | EncodedDay) -> Target:
    """Nearly all that a fixed run gains on the first plan, so the same on every machine."""
    steps = REFERENCE_STEPS // (DAY_STEP if isinstance(encoded, EncodedDay) else 1)

    def has_gained(search: Search) -> bool:
        return search.iterations >= steps and search.best.cost < search.improvements[0][1]

    limits = Limits(None, MOST_REFERENCE_LENGTHS * steps, is_enough=has_gained)
    with Threads(usable_cores()).open(encoded.arrays, workload_of(encoded, "anneal", REFERENCE_CHAINS)) as chains:
        search = bare_run(ANNEAL, encoded, chains, REFERENCE_CHAINS, limits)
    start, best = search.improvements[0][1], search.best.cost
    eased = (last + abs(first - last) * SLACK_PERCENT // 100 for first, last in zip(start, best, strict=True))
    return Target(Cost(*map(int, eased)), needs_search=best < start)


def times_to_quality(
    encoded: Encoded | EncodedDay, chains: Chains, count: int, target: Target, most_seconds: float, seeds: Iterable[int]
) -> list[float]:
    """The seconds with each seed; none at all unless it takes a search, and every seed's gets there."""

    def is_met_by(cost: Cost) -> bool:
        return cost.lateness <= target.cost.lateness and cost.makespan <= target.cost.makespan

    limits, times = Limits(most_seconds, None, is_enough=lambda search: is_met_by(search.best.cost)), []
    for seed in seeds if target.needs_search else ():
        found_at, cost = bare_run(ANNEAL, encoded, chains, count, limits, seed).improvements[-1]
        if not is_met_by(cost):
            return []
        times.append(found_at)
    return times


def for_seconds(seconds: float, iterations: int | None = None) -> Limits:
    """Limits that let the first round end, however long it takes, so that there is something to count."""
    return Limits(None, iterations, is_enough=lambda search: search.iterations > 0 and search.clock() >= seconds)


class Speed(NamedTuple):
    neighbours_per_second: float
    waiting_share: float


def speed(encoded: Encoded | EncodedDay, chains: Chains, count: int, seconds: float, seed: int) -> Speed:
    search = bare_run(ANNEAL, encoded, chains, count, for_seconds(seconds), seed)
    return Speed(rate_of(search), search.waiting_share)


def rate_of(search: Search) -> float:
    """Neighbours evaluated in a second of finished rounds."""
    return search.moves_tried / max(search.last_round_at, 1e-9)


def evaluation_rates(backend: Backend, encoded: Encoded, seconds: float, repeats: int) -> tuple[int, list[float]]:
    """The size of a batch that keeps the back end busy, and the evaluations a second of each repeat with it."""
    plans = candidates(encoded)
    size = backend.default_chains(encoded.arrays, "evaluate")
    with suppress(BackendError):  # the memory is full
        while 4 * size <= MAX_CHAINS:
            (rate,) = _batch_rates(backend, encoded, plans, 4 * size, 0, 1)
            size *= 4
            if size / rate >= FULL_BATCH_SECONDS:
                break
    return size, _batch_rates(backend, encoded, plans, size, seconds, repeats)


def candidates(encoded: Encoded) -> Array:
    """Sweeps of the paper's zones, each a little out of order."""
    wagons = encoded.plain_moves["wagon"]
    keys = wagons + SHUFFLED_WAGONS * np.random.default_rng(0).random((CANDIDATES, len(wagons)))
    return build_plans(encoded.arrays, np.argsort(keys), np.broadcast_to(wagon_zones(encoded), keys.shape), NOBODY)


def _batch_rates(
    backend: Backend, encoded: Encoded, plans: Array, size: int, seconds: float, repeats: int
) -> list[float]:
    """After a warm-up; each over at least one call."""
    rates = []
    with backend.open(encoded.arrays, Workload("evaluate", size, len(plans))) as chains:
        chains.set_starts(plans)
        for _ in range(1 + repeats):
            began, calls = time.perf_counter(), 0
            while not calls or time.perf_counter() - began < seconds:
                chains.run_round(Batch(len(plans)), 1, 1, lambda: False)
                calls += 1
            rates.append(calls * size / (time.perf_counter() - began))
    return rates[1:]
