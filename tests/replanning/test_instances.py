"""Replanning keeps the past as it was, and plans the rest from now on."""

import random

import pytest

import railgpu
from tests.support import plain
from tests.support.instances import MORNING, morning, morning_schedule, random_candidate, random_instance

A, B, C, D = MORNING["containers"]


def split(schedule, at):
    return {move for move in schedule.moves if move.start < at}


@pytest.mark.parametrize("method", ["anneal", "sa", "exact"])
def test_with_nothing_changed_the_past_stays_and_the_rest_is_no_worse(method):
    improved = 0
    for seed in range(25 if method == "exact" else 200):
        rng, instance = random.Random(seed), random_instance(seed, containers=7 if method == "exact" else None)
        old = plain.schedule_of(instance, *random_candidate(instance, rng))
        at = rng.choice([rng.choice(old.moves).start, round(rng.uniform(0, old.makespan), 3)])
        new = railgpu.replan(instance, old, at, method=method, chains=2, iterations=300)
        assert railgpu.check(instance, new) == []
        assert split(new, at) == split(old, at), seed
        assert (new.lateness, new.makespan) <= (old.lateness, old.makespan), seed
        improved += new.makespan < old.makespan
    assert improved > 5


def test_a_parked_container_is_fetched_when_its_late_truck_comes():
    new = railgpu.replan(morning(containers=[A, B | {"release": 300}, C, D]), morning_schedule(), 80, iterations=500)
    assert new.moves[-1] == railgpu.Move(container="B", crane=1, start=300, end=398, rehandled=True)


def test_added_and_cancelled_containers_are_reported():
    instance = morning(containers=[A, B, C, D | {"id": "E"}])
    changes = railgpu.changes(morning_schedule(), railgpu.replan(instance, morning_schedule(), 80, iterations=500))
    assert (changes.added, changes.cancelled, changes.makespan[0]) == (("E",), ("D",), 253)


def test_a_clock_time_counts_from_the_start():
    instance = morning(start="2026-03-02 23:59")
    new = railgpu.replan(instance, morning_schedule(), "00:00:20", iterations=100)
    assert split(new, 80) == split(morning_schedule(), 80)


def test_with_nothing_left_there_is_no_search():
    new = railgpu.replan(morning(), morning_schedule(), 1000, time_limit=1000)
    assert (new.moves, new.run.iterations) == (morning_schedule().moves, 0)
