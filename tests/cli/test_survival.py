"""A result survives signals, streams that fail, outputs that fail, and cramped machines."""

import os
import resource
import signal
import subprocess
import sys

import pytest

import railgpu
from tests.support import processes
from tests.support.instances import morning, morning_schedule

# Announces the search, and then each output, and waits there until the test has sent its signals.
PAUSING = """
import sys, railgpu, railgpu.search.running as running
from railgpu_cli.main import main
def pausing(function):
    def paused(*arguments):
        if function not in done:
            done.add(function), print("paused", file=sys.stderr, flush=True), sys.stdin.readline()
        return function(*arguments)
    return paused
done = set()
running.Search.count_round = pausing(running.Search.count_round)
railgpu.Schedule.write = pausing(railgpu.Schedule.write)
main()
"""


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT])
def test_a_signal_to_the_group_writes_the_best_plan_and_a_second_does_not_spoil_that(blow, compiled, tmp_path):
    command = [sys.executable, "-c", PAUSING, "solve", "--time-limit", 200, "-o", tmp_path / "plan.json"]
    with processes.started([*command, "--backend", "processes"], stdin=subprocess.PIPE) as process:
        for _ in range(2):
            assert "paused\n" in process.stderr
            os.killpg(process.pid, blow)
            print(file=process.stdin, flush=True)
        summary, errors = process.communicate()
    assert (process.returncode, "interrupted" in summary, errors) == (130, True, "")
    assert railgpu.check(railgpu.example(), tmp_path / "plan.json") == []


@pytest.mark.parametrize("module", ["methods.algorithm", "backends.threads"])
def test_ctrl_c_while_compiling_gives_the_start_plan(module, monkeypatch):
    def interrupted(*kernels):
        signal.raise_signal(signal.SIGINT)
        railgpu.support.interrupts.raise_if_come()

    monkeypatch.setattr(f"railgpu.{module}.compile_for_cpu", interrupted)
    for schedule in (
        railgpu.solve(morning(), start_from=morning_schedule()),
        railgpu.replan(morning(), morning_schedule(), 90),
    ):
        assert (set(schedule.moves), schedule.was_interrupted) == (set(morning_schedule().moves), True)
    with pytest.raises(KeyboardInterrupt):
        railgpu.solve(morning())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("redirection", "status"), [(">&- 2>&- <&-", 0), ("--json >/dev/full", 2), ("2>/dev/full", 0), ("2>&1 | true", 0)]
)
def test_a_stream_that_fails_loses_no_file(redirection, status, compiled, morning_file, tmp_path):
    command = f'set -o pipefail; "$@" solve morning.json --iterations 1 -o plan.json {redirection}'
    done = subprocess.run(
        ["bash", "-c", command, "-", *processes.RAILGPU], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, "Traceback" in done.stderr, "Exception" in done.stderr) == (status, False, False)
    assert railgpu.check(morning_file, tmp_path / "plan.json") == []


def test_a_batch_goes_on_when_its_reader_has_left_and_with_more_workers_than_can_be_had(
    compiled, morning_file, tmp_path
):
    command = 'set -o pipefail; "$@" batch morning.json -o out --seeds 30 --iterations 1 --workers 1024 2>&1 | head -1'
    subprocess.run(
        ["bash", "-c", command, "-", *processes.RAILGPU],
        cwd=tmp_path,
        check=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (50, 50)),
    )
    assert len(list((tmp_path / "out" / "schedules").iterdir())) == 30


def test_one_output_that_fails_does_not_cost_the_others(cli, morning_file, monkeypatch, tmp_path):
    monkeypatch.setattr("railgpu.reports.pictures.picture", lambda *arguments: 1 / 0)
    printed = cli("solve", morning_file, "--iterations", 1, "-o", "a.png", "-o", "b.csv", "-o", "c.json")
    assert (printed.status, "a.png: cannot be made" in printed.err, "Makespan" in printed.out) == (2, True, True)
    assert cli("report", morning_file, "c.json", "-o", "d.svg", "-o", "e.csv").status == 2
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["b", "c", "e", "morning"]


def test_worker_processes_inside_a_multiprocessing_pool_and_with_no_room_in_dev_shm(compiled, morning_file, tmp_path):
    script = """
import multiprocessing, multiprocessing.heap, railgpu
multiprocessing.heap.Arena._choose_dir = None
def work(_):
    solved = railgpu.solve("morning.json", backend="processes", workers=1, method="sa", iterations=50)
    return solved.run.stopped_by, railgpu.batch("morning.json", "out", iterations=1).results[0].status
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(work, [0])[0])
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("iterations ok\n", "")
