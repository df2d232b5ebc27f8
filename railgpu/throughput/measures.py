"""The figures of a back end: neighbours and evaluations a second, its waiting, and the time to a quality."""

import time
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from railgpu.backends.base import Backend, Chains, Workload
from railgpu.backends.threads import Threads
from railgpu.encoding.arrays import Encoded
from railgpu.encoding.plans import build_plans
from railgpu.encoding.problems import EncodedProblem
from railgpu.errors import BackendError
from railgpu.methods import algorithm_for
from railgpu.methods.algorithm import Algorithm, Setup
from railgpu.methods.evaluation import EVALUATION, scores_of
from railgpu.methods.starts import wagon_zones
from railgpu.search.running import Limits, Search
from railgpu.solver.bare_runs import bare_run
from railgpu.solver.options import MAX_CHAINS
from railgpu.support.machine import usable_cores
from railgpu_kernels.core.arrays import Array
from railgpu_kernels.core.values import Score
from railgpu_kernels.instances.dispatch.layout import NOBODY

REFERENCE_CHAINS = 2
REFERENCE_STEPS = 2**21
MOST_REFERENCE_LENGTHS = 8  # while it has gained nothing
SLACK_PERCENT = 1  # of what the reference run gains on its start
FULL_BATCH_SECONDS = 0.02  # a call that takes so long leaves the host a few percent of it
CANDIDATES = 1024  # different ones in a batch, or a CPU would learn the branches and a warp would never diverge
SHUFFLED_WAGONS = 4


class Target(NamedTuple):
    score: Score
    needs_search: bool  # False if the first plan already meets it


def annealer_for(encoded: EncodedProblem) -> Algorithm:
    return algorithm_for("anneal", encoded.kind)


def open_for_annealing(backend: Backend, encoded: EncodedProblem, count: int) -> Chains:
    annealer = annealer_for(encoded)
    annealer.compile()
    return backend.open(encoded.arrays, Workload(annealer.programs, count))


def anneal(encoded: EncodedProblem, chains: Chains, count: int, limits: Limits, seed: int = 0) -> Search:
    return bare_run(annealer_for(encoded).run, encoded, chains, Setup(count, seed), limits)


def quality_target(encoded: EncodedProblem) -> Target:
    """Nearly all that a fixed run gains on the first plan, so the same on every machine."""
    steps = REFERENCE_STEPS // encoded.step_work

    def has_gained(search: Search) -> bool:
        return search.iterations >= steps and search.best.score < search.improvements[0].score

    limits = Limits(None, MOST_REFERENCE_LENGTHS * steps, is_enough=has_gained)
    with open_for_annealing(Threads(usable_cores()), encoded, REFERENCE_CHAINS) as chains:
        search = anneal(encoded, chains, REFERENCE_CHAINS, limits)
    start = search.improvements[0].score
    best = search.best.score
    eased = (last + abs(first - last) * SLACK_PERCENT // 100 for first, last in zip(start, best, strict=True))
    return Target(Score(*map(int, eased)), needs_search=best < start)


def times_to_quality(
    encoded: EncodedProblem, chains: Chains, count: int, target: Target, most_seconds: float, seeds: Iterable[int]
) -> list[float]:
    """The seconds with each seed; none at all unless it takes a search, and every seed's gets there."""

    def is_met_by(score: Score) -> bool:
        return score.lateness <= target.score.lateness and score.cost <= target.score.cost

    limits = Limits(most_seconds, None, is_enough=lambda search: is_met_by(search.best.score))
    times = []
    for seed in seeds if target.needs_search else ():
        found_at, score = anneal(encoded, chains, count, limits, seed).improvements[-1]
        if not is_met_by(score):
            return []
        times.append(found_at)
    return times


def for_seconds(seconds: float, iterations: int | None = None) -> Limits:
    """Limits that let the first round end, however long it takes, so that there is something to count."""
    return Limits(None, iterations, is_enough=lambda search: search.iterations > 0 and search.clock() >= seconds)


class Speed(NamedTuple):
    neighbours_per_second: float
    waiting_share: float


def speed(encoded: EncodedProblem, chains: Chains, count: int, seconds: float, seed: int) -> Speed:
    search = anneal(encoded, chains, count, for_seconds(seconds), seed)
    return Speed(rate_of(search), search.waiting_share)


def rate_of(search: Search) -> float:
    """Neighbours evaluated in a second of finished rounds."""
    return search.moves_tried / max(search.last_round_at, 1e-9)


def evaluation_rates(backend: Backend, encoded: Encoded, seconds: float, repeats: int) -> tuple[int, list[float]]:
    """The size of a batch that keeps the back end busy, and the evaluations a second of each repeat with it."""
    plans = candidates(encoded)
    size = backend.default_chains(encoded.arrays, EVALUATION.programs)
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
    with backend.open(encoded.arrays, Workload(EVALUATION.programs, size, len(plans))) as chains:
        scores_of(chains, plans, len(plans), size)
        for _ in range(repeats):
            began = time.perf_counter()
            calls = 0
            while not calls or time.perf_counter() - began < seconds:
                scores_of(chains, None, len(plans), size)
                calls += 1
            rates.append(calls * size / (time.perf_counter() - began))
    return rates
