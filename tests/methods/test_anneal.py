"""The annealer's starts, its independence of units and names, and the limits."""

import numpy as np
import pytest

import railgpu
from railgpu.encoding.arrays import encode
from railgpu.methods import starts
from railgpu.methods.anneal.strategy import luby
from railgpu.model import limits
from railgpu.solver.options import Options
from tests.support.instances import morning


def test_the_zones_of_the_papers_table_1():
    inbound = [(1, 1), (2, 1), (1, 2), (2, 3), (1, 5), (2, 5), (1, 6), (1, 7), (1, 9)]
    outbound = [(2, 1), (1, 2), (1, 6), (2, 7), (2, 8), (1, 9), (2, 9)]
    listed = [("inbound", *place) for place in inbound] + [("outbound", *place) for place in outbound]
    containers = [{"id": n, "direction": d, "train": t, "wagon": w} for n, (d, t, w) in enumerate(listed, 1)]
    table = {"trains": 2, "wagons": 10, "wagon_time": 1, "track_time": 1, "cranes": 2, "containers": containers}
    encoded = encode(railgpu.Instance(**table, interference="paper").problem)
    zones, moves = starts.wagon_zones(encoded), encoded.plain_moves
    assert (zones == (moves["wagon"] > 5)).all()
    assert np.bincount(zones, moves["duration"]).tolist() == [20, 21]


def test_other_time_units_and_names_give_the_same_plan():
    instance = railgpu.generate_terminal(wagons=15)
    containers = [c.replace(id=f"x{c.id}", handling=c.handling * 0.06) for c in instance.containers]
    scaled = instance.replace(name="other", wagon_time=0.42, track_time=0.18, containers=containers)
    one, other = (railgpu.solve(each, iterations=20_000) for each in (instance, scaled))
    assert [(f"x{m.container}", m.crane) for m in one.moves] == [(m.container, m.crane) for m in other.moves]
    assert other.makespan == pytest.approx(0.06 * one.makespan)


@pytest.mark.parametrize(
    ("instance", "most"),
    [
        (railgpu.generate_paper(cranes=3, trains=3, inbound=97, outbound=97, seed=5), 563),
        (railgpu.generate_terminal(trucks=0.3, seed=5), 3975),
        (railgpu.generate_terminal(cranes=6, trains=4, wagons=120, seed=5), 7245),
        (railgpu.generate_quay(seed=5), 1149),
    ],
    ids=["paper", "trucks", "large yard", "quay"],
)
def test_quality_at_a_realistic_size(instance, most):
    """Each limit is at most 0.7% above what these steps gave when it was set, and below the first plan."""
    first, schedule = (railgpu.solve(instance, chains=16, iterations=steps) for steps in (0, 1_000_000))
    assert railgpu.Objective.of(schedule) <= (0, most) < railgpu.Objective.of(first)


def test_more_chains_add_up_on_a_large_plan():
    instance = railgpu.generate_terminal(cranes=4, trains=4, wagons=120, trucks=0.3, seed=5)
    few, some, many = (railgpu.solve(instance, chains=chains, iterations=150_000) for chains in (2, 16, 1024))
    assert railgpu.Objective.of(many) < railgpu.Objective.of(some) < railgpu.Objective.of(few)
    assert many.lateness == 0


def test_a_short_run_of_many_chains_does_not_end_in_the_heat():
    instance = railgpu.generate_terminal(cranes=4, trains=4, wagons=120, trucks=0.3, seed=5)
    short, long = (railgpu.solve(instance, chains=1024, iterations=steps) for steps in (50_000, 400_000))
    assert short.lateness == 0 and short.makespan <= 1.05 * long.makespan


def test_among_five_jobs_it_finds_the_optimum_that_needs_two_cranes_to_wait():
    places = [(4, 2, 1, 2), (4, 3, 2, 20), (5, 3, 1, 77), (2, 2, 1, 14), (3, 5, 1, 20)]
    containers = [
        {"id": number, "direction": "load", "train": train, "wagon": wagon, "slot": slot, "handling": handling}
        for number, (train, wagon, slot, handling) in enumerate(places)
    ]
    instance = railgpu.Instance(
        trains=5, wagons=6, wagon_time=2, track_time=3, safety=2, cranes=3, containers=containers
    )
    assert {railgpu.solve(instance, chains=2, iterations=1_000_000, seed=seed).makespan for seed in range(4)} == {168}


def test_seeds_differ():
    instance = railgpu.generate_terminal(wagons=15, trucks=0.3)
    assert len({railgpu.solve(instance, iterations=5000, seed=seed).moves for seed in (0, 1, -1)}) == 3


def test_with_no_limit_it_stops_when_stalled():
    schedule = railgpu.solve(morning(containers=[c.replace(due=1) for c in morning().containers]))
    assert schedule.run.stopped_by == "stalled"


def test_nothing_overflows_at_the_limits():
    most, count = limits.MAX_SECONDS, limits.MAX_CONTAINERS
    containers = [
        {"id": n, "direction": ("load", "unload")[n % 2], "train": 1, "wagon": 1 + n // 2, "release": most, "due": 0}
        for n in range(count)
    ]
    sizes = {"trains": 1, "wagons": count // 2, "wagon_time": 100.001, "track_time": most / 2, "handling": most}
    for cranes in (1, limits.MAX_CRANES):
        instance = railgpu.Instance(**sizes, cranes=cranes, containers=containers)
        schedule = railgpu.solve(instance, chains=2, iterations=200)
        assert 2 * most * count / cranes < schedule.lower_bound <= schedule.makespan < schedule.lateness


def test_the_first_plan_serves_trucks_nearly_on_time():
    for seed in range(5):
        instance = railgpu.generate_terminal(trucks=0.3, seed=seed)
        plain_sweep, first = (railgpu.solve(instance, method=method, iterations=0) for method in ("sa", "anneal"))
        assert first.lateness < plain_sweep.lateness / 20
        assert first.makespan < plain_sweep.makespan


def test_restart_lengths():
    assert [luby(index) for index in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"chains": 0}, "chains: 0 is out of range"),
        ({"chains": 2.5}, "not an integer"),
        ({"time_limit": float("nan")}, "time limit: nan"),
        ({"time_limit": "soon"}, "'soon' is not known"),
        ({"method": "aneal"}, "did you mean 'anneal'"),
        ({"backend": "gpu"}, "use one of auto, cuda"),
        ({"alpha": 0.5}, "anneal has no such option"),
        ({"method": "sa", "cooling": 2}, "cooling: 2 is out of range"),
        ({"backend": "threads", "device": 0}, "chooses a GPU"),
        ({"start_from": [1, 2]}, "is not a Schedule"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(railgpu.InputError, match=words):
        railgpu.solve(morning(), **options)


def test_the_papers_time_limit():
    problem = railgpu.generate_paper(cranes=2, trains=1, inbound=12, outbound=8).problem
    assert [Options(time_limit=limit).seconds_for(problem) for limit in ("paper", "paper/4")] == [3.84, 0.96]
