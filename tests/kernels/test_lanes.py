"""Compiled lanes against their twin in plain Python, whose integers cannot overflow. LLVM runs any width anywhere."""

from collections import Counter

import numba
import numpy as np
import pytest

import railgpu
from railgpu_kernels.core.lanes import WARP, consecutive, gather, scatter, where
from railgpu_kernels.core.random import Stream, below, chance, seed_for
from railgpu_kernels.core.turns import Turns
from railgpu_kernels.instances.sweeps.program import SWEEPS
from railgpu_kernels.targets import cpu_lanes
from tests.support.instances import random_instance
from tests.support.marks import EVERY_TEST
from tests.support.rounds import PYTHON, PartsOf, SweepsOf, run_round

WIDTHS = (4, 8, 16) if EVERY_TEST else (8, 16)  # Each has to be compiled.
TURNS = Turns(chains=7, per_chain=3, steps=500, sharing_bits=1)  # They fill no vector, and the last part has one turn.


def results(memory):
    return [array.tolist() for array in memory.outputs]


def hopelessly_late():
    """Fine times, and every truck gone long before its job: the largest figures that a part can have."""
    instance = railgpu.generate_terminal(cranes=3, wagons=12)
    containers = [each.replace(handling=each.handling * 70.001, due=1) for each in instance.containers]
    return instance.replace(containers=containers, wagon_time=5000)


@pytest.mark.parametrize(
    "instance",
    [*(random_instance(seed, containers=30) for seed in range(4)), random_instance(0, containers=1), hopelessly_late()],
)
def test_parts_give_the_same_at_every_width(instance):
    parts = PartsOf(instance, positions=30, temperature=10**6, least_penalty=4096)
    settings = parts.settings(5, TURNS)
    twin = parts.run(settings, PYTHON)
    assert twin.outputs.proposals["places"].all()
    for width in WIDTHS:
        assert results(parts.run(settings, width)) == results(twin), width
    assert results(parts.run(settings, borders=(1, 6))) == results(twin)


@pytest.mark.parametrize("seed", range(3))
def test_sweeps_give_the_same_at_every_width(seed):
    sweeps = SweepsOf.instance(railgpu.generate_quay(cranes=3, containers=20, seed=seed), is_mirrored=seed == 1)
    settings = sweeps.settings(seed, TURNS._replace(steps=25), changes_ways=int(seed > 0))
    twin = run_round(SWEEPS, sweeps.encoded.arrays, sweeps.quay, settings, PYTHON)
    assert len(set(twin.outputs.proposals["makespan"])) > 1
    for width in WIDTHS:
        assert results(run_round(SWEEPS, sweeps.encoded.arrays, sweeps.quay, settings, width)) == results(twin), width


def test_operations_on_negative_numbers_mean_what_they_do_in_python():
    def at_width(width):
        def apply(left, right, out):
            for first in range(0, WARP, width):
                index = consecutive(first, width)
                a = gather(left, index)
                b = gather(right, index)
                choice = where((a < b) | (a == -b), abs(a) - max(a, b), min(a, 3) * b)
                scatter(out, index, (choice ^ (a >> 2)) + ((b & 12) << 3))

        return apply

    left, right = np.random.default_rng(0).integers(-20, 20, (2, WARP), np.int32)
    expected, found = np.zeros((2, WARP), np.int32)
    at_width(1)(left, right, expected)
    numba.njit(at_width(8))(left, right, found)
    assert found.tolist() == expected.tolist()


def test_a_branch_on_lanes_is_refused_by_the_compiler():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda: 1 if consecutive(0, 8) > 3 else 0)()


def test_neighbouring_streams_draw_evenly_and_independently():
    streams = [Stream(seed_for(1, 2, turn)) for turn in range(100)]
    draws = np.array([[below(stream, 4) for _ in range(100)] for stream in streams])
    for first, second in ((draws[1:], draws[:-1]), (draws[:, 1:], draws[:, :-1])):
        pairs = Counter(zip(first.ravel(), second.ravel(), strict=True))
        assert len(pairs) == 16 and max(abs(count - 9900 / 16) for count in pairs.values()) < 100
    shares = [sum(chance(stream, share) for stream in streams for _ in range(20)) for share in (0, 64, 256)]
    assert shares == [0, pytest.approx(500, abs=70), 2000]


@pytest.mark.parametrize(
    ("features", "name", "width"),
    [("+avx2,+avx512f", "AVX-512", 16), ("+avx2,-avx512f", "AVX2", 8), ("+neon", "NEON", 4)],
)
def test_the_width_follows_the_instruction_set(features, name, width, monkeypatch):
    monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
    assert cpu_lanes.vector_unit.__wrapped__() == (name, width)
