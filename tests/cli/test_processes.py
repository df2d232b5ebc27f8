"""The command as a process: on a terminal, interrupted, and installed."""

import os
import pty
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import railgpu
from tests.support import processes

ROOT = Path(__file__).parents[2]


def test_help_imports_nothing_heavy():
    done = processes.run("solve", "--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert ("typer" in imported, imported & {"numpy", "numba", "railgpu.model.instance", "rich.console"}) == (
        True,
        set(),
    )


@pytest.mark.parametrize("backend", ["threads", "processes"])
def test_a_terminal_shows_a_bar_and_ctrl_c_writes_the_best_and_leaves_nothing(backend, compiled, tmp_path):
    ours, theirs = pty.openpty()
    command = [*processes.RAILGPU, "solve", "--time-limit", 200, "--backend", backend, "-o", tmp_path / "plan.json"]
    with processes.started(command, stderr=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"}) as process:
        os.close(theirs)
        screen = b""
        while b"M tried" not in screen:
            screen += os.read(ours, 4096)
        family = processes.children_of(process)
        os.killpg(process.pid, signal.SIGINT)
        with suppress(OSError):  # how a terminal says that the other side has closed
            while more := os.read(ours, 4096):
                screen += more
        summary, _ = process.communicate()
        processes.wait_until(lambda: all(map(processes.is_gone, family)))
    os.close(ours)
    schedule = railgpu.read_schedule(tmp_path / "plan.json")
    assert (process.returncode, schedule.run.stopped_by, "interrupted" in summary) == (130, "interrupt", True)
    assert b"Traceback" not in screen
    assert railgpu.check(railgpu.example(), schedule) == []


def test_compiling_is_announced_and_can_be_interrupted(tmp_path):
    with processes.started([*processes.RAILGPU, "solve"], env=os.environ | {"RAILGPU_CACHE": str(tmp_path)}) as process:
        assert any("Compiling" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(), process.returncode) == (("", ""), 130)


def test_the_wheel_holds_every_file_of_the_three_packages(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    shutil.unpack_archive(next(tmp_path.glob("*.whl")), tmp_path / "site", "zip")
    for package in (ROOT / "railgpu", ROOT / "kernels" / "railgpu_kernels", ROOT / "cli" / "railgpu_cli"):
        files = [path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc"]
        assert [path for path in files if not (tmp_path / "site" / path.relative_to(package.parent)).exists()] == []


def test_what_native_code_prints_does_not_reach_standard_output():
    script = "import os, railgpu_cli.streams as s; s.protect(); os.write(1, b'noise'); print('result')"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "result\n"
