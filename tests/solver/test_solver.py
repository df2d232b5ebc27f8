"""A `Solver` that is kept open, and `on_best`."""

import threading
from itertools import pairwise

import psutil
import pytest

import railgpu
from railgpu import Objective
from tests.support import processes
from tests.support.instances import morning

TRUCKS = railgpu.generate_terminal(wagons=20, trucks=0.3)
BACKENDS = pytest.mark.parametrize("backend", ["threads", "processes"])


def workers():
    return {child.pid for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline())}


@BACKENDS
def test_each_solve_equals_a_fresh_one_and_the_workers_stay(backend):
    options = {"chains": 5, "iterations": 2000}
    with railgpu.Solver(backend=backend, workers=2, **options) as solver:
        started = workers()
        for instance, changes in ((TRUCKS, {}), (morning(), {"chains": 1}), (TRUCKS, {"seed": 3, "method": "sa"})):
            schedule = solver.solve(instance, **changes)
            assert (schedule.run.backend, schedule.moves) == (
                backend,
                railgpu.solve(instance, **options | changes).moves,
            )
        assert solver.replan(TRUCKS, schedule, 500).moves == railgpu.replan(TRUCKS, schedule, 500, **options).moves
        assert workers() == started and len(started) == 2 * (backend == "processes")
    assert workers() == set()


def test_the_workers_start_anew_for_a_larger_population_and_after_a_death():
    with railgpu.Solver(backend="processes", workers=2, iterations=64) as solver:
        small = workers()
        assert solver.solve(TRUCKS, chains=30_000).moves == railgpu.solve(TRUCKS, chains=30_000, iterations=64).moves
        large = workers()
        assert not small & large
        (victim := psutil.Process(large.pop())).kill()
        processes.wait_until(lambda: processes.is_gone(victim))
        assert solver.solve(TRUCKS).moves == railgpu.solve(TRUCKS, iterations=64).moves


@BACKENDS
@pytest.mark.parametrize("method", ["anneal", "exact"])
def test_another_thread_cancels_the_running_solve_and_no_later_one(backend, method):
    is_running = threading.Event()
    with railgpu.Solver(backend=backend, method=method, time_limit=10_000) as solver:
        thread = threading.Thread(target=lambda: is_running.wait() and solver.cancel())
        thread.start()
        schedule = solver.solve(TRUCKS, on_progress=lambda progress: progress.iterations and is_running.set())
        thread.join()
        assert schedule.was_interrupted and railgpu.check(TRUCKS, schedule) == []
        solver.cancel()
        assert solver.solve(TRUCKS, method="anneal", iterations=500).run.stopped_by == "iterations"


@BACKENDS
def test_it_outlives_an_error_in_a_callback(backend):
    with railgpu.Solver(backend=backend, chains=4) as solver:
        with pytest.raises(ZeroDivisionError):
            solver.solve(TRUCKS, on_progress=lambda progress: progress.iterations and 1 / 0)
        assert solver.solve(TRUCKS, iterations=900).moves == railgpu.solve(TRUCKS, chains=4, iterations=900).moves


def test_on_best_gets_checked_schedules_each_better_than_the_last_and_changes_nothing(tmp_path):
    seen = []
    schedule = railgpu.solve(TRUCKS, iterations=100_000, on_best=seen.append)
    assert len(seen) > 1 and all(railgpu.check(TRUCKS, each) == [] for each in seen)
    assert all(Objective.of(later) < Objective.of(earlier) for earlier, later in pairwise(seen))
    assert seen[-1].moves == schedule.moves == railgpu.solve(TRUCKS, iterations=100_000).moves
    seen[0].write(tmp_path / "first.csv")  # so it knows its instance


@pytest.mark.parametrize("at", [500, 100_000])
def test_a_replans_on_best_gets_whole_schedules(at):
    seen, old = [], railgpu.solve(TRUCKS, iterations=0)
    new = railgpu.replan(TRUCKS, old, at, iterations=5000, on_best=seen.append)
    assert seen[-1].moves == new.moves and all(railgpu.check(TRUCKS, each) == [] for each in seen)


def test_misuse_is_named():
    with railgpu.Solver(iterations=10) as solver:
        for misuse, words in (
            (lambda _: solver.solve(morning()), "solving already"),
            (lambda _: solver.close(), "own callback"),
        ):
            with pytest.raises(railgpu.InputError, match=words):
                solver.solve(morning(), on_best=misuse)
        with pytest.raises(railgpu.InputError, match="workers: a solver keeps the hardware"):
            solver.solve(morning(), workers=7)
    with pytest.raises(railgpu.InputError, match="has been closed"):
        solver.solve(morning())
