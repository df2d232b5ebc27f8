"""The CPU back ends as a library's user meets them."""

import logging
import os
import subprocess
import sys
import threading

import psutil
import pytest

import railgpu
from railgpu.backends.cuda import probe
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
    return [child for child in psutil.Process().children() if "spawn_main" in " ".join(child.cmdline())]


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
    monkeypatch.setattr("railgpu.backends.cpu.free_memory", lambda: 340_000)
    with pytest.raises(railgpu.BackendError, match="use 1,000 or fewer"):
        railgpu.solve(morning(), chains=1001, backend="threads")
