"""What every method promises."""

import random
import signal

import pytest

import railgpu
from railgpu.methods import METHODS
from tests.support import plain
from tests.support.instances import MORNING, morning, random_candidate, random_instance

pytestmark = pytest.mark.parametrize("method", [name for name in METHODS if name != "rule"])
YARD = railgpu.generate_terminal(cranes=2, trains=2, wagons=14, trucks=0.2)


def cost(schedule):
    return schedule.lateness, schedule.makespan


def test_schedules_are_valid_under_every_rule(method):
    for seed in range(12 if method == "exact" else 60):
        instance = random_instance(seed, containers=6 if method == "exact" else None)
        schedule = railgpu.solve(instance, method=method, iterations=500, seed=seed)
        assert railgpu.check(instance, schedule) == []
        assert schedule.run.method == method
        assert schedule.run.moves_tried <= schedule.run.chains * schedule.run.iterations


def test_it_improves_on_its_start(method):
    start = railgpu.solve(YARD, method="anneal" if method == "exact" else method, iterations=0)
    schedule = railgpu.solve(YARD, method=method, iterations=20_000, time_limit=3 if method == "exact" else None)
    assert cost(schedule) < cost(start)


@pytest.mark.parametrize(
    "changes",
    [
        {"containers": []},
        {"cranes": 1},
        {"cranes": 8, "containers": MORNING["containers"][:1]},
        {"cranes": [{"wagon": 1}, {"wagon": 3, "ready": 5000}]},
        {"containers": [container | {"due": 0} for container in MORNING["containers"]]},
    ],
    ids=["no containers", "one crane", "more cranes than containers", "a crane in the way", "due at once"],
)
def test_odd_instances_just_work(method, changes):
    instance = morning(**changes)
    assert railgpu.check(instance, railgpu.solve(instance, method=method, iterations=300)) == []


def test_back_ends_and_workers_do_not_change_the_moves(method):
    instance = random_instance(5, containers=8 if method == "exact" else 30, cranes=3)
    runs = [
        railgpu.solve(instance, method=method, chains=5, iterations=3000, backend=backend, workers=workers)
        for backend, workers in (("threads", 1), ("threads", 3), ("processes", 2))
    ]
    assert runs[0].moves == runs[1].moves == runs[2].moves
    assert runs[0].run.moves_tried == runs[1].run.moves_tried == runs[2].run.moves_tried > 0


def test_a_timed_run_replays_by_its_iterations(method):
    instance = morning() if method == "exact" else YARD
    timed = railgpu.solve(instance, method=method, time_limit=10 if method == "exact" else 0.2, seed=7)
    assert timed.run.stopped_by == ("optimal" if method == "exact" else "time")
    again = railgpu.solve(instance, method=method, chains=timed.run.chains, iterations=timed.run.iterations, seed=7)
    assert again.moves == timed.moves


def test_ctrl_c_returns_the_best_so_far(method):
    seen = []

    def on_progress(progress):
        seen.append(progress)
        if progress.iterations:
            signal.raise_signal(signal.SIGINT)

    schedule = railgpu.solve(YARD, method=method, time_limit=200, on_progress=on_progress)
    assert schedule.run.stopped_by == "interrupt"
    assert cost(schedule) == cost(seen[-1]) == min(map(cost, seen))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_warm_start_is_never_made_worse(method):
    for seed in range(8):
        instance = random_instance(seed, containers=6)
        start = min(
            (plain.schedule_of(instance, *random_candidate(instance, random.Random(n))) for n in range(50)), key=cost
        )
        assert cost(railgpu.solve(instance, method=method, iterations=1, start_from=start)) <= cost(start)
