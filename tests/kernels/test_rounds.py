"""A round of chains: it may be split, and the sync spreads good plans without collapsing the population."""

import numpy as np
import pytest

from railgpu.backends.base import Workload, swapped
from railgpu.encoding.arrays import encode
from railgpu.encoding.plans import evaluated
from railgpu.methods import starts
from railgpu.methods.anneal.whole_plans import MIX, TOURNAMENTS
from railgpu_kernels.core.acceptance import DEGREE
from railgpu_kernels.programs.baselines.common import CERTAIN, Baseline
from railgpu_kernels.programs.baselines.sa import cooled
from railgpu_kernels.programs.registry import PROGRAMS
from railgpu_kernels.state.layout import NEVER
from railgpu_kernels.state.settings import Weights
from railgpu_kernels.targets import cpu
from tests.support.instances import random_instance

ANNEAL = PROGRAMS["anneal"].sample_settings._replace(
    temperature=20_000 * DEGREE,
    weights=Weights(8, 0, 4, 0, 4, 16),
    mix=MIX,
    kick=20_000 * DEGREE,
    priority=32,
    restart=1,
    best_lateness=NEVER,
    best_makespan=NEVER,
)
BASELINE = Baseline(0, 1, 0, NEVER, NEVER, CERTAIN // 2, 5000 * DEGREE, 2**31 - 2**20)


def after_round(encoded, program, settings, spans, chains=8):
    population = Workload(program, chains).allocate(encoded.arrays, np.zeros)
    is_ordered = program == "anneal" and settings.is_ordered
    population.starts[0] = (starts.at_random(encoded, 0) if is_ordered else starts.paper_start(encoded)).plan
    for span in spans:
        cpu.kernel(program)(encoded.arrays, cpu.new_work(encoded.arrays), settings, population, (0, chains), span)
    return population


@pytest.mark.parametrize(
    ("program", "settings"),
    [
        ("anneal", ANNEAL),
        ("anneal", ANNEAL._replace(is_ordered=1)),
        *((program, BASELINE) for program in ("sa", "grasp", "dabc")),
    ],
)
def test_splitting_a_round_changes_nothing_and_records_are_true(program, settings):
    for seed in range(20):
        encoded = encode(random_instance(seed, containers=20).problem)
        whole = after_round(encoded, program, settings, [(0, 1000)])
        parts = after_round(encoded, program, settings, [(0, 64), (64, 640), (640, 1000)])
        assert whole.reports.tolist() == parts.reports.tolist(), seed
        assert (whole.best_plans == parts.best_plans).all(), seed
        assert ((whole.plans >> 1) == (parts.plans >> 1)).all(), seed
        for report, plan in zip(whole.reports, whole.best_plans, strict=True):
            assert evaluated(encoded.arrays, plan).cost == (report.best_lateness, report.best_makespan), seed


def test_the_sync_improves_the_population_and_keeps_its_variety():
    encoded = encode(random_instance(3, containers=30).problem)
    population = swapped(after_round(encoded, "anneal", ANNEAL, [(0, 640)], chains=1000))
    settings = ANNEAL._replace(restart=0, tournaments=TOURNAMENTS)
    cpu.kernel("anneal")(encoded.arrays, cpu.new_work(encoded.arrays), settings, population, (0, 1000), (0, 0))
    before, after = population.old_reports["energy"], population.reports["energy"]
    assert (after <= before).all()
    assert after.mean() < before.mean()
    assert len(np.unique(population.plans, axis=0)) > 0.9 * len(np.unique(population.old_plans, axis=0)) > 800


@pytest.mark.parametrize(("cooling", "steps"), [(0.9999, 4000), (0.9999999, 100_000), (1, 5), (0.5, 0)])
def test_cooling_is_geometric(cooling, steps):
    assert cooled(10**9, round(cooling * 2**31), steps) == pytest.approx(10**9 * cooling**steps, rel=1e-4)
