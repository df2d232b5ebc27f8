"""The CPU back ends as a library's user meets them."""

import logging
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

import railgpu
from railgpu.backends.base import Workload
from railgpu.backends.cpu import CpuChains
from railgpu.backends.cuda import probe
from railgpu.encoding.arrays import encode
from railgpu.methods.anneal import ANNEAL
from railgpu.methods.anneal.part_plan import PartPlan
from railgpu_kernels.core.turns import turn_count
from railgpu_kernels.targets import cpu_lanes
from tests.support.instances import morning

SCRIPT = """
import sys
import railgpu
print("once")
railgpu.solve(railgpu.example(), iterations=100, backend="processes", workers=2)
railgpu.solve(railgpu.example(), iterations=100, chains=2000)
print([name for name in ("cupy", "numba.cuda", "matplotlib", "ortools") if name in sys.modules])
"""


def workers():
    return [child for child in psutil.Process().children() if "popen_loky" in " ".join(child.cmdline())]


def test_a_script_needs_no_main_guard_and_the_library_is_silent_and_light(compiled, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = os.environ | {"CUDA_VISIBLE_DEVICES": ""}
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("once\n[]\n", "")


def test_a_worker_that_dies_costs_the_rest_of_the_run_but_not_its_result(caplog):
    def kill_one(progress):
        if progress.iterations and len(alive := workers()) == 2:
            alive[0].kill()

    instance = railgpu.generate_terminal(trucks=0.3)
    schedule = railgpu.solve(instance, time_limit=100, backend="processes", workers=2, on_progress=kill_one)
    assert schedule.was_interrupted
    assert "a worker process died" in caplog.text
    assert workers() == []


def test_an_error_in_the_callback_leaves_no_thread_behind():
    with pytest.raises(ZeroDivisionError):
        railgpu.solve(railgpu.example(), time_limit=1, on_progress=lambda progress: progress.iterations and 1 / 0)
    assert not [thread for thread in threading.enumerate() if thread.name == "railgpu-worker"]


def test_without_a_driver_auto_says_so_and_cuda_fails_with_the_cure(monkeypatch, caplog):
    monkeypatch.setattr(probe, "DRIVER", "no-such-library")
    with caplog.at_level(logging.INFO, "railgpu"):
        assert railgpu.solve(morning(), chains=4096, iterations=1).run.backend == "threads"
    assert "no NVIDIA driver" in caplog.text
    with pytest.raises(railgpu.BackendError, match=r"no NVIDIA driver.*install one"):
        railgpu.solve(morning(), backend="cuda")
    assert [(each.usable, "install one" in each.detail) for each in railgpu.devices()] == [(True, False)] * 2 + [
        (False, True)
    ]


def test_too_many_chains_for_the_memory_are_refused_with_the_number_that_fit(monkeypatch):
    room = Workload(ANNEAL.programs, 1000).total_bytes(encode(morning().problem).arrays)
    monkeypatch.setattr("railgpu.backends.cpu.free_memory", lambda: room)
    with pytest.raises(railgpu.BackendError, match="use 1,000 or fewer"):
        railgpu.solve(morning(), chains=1001, backend="threads")


def test_a_default_run_fills_the_lanes_and_names_the_instruction_set():
    run = railgpu.solve(railgpu.generate_terminal(), time_limit=0.05, workers=3, backend="threads").run
    assert run.chains == 3 * 16
    assert run.hardware.endswith(f" with {cpu_lanes.vector_unit().name}")


@pytest.mark.parametrize("chains", [1, 3, 16])
def test_few_chains_fill_the_lanes_with_their_turns(chains, monkeypatch):
    counts, run_turns = [], CpuChains.run_turns

    def counting(self, program, inputs, settings, cancelled):
        counts.append(turn_count(settings.turns))
        return run_turns(self, program, inputs, settings, cancelled)

    monkeypatch.setattr(CpuChains, "run_turns", counting)
    for instance in (railgpu.generate_terminal(trucks=0.3), railgpu.generate_quay()):
        counts.clear()
        railgpu.solve(instance, chains=chains, iterations=50_000 // chains, backend="threads")
        assert min(counts[:-1]) >= 16


def test_the_waiting_share_is_the_time_between_rounds(monkeypatch):
    join = PartPlan.join
    monkeypatch.setattr(PartPlan, "join", lambda *arguments: time.sleep(0.05) or join(*arguments))
    run = railgpu.solve(railgpu.generate_terminal(trucks=0.3), iterations=20_000, backend="threads").run
    assert 0.15 / run.seconds < run.waiting_share < 1
    assert railgpu.solve(railgpu.example(), method="rule").run.waiting_share is None


@pytest.mark.parametrize("scenario", [railgpu.generate_terminal(trucks=0.3), railgpu.generate_day(trains=4)])
def test_a_run_that_finishes_no_round_says_so_and_names_the_cure(scenario, caplog):
    assert railgpu.solve(scenario, chains=65_536, time_limit=1e-6, workers=2, backend="threads").run.iterations == 0
    assert "longer --time-limit, or fewer --chains than 65,536" in caplog.text
    caplog.clear()
    assert railgpu.solve(scenario, chains=2, iterations=0).run.iterations == 0
    assert "round" not in caplog.text


def test_a_days_first_rounds_leave_most_of_very_many_chains_idle(monkeypatch):
    counts, run_chains = [], CpuChains.run_chains
    monkeypatch.setattr(CpuChains, "run_chains", lambda *all: counts.append(all[3].chains) or run_chains(*all))
    day = railgpu.generate_day(trains=4)
    first, schedule = (railgpu.solve(day, chains=2000, iterations=steps, backend="threads") for steps in (0, 150))
    assert counts[:5] == [256, 512, 1024, 2000, 2000] and schedule.cost < first.cost
