"""Real processes and real signals."""

import os
import random
import resource
import signal
import time

import psutil
import pytest

import railgpu
from tests.support import processes
from tests.support.batches import moves_in, rows_in, stamps_in
from tests.support.processes import RAILGPU, started, wait_until

OPTIONS = {"chains": 2, "iterations": 300_000, "workers": 2}


def command(night, out, *more):
    flags = [part for name, value in OPTIONS.items() for part in (f"--{name}", value)]
    return [*RAILGPU, "batch", night, "--output", out, *flags, *more]


@pytest.fixture(scope="module")
def undisturbed(hard_instances, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    railgpu.write_set(hard_instances, folder / "night.jsonl")
    railgpu.batch(folder / "night.jsonl", folder / "calm", **OPTIONS)
    return moves_in(folder / "calm")


def test_killed_at_random_moments_it_loses_and_repeats_nothing(night, undisturbed, tmp_path):
    out, rng, stamps = tmp_path / "out", random.Random(0), {}
    for blow in (signal.SIGKILL, signal.SIGINT, signal.SIGTERM, signal.SIGKILL):
        with started(command(night, out, "--seeds", 3)) as process:
            wait_until(lambda: len(stamps_in(out)) > len(stamps))  # noqa: B023
            time.sleep(rng.uniform(0, 0.1))
            family = processes.children_of(process)
            os.killpg(process.pid, signal.SIGSTOP)  # or the batch might finish during the slow look at its sockets
            sockets = [each for member in (psutil.Process(process.pid), *family) for each in member.net_connections()]
            os.killpg(process.pid, signal.SIGCONT)
            assert sockets == []
            (os.killpg if blow == signal.SIGINT else os.kill)(process.pid, blow)
            _, errors = process.communicate()
            wait_until(lambda: all(map(processes.is_gone, family)))  # noqa: B023
        assert process.returncode == (-blow if blow == signal.SIGKILL else 130)
        assert "Traceback" not in errors
        assert stamps.items() <= stamps_in(out).items()
        stamps = stamps_in(out)
        assert len(stamps) - 1 <= len(moves_in(out)) <= len(stamps) < 36
    assert processes.run(*command(night, out, "--seeds", 3)[3:]).returncode == 0
    assert stamps.items() <= stamps_in(out).items()
    assert (len(rows_in(out)), undisturbed.items() <= moves_in(out).items()) == (36, True)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_a_worker_that_dies_or_hangs_is_replaced_and_its_run_tried_again(blow, night, undisturbed, tmp_path):
    with started(command(night, tmp_path / "out", "--hang-timeout", 3)) as process:
        wait_until(lambda: len(rows_in(tmp_path / "out")) >= 4)
        # One that is still starting up would be allowed minutes of silence.
        max(processes.workers_of(process), key=lambda worker: worker.cpu_times().user).send_signal(blow)
        process.communicate()
    assert (process.returncode, moves_in(tmp_path / "out")) == (0, undisturbed)


def test_a_run_that_kills_every_worker_is_recorded_as_failed(morning_file, compiled, tmp_path):
    late = railgpu.generate_terminal(trucks=0.3)
    late.write(morning_file)
    with started([*RAILGPU, "batch", morning_file, "-o", tmp_path / "out", "--time-limit", 100]) as process:
        while process.poll() is None:
            for worker in processes.workers_of(process):
                processes.kill(worker)
            time.sleep(0.05)
    (row,) = rows_in(tmp_path / "out")
    assert (process.returncode, row["status"], row["error"]) == (
        1,
        "failed",
        "the worker died with exit status -9 (3 tries)",
    )


def test_a_full_disk_stops_it_cleanly_and_it_resumes(night, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (6000, 6000))

    arguments = ["batch", night, "--output", tmp_path / "out", "--iterations", 1, "--seeds", 5]
    done = processes.run(*arguments, preexec_fn=small_disk)
    assert (done.returncode, "results.csv: cannot be written" in done.stderr, "Traceback" in done.stderr) == (
        2,
        True,
        False,
    )
    stamps = stamps_in(tmp_path / "out")
    assert 0 < len(moves_in(tmp_path / "out")) < 60
    assert processes.run(*arguments).returncode == 0
    assert (len(rows_in(tmp_path / "out")), stamps.items() <= stamps_in(tmp_path / "out").items()) == (60, True)
