"""Against brute force on tiny instances, and against the exact method on small ones."""

from functools import cache
from itertools import chain, repeat

import pytest

import railgpu
from railgpu.bounds.fleet import fleet_bound
from railgpu.bounds.flow import Relaxation
from railgpu.bounds.quick import quick_bound
from railgpu.encoding.arrays import encode
from railgpu.model.fields import milliseconds
from tests.support import plain
from tests.support.instances import morning, random_instance

TINY = range(40)


@cache
def tiny(seed):
    instance = random_instance(seed, containers=4 + seed % 2, cranes=3 - seed % 2)
    return instance, *plain.optimum(instance)


def all_bounds(instance, known):
    """In milliseconds, given a valid schedule's makespan."""
    encoded = encode(instance.problem)
    ceiling, relaxation = milliseconds(known) // encoded.tick, Relaxation(encoded)
    rounds = iter(range(20, -1, -1))
    bounds = [quick_bound(encoded), *relaxation.bounds(lambda: ceiling, lambda: next(rounds))]
    if max(bounds) < ceiling:
        bounds.append(fleet_bound(encoded, relaxation, max(bounds), ceiling, 20))
    return [bound * encoded.tick for bound in bounds]


def test_exact_proves_the_brute_force_optimum_from_a_poor_start():
    for seed in TINY:
        instance, best, shortest = tiny(seed)
        schedule = railgpu.solve(instance, method="exact", iterations=0, time_limit=60)
        assert (schedule.lateness, schedule.makespan, schedule.run.stopped_by) == (*best, "optimal"), seed
        assert schedule.lower_bound <= shortest, seed


def test_the_annealer_reaches_the_brute_force_optimum():
    for seed in TINY:
        instance, best, _ = tiny(seed)
        schedule = railgpu.solve(instance, chains=4, iterations=100_000)
        assert (schedule.lateness, schedule.makespan) == best, seed


def test_no_bound_is_above_the_brute_force_makespan():
    tight = 0
    for seed in TINY:
        instance, _, shortest = tiny(seed)
        bounds = all_bounds(instance, known=2 * shortest)
        assert max(bounds) <= milliseconds(shortest), seed
        tight += max(bounds) == milliseconds(shortest)
    assert tight >= 5


def test_no_bound_is_too_high_after_a_less_late_plan_has_raised_the_makespan():
    for seed in range(60):
        instance = railgpu.generate_paper(cranes=2, trains=1, wagons=5, inbound=2, outbound=2, seed=seed)
        encoded = encode(instance.problem)
        shortest, relaxation = milliseconds(plain.optimum(instance)[1]) // encoded.tick, Relaxation(encoded)
        known, rounds = chain([shortest], repeat(2 * shortest)), iter(range(20, -1, -1))
        bounds = list(relaxation.bounds(known.__next__, rounds.__next__))
        assert max(*bounds, fleet_bound(encoded, relaxation, 0, 2 * shortest, 20)) <= shortest, seed


def test_bounds_hold_against_exact_where_rehandling_pays(monkeypatch):
    # Without the bounds, so that the exact method is a witness of its own.
    monkeypatch.setattr("railgpu.search.running.Search.raise_bound", lambda search, bound: None)
    rehandled = 0
    for seed in range(16):
        instance = railgpu.generate_paper(cranes=1 + seed % 2, trains=3, wagons=2, inbound=5, outbound=3, seed=seed)
        schedule = railgpu.solve(instance, method="exact", iterations=5000, time_limit=60)
        assert schedule.run.stopped_by == "optimal"
        rehandled += any(move.rehandled for move in schedule.moves)
        for known in (schedule.makespan, 2 * schedule.makespan):
            assert max(all_bounds(instance, known)) <= milliseconds(schedule.makespan), seed
    assert rehandled


def test_the_search_stops_when_it_meets_the_bound():
    instance = railgpu.generate_paper(cranes=2, trains=1, wagons=12, inbound=6, outbound=5, seed=1)
    schedule = railgpu.solve(instance, time_limit=120)
    assert (schedule.run.stopped_by, schedule.lower_bound) == ("optimal", schedule.makespan)
    assert (
        railgpu.solve(instance, chains=schedule.run.chains, iterations=schedule.run.iterations).moves == schedule.moves
    )


def test_a_late_schedule_is_not_called_optimal_for_meeting_the_bound():
    late = {"id": "A", "direction": "load", "train": 1, "wagon": 1, "due": 1}
    schedule = railgpu.solve(morning(containers=[late]), iterations=100)
    assert (schedule.lower_bound, schedule.makespan, schedule.run.stopped_by) == (49, 49, "iterations")


def test_an_instance_too_large_for_the_exact_model_is_annealed(caplog):
    schedule = railgpu.solve(railgpu.generate_terminal(containers=400), method="exact", iterations=100)
    assert schedule.run.stopped_by == "iterations"
    assert "too large" in caplog.text


@pytest.mark.parametrize("seed", range(3))
def test_the_flow_bound_is_close_on_the_papers_class(seed):
    instance = railgpu.generate_paper(cranes=2, trains=2, inbound=49, outbound=48, seed=seed)
    encoded, found = encode(instance.problem), railgpu.solve(instance, chains=2, iterations=500_000).makespan
    ceiling, rounds = milliseconds(found) // encoded.tick, iter(range(60, -1, -10))
    assert max(Relaxation(encoded).bounds(lambda: ceiling, lambda: next(rounds))) >= 0.97 * ceiling
