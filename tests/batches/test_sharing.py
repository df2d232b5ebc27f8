"""Several runs in one worker, as on a GPU. The CPU takes its place here; tests/gpu has the real packages."""

import threading
import time
from contextlib import closing

import psutil
import pytest

import railgpu
from railgpu.batches.local import LocalPool
from railgpu.batches.tasks import Task
from railgpu.methods import algorithm_for
from tests.support import processes

HARD = railgpu.generate_terminal(trucks=0.3)


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr("railgpu.batches.local.usable_gpus", lambda variants: [0])
    options = railgpu.Options(workers=3)
    algorithms = {algorithm_for("anneal", "instance"): options}
    with closing(LocalPool(options, algorithms, runs=10, hang_seconds=60)) as pool:
        pool._slots[0].hardware.update(backend="threads", device=None)
        yield pool


def task(number, **options):
    return Task(number, HARD, railgpu.Options(seed=number, **options), None)


def outcomes(pool, count):
    heard, deadline = [], time.monotonic() + 120
    while len(heard) < count and time.monotonic() < deadline:
        heard += pool.outcomes(0.1)
    return sorted(heard)


def test_short_runs_end_beside_a_long_one_with_the_moves_of_solve(pool):
    pool.submit(task(0, time_limit=1000), is_retry=False)
    for seed in (1, 2):
        pool.submit(task(seed, iterations=5000), is_retry=False)
    assert (pool.size, pool.has_room(is_retry=False)) == (3, False)
    alone = [railgpu.solve(HARD, iterations=5000, seed=seed).moves for seed in (1, 2)]
    assert [outcome.schedule.moves for outcome in outcomes(pool, 2)] == alone


def test_a_task_is_pickled_before_its_submitter_goes_on(pool):
    class Witness:
        def __reduce__(self):
            threads.append(threading.current_thread())
            return type(None), ()

    threads = []
    pool.submit(task(0, iterations=1)._replace(start_from=Witness()), is_retry=False)
    assert threads == [threading.current_thread()]


def test_runs_that_lost_their_worker_are_tried_again_one_at_a_time(pool):
    for number in range(2):
        pool.submit(task(number, time_limit=1000), is_retry=False)
    assert (pool.has_room(is_retry=False), pool.has_room(is_retry=True)) == (True, False)
    processes.kill(psutil.Process(pool._slots[0].worker._worker.process.pid))
    assert [(outcome.number, outcome.may_pass) for outcome in outcomes(pool, 2)] == [(0, True), (1, True)]
    pool.submit(task(0, iterations=10), is_retry=True)
    assert (pool.has_room(is_retry=False), pool.has_room(is_retry=True)) == (False, False)
    assert outcomes(pool, 1)[0].schedule and pool.has_room(is_retry=True)
