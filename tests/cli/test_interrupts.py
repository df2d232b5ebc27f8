"""Ctrl-C before and after the search, and what is said while waiting."""

import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import railgpu
from railgpu.backends.compiling import compile_aside
from railgpu.reports import outputs

CTRL_C_IN_IMPORT = """
import os, signal, sys

def interrupt(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        os.kill(os.getpid(), signal.SIGINT)

sys.addaudithook(interrupt)
sys.argv = ["railgpu", "check", {file!r}]
from railgpu_cli.main import main
main()
"""


@pytest.mark.parametrize("module", ["lazy_loader", "typer", "pydantic"])
def test_during_an_import(module, morning_file):
    script = CTRL_C_IN_IMPORT.format(module=module, file=str(morning_file))
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "")


@pytest.mark.parametrize(
    ("names", "written"), [(["a.html", "b.csv", "c.json"], ["c.json"]), (["a.html", "b.csv"], ["a.html"])]
)
def test_during_an_output_one_file_is_kept_and_the_others_are_named(names, written, cli, morning_file, monkeypatch):
    def interrupted(scenario, schedule):
        os.kill(os.getpid(), signal.SIGINT)
        return "page"

    monkeypatch.setitem(outputs._SCHEDULE_WRITERS, ".html", interrupted)
    printed = cli("solve", morning_file, "--iterations", 10, *(f"-o{name}" for name in names))
    assert (printed.status, [name for name in names if Path(name).exists()]) == (130, written)
    assert f"Not written: {', '.join(name for name in names if name not in written)}." in printed.err


def test_a_slow_load_from_the_cache_is_not_called_compiling(caplog):
    caplog.set_level("INFO", "railgpu")
    compile_aside(lambda: time.sleep(1.1), "kernel")
    assert caplog.text == ""


def test_the_replay_line_runs_for_a_name_that_begins_with_a_dash(cli, morning_file):
    Path("-x.json").write_bytes(morning_file.read_bytes())
    replay = shlex.split(cli("solve", "./-x.json", "--iterations", 10).out.rpartition("Replay")[2])
    assert cli(*replay[1:], "-o", "plan.json").status == 0
    assert railgpu.check("./-x.json", "plan.json") == []
