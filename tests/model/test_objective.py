"""One order of schedules, wherever they are ranked."""

import random

import pytest

import railgpu
from railgpu.batches.results import Result
from railgpu.batches.statistics import summarise
from railgpu.checking.instances.figures import certainty
from railgpu.model.objective import Objective, relative_deviations
from railgpu.study.tuning import observations_of
from tests.support.instances import morning


def test_with_equal_lateness_a_deviation_is_the_papers_rpd():
    values = [Objective(7, 110), Objective(7, 100), Objective(7, 150)]
    assert relative_deviations(values) == pytest.approx([10, 0, 50])
    assert relative_deviations([Objective(0, 0)]) == [0]


def test_deviations_are_in_the_objectives_order():
    rng = random.Random(0)
    for _ in range(300):
        values = [Objective(rng.choice([0, 0, 1, 50, 9000]), rng.randint(90, 130)) for _ in range(6)]
        pairs = list(zip(values, relative_deviations(values), strict=True))
        assert all((a < b) == (x < y) for a, x in pairs for b, y in pairs)
        assert min(pairs)[1] == 0


def test_a_short_run_that_is_late_wins_neither_a_batch_nor_a_study():
    runs = [
        Result("day", "anneal", 0, "ok", makespan=1100, lateness=0, source="day", alpha=0.2),
        Result("day", "anneal", 1, "ok", makespan=1000, lateness=550, source="day", alpha=0.4),
        Result("day", "sa", 0, "ok", makespan=900, lateness=9000, source="day", alpha=0.8),
    ]
    annealed, late = summarise(runs).lines
    assert (annealed.least, annealed.rpd, late.rpd) == (1100, pytest.approx(25), pytest.approx(100 * 9000 / 1100))
    assert [round(each.rpd) for each in observations_of(runs)] == [0, 50, 818]


@pytest.mark.parametrize(("due", "words"), [(49, "optimal"), (48, "shortest, but late")])
def test_meeting_the_bound_makes_only_a_punctual_schedule_optimal(due, words):
    instance = morning(containers=[{"id": "A", "direction": "load", "train": 1, "wagon": 1, "due": due}])
    schedule = railgpu.solve(instance, iterations=10).replace(run=None)
    assert (schedule.lower_bound, certainty(schedule, railgpu.figures(instance, schedule))) == (49, words)


def test_a_changed_schedule_still_knows_its_instance(tmp_path):
    railgpu.solve(morning(), iterations=10).replace(run=None).write(tmp_path / "plan.csv")
    assert railgpu.check(morning(), railgpu.read_schedule(tmp_path / "plan.csv", morning())) == []
