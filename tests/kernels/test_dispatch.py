"""The dispatch kernel, and the batched pricing built on it, against a plain twin."""

import random

import numpy as np
import pytest

import railgpu
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import build_plans, evaluated
from railgpu.encoding.schedules import schedule_of
from railgpu_kernels.core.values import NEVER
from railgpu_kernels.instances.dispatch.layout import DOWNWARD, NOBODY, SWEPT
from tests.support import plain
from tests.support.instances import morning, random_candidate, random_instance


def test_prices_equal_the_plain_twins():
    for seed in range(150):
        rng, instance = random.Random(seed), random_instance(seed)
        candidates = [random_candidate(instance, rng) for _ in range(5)]
        prices = railgpu.price(instance, *zip(*candidates, strict=True))
        twins = [plain.schedule_of(instance, *candidate) for candidate in candidates]
        assert prices.makespan.tolist() == [twin.makespan for twin in twins], seed
        assert prices.lateness.tolist() == [twin.lateness for twin in twins], seed


@pytest.mark.parametrize("priority", [NOBODY, SWEPT, SWEPT | DOWNWARD])
def test_any_routes_give_a_valid_schedule(priority):
    for seed in range(200):
        instance = random_instance(seed)
        encoded, (order, cranes) = encode(instance.problem), random_candidate(instance, random.Random(seed))
        jobs, job_cranes = np.argsort(encoded.container_of)[order], np.array(cranes)[encoded.container_of] - 1
        solution = evaluated(encoded.arrays, build_plans(encoded.arrays, [jobs], [job_cranes], priority)[0])
        assert railgpu.check(instance, schedule_of(instance.problem, encoded, solution)) == [], seed


def test_in_a_sweep_the_crane_ahead_goes_first_though_the_other_is_ready_sooner():
    tasks = [{"id": w, "direction": "unload", "train": 1, "wagon": w, "handling": 10} for w in (2, 3)]
    cranes = [{"wagon": 2}, {"wagon": 5}]
    encoded = encode(morning(track_time=0, wagon_time=1, cranes=cranes, timetable=[], containers=tasks).problem)
    plans = [build_plans(encoded.arrays, [[0, 1]], [[0, 1]], priority)[0] for priority in (NOBODY, SWEPT)]
    assert [evaluated(encoded.arrays, plan).score.cost for plan in plans] == [21, 23]


def test_routes_that_wait_for_each_other_cost_never():
    encoded = encode(morning().problem)
    order = np.argsort(encoded.container_of)  # A, B, C, D; and D is after C
    assert evaluated(encoded.arrays, build_plans(encoded.arrays, [order[::-1]], [[0, 0, 0, 0]])[0]).score == (
        NEVER,
        NEVER,
    )


def test_impossible_candidates_cost_infinity():
    orders, cranes = [[0, 2, 1, 3], [0, 1, 3, 2], [0, 2, 1, 3]], [[1, 1, 2, 1], [1, 1, 2, 1], [2, 1, 2, 1]]
    assert railgpu.price(morning(), orders, cranes).makespan.tolist() == [253, np.inf, np.inf]


@pytest.mark.parametrize(
    ("orders", "cranes", "words"),
    [
        ([[0, 0, 1, 2]], [[1] * 4], "not a permutation"),
        ([[0, 1, 2, 3]], [[0, 1, 1, 1]], "has crane 0"),
        ([[0, 1, 2]], [[1] * 4], "4 columns"),
        ([[0, 1, 2, 3]], [[1] * 4] * 2, "2 rows for 1"),
    ],
)
def test_malformed_candidates_are_refused(orders, cranes, words):
    with pytest.raises(railgpu.InputError, match=words):
        railgpu.price(morning(), orders, cranes)
