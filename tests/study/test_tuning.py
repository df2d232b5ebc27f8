"""The paper's instance sets, and its parameter study."""

import random
from itertools import product

import pytest

import railgpu
from railgpu.study import tuning
from railgpu.study.anova import analyse
from tests.support.batches import stamps_in


def test_the_sets_have_the_papers_shapes():
    rows, bernoulli = railgpu.table_set(), railgpu.tuning_set()
    assert [rows[number - 1].name for number in (1, 24, 25, 48)] == ["2-1-12-8", "3-3-97-97", "2-1-12-32", "3-3-94-31"]
    assert (len(rows), len({instance.name for instance in bernoulli})) == (48, 24)
    dense = [instance for instance in bernoulli if instance.name.endswith("-95")]
    assert sum(len(i.containers) for i in dense) / sum(2 * i.trains * i.wagons for i in dense) == pytest.approx(
        0.95, abs=0.03
    )
    assert rows == railgpu.table_set() != railgpu.table_set(seed=1)


def test_the_anova_has_the_degrees_of_freedom_of_table_2_and_finds_a_planted_effect():
    rng, grid = random.Random(0), product(range(24), tuning.ALPHAS, tuning.TEMPERATURES, tuning.COOLINGS)
    effects = analyse([tuning.Observation(str(i), a, t, c, 0, 5 * a + rng.gauss(0, 1)) for i, a, t, c in grid])
    assert [effect.df for effect in effects] == [23, 3, 6, 3, 69, 138, 69, 18, 9, 18, 2331, 2687]
    assert [effect.source for effect in effects if effect.p is not None and effect.p < 1e-4] == ["alpha"]
    assert effects[1].sum_of_squares == pytest.approx(2688 * 1.25, rel=0.1)


def test_a_small_study_and_its_resumption(cli, tmp_path):
    railgpu.write_set(railgpu.tuning_set()[5:8], tmp_path / "set.jsonl")
    arguments = ["tune", "set.jsonl", "--alphas", "0.2,0.8", "--temperatures", "1,1000", "--coolings", "0.99999"]
    printed = cli(*arguments, "--iterations", 3000)
    assert printed.status == 0
    assert [line.split()[1] for line in printed.out.splitlines() if line.startswith("temp") and "best" in line] == ["1"]
    assert "alpha x temperature" in (tmp_path / "tuning" / "anova.csv").read_text()
    assert (tmp_path / "tuning" / "means.png").read_bytes().startswith(b"\x89PNG")
    stamps = stamps_in(tmp_path / "tuning")
    assert cli(*arguments, "--iterations", 3000).out == printed.out
    assert (len(stamps), stamps_in(tmp_path / "tuning")) == (12, stamps)
