"""The real commands on a stand-in host, whose GPUs are in exclusive mode."""

import csv
import json
import subprocess
import sys

import pytest

import railgpu
from railgpu_kernels.targets.cache import cache_folder
from tests.support import processes
from tests.support.marks import first_and_slow

HARD = railgpu.generate_terminal(wagons=10, trucks=0.3)
EASY = railgpu.generate_terminal(cranes=1, trains=1, wagons=1, containers=1)


@pytest.fixture
def solve(host, tmp_path):
    def run(*options, instance=HARD, variables=None, **machine):
        instance.write(tmp_path / "instance.json")
        environment = host.environment(**machine) | (variables or {})
        return processes.run("solve", tmp_path / "instance.json", "--json", *options, env=environment)

    return run


def replayed(done):
    """The schedule that a command printed, after the CPU has given the same moves."""
    schedule = railgpu.Schedule(**json.loads(done.stdout))
    again = railgpu.solve(HARD, backend="threads", chains=schedule.run.chains, iterations=schedule.run.iterations)
    assert again.moves == schedule.moves
    return schedule


def complaints(done):
    return [line for line in done.stderr.splitlines() if not line.startswith(("Compiling", "Testing"))]


def test_the_headline_command_runs_on_the_gpu_and_needs_no_writable_home(solve, tmp_path):
    (home := tmp_path / "home").touch()  # not even root can make a folder in a file
    variables = {"HOME": str(home), "RAILGPU_CACHE": str(cache_folder().parent)}
    done = solve("--chains", 4096, "--iterations", 128, variables=variables, multiprocessors=132)
    assert (done.returncode, complaints(done), replayed(done).run.backend) == (0, [], "cuda")


@pytest.mark.slow
def test_a_named_device_is_the_only_one_opened(host, solve):
    done = solve("--device", 1, "--chains", 40, "--iterations", 600, gpus=3)
    assert (done.returncode, complaints(done), replayed(done).run.hardware) == (0, [], "GPU 1, emulated stand-in")
    assert list(host.openers()) == [1]


@pytest.mark.slow
def test_one_process_can_use_two_devices_in_turn(host):
    script = """
import railgpu
instance = railgpu.generate_terminal(wagons=10, trucks=0.3)
runs = [railgpu.solve(instance, device=device, chains=40, iterations=300) for device in (2, 1, 2)]
print([each.run.hardware[:5] for each in runs], len({each.moves for each in runs}))
"""
    done = subprocess.run([sys.executable, "-c", script], env=host.environment(gpus=3), capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("['GPU 2', 'GPU 1', 'GPU 2'] 1\n", "")
    assert sorted(host.openers()) == [1, 2]


@pytest.mark.slow
def test_a_busy_device_is_named_as_such_and_passed_over(host, solve):
    options = ("--chains", 1024, "--iterations", 64)
    with host.taken(0):
        named, alone, beside = solve(*options, "--device", 0, gpus=2), solve(*options), solve(*options, gpus=3)
    assert [done.returncode for done in (named, alone, beside)] == [2, 0, 0]
    for done, opening in ((named, "Error: "), (alone, "Warning: Using the CPU: "), (beside, "Warning: GPU 0 is not")):
        (line,) = complaints(done)
        assert line.startswith(opening) and "another process is using it" in line and "driver" not in line
    assert (replayed(alone).run.backend, replayed(beside).run.hardware[:5]) == ("threads", "GPU 1")
    assert list(host.openers()) == [1]


@pytest.mark.parametrize(("error", "cause"), first_and_slow([(719, "a kernel crashed"), (702, "watchdog")]))
def test_a_device_error_in_mid_run_leaves_the_best_so_far(solve, error, cause):
    done = solve("--backend", "cuda", "--chains", 5, "--time-limit", 200, fails_in_round=12, failure=error)
    (line,) = complaints(done)
    assert done.returncode == 130 and "with the best schedule so far" in line and cause in line
    assert replayed(done).run.iterations > 0


@pytest.mark.parametrize("options", [(), ("--chains", 4096)])
def test_auto_opens_no_gpu_for_a_plan_that_the_cpu_proves_at_once(host, solve, options):
    """With a driver that cannot start, any attempt would bring a warning."""
    done = solve(*options, instance=EASY, init_status=999)
    run = json.loads(done.stdout)["run"]
    assert (run["backend"], run["stopped_by"]) == ("threads", "optimal")
    assert complaints(done) == ["Using the CPU: it proves this plan optimal sooner than a GPU can be opened."]


@pytest.mark.slow
def test_a_gpu_that_is_asked_for_is_used_even_for_such_a_plan(solve):
    assert json.loads(solve("--backend", "cuda", instance=EASY).stdout)["run"]["backend"] == "cuda"


def stored(folder):
    rows = csv.DictReader((folder / "results.csv").read_text("utf-8-sig").splitlines())
    return [railgpu.read_schedule(folder / row["schedule"]) for row in rows]


@pytest.mark.slow
def test_a_batch_shares_every_free_gpu_among_runs_and_its_parent_opens_none(host, tmp_path):
    HARD.write(tmp_path / "instance.json")
    command = [*processes.RAILGPU, "batch", "instance.json", "-o", "night", "--seeds", 8, "--backend", "cuda"]
    command += ["--time-limit", 2, "--workers", 6]
    environment = host.environment(gpus=3, multiprocessors=3)
    with host.taken(1), processes.started(command, cwd=tmp_path, env=environment) as batch:
        errors = batch.communicate(timeout=300)[1]
    assert batch.returncode == 0 and "GPU 1 is not used" in errors, errors
    assert (sorted(host.openers()), host.most_streams()) == ([0, 2], 3)
    assert batch.pid not in {opener for openers in host.openers().values() for opener in openers}
    schedules = stored(tmp_path / "night")
    assert {schedule.run.hardware[:5] for schedule in schedules} == {"GPU 0", "GPU 2"}
    for seed, (run, moves) in enumerate((schedule.run, schedule.moves) for schedule in schedules):
        assert run.chains <= 8 * 64  # in the warps of one multiprocessor
        assert (
            railgpu.solve(HARD, backend="threads", chains=run.chains, iterations=run.iterations, seed=seed).moves
            == moves
        )
    assert any(schedule.run.iterations for schedule in schedules)


ON_A_CLUSTER = """
import distributed, railgpu
if __name__ == "__main__":
    instance = railgpu.generate_terminal(wagons=10, trucks=0.3)
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        cluster.wait_for_workers(2)
        address = cluster.scheduler_address
        railgpu.batch([instance], "night", seeds=range(8), backend="cuda", time_limit=1, scheduler=address)
"""


@pytest.mark.slow
def test_dask_workers_on_one_host_share_out_its_gpus(host, tmp_path):
    (tmp_path / "script.py").write_text(ON_A_CLUSTER)
    environment = host.environment(gpus=2, multiprocessors=2)
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "not used" not in done.stderr, done.stderr
    assert {gpu: len(set(openers)) for gpu, openers in host.openers().items()} == {0: 1, 1: 1}
    runs = [schedule.run for schedule in stored(tmp_path / "night")]
    assert {run.hardware[:5] for run in runs} == {"GPU 0", "GPU 1"}
    assert {run.chains for run in runs} == {8 * 20}  # in the warps of one multiprocessor, as two runs share a GPU


def test_a_batch_that_insists_on_a_busy_gpu_says_so_before_it_begins(host, tmp_path):
    HARD.write(tmp_path / "instance.json")
    with host.taken(0):
        done = processes.run(
            "batch", "instance.json", "-o", "night", "--device", 0, cwd=tmp_path, env=host.environment()
        )
    assert done.returncode == 2 and "another process is using it" in done.stderr


BREAKING = """
import numpy, railgpu, railgpu_kernels.targets.cuda
del numpy.row_stack
railgpu.solve(railgpu.example(), backend="cuda")
"""


def test_packages_that_do_not_suit_each_other_are_blamed_and_not_the_driver(host):
    """As numba-cuda 0.30 fails on NumPy 2.5, were it not for our alias."""
    done = subprocess.run([sys.executable, "-c", BREAKING], env=host.environment(), capture_output=True, text=True)
    message = done.stderr.splitlines()[-1]
    assert all(words in message for words in ("BackendError", "row_stack", "Python packages (numpy 2."))
    assert "driver" not in message


@pytest.mark.slow
def test_the_kernels_compile_on_a_numpy_without_row_stack(host):
    script = "import numpy; vars(numpy).pop('row_stack', None)\nimport railgpu; print(railgpu.devices()[-1].usable)"
    done = subprocess.run([sys.executable, "-c", script], env=host.environment(), capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")
