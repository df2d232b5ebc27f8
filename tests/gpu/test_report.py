"""The GPU report: all of it at a tiny size, and how it bears failures."""

import os
import signal
import subprocess
import sys

import pytest

from bench.gpu_report.__main__ import run_section
from bench.gpu_report.sections import SECTIONS
from railgpu.backends.cuda.shapes import EVERY_SHAPE
from tests.gpu.stand_in.host import ROOT
from tests.support import processes

REPORT = [sys.executable, "-m", "bench.gpu_report", "--tiny", "--output"]
OTHER_EXTRAS = ("pytest", "hypothesis", "ortools", "statsmodels", "distributed", "pandas")


def report(file, environment, *options):
    done = subprocess.run([*REPORT, file, *options], cwd=ROOT, env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == (file.read_text("utf-8"), "")
    assert all(f"## {section.title}\n" in done.stdout for section in SECTIONS)
    return done


@pytest.mark.slow
def test_the_whole_report_needs_one_gpu_and_no_other_extra(host, tmp_path):
    for package in OTHER_EXTRAS:
        (tmp_path / f"{package}.py").write_text("raise ModuleNotFoundError")
    environment = host.environment(gpus=2)
    environment["PYTHONPATH"] += os.pathsep + str(tmp_path)
    done = report(tmp_path / "report.txt", environment, "--device", "1")
    assert done.returncode == 0 and "Every section passed" in done.stdout, done.stdout
    assert done.stdout.count("| equal |") == 16
    assert all("| {} | {} | ".format(*shape) in done.stdout for shape in EVERY_SHAPE)
    expected = ("numba-cuda 0.", "| windows | ", "--device 1 | cuda: ", "the default |", "| yard, 12 |")
    assert all(words in done.stdout for words in expected)
    assert list(host.openers()) == [1]


@pytest.mark.slow
def test_it_goes_on_past_a_gpu_that_is_wrong_in_every_section(host, tmp_path):
    done = report(tmp_path / "report.txt", host.environment(gpus=0))
    assert done.returncode == 1 and done.stdout.count("FAILED: this section") == len(SECTIONS)
    assert "sees no GPU" in done.stdout and "--backend threads | threads: " in done.stdout


def test_sections_that_there_is_no_time_for_are_named(host, tmp_path):
    done = report(tmp_path / "report.txt", host.environment(), "--seconds", "0")
    assert done.returncode == 1 and done.stdout.count("for want of time") == len(SECTIONS)


def test_a_job_that_is_ended_keeps_what_it_has_and_leaves_nothing_running(host, tmp_path):
    file = tmp_path / "report.txt"
    with processes.started([*REPORT, file], cwd=ROOT, env=host.environment()) as process:
        processes.wait_until(lambda: file.exists() and "| Kernel |" in file.read_text("utf-8"))
        children = processes.children_of(process)
        process.send_signal(signal.SIGTERM)
        assert process.wait() == 130
    processes.wait_until(lambda: all(map(processes.is_gone, children)))
    assert "compute capability 9.0" in (text := file.read_text("utf-8")) and text.endswith("cut short here.\n")


def test_a_section_that_hangs_or_crashes_keeps_its_lines():
    def run(script, seconds):
        lines = []
        return run_section(["sh", "-c", script], os.environ, seconds, lines.append), lines

    assert run("echo so far; sleep 1000", 1) == ("was cut short after 1 s", ["so far"])
    assert run("echo so far; kill -SEGV $$", 1000) == ("ended with exit status -11", ["so far"])
